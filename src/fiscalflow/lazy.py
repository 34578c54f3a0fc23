"""How planning stays quick. It checks settings whose modules also compute, and so import slow libraries.

Such a module has ordinary imports, and `from __future__ import annotations`. When planning loads it with
`import_for_planning`, each numerical import is put off until the module first uses one of them. That is what
Python 3.15's `lazy import` does. A process that has loaded pandas already imports as usual.
"""

import builtins
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType, SimpleNamespace
from typing import Any

_LIBRARIES = ("numpy", "pandas", "scipy", "numba", "statsmodels", "pyarrow", "requests")
_OURS = (
    *("fitting", "models", "panels", "parquet", "periods", "results", "series", "tasks"),
    *("methods.design", "methods.pooling", "methods.proxy_record"),
    *(f"methods.checks.{name}" for name in ("debt", "design", "growth", "remedies")),
    *(f"methods.projections.{name}" for name in ("doubts", "fit", "identified_shock", "pooling")),
    *(f"methods.projections.{name}" for name in ("record", "regressors", "strength")),
)
_SLOW = tuple(f"{name}." for name in (*_LIBRARIES, *(f"fiscalflow.{name}" for name in _OURS)))
_QUICK = ("fiscalflow.fitting.analyses.catalogue", "fiscalflow.models.errors", "fiscalflow.results.formulas")
"""Modules among those that planning itself uses."""
_import = builtins.__import__


def import_for_planning(name: str) -> ModuleType:
    if name in sys.modules or "pandas" in sys.modules:  # not numpy, which Snakemake itself may load
        return import_module(name)
    before, builtins.__import__ = builtins.__import__, _import_later
    try:
        return import_module(name)
    finally:
        builtins.__import__ = before


def on_first_use(library: str) -> Any:
    """A module that takes long to import and is seldom needed, in any process."""
    return _Later({}, library, "")


def _import_later(
    name: str, globals: Any = None, locals: Any = None, fromlist: Sequence[str] | None = (), level: int = 0
) -> Any:
    ours = globals and locals is globals and globals.get("__name__", "").startswith("fiscalflow.")
    slow = f"{name}.".startswith(_SLOW) and name not in _QUICK and "pandas" not in sys.modules
    # Only what is called, or asked for an attribute, can wait. A constant is compared and formatted.
    if not (ours and slow) or any(member.isupper() for member in fromlist or ()):
        return _import(name, globals, locals, fromlist or (), level)
    if not fromlist:
        return _import(name) if "." in name else _Later(globals, name, "")
    return SimpleNamespace(**{member: _Later(globals, name, member) for member in fromlist})


class _Later:
    """Stands for an imported name. Its first use puts the real ones in the importing module."""

    def __init__(self, importer: dict[str, Any], module: str, member: str) -> None:
        self.__importer, self.__module, self.__member = importer, module, member

    def __imported(self) -> Any:
        module = _import(self.__module, fromlist=[self.__member or "__name__"])
        return getattr(module, self.__member) if self.__member else module

    def __real(self) -> Any:
        before, builtins.__import__ = builtins.__import__, _import  # what it imports does not wait
        try:
            waiting = {name: value for name, value in self.__importer.items() if type(value) is _Later}
            self.__importer.update({name: value.__imported() for name, value in waiting.items()})
            return self.__imported()
        finally:
            builtins.__import__ = before

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__real(), name)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.__real()(*arguments, **options)

    def __instancecheck__(self, instance: Any) -> bool:
        return isinstance(instance, self.__real())

    def __or__(self, other: Any) -> Any:
        return self.__real() | other

    def __ror__(self, other: Any) -> Any:
        return other | self.__real()

    def __mro_entries__(self, _: Any) -> tuple[type]:
        return (self.__real(),)

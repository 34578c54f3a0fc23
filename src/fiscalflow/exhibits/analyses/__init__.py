"""Each analysis's tables and figures, in the module that has the name of the one that records it.

Each has `tables(view)` and `figures(view, unit)`, which give nothing unless the analysis was recorded.
"""

from importlib import import_module
from types import ModuleType

from fiscalflow.fitting.analyses.catalogue import ANALYSES

LOADED_BY_NAME = True


def presenters() -> dict[str, ModuleType]:
    """The name of an analysis's table -> the module that shows it."""
    return {kind.table: import_module(f"{__name__}.{kind.module}") for kind in ANALYSES}

"""Each analysis's tables and figures, in the module that has the name of the one that records it.

Each has `tables(view)` and `figures(view, unit)`, which give nothing unless the analysis was recorded.
"""

from importlib import import_module
from types import ModuleType

from fiscalflow.fitting.analyses.catalogue import ANALYSES

_LOADED_BY_NAME = "fiscalflow.exhibits.analyses"


def presenters() -> dict[str, ModuleType]:
    """The name of an analysis's table -> the module that shows it."""
    return {kind.table: import_module(f"{_LOADED_BY_NAME}.{kind.module}") for kind in ANALYSES}

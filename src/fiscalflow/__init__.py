"""Public statistics to fiscal-policy estimates.

    result = fiscalflow.Recursive(lags=4).fit(frame)
    result.summary(), result.to_frame(), result.plot()

Each name is imported on first use, so that commands and jobs start quickly.
"""

from importlib import import_module

from fiscalflow.version import __version__ as __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fiscalflow.errors import ConfigError, DataError, FiscalflowError
    from fiscalflow.methods.counterfactual_method import PolicyCounterfactual
    from fiscalflow.methods.methods import (
        BlanchardPerotti,
        Recursive,
        SignRestrictions,
        Simultaneous,
        SwitchingRule,
    )
    from fiscalflow.methods.reading import read
    from fiscalflow.methods.result import Result
    from fiscalflow.models.errors import ModelError

__all__ = [
    "BlanchardPerotti",
    "ConfigError",
    "DataError",
    "FiscalflowError",
    "ModelError",
    "PolicyCounterfactual",
    "Recursive",
    "Result",
    "SignRestrictions",
    "Simultaneous",
    "SwitchingRule",
    "read",
]
_HOMES = {
    "ModelError": "models.errors",
    "PolicyCounterfactual": "methods.counterfactual_method",
    "Result": "methods.result",
    "read": "methods.reading",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fiscalflow' has no attribute '{name}'")
        home = _HOMES.get(name, "errors" if name.endswith("Error") else "methods.methods")
        return getattr(import_module(f"fiscalflow.{home}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

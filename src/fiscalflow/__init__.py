"""Public statistics to fiscal-policy estimates.

    result = fiscalflow.Recursive(lags=4).fit(frame)
    result.summary(), result.to_frame(), result.plot()

Each name is imported on first use, so that commands and jobs start quickly.
"""

from importlib import import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fiscalflow.api.counterfactual_method import PolicyCounterfactual
    from fiscalflow.api.methods import (
        BlanchardPerotti,
        Recursive,
        SignRestrictions,
        Simultaneous,
        SwitchingRule,
    )
    from fiscalflow.api.reading import read
    from fiscalflow.api.result import Result
    from fiscalflow.errors import ConfigError, DataError, FiscalflowError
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
_HOMES = {"PolicyCounterfactual": "api.counterfactual_method", "Result": "api.result", "read": "api.reading"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fiscalflow' has no attribute '{name}'")
        home = "errors" if name.endswith("Error") else _HOMES.get(name, "api.methods")
        return getattr(import_module(f"fiscalflow.{home}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

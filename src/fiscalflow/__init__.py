"""Public statistics to fiscal-policy estimates.

    result = fiscalflow.Recursive(lags=4).fit(frame)
    result.summary(), result.to_frame(), result.plot()

Each name is imported on first use, so that commands and jobs start quickly.
"""

from importlib import import_module

from fiscalflow.version import __version__ as __version__

_HOMES = {
    "BlanchardPerotti": "methods.blanchard_perotti",
    "ConfigError": "errors",
    "DataError": "errors",
    "DebtAnalysis": "api.debt",
    "FiscalflowError": "errors",
    "LocalProjection": "methods.local_projection",
    "Method": "methods.base",
    "ModelError": "models.errors",
    "PolicyCounterfactual": "methods.policy_counterfactual",
    "ProxySvar": "methods.proxy_svar",
    "Recursive": "methods.recursive",
    "Result": "api.result",
    "SignRestrictions": "methods.sign_restrictions",
    "Simultaneous": "methods.simultaneous",
    "Svar": "models.svar",
    "SwitchingRule": "methods.switching_rule",
    "VarMethod": "methods.var_method",
    "catalogue": "api.data",
    "panel": "api.data",
    "read": "api.reading",
    "snakefile": "pipeline.snakemake",
}

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fiscalflow.api.data import catalogue as catalogue
    from fiscalflow.api.data import panel as panel
    from fiscalflow.api.debt import DebtAnalysis as DebtAnalysis
    from fiscalflow.api.reading import read as read
    from fiscalflow.api.result import Result as Result
    from fiscalflow.errors import ConfigError as ConfigError
    from fiscalflow.errors import DataError as DataError
    from fiscalflow.errors import FiscalflowError as FiscalflowError
    from fiscalflow.methods.base import Method as Method
    from fiscalflow.methods.blanchard_perotti import BlanchardPerotti as BlanchardPerotti
    from fiscalflow.methods.local_projection import LocalProjection as LocalProjection
    from fiscalflow.methods.policy_counterfactual import PolicyCounterfactual as PolicyCounterfactual
    from fiscalflow.methods.proxy_svar import ProxySvar as ProxySvar
    from fiscalflow.methods.recursive import Recursive as Recursive
    from fiscalflow.methods.sign_restrictions import SignRestrictions as SignRestrictions
    from fiscalflow.methods.simultaneous import Simultaneous as Simultaneous
    from fiscalflow.methods.switching_rule import SwitchingRule as SwitchingRule
    from fiscalflow.methods.var_method import VarMethod as VarMethod
    from fiscalflow.models.errors import ModelError as ModelError
    from fiscalflow.models.svar import Svar as Svar
    from fiscalflow.pipeline.snakemake import snakefile as snakefile
else:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fiscalflow' has no attribute '{name}'")
        return getattr(import_module(f"fiscalflow.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})

"""What an alternative by another method takes from the baseline, so that their numbers mean the same."""

from collections.abc import Collection, Mapping
from typing import Any

from fiscalflow.methods.base import Method
from fiscalflow.methods.blanchard_perotti import BlanchardPerotti
from fiscalflow.methods.dynamic_method import DynamicMethod
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.structural_var import StructuralVar


def to_log(baseline: Method, other: type[Method]) -> Collection[str]:
    """The variables whose logs the baseline takes itself, and which the other method expects to be given."""
    expects_logs = issubclass(other, ProjectionSettings | StructuralVar)
    return baseline.logged if isinstance(baseline, BlanchardPerotti) and expects_logs else ()


def inherited(
    baseline: Method, other: type[Method], given: Mapping[str, Any], multipliers: bool, in_logs: bool = True
) -> dict[str, Any]:
    """The baseline's trend, exclusions and roles, as defaults for the other method's `given` settings.

    Args:
        multipliers: Whether it is multipliers that are compared.
        in_logs: Whether the other method gets the baseline's variables in logs, as the roles assume.
    """
    projection = issubclass(other, ProjectionSettings)
    if not isinstance(baseline, DynamicMethod) or not (projection or to_log(baseline, other)):
        return {}
    found: dict[str, Any] = baseline.model_dump(include={"trend_degree", "seasonal_dummies"})
    found |= baseline.model_dump(include={"exclude", "dummies", "exogenous"}, exclude_defaults=True)
    if isinstance(baseline, BlanchardPerotti) and baseline.trend == "stochastic":
        found["trend_degree"] = 0
    if not (roles := baseline.roles()) or not in_logs:
        return found
    if not projection:
        variables = _names(given.get("order")) or [roles.output, *roles.amounts]
        return found | _among(roles, roles.instruments, variables)
    impulse, variables = _names(given.get("impulse")), _names(given.get("outcomes"))
    changes = baseline.differenced if isinstance(baseline, StructuralVar) else ()
    if not given.get("cumulative", multipliers) or {roles.output, *impulse} & set(changes):
        return found
    levels = [name for name in (*variables, *impulse) if name not in changes]
    fiscal = _among(roles, impulse, levels)
    return found | fiscal | ({"cumulative": True} if fiscal else {})


def _names(given: Any) -> list[str]:
    """Of a setting that is yet to be checked."""
    return [str(name) for name in given] if isinstance(given, list | tuple) else [str(given)] if given else []


def _among(roles: FiscalRoles, instruments: Collection[str], variables: Collection[str]) -> dict[str, Any]:
    """The setting `fiscal` for some variables. What is no instrument there is a component."""
    kept = [name for name in roles.instruments if name in instruments and name in variables]
    if not kept or roles.output not in variables:
        return {}
    fiscal = {
        "output": roles.output,
        "spending": [name for name in roles.spending if name in kept],
        "tax": [name for name in roles.tax if name in kept],
        "components": [name for name in roles.amounts if name in variables and name not in kept],
        "shares": {name: share for name, share in roles.shares.items() if name in variables},
        "log_scale": roles.log_scale,
    }
    return {"fiscal": fiscal}

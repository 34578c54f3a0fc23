"""The analyses that need no settings of their own, and the modules that show every analysis."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fiscalflow.errors import ConfigError
from fiscalflow.methods.analyses import (
    adequacy,
    elasticity_curve,
    forecasts,
    history,
    multipliers,
    robustness,
    scenarios,
)
from fiscalflow.methods.record import UnitRecord
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.svar import SignSvar
from fiscalflow.models.svar import Svar

SHOWN_BY = (scenarios, multipliers, forecasts, history, robustness, elasticity_curve, adequacy)
"""Each has `tables(shown)` and `figures(shown, unit)`, which give nothing unless it was recorded."""


def available(model: Any, settings: dict[str, Any]) -> dict[str, Callable[[UnitRecord], None]]:
    """Each table that a fitted model can give -> what records it. `settings` are its method's."""
    if not isinstance(model, Svar):
        return {}
    found: dict[str, Callable[[UnitRecord], None]] = {}
    if model.instruments:
        found["multipliers"] = partial(
            multipliers.record, model, discount_rate=settings.get("discount_rate", 2)
        )
    elif model.fiscal:
        found["multipliers"] = partial(_without_a_fiscal_shock, model)
    if model.changes:
        found[multipliers.CUMULATED] = partial(multipliers.record_cumulated, model)
    if isinstance(model, FiscalVar):
        found[elasticity_curve.TABLE] = partial(elasticity_curve.record, model)
    found |= {
        "shocks": partial(history.record_shocks, model),
        "history": partial(history.record_history, model),
        "adequacy": partial(adequacy.record_tests, model),
        "lag_choice": partial(adequacy.record_lag_choice, model, max_lags=settings.get("max_lags", 8)),
    }
    return {name: partial(_or_say_why, name, record) for name, record in found.items()}


def _without_a_fiscal_shock(model: Svar, out: UnitRecord) -> None:
    assert model.fiscal is not None
    name = model.variables[next(iter(model.fiscal.deficit))]
    remedy = (
        f"Say which does, as in scale_by: {{{model.shock_names[0]}: {name}}}."
        if isinstance(model, SignSvar)
        else f"Identify that of '{name}', and list it under any 'shocks'."
    )
    raise ModelError(f"No reported shock belongs to a fiscal instrument. {remedy}")


def _or_say_why(name: str, record: Callable[[UnitRecord], None], out: UnitRecord) -> None:
    try:
        record(out)
    except ModelError as error:
        out.unit_note(f"There is no table of {name}. {error}", topic="diagnostics")


def require_svar(model: Any, title: str) -> None:
    if not isinstance(model, Svar):
        raise ConfigError(
            f"Scenarios and forecasts need a VAR with identified shocks, which '{title}' is not. Use a "
            "method such as recursive, blanchard_perotti or proxy_svar."
        )

"""What comes next?"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.fitting.analyses.dated_plans import in_forecast, is_dated
from fiscalflow.fitting.analyses.plan_verdicts import judge
from fiscalflow.fitting.analyses.scenarios import describe, scenario_of
from fiscalflow.methods.plans import Outlook, Plan
from fiscalflow.methods.settings import require_names
from fiscalflow.models.arrays import Array
from fiscalflow.models.forecast import forecast
from fiscalflow.models.simultaneous import SimultaneousSvar
from fiscalflow.models.svar import Svar
from fiscalflow.notes import Note
from fiscalflow.results.names import ONLY_UNIT
from fiscalflow.results.reliability import RELIABLE, reliable
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.sources.user_files.frame_periods import by_period, period_column
from fiscalflow.tasks import Streams
from fiscalflow.words import listed

TABLE = "forecast"
RECENT = "recent_data"


def outer_level(level: float) -> float:
    """The probability within the fan's wider band."""
    return 0.9 if level < 0.85 else (1 + level) / 2


def record(model: Svar, out: UnitRecord, outlook: Outlook, streams: Streams) -> None:
    exogenous = out.settings.exogenous
    given, levels = _future(outlook, exogenous, out.unit), [model.level, outer_level(model.level)]
    assert not isinstance(outlook.scenario, str)
    if isinstance(model, SimultaneousSvar):  # with debt, a plan's effects depend on where it starts
        model = replace(model, start=len(model.design.data) - 1)
    periods = pd.period_range(out.frame.index[-1] + 1, periods=outlook.steps)
    plans: list[Plan | None] = [in_forecast(outlook.scenario, periods), None] if outlook.scenario else [None]
    (inner, outer), *without = (
        forecast(
            model,
            given,
            levels,
            streams(f"forecast {out.unit}"),
            scenario_of(model, plan, outlook.steps) if plan else None,
        )
        for plan in plans
    )
    columns = inner.columns | {"outer_lower": outer.lower, "outer_upper": outer.upper}
    limit = out.limits.get("", math.inf)
    if plans[0]:
        columns["without_scenario"] = without[0][0].centre
        describe(scenario := scenario_of(model, plans[0], outlook.steps), out, "", TABLE)
        limit = judge(scenario, out, "", TABLE)
    outside = (inner.estimate < inner.lower) | (inner.estimate > inner.upper)
    if "bias_corrected" in columns and outside.any():
        names = [name for at, name in enumerate(model.variables) if outside[:, at].any()]
        out.warn(
            Note(
                f"The correction for bias moves the forecast of {listed(names)} so far that least "
                "squares lies outside its band, as it does when a root is near or above one.",
                "outside_band",
                "Compare it with 'bands' set to percentile, or forecast fewer steps.",
            ),
            topic=TABLE,
        )
    columns["measure"] = np.tile([out.measure(name) for name in model.variables], outlook.steps)
    if plans[0]:
        columns["estimate_without_scenario"] = without[0][0].estimate
    columns[RELIABLE] = reliable(inner) & (np.arange(outlook.steps) < limit)[:, None]
    out.table(TABLE, columns, period=periods.astype(str), variable=model.variables)
    recent = out.frame[list(model.variables)].iloc[-max(2 * outlook.steps, 12) :]
    out.table(RECENT, {"value": recent.to_numpy()}, period=recent.index.astype(str), variable=model.variables)
    carried = "the trend and the seasonals" if model.design.terms.seasons is not None else "any trend"
    out.note(
        f"The forecast carries {carried} forward{', with the exogenous values given' if exogenous else ''}. "
        "Its bands allow for uncertain parameters and for normal shocks to come, but not for a change of "
        "model.",
        topic=TABLE,
    )


def by_date(exogenous: Any, frames: Mapping[str, pd.DataFrame], steps: int) -> Any:
    """The future as `Outlook` takes it. A series that has dates is read at those of each unit's forecast."""

    def ahead(name: str, given: Any, unit: str) -> Any:
        given = {str(key): v for key, v in given.items()}.get(unit) if isinstance(given, Mapping) else given
        if not is_dated(given):
            return given.tolist() if hasattr(given, "tolist") else given
        wanted = pd.period_range(frames[unit].index[-1] + 1, periods=steps)
        where = f"The future of '{name}'"
        values = by_period(given.to_frame("value"), where)["value"]
        if values.index.freqstr != wanted.freqstr or values.reindex(wanted).isna().any():
            raise ConfigError(
                f"{where} is dated {values.index[0]} to {values.index[-1]}, and the forecast needs a value "
                f"in each period from {wanted[0]} to {wanted[-1]}. Supply them, or give a plain list."
            )
        return values.reindex(wanted).tolist()

    if isinstance(exogenous, pd.Series) and exogenous.name is not None:
        exogenous = exogenous.to_frame()
    if isinstance(exogenous, pd.DataFrame) and period_column(exogenous):
        exogenous = by_period(exogenous, "The forecast's 'exogenous'")
    if exogenous is None:
        return None
    if not isinstance(exogenous, Mapping | pd.DataFrame):
        raise ConfigError("Give the forecast's 'exogenous' by column, as in exogenous={'oil': [80, 82]}.")
    found = {name: {unit: ahead(name, given, unit) for unit in frames} for name, given in exogenous.items()}
    return {name: {u: v for u, v in by_unit.items() if v is not None} for name, by_unit in found.items()}


def _future(outlook: Outlook, names: tuple[str, ...], unit: str) -> Array:
    if outlook.exogenous and not names:
        raise ConfigError(
            "The forecast gives 'exogenous' values, but the model has no such columns. Remove them."
        )
    require_names(outlook.exogenous, names, "The forecast's 'exogenous'")
    future = np.empty((outlook.steps, len(names)))
    for column, name in enumerate(names):
        given = outlook.exogenous.get(name)
        values = given.get(unit) if isinstance(given, dict) else given
        if values is None or (isinstance(values, tuple) and len(values) < outlook.steps):
            raise ConfigError(
                f"The forecast needs the next {outlook.steps} values of the exogenous '{name}'"
                f"{f' for {unit}' if unit != ONLY_UNIT else ''}, and does not guess them. Give one number "
                f"or a list, as in exogenous={{'{name}': [...]}}."
            )
        future[:, column] = values[: outlook.steps] if isinstance(values, tuple) else values
    return future

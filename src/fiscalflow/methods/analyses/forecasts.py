"""What comes next?"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.methods.analyses.dated_plans import in_forecast, is_dated
from fiscalflow.methods.analyses.plans import Outlook, Plan
from fiscalflow.methods.analyses.scenarios import describe, scenario_of
from fiscalflow.methods.data import by_period, period_column
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.record import ONLY_UNIT, UnitRecord
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.wording import with_band
from fiscalflow.models.arrays import Array
from fiscalflow.models.forecast import forecast
from fiscalflow.models.simultaneous import SimultaneousSvar
from fiscalflow.models.svar import Svar
from fiscalflow.periods import parse_periods
from fiscalflow.results.estimates import centre
from fiscalflow.tasks import Streams
from fiscalflow.words import capitalised, listed

TABLE = "forecast"
_RECENT = "recent_data"
_MOST_COLUMNS = 5
_FEW_YEARS = 3


def outer_level(level: float) -> float:
    """The probability within the fan's wider band."""
    return 0.9 if level < 0.85 else (1 + level) / 2


def record(
    model: Svar, out: UnitRecord, outlook: Outlook, exogenous: tuple[str, ...], streams: Streams
) -> None:
    """`exogenous` are the names of the design's given columns."""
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
    if plans[0]:
        columns["without_scenario"] = without[0][0].centre
        describe(scenario_of(model, plans[0]), out, "", TABLE)
    outside = (inner.estimate < inner.lower) | (inner.estimate > inner.upper)
    if "bias_corrected" in columns and outside.any():
        names = [name for at, name in enumerate(model.variables) if outside[:, at].any()]
        out.warn(
            f"The correction for bias moves the forecast of {listed(names)} so far that least squares lies "
            "outside its band, as it does when a root is near or above one. Compare it with 'bands' set to "
            "percentile, or forecast fewer steps.",
            topic=TABLE,
        )
    columns["measure"] = np.tile([out.measure(name) for name in model.variables], outlook.steps)
    out.table(TABLE, columns, period=periods.astype(str), variable=model.variables)
    recent = out.frame[list(model.variables)].iloc[-max(2 * outlook.steps, 12) :]
    out.table(
        _RECENT, {"value": recent.to_numpy()}, period=recent.index.astype(str), variable=model.variables
    )
    carried = "the trend and the seasonals" if model.design.terms.seasons is not None else "any trend"
    out.note(
        f"The forecast carries {carried} forward{', with the exogenous values given' * bool(exogenous)}. Its "
        "bands allow for uncertain parameters and for normal shocks to come, but not for a change of model.",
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
                f"{f' for {unit}' * (unit != ONLY_UNIT)}, and does not guess them. Give one number or a "
                f"list, as in exogenous={{'{name}': [...]}}."
            )
        future[:, column] = values[: outlook.steps] if isinstance(values, tuple) else values
    return future


def tables(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows(TABLE)):
        step = rows.groupby(["unit", "variable"]).cumcount()
        picked = np.unique(np.linspace(0, step.max(), _MOST_COLUMNS).round())
        some = rows[step.isin(picked)]
        display = shown.across(some, ["unit", "variable", "measure"], "period", some.apply(with_band, axis=1))
        yield shown.table(TABLE, "Forecast", rows, display, [shown.in_brackets])


def figures(shown: Shown, unit: str) -> Drawers:
    return {TABLE: partial(_fan_chart, shown, unit)} if len(shown.rows(TABLE, unit)) else {}


def _fan_chart(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import charts, style

    rows, recent = shown.rows(TABLE, unit), shown.rows(_RECENT, unit)
    variables, level = rows["variable"].unique(), shown.method.level
    figure, panels = charts.panels(len(variables), x="Year")
    for panel, variable in zip(panels, variables, strict=True):
        ahead, past = rows[rows["variable"] == variable], recent[recent["variable"] == variable]
        periods = parse_periods([past["period"].iloc[-1], *ahead["period"]])
        joined = partial(np.append, past["value"].iloc[-1])  # the fan opens from the last observation
        charts.data_line(panel, parse_periods(past["period"].tolist()), past["value"], "Data")
        style.line(
            panel,
            periods,
            joined(centre(ahead)),
            "Bias-corrected forecast" if shown.corrected else "Forecast",
        )
        limits = {
            f"{outer_level(level):.0%} band": ("outer_lower", "outer_upper"),
            f"{level:.0%} band": ("lower", "upper"),
        }
        charts.fan(
            panel,
            periods,
            {label: (joined(ahead[low]), joined(ahead[high])) for label, (low, high) in limits.items()},
        )
        if "without_scenario" in ahead:
            style.line(panel, periods, joined(ahead["without_scenario"]), "Without the plan", 1)
        span = parse_periods([*past["period"], *ahead["period"]])
        if span[-1].year - span[0].year < _FEW_YEARS:  # the axis would have fractions of a year
            marked = span[[len(span) // 6, len(past)]]
            panel.set_xticks(style.years(marked), marked.astype(str))
        panel.set(title=shown.label(variable), ylabel=capitalised(ahead["measure"].iloc[0]))
    title = "Forecast" + " under the plan" * ("without_scenario" in rows)
    return shown.figure(name, title, unit, figure, topics=[TABLE])


def finding(shown: Shown, unit: str) -> str:
    rows = shown.rows(TABLE, unit)
    last = rows[rows["period"] == rows["period"].iloc[-1]]
    values = [f"{with_band(row)} for {shown.label(row['variable'])}" for _, row in last.head(3).iterrows()]
    return f"The forecast for {last['period'].iloc[0]} is {listed(values)}."

"""What comes next?"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError
from fiscalflow.methods.analyses.plans import Outlook, Plan
from fiscalflow.methods.analyses.scenarios import describe, scenario_of
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.record import UnitRecord
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.wording import capitalised, series, with_band
from fiscalflow.models.arrays import Array
from fiscalflow.models.forecast import forecast
from fiscalflow.models.svar import Svar
from fiscalflow.periods import parse_periods
from fiscalflow.results.estimates import centre
from fiscalflow.results.exhibits import Figure, Table
from fiscalflow.tasks import Streams

TABLE = "forecast"
_RECENT = "recent_data"
_MOST_COLUMNS = 5


def outer_level(level: float) -> float:
    """The probability within the fan's wider band."""
    return 0.9 if level < 0.85 else (1 + level) / 2


def record(
    model: Svar, out: UnitRecord, outlook: Outlook, exogenous: tuple[str, ...], streams: Streams
) -> None:
    """`exogenous` are the names of the design's given columns."""
    given, levels = _future(outlook, exogenous, out.unit), [model.level, outer_level(model.level)]
    assert not isinstance(outlook.scenario, str)
    plans: list[Plan | None] = [outlook.scenario, None] if outlook.scenario else [None]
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
    if outlook.scenario:
        columns["without_scenario"] = without[0][0].centre
        describe(scenario_of(model, outlook.scenario), out, "", TABLE)
    columns["measure"] = np.tile([out.measure(name) for name in model.variables], outlook.steps)
    periods = pd.period_range(out.frame.index[-1] + 1, periods=outlook.steps)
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
                f"{f' for {unit}' * isinstance(given, dict)}, and does not guess them. Give one number or a "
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
    from fiscalflow.results import charts, style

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
        panel.set(title=shown.label(variable), ylabel=capitalised(ahead["measure"].iloc[0]))
    title = "Forecast" + " under the plan" * ("without_scenario" in rows)
    return shown.figure(name, title, unit, figure, topics=[TABLE])


def finding(shown: Shown, unit: str) -> str:
    rows = shown.rows(TABLE, unit)
    last = rows[rows["period"] == rows["period"].iloc[-1]]
    values = [f"{with_band(row)} for {shown.label(row['variable'])}" for _, row in last.head(3).iterrows()]
    return f"The forecast for {last['period'].iloc[0]} is {series(values)}."

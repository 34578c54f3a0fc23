"""A forecast's table, fan chart and finding."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.fitting.analyses.forecasts import RECENT, TABLE, outer_level
from fiscalflow.periods import parse_periods
from fiscalflow.results.reliability import RELIABLE, quotable
from fiscalflow.words import capitalised, listed

_MOST_COLUMNS = 5
_FEW_YEARS = 3


def tables(view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows(TABLE)):
        step = rows.groupby(["unit", "variable"]).cumcount()
        picked = np.unique(np.linspace(0, step.max(), _MOST_COLUMNS).round())
        some = rows[step.isin(picked)]
        display = view.across(some, ["unit", "variable", "measure"], "period", some.apply(with_band, axis=1))
        yield view.table(TABLE, "Forecast", rows, display, [view.in_brackets])


def figures(view: ResultView, unit: str) -> Drawers:
    return view.drawers(unit, {TABLE: _fan_chart})


def _fan_chart(view: ResultView, unit: str, name: str) -> Figure:
    rows, recent = view.rows(TABLE, unit), view.rows(RECENT, unit)
    variables, level = rows["variable"].unique(), view.method.level
    figure, panels = charts.panels(len(variables), x="Year")
    for panel, variable in zip(panels, variables, strict=True):
        ahead, past = rows[rows["variable"] == variable], recent[recent["variable"] == variable]
        periods = parse_periods([past["period"].iloc[-1], *ahead["period"]])
        joined = partial(np.append, past["value"].iloc[-1])  # the fan opens from the last observation
        charts.data_line(panel, parse_periods(past["period"].tolist()), past["value"], "Data")
        style.line(panel, periods, joined(ahead["estimate"]), "Forecast")
        limits = {
            f"{outer_level(level):.0%} band": ("outer_lower", "outer_upper"),
            f"{level:.0%} band": ("lower", "upper"),
        }
        charts.fan(
            panel,
            periods,
            {label: (joined(ahead[low]), joined(ahead[high])) for label, (low, high) in limits.items()},
        )
        if (sound := len(quotable(ahead))) < len(ahead):
            whole = {"x": style.years(periods), "y": joined(ahead["estimate"])}
            style.MEANINGS[panel.lines[-1]] = whole | {RELIABLE: np.append(True, ahead[RELIABLE])}
            style.not_reliable(panel, periods[sound:], joined(ahead["estimate"])[sound:])
        if "without_scenario" in ahead:
            style.line(panel, periods, joined(ahead["estimate_without_scenario"]), "Without the plan", 1)
        span = parse_periods([*past["period"], *ahead["period"]])
        if span[-1].year - span[0].year < _FEW_YEARS:  # the axis would have fractions of a year
            marked = span[[len(span) // 6, len(past)]]
            panel.set_xticks(style.years(marked), marked.astype(str))
        panel.set(title=view.label(variable), ylabel=capitalised(ahead["measure"].iloc[0]))
    title = "Forecast" + (" under the plan" if "without_scenario" in rows else "")
    return view.figure(name, title, unit, figure, topics=[TABLE])


def finding(view: ResultView, unit: str) -> str:
    every = view.rows(TABLE, unit)
    if (rows := every[every.groupby("period")[RELIABLE].transform("all")]).empty:
        return "The forecast is not reliable in any period."
    last = rows[rows["period"] == rows["period"].iloc[-1]]
    values = [f"{with_band(row)} for {view.label(row['variable'])}" for _, row in last.head(3).iterrows()]
    later = "" if len(rows) == len(every) else " Later periods are not reliable."
    return f"The forecast for {last['period'].iloc[0]} is {listed(values)}.{later}"

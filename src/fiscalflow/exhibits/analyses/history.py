"""The structural shocks and the historical decomposition."""

from collections.abc import Iterator

import pandas as pd

from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.fitting.analyses.history import LOGS
from fiscalflow.models.history import BASELINE, OTHER
from fiscalflow.results.names import FAR_FROM_PERCENT, LOG_POINTS
from fiscalflow.words import capitalised, number

_LARGEST_SHOCKS, _LAST_PERIODS, _COLOURS = 3, 5, 6


def tables(view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows("shocks")):
        largest = rows.loc[rows["estimate"].abs().sort_values(ascending=False, kind="stable").index]
        largest = (
            largest.groupby(["unit", "shock"], sort=False)
            .head(_LARGEST_SHOCKS)
            .sort_values(["unit", "shock"], kind="stable")
        )
        display = largest[["unit", "shock", "period"]].assign(size=largest.apply(with_band, axis=1))
        notes = ["Shocks are in standard deviations. The CSV file has every period.", view.in_brackets]
        yield view.table("shocks", "The largest structural shocks", rows, display, notes, ["decomposition"])
    if len(rows := view.rows("history")):
        last = rows[rows["period"].isin(sorted(rows["period"].unique())[-_LAST_PERIODS:])]
        display = view.across(last, ["unit", "variable", "source"], "period", last["estimate"].map(number))
        notes = ["The CSV file has every period, with bands."]
        yield view.table(
            "history", "Historical decomposition: the last periods", rows, display, notes, ["decomposition"]
        )


def figures(view: ResultView, unit: str) -> Drawers:
    return view.drawers(unit, {"shocks": _shocks, "history": _history})


def _shocks(view: ResultView, unit: str, name: str) -> Figure:
    rows = view.rows("shocks", unit)
    shocks = rows["shock"].unique()
    figure, axes = style.grid(len(shocks), x="Year", y="Standard deviations")
    for panel, shock in zip(axes[:, 0], shocks, strict=True):
        path = rows[rows["shock"] == shock]
        style.response(panel, charts.by_period(path.set_index("period")), view.line, view.method.band)
        panel.set_title(view.label(shock))
    return view.figure(name, "Structural shocks", unit, figure, topics=["decomposition"])


def _history(view: ResultView, unit: str, name: str) -> Figure:
    rows = view.rows("history", unit)
    variables = rows["variable"].unique()
    figure, axes = style.grid(len(variables), x="Year")
    drawn = {}  # the axes hold the stack's edges, not the contributions
    for panel, variable in zip(axes[:, 0], variables, strict=True):
        own = rows[rows["variable"] == variable]
        scale, measure = (100, "percent") if own["measure"].iloc[0] == LOGS else (1, own["measure"].iloc[0])
        parts = scale * charts.by_period(own.pivot(index="period", columns="source", values="estimate"))
        if scale > 1 and parts.drop(columns=BASELINE).abs().max().max() >= FAR_FROM_PERCENT:
            measure = LOG_POINTS
        shocks = [source for source in own["source"].unique() if source not in (OTHER, BASELINE)]
        shocks = [shock for shock in shocks if shock in (view.picked.get("shock") or shocks)][:_COLOURS]
        stacked = {view.label(shock): (parts[shock], style.COLOURS[at]) for at, shock in enumerate(shocks)}
        if len(rest := parts.columns.drop([*shocks, BASELINE])):
            stacked["Other shocks"] = (parts[rest].sum(axis=1, min_count=1), style.PALE)
        charts.stack(panel, parts.index, stacked)
        total = parts.drop(columns=BASELINE).sum(axis=1, min_count=1)
        charts.data_line(panel, parts.index, total, "Data less baseline")
        panel.set(title=view.label(variable), ylabel=capitalised(measure))
        series = {label: values for label, (values, _) in stacked.items()} | {"Data less baseline": total}
        drawn[view.label(variable), measure] = pd.concat(series, names=["series", "period"])
    numbers = pd.concat(drawn, names=["title", "y_axis"]).rename("y").reset_index()
    title = "What each shock contributed"
    return view.figure(name, title, unit, figure, topics=["history", "decomposition"], numbers=numbers)

"""What drove it? The structural shocks, and what each contributed to each variable."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.record import UnitRecord
from fiscalflow.methods.wording import with_band
from fiscalflow.models.history import BASELINE, OTHER, history, observed, sources
from fiscalflow.models.svar import Svar
from fiscalflow.periods import parse_periods
from fiscalflow.results.estimates import centre
from fiscalflow.words import capitalised, number

_LOGS = "log points"
_LARGEST_SHOCKS, _LAST_PERIODS, _COLOURS = 3, 5, 6
_FEW_RUNAWAYS = 0.01


def record_shocks(model: Svar, out: UnitRecord) -> None:
    out.table("shocks", model.shock_band(), period=model.periods.astype(str), shock=model.shock_names)


def record_history(model: Svar, out: UnitRecord) -> None:
    names, (band, runaway) = sources(model), history(model)
    measures = [_LOGS if at in model.logged else out.measure(name) for at, name in enumerate(model.variables)]
    columns = band.columns | {
        "actual": np.broadcast_to(observed(model)[..., None], band.estimate.shape),
        "measure": np.broadcast_to(np.array(measures)[:, None], band.estimate.shape),
    }
    out.table("history", columns, period=model.periods.astype(str), variable=model.variables, source=names)
    variable = "each variable's change less its drift" if model.design.differencing else "each variable"
    out.note(
        f"The {'posterior means' if model.draws.estimate is None else 'least-squares parts'} add up to "
        f"{variable}. The baseline is its path without any shock, from the first periods, and again after "
        "excluded ones." + " Other is what the named shocks leave." * (OTHER in names),
        topic="history",
    )
    if runaway > _FEW_RUNAWAYS:
        out.unit_note(
            f"In {runaway:.0%} of the draws the path without shocks runs away, since a root is near or above "
            "one. So the split between the baseline and the shocks is poorly known."
            + " The bands keep those draws, and the means leave them out."
            * (model.draws.estimate is None),
            topic="history",
        )


def tables(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows("shocks")):
        largest = rows.loc[centre(rows).abs().sort_values(ascending=False, kind="stable").index]
        largest = (
            largest.groupby(["unit", "shock"], sort=False)
            .head(_LARGEST_SHOCKS)
            .sort_values(["unit", "shock"], kind="stable")
        )
        display = largest[["unit", "shock", "period"]].assign(size=largest.apply(with_band, axis=1))
        notes = ["Shocks are in standard deviations. The CSV file has every period.", shown.in_brackets]
        yield shown.table("shocks", "The largest structural shocks", rows, display, notes, ["decomposition"])
    if len(rows := shown.rows("history")):
        last = rows[rows["period"].isin(sorted(rows["period"].unique())[-_LAST_PERIODS:])]
        display = shown.across(last, ["unit", "variable", "source"], "period", last["estimate"].map(number))
        notes = ["The CSV file has every period, with bands."]
        yield shown.table(
            "history", "Historical decomposition: the last periods", rows, display, notes, ["decomposition"]
        )


def figures(shown: Shown, unit: str) -> Drawers:
    drawers = {"shocks": _shocks, "history": _history}
    return {word: partial(draw, shown, unit) for word, draw in drawers.items() if len(shown.rows(word, unit))}


def _by_period(rows: pd.DataFrame) -> pd.DataFrame:
    """With an empty row for each excluded period, so that lines break there."""
    periods = parse_periods(rows.index.tolist())
    return rows.set_axis(periods).reindex(pd.period_range(periods[0], periods[-1]))


def _shocks(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import style

    rows = shown.rows("shocks", unit)
    shocks = rows["shock"].unique()
    figure, axes = style.grid(len(shocks), x="Year", y="Standard deviations")
    for panel, shock in zip(axes[:, 0], shocks, strict=True):
        path = rows[rows["shock"] == shock]
        style.response(
            panel,
            _by_period(path.assign(estimate=centre(path)).set_index("period")),
            shown.line,
            shown.method.band,
        )
        panel.set_title(shown.label(shock))
    return shown.figure(name, "Structural shocks", unit, figure, topics=["decomposition"])


def _history(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import charts, style

    rows = shown.rows("history", unit)
    variables = rows["variable"].unique()
    figure, axes = style.grid(len(variables), x="Year")
    drawn = {}  # the axes hold the stack's edges, not the contributions
    for panel, variable in zip(axes[:, 0], variables, strict=True):
        own = rows[rows["variable"] == variable]
        scale, measure = (100, "percent") if own["measure"].iloc[0] == _LOGS else (1, own["measure"].iloc[0])
        parts = scale * _by_period(own.pivot(index="period", columns="source", values="estimate"))
        shocks = [source for source in own["source"].unique() if source not in (OTHER, BASELINE)]
        shocks = [shock for shock in shocks if shock in (shown.picked.get("shock") or shocks)][:_COLOURS]
        stacked = {shown.label(shock): (parts[shock], style.COLOURS[at]) for at, shock in enumerate(shocks)}
        if len(rest := parts.columns.drop([*shocks, BASELINE])):
            stacked["Other shocks"] = (parts[rest].sum(axis=1, min_count=1), "#BBBBBB")
        charts.stack(panel, parts.index, stacked)
        total = parts.drop(columns=BASELINE).sum(axis=1, min_count=1)
        charts.data_line(panel, parts.index, total, "Data less baseline")
        panel.set(title=shown.label(variable), ylabel=capitalised(measure))
        series = {label: values for label, (values, _) in stacked.items()} | {"Data less baseline": total}
        drawn[shown.label(variable), measure] = pd.concat(series, names=["series", "period"])
    numbers = pd.concat(drawn, names=["title", "y_axis"]).rename("y").reset_index()
    title = "What each shock contributed"
    return replace(
        shown.figure(name, title, unit, figure, topics=["history", "decomposition"]), numbers=numbers
    )

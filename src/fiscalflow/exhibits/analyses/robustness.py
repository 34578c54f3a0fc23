"""The table of alternatives, and their specification curve."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import DAGGER_NOTE, marked
from fiscalflow.fitting.analyses.robustness import BASELINE, MULTIPLIER, TABLE
from fiscalflow.results.reliability import quotable
from fiscalflow.words import number


def tables(view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows(TABLE)):
        title, quoted = f"Robustness: {_subject(view, rows)}", rows.loc[rows["compared"], "horizon"].tolist()
        rows, keys = rows.drop(columns="compared"), ["shock", "alternative"]
        table = view.by_horizon(TABLE, title, rows, keys, topics=["multipliers"], also=quoted)
        yield replace(table, compares="Alternative")


def _subject(view: ResultView, rows: pd.DataFrame) -> str:
    variable = rows["variable"].iloc[0]
    return f"the {variable}" if variable == MULTIPLIER else f"the response of {view.label(variable)}"


def _dated_subject(view: ResultView, rows: pd.DataFrame) -> str:
    when = view.over if rows["variable"].iloc[0] == MULTIPLIER else view.after
    return f"{_subject(view, rows)} {when(rows['horizon'].iloc[0])}"


def figures(view: ResultView, unit: str) -> Drawers:
    return view.drawers(unit, {TABLE: _curve})


def _curve(view: ResultView, unit: str, name: str) -> Figure:
    rows = view.rows(TABLE, unit)
    rows = rows[rows["compared"]]
    shocks = rows.groupby("shock", sort=False)
    figure, axes = style.grid(
        1, len(shocks), x=rows["measure"].iloc[0].capitalize(), panel_height=0.5 + 0.34 * shocks.size().max()
    )
    for panel, (shock, own) in zip(axes[0], shocks, strict=True):
        own = own.sort_values("estimate", na_position="first")
        labels = [f"{row.alternative}: {marked(row) or 'not defined'}" for _, row in own.iterrows()]
        charts.intervals(panel, own, labels, own["alternative"] == BASELINE)
        panel.set_title(view.label(shock))
    title = f"Specification curve: {_dated_subject(view, rows)}"
    note = f"Each point is one specification, with its {view.method.band}."
    note += f" {DAGGER_NOTE}" if rows["estimate"].count() > len(quotable(rows)) else ""
    numbers = rows.drop(columns="compared")
    return view.figure(name, title, unit, figure, [note], [TABLE, "multipliers"], numbers)


def finding(view: ResultView, unit: str) -> str:
    rows = view.rows(TABLE, unit)
    if rows.empty or (rows := quotable(rows[rows["compared"]])).empty:
        return ""
    ranges = [
        f"from {number(own['estimate'].min())} to {number(own['estimate'].max())} for {view.label(shock)}"
        for shock, own in rows.groupby("shock", sort=False)
    ]
    return (
        f"Across {rows['alternative'].nunique()} specifications, {_dated_subject(view, rows)} "
        f"runs {' and '.join(ranges)}."
    )

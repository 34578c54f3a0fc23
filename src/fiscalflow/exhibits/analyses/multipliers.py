"""Multipliers under each definition, and the levels of variables in differences."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.fitting.analyses.multipliers import CUMULATED
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.words import capitalised


def tables(view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows("multipliers")):
        year = PERIODS_A_YEAR[view.frequency]
        some = rows[
            rows["kind"].isin(["impact", "peak"])
            | rows["horizon"].isin([year - 1, 2 * year - 1, rows["horizon"].max()])
        ]
        display = some[["unit", "shock"]].assign(
            multiplier=some["kind"].str.replace("_", " "),
            horizon=some["horizon"].astype(str),
            estimate=some.apply(with_band, axis=1),
        )
        definitions = dict(zip(rows["kind"], rows["definition"], strict=True))
        notes = [
            f"{capitalised(kind.replace('_', ' '))}: {text[0].lower()}{text[1:]}"
            for kind, text in definitions.items()
        ]
        notes.append(f"Horizons are {view.periods} after the impact. {view.in_brackets}")
        yield view.table(
            "multiplier_definitions",
            "Multipliers under four definitions",
            rows,
            display,
            notes,
            ["multipliers"],
        )
    if len(rows := view.rows(CUMULATED)):
        yield view.by_horizon(
            CUMULATED,
            "Responses of the levels of variables in differences",
            rows,
            ["shock", "variable"],
            topics=["responses"],
        )


def figures(view: ResultView, unit: str) -> Drawers:
    summed = {"multipliers": _multipliers} if len(view.rows("cumulative_multipliers", unit)) else {}
    return view.drawers(unit, {**summed, CUMULATED: _levels})


def _multipliers(view: ResultView, unit: str, name: str) -> Figure:
    rows = view.rows("cumulative_multipliers", unit)
    several = rows["variable"].nunique() > 1
    figure = _paths(view, rows, several or bool(view.picked), "Per unit of currency")
    subject = "each variable" if several else view.label(rows["variable"].iloc[0])
    notes = [
        f"The summed response of {subject} over the instrument's own, in currency. A line ends once the band "
        "of the instrument's sum reaches zero."
    ]
    return view.figure(name, "Cumulative multipliers", unit, figure, notes, ["multipliers"])


def _levels(view: ResultView, unit: str, name: str) -> Figure:
    title, rows = "Responses of the levels (shock \u2192 variable)", view.rows(CUMULATED, unit)
    return view.figure(name, title, unit, _paths(view, rows), topics=["responses"])


def _paths(view: ResultView, rows: pd.DataFrame, names_variable: bool = True, y: str = "") -> Any:
    """A figure with a panel for each shock and variable."""
    paths = rows.groupby(["shock", "variable"], sort=False)
    figure, panels = charts.panels(len(paths), x=view.after_the_shock)
    for panel, ((shock, variable), path) in zip(panels, paths, strict=True):
        style.response(panel, path.set_index("horizon"), view.line, view.method.band)
        panel.set(title=view.pair(shock, variable) if names_variable else view.label(shock), ylabel=y)
    return figure

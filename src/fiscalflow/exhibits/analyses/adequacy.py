"""The tests of the residuals, and the criteria for the lags."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fiscalflow.exhibits import style
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView

_CRITERIA = ("aic", "bic", "hq")


def tables(view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows("adequacy")):
        display = rows[["unit", "test"]].assign(
            statistic=rows["statistic"].map("{:.1f}".format),
            degrees_of_freedom=rows["degrees_of_freedom"].astype(str),
            p_value=rows["p_value"].map("{:.3f}".format),
            reading=rows["reading"],
        )
        note = (
            f"Autocorrelation is the adjusted portmanteau test up to lag {rows['lags'].max()}, and normality "
            "is Jarque and Bera's test. Both are for all the equations together, and are read at 5%."
        )
        yield view.table("adequacy", "Tests of the residuals", rows, display, [note])
    if len(rows := view.rows("lag_choice")):
        best = rows.groupby("unit")[list(_CRITERIA)].transform("min")
        cells = {c: rows[c].map("{:.3f}".format) + np.where(rows[c] == best[c], "*", "") for c in _CRITERIA}
        display = rows[["unit"]].assign(lags=rows["lags"].astype(str), **cells)
        note = "Every row is fitted to the same observations. A star marks the lags that a criterion chooses."
        yield view.table("lag_choice", "Information criteria for the lags", rows, display, [note])


def figures(view: ResultView, unit: str) -> Drawers:
    return {"lag_choice": partial(_criteria, view, unit)} if len(view.rows("lag_choice", unit)) > 1 else {}


def _criteria(view: ResultView, unit: str, name: str) -> Figure:
    rows = view.rows("lag_choice", unit)
    figure, axes = style.grid(x="Lags", y="Above its lowest value", panel_height=1.8)
    for number, criterion in enumerate(_CRITERIA):
        style.line(
            axes[0, 0], rows["lags"], rows[criterion] - rows[criterion].min(), criterion.upper(), number
        )
    return view.figure(
        name,
        "Information criteria for the lags",
        unit,
        figure,
        ["Each chooses the lags at which it touches zero."],
    )

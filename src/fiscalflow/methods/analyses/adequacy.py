"""Is the model adequate? The choice of lags, and tests of the residuals."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.record import UnitRecord
from fiscalflow.models.adequacy import normality, portmanteau
from fiscalflow.models.errors import ModelError
from fiscalflow.models.lag_choice import criteria
from fiscalflow.models.svar import Svar

_CRITERIA = ("aic", "bic", "hq")
_SIGNIFICANCE = 0.05
_READINGS = {
    "autocorrelation": ("None is found.", "The residuals are autocorrelated. Try more lags."),
    "normality": ("Not rejected.", "The residuals are not normal. Look for outliers."),
}


def record_tests(model: Svar, out: UnitRecord) -> None:
    design = model.design
    lags = max(design.lags + 4, min(12, len(design.rows) // 5))
    tests = [portmanteau(design, lags), normality(design)]
    columns = {
        "statistic": [test.statistic for test in tests],
        "degrees_of_freedom": [test.degrees_of_freedom for test in tests],
        "p_value": [test.p_value for test in tests],
        "lags": [lags, 0],
        "reading": [
            words[test.p_value < _SIGNIFICANCE] for test, words in zip(tests, _READINGS.values(), strict=True)
        ],
    }
    out.table("adequacy", columns, test=list(_READINGS))


def record_lag_choice(model: Svar, out: UnitRecord, max_lags: int) -> None:
    """Up to `max_lags` or the model's own lags, or as many as the sample allows."""
    for most in range(max(max_lags, model.design.lags), 0, -1):
        try:
            found = criteria(replace(model.design, lags=most, seasons=None))
        except ModelError:
            continue
        out.table("lag_choice", found, lags=np.arange(1, most + 1).tolist())
        return


def tables(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows("adequacy")):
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
        yield shown.table("adequacy", "Tests of the residuals", rows, display, [note])
    if len(rows := shown.rows("lag_choice")):
        best = rows.groupby("unit")[list(_CRITERIA)].transform("min")
        cells = {c: rows[c].map("{:.3f}".format) + np.where(rows[c] == best[c], "*", "") for c in _CRITERIA}
        display = rows[["unit"]].assign(lags=rows["lags"].astype(str), **cells)
        note = "Every row is fitted to the same observations. A star marks the lags that a criterion chooses."
        yield shown.table("lag_choice", "Information criteria for the lags", rows, display, [note])


def figures(shown: Shown, unit: str) -> Drawers:
    return {"lag_choice": partial(_criteria, shown, unit)} if len(shown.rows("lag_choice", unit)) > 1 else {}


def _criteria(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import style

    rows = shown.rows("lag_choice", unit)
    figure, axes = style.grid(x="Lags", y="Above its lowest value", panel_height=1.8)
    for number, criterion in enumerate(_CRITERIA):
        style.line(
            axes[0, 0], rows["lags"], rows[criterion] - rows[criterion].min(), criterion.upper(), number
        )
    return shown.figure(
        name,
        "Information criteria for the lags",
        unit,
        figure,
        ["Each chooses the lags at which it touches zero."],
    )

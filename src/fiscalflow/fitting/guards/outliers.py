"""Outliers among the periods that a method uses, and the setting that leaves them out."""

import numpy as np
import pandas as pd

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.config.study import Window
from fiscalflow.methods.base import Method
from fiscalflow.methods.checks.remedies import excluding
from fiscalflow.notes import Note
from fiscalflow.panels.outlier_warnings import find_outliers, outlier_warning
from fiscalflow.periods import outside

_MOST_SPELLS = 4  # more, and the column is a season or a series of shocks


def screen_outliers(
    method: Method, series: pd.DataFrame, given: pd.DataFrame
) -> tuple[np.ndarray, list[Note], list[Note]]:
    """Whether each period is an outlier, the warning if any is, and notes on those that have a dummy.

    Args:
        series: What is screened, with NaN in the periods that are left out.
        given: The exogenous columns. One that is seldom anything but zero is a dummy.
    """
    periods, settings = series.index, SharedSettings.of(method)
    dummied = ~outside(periods, [Window(start=at, end=at) for at in settings.dummies])
    for values in given.fillna(0).to_numpy().T:
        spells = np.count_nonzero(np.diff(values != 0, prepend=False) & (values != 0))
        dummied |= (values != 0) & (spells <= _MOST_SPELLS) & (np.mean(values != 0) < 0.25)
    found = find_outliers(series, dummied, method.outlier_limit)

    def remedy(windows: list[Window]) -> str:
        way = "choose a sample without them"
        if settings.exclude is not None:
            way = f"leave them out with {excluding(method, windows, periods)}"
        return f"Correct them, raise 'outlier_limit' if they are meant, or {way}"

    notes = [
        Note(
            f"'{name}' has an outlier in {found.when(inside)}. Its dummy sets it aside as an observation, "
            "but it still enters as a lag.",
            "outlier",
            "If it is an error, correct it or use 'exclude'.",
            (name,),
        )
        for name, inside in found.lagged.items()
        if settings.lags
    ]
    return found.seen | found.drop, outlier_warning({"": found}, remedy), notes

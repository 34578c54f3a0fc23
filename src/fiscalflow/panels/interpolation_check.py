"""Recognising quarters that were filled in from annual figures."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

_YEARS = 5
_NEGLIGIBLE = 0.01
_ROUNDING = 1e-6


def interpolation_warning(forms: Iterable[pd.Series], name: str) -> str:
    """A warning if any form of a quarterly series looks interpolated. Population may be, without harm."""
    years = None if "population" in name else next(filter(None, map(interpolated_years, forms)), None)
    if not years:
        return ""
    return (
        f"Series {name} looks interpolated from annual figures in about {years[0]}-{years[1]}. "
        "Such quarters hold no news of their own and draw on later ones, so shocks and their timing "
        f"are unreliable. Start the sample in {years[1] + 1}Q1, or use annual data."
    )


def interpolated_years(series: pd.Series) -> tuple[int, int] | None:
    """The first and last year, roughly, in which a quarterly series looks interpolated.

    Steps, lines and splines through annual figures are polynomials within the year. So a difference of order
    one to four vanishes in the same quarters year after year, though not in all four, as a trend's would.
    """
    skipped = (1 - series.index[0].quarter) % 4
    count = (len(series) - skipped) // 4
    if count <= _YEARS:
        return None
    values, years = series.to_numpy(), series.index[skipped].year + np.arange(count)
    found = np.zeros(count, bool)
    for order in range(1, 5):
        changes = np.r_[np.full(order, np.nan), np.abs(np.diff(values, order))]
        changes = changes[skipped : skipped + 4 * count].reshape(count, 4)
        largest = changes.max(axis=1, keepdims=True)
        vanishes = (changes < _NEGLIGIBLE * largest) & (largest > _ROUNDING * np.nanmean(np.abs(values)))
        often = np.flatnonzero(vanishes.sum(axis=0) >= _YEARS)
        for quarters in combinations(often, 2 if order < 3 else 1):
            runs = sliding_window_view(vanishes[:, quarters].all(axis=1), _YEARS).all(axis=1)
            found |= np.convolve(runs, np.ones(_YEARS)) > 0
    return (int(years[found][0]), int(years[found][-1])) if found.any() else None

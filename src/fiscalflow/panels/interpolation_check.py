"""Recognising quarters or months that were filled in from less frequent figures."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from fiscalflow.periods import periods_a_year

_YEARS = 5
_NEGLIGIBLE = 0.01
_ROUNDING = 1e-6
_VANISHING = {4: (2, 2, 1, 1), 12: (8, 8, 6, 6)}
"""By periods a year: in how many of them the first to fourth differences must vanish."""


def interpolation_warning(forms: Iterable[pd.Series], name: str) -> str:
    """A warning if any form of a series looks interpolated. Population may be, without harm."""
    for form in () if "population" in name else forms:
        if years := interpolated_years(form):
            return _warning(name, form.index, *years)
    return ""


def _warning(name: str, periods: pd.PeriodIndex, first: int, last: int) -> str:
    noun, source = (
        ("months", "quarterly or annual") if periods_a_year(periods) == 12 else ("quarters", "annual")
    )
    later = periods[periods.year > last]
    remedy = f"Start the sample in {later[0]}, or use" if len(later) > periods_a_year(periods) else "Use"
    return (
        f"Series {name} looks interpolated from {source} figures in about {first}-{last}. "
        f"Such {noun} hold no news of their own and draw on later ones, so shocks and their timing "
        f"are unreliable. {remedy} {source} data."
    )


def interpolated_years(series: pd.Series) -> tuple[int, int] | None:
    """The first and last year, roughly, in which a quarterly or monthly series looks interpolated.

    Steps, lines and splines are polynomials between the true figures. So a difference of order one to four
    vanishes in the same periods year after year, though not in all of them, as a trend's would.
    If they were drawn through the logs, then it is the logs' fourth difference that vanishes.
    """
    year = periods_a_year(series.index)
    skipped = -series.index.asi8[0] % year
    count = (len(series) - skipped) // year
    if year not in _VANISHING or count <= _YEARS:
        return None
    values, years = series.to_numpy(), series.index[skipped].year + np.arange(count)
    found = np.zeros(count, bool)
    tests = [(values, order, np.nanmean(np.abs(values))) for order in (1, 2, 3, 4)]
    tests += [] if (values <= 0).any() else [(np.log(values), 4, 1.0)]
    for form, order, size in tests:
        changes = np.r_[np.full(order, np.nan), np.abs(np.diff(form, order))]
        changes = changes[skipped : skipped + year * count].reshape(count, year)
        largest = changes.max(axis=1, keepdims=True)
        vanishes = (changes < _NEGLIGIBLE * largest) & (largest > _ROUNDING * size)
        runs = (
            sliding_window_view(vanishes, _YEARS, axis=0).all(axis=2).sum(axis=1)
            >= _VANISHING[year][order - 1]
        )
        found |= np.convolve(runs, np.ones(_YEARS)) > 0
    return (int(years[found][0]), int(years[found][-1])) if found.any() else None

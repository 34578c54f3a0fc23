"""Finding periods that a series' own past and future cannot explain, such as the pandemic or a mistyped cell.

An autoregression is fitted to the calm periods alone and its errors are scaled by quantiles, so that several
wild periods in a row cannot hide one another. It runs forward to date an episode's start, and backward to
date its end: a wild value also spoils the forecasts that use it, but on a different side each way.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from fiscalflow.config.study import Window
from fiscalflow.models.arrays import Array
from fiscalflow.periods import outside, periods_a_year

LIMIT = 8.0
"""In robust standard deviations."""
PANDEMIC = Window(start="2020Q1", end="2021Q4")

_LOCKDOWNS = Window(start="2020Q1", end="2020Q3")
_LOCKDOWN_SHARE = 0.625  # of the limit: less evidence is needed where the cause is known
_WILD = 4.0
_SUSPECT = 6.0
_LAGS = 2
_FEWEST = 16
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Episode:
    first: int
    last: int
    """Positions in the series, both included."""
    size: float
    """The largest surprise, in robust standard deviations."""
    step: bool
    """Whether the series stays at its new level."""


def is_sparse(values: Array) -> bool:
    """Dummies, narrative shocks and administered rates mostly stand still. Their moves are meant."""
    changes = np.diff(values)
    changes = changes[np.isfinite(changes)]
    return bool(len(changes) == 0 or np.mean(changes == 0) > 0.5)


def episodes(series: pd.Series, limit: float = LIMIT) -> list[Episode]:
    """The stretches with a surprise above the limit. Periods that are not used must be NaN."""
    values, year = series.to_numpy(float), periods_a_year(series.index)
    if np.isfinite(values).sum() < _FEWEST or is_sparse(values):
        return []
    values = (values - np.nanmean(values)) / np.nanstd(values)
    forward, backward = _surprises(values, year), _surprises(values[::-1], year)[::-1]
    ahead = np.nan_to_num(np.where(np.isnan(forward), backward, forward))
    behind = np.nan_to_num(np.where(np.isnan(backward), forward, backward))
    extreme = ahead > limit * np.where(outside(series.index, [_LOCKDOWNS]), 1.0, _LOCKDOWN_SHARE)
    wild = np.flatnonzero((np.maximum(ahead, behind) > _WILD) | extreme)
    found: list[Episode] = []
    for run in np.split(wild, np.flatnonzero(np.diff(wild) > _LAGS + 1) + 1):
        if not extreme[run].any():
            continue
        first = int(run[(ahead[run] > _WILD) | extreme[run]][0])
        last, size = int(run[behind[run] > _WILD].max(initial=first)), float(ahead[run].max())
        step = bool(behind[last] <= _WILD)  # the periods after it do not find it odd
        if found and found[-1].step and first - found[-1].last <= 3 * year:  # a block's second edge
            earlier = found.pop()
            first, last, size, step = earlier.first, last - step, max(size, earlier.size), False
        found.append(Episode(first, last, size, step))
    if found and found[-1].step and len(values) - found[-1].last <= year:
        found[-1] = replace(found[-1], last=len(values) - 1, step=False)
    return found


def _surprises(values: Array, year: int) -> Array:
    """Each period's error from two lags, a trend and seasonals, in robust standard deviations, or NaN."""
    count = len(values)
    cycle = year if np.isfinite(values).sum() >= 6 * year else 1
    seasons = np.arange(count) % cycle
    jumps, far = (
        _scaled(v - _medians(np.r_[v, [np.nan] * (-count % cycle)].reshape(-1, cycle).T)[seasons], year)
        > _WILD
        for v in (np.diff(values, prepend=np.nan), values)
    )
    # A jump casts doubt on the values at both of its ends.
    calm = np.where(jumps | np.r_[jumps[1:], False] | far, np.nan, values)
    terms = np.column_stack([np.arange(count) / count, seasons[:, None] == np.arange(cycle)])[_LAGS:]
    every, clean = (np.hstack([sliding_window_view(v, _LAGS + 1)[:, ::-1], terms]) for v in (values, calm))
    clean = clean[np.isfinite(clean).all(axis=1)]
    spare = len(clean) - clean.shape[1]
    if spare < _FEWEST // 2:
        return np.full(count, np.nan)
    errors = every[:, 0] - every[:, 1:] @ np.linalg.lstsq(clean[:, 1:], clean[:, 0])[0]
    return np.r_[[np.nan] * _LAGS, _scaled(errors, year) * np.sqrt(spare / len(clean))]


def _medians(rows: Array) -> Array:
    """Of each row's known values, many times faster than `np.nanmedian` on arrays this small."""
    ordered, known, at = np.sort(rows), np.isfinite(rows).sum(axis=1), np.arange(len(rows))
    return np.asarray(ordered[at, (known - 1) // 2] + ordered[at, known // 2]) / 2


def _scaled(errors: Array, year: int) -> Array:
    """Sizes over the larger of the whole sample's spread and that of the six years around them."""
    sizes, known = np.abs(errors), np.isfinite(errors)
    if not known.any():
        return sizes
    present = sizes[known]
    width = min(max(6 * year + 1, 15), len(present))
    nearby = _medians(sliding_window_view(present, width)) / 0.6745
    nearby = nearby[np.clip(np.arange(len(present)) - width // 2, 0, len(nearby) - 1)]
    ordered = np.sort(present)
    spread = max(ordered[3 * len(ordered) // 4] / 1.1503, _ROUNDING)
    # Fat tails widen the scale, but only through the errors that are not themselves suspect.
    spread = max(spread, ordered[int(0.95 * (np.searchsorted(ordered, _SUSPECT * spread) - 1))] / 1.96)
    sizes[known] /= np.maximum(nearby, spread)
    return sizes

"""Pooling units' paths X, whose errors are correlated, and any smooth function F of them.

The average is F of the weighted mean of X, so a multiplier is a ratio of means and no mean of ratios. The
weights come from the errors on impact alone. A later error grows with the estimate itself where spending
follows past output, so weighing by it would favour the units that erred one way.

To first order a unit differs from the average by z = F'(mean)(X - mean). The z are normal around zero with
the variance tau^2, plus their errors, of which a share rho is common to all units.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantiles

Function = Callable[[Array], Array]
"""From paths, (case, step, ...), to what is reported, (case, step, ...)."""

MULTIPLIER_SPREAD = 0.3
"""How far multipliers on impact are taken to differ, for the weights alone."""

_MOST_COMMON = 0.95
_ROUNDING = 1e-8
_STEP = 1e-5
_SCORING_ROUNDS = 30


@dataclass(frozen=True)
class Paths:
    """One unit's X, (step, ...), with its errors. Their first axis is the period or the draw."""

    estimate: Array
    influence: Array
    """Each period's part in the error, on a calendar that all units share. Its length is the error's size."""
    inflation: float = 1.0
    """Observations over degrees of freedom, by which residuals understate what two units have in common."""
    draws: Array | None = None
    """Deviations from the estimate. If given, they size the errors in place of `influence`."""
    rotations: Array | None = None
    """Deviations among the models that fit the data equally well, which no number of units narrows."""


@dataclass(frozen=True)
class Shrunk:
    average: Band
    """(step, ...)."""
    units: Band
    """(unit, step, ...)."""
    own_share: Array
    """k, (unit, step, ...): the weight on the unit's own estimate. NaN for what is imposed."""
    spread: Array
    """tau."""
    correlation: Array
    """rho."""


def spread_of(draws: Array) -> Array:
    """Half the central 68% range, since a ratio may have no variance."""
    low, high = quantiles(draws, [ndtr(-1), ndtr(1)])
    return np.asarray((high - low) / 2)


def impact_weights(errors: Array, of_multipliers: bool) -> Array:
    """(unit,), from errors on impact, (unit, variable). Those of zero give equal weights."""
    usual = MULTIPLIER_SPREAD if of_multipliers else np.median(errors, axis=0)
    relative = np.divide(errors, usual, out=np.ones_like(errors), where=usual > 0)
    weights = 1 / (1 + (relative**2).mean(axis=1))
    return np.asarray(weights / weights.sum())


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def shrink(
    units: Sequence[Paths],
    weights: Array,
    level: float = 0.68,
    function: Function | None = None,
    start: int = 0,
) -> Shrunk:
    """Pool F(X), or X itself. The weights sum to one, and tau is never below that at the step `start`."""
    count, paths = len(units), np.array([unit.estimate for unit in units])

    def mean(values: Array) -> Array:
        return np.tensordot(weights, values, 1)

    def value(cases: Array) -> Array:
        return function(cases) if function else cases

    def moved(deviations: Array) -> Array:
        if function is None:
            return deviations
        return (function(middle + _STEP * deviations.astype(float)) - average) / _STEP

    middle = mean(paths)
    average = value(middle[None])[0]
    gaps, errors, unidentified = moved(paths - middle), *np.zeros((2, count, *average.shape))
    together, alone = 0.0, 0.0
    for at, unit in enumerate(units):
        parts = moved(unit.influence)
        length = np.linalg.norm(parts, axis=0)
        errors[at] = length if unit.draws is None else spread_of(moved(unit.draws))
        unidentified[at] = 0 if unit.rotations is None else spread_of(moved(unit.rotations))
        direction = weights[at] * unit.inflation**0.5 * parts / np.where(length > 0, length, 1)
        together, alone = together + direction, alone + (direction**2).sum(axis=0)
    pairs = 1 - weights @ weights
    common = np.clip((np.sum(together**2, axis=0) - alone) / pairs, 0, _MOST_COMMON) if pairs else 0 * average

    largest = np.fmax.accumulate(np.abs(average)) + np.nanmax(np.abs(average)) * _ROUNDING
    largest = np.fmax(largest, largest[-1] * _ROUNDING**0.5)  # a zero on impact has its later path's rounding
    imposed = (np.abs(gaps) + errors + unidentified).max(axis=0) <= _ROUNDING * largest
    gaps, errors, unidentified = (np.where(imposed, 0.0, part) for part in (gaps, errors, unidentified))
    noise = (1 - common) * errors**2
    spread = _likeliest_spread(gaps, noise)
    spread = np.where(imposed, 0.0, np.maximum(spread, spread[start]))
    own = np.nan_to_num(spread**2 / (spread**2 + noise))

    # A jackknife sees what the units do not share. Of few units it may by chance see far too little.
    sampled = np.tensordot(weights**2, noise, 1)
    width = student = ndtri((1 + level) / 2)
    if count > 1:
        by_unit = weights.reshape(-1, *[1] * middle.ndim)
        others = value((middle - by_unit * paths) / (1 - by_unit))
        sampled = np.where(imposed, 0.0, np.maximum((count - 1) * others.var(axis=0), sampled / 2))
        student = stdtrit(count - 1, (1 + level) / 2)
    sampled = sampled * (student / width) ** 2
    shared, shared_rotations = mean(errors), mean(unidentified)
    centre = average
    if function:
        pushes = sum(weight * unit.influence for weight, unit in zip(weights, units, strict=True))
        bias = ((function(middle + pushes) + function(middle - pushes)) / 2 - average).sum(axis=0)
        centre = average - np.where(imposed, 0.0, bias)
        gaps, errors = _nearer_their_own(units, function, centre, gaps, errors, own, spread)
    of_units = own * (1 - common) * errors**2 + (1 - own) * sampled
    of_units += common * (own * errors + (1 - own) * shared) ** 2
    of_units += (own * unidentified + (1 - own) * shared_rotations) ** 2
    return Shrunk(
        Band.around(centre, np.sqrt(sampled + common * shared**2 + shared_rotations**2), width),
        Band.around(centre + own * gaps, np.sqrt(of_units), width),
        np.where(imposed, np.nan, own),
        spread,
        np.where(imposed, np.nan, common),
    )


def _likeliest_spread(gaps: Array, noise: Array) -> Array:
    """tau by Fisher's scoring, for independent normal z with a free mean and variances `noise` + tau^2."""
    scale = gaps.var(axis=0) + noise.mean(axis=0)
    scale = np.where(scale > 0, scale, 1.0)
    gaps, noise = gaps / np.sqrt(scale), np.maximum(noise / scale, _ROUNDING**2)
    variance = gaps.var(axis=0)
    for _ in range(_SCORING_ROUNDS):
        precision = 1 / (noise + variance)
        misses = gaps - (precision * gaps).sum(axis=0) / precision.sum(axis=0)
        better = (precision**2 * (misses**2 - noise)).sum(axis=0) / (precision**2).sum(axis=0)
        variance = (variance + np.maximum(better, 0)) / 2
    return np.asarray(np.sqrt(variance * scale * (better > 0)))


def _nearer_their_own(
    units: Sequence[Paths],
    function: Function,
    centre: Array,
    gaps: Array,
    errors: Array,
    own: Array,
    spread: Array,
) -> tuple[Array, Array]:
    """z and its error hold to first order only, so they give way to a unit's own F(X) if it is precise."""
    values, sizes = function(np.array([unit.estimate for unit in units])), np.empty_like(errors)
    for at, unit in enumerate(units):
        if unit.draws is None:
            sizes[at] = np.linalg.norm(function(unit.estimate + unit.influence) - values[at], axis=0)
        else:
            sizes[at] = spread_of(function(unit.estimate + unit.draws))
    share = np.nan_to_num(own * spread**2 / (spread**2 + sizes**2)) ** 2
    return gaps + share * np.nan_to_num(values - centre - gaps), errors + share * np.nan_to_num(
        sizes - errors
    )

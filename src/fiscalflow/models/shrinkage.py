"""Pooling with the spread across units estimated, from estimates whose errors are correlated.

Unit i's estimate is y_i = mu + v_i + e_i. The v_i are independent N(0, tau^2), and the errors e have the
covariance V. Given tau, mu and each mu + v_i are weighted averages of y, whose variances follow exactly from
V and tau. The bands mix those over tau's posterior. Every number scales with the data's units.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, CorrectedBand

_GRID = np.linspace(0, 1, 40)[:, None]
_CELLS = 200_000
_HALVINGS = 22
_MOST_COMMON = 0.95
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Shrunk:
    average: Band
    """mu, (quantity,)."""
    units: Band
    """mu + v_i, (unit, quantity). A unit with no estimate of its own has the band of any further unit."""
    own_share: Array
    """(unit, quantity): the weight on the unit's own estimate. NaN for what is the same by construction."""
    spread: Array
    """The posterior median of tau, (quantity,)."""
    correlation: Array
    """The mean correlation between two units' errors, (quantity,)."""


def shrink(
    estimates: Array, sds: Array, influence: Array, level: float = 0.68, uncorrected: Array | None = None
) -> Shrunk:
    """Pool each quantity across units.

    Args:
        estimates: y, (unit, quantity). NaN leaves the unit out of that quantity.
        sds: Their standard deviations.
        influence: (unit, quantity, period): each period's part in each error, on any scale and zero outside
            the unit's sample. Two units' errors are correlated as these are.
        uncorrected: If `estimates` are bias-corrected, those of least squares. They get the same weights.
    """
    units, count = estimates.shape
    plain = estimates if uncorrected is None else uncorrected
    present = np.isfinite(estimates + sds + plain)
    noise = _ROUNDING**1.5 * np.abs(estimates[present]).max(initial=0)
    found = np.full((6, units + 1, count), np.nan)
    some, size = np.flatnonzero(present.any(axis=0)), max(1, _CELLS // (units * max(units, len(_GRID))))
    for at in (some[start : start + size] for start in range(0, len(some), size)):
        y, others, errors = (
            np.where(present[:, at], part[:, at], np.nan).T for part in (estimates, plain, sds)
        )
        found[..., at] = _shrink(y, others, errors, influence[:, at].swapaxes(0, 1), level, noise).mT
    centre, mean, lower, upper, weights, more = found
    numbers = (mean, lower, upper, (upper - lower) / (2 * ndtri((1 + level) / 2)))
    band = Band(*numbers) if uncorrected is None else CorrectedBand(*numbers, centre)
    return Shrunk(band[0], band[1:], weights[1:], weights[0], more[0])


def _shrink(values: Array, plain: Array, sds: Array, influence: Array, level: float, noise: float) -> Array:
    """From (quantity, unit) to (result, quantity, the average and then each unit)."""
    present = np.isfinite(values)
    scale = np.hypot(np.nanmedian(sds, axis=1), np.nanstd(values, axis=1))
    imposed = scale <= np.maximum(_ROUNDING * np.abs(np.nanmean(values, axis=1)), noise)
    scale = np.where(imposed, 1.0, scale)[:, None]
    y, plain = np.nan_to_num(values) / scale, np.nan_to_num(plain) / scale
    sds = np.where(present, np.maximum(sds / scale, 1e-6), 1.0)
    correlations, common = _correlations(influence * present[..., None], present / sds)
    covariance = correlations * sds[:, None] * sds[..., None]

    # What the errors share moves every unit alike, so only the rest of them blurs the differences.
    lowest = np.clip(np.where(present, sds, np.inf).min(axis=1) / 30, 1e-4, 0.03)[:, None, None]
    tau = lowest * (30 / lowest) ** _GRID  # (quantity, grid, 1), in units of `scale`
    precision = present[:, None] / ((1 - common[:, None, None]) * sds[:, None] ** 2 + tau**2)
    total = precision.sum(axis=-1, keepdims=True)
    weights, own = precision / total, tau**2 * precision
    misfit = precision * (y[:, None] - weights @ y[..., None]) ** 2
    terms = np.log(np.where(present[:, None], precision, 1.0)) - misfit
    # The restricted likelihood, and a half-Cauchy prior on a grid that is even in logs.
    log_density = (terms.sum(axis=-1, keepdims=True) - np.log(total)) / 2 + np.log(tau / (1 + tau**2))
    chances = np.exp(log_density - log_density.max(axis=1, keepdims=True))
    chances /= chances.sum(axis=1, keepdims=True)

    def blended(numbers: Array) -> Array:
        mean = weights @ numbers[..., None]
        return np.concatenate([mean, mean + own * (numbers[:, None] - mean)], axis=-1)

    with_mean = weights @ covariance
    of_mean = (with_mean * weights).sum(axis=-1, keepdims=True)
    squares = (weights**2).sum(axis=-1, keepdims=True)
    of_units = (own * sds[:, None]) ** 2 + 2 * own * (1 - own) * with_mean
    of_units += (1 - own) ** 2 * (of_mean + tau**2 * (1 - 2 * weights + squares))
    means = blended(y)
    errors = np.sqrt(np.concatenate([of_mean + tau**2 * squares, of_units], axis=-1))
    centre, mean = ((chances * part).sum(axis=1) for part in (means, blended(plain)))
    ends = (_quantile(means, errors, chances, (1 + side * level) / 2) for side in (-1, 1))
    lower, upper = (np.where(imposed[:, None], centre, end) for end in ends)
    below = np.cumsum(chances, axis=1) - chances / 2
    median = np.array([np.interp(0.5, *pair) for pair in zip(below[..., 0], tau[..., 0], strict=True)])
    shares = np.where(imposed[:, None], np.nan, (chances * own).sum(axis=1))
    first = np.column_stack([np.where(imposed, 0.0, median * scale[:, 0]), shares])
    second = np.broadcast_to(np.where(imposed, np.nan, common)[:, None], first.shape)
    return np.array([*(scale * part for part in (centre, mean, lower, upper)), first, second])


def _correlations(influence: Array, weights: Array) -> tuple[Array, Array]:
    """The errors' correlations, (quantity, unit, unit), and their mean. If that is negative, all are zero."""
    lengths = np.linalg.norm(
        influence := np.nan_to_num(influence, posinf=0, neginf=0), axis=-1, keepdims=True
    )
    directions, same = influence / np.where(lengths > 0, lengths, 1.0), np.eye(influence.shape[1])
    pairs = weights[:, None] * weights[..., None] * (1 - same)
    between = (directions @ directions.mT) * (1 - same)
    mean = (pairs * between).sum(axis=(1, 2)) / np.maximum(pairs.sum(axis=(1, 2)), np.finfo(float).tiny)
    return same + between * (mean > 0)[:, None, None], np.clip(mean, 0, _MOST_COMMON)


def _quantile(means: Array, sds: Array, chances: Array, probability: float) -> Array:
    """Of mixtures of normal distributions, whose components lie along the second axis."""
    each = means + sds * ndtri(probability)
    counts = chances > 1e-6
    low, high = np.where(counts, each, np.inf).min(axis=1), np.where(counts, each, -np.inf).max(axis=1)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        under = (chances * ndtr((middle[:, None] - means) / sds)).sum(axis=1) < probability
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return np.asarray((low + high) / 2)

"""Pointwise bands from draws, which lie along the first axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fiscalflow.models.arrays import Array


@dataclass(frozen=True)
class Band:
    """An estimate with its band and standard deviation, all of one shape."""

    estimate: Array
    lower: Array
    upper: Array
    sd: Array

    def __getitem__(self, index: Any) -> "Band":
        return Band(self.estimate[index], self.lower[index], self.upper[index], self.sd[index])

    @classmethod
    def around(cls, estimate: Any, sd: Any = np.nan, width: float = 1.0) -> "Band":
        """The estimate plus and minus `width` standard deviations; with no `sd`, no band."""
        centre, spread = np.broadcast_arrays(np.asarray(estimate, dtype=float), np.asarray(sd, dtype=float))
        return cls(centre, centre - width * spread, centre + width * spread, spread)


def quantile_band(
    draws: Array, level: float = 0.68, weights: Array | None = None, estimate: Array | None = None
) -> Band:
    """The equal-tailed band with probability `level`, around `estimate` or else the median."""
    lower, median, upper = quantiles(draws, [(1 - level) / 2, 0.5, (1 + level) / 2], weights)
    mean = np.average(draws, axis=0, weights=weights)
    sd = np.sqrt(np.average((draws - mean) ** 2, axis=0, weights=weights))
    return Band(median if estimate is None else estimate, lower, upper, sd)


def quantiles(draws: Array, probabilities: Sequence[float], weights: Array | None = None) -> Array:
    """Quantiles as (probability, ...). Each draw sits at the middle of its weight (Hazen's rule)."""
    columns = np.ascontiguousarray(draws.reshape(len(draws), -1).T)
    if weights is None:
        columns = np.sort(columns, axis=1)
        position = np.clip(np.asarray(probabilities) * len(draws) - 0.5, 0, len(draws) - 1)
        below, above = columns[:, np.floor(position).astype(int)], columns[:, np.ceil(position).astype(int)]
        result = below + (above - below) * (position % 1)
        result[np.isnan(columns[:, -1])] = np.nan
    else:
        columns, weights = columns[:, weights > 0], weights[weights > 0] / weights.sum()
        order = np.argsort(columns, axis=1)
        centres = np.cumsum(weights[order], axis=1) - weights[order] / 2
        ordered = np.take_along_axis(columns, order, axis=1)
        result = np.array([np.interp(probabilities, *pair) for pair in zip(centres, ordered, strict=True)])
        result[np.isnan(ordered[:, -1])] = np.nan
    return result.T.reshape(len(probabilities), *draws.shape[1:])


def effective_size(weights: Array) -> float:
    """Kish's effective number of draws under importance weights."""
    return float(weights.sum() ** 2 / (weights**2).sum())

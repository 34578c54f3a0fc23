"""Pointwise bands from draws, which lie along the first axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Literal, Self

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError

BandKind = Literal["bias_corrected", "bias_aware", "sd", "percentile"]

_SORTED_AT_ONCE = 60_000


@dataclass(frozen=True)
class Band:
    """An estimate with its band and standard deviation, all of one shape."""

    estimate: Array
    lower: Array
    upper: Array
    sd: Array

    def __getitem__(self, index: Any) -> Self:
        return self.map(lambda part: part[index])

    def map(self, function: Callable[[Array], Array]) -> Self:
        """The same reshaping, or the same change of units, for every part."""
        return type(self)(*map(function, vars(self).values()))

    @property
    def centre(self) -> Array:
        """What the band surrounds."""
        return self.estimate

    @property
    def columns(self) -> dict[str, Array]:
        """The parts that tables of results hold."""
        return {name: part for name, part in vars(self).items() if name != "sd"}

    @classmethod
    def around(cls, estimate: Any, sd: Any = np.nan, width: float = 1.0) -> "Band":
        """The estimate plus and minus `width` standard deviations; with no `sd`, no band."""
        centre, spread = np.broadcast_arrays(np.asarray(estimate, dtype=float), np.asarray(sd, dtype=float))
        return cls(centre, centre - width * spread, centre + width * spread, spread)


@dataclass(frozen=True)
class CorrectedBand(Band):
    """A band around the value in the VAR less its small-sample bias. It need not hold least squares."""

    bias_corrected: Array

    @property
    def centre(self) -> Array:
        return self.bias_corrected


def replication_band(
    estimate: Array, draws: Array, level: float = 0.68, kind: BandKind = "sd", truth: Array | None = None
) -> Band:
    """A bootstrap's pointwise band with probability `level`.

    Args:
        kind: `sd` is the estimate plus and minus a normal multiple of the draws' standard deviation;
            `percentile` and `bias_corrected` take the draws' quantiles; `bias_aware` is the estimate plus
            and minus the distance from the truth that `level` of the draws stay within.
        truth: The value in the model that the draws were simulated from, if not the estimate.
    """
    if not 0 < level < 1:
        raise ModelError(f"The band's level is {level}. Give a probability, such as 0.68.")
    truth = estimate if truth is None else truth
    if kind in ("percentile", "bias_corrected"):
        band = quantile_band(draws, level, estimate=estimate)
        return band if kind == "percentile" else CorrectedBand(**vars(band), bias_corrected=truth)
    sd = draws.std(axis=0, ddof=1)
    if kind == "sd":
        return Band.around(estimate, sd, NormalDist().inv_cdf((1 + level) / 2))
    if kind != "bias_aware":
        raise ModelError(f"The band is '{kind}'. Use 'bias_corrected', 'bias_aware', 'sd' or 'percentile'.")
    (reach,) = quantiles(np.abs(draws - truth), [level])
    return Band(estimate, estimate - reach, estimate + reach, sd)


def quantile_band(
    draws: Array, level: float = 0.68, weights: Array | None = None, estimate: Array | None = None
) -> Band:
    """The equal-tailed band with probability `level`, around `estimate` or else the median."""
    columns = draws.reshape(len(draws), -1)
    parts, width = np.empty((4, columns.shape[1])), max(_SORTED_AT_ONCE // len(draws), 16)
    for start in range(0, columns.shape[1], width):  # sorting takes several copies
        some, found = np.asfortranarray(columns[:, start : start + width]), parts[:, start : start + width]
        found[:3] = quantiles(some, [(1 - level) / 2, 0.5, (1 + level) / 2], weights)
        mean = np.average(some, axis=0, weights=weights)
        found[3] = np.sqrt(np.average((some - mean) ** 2, axis=0, weights=weights))
    lower, median, upper, sd = parts.reshape(4, *draws.shape[1:])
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
        if not weights.all():
            columns, weights = columns[:, weights > 0], weights[weights > 0]
        halves = weights / weights.sum() / 2
        result = np.array([_weighted(column, halves, probabilities) for column in columns])
    return result.T.reshape(len(probabilities), *draws.shape[1:])


def _weighted(values: Array, half_weights: Array, probabilities: Sequence[float]) -> Array:
    """One column at a time, which stays in the processor's cache."""
    order = values.argsort()
    if np.isnan(values[order[-1]]):
        return np.full(len(probabilities), np.nan)
    halves = half_weights.take(order)
    return np.interp(probabilities, 2 * halves.cumsum() - halves, values.take(order))


def effective_size(weights: Array) -> float:
    """Kish's effective number of draws under importance weights."""
    return float(weights.sum() ** 2 / (weights**2).sum())

"""The equal mixture of several estimates of one quantity."""

import numpy as np
from scipy.special import ndtr, ndtri

from fiscalflow.models.arrays import Array

_HALVINGS = 50


def mixture_band(lower: Array, upper: Array, level: float) -> tuple[Array, Array]:
    """The central band of normal distributions with these bands, which lie along the first axis.

    So it widens both with each one's doubt and with their disagreement. NaN leaves one out.
    """
    means, sds = (lower + upper) / 2, (upper - lower) / (2 * ndtri((1 + level) / 2))
    sds, count = np.maximum(sds, np.finfo(float).tiny), np.isfinite(means).sum(axis=0)

    def quantile(ends: Array, probability: float) -> Array:
        low, high = np.fmin.reduce(ends), np.fmax.reduce(ends)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            with np.errstate(over="ignore"):
                under = np.nansum(ndtr((middle - means) / sds), axis=0) < probability * count
            low, high = np.where(under, middle, low), np.where(under, high, middle)
        return np.asarray((low + high) / 2)

    return quantile(lower, (1 - level) / 2), quantile(upper, (1 + level) / 2)

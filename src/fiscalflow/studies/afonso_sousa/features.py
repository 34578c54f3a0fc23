"""The signs and timings in which the paper states its results, defined as numbers."""

import numpy as np

from fiscalflow.models.arrays import Array

READ_TO = 20
"""The last quarter of the paper's figures."""
LONGEST_TIMING = 40
"""A response that has not faded or turned by this quarter is given this timing."""
RUNAWAY_FACTOR = 100
"""A counterfactual has run away once an asset price is this many times above or below the actual one."""

SPANS = {"impact": (0, 0), "early": (0, 4), "middle": (5, 12), "late": (13, READ_TO), "all": (0, READ_TO)}
"""The first and last quarter that a sign is averaged over."""
TIMINGS = ("peak", "fade", "turn", "trough", "recovery", "upturn")
"""Three for a rise, and the same three for a fall."""
_FADED = 0.1


def span_means(responses: Array) -> Array:
    """(draws, horizon, ...) -> (draws, span, ...)."""
    return np.stack([responses[:, first : last + 1].mean(axis=1) for first, last in SPANS.values()], axis=1)


def timings(median: Array) -> Array:
    """(horizon, ...) -> (timing, ...), in quarters after impact, in the order of `TIMINGS`."""
    return np.array([*_timings_of_a_rise(median), *_timings_of_a_rise(-median)], dtype=float)


def _timings_of_a_rise(median: Array) -> list[np.ndarray]:
    """Its highest point; when it is first down to a tenth of its height so far; when it turns negative."""
    path = median[: LONGEST_TIMING + 1]
    highest = np.maximum.accumulate(path, axis=0)

    def first(reached: np.ndarray) -> np.ndarray:
        reached = reached & (highest > 0)
        return np.where(reached.any(axis=0), reached.argmax(axis=0), LONGEST_TIMING)

    return [path[: READ_TO + 1].argmax(axis=0), first(path <= _FADED * highest), first(path < 0)]


def mean_size(responses: Array) -> Array:
    """(draws, horizon, ...) -> (draws, 1, ...): the average absolute response."""
    return np.abs(responses[:, : READ_TO + 1]).mean(axis=1, keepdims=True)


def added_volatility(actual: Array, counterfactual: Array) -> Array:
    """How much a shock raised the standard deviation of four-quarter changes, in percent.

    Both are (..., quarter, variable).
    """

    def spread(path: Array) -> Array:
        return (path[..., 4:, :] - path[..., :-4, :]).std(axis=-2)

    return 100 * (spread(actual) / spread(counterfactual) - 1)

"""The signs and timings in which the paper states its results, defined as numbers."""

import numpy as np

from fiscalflow.models.arrays import Array

READ_TO = 20
"""The last quarter of the paper's figures."""
LONGEST_TIMING = 40
"""A response that has not faded or turned by this quarter is given this timing."""

SPANS = {"impact": (0, 0), "early": (0, 4), "middle": (5, 12), "late": (13, READ_TO), "all": (0, READ_TO)}
"""The first and last quarter that a sign is averaged over."""
TIMINGS = ("peak", "trough", "fade", "turn")
_FADED = 0.1


def span_means(responses: Array) -> Array:
    """(draws, horizon, ...) -> (draws, span, ...)."""
    return np.stack([responses[:, first : last + 1].mean(axis=1) for first, last in SPANS.values()], axis=1)


def timings(median: Array) -> Array:
    """(horizon, ...) -> (timing, ...), in quarters after impact.

    The peak and trough are the highest and lowest points. A response fades when it first falls to a tenth
    of its largest size so far, and turns when it first takes the other sign: both in the direction that it
    takes on average over the first year, and after it has first moved that way.
    """
    shown, path = median[: READ_TO + 1], median[: LONGEST_TIMING + 1]
    path = path * np.sign(path[: SPANS["early"][1] + 1].mean(axis=0))
    highest = np.maximum.accumulate(path, axis=0)

    def first(reached: np.ndarray) -> np.ndarray:
        reached = reached & (highest > 0)
        return np.where(reached.any(axis=0), reached.argmax(axis=0), LONGEST_TIMING)

    found = [shown.argmax(axis=0), shown.argmin(axis=0), first(path <= _FADED * highest), first(path < 0)]
    return np.array(found, dtype=float)


def added_volatility(actual: Array, counterfactual: Array) -> Array:
    """How much a shock raised the standard deviation of four-quarter changes, in percent.

    Both are (..., quarter, variable).
    """

    def spread(path: Array) -> Array:
        return (path[..., 4:, :] - path[..., :-4, :]).std(axis=-2)

    return 100 * (spread(actual) / spread(counterfactual) - 1)

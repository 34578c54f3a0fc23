"""The variance of a sum of scores, with no centring and no small-sample factor."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fiscalflow.models.arrays import Array

Kind = Literal["hac", "driscoll_kraay", "cluster", "robust"]


@dataclass(frozen=True)
class Errors:
    """Driscoll and Kraay's errors are HAC errors of the sum over units, so the two kinds are one."""

    kind: Kind = "hac"
    bandwidth: int | Literal["auto", "horizon"] = "auto"
    """B in Bartlett's weights 1 - j/B: a number, Newey and West's (1994) choice, or h + 1."""

    @property
    def over_time(self) -> bool:
        return self.kind in ("hac", "driscoll_kraay")

    def width(self, horizon: int, moments: Array, periods: int) -> int:
        """B for one regression. `moments` is f, (unit, period): the residual times the summed instruments."""
        if not self.over_time:
            return 1
        if self.bandwidth == "auto":
            return automatic_bandwidth(moments.sum(axis=0), periods)
        return horizon + 1 if self.bandwidth == "horizon" else self.bandwidth

    def variance(self, scores: Array, width: int) -> Array:
        """(k, k), from scores of shape (unit, period, k) that are zero where there is no observation."""
        if self.kind == "cluster":
            terms = scores.sum(axis=1)
        elif self.kind == "robust":
            terms = scores.reshape(-1, scores.shape[-1])
        else:
            # Two periods j apart share B - j moving sums of length B, which gives Bartlett's weights.
            periods = scores.shape[1]
            totals = np.zeros((periods + 2 * width - 1, scores.shape[-1]))
            totals[width : width + periods] = scores.sum(axis=0)
            np.cumsum(totals, axis=0, out=totals)
            terms = (totals[width:] - totals[:-width]) / np.sqrt(width)
        return terms.T @ terms


def automatic_bandwidth(moments: Array, periods: int) -> int:
    """Newey and West's (1994) rule for Bartlett's kernel, as Stata's ivreg2 applies it."""
    most = min(int(20 * (periods / 100) ** (2 / 9)), periods - 1)
    products = np.correlate(np.concatenate([moments, np.zeros(most)]), moments)
    level = products[0] + 2 * products[1:].sum()
    if level == 0:
        return 1
    ratio = 2 * (np.arange(most + 1) @ products) / level
    return 1 + int(min(most, 1.1447 * (ratio**2 * periods) ** (1 / 3)))

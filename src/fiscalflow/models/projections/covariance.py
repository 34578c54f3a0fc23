"""The variance of a sum of scores, with no centring, and residuals that may be adjusted for leverage."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError

Kind = Literal["hac", "driscoll_kraay", "cluster", "robust", "leverage", "cluster_leverage"]

WIDEST = 1 / 3
"""The share of the periods beyond which Bartlett's weights lose over 30% of the variance."""
_RIDGE = 1e-9


@dataclass(frozen=True)
class Errors:
    """Driscoll and Kraay's errors are HAC errors of the sum over units, so the two kinds are one.

    `leverage` takes the periods as independent, and `cluster_leverage` the units. Each uses the residuals
    that a period or a unit would have if it were left out: HC3 for one series, and CR3 in a panel.
    """

    kind: Kind = "hac"
    bandwidth: int | Literal["auto", "horizon"] = "auto"
    """B in Bartlett's weights 1 - j/B: a number, Newey and West's (1994) choice, or h + 1."""

    @property
    def over_time(self) -> bool:
        return self.kind in ("hac", "driscoll_kraay")

    @property
    def by_unit(self) -> bool:
        return self.kind in ("cluster", "cluster_leverage")

    @property
    def adjusted(self) -> bool:
        return self.kind in ("leverage", "cluster_leverage")

    def left_out(self, residuals: Array, regressors: Array, effects: Array) -> Array:
        """(I - H)^-1 u within each period or unit, for residuals of shape (unit, period, k).

        Args:
            regressors: Orthonormal columns, (unit, period, columns), net of the effects.
            effects: Each row's leverage from those effects that are not the period's or the unit's own.
        """
        if len(residuals) == 1:
            spare = 1 - effects - (regressors**2).sum(axis=-1)
            return np.asarray(residuals / np.maximum(spare, _RIDGE)[..., None])
        axes = (0, 1, 2) if self.by_unit else (1, 0, 2)
        x, u = regressors.transpose(axes), residuals.transpose(axes)
        # Woodbury's identity keeps the systems as small as the regression.
        u = u + x @ np.linalg.solve((1 + _RIDGE) * np.eye(x.shape[-1]) - x.mT @ x, x.mT @ u)
        return np.asarray(u.transpose(axes) / np.maximum(1 - effects, _RIDGE)[..., None])

    def width(self, horizon: int, moments: Array, periods: int) -> int:
        """B for one regression. `moments` is f, (unit, period): the residual times the summed instruments."""
        if not self.over_time:
            return 1
        if self.bandwidth == "auto":
            return automatic_bandwidth(moments.sum(axis=0), periods)
        if self.bandwidth == "horizon":
            return horizon + 1
        if self.bandwidth > (most := max(int(WIDEST * periods), 1)):
            raise ModelError(
                f"A bandwidth of {self.bandwidth} is too long for {periods} periods: bands would be far too "
                f"narrow, and weak instruments would seem strong. Set 'bandwidth' to at most a third of the "
                f"periods at the last horizon ({most} at this one), or remove it."
            )
        return self.bandwidth

    def variance(self, scores: Array, width: int) -> Array:
        """(k, k), from scores of shape (unit, period, k) that are zero where there is no observation."""
        if self.by_unit:
            terms = scores.sum(axis=1)
        elif self.kind == "leverage":
            terms = scores.sum(axis=0)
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

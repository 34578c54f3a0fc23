"""Fiscal multipliers, from the responses of output and of an instrument in the same units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band


@dataclass(frozen=True)
class Fiscal:
    """Which variables are output and the budget's, and how they become percent of GDP."""

    output: int
    deficit: Mapping[int, int]
    """Each instrument's position -> 1 if it adds to the deficit, as spending does, and -1 if it is a tax."""
    percent: Array
    """(variable,): what one unit of it is, in percent of GDP. It is 1 for variables that keep their units."""
    components: Mapping[int, float] = field(default_factory=dict)
    """Each further amount's position -> what one unit of it is, in percent of GDP."""

    def of_component(self, component: int) -> "Fiscal":
        """The roles under which multipliers are a component's, in place of output's."""
        percent = self.percent.copy()
        percent[component] = self.components[component]
        return replace(self, output=component, percent=percent, components={})


def cumulated(responses: Array, discount_rate: float = 0.0) -> Array:
    """The sums over steps, which lie along the second axis, discounted at a rate for each period."""
    weights = (1 + discount_rate) ** -np.arange(responses.shape[1], dtype=float)
    return np.cumsum(responses * weights.reshape(-1, *[1] * (responses.ndim - 2)), axis=1)


def with_cost(output: Array, cost: Array) -> Array:
    """Output over the cost, and the cost, along a new last axis. `defined` reads the band of these."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.stack(np.broadcast_arrays(output / cost, cost), axis=-1)


def defined(both: Band) -> Band:
    """The multipliers, which are NaN from the first step at which the band of their cost reaches zero."""
    cost = both[..., 1]
    positive = np.logical_and.accumulate((cost.lower > 0) & (cost.estimate > 0), axis=0)
    return both[..., 0].map(lambda part: np.where(positive, part, np.nan))


def clear_of_zero(ratios: Array, level: float) -> np.ndarray:
    """The unbroken steps around the best known cost, in which its band stays on one side of zero.

    News of spending moves nothing at first, and an early cost may pass by chance, which ends no path.

    Args:
        ratios: Each cost over its standard error, (step, ...).
    """
    sizes = np.nan_to_num(np.abs(ratios))
    side = np.where(sizes > ndtri((1 + level) / 2), np.sign(ratios), 0)
    runs = np.cumsum(np.diff(side, axis=0, prepend=0) != 0, axis=0)
    return np.asarray((side != 0) & (runs == np.take_along_axis(runs, sizes.argmax(axis=0)[None], 0)))

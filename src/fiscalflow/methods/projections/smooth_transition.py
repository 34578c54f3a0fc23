"""The settings of Auerbach and Gorodnichenko's (2012) smooth states, and the weights that follow."""

from __future__ import annotations

import numpy as np
from pydantic import Field
from scipy.special import expit

from fiscalflow.config.validation import Strict
from fiscalflow.models.arrays import Array
from fiscalflow.models.projections.design import Transition, lags_of, shifted

_YEARS = 1.75
_STEEPNESS = 1.5


class SmoothTransition(Strict):
    """F = 1 / (1 + exp(-steepness * (x - midpoint))), where x is the state's average a period earlier."""

    window: int | None = Field(
        None,
        ge=1,
        le=120,
        description="The periods in that average; by default 7 quarters, or as near as can be.",
    )
    centred: bool = Field(False, description="Centre the average, which then holds future values.")
    steepness: float | None = Field(
        None, gt=0, description="By default 1.5 over the standard deviation of x."
    )
    midpoint: float | None = Field(None, description="Where the two states weigh alike; by default x's mean.")
    lags: int = Field(0, ge=0, le=60, description="Lags of the average that are controls, and not split.")
    split_constant: bool = Field(
        True, description="Whether the constant, the trend and the units' effects differ by state."
    )

    def periods(self, a_year: int) -> int:
        return self.window or round(_YEARS * a_year)

    def average(self, state: Array, a_year: int) -> Array:
        """x, (unit, period), before it is lagged."""
        ahead = self.periods(a_year) // 2 if self.centred else 0
        return np.asarray(np.mean([shifted(state, n - ahead) for n in range(self.periods(a_year))], axis=0))

    def filled(self, state: Array, a_year: int) -> SmoothTransition:
        """With the numbers that are left to the data."""
        x = self.average(state, a_year)
        found = {
            "window": self.periods(a_year),
            "steepness": _STEEPNESS / np.nanstd(x),
            "midpoint": np.nanmean(x),
        }
        return self.model_copy(update=found | self.model_dump(exclude_none=True))

    def of(self, state: Array, a_year: int) -> Transition:
        x, filled = self.average(state, a_year), self.filled(state, a_year)
        assert filled.steepness is not None and filled.midpoint is not None
        weight = expit(filled.steepness * (shifted(x, 1) - filled.midpoint))
        return Transition(weight, lags_of(x[..., None], self.lags), self.split_constant)

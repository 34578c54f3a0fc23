"""The government's budget identity, which carries the debt ratio from one period to the next."""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array


@dataclass(frozen=True)
class DebtIdentity:
    """d_t = (1 + i_t) / ((1 + pi_t)(1 + mu_t)) d_{t-1} + (G_t - T_t) / Y_t, and the VAR's columns in it.

    Debt d is end-of-period, in percent of annual GDP, and the cost of debt i is in percent a year. Primary
    spending, revenue and output are logs of real flows in the same units; prices are a log level.
    """

    spending: int
    revenue: int
    output: int
    prices: int
    rate: int
    periods_per_year: int = 4
    log_scale: float = 1.0
    """100 if the logs were multiplied by 100."""

    def step(self, debt: Array, now: Array, before: Array) -> Array:
        """d_t from d_{t-1}, y_t and y_{t-1}, whose last axes are the variables."""

        def ratio(log_difference: Array) -> Array:
            return np.exp(log_difference / self.log_scale)

        output = now[..., self.output]
        growth = ratio(output - before[..., self.output] + now[..., self.prices] - before[..., self.prices])
        interest = 1 + now[..., self.rate] / (100 * self.periods_per_year)
        deficit = ratio(now[..., self.spending] - output) - ratio(now[..., self.revenue] - output)
        return interest / growth * debt + 100 * deficit / self.periods_per_year

    def adjustments(self, data: Array, debt: Array) -> Array:
        """Stock-flow adjustments: what moved actual debt beside the identity. The first is zero."""
        return np.r_[0.0, debt[1:] - self.step(debt[:-1], data[1:], data[:-1])]

    def path(self, data: Array, first: float) -> Array:
        """The debt ratio that the identity alone gives, from its first value and the actual flows."""
        path = np.full(len(data), float(first))
        for period in range(1, len(data)):
            path[period] = self.step(path[period - 1], data[period], data[period - 1])
        return path

    def slopes(self, debt: float, now: Array, before: Array) -> tuple[float, Array, Array]:
        """The derivatives of `step` in its three arguments, by central differences."""
        point, size = np.r_[debt, now, before], len(now)
        shifted = point + 1e-5 * np.stack([np.eye(len(point)), -np.eye(len(point))])
        up, down = self.step(shifted[..., 0], shifted[..., 1 : size + 1], shifted[..., size + 1 :])
        slopes = (up - down) / 2e-5
        return float(slopes[0]), slopes[1 : size + 1], slopes[size + 1 :]


@dataclass(frozen=True)
class Feedback:
    """Debt, whose last value enters every equation of a VAR, and the identity that moves it."""

    identity: DebtIdentity
    series: Array
    """d, (periods,)."""
    name: str = "debt"

    def step(self, last: Array, now: Array, before: Array) -> Array:
        return self.identity.step(last, now, before)

    def slopes(self, last: float, now: Array, before: Array) -> tuple[float, Array, Array]:
        return self.identity.slopes(last, now, before)

"""A VAR in which last period's debt ratio enters every equation, and the budget identity moves debt.

The rows of B are the lags, then debt (if it feeds back), the trend terms and other exogenous terms.
Coefficients always have draws on their first axis. Where debt feeds back, it is the last variable returned.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import DebtIdentity
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.var import VarFit, fit_var, lag_matrices, largest_root, usable_rows

_DebtRule = Callable[[int, Array, Array, Array], Array]
"""(step, d_{t-1}, y_t, y_{t-1}) -> d_t."""


@dataclass(frozen=True)
class Feedback:
    identity: DebtIdentity
    debt: Array
    """d, (periods,)."""


@dataclass(frozen=True)
class DebtVar:
    data: Array
    """y, (periods, variables)."""
    lags: int
    trend: int
    """The degree of the polynomial in time; 0 is a constant alone."""
    exogenous: Array
    """(periods, terms): dummies and the like."""
    keep: NDArray[np.bool_]
    """(periods,). A period that is False is used neither as an observation nor as a lag."""
    feedback: Feedback | None

    @property
    def observed(self) -> np.ndarray:
        """The periods that enter the likelihood."""
        return self.lags + np.flatnonzero(usable_rows(self.keep, self.lags))

    @cached_property
    def fit(self) -> VarFit:
        terms = np.column_stack([self._trends(np.arange(len(self.data))), self.exogenous])
        if self.feedback:
            terms = np.column_stack([np.roll(self.feedback.debt, 1), terms])
        return fit_var(self.data, self.lags, terms, self.keep)

    def responses(self, coefficients: Array, impact: Array, steps: int, start: int | None = None) -> Array:
        """(draws, steps, variable, shock): the gap between paths with and without each shock.

        Both paths follow period `start`, or the average of the sample, and have no other shocks. Trends
        run on; other exogenous terms and stock-flow adjustments stay at their sample means.
        """
        if not self.feedback:
            return impulse_responses(lag_matrices(coefficients, self.lags), impact, steps)
        identity, debt, firsts = self.feedback.identity, self.feedback.debt, self._first_periods(start)
        trends = self._trends(firsts[:, None] + np.arange(steps)).mean(axis=0)
        terms = np.column_stack([trends, np.tile(self.exogenous[self.observed].mean(axis=0), (steps, 1))])
        drift = (terms @ coefficients[:, -terms.shape[1] :]).swapaxes(0, 1)
        forcing = np.repeat(drift[:, :, None], impact.shape[-1] + 1, axis=2)
        forcing[0, :, 1:] += impact.swapaxes(-1, -2)
        adjustment = identity.adjustments(self.data, debt)[self.observed].mean()
        history = self.data[firsts[:, None] - np.arange(1, self.lags + 1)].mean(axis=0)
        paths = self._simulate(
            coefficients,
            np.r_[history.ravel(), debt[firsts - 1].mean()],
            forcing,
            lambda _, owed, now, before: identity.step(owed, now, before) + adjustment,
        )
        with np.errstate(invalid="ignore"):
            return (paths[:, :, 1:] - paths[:, :, :1]).transpose(1, 0, 3, 2)

    def counterfactual(self, coefficients: Array, a0: Array, shut: Sequence[int]) -> Array:
        """(draws, periods - lags, variable): history replayed with the shocks in `shut` set to zero.

        Stock-flow adjustments stay as they were, and so do the shocks of periods outside the likelihood.
        The replay is in gaps from the data, so that explosive draws have no rounding error to amplify.
        """
        fit, columns, n = self.fit, sorted(set(shut)), self.data.shape[1]
        shocks = (fit.targets - fit.regressors @ coefficients) @ a0[:, columns].swapaxes(-1, -2)
        removed = shocks @ np.linalg.inv(a0)[..., columns].swapaxes(-1, -2)
        forcing = np.zeros((len(self.data) - self.lags, len(a0), 1, n))
        forcing[self.observed - self.lags, :, 0] = -removed.swapaxes(0, 1)
        if not self.feedback:
            gaps = self._simulate(coefficients, np.zeros(n * self.lags), forcing, None)
            return self.data[self.lags :] + gaps[:, :, 0].swapaxes(0, 1)
        identity, debt = self.feedback.identity, self.feedback.debt

        def debt_gap(step: int, owed: Array, now: Array, before: Array) -> Array:
            period = self.lags + step
            actual = debt[period - 1], self.data[period], self.data[period - 1]
            changed = [gap + value for gap, value in zip((owed, now, before), actual, strict=True)]
            return identity.step(*changed) - identity.step(*actual)

        gaps = self._simulate(coefficients, np.zeros(n * self.lags + 1), forcing, debt_gap)
        return np.column_stack([self.data, debt])[self.lags :] + gaps[:, :, 0].swapaxes(0, 1)

    def largest_roots(self, coefficients: Array, start: int | None = None) -> Array:
        """Each draw's largest root, with the identity linearised at the responses' starting point."""
        matrices = lag_matrices(coefficients, self.lags)
        if not self.feedback:
            return largest_root(matrices)
        firsts, n = self._first_periods(start), self.data.shape[1]
        now = np.minimum(firsts, len(self.data) - 1)
        on_debt, on_now, on_before = self.feedback.identity.slopes(
            self.feedback.debt[now - 1].mean(), self.data[now].mean(axis=0), self.data[now - 1].mean(axis=0)
        )
        joint = np.zeros((len(matrices), self.lags, n + 1, n + 1))
        joint[:, :, :n, :n] = matrices
        joint[:, 0, :n, n] = coefficients[:, n * self.lags]
        joint[:, :, n] = on_now @ joint[:, :, :n]
        joint[:, 0, n] += np.r_[on_before, on_debt]
        return largest_root(joint)

    def _first_periods(self, start: int | None) -> np.ndarray:
        return self.observed if start is None else np.array([start + 1])

    def _trends(self, periods: np.ndarray) -> Array:
        return (periods[..., None] / (len(self.data) - 1)) ** np.arange(self.trend + 1)

    def _simulate(self, coefficients: Array, initial: Array, forcing: Array, debt: _DebtRule | None) -> Array:
        """Paths shaped like `forcing`, (steps, draws, path, variable), from `initial` lags and debt."""
        n, width = self.data.shape[1], self.data.shape[1] * self.lags
        state = np.tile(initial, (*forcing.shape[1:3], 1))
        paths = np.empty((*forcing.shape[:3], n + len(initial) - width))
        with np.errstate(all="ignore"):  # an explosive draw may overflow; callers see to those
            for step, added in enumerate(forcing):
                now = paths[step, ..., :n] = state @ coefficients[:, : len(initial)] + added
                if debt:
                    paths[step, ..., n] = state[..., width] = debt(
                        step, state[..., width], now, state[..., :n]
                    )
                state[..., n:width] = state[..., : width - n]
                state[..., :n] = now
        return paths

"""A VAR in which last period's debt ratio enters every equation, and the budget identity moves debt.

The rows of B are the lags, then debt (if it feeds back), the trend terms and other exogenous terms.
Coefficients always have draws on their first axis. Where debt feeds back, it is the last variable returned.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import DebtIdentity
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.var import VarFit, fit_var, lag_matrices, lagged, largest_root, usable_rows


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

    def fit(self) -> VarFit:
        terms = self._terms()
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
        firsts = self._first_periods(start)
        trends = self._trends(firsts[:, None] + np.arange(steps)).mean(axis=0)
        terms = np.column_stack([trends, np.tile(self.exogenous[self.observed].mean(axis=0), (steps, 1))])
        drift = (terms @ coefficients[:, -terms.shape[1] :]).swapaxes(0, 1)
        forcing = np.repeat(drift[:, :, None], impact.shape[-1] + 1, axis=2)
        forcing[0, :, 1:] += impact.swapaxes(-1, -2)
        adjustments = np.full(steps, self._adjustments()[self.observed].mean())
        paths = self._simulate(coefficients, firsts, forcing, adjustments)
        with np.errstate(invalid="ignore"):
            return (paths[:, :, 1:] - paths[:, :, :1]).transpose(1, 0, 3, 2)

    def counterfactual(self, coefficients: Array, a0: Array, shut: Sequence[int]) -> Array:
        """(draws, periods - lags, variable): history replayed with the shocks in `shut` set to zero.

        Stock-flow adjustments stay as they were, and so do the shocks of periods outside the likelihood.
        """
        terms = self._terms()[self.lags :]
        drift = terms @ coefficients[:, -terms.shape[1] :]
        state = lagged(self.data, self.lags)
        if self.feedback:
            state = np.column_stack([state, self.feedback.debt[self.lags - 1 : -1]])
        residuals = self.data[self.lags :] - state @ coefficients[:, : state.shape[1]] - drift
        shocks = residuals @ a0.swapaxes(-1, -2)
        shocks[:, (self.observed - self.lags)[:, None], np.asarray(shut, dtype=int)] = 0.0
        forcing = (drift + shocks @ np.linalg.inv(a0).swapaxes(-1, -2)).swapaxes(0, 1)[:, :, None]
        paths = self._simulate(coefficients, np.array([self.lags]), forcing, self._adjustments()[self.lags :])
        return paths[:, :, 0].swapaxes(0, 1)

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

    def _terms(self) -> Array:
        return np.column_stack([self._trends(np.arange(len(self.data))), self.exogenous])

    def _adjustments(self) -> Array:
        if not self.feedback:
            return np.zeros(len(self.data))
        return self.feedback.identity.adjustments(self.data, self.feedback.debt)

    def _simulate(self, coefficients: Array, firsts: np.ndarray, forcing: Array, adjustments: Array) -> Array:
        """Paths as (steps, draws, path, variable), from the average history before the periods `firsts`."""
        n, width = self.data.shape[1], self.data.shape[1] * self.lags
        extra = int(self.feedback is not None)
        state = np.empty((*forcing.shape[1:3], width + extra))
        state[..., :width] = self.data[firsts[:, None] - np.arange(1, self.lags + 1)].mean(axis=0).ravel()
        if self.feedback:
            state[..., width] = self.feedback.debt[firsts - 1].mean()
        paths = np.empty((*forcing.shape[:3], n + extra))
        with np.errstate(all="ignore"):  # an explosive draw may overflow; callers count those
            for step, added in enumerate(forcing):
                now = paths[step, ..., :n] = state @ coefficients[:, : width + extra] + added
                if self.feedback:
                    debt = self.feedback.identity.step(state[..., width], now, state[..., :n])
                    paths[step, ..., n] = state[..., width] = debt + adjustments[step]
                state[..., n:width] = state[..., : width - n]
                state[..., :n] = now
        return paths

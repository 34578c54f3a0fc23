"""A VAR's data and terms, kept together so that it can be fitted again to simulated data."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.debt import Feedback
from fiscalflow.models.errors import ModelError
from fiscalflow.models.multipliers import Fiscal
from fiscalflow.models.var import (
    VarFit,
    lag_matrices,
    lagged,
    largest_root,
    least_squares,
    triangular,
    usable_rows,
)

if TYPE_CHECKING:
    import pandas as pd

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Terms:
    """The deterministic regressors: a constant and trend, then dummies, then seasonal dummies."""

    trend_degree: int = 0
    dummies: tuple[int, ...] = ()
    """The periods, by position, that each have a dummy."""
    seasons: Rows | None = None
    """Each period's season, if there are seasonal dummies."""

    def at(self, rows: Rows, periods: int) -> Array:
        """Their values in `rows`, which may lie beyond the data's `periods`. Time runs from 0 to 1."""
        trend = (rows[:, None] / max(periods - 1, 1)) ** np.arange(self.trend_degree + 1)
        terms = [trend, rows[:, None] == np.array(self.dummies, dtype=int)]
        if self.seasons is not None:
            names = np.unique(self.seasons)
            years_back = np.maximum((rows - periods) // len(names) + 1, 0)
            terms.append(self.seasons[rows - years_back * len(names), None] == names[1:])
        return np.hstack(terms)


@dataclass(frozen=True)
class Equilibrium:
    """The error-correction term of a VAR in differences. Its first lag is a regressor."""

    weights: Array
    """beta, (variables,): a change dy moves the term by beta' dy."""
    series: Array
    """Its value in each period."""

    def step(self, last: Array, now: Array, before: Array) -> Array:
        return last + now @ self.weights

    def slopes(self, last: float, now: Array, before: Array) -> tuple[float, Array, Array]:
        return 1.0, self.weights, 0 * self.weights


@dataclass(frozen=True)
class Differencing:
    """What leads back to the levels from a VAR in changes less their drift."""

    levels: Array
    """(periods, variables)."""
    drift: Array
    """(variables,): the drift in the last period."""


class Prior(Protocol):
    """A conjugate prior, such as `minnesota.MinnesotaPrior`."""

    def fit(self, design: "VarDesign") -> VarFit: ...


@dataclass(frozen=True)
class VarDesign:
    """The regressors are the lags, then last period's `carried` series if any, then the exogenous terms."""

    data: Array
    """y, (periods, variables)."""
    lags: int
    exogenous: Array
    """z, (periods, terms): the deterministic `terms`, then any given columns."""
    keep: NDArray[np.bool_] | None = None
    """A period that is False is used neither as an observation nor as a lag."""
    seasons: Rows | None = None
    """Each period's season, if the residuals come from a VAR whose slopes depend on it."""
    carried: Equilibrium | Feedback | None = None
    """A series that an identity carries from one period to the next: an error-correction term, or debt."""
    terms: Terms = field(default_factory=Terms)
    differencing: Differencing | None = None
    variables: tuple[str, ...] = ()
    """Their names, where the design came from a frame."""
    periods: "pd.PeriodIndex | None" = None
    fiscal: Fiscal | None = None
    """Which variables are output and the budget's, where the settings say so."""
    prior: Prior | None = None
    """With one, `fit` is the posterior and not least squares."""
    triangular_root: bool = True
    """Whether a seed draws the same posterior in any currency. A paper, whose currency is fixed, may keep the
    draws that its recorded figures come from."""

    @classmethod
    def of(cls, data: Array, lags: int, terms: Terms, given: Array | None = None, **rest: Any) -> "VarDesign":
        """The design with these deterministic terms, and `given` as further exogenous columns."""
        columns = [terms.at(np.arange(len(data)), len(data)), *([] if given is None else [given])]
        return cls(data, lags, np.column_stack(columns), terms=terms, **rest)

    @cached_property
    def rows(self) -> Rows:
        """The periods that are observations."""
        return observation_rows(np.ones(len(self.data), bool) if self.keep is None else self.keep, self.lags)

    @cached_property
    def runs(self) -> list[tuple[slice, slice]]:
        """Each run of consecutive observations: its periods, and its place among the observations."""
        edges = [0, *np.flatnonzero(np.diff(self.rows) > 1) + 1, len(self.rows)]
        return [(slice(self.rows[a], self.rows[b - 1] + 1), slice(a, b)) for a, b in pairwise(edges)]

    @property
    def given(self) -> Array:
        """The exogenous columns that are not deterministic."""
        return self.exogenous[:, self.terms.at(self.rows[:1], len(self.data)).shape[1] :]

    @cached_property
    def slopes(self) -> Array:
        """The regressors that are not exogenous, (observations, regressors)."""
        return self.state(self.rows)

    def state(self, rows: Rows) -> Array:
        """What each of `rows` inherits from the past: its lags, then the carried series."""
        columns = lagged(np.vstack([self.data, self.data[-1:]]), self.lags)[rows - self.lags]
        return columns if self.carried is None else np.column_stack([columns, self.carried.series[rows - 1]])

    @cached_property
    def adjustments(self) -> Array:
        """What moved the carried series in each observation, beside its identity."""
        assert self.carried is not None
        series, rows = self.carried.series, self.rows
        return series[rows] - self.carried.step(series[rows - 1], self.data[rows], self.data[rows - 1])

    @cached_property
    def fit(self) -> VarFit:
        """The VAR whose slopes are the same in every season."""
        if self.prior:
            return self.prior.fit(self)
        regressors = np.hstack([self.slopes, self.exogenous[self.rows]])
        fit = least_squares(self.data[self.rows], regressors, self.lags)
        return replace(fit, regressor_root=triangular(fit.regressor_root)) if self.triangular_root else fit

    @cached_property
    def residual_fit(self) -> VarFit:
        """The regression that gives the residuals: with slopes by season if there are `seasons`."""
        if self.seasons is None:
            return self.fit
        by_season = [self.slopes * member[:, None] for member in self.season_members]
        try:
            return least_squares(self.data[self.rows], np.hstack([*by_season, self.exogenous[self.rows]]))
        except ModelError as error:
            raise ModelError(f"{error} Or turn quarter dependence off, which needs fewer.") from None

    @cached_property
    def season_members(self) -> NDArray[np.bool_]:
        """(season, observation): whether the observation falls in the season."""
        assert self.seasons is not None
        return np.asarray(self.seasons[self.rows] == np.unique(self.seasons[self.rows])[:, None])

    @cached_property
    def largest_root(self) -> float:
        """Of the VAR without debt, and beside the unit roots that differencing imposes. Below 1 if stable."""
        if isinstance(self.carried, Feedback):
            return replace(self, carried=None).largest_root
        return float(largest_root(self.dynamics(self.fit.coefficients)))

    def carried_slopes(self, rows: Rows | None = None) -> tuple[float, Array, Array]:
        """The identity's derivatives in its own lag, y_t and y_{t-1}, at the mean of `rows`."""
        assert self.carried is not None
        now = np.minimum(self.rows if rows is None else rows, len(self.data) - 1)
        means = (self.data[at].mean(axis=0) for at in (now, now - 1))
        return self.carried.slopes(self.carried.series[now - 1].mean(), *means)

    def dynamics(self, coefficients: Array, rows: Rows | None = None) -> Array:
        """The lag matrices, with the carried series as one more variable, linearised at `rows`."""
        matrices = lag_matrices(coefficients, self.lags)
        if self.carried is None:
            return matrices
        on_last, on_now, on_before = self.carried_slopes(rows)
        joint = np.pad(matrices, [*[(0, 0)] * (matrices.ndim - 2), (0, 1), (0, 1)])
        joint[..., 0, :-1, -1] = coefficients[..., self.slopes.shape[1] - 1, :]
        joint[..., -1, :] = on_now @ joint[..., :-1, :]
        joint[..., 0, -1, :] += np.r_[on_before, on_last]
        return joint

    def level_matrices(self, coefficients: Array) -> Array:
        """The lag matrices of the VAR for the levels, (..., lag, equation, variable)."""
        matrices = lag_matrices(coefficients, self.lags)
        if self.differencing is None:
            return matrices
        variables = matrices.shape[-1]
        levels = np.zeros((*matrices.shape[:-3], self.lags + 1, variables, variables))
        levels[..., :-1, :, :] += matrices
        levels[..., 1:, :, :] -= matrices
        levels[..., 0, :, :] += np.eye(variables)
        if isinstance(self.carried, Equilibrium):
            levels[..., 0, :, :] += coefficients[..., self.lags * variables, :, None] * self.carried.weights
        return levels


def observation_rows(keep: NDArray[np.bool_], lags: int) -> Rows:
    """The periods that are kept and whose lags all are."""
    rows = lags + np.flatnonzero(usable_rows(keep, lags)) if len(keep) > lags else np.array([], np.intp)
    if not len(rows):
        raise ModelError(f"{keep.sum()} periods are too few for {lags} lags. Widen the sample.")
    return rows

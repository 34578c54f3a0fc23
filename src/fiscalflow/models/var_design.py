"""A VAR's data and terms, kept together so that it can be fitted again to simulated data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, lag_matrices, lagged, least_squares, usable_rows


@dataclass(frozen=True)
class Equilibrium:
    """The error-correction term of a VAR in differences. Its first lag is a regressor."""

    weights: Array
    """beta, (variables,): a change dy moves the term by beta' dy."""
    gap: Array
    """Its value in each period."""


@dataclass(frozen=True)
class VarDesign:
    """The regressors are the lags, then any error-correction term, then the exogenous terms."""

    data: Array
    """y, (periods, variables)."""
    lags: int
    exogenous: Array
    """z, (periods, terms), with any constant, trends and dummies."""
    keep: NDArray[np.bool_] | None = None
    """A period that is False is used neither as an observation nor as a lag."""
    seasons: NDArray[np.intp] | None = None
    """Each period's season, if the residuals come from a VAR whose slopes depend on it."""
    equilibrium: Equilibrium | None = None

    @cached_property
    def rows(self) -> NDArray[np.intp]:
        """The periods that are observations."""
        return observation_rows(np.ones(len(self.data), bool) if self.keep is None else self.keep, self.lags)

    @cached_property
    def slopes(self) -> Array:
        """The regressors that are not exogenous, (observations, regressors)."""
        columns = lagged(self.data, self.lags)[self.rows - self.lags]
        if self.equilibrium is None:
            return columns
        return np.column_stack([columns, self.equilibrium.gap[self.rows - 1]])

    @cached_property
    def fit(self) -> VarFit:
        """The VAR whose slopes are the same in every season."""
        regressors = np.hstack([self.slopes, self.exogenous[self.rows]])
        return least_squares(self.data[self.rows], regressors, self.lags)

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

    def dynamics(self, coefficients: Array) -> Array:
        """The lag matrices of the variables, with any error-correction term as one more."""
        matrices = lag_matrices(coefficients, self.lags)
        if self.equilibrium is None:
            return matrices
        wider = np.pad(matrices, [(0, 0), (0, 1), (0, 1)])
        wider[0, :-1, -1] = coefficients[self.slopes.shape[1] - 1]
        wider[:, -1] = self.equilibrium.weights @ wider[:, :-1]
        wider[0, -1, -1] += 1
        return wider


def observation_rows(keep: NDArray[np.bool_], lags: int) -> NDArray[np.intp]:
    """The periods that are kept and whose lags all are."""
    rows = lags + np.flatnonzero(usable_rows(keep, lags)) if len(keep) > lags else np.array([], np.intp)
    if not len(rows):
        raise ModelError(f"{keep.sum()} periods are too few for {lags} lags. Widen the sample.")
    return rows

"""The fitted model that every VAR method returns. Each analysis is written once, on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.multipliers import Fiscal, cumulated, defined, with_cost
from fiscalflow.models.responses import impulse_responses, variance_shares
from fiscalflow.models.var import VarFit, cholesky, least_squares
from fiscalflow.models.var_design import VarDesign

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False)
class Svar:
    """A VAR with draws of its parameters, each with the impact of some or all of the structural shocks.

    Methods that take `draws` compute one value for each, so that `draws.band` can give their band.
    """

    design: VarDesign
    draws: Draws
    steps: int = 21
    """The number of horizons, counting the impact."""
    level: float = 0.68
    identified: tuple[str, ...] = ()
    """The name of each column of the impact matrices. A shock with a variable's name is that variable's."""
    reported: tuple[int, ...] | None = None
    """The columns that results show; by default all."""
    impulses: Mapping[int, tuple[int, float]] = field(default_factory=dict)
    """Column -> a variable, and how far the shock moves it on impact. Other shocks are one s.d."""
    fiscal: Fiscal | None = None
    impulse_sizes: Mapping[int, float] = field(default_factory=dict)
    """Variable -> how far a shock that belongs to it moves it on impact, whatever `impulses` say."""
    changes: Mapping[int, float] = field(default_factory=dict)
    """Each variable that the user gave in differences -> what one unit of it adds to its level."""
    logged: tuple[int, ...] = ()
    """The variables whose logs the method took itself."""

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of {', '.join(self.variables)}: {self.design.lags} lags, "
            f"{len(self.design.rows)} observations, {len(self.draws)} draws>"
        )

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of all that responds."""
        return self.design.variables

    @property
    def shown(self) -> list[int]:
        return list(range(self.draws.impact.shape[-1]) if self.reported is None else self.reported)

    @property
    def shock_names(self) -> tuple[str, ...]:
        return tuple(self.identified[column] for column in self.shown)

    @property
    def periods(self) -> "pd.PeriodIndex":
        """Those of the observations: the rows of `residuals` and `shocks`."""
        assert self.design.periods is not None
        return self.design.periods[self.design.rows]

    @property
    def weights(self) -> Array:
        """(draw,), summing to one."""
        weights = np.ones(len(self.draws)) if self.draws.weights is None else self.draws.weights
        return weights / weights.sum()

    @property
    def residuals(self) -> Array:
        """u at least squares, (observation, variable)."""
        return self.design.residual_fit.residuals

    @cached_property
    def shocks(self) -> Array:
        """The structural shocks in standard deviations, (observation, shock). See `shock_band`."""
        return self.shock_band().estimate

    @property
    def largest_root(self) -> float:
        return self.design.largest_root

    def own_variable(self, column: int) -> int | None:
        """The variable that a shock belongs to: the one that sizes it, or else the one of its name."""
        if column in self.impulses:
            return self.impulses[column][0]
        name = self.identified[column] if self.identified else None
        return self.variables.index(name) if name in self.variables else None

    def gaps(self, draws: Draws, pushes: Array, steps: int) -> Array:
        """(draw, step, variable, path): how residuals, shaped likewise, move the variables from baseline."""
        matrices = self.design.level_matrices(draws.coefficients)
        return impulse_responses(matrices, pushes[:, 0], steps, pushes[:, 1:])

    def response_impact(self, draws: Draws) -> Array:
        """The impact of the shocks of unit variance that responses and scenarios follow."""
        return draws.impact

    def sizes(self, draws: Draws) -> Array:
        """(draw, column): each shock of the responses, in standard deviations."""
        impact = self.response_impact(draws)
        sizes = np.ones((len(impact), impact.shape[-1]))
        for column in range(impact.shape[-1]):
            if (own := self.own_variable(column)) is not None:
                size = self.impulse_sizes.get(own, self.impulses.get(column, (own, None))[1])
                sizes[:, column] = 1.0 if size is None else size / abs(impact[:, own, column])
        return sizes

    def paths(self, draws: Draws) -> Array:
        """The responses, (draw, step, variable, shock)."""
        impact = self.response_impact(draws) * self.sizes(draws)[:, None]
        return self.gaps(draws, impact[:, None][..., self.shown], self.steps)

    def responses(self) -> Band:
        """(step, variable, shock)."""
        return self.draws.band(self.paths, self.level)

    def shares_of_variance(self, draws: Draws) -> Array:
        some, every = draws.impact[..., self.shown], cholesky(draws.covariances)
        return variance_shares(*(self.gaps(draws, impact[:, None], self.steps) for impact in (some, every)))

    def variance_shares(self) -> Band:
        """(step, variable, shock): each shock's fraction of the forecast-error variance."""
        return self.draws.band(self.shares_of_variance, self.level, bounded=True, additive=True)

    def on_data(self, draws: Draws, rng: np.random.Generator | None = None) -> Draws:
        """The draws as they apply to the actual data, for shocks, history and forecasts.

        A bootstrap draw's constant and trend fit its own simulated path, which may have wandered far from
        the data. So they are fitted again, given its slopes, and with `rng` get their own sampling error.
        """
        if self.draws.estimate is None:
            return draws
        design, coefficients = self.design, draws.coefficients.copy()
        slopes, terms = design.slopes.shape[1], self._on_exogenous
        own = terms.coefficients[:, slopes:] - terms.coefficients[:, :slopes] @ coefficients[:, :slopes]
        if rng:
            own += terms.regressor_root @ rng.standard_normal(own.shape) @ cholesky(draws.covariances).mT
        coefficients[:, slopes:] = own
        return replace(draws, coefficients=coefficients)

    @cached_property
    def _on_exogenous(self) -> VarFit:
        design = self.design
        targets = np.hstack([design.slopes, design.data[design.rows]])
        return least_squares(targets, design.exogenous[design.rows])

    def shock_series(self, draws: Draws, columns: Sequence[int] | None = None) -> Array:
        """e = impact' Sigma^-1 u in each observation, (draw, observation, shock), by default those shown."""
        fit = self.design.fit
        residuals = self.residuals + fit.regressors @ (
            fit.coefficients - self.on_data(draws.unshifted).coefficients
        )
        return residuals @ np.linalg.solve(
            draws.covariances, draws.impact[..., self.shown if columns is None else list(columns)]
        )

    def shock_band(self) -> Band:
        """(observation, shock): at least squares, or the posterior mean."""
        return self.draws.band(self.shock_series, self.level, additive=True)

    def in_levels(self, gaps: Array) -> Array:
        """Gaps, (draw, step, variable, path), with those of variables in differences summed."""
        levels = gaps.copy()
        for variable, each in self.changes.items():
            levels[:, :, variable] = each * cumulated(gaps[:, :, variable])
        return levels

    def as_given(self, values: Array) -> Array:
        """Values of the variables, which lie along the last axis, in the units of the user's data."""
        levels = np.exp(np.minimum(values, 200))  # a draw that runs away stays finite
        return np.where(np.isin(np.arange(values.shape[-1]), self.logged), levels, values)

    @property
    def instruments(self) -> dict[int, int]:
        """The shown shocks that belong to a fiscal instrument: column -> variable."""
        budget = self.fiscal.deficit if self.fiscal else {}
        owners = {column: self.own_variable(column) for column in self.shown}
        return {column: own for column, own in owners.items() if own is not None and own in budget}

    @property
    def multiplied(self) -> list["Svar"]:
        """The model, and for each of its fiscal components a copy whose multipliers are that one's."""
        if self.fiscal is None:
            return []
        return [self, *(replace(self, fiscal=self.fiscal.of_component(at)) for at in self.fiscal.components)]

    def fiscal_paths(self, draws: Draws) -> tuple[Array, Array]:
        """The responses of output and of the instrument, as (draw, step, shock), in percent of GDP.

        Each shock is turned so that it raises its instrument on impact.
        """
        if self.fiscal is None or not self.instruments:
            raise ModelError("Multipliers need to know output and an instrument. Give the setting 'fiscal'.")
        columns, own = list(self.instruments), list(self.instruments.values())
        impact = self.response_impact(draws)
        turned = impact[..., columns] * np.sign(impact[:, None, own, columns])
        paths = self.in_levels(self.gaps(draws, turned[:, None], self.steps))
        paths = paths[:, :, : len(self.fiscal.percent)] * self.fiscal.percent[:, None]
        return paths[:, :, self.fiscal.output], paths[:, :, own, np.arange(len(own))]

    def multipliers(self, discount_rate: float = 0.0) -> Band:
        """(step, shock): output's summed response over the instrument's own. See `defined`.

        Args:
            discount_rate: Per period. Zero gives cumulative multipliers, more gives present values.
        """

        def sums(draws: Draws) -> Array:
            return with_cost(*(cumulated(paths, discount_rate) for paths in self.fiscal_paths(draws)))

        return defined(self.draws.band(sums, self.level, bounded=True))

    def impulse_multipliers(self) -> Band:
        """(step, shock): output in each step over the instrument's own move on impact."""
        return self.draws.band(self.impulse_ratios, self.level, bounded=True)

    def impulse_ratios(self, draws: Draws) -> Array:
        output, cost = self.fiscal_paths(draws)
        return output / cost[:, :1]

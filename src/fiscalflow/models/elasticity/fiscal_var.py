"""A VAR identified by known elasticities, and what can be read from it beside what any `Svar` gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.draws import Draws
from fiscalflow.models.elasticity import identification
from fiscalflow.models.elasticity.identification import Order
from fiscalflow.models.errors import ModelError
from fiscalflow.models.svar import Svar


@dataclass(frozen=True, kw_only=True, repr=False)
class FiscalVar(Svar):
    """Shocks are to the instruments. Responses are currency per unit of currency.

    Shock series, history and variance shares need orthogonal shocks, so they order the instruments as listed.
    """

    varying_elasticities: Array
    """(period, instrument): those that identify the shocks."""
    elasticities: Array
    """(instrument,): those of the responses."""
    shares: Array
    """Each variable's mean ratio to output, which turns logs into currency."""
    order: Order = "first"
    """Where each shocked instrument stands among the instruments, in responses and scenarios."""
    adjusted: bool = False
    """Whether multipliers take the instrument's automatic response to output out of their denominator."""

    @property
    def output(self) -> int:
        """Output's position, which is also the number of instruments."""
        return len(self.elasticities)

    @cached_property
    def residuals(self) -> Array:
        """The residuals that the estimated shocks cause under the constant elasticities."""
        varying = self.varying_elasticities[self.design.rows]
        return identification.at_constant_elasticities(super().residuals, varying, self.elasticities)

    @property
    def covariance(self) -> Array:
        return self.residuals.T @ self.residuals / self.design.residual_fit.degrees_of_freedom

    def with_draws(self, draws: Draws) -> "FiscalVar":
        """The model with these draws of the reduced form, identified by its elasticities."""
        if draws.estimate is not None:
            draws = replace(draws, estimate=replace(draws.estimate, covariances=self.covariance[None]))
        identified = draws.identify(lambda some: identification.ordered(some.covariances, self.elasticities))
        return replace(self, draws=identified)

    def with_sd_bands(self) -> "FiscalVar":
        """The model as `band="sd"` gives it from the same generator, with no further draws."""
        return replace(self, draws=replace(self.draws.first_round or self.draws, bands="sd"))

    def shifted(self, change: ArrayLike) -> "FiscalVar":
        """The same VAR and draws, with `change` added to each instrument's elasticity."""
        step = np.asarray(change, dtype=float)
        varying, constant = self.varying_elasticities + step, self.elasticities + step
        return replace(self, varying_elasticities=varying, elasticities=constant).with_draws(self.draws)

    def band(self, statistic: Callable[[Array, Array], Array]) -> Band:
        """The band of any function of B and Sigma, whose leading axes are draws."""
        return self.draws.band(lambda draws: statistic(draws.coefficients, draws.covariances), self.level)

    def own_variable(self, column: int) -> int:
        return column

    def response_impact(self, draws: Draws) -> Array:
        impact = identification.impact(draws.covariances, self.elasticities, self.order)
        return impact / np.sqrt((impact * np.linalg.solve(draws.covariances, impact)).sum(-2, keepdims=True))

    def paths(self, draws: Draws) -> Array:
        impact = identification.impact(draws.covariances, self.elasticities, self.order)
        return self.gaps(draws, impact[:, None], self.steps) * (
            self.shares[:, None] / self.shares[: self.output]
        )

    def responses(self, order: Order | None = None) -> Band:
        """(step, variable, shock), with each shocked instrument ordered first or last among them."""
        return Svar.responses(self if order is None else replace(self, order=order))

    def tax_effects(self, elasticities: Array) -> Band:
        """(step, elasticity): output's response to the first instrument's shock, had it each elasticity."""
        identity = np.eye(len(self.shares))[None, None]

        def effects(draws: Draws) -> Array:
            on_output = self.gaps(draws, identity, self.steps)[:, :, self.output]
            each = (np.r_[elasticity, self.elasticities[1:]] for elasticity in elasticities)
            impacts = [identification.impact(draws.covariances, both, self.order)[..., 0] for both in each]
            return on_output @ np.stack(impacts, axis=-1) / self.shares[0]

        return self.draws.band(effects, self.level)

    def output_effects(self) -> Band:
        """(c_1, c_2, ...): each instrument's effect on output within the period."""
        shares = self.shares[: self.output]
        return self.band(lambda _, sigma: identification.output_effects(sigma, self.elasticities) / shares)

    def cross_effects(self) -> Band:
        """(instrument, shock). For taxes then spending, [0, 1] is a_2 and [1, 0] is b_2."""
        ratios = self.shares[: self.output, None] / self.shares[: self.output]
        return self.band(lambda _, sigma: identification.cross_effects(sigma, self.elasticities) * ratios)

    def fiscal_paths(self, draws: Draws) -> tuple[Array, Array]:
        """Each shock raises its adjusted instrument, and is ordered first whatever `order` is."""
        paths, own = replace(self, order="first").paths(draws), np.arange(self.output)
        output = paths[:, :, self.output]
        return output, paths[:, :, own, own] - self.adjusted * self.elasticities * self.shares[own] * output

    def multipliers(self, discount_rate: float = 0.0, adjusted: bool = False) -> Band:
        return Svar.multipliers(replace(self, adjusted=adjusted), discount_rate)

    def episode(self, periods: Sequence[int], per: int | None = None) -> Band:
        """(step, variable, 1): the path that the dummies of consecutive periods cause, from the first on.

        It is in percent of output, or if `per` gives an instrument's position, per unit of currency
        of that instrument's largest estimated dummy. The sign of the episode is kept.
        """
        design, terms = self.design, self.design.terms
        absent = [period for period in periods if period not in terms.dummies]
        if absent:
            raise ModelError(
                f"Period {absent[0] + 1} has no dummy, or is not an observation. Move the event."
            )
        first = design.slopes.shape[1] + terms.trend_degree + 1
        rows = [first + terms.dummies.index(period) for period in periods]
        size = 0.01 if per is None else np.abs(design.fit.coefficients[rows, per]).max() * self.shares[per]

        def path(draws: Draws) -> Array:
            return (
                self.gaps(draws, draws.coefficients[:, rows, :, None], self.steps)
                * self.shares[:, None]
                / size
            )

        return self.draws.band(path, self.level)

"""An identified fiscal VAR, and what can be read from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.elasticity import identification
from fiscalflow.models.elasticity.identification import Order
from fiscalflow.models.elasticity.reduced_form import ReducedForm
from fiscalflow.models.errors import ModelError
from fiscalflow.models.replication import BandKind, Method, Replications, replicate, replication_band
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.var import largest_root

Statistic = Callable[[Array, Array], Array]
"""A function of B and Sigma, whose leading axes are draws."""


@dataclass(frozen=True)
class FiscalVar:
    """Shocks are to the instruments, in their order. Effects are currency per unit of currency."""

    form: ReducedForm
    varying_elasticities: Array
    """(period, instrument): those that identify the shocks."""
    elasticities: Array
    """(instrument,): those of the responses."""
    shares: Array
    """Each variable's mean ratio to output, which turns logs into currency."""
    steps: int
    level: float
    band_kind: BandKind
    replications: Replications | None = None

    @property
    def output(self) -> int:
        """Output's position, which is also the number of instruments."""
        return len(self.elasticities)

    @cached_property
    def residuals(self) -> Array:
        """The residuals that the estimated shocks cause under the constant elasticities."""
        design = self.form.design
        return identification.at_constant_elasticities(
            design.residual_fit.residuals, self.varying_elasticities[design.rows], self.elasticities
        )

    @property
    def covariance(self) -> Array:
        return self.residuals.T @ self.residuals / self.form.design.residual_fit.degrees_of_freedom

    @property
    def largest_root(self) -> float:
        """Of the VAR as estimated, beside the unit roots that differencing imposes. Below 1 if stable."""
        design = self.form.design
        return float(largest_root(design.dynamics(design.fit.coefficients)))

    def replicated(self, draws: int, rng: np.random.Generator, method: Method) -> "FiscalVar":
        """With replications of the model that the responses describe."""
        unbiased = self.band_kind == "bias_aware"
        replications = replicate(self.form.design, draws, rng, method, self.residuals, unbiased)
        return replace(self, replications=replications)

    def with_sd_bands(self) -> "FiscalVar":
        """The model as `band="sd"` gives it from the same generator, with no further draws."""
        assert self.replications is not None
        return replace(self, band_kind="sd", replications=self.replications.first_round or self.replications)

    def shifted(self, change: ArrayLike) -> "FiscalVar":
        """The same VAR and replications, with `change` added to each instrument's elasticity."""
        step = np.asarray(change, dtype=float)
        return replace(
            self, varying_elasticities=self.varying_elasticities + step, elasticities=self.elasticities + step
        )

    def band(self, statistic: Statistic, kind: BandKind | None = None) -> Band:
        """Any statistic at the estimate, with its band over the replications."""
        assert self.replications is not None
        estimate = statistic(self.form.design.fit.coefficients, self.covariance)
        draws = statistic(self.replications.coefficients, self.replications.covariances)
        truth = statistic(self.replications.source, self.replications.source_covariance)
        return replication_band(estimate, draws, self.level, kind or self.band_kind, truth)

    def paths(self, coefficients: Array, covariance: Array, order: Order = "first") -> Array:
        """The responses for any B and Sigma, (..., step, variable, shock)."""
        impact = identification.impact(covariance, self.elasticities, order)
        logs = impulse_responses(self.form.level_matrices(coefficients), impact, self.steps)
        return logs * (self.shares[:, None] / self.shares[: self.output])

    def responses(self, order: Order = "first") -> Band:
        """(step, variable, shock), with each shocked instrument ordered first or last among them."""
        return self.band(lambda coefficients, covariance: self.paths(coefficients, covariance, order))

    def output_effects(self) -> Band:
        """(c_1, c_2, ...): each instrument's effect on output within the period."""
        shares = self.shares[: self.output]
        return self.band(lambda _, sigma: identification.output_effects(sigma, self.elasticities) / shares)

    def cross_effects(self) -> Band:
        """(instrument, shock). For taxes then spending, [0, 1] is a_2 and [1, 0] is b_2."""
        ratios = self.shares[: self.output, None] / self.shares[: self.output]
        return self.band(lambda _, sigma: identification.cross_effects(sigma, self.elasticities) * ratios)

    def multipliers(self, discount_rate: float = 0.0, adjusted: bool = False) -> Band:
        """(step, shock): output's summed response over the instrument's own, with a percentile band.

        A ratio is NaN from the first step at which its denominator's band reaches zero.

        Args:
            discount_rate: Per period. Zero gives cumulative multipliers, more gives present values.
            adjusted: Take the instrument's automatic response to output out of the denominator.
        """
        own = np.arange(self.output)
        weights = (1 + discount_rate) ** -np.arange(self.steps, dtype=float)[:, None]
        automatic = self.elasticities * self.shares[own] * adjusted

        def sums(coefficients: Array, covariance: Array) -> Array:
            paths = self.paths(coefficients, covariance)
            output = paths[..., self.output, :]
            cost = np.cumsum((paths[..., own, own] - automatic * output) * weights, axis=-2)
            return np.stack([np.cumsum(output * weights, axis=-2) / cost, cost], axis=-1)

        both = self.band(sums, "percentile")
        ratio, cost = both[..., 0], both[..., 1]
        defined = np.logical_and.accumulate((cost.lower > 0) & (cost.estimate > 0), axis=0)
        return Band(*(np.where(defined, part, np.nan) for part in vars(ratio).values()))

    def episode(self, periods: Sequence[int], per: int | None = None) -> Band:
        """(step, variable, 1): the path that the dummies of consecutive periods cause, from the first on.

        It is in percent of output, or if `per` gives an instrument's position, per unit of currency
        of that instrument's largest estimated dummy. The sign of the episode is kept.
        """
        absent = [period for period in periods if period not in self.form.dummies]
        if absent:
            raise ModelError(
                f"Period {absent[0] + 1} has no dummy, or is not an observation. Move the event."
            )
        rows = [self.form.dummies.index(period) - len(self.form.dummies) for period in periods]
        size = 0.01
        if per is not None:
            size = np.abs(self.form.design.fit.coefficients[rows, per]).max() * self.shares[per]

        def path(coefficients: Array, _: Array) -> Array:
            pushes, matrices = coefficients[..., rows, :, None], self.form.level_matrices(coefficients)
            logs = impulse_responses(matrices, pushes[..., 0, :, :], self.steps, pushes[..., 1:, :, :])
            return logs * self.shares[:, None] / size

        return self.band(path)

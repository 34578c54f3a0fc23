"""Jorda's (2005) projections, and Ramey and Zubairy's (2018) one-step cumulative multipliers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.projections.covariance import Errors
from fiscalflow.models.projections.design import Block, Mask, ProjectionDesign, shifted
from fiscalflow.models.projections.strength import ReducedForm
from fiscalflow.models.two_stage import second_stage


@dataclass(frozen=True)
class Coefficient:
    """b(h), in one state or in the linear model."""

    estimate: float
    error: float
    bandwidth: int
    rows: Mask
    """(unit, period): the observations, of this state if there are two."""
    spare: int
    """Those observations less their coefficients."""
    reduced_form: ReducedForm
    influence: Array
    """(period,): each period's part in the estimate's sampling error, summed over units."""


@dataclass(frozen=True)
class Projection:
    """One horizon's regressions."""

    coefficients: tuple[Coefficient, ...]
    """The linear model's, or those of state 1 and state 0."""
    p_equal: float = np.nan
    """Wald's test that the two states have one coefficient."""
    p_equal_robust: float = np.nan
    """The Anderson-Rubin form of that test, which does not need strong instruments."""


def project(
    design: ProjectionDesign,
    outcome: Array,
    horizon: int,
    errors: Errors,
    cumulative: bool = False,
    discount: float = 1.0,
) -> list[Projection]:
    """The projections of y, (unit, period), for h from 0 to `horizon`, each on every row that it can use.

    With `cumulative`, y(t) + ... + y(t+h) is regressed on the same sum of x, so b(h) is the multiplier.
    Each period's term in those sums weighs `discount` times the one before.
    """
    # What the automatic bandwidth weighs the residuals by: the sum of the raw regressors but the constant.
    instruments, controls = (
        np.nan_to_num(part).sum(axis=-1) for part in (design.instruments, design.controls)
    )
    left, right, projections = outcome, design.impulse, []
    for h in range(horizon + 1):
        if h and cumulative:
            left = left + discount**h * shifted(outcome, -h)
            right = right + discount**h * shifted(design.impulse, -h)
        elif h:
            left = shifted(outcome, -h)
        rows = design.rows(left, right, h)
        try:
            if design.state is None:
                regression = _Regression([design.block(left, right, rows)], errors, h)
                projections.append(Projection((regression.coefficient(0, instruments + controls),)))
            else:
                states = [rows & (design.state == value) for value in (1, 0)]
                regression = _Regression([design.block(left, right, part) for part in states], errors, h)
                one_instrument = design.instruments.shape[-1] == 1
                projections.append(_by_state(regression, instruments, controls + states[0], one_instrument))
        except ModelError as error:
            where = f"At horizon {h}" + ", in one of the two states" * (design.state is not None)
            raise ModelError(f"{where}: {error}") from None
    return projections


class _Regression:
    """One horizon's blocks. They share no row and no coefficient, but their errors are correlated."""

    def __init__(self, blocks: Sequence[Block], errors: Errors, horizon: int) -> None:
        self.blocks, self.errors, self.horizon = blocks, errors, horizon
        rows, self.outcome = blocks[0].rows, blocks[0].outcome
        for block in blocks[1:]:
            rows, self.outcome = rows | block.rows, self.outcome + block.outcome
        self.observations, self.periods = int(rows.sum()), int(np.count_nonzero(rows.any(axis=0)))

    def solve(self, regressors: Array, basis: Array, summed: Array) -> tuple[Array, Array, int, Array]:
        """The coefficients, their variance, the bandwidth, and each row's part in their errors."""
        size = self.outcome.size
        fit = second_stage(self.outcome.ravel(), regressors.reshape(size, -1), basis.reshape(size, -1))
        residuals = fit.residuals.reshape(self.outcome.shape)
        width = self.errors.width(self.horizon, residuals * summed, self.periods)
        weights, residuals = basis @ (fit.explained @ fit.inverse), residuals[..., None]
        adjusted = sum(self.adjusted(block, residuals * block.rows[..., None]) for block in self.blocks)
        return fit.coefficients, self.errors.variance(weights * adjusted, width), width, weights * residuals

    def adjusted(self, block: Block, residuals: Array) -> Array:
        """A block's residuals for the errors. The leverage is that of its controls and its fitted impulse."""
        if not self.errors.adjusted:
            return residuals
        fitted = block.basis @ np.einsum("utk,ut->k", block.basis, block.impulse)
        regressors = np.dstack([block.controls, fitted / np.linalg.norm(fitted)])
        effects = block.time_leverage if self.errors.by_unit else block.unit_leverage
        return self.errors.left_out(residuals, regressors, effects)

    def coefficient(self, at: int, summed: Array) -> Coefficient:
        """From a regression on all rows, with this block's impulse and instruments alone."""
        block = self.blocks[at]
        estimate, variance, width, influence = self.solve(block.impulse, block.basis, summed)
        count = block.basis.shape[-1]
        basis, both = block.basis.reshape(-1, count), np.array([block.outcome.ravel(), block.impulse.ravel()])
        slopes = both @ basis
        residuals = both - slopes @ basis.T
        adjusted = self.adjusted(block, residuals.T.reshape(*block.rows.shape, 2))
        scores = (adjusted[..., None] * block.basis[..., None, :]).reshape(*block.rows.shape, -1)
        own = int(np.count_nonzero(block.rows))
        spare, own_spare = (
            self.observations - count - sum(other.absorbed for other in self.blocks),
            own - count - block.absorbed,
        )
        form = ReducedForm(
            outcome=slopes[0],
            impulse=slopes[1],
            variance=self.errors.variance(scores, width),
            noise=float(residuals[1] @ residuals[1]) / own_spare,
            correction=1.0 if self.errors.adjusted else self.observations / spare,
        )
        return Coefficient(
            float(estimate[0]),
            float(np.sqrt(variance[0, 0])),
            width,
            block.rows,
            own_spare,
            form,
            influence.sum(axis=(0, 2)),
        )


def _by_state(
    regression: _Regression, instruments: Array, controls: Array, one_instrument: bool
) -> Projection:
    blocks = regression.blocks
    coefficients = tuple(
        regression.coefficient(at, controls + instruments * block.rows) for at, block in enumerate(blocks)
    )
    # The bandwidth depends on how the instruments are written. Ramey and Zubairy write one as (state * z, z).
    summed = controls + instruments + instruments * blocks[0].rows * one_instrument
    impulses = np.stack([block.impulse for block in blocks], axis=-1)
    basis = np.concatenate([block.basis for block in blocks], axis=-1)
    estimates, variance, width, _ = regression.solve(impulses, basis, summed)
    contrast = np.array([1.0, -1.0])
    spread = contrast @ variance @ contrast
    if spread <= 1e-20 * (estimates @ estimates):  # the impulse's own response on impact, one in both states
        return Projection(coefficients)
    wald = (contrast @ estimates) ** 2 / spread
    robust = _overidentification(regression, impulses.sum(axis=-1), basis, width)
    return Projection(coefficients, float(chdtrc(1, wald)), float(chdtrc(basis.shape[-1] - 1, robust)))


def _overidentification(regression: _Regression, impulse: Array, basis: Array, width: int) -> float:
    """Hansen's J for one common coefficient, at its two-step GMM estimate and with the weight taken there."""
    outcome, slope = (np.einsum("utk,ut->k", basis, values) for values in (regression.outcome, impulse))

    def weighted(vector: Array, estimate: float) -> Array:
        scores = basis * (regression.outcome - estimate * impulse)[..., None]
        return np.asarray(np.linalg.lstsq(regression.errors.variance(scores, width), vector)[0])

    direction = weighted(slope, slope @ outcome / (slope @ slope))
    estimate = direction @ outcome / (direction @ slope)
    gap = outcome - estimate * slope
    return float(gap @ weighted(gap, estimate))

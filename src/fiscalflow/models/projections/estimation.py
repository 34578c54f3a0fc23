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


@dataclass(frozen=True)
class Joint:
    """One horizon's regression on one impulse or several."""

    impulses: tuple[Projection, ...]
    variance: Array
    """Of their coefficients: every impulse's in state 1, and then in state 0."""

    def p_equal(self, state: int = 0, signs: Sequence[float] | None = None) -> float:
        """Wald's test that in one state the impulses' coefficients, each times its sign, are equal."""
        count = len(self.impulses)
        own, signed = slice(state * count, (state + 1) * count), np.diag(signs or np.ones(count))
        estimates = np.array([impulse.coefficients[state].estimate for impulse in self.impulses])
        return _wald(signed[1:] - signed[0], estimates, self.variance[own, own])


def project(
    design: ProjectionDesign,
    outcome: Array,
    horizon: int,
    errors: Errors,
    cumulative: bool = False,
    discount: float = 1.0,
) -> list[Projection]:
    """`project_jointly` for one impulse."""
    steps = project_jointly(design, outcome, horizon, errors, cumulative, discount)
    return [step.impulses[0] for step in steps]


def project_jointly(
    design: ProjectionDesign,
    outcome: Array,
    horizon: int,
    errors: Errors,
    cumulative: bool = False,
    discount: float = 1.0,
    long_differences: bool = False,
) -> list[Joint]:
    """The projections of y, (unit, period), for h from 0 to `horizon`, each on every row that it can use.

    With `cumulative`, y(t) + ... + y(t+h) is regressed on the same sum of x, so b(h) is the multiplier.
    Each period's term in those sums weighs `discount` times the one before. With `long_differences`,
    y(t+h) - y(t-1) takes the place of y(t+h).
    """
    # What the automatic bandwidth weighs the residuals by: the sum of the raw regressors but the constant.
    instruments, controls = (
        np.nan_to_num(part).sum(axis=-1) for part in (design.instruments, design.controls)
    )
    before, impulses = shifted(outcome, 1) if long_differences else 0.0, np.atleast_3d(design.impulse)
    is_change = np.isin(np.arange(impulses.shape[-1]), design.changes)
    left, right, term, steps = outcome - before, impulses, impulses, []
    for h in range(horizon + 1):
        if h and cumulative:
            term = shifted(impulses, -h) + np.where(is_change, term, 0.0)
            left, right = left + discount**h * (shifted(outcome, -h) - before), right + discount**h * term
        elif h:
            left = shifted(outcome, -h) - before
        rows = design.rows(left, right, h)
        states = [rows] if design.state is None else [rows & (design.state == value) for value in (1, 0)]
        try:
            regression = _Regression([design.block(left, right, part) for part in states], errors, h)
            steps.append(_joint(regression, design, instruments, controls))
        except ModelError as error:
            where = "" if design.state is None else ", in one of the two states"
            raise ModelError(f"At horizon {h}{where}: {error}") from None
    return steps


class _Regression:
    """One horizon's blocks. They share no row and no coefficient, but their errors are correlated."""

    def __init__(self, blocks: Sequence[Block], errors: Errors, horizon: int) -> None:
        self.blocks, self.errors, self.horizon = blocks, errors, horizon
        rows, self.outcome = blocks[0].rows, blocks[0].outcome
        for block in blocks[1:]:
            rows, self.outcome = rows | block.rows, self.outcome + block.outcome
        self.observations, self.periods = int(rows.sum()), int(np.count_nonzero(rows.any(axis=0)))

    def solve(self, summed: Array) -> tuple[Array, Array, int, Array]:
        """Every block's coefficients, their variance, the bandwidth, and the instruments' basis."""
        impulses = np.dstack([block.impulses for block in self.blocks])
        basis, size = np.dstack([block.basis for block in self.blocks]), self.outcome.size
        fit = second_stage(self.outcome.ravel(), impulses.reshape(size, -1), basis.reshape(size, -1))
        residuals = fit.residuals.reshape(self.outcome.shape)
        width = self.errors.width(self.horizon, residuals * summed, self.periods)
        adjusted = sum(self._adjusted(block, (residuals * block.rows)[..., None]) for block in self.blocks)
        variance = self.errors.variance(basis @ (fit.explained @ fit.inverse) * adjusted, width)
        return fit.coefficients, variance, width, basis

    def _adjusted(self, block: Block, residuals: Array) -> Array:
        if not self.errors.adjusted:
            return residuals
        effects = block.time_leverage if self.errors.by_unit else block.unit_leverage
        return self.errors.left_out(residuals, block.regressors, effects)

    def coefficient(self, whole: Block, at: int, summed: Array) -> Coefficient:
        """One impulse's, from a regression on all rows with this block's impulses and instruments alone."""
        block = whole.alone(at)
        shape, count = block.rows.shape, block.basis.shape[-1]
        basis, both = block.basis.reshape(-1, count), np.array([block.outcome, block.impulses[..., 0]])
        slopes = both.reshape(2, -1) @ basis
        weights = slopes[1] / (slopes[1] @ slopes[1])
        estimate, weights = float(slopes[0] @ weights), (basis @ weights).reshape(shape)
        # Those of the two reduced forms, and of the second stage.
        residuals = np.concatenate(
            [both - (slopes @ basis.T).reshape(2, *shape), both[:1] - estimate * both[1]]
        )
        moments = (residuals[2] + (self.outcome - whole.outcome)) * summed
        width = self.errors.width(self.horizon, moments, self.periods)
        adjusted = self._adjusted(block, residuals.transpose(1, 2, 0))
        scores = [adjusted[..., :1] * block.basis, adjusted[..., 1:2] * block.basis]
        variance = self.errors.variance(np.dstack([*scores, adjusted[..., 2] * weights]), width)
        own_spare = int(np.count_nonzero(block.rows)) - count - block.absorbed
        spare = self.observations - whole.basis.shape[-1] - sum(other.absorbed for other in self.blocks)
        form = ReducedForm(
            outcome=slopes[0],
            impulse=slopes[1],
            variance=variance[:-1, :-1],
            noise=float(np.vdot(residuals[1], residuals[1])) / own_spare,
            correction=1.0 if self.errors.adjusted else self.observations / spare,
        )
        influence = (weights * residuals[2]).sum(axis=0)
        return Coefficient(estimate, variance[-1, -1] ** 0.5, width, block.rows, own_spare, form, influence)


def _joint(regression: _Regression, design: ProjectionDesign, instruments: Array, controls: Array) -> Joint:
    blocks, summed = regression.blocks, instruments + controls
    each = [summed]
    if len(blocks) == 2:
        controls = controls + blocks[0].rows
        each = [controls + instruments * block.rows for block in blocks]
        # The bandwidth depends on the instruments' form. Ramey and Zubairy write one as (state * z, z).
        summed = controls + instruments + instruments * blocks[0].rows * (design.instruments.shape[-1] == 1)
    fits = [
        regression.coefficient(block, at, own)
        for block, own in zip(blocks, each, strict=True)
        for at in range(block.impulses.shape[-1])
    ]
    if len(fits) == 1:
        return Joint((Projection((fits[0],)),), np.array([[fits[0].error ** 2]]))
    estimates, variance, width, basis = regression.solve(summed)
    if design.linear is design:
        return Joint(tuple(Projection((fit,)) for fit in fits), variance)
    count, identity = len(fits) // 2, np.eye(len(fits))
    equal = [_wald(identity[[at]] - identity[count + at], estimates, variance) for at in range(count)]
    robust = np.nan
    if count == 1 and np.isfinite(equal[0]):
        impulse = np.sum([block.impulses.sum(axis=-1) for block in blocks], axis=0)
        robust = float(chdtrc(basis.shape[-1] - 1, _overidentification(regression, impulse, basis, width)))
    return Joint(
        tuple(Projection(tuple(fits[at::count]), equal[at], robust) for at in range(count)), variance
    )


def _wald(contrasts: Array, estimates: Array, variance: Array) -> float:
    """NaN if the estimates are exact, as an impulse's own response on impact is."""
    gaps, spread = contrasts @ estimates, contrasts @ variance @ contrasts.T
    if np.linalg.eigvalsh(spread)[0] <= 1e-20 * (estimates @ estimates):
        return np.nan
    return float(chdtrc(len(gaps), gaps @ np.linalg.solve(spread, gaps)))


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

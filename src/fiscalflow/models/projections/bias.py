"""The small-sample bias of one series' projections: Herbst and Johannsen's (2024), and by a bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth

from fiscalflow.models.arrays import Array
from fiscalflow.models.projections.design import ProjectionDesign
from fiscalflow.models.projections.estimation import Coefficient
from fiscalflow.models.var import trend_terms

_REPLICATIONS = 100
_OBSERVATIONS_A_COEFFICIENT = 2
_MOST_GROWTH = 1e3
_RIDGE = 1e-12


def expected_share(design: ProjectionDesign, path: Sequence[Coefficient]) -> Array:
    """(step, step): the matrix that takes the true responses to the mean of their estimates, to first order.

    The residual at t holds the shock of t + j times b(h - j). Taking the controls out mixes those two
    periods, by the j-th diagonal of the controls' hat matrix.
    """
    periods = design.impulse.shape[1]
    controls = np.hstack([design.controls[0], trend_terms(periods, design.trend_degree)])
    matrix = np.eye(len(path))
    for step, fit in enumerate(path[1:], 1):
        used = np.where(fit.rows[0, :, None], controls, 0.0)
        lengths = np.linalg.norm(used, axis=0)
        basis = orth(used / np.where(lengths > 0, lengths, 1.0))
        for later in range(1, step + 1):
            matrix[step, step - later] = -np.vdot(basis[:-later], basis[later:]) / (fit.spare + 1)
    return matrix


@dataclass(frozen=True)
class Replicas:
    """Samples like the data, (draw, period, column)."""

    regressors: Array
    """The shock, which is what the instruments explain of the impulse, then the controls and the trend."""
    outcomes: Array
    """The impulse comes first."""

    def projections(self, path: Sequence[Coefficient], column: int, is_change: bool) -> tuple[Array, Array]:
        """One outcome's responses from all samples together, and (draw, step) from each, on `path`'s rows.

        The first stand for the truth: they have next to no bias, and share the simulation's noise.
        """
        outcome, truth, found = self.outcomes[..., 1 + column], [], []
        before = np.zeros(outcome.shape)
        if is_change:
            before, outcome = outcome.cumsum(axis=1) - outcome, outcome.cumsum(axis=1)
        for step, fit in enumerate(path):
            rows = np.flatnonzero(fit.rows[0])
            regressors = self.regressors[:, rows]
            both = np.dstack([self.outcomes[:, rows, 0], outcome[:, rows + step] - before[:, rows]])
            products, cross = regressors.mT @ regressors, regressors.mT @ both
            first_stage, reduced_form = _solved(products.sum(axis=0), cross.sum(axis=0))[0]
            truth.append(reduced_form / first_stage)
            # The ratio to first order only, since it may have no mean.
            found.append(truth[-1] + _solved(products, cross)[:, 0] @ [-truth[-1], 1] / first_stage)
        return np.array(truth), np.column_stack(found)


def replicas(design: ProjectionDesign, outcomes: Array, rng: np.random.Generator) -> Replicas | None:
    """For outcomes (period, outcome). None if the sample is too short for the model, or that explodes.

    The controls follow their own last values, as in a VAR's companion form, and the shock and the outcomes
    follow the controls. That VAR is taken less its own bias, or it would return to its trend too soon.
    """
    controls, count = design.controls[0], outcomes.shape[1] + 2
    trend = trend_terms(len(controls), design.trend_degree)
    following = np.vstack([controls[1:], np.nan * controls[:1]])
    targets = np.column_stack([design.impulse[0], outcomes, following])
    rows = design.rows(np.zeros(design.impulse.shape), targets[None], 0)[0]
    if rows.sum() < _OBSERVATIONS_A_COEFFICIENT * (controls.shape[1] + trend.shape[1]) + 2:
        return None
    past, targets, instruments = (
        part[rows] - trend[rows] @ _slopes(trend[rows], part[rows])
        for part in (controls, targets, design.instruments[0])
    )
    surprises = instruments - past @ _slopes(past, instruments)
    targets = np.column_stack([instruments @ _slopes(surprises, targets[:, :1]), targets])
    slopes = _slopes(past, targets)
    residuals = (targets - past @ slopes) * (1 - (len(slopes) + trend.shape[1]) / len(past)) ** -0.5

    def simulated(slopes: Array) -> tuple[Array, Array]:
        paths = residuals[rng.integers(len(residuals), size=(len(controls), _REPLICATIONS))]
        states = np.empty((len(controls) + 1, _REPLICATIONS, len(slopes)))
        states[0] = past[0]
        for period, now in enumerate(paths):
            now += states[period] @ slopes
            states[period + 1] = now[:, count:]
        terms = np.broadcast_to(trend, (_REPLICATIONS, *trend.shape))
        return np.dstack([states[:-1].swapaxes(0, 1), terms]), paths.swapaxes(0, 1)

    def explodes(slopes: Array) -> bool:
        root = np.abs(np.linalg.eigvals(slopes[:, count:])).max(initial=0)
        return bool(root > _MOST_GROWTH ** (1 / len(controls)))

    if explodes(slopes):
        return None
    regressors, paths = simulated(slopes)
    slopes = 2 * slopes - _slopes(regressors[:, rows], paths[:, rows]).mean(axis=0)[: len(slopes)]
    if explodes(slopes):
        return None
    regressors, paths = simulated(slopes)
    return Replicas(np.dstack([paths[..., :1], regressors]), paths[..., 1:count])


def _slopes(regressors: Array, targets: Array) -> Array:
    return _solved(regressors.mT @ regressors, regressors.mT @ targets)


def _solved(products: Array, cross: Array) -> Array:
    """Least squares on many samples at once. The ridge is for a dummy that is zero in some of them."""
    sizes = np.diagonal(products, axis1=-2, axis2=-1)
    ridge = np.eye(sizes.shape[-1]) * np.where(sizes > 0, _RIDGE * sizes, 1.0)[..., None]
    return np.asarray(np.linalg.solve(products + ridge, cross))

"""The small-sample bias of one series' projections: Herbst and Johannsen's (2024), and by a bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import orth

from fiscalflow.models.arrays import Array
from fiscalflow.models.projections.design import ProjectionDesign
from fiscalflow.models.projections.estimation import Coefficient
from fiscalflow.models.var import trend_terms

_REPLICATIONS = 100
_MAMMEN, _CHANCES = (1 + 5**0.5 * np.array([-1, 1])) / 2, (1 + 5**-0.5 * np.array([1, -1])) / 2
"""Mammen's (1993) weights. Random signs would leave a product of two residuals as it is."""
_LEAST_F = 4
_MOST_GROWTH = 1e3
_RIDGE = 1e-12
_ROUNDING = 1e-6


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
    _known: dict[bytes, Array] = field(default_factory=dict)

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
            both = np.array([self.outcomes[:, rows, 0], outcome[:, rows + step] - before[:, rows]])
            each, together = np.vecdot(self._weights(rows)[:, None], both)
            first_stage, reduced_form = together.sum(axis=1)
            truth.append(reduced_form / first_stage)
            # The ratio to first order only, since it may have no mean.
            found.append(truth[-1] + (each[1] - truth[-1] * each[0]) / first_stage)
        return np.array(truth), np.column_stack(found)

    def _weights(self, rows: np.ndarray) -> Array:
        """(2, draw, row): each row's part in the shock's coefficient, in its own sample and in them all."""
        if rows.tobytes() not in self._known:
            regressors = self.regressors[:, rows]
            products = regressors.mT @ regressors
            shock = np.eye(products.shape[-1], 1)
            weights = [regressors @ _solved(some, shock) for some in (products, products.sum(axis=0))]
            self._known[rows.tobytes()] = np.array(weights)[..., 0]
        return self._known[rows.tobytes()]


def replicas(design: ProjectionDesign, outcomes: Array, rng: np.random.Generator) -> Replicas | None:
    """For outcomes (period, outcome). None if the sample is short or explosive, or the instruments are weak.

    The controls follow their own last values, as in a VAR's companion form, and the shock and the outcomes
    follow the controls. That VAR is taken less its own bias, for as long as it stays stable (Kilian 1998).
    Each period keeps its residuals, times a random weight, so that rare events and calm states remain.
    """
    controls, count = design.controls[0], outcomes.shape[1] + 2
    (periods, width), trend = controls.shape, trend_terms(len(controls), design.trend_degree)
    following = np.vstack([controls[1:], np.nan * controls[:1]])
    targets = np.column_stack([design.impulse[0], outcomes, following])
    rows = design.rows(np.zeros(design.impulse.shape), targets[None], 0)[0]
    if (spare := rows.sum() - width - trend.shape[1]) < width + trend.shape[1] + 2:
        return None
    centre = controls[rows].mean(axis=0)
    past, targets = np.hstack([controls - centre, trend])[rows], targets[rows]
    targets -= np.r_[targets[:, : count - 1].mean(axis=0), centre]
    instruments = design.instruments[0, rows]
    surprises = instruments - past @ _slopes(past, instruments)
    targets = np.column_stack([instruments @ _slopes(surprises, targets[:, :1]), targets])
    slopes = _slopes(past, targets)
    residuals = (targets - past @ slopes) * (len(past) / spare) ** 0.5
    explained, unexplained = residuals[:, 0], residuals[:, 1] - residuals[:, 0]
    slopes = slopes[:width]

    def root(slopes: Array) -> float:
        return float(np.abs(np.linalg.eigvals(slopes[:, count:])).max(initial=1))

    weak = not spare * (explained @ explained) > _LEAST_F * (unexplained @ unexplained)
    if weak or (fitted_root := root(slopes)) > _MOST_GROWTH ** (1 / periods):
        return None

    def simulated(slopes: Array) -> tuple[Array, Array]:
        dates = rng.integers(len(residuals), size=(periods, _REPLICATIONS))
        dates[rows] = np.arange(len(residuals))[:, None]
        drive = trend @ _slopes(trend[rows], targets - past[:, :width] @ slopes)
        paths = drive[:, None] + residuals[dates] * rng.choice(_MAMMEN, (*dates.shape, 1), p=_CHANCES)
        states, first = np.zeros((periods + 1, _REPLICATIONS, width)), rows.argmax()
        states[first] = past[0, :width]
        for period in range(first, periods):
            paths[period] += states[period] @ slopes
            states[period + 1] = paths[period, :, count:]
        terms = np.broadcast_to(trend, (_REPLICATIONS, *trend.shape))
        return np.dstack([states[:-1].swapaxes(0, 1), terms]), paths.swapaxes(0, 1)

    regressors, paths = simulated(slopes)
    bias = _slopes(regressors[:, rows], paths[:, rows]).mean(axis=0)[:width] - slopes
    share = next(one for one in np.linspace(1, 0, 21) if root(slopes - one * bias) <= fitted_root + _ROUNDING)
    regressors, paths = simulated(slopes - share * bias)
    return Replicas(np.dstack([paths[..., :1], regressors]), paths[..., 1:count])


def _slopes(regressors: Array, targets: Array) -> Array:
    return _solved(regressors.mT @ regressors, regressors.mT @ targets)


def _solved(products: Array, cross: Array) -> Array:
    """Least squares on many samples at once. The ridge is for a dummy that is zero in some of them."""
    sizes = np.diagonal(products, axis1=-2, axis2=-1)
    ridge = np.eye(sizes.shape[-1]) * np.where(sizes > 0, _RIDGE * sizes, 1.0)[..., None]
    return np.asarray(np.linalg.solve(products + ridge, cross))

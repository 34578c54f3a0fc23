"""Falsifying a set of models from data before and after a change of policy (section 8)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.special import chdtrc

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.factorisations import Factorisations, factorise
from fiscalflow.models.counterfactual.mapping import Experiment, Status, evaluate, policy_counterfactual
from fiscalflow.models.counterfactual.system import Policy
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, lag_matrices

_STEP = 1e-4
"""Of the numerical derivatives, in standard errors."""
_MOST_CURVATURE = 0.5


@dataclass(frozen=True)
class WaldTest:
    numbers: np.ndarray
    """The factorisations of the earlier VAR that are stable and meet the restrictions."""
    statistics: Array
    """One for each."""
    curvatures: Array
    """How far each prediction bends away from its tangent one standard error out, in standard errors."""
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        """The set is rejected only if every factorisation is, so this is the largest p-value."""
        return float(chdtrc(self.degrees_of_freedom, self.statistics.min()))

    @property
    def reliable(self) -> bool:
        """False when the restrictions identify the structure so weakly that the p-value may be too small."""
        return bool(self.curvatures[self.statistics.argmin()] < _MOST_CURVATURE)


def wald_test(
    before: VarFit,
    after: VarFit,
    experiment: Experiment,
    pin: int | None = None,
    policy_errors: tuple[Policy, Policy] | None = None,
) -> WaldTest:
    """Compare the (rho_1, rho_2, V) that the restrictions predict with those estimated after the change.

    The variance is the delta method's, for independent samples with normal residuals.

    Args:
        before: A VAR(2) under `experiment.policy`.
        after: A VAR(2) in the same variables under `experiment.new_policy`.
        experiment: The policies, and the restrictions that define the set of models.
        pin: The number of the one factorisation to test.
        policy_errors: Standard errors of the two policies' coefficients, if they are estimated
            independently of each other and of the VARs.
    """
    size = before.targets.shape[1]
    if (before.lags, after.lags, after.targets.shape[1]) != (2, 2, size):
        raise ModelError("The Wald test needs two VARs with 2 lags in the same variables. Refit them.")
    point = policy_counterfactual(before.lag_matrices, before.covariance, experiment, pin)
    # Sampling error can make the true P look indeterminate, and leaving it out would reject a true set.
    tested = np.isfinite(point.counterfactual.impact).all(axis=(1, 2))
    tested &= ~np.isin(point.status, [Status.UNSTABLE, Status.REJECTED])
    if not np.any(tested) or Status.NOT_PINNED in point.status:
        raise ModelError(f"The restrictions predict no VAR to test. {point.verdict()}")
    found = point.factorisations[tested]
    results = [
        _compare(found[item : item + 1], before, after, experiment, policy_errors)
        for item in range(len(found))
    ]
    statistics, curvatures = np.array(results).T
    return WaldTest(found.number, statistics, curvatures, len(_variance(after)))


def _compare(
    own: Factorisations,
    before: VarFit,
    after: VarFit,
    experiment: Experiment,
    policy_errors: tuple[Policy, Policy] | None,
) -> tuple[float, float]:
    """One factorisation's statistic and curvature."""
    centre, observed = (_parameters(fit.lag_matrices, fit.covariance) for fit in (before, after))
    errors = np.linalg.cholesky(_variance(before)).T
    points = np.vstack([centre + step * errors for step in (_STEP, -_STEP, 1.0, -1.0)])
    ahead, behind, far_ahead, far_behind = np.split(_predict(own, points, experiment), 4)
    differences = [ahead - behind]
    for pair in _nudged(experiment, policy_errors, own.transition.shape[-1]):
        differences.append(np.subtract(*(_predict(own, centre[None], side) for side in pair)))
    slopes = np.vstack(differences) / (2 * _STEP)
    if not np.isfinite(slopes).all():
        raise ModelError("The earlier VAR has a repeated root, where the prediction has no derivative.")
    precision, predicted = np.linalg.inv(slopes.T @ slopes + _variance(after)), (ahead[0] + behind[0]) / 2
    gap, bend = predicted - observed, ((far_ahead + far_behind) / 2 - predicted)
    curvature = np.sqrt(np.sum(bend @ precision * bend))
    return float(gap @ precision @ gap), float(np.nan_to_num(curvature, nan=np.inf))


def _parameters(matrices: Array, covariance: Array) -> Array:
    """The stacked coefficients B row by row, then the lower triangle of V."""
    rows, columns = np.tril_indices(covariance.shape[-1])
    return np.concatenate(
        [
            matrices.mT.reshape(*covariance.shape[:-2], 2 * covariance.shape[-1] ** 2),
            covariance[..., rows, columns],
        ],
        -1,
    )


def _variance(fit: VarFit) -> Array:
    covariance = fit.covariance
    root, (i, j) = fit.regressor_root[: 2 * len(covariance)], np.tril_indices(len(covariance))
    wishart = (
        covariance[np.ix_(i, i)] * covariance[np.ix_(j, j)]
        + covariance[np.ix_(i, j)] * covariance[np.ix_(j, i)]
    )
    return np.asarray(block_diag(np.kron(root @ root.T, covariance), wishart / fit.degrees_of_freedom))


def _predict(own: Factorisations, parameters: Array, experiment: Experiment) -> Array:
    """The predicted parameters for each row of nearby ones, following `own`; NaN where there are none."""
    size = own.transition.shape[-1]
    matrices = lag_matrices(parameters[:, : 2 * size**2].reshape(-1, 2 * size, size), 2)
    covariances, (i, j) = np.zeros((len(parameters), size, size)), np.tril_indices(size)
    covariances[:, i, j] = covariances[:, j, i] = parameters[:, 2 * size**2 :]
    found = factorise(matrices)
    order = np.lexsort((np.abs(found.transition - own.transition).max(axis=(1, 2)), found.draw))
    draws, first = np.unique(found.draw[order], return_index=True)
    predicted = np.full(parameters.shape, np.nan)
    if len(draws) and (np.linalg.eigvalsh(covariances) > 0).all():
        result = evaluate(found[order[first]], matrices, covariances, experiment).counterfactual
        solved = np.isfinite(result.impact).all(axis=(1, 2))
        predicted[draws[solved]] = _parameters(result[solved].lag_matrices, result[solved].covariance)
    return predicted


def _nudged(
    experiment: Experiment, errors: tuple[Policy, Policy] | None, size: int
) -> list[tuple[Experiment, Experiment]]:
    """For each uncertain policy coefficient, the experiment with it a step higher and a step lower."""

    def moved(side: int, step: Array) -> Experiment:
        policies = [experiment.policy, experiment.new_policy]
        policies[side] = Policy(*np.hsplit(policies[side].stacked(size) + step, 3))
        return replace(experiment, policy=policies[0], new_policy=policies[1])

    pairs = []
    for side, error in enumerate(errors or ()):
        steps = np.diag(_STEP * error.stacked(size).ravel()).reshape(-1, size, 3 * size)
        pairs += [(moved(side, step), moved(side, -step)) for step in steps if step.any()]
    return pairs

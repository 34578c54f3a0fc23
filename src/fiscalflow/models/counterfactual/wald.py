"""Falsifying a set of models from data before and after a change of policy (section 8)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.special import chdtrc

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.distance import smallest_distance, var_matrices, var_parameters
from fiscalflow.models.counterfactual.factorisations import Factorisations, factorise
from fiscalflow.models.counterfactual.mapping import Experiment, Status, evaluate, policy_counterfactual
from fiscalflow.models.counterfactual.system import Policy
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit

_STEP = 1e-4
"""Of the numerical derivatives, in standard errors."""


@dataclass(frozen=True)
class WaldTest:
    numbers: np.ndarray
    """The factorisations of the earlier VAR that are stable and meet the restrictions."""
    statistics: Array
    """The paper's delta-method statistic, one for each."""
    distance: float
    """From the two estimates to the nearest pair of VARs in the set, in squared standard errors."""
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        """Of `distance`, which keeps about its size when the structure is weakly identified."""
        return float(chdtrc(self.degrees_of_freedom, self.distance))

    @property
    def delta_p_value(self) -> float:
        """The largest of the paper's p-values. It is far too small under weak identification."""
        return float(chdtrc(self.degrees_of_freedom, self.statistics.min()))


def wald_test(
    before: VarFit,
    after: VarFit,
    experiment: Experiment,
    pin: int | None = None,
    policy_errors: tuple[Policy, Policy] | None = None,
) -> WaldTest:
    """Compare the (rho_1, rho_2, V) that the restrictions predict with those estimated after the change.

    The variances are those of independent samples with normal residuals.

    Args:
        before: A VAR(2) under `experiment.policy`.
        after: A VAR(2) in the same variables under `experiment.new_policy`.
        experiment: The policies, and the restrictions that define the set of models.
        pin: The number of the one factorisation to test. The search for `distance` starts from it alone.
        policy_errors: Standard errors of the two policies' coefficients, if they are estimated
            independently of each other and of the VARs. They enter to first order.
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
    statistics = np.array([statistic for statistic, _ in results])
    later = results[statistics.argmin()][1]
    distance = smallest_distance((before, after), (_variance(before), later), experiment, pin)
    return WaldTest(found.number, statistics, distance, len(later))


def _compare(
    own: Factorisations,
    before: VarFit,
    after: VarFit,
    experiment: Experiment,
    policy_errors: tuple[Policy, Policy] | None,
) -> tuple[float, Array]:
    """One factorisation's statistic, and the part of its variance not owed to the earlier VAR."""
    centre, observed = (var_parameters(fit.lag_matrices, fit.covariance) for fit in (before, after))
    errors = _STEP * np.linalg.cholesky(_variance(before)).T
    ahead, behind = np.split(_predict(own, np.vstack([centre + errors, centre - errors]), experiment), 2)
    differences = [ahead - behind]
    for pair in _nudged(experiment, policy_errors, own.transition.shape[-1]):
        differences.append(np.subtract(*(_predict(own, centre[None], side) for side in pair)))
    slopes = np.vstack(differences) / (2 * _STEP)
    if not np.isfinite(slopes).all():
        raise ModelError("The earlier VAR has a repeated root, where the prediction has no derivative.")
    of_var, of_policy = np.split(slopes, [len(centre)])
    later, gap = _variance(after) + of_policy.T @ of_policy, (ahead[0] + behind[0]) / 2 - observed
    return float(gap @ np.linalg.solve(of_var.T @ of_var + later, gap)), later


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
    matrices, covariances = var_matrices(parameters, own.transition.shape[-1])
    found = factorise(matrices)
    order = np.lexsort((np.abs(found.transition - own.transition).max(axis=(1, 2)), found.draw))
    draws, first = np.unique(found.draw[order], return_index=True)
    predicted = np.full(parameters.shape, np.nan)
    if len(draws) and (np.linalg.eigvalsh(covariances) > 0).all():
        result = evaluate(found[order[first]], matrices, covariances, experiment).counterfactual
        solved = np.isfinite(result.impact).all(axis=(1, 2))
        predicted[draws[solved]] = var_parameters(result[solved].lag_matrices, result[solved].covariance)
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

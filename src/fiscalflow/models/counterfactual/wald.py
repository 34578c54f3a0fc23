"""Falsifying a set of models from data before and after a change of policy (section 8)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.special import chdtrc

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.factorisations import Factorisations, factorise
from fiscalflow.models.counterfactual.mapping import Experiment, evaluate, policy_counterfactual
from fiscalflow.models.counterfactual.system import Policy
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, lag_matrices

_STEP = 1e-4
"""Of the numerical derivatives, in standard errors."""


@dataclass(frozen=True)
class WaldTest:
    numbers: np.ndarray
    """The admissible factorisations of the earlier VAR."""
    statistics: Array
    """One for each."""
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        """The set is rejected only if every factorisation is, so this is the largest p-value."""
        return float(chdtrc(self.degrees_of_freedom, self.statistics.min()))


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
    if not point.admissible.any():
        raise ModelError(f"The restrictions predict no VAR to test. {point.verdict()}")
    found, centre = (
        point.factorisations[point.admissible],
        _parameters(before.lag_matrices, before.covariance),
    )
    steps = _STEP * np.linalg.cholesky(_variance(before)).T
    statistics = []
    for item in range(len(found)):
        own = found[item : item + 1]
        ahead, behind = np.split(_predict(own, np.vstack([centre + steps, centre - steps]), experiment), 2)
        differences = [*(ahead - behind)]
        for forward, backward in _nudged(experiment, policy_errors, size):
            differences += [*(_predict(own, centre[None], forward) - _predict(own, centre[None], backward))]
        slopes = np.array(differences) / (2 * _STEP)
        gap = _predict(own, centre[None], experiment)[0] - _parameters(after.lag_matrices, after.covariance)
        statistics.append(gap @ np.linalg.solve(slopes.T @ slopes + _variance(after), gap))
    return WaldTest(found.number, np.array(statistics), len(centre))


def _parameters(matrices: Array, covariance: Array) -> Array:
    """The stacked coefficients B row by row, then the lower triangle of V."""
    rows, columns = np.tril_indices(covariance.shape[-1])
    return np.concatenate(
        [matrices.mT.reshape(*covariance.shape[:-2], -1), covariance[..., rows, columns]], -1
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
    """The predicted parameters for each row of nearby ones, following the factorisation `own`."""
    size = own.transition.shape[-1]
    matrices = lag_matrices(parameters[:, : 2 * size**2].reshape(-1, 2 * size, size), 2)
    covariances, (i, j) = np.zeros((len(parameters), size, size)), np.tril_indices(size)
    covariances[:, i, j] = covariances[:, j, i] = parameters[:, 2 * size**2 :]
    found = factorise(matrices)
    order = np.lexsort((np.abs(found.transition - own.transition).max(axis=(1, 2)), found.draw))
    draws, first = np.unique(found.draw[order], return_index=True)
    if len(draws) < len(parameters):
        raise ModelError("The earlier VAR has a repeated root, where the prediction has no derivative.")
    result = evaluate(found[order[first]], matrices, covariances, experiment).counterfactual
    return _parameters(result.lag_matrices, result.covariance)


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

"""Histories and stationary moments of equilibria. The first axis of an equilibrium runs over items."""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.equilibrium import Equilibrium

_DOUBLINGS = 40


def recover_shocks(actual: Equilibrium, data: Array) -> Array:
    """u as (item, unit, period, shock), from data (unit, period, variable) that are zero beforehand."""
    processes = (data - _previous(data) @ _per_unit(actual.transition)) @ _per_unit(
        np.linalg.inv(actual.impact)
    )
    return processes - _previous(processes) @ _per_unit(actual.persistence)


def history(actual: Equilibrium, reformed: Equilibrium, shocks: Array, reform: int) -> Array:
    """x as (item, unit, period, variable), when `reformed` takes over unexpectedly in period `reform`.

    The exogenous processes run on through the reform. A VAR(2) fed the old lags would misread them.
    """
    paths, state, processes = (
        np.zeros(shocks.shape),
        np.zeros_like(shocks[:, :, 0]),
        np.zeros_like(shocks[:, :, 0]),
    )
    for period in range(shocks.shape[2]):
        regime = actual if period < reform else reformed
        processes = processes @ actual.persistence.mT + shocks[:, :, period]
        paths[:, :, period] = state = state @ regime.transition.mT + processes @ regime.impact.mT
    return paths


def stationary_moments(
    stable: Equilibrium, variances: Array, third_moments: Array
) -> tuple[Array, Array, Array]:
    """Each variable's standard deviation, skewness and long-run standard deviation, as (item, variable).

    These are the limits of a simulation with independent draws of u, found by doubling.

    Args:
        stable: Equilibria whose P and N are both stable.
        variances: Of the shocks, (shock,): 1, or 0 for one that is shut off.
        third_moments: E[u u u] before any is shut off, (item, shock, shock, shock).
    """
    matrix, impact = stable.state_form()
    impact, size = impact * np.sqrt(variances), stable.transition.shape[-1]
    long_run = np.linalg.norm(np.linalg.solve(np.eye(matrix.shape[-1]) - matrix, impact), axis=-1)
    second, third = impact @ impact.mT, _transform(third_moments, impact)
    for _ in range(_DOUBLINGS):
        second, third = second + matrix @ second @ matrix.mT, third + _transform(third, matrix)
        matrix = matrix @ matrix
        if np.abs(matrix).max(initial=0.0) < 1e-12:
            break
    deviation = np.sqrt(np.einsum("nii->ni", second))[:, :size]
    return deviation, np.einsum("niii->ni", third)[:, :size] / deviation**3, long_run[:, :size]


def _transform(tensor: Array, matrix: Array) -> Array:
    for _ in range(3):
        tensor = np.moveaxis(tensor @ _per_unit(matrix), -1, 1)
    return tensor


def _per_unit(matrices: np.ndarray) -> Array:
    return matrices.mT[:, None]


def _previous(paths: Array) -> Array:
    return np.concatenate([np.zeros_like(paths[..., :1, :]), paths[..., :-1, :]], axis=-2)

"""Linear restrictions within the rows of A0, in the system A0 y_t = ... + e_t.

A pattern is a square array with one row per equation. `FREE` (NaN) marks a free coefficient; a number fixes
the coefficient at that multiple of the row's own, diagonal one, so 0 excludes the variable. The diagonal
is always free.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError

FREE = np.nan


def recursive_pattern(variables: int) -> Array:
    """Each equation is free on the variables before it."""
    return np.where(np.tri(variables, dtype=bool), FREE, 0.0)


def policy_pattern(
    variables: int, elasticities: Mapping[int, Mapping[int, float]], fast: Sequence[int] = ()
) -> Array:
    """An exactly identified system of policy rules, slow variables and fast ones.

    Args:
        variables: n.
        elasticities: For each policy variable, its known response within the period to slow variables.
            A policy equation is free on the policy variables listed before it.
        fast: Variables, such as asset prices, that react to all others at once and move none of them.
            They are recursive among themselves. The rest are slow: recursive, and free on policy.
    """
    policy = list(elasticities)
    slow = [column for column in range(variables) if column not in (*policy, *fast)]
    order = [*policy, *slow, *fast]
    if sorted(order) != list(range(variables)):
        raise ModelError("Each variable can be a policy variable or a fast one, once. Check the lists.")
    pattern = np.empty((variables, variables))
    pattern[np.ix_(order, order)] = recursive_pattern(variables)
    for row, known in elasticities.items():
        if not set(known) <= set(slow):
            raise ModelError("An elasticity must be to a variable that is neither policy nor fast. Drop it.")
        pattern[row, list(known)] = [0.0 - value for value in known.values()]
    return pattern


def free_elements(pattern: Array) -> np.ndarray:
    """True where A0 has a free coefficient."""
    return np.asarray(np.isnan(pattern) | np.eye(len(pattern), dtype=bool))


def row_bases(pattern: Array) -> list[Array]:
    """For each row, U_i such that the row is U_i times its free coefficients."""
    bases = []
    for row, free in enumerate(free_elements(pattern)):
        basis = np.eye(len(pattern))
        basis[~free, row] = pattern[row, ~free]
        bases.append(basis[:, free])
    return bases


def check_pattern(pattern: Array, variables: int) -> None:
    """Refuse a pattern of the wrong shape, or with more free coefficients than a covariance can tell."""
    if pattern.shape != (variables, variables) or np.isinf(pattern).any():
        raise ModelError(
            f"The restrictions must be a {variables} by {variables} table of finite or free entries, "
            "with one row for each equation."
        )
    free, moments = int(free_elements(pattern).sum()), variables * (variables + 1) // 2
    if free > moments:
        raise ModelError(
            f"The model is not identified: it has {free} free coefficients, and the residuals' covariance "
            f"has only {moments} distinct elements. Restrict {free - moments} more."
        )

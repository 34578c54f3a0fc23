"""Rational-expectations models with a known solution."""

import numpy as np

from fiscalflow.models.counterfactual.restrictions import Restriction
from fiscalflow.models.counterfactual.system import Policy, Structure, Verdict, solve

BLOCKS = ("forward", "current", "lagged")


def with_radius(rng, size, radius):
    matrix = rng.standard_normal((size, size))
    return matrix * radius / np.abs(np.linalg.eigvals(matrix)).max()


def random_model(rng, size):
    """A structure that is determinate under the policy, and its P. M is upper triangular."""
    transition, ahead, persistence = (with_radius(rng, size, rng.uniform(0.4, 0.85)) for _ in range(3))
    present = np.eye(size) + with_radius(rng, size, 0.5)
    policy = rng.normal(0, 0.3, (3, size, size))
    policy[:, :-1] = 0
    forward = present @ ahead
    total = np.array([forward, present - forward @ transition, -present @ transition])
    structure = Structure(
        **dict(zip(BLOCKS, total - policy, strict=True)),
        shocks=np.eye(size) + np.triu(rng.normal(0, 0.3, (size, size))),
        persistence=persistence,
        shock_scale=np.diag(rng.uniform(0.5, 2, size)),
    )
    return structure, Policy(*policy), transition


def another_policy(rng, structure, policy):
    """One that changes the last equation and keeps the model determinate."""
    size = len(structure.current)
    while True:
        matrix = policy.stacked(size)
        matrix[-1] += rng.normal(0, 0.15, 3 * size)
        changed = Policy(*np.hsplit(matrix, 3))
        if solve(structure, changed).verdict == Verdict.UNIQUE:
            return changed


def true_restrictions(rng, structure, counts):
    """So many random linear restrictions on each equation, all true of the structure."""
    size, found = len(counts), []
    keys = [(block, column) for block in BLOCKS for column in range(size)]
    for equation, count in enumerate(counts):
        row = np.concatenate([getattr(structure, block)[equation] for block in BLOCKS])
        for weights in rng.standard_normal((count, 3 * size)):
            found.append(Restriction(equation, dict(zip(keys, weights, strict=True)), weights @ row))
    return found


def random_union(rng, policy):
    """A structure under the paper's Assumption 5 that is determinate with and without the policy."""
    while True:
        forward, current, lagged, expected, shocks, persistence = rng.normal(0, 0.5, (6, 3, 3))
        forward[2] = forward[:, 2] = current[:2, 2] = lagged[2] = lagged[:, 2] = lagged[0, 1] = 0
        current[2, 2], lagged[2, 2] = -2.25, rng.uniform(2.5, 3.5)
        expected[2] = expected[1, 0] = shocks[:, 0] = shocks[2, 1] = persistence[1:, 0] = 0
        expected[0, 0] = expected[1, 1] = 1
        persistence *= 0.8 / np.abs(np.linalg.eigvals(persistence)).max()
        structure = Structure(
            forward=forward,
            current=current,
            lagged=lagged,
            expected_shocks=expected,
            shocks=shocks,
            persistence=persistence,
        )
        solutions = [solve(structure, regime) for regime in (policy, Policy())]
        if all(s.verdict == Verdict.UNIQUE and np.linalg.cond(s.equilibrium.impact) < 100 for s in solutions):
            return structure


def assert_same_var(found, expected, tolerance=1e-8):
    np.testing.assert_allclose(found.lag_matrices, expected.lag_matrices, rtol=tolerance, atol=tolerance)
    np.testing.assert_allclose(found.covariance, expected.covariance, rtol=tolerance, atol=tolerance)


def assert_same_shocks(found, expected):
    """Up to each shock's sign."""
    signs = np.sign((found.impact * expected.impact).sum(axis=0))
    np.testing.assert_allclose(found.impact * signs, expected.impact, rtol=1e-8, atol=1e-8)

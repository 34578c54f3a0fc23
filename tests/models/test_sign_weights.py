"""The weights for exact zeros, against a numerical volume element and under changes of units."""

import numpy as np
import pytest
from scipy.linalg import expm, null_space

from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.signs.restrictions import Restriction, arrange
from fiscalflow.models.signs.sampler import sample_signs
from fiscalflow.models.var import fit_var, lag_matrices

SIZE, LAGS = 4, 2
ZEROS = {
    "one shock": [[((1, 0, 0, 0), 0), ((0, 1, 0, 0), 1)], []],
    "several shocks": [[((1, -2, 0, 0), 0), ((0, 0, 1, 0), 0)], [((0, 1, 0, 0), 0)], []],
    "later horizons": [[((1, 0, 0, 0), 3), ((0, 1, 1, 0), 1)], [((0, 0, 1, 0), 2)]],
}


def jacobian(function, point, step=1e-6):
    moves = step * np.eye(len(point))
    return np.array([(function(point + move) - function(point - move)) / (2 * step) for move in moves]).T


def numerical_weight(paths, columns, zeros):
    """One over the volume element of the map from the zeros' surface to the spheres that are sampled.

    `zeros` lists each column's (combination, horizon) pairs, in the sampler's order of columns.
    """
    fillers = np.random.default_rng(9).standard_normal((SIZE, SIZE, SIZE))
    padded = zeros + [[]] * (SIZE - len(zeros))
    loadings = [np.reshape([np.dot(c, paths[h]) for c, h in own], (-1, SIZE)) for own in padded]
    start = np.hstack([columns, null_space(columns.T)])

    def rotation(angles):
        upper = np.zeros((SIZE, SIZE))
        upper[np.triu_indices(SIZE, 1)] = angles
        return start @ expm(upper - upper.T)

    def constraints(angles):
        return np.concatenate([rows @ q for rows, q in zip(loadings, rotation(angles).T, strict=True)])

    def to_spheres(angles):
        q, parts = rotation(angles), []
        for j, rows in enumerate(loadings):
            fixed = np.vstack([q[:, :j].T, rows])
            basis, triangle = np.linalg.qr(np.vstack([fixed, fillers[j, len(fixed) :]]).T)
            parts.append((basis * np.sign(np.diag(triangle)))[:, len(fixed) :].T @ q[:, j])
        return np.concatenate(parts)

    origin = np.zeros(SIZE * (SIZE - 1) // 2)
    assert abs(constraints(origin)).max() < 1e-9
    along = jacobian(to_spheres, origin) @ null_space(jacobian(constraints, origin))
    return np.linalg.det(along.T @ along) ** -0.5


def sample(zeros, draws, units=(1.0,) * SIZE):
    rng = np.random.default_rng(3)
    data = rng.standard_normal((30, SIZE)) @ (np.eye(SIZE) + 0.4 * rng.random((SIZE, SIZE)))
    restrictions = [Restriction(str(j), 3, 1) for j in range(len(zeros))]
    for j, own in enumerate(zeros):
        restrictions += [Restriction(str(j), np.divide(c, units), 0, (h,)) for c, h in own]
    assert arrange(restrictions, SIZE).shocks == tuple(str(j) for j in range(len(zeros)))
    return sample_signs(fit_var(data * units, LAGS), restrictions, rng, draws=draws)


@pytest.mark.parametrize("case", ZEROS)
def test_weights_equal_the_numerical_volume_element(case):
    result = sample(ZEROS[case], 12)
    paths = impulse_responses(lag_matrices(result.coefficients, LAGS), result.roots, 4)
    columns = np.linalg.solve(result.roots, result.responses[:, 0])
    expected = np.array([numerical_weight(*draw, ZEROS[case]) for draw in zip(paths, columns, strict=True)])
    assert (expected.max() > 1.02 * expected.min()) == (case != "one shock")
    assert np.allclose(result.weights, expected / expected.sum(), rtol=1e-5)


@pytest.mark.parametrize("case", ZEROS)
def test_rescaling_a_variable_rescales_its_own_responses_and_nothing_else(case):
    units = np.array([1.0, 1000.0, 0.01, 30.0])
    plain, rescaled = sample(ZEROS[case], 300), sample(ZEROS[case], 300, units)
    assert np.allclose(plain.weights, rescaled.weights)
    assert np.allclose(plain.band().estimate, rescaled.band().estimate / units[:, None])


def test_weights_remove_the_effect_of_which_shock_is_drawn_first():
    """Reversing the variables reverses the sampler's order of two shocks, and must leave the posterior."""
    data = np.random.default_rng(4).standard_normal((40, 3)) @ np.array(
        [[1, 0.9, 0], [0, 0.3, 0.1], [0, 0, 1]]
    )
    means = []
    for order in ([0, 1, 2], [2, 1, 0]):
        x, y, z = (order.index(k) for k in range(3))
        rules = [
            Restriction("a", x, 0),
            Restriction("a", y, 1),
            Restriction("b", z, 0),
            Restriction("b", y, 1),
        ]
        result = sample_signs(
            fit_var(data[:, order], 1), rules, np.random.default_rng(0), draws=60_000, steps=1
        )
        impact = result.responses[:, 0, y]
        means.append((result.weights @ impact, impact.mean(axis=0)))
    (weighted, plain), (weighted_reversed, plain_reversed) = means
    assert abs(plain - plain_reversed).max() > 0.04
    assert np.allclose(weighted, weighted_reversed, atol=0.01)

"""The closed-form weights against Algorithm 3 of Arias, Rubio-Ramirez and Waggoner, done numerically."""

import numpy as np
import pytest
from scipy.linalg import null_space

from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.models.signs.sampler import sample_signs
from fiscalflow.models.var import fit_var

SIZE, LAGS = 4, 2


def jacobian(function, point, step=1e-6):
    moves = step * np.eye(len(point))
    return np.array([(function(point + move) - function(point - move)) / (2 * step) for move in moves]).T


def numerical_weight(a0, a_plus, zeros):
    """|det A0|^-(2n + m + 1) over the volume element of (A0, A+) -> (B, Sigma, w) on the zeros' surface.

    `zeros` lists each column's (combination, horizon) pairs, in any order of columns that is feasible.
    """
    fillers = np.random.default_rng(9).standard_normal((SIZE, SIZE, SIZE))

    def unpack(point):
        a0, a_plus = point[: SIZE**2].reshape(SIZE, SIZE), point[SIZE**2 :].reshape(-1, SIZE)
        b, sigma = a_plus @ np.linalg.inv(a0), np.linalg.inv(a0 @ a0.T)
        root = np.linalg.cholesky(sigma)
        paths = [root]
        for h in range(1, 4):
            paths.append(sum(b[k * SIZE : (k + 1) * SIZE].T @ paths[h - 1 - k] for k in range(min(h, LAGS))))
        loadings = [np.reshape([np.dot(c, paths[h]) for c, h in own], (-1, SIZE)) for own in zeros]
        return b, sigma, root.T @ a0, loadings

    def constraints(point):
        _, _, q, loadings = unpack(point)
        return np.concatenate([rows @ q[:, j] for j, rows in enumerate(loadings)])

    def to_spheres(point):
        b, sigma, q, loadings = unpack(point)
        parts = [b.ravel(), sigma.ravel()]
        for j, rows in enumerate(loadings):
            fixed = np.vstack([q[:, :j].T, rows])
            basis, triangle = np.linalg.qr(np.vstack([fixed, fillers[j, len(fixed) :]]).T)
            parts.append((basis * np.sign(np.diag(triangle)))[:, len(fixed) :].T @ q[:, j])
        return np.concatenate(parts)

    point = np.r_[a0.ravel(), a_plus.ravel()]
    assert abs(constraints(point)).max() < 1e-9
    along = jacobian(to_spheres, point) @ null_space(jacobian(constraints, point))
    log_volume = np.linalg.slogdet(along.T @ along)[1] / 2
    return np.exp(-(2 * SIZE + len(a_plus) + 1) * np.linalg.slogdet(a0)[1] - log_volume)


def structural_parameters(result, draw):
    columns = np.linalg.solve(result.roots[draw], result.responses[draw, 0])
    a0 = np.linalg.inv(result.roots[draw] @ np.hstack([columns, null_space(columns.T)])).T
    return a0, result.coefficients[draw] @ a0


@pytest.mark.parametrize(
    "zeros",
    [
        [[((1, 0, 0, 0), 0)]],
        [[((1, -2, 0, 0), 0), ((0, 0, 1, 0), 0)], [((0, 1, 0, 0), 0)], []],
        [[((1, 0, 0, 0), 3), ((0, 1, 1, 0), 1)], [((0, 0, 1, 0), 2)]],
    ],
    ids=["one", "several shocks", "later horizons"],
)
def test_weights_equal_the_numerical_volume_element(zeros):
    rng = np.random.default_rng(3)
    fit = fit_var(rng.standard_normal((30, SIZE)) @ (np.eye(SIZE) + 0.4 * rng.random((SIZE, SIZE))), LAGS)
    restrictions = [Restriction(str(j), 3, 1) for j in range(len(zeros))]
    restrictions += [Restriction(str(j), c, 0, (h,)) for j, own in enumerate(zeros) for c, h in own]
    result = sample_signs(fit, restrictions, rng, draws=6)
    padded = zeros + [[]] * (SIZE - len(zeros))
    expected = np.array([numerical_weight(*structural_parameters(result, k), padded) for k in range(6)])
    assert expected.max() > 1.2 * expected.min()
    assert np.allclose(result.weights, expected / expected.sum(), rtol=1e-5)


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

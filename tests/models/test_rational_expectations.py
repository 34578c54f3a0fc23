import numpy as np
import pytest
from linear_models import random_model
from scipy import linalg, stats

from fiscalflow.models.counterfactual.factorisations import factorise
from fiscalflow.models.counterfactual.moments import history, recover_shocks, stationary_moments
from fiscalflow.models.counterfactual.system import Policy, Structure, Verdict, solve
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses


def scalar(forward, current, lagged):
    return Structure(forward=forward, current=current, lagged=lagged, shocks=1, persistence=0.5)


def test_a_forward_looking_equation_has_its_closed_form():
    assert solve(scalar(0.9, -1, 0)).equilibrium.impact[0, 0] == pytest.approx(1 / (1 - 0.9 * 0.5))


@pytest.mark.parametrize(
    ("coefficients", "verdict"),
    [
        ((2, -1, 0), Verdict.MANY),
        ((0, -1, 1.5), Verdict.NONE),
        ((0, -1, 1), Verdict.NONE),
        ((0, 0, 0), Verdict.DEGENERATE),
    ],
)
def test_a_system_without_one_solution_says_so(coefficients, verdict):
    solution = solve(scalar(*coefficients))
    assert solution.verdict == verdict
    with pytest.raises(ModelError, match=verdict):
        _ = solution.equilibrium


def test_the_right_number_of_stable_roots_in_the_wrong_variable_is_no_solution():
    structure = Structure(
        forward=np.diag([2, 0]),
        current=-np.eye(2),
        lagged=np.diag([0, 1.5]),
        shocks=np.eye(2),
        persistence=np.zeros((2, 2)),
    )
    assert solve(structure).verdict == Verdict.NONE


@pytest.mark.parametrize(("response", "verdict"), [(0.99, Verdict.MANY), (1.01, Verdict.UNIQUE)])
def test_the_taylor_principle(response, verdict):
    structure = Structure(
        forward=[[1, 1, 0], [0, 0.99, 0], [0, 0, 0]],
        current=[[-1, 0, -1], [0.1, -1, 0], [0, 0, -1]],
        lagged=np.zeros((3, 3)),
        shocks=[[1], [0], [0]],
        persistence=0.5,
    )
    assert solve(structure, Policy(current=[[0, 0, 0], [0, 0, 0], [0, response, 0]])).verdict == verdict


def test_a_matrix_of_the_wrong_shape_is_named():
    with pytest.raises(ModelError, match=r"policy's lagged matrix must be finite and of shape \(1, 1\)"):
        solve(scalar(0.5, -1, 0), Policy(lagged=np.eye(2)))


@pytest.mark.parametrize("size", [1, 2, 4])
def test_the_solution_is_the_planted_one_and_its_var_has_its_responses(size):
    structure, policy, transition = random_model(np.random.default_rng(size), size)
    equilibrium = solve(structure, policy).equilibrium
    np.testing.assert_allclose(equilibrium.transition, transition, atol=1e-10)
    paths = impulse_responses(equilibrium.lag_matrices, equilibrium.impact, 8)
    np.testing.assert_allclose(paths, equilibrium.responses(8), atol=1e-10)
    forward, current, lagged = (
        getattr(structure, block) + getattr(policy, block) for block in ("forward", "current", "lagged")
    )
    process = np.linalg.matrix_power(structure.persistence, 3) @ structure.shock_scale
    errors = forward @ paths[4] + current @ paths[3] + lagged @ paths[2] + structure.shocks @ process
    np.testing.assert_allclose(errors, 0, atol=1e-10)


@pytest.mark.parametrize(("pair", "count"), [([[0.3, 0], [0, 0.4]], 20), ([[0.3, -0.2], [0.2, 0.3]], 8)])
def test_every_real_factorisation_is_listed(pair, count):
    basis = np.random.default_rng(0).standard_normal((3, 3))
    transition, inherited = linalg.block_diag(pair, 0.1), basis @ np.diag([0.6, 0.7, 1.2]) @ linalg.inv(basis)
    matrices = np.array([[transition + inherited, -inherited @ transition]])
    found = factorise(matrices)
    assert len({item.round(6).tobytes() for item in found.transition}) == count
    np.testing.assert_allclose(
        (found.transition - matrices[:, 0]) @ found.transition - matrices[:, 1], 0, atol=1e-8
    )
    np.testing.assert_allclose(found.transition[found.number == 1][0], transition, atol=1e-10)
    assert len(factorise(matrices, largest_root=1.0)) == count // 2


def test_histories_return_the_data_and_switch_regime_at_the_reform():
    rng = np.random.default_rng(3)
    structure, policy, _ = random_model(rng, 3)
    old, new = (
        solve(structure, regime).equilibrium[None]
        for regime in (policy, Policy(*(0.9 * m for m in vars(policy).values())))
    )
    data = rng.standard_normal((5, 6, 3))
    shocks = recover_shocks(old, data)
    np.testing.assert_allclose(history(old, old, shocks, 2)[0], data, atol=1e-10)
    reformed = history(old, new, shocks, 2)
    np.testing.assert_allclose(reformed[0, :, :2], data[:, :2], atol=1e-10)
    np.testing.assert_allclose(recover_shocks(new, reformed[0])[:, :, 4:], shocks[:, :, 4:], atol=1e-10)


def test_stationary_moments_match_a_simulation_with_skewed_shocks():
    rng = np.random.default_rng(5)
    equilibrium = solve(*random_model(rng, 2)[:2]).equilibrium[None]
    third = np.zeros((1, 2, 2, 2))
    third[0, 0, 0, 0] = third[0, 1, 1, 1] = 2
    for active in (np.ones(2), np.array([1.0, 0.0])):
        shocks = (rng.exponential(size=(1, 2000, 200, 2)) - 1) * active
        paths = history(equilibrium, equilibrium, shocks, 0)[0, :, 40:].reshape(-1, 2)
        deviation, skewness, long_run = stationary_moments(equilibrium, active, third)
        np.testing.assert_allclose(deviation[0], paths.std(axis=0), rtol=0.02)
        np.testing.assert_allclose(skewness[0], stats.skew(paths), atol=0.05)
        total = equilibrium.responses(400)[0].sum(axis=0) * active
        np.testing.assert_allclose(long_run[0], np.linalg.norm(total, axis=1))

import re
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from linear_models import (
    another_policy,
    assert_same_shocks,
    assert_same_var,
    random_model,
    random_union,
    true_restrictions,
)
from scipy.stats import kstest

from fiscalflow.models.counterfactual.mapping import Experiment, Status, policy_counterfactual
from fiscalflow.models.counterfactual.posterior import counterfactual_posterior, fit_pooled_var
from fiscalflow.models.counterfactual.restrictions import FREE, Restriction, fixed
from fiscalflow.models.counterfactual.system import NO_POLICY, Policy, Verdict, solve
from fiscalflow.models.counterfactual.wald import wald_test
from fiscalflow.models.errors import ModelError
from fiscalflow.studies.beraja.experiments import RIGIDITIES, SYMBOLS, ending_transfers, transfer_policy

ROOT = Path(__file__).parents[2]
TRANSFERS = transfer_policy((-1.6, -0.9, -0.03))
UNION = ending_transfers((-1.6, -0.9, -0.03), 2.25).experiment(SYMBOLS)
seeds = st.integers(0, 2**32)
many_models = settings(max_examples=100, derandomize=True, deadline=None, database=None)


def pinned(structure, experiment):
    """From the model's VAR and P, and nothing else of it."""
    actual = solve(structure, experiment.policy).equilibrium
    return policy_counterfactual(actual.lag_matrices, actual.covariance, experiment, actual.transition)


def random_experiment(seed, size, counts=None):
    rng = np.random.default_rng(seed)
    structure, policy, _ = random_model(rng, size)
    restrictions = true_restrictions(rng, structure, counts or [2 * size] * size)
    return structure, Experiment(policy, another_policy(rng, structure, policy), restrictions)


@many_models
@given(seeds, st.integers(1, 5))
def test_the_counterfactual_is_the_resolved_model(seed, size):
    structure, experiment = random_experiment(seed, size)
    triangular = fixed(shocks=np.where(np.tri(size, k=-1), 0, FREE))
    result = pinned(structure, replace(experiment, restrictions=[*experiment.restrictions, *triangular]))
    expected = solve(structure, experiment.new_policy).equilibrium
    assert_same_var(result.unique(), expected)
    assert_same_shocks(result.unique(), expected)
    own = np.hstack([structure.forward, structure.current, structure.lagged])
    np.testing.assert_allclose(result.structure[0], own, atol=1e-8)


@many_models
@given(seeds, st.integers(1, 5))
def test_an_unchanged_policy_returns_the_input(seed, size):
    structure, experiment = random_experiment(seed, size)
    result = pinned(structure, replace(experiment, new_policy=experiment.policy))
    assert_same_var(result.unique(), solve(structure, experiment.policy).equilibrium)
    assert result.identification.shocks_missing[0] == size * (size - 1) // 2


@many_models
@given(seeds)
def test_the_papers_zeros_give_the_counterfactual_without_the_structure(seed):
    structure = random_union(np.random.default_rng(seed), TRANSFERS)
    result, expected = pinned(structure, UNION), solve(structure).equilibrium
    assert_same_var(result.unique(), expected)
    assert_same_shocks(result.unique(), expected)
    assert result.identification.structure_missing.tolist() == [[1, 1, 0]]


def test_two_structures_with_one_var_give_one_counterfactual():
    first = random_union(np.random.default_rng(1), TRANSFERS)
    actual, expected = solve(first, TRANSFERS).equilibrium, solve(first).equilibrium
    # Another Euler equation, with a shock loading to match, that holds in the first one's equilibrium.
    terms = actual.implied_terms()
    kept = [0, 1, 3, 4, 6, 9, 10, 11]
    row = np.zeros(12)
    row[kept] = np.linalg.svd(terms[kept].T).Vh[-2:].sum(axis=0)
    matrices = np.hstack(
        [first.forward, first.current, first.lagged, first.expected_shocks @ first.persistence + first.shocks]
    )
    matrices[0] += 0.3 * row
    parts = dict(zip(("forward", "current", "lagged", "shocks"), np.hsplit(matrices, 4), strict=True))
    second = replace(first, **parts, expected_shocks=None)
    # Their unstable roots differ, so neither is a recombination of the other's equations.
    assert np.abs(solve(first).roots[3:5] - solve(second).roots[3:5]).max() > 0.01
    assert_same_var(solve(second, TRANSFERS).equilibrium, actual)
    assert_same_var(solve(second).equilibrium, expected)
    assert np.abs(actual.lag_matrices - expected.lag_matrices).max() > 0.1
    assert_same_var(pinned(second, UNION).unique(), expected)
    # With a static labour market they part, so that experiment needs the Euler equation pinned down too.
    mask = np.array([[1], [0], [1]])
    static = [solve(replace(s, forward=s.forward * mask, lagged=s.lagged * mask)) for s in (first, second)]
    assert np.abs(static[0].roots[:3] - static[1].roots[:3]).max() > 0.01


@pytest.mark.parametrize(
    ("counts", "missing"), [([6, 6, 5], [0, 0, 1]), ([6, 6, 3], [0, 0, 3]), ([4, 5, 6], [2, 1, 0])]
)
def test_missing_restrictions_are_counted(counts, missing):
    for seed in range(20):
        result = pinned(*random_experiment(seed, 3, counts))
        assert result.missing.tolist() == [missing]
        assert np.isnan(result.counterfactual.transition).all()
        with pytest.raises(ModelError, match=f"do not pin the counterfactual down: {sum(missing)} missing"):
            result.unique()


def test_a_repeated_restriction_counts_once():
    structure, experiment = random_experiment(0, 2, [4, 3])
    doubled = replace(experiment, restrictions=[*experiment.restrictions, experiment.restrictions[-1]])
    assert pinned(structure, doubled).missing.tolist() == [[0, 1]]


def test_the_policys_equation_needs_a_scale():
    structure = random_union(np.random.default_rng(2), TRANSFERS)
    zeros = [restriction for restriction in UNION.restrictions if not restriction.value]
    assert pinned(structure, replace(UNION, restrictions=zeros)).missing.tolist() == [[0, 0, 1]]


def test_removing_rigidities_needs_one_more_restriction_in_two_equations():
    rng, checked = np.random.default_rng(4), 0
    while checked < 5:
        structure = random_union(rng, TRANSFERS)
        mask = np.array([[1], [0], [1]])
        static = solve(replace(structure, forward=structure.forward * mask, lagged=structure.lagged * mask))
        if static.verdict != Verdict.UNIQUE:
            continue
        experiment, checked = replace(UNION, removed=RIGIDITIES), checked + 1
        assert pinned(structure, experiment).missing.tolist() == [[1, 1, 0]]
        ratios = [
            Restriction(
                row, {("forward", 0): structure.current[row, 0], ("current", 0): -structure.forward[row, 0]}
            )
            for row in (0, 1)
        ]
        result = pinned(structure, replace(experiment, restrictions=[*UNION.restrictions, *ratios]))
        assert_same_var(result.unique(), static.equilibrium)


def test_diagonal_persistence_leaves_two_shocks_mixed_but_the_var_identified():
    structure = replace(
        random_union(np.random.default_rng(1), TRANSFERS), persistence=np.diag([0.3, 0.5, 0.7])
    )
    result = pinned(structure, UNION)
    assert result.identification.shocks_missing[0] == 1
    assert_same_var(result.unique(), solve(structure).equilibrium)


def test_admissibility_in_the_union_is_the_budget_rows_closed_form():
    rng, several = np.random.default_rng(6), 0
    for _ in range(60):
        actual = solve(random_union(rng, TRANSFERS), TRANSFERS).equilibrium
        result = policy_counterfactual(actual.lag_matrices, actual.covariance, UNION)
        for item, transition in enumerate(result.factorisations.transition):
            row = np.cross(transition[:, 0], transition[:, 1])
            lag = 2.25 * row @ transition[:, 2] / row[2]
            assert result.structure[item, 2, 8] == pytest.approx(lag + 0.03, rel=1e-5)
            assert result.admissible[item] == (min(abs(lag), abs(lag + 0.03)) > 2.25)
        if result.admissible.sum() > 1:
            several += 1
            with pytest.raises(ModelError, match="the data cannot choose"):
                result.unique()
    assert several > 10


def test_a_surplus_restriction_finds_the_true_factorisation_or_rejects_all():
    structure, experiment = random_experiment(3, 3, [7, 6, 6])
    actual = solve(structure, experiment.policy).equilibrium
    result = policy_counterfactual(actual.lag_matrices, actual.covariance, experiment)
    assert len(result) > 1
    assert_same_var(result.unique(), solve(structure, experiment.new_policy).equilibrium)
    first, *others = experiment.restrictions
    wrong = replace(experiment, restrictions=[replace(first, value=first.value + 1), *others])
    assert set(policy_counterfactual(actual.lag_matrices, actual.covariance, wrong).status) == {
        Status.REJECTED
    }


def test_zeros_on_impact_give_the_recursive_ordering():
    structure, experiment = random_experiment(1, 3)
    recursive = fixed(impact=np.where(np.tri(3), FREE, 0))
    actual = pinned(
        structure, replace(experiment, restrictions=[*experiment.restrictions, *recursive])
    ).actual[0]
    np.testing.assert_allclose(actual.impact, np.linalg.cholesky(actual.covariance), atol=1e-10)


def test_units_of_measure_change_nothing():
    structure, units = random_union(np.random.default_rng(7), TRANSFERS), np.array([1e3, 1e-2, 1.0])
    rescaled = replace(
        structure, **{b: getattr(structure, b) / units for b in ("forward", "current", "lagged")}
    )
    policy = Policy(current=np.array(TRANSFERS.current) / units, lagged=TRANSFERS.lagged)
    found = pinned(rescaled, replace(UNION, policy=policy)).unique()
    np.testing.assert_allclose(
        found.covariance / np.outer(units, units), solve(structure).equilibrium.covariance, rtol=1e-6
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pin": 99}, "No real factorisation has number 99"),
        ({"pin": np.eye(3)}, "does not solve"),
        ({"experiment": replace(UNION, restrictions=fixed(lags=[[0]]))}, "the blocks are forward"),
        ({"experiment": replace(UNION, restrictions=fixed(lagged=np.zeros((4, 4))))}, "from 0 to 2"),
        ({"lag_matrices": np.eye(3)}, r"shape \(2, 3, 3\)"),
        ({"covariance": np.ones((3, 3))}, "collinear"),
    ],
)
def test_bad_input_is_explained(change, message):
    actual = solve(random_union(np.random.default_rng(1), TRANSFERS), TRANSFERS).equilibrium
    arguments = {"lag_matrices": actual.lag_matrices, "covariance": actual.covariance, "experiment": UNION}
    with pytest.raises(ModelError, match=message):
        policy_counterfactual(**arguments | change)


def test_the_pooled_var_is_weighted_least_squares():
    rng = np.random.default_rng(0)
    data, weights = rng.standard_normal((12, 7, 2)), rng.uniform(1, 9, 12)
    regressors = np.concatenate([data[:, 1:-1], data[:, :-2]], axis=-1).reshape(-1, 4)
    expected = sm.WLS(data[:, 2:, 0].ravel(), regressors, np.repeat(weights / weights.mean(), 5)).fit()
    fit = fit_pooled_var(data, weights)
    np.testing.assert_allclose(fit.coefficients[:, 0], expected.params)
    assert fit.covariance[0, 0] == pytest.approx(expected.scale)


@pytest.fixture(scope="module")
def study():
    return runpy.run_path(str(ROOT / "validation" / "wald_size.py"))


def test_the_posterior_recovers_a_simulated_truth(study):
    rng, experiment = np.random.default_rng(1), Experiment(study["OLD"], study["NEW"], study["SETS"]["true"])
    old, new = (solve(study["MODEL"], study[name]).equilibrium for name in ("OLD", "NEW"))
    fit = study["simulated_fit"](old, 100_000, rng)
    posterior = counterfactual_posterior(fit, experiment, 200, rng)
    assert posterior.share == 1 and posterior.weights.sum() == pytest.approx(200)
    true = posterior.kept[np.abs(posterior.kept.actual.transition - old.transition).max(axis=(1, 2)) < 0.1]
    assert len(true) == 200
    np.testing.assert_allclose(np.median(true.counterfactual.covariance, axis=0), new.covariance, rtol=0.04)
    with pytest.raises(ModelError, match="1 missing"):
        counterfactual_posterior(fit, replace(experiment, restrictions=experiment.restrictions[1:]), 20, rng)


def test_the_wald_test_has_its_size_and_rejects_a_wrong_set(study):
    rng = np.random.default_rng(2)
    true, delta = study["replicate"](study["MODEL"], "true", 20_000, 40, rng)
    assert (true < 0.05).sum() <= 6 and kstest(true, "uniform").pvalue > 0.01
    assert np.median(np.abs(true - delta)) < 0.02  # the two forms agree to first order
    assert (study["replicate"](study["MODEL"], "backward-looking", 5000, 3, rng)[0] < 0.05).all()


def test_the_wald_test_rejects_a_true_set_neither_too_often_nor_too_seldom(study):
    true, _ = study["replicate"](study["MODEL"], "true", 5000, 250, np.random.default_rng(2))
    assert 0.02 < np.mean(true < 0.05) < 0.09 and 0.42 < np.mean(true < 0.5) < 0.58


def test_the_wald_test_keeps_its_size_where_the_delta_method_does_not(study):
    p_values, delta = study["replicate"](study["WEAK"], "true", 1000, 20, np.random.default_rng(2))
    assert (p_values < 0.05).sum() <= 3 and (delta < 0.05).sum() >= 6


def test_uncertainty_about_the_policy_weakens_the_wald_test(study):
    rng = np.random.default_rng(2)
    fits = [
        study["simulated_fit"](solve(study["MODEL"], study[n]).equilibrium, 20_000, rng)
        for n in ("OLD", "NEW")
    ]
    mismeasured = Experiment(study["OLD"], Policy(current=[[0, 0], [1.3, 0]]), study["SETS"]["true"])
    errors = (NO_POLICY, Policy(current=[[0, 0], [0.2, 0]]))
    assert wald_test(*fits, mismeasured).p_value < 0.001
    assert wald_test(*fits, mismeasured, policy_errors=errors).p_value > 0.01


def test_the_worked_example_prints_what_the_docs_say(capsys):
    page = (
        (ROOT / "docs/methods/policy-counterfactuals.md").read_text(encoding="utf-8").split("## A worked")[1]
    )
    code, printed = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed

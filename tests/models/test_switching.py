from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from fiscalflow.models.errors import ModelError
from fiscalflow.models.switching import posterior
from fiscalflow.models.switching.checks import diagnose
from fiscalflow.models.switching.filter import filter_regimes
from fiscalflow.models.switching.model import Prior, switching_model
from fiscalflow.models.switching.posterior import SwitchingDraws, pooled, sample_switching, starting_point

NAMES = ["constant", "a", "b"]
TWO = np.array([[1.0, 0.4, 0.5], [1.0, 1.6, -0.3]])
THREE = np.array([[1.0, -1.0, 0.5], [1.0, 0.5, 0.5], [1.0, 2.0, 0.5]])
P_TWO = np.array([[0.95, 0.05], [0.15, 0.85]])
P_THREE = np.array([[0.85, 0.13, 0.02], [0.03, 0.9, 0.07], [0.15, 0.05, 0.8]])


def simulate(rules, transition, periods, variances=0.5, seed=0):
    rng = np.random.default_rng(seed)
    states = [0]
    for _ in range(periods - 1):
        states.append(rng.choice(len(rules), p=transition[states[-1]]))
    x = np.column_stack([np.ones(periods), rng.normal(2, 2, (periods, 2))])
    noise = np.sqrt(np.broadcast_to(variances, len(rules)))[states] * rng.standard_normal(periods)
    return (x * rules[states]).sum(axis=1) + noise, x, np.array(states)


def sample(model, draws=4000, seed=1, **options):
    return sample_switching(model, np.random.default_rng(seed), draws=draws, **{"burn_in": 300} | options)


def steady_state(transition):
    size = len(transition)
    return np.linalg.lstsq(np.vstack([np.eye(size) - transition.T, np.ones(size)]), np.eye(size + 1)[-1])[0]


def plain_gibbs(model, rng, draws):
    """The sampler as a textbook writes it, on the same random numbers."""
    y, x, size = model.target, model.regressors, model.regimes
    states, variances, transition = starting_point(model, rng)
    widths = np.where(model.switching, size, 1)
    mean, precision = np.repeat(model.prior_mean, widths), np.repeat(model.prior_sd**-2, widths)
    for _ in range(draws):
        design = np.zeros((len(y), len(mean)))
        np.put_along_axis(design, model.slots[states], x, axis=1)
        weighted = design.T / variances[states]
        full = np.diag(precision) + weighted @ design
        values = np.linalg.solve(full, precision * mean + weighted @ y)
        values += np.linalg.solve(np.linalg.cholesky(full).T, rng.standard_normal(len(mean)))
        rules, errors = values[model.slots], y - design @ values

        groups = [errors[states == r] for r in range(size)] if model.switching_variance else [errors]
        weight, guess = model.variance_weight, model.prior_variance
        drawn = [(weight * guess + e @ e) / rng.chisquare(weight + len(e)) for e in groups]
        variances = np.full(size, drawn)

        counts = model.prior_moves.copy()
        np.add.at(counts, (states[:-1], states[1:]), 1)
        proposal = rng.standard_gamma(counts)
        proposal /= proposal.sum(axis=1, keepdims=True)
        if rng.random() < (steady_state(proposal) / steady_state(transition))[states[0]]:
            transition = proposal

        filtered, predicted = [], steady_state(transition)
        for density in stats.norm.pdf(y[:, None], x @ rules.T, np.sqrt(variances)):
            filtered.append(predicted * density / (predicted @ density))
            predicted = filtered[-1] @ transition
        onward = np.ones(size)
        for t in reversed(range(len(y))):
            chances = np.cumsum(filtered[t] * onward)
            states[t] = np.searchsorted(chances, rng.random() * chances[-1])
            onward = transition[:, states[t]]
        order = np.argsort(variances if model.order_by is None else rules[:, model.order_by])
        residuals = y - (x * rules[states]).sum(axis=1)
        correlation = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
        yield (
            rules[order],
            variances[order],
            transition[np.ix_(order, order)],
            states[:, None] == order,
            correlation,
        )


@pytest.mark.parametrize(
    "options",
    [
        {"switching": [1, 2]},
        {"switching": [0, 1], "order_by": 1, "regimes": 3, "switching_variance": True},
        {"switching": [], "switching_variance": True},
        {"regimes": 1},
    ],
)
def test_kernel_gives_the_plain_samplers_draws(options):
    model = switching_model(*simulate(TWO, P_TWO, 40)[:2], prior=Prior(mean=[0.5, 1, -1]), **options)
    ours = sample(model, 60, chains=1, burn_in=0)
    plain = plain_gibbs(model, np.random.default_rng(1).spawn(1)[0], 60)
    rules, variances, transitions, paths, correlations = map(np.array, zip(*plain, strict=True))
    np.testing.assert_allclose(ours.coefficients[0], rules, atol=1e-8)
    np.testing.assert_allclose(ours.variances[0], variances, rtol=1e-8)
    np.testing.assert_allclose(ours.transitions[0], transitions, atol=1e-10)
    np.testing.assert_allclose(ours.probabilities, paths.mean(axis=0))
    np.testing.assert_allclose(ours.occupancy[0], paths.sum(axis=1))
    np.testing.assert_allclose(ours.autocorrelation[0], correlations, atol=1e-8)


@pytest.mark.parametrize(
    ("rules", "transition", "variances"), [(TWO, P_TWO, [0.5, 0.5]), (THREE, P_THREE, [0.5, 2.0, 1.0])]
)
def test_filter_matches_statsmodels(rules, transition, variances):
    y, x, _ = simulate(rules, transition, 600, variances)
    size = len(rules)
    peer = MarkovRegression(y, size, trend="n", exog=x, switching_variance=True)
    theirs = peer.smooth(np.r_[transition.T[:-1].ravel(), rules.T.ravel(), variances])
    ours = filter_regimes(switching_model(y, x, regimes=size), rules, np.array(variances), transition)
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=1e-8)
    np.testing.assert_allclose(ours.filtered, theirs.filtered_marginal_probabilities, atol=1e-10)
    np.testing.assert_allclose(ours.smoothed, theirs.smoothed_marginal_probabilities, atol=1e-10)


def test_filter_survives_a_long_sample_with_a_huge_outlier():
    y, x, _ = simulate(TWO, P_TWO, 5000)
    y[100] = 1e4
    ours = filter_regimes(switching_model(y, x), TWO, np.full(2, 0.5), np.full((2, 2), 0.5))
    mixture = logsumexp(stats.norm.logpdf(y[:, None], x @ TWO.T, np.sqrt(0.5)), b=0.5, axis=1)
    assert ours.log_likelihood == pytest.approx(mixture.sum(), abs=1e-4)


def test_transition_posterior_counts_the_first_state():
    states = np.array([0, 1, 1, 1, 1, 1, 1, 0, 1, 1])
    y = 100.0 * states + np.random.default_rng(0).normal(0, 0.1, 10)
    model = switching_model(y, np.ones((10, 1)), prior=Prior(stay=1, move=1, variance=0.01))
    p, q = np.meshgrid(*[np.linspace(0.001, 0.999, 500)] * 2)
    density = (1 - p) ** 2 * q**6 * (1 - q) * (1 - q) / (2 - p - q)
    exact = [np.average(p, weights=density), np.average(q, weights=density)]
    assert abs(exact[0] - 1 / 4) > 0.03  # the Dirichlet step alone would give 1/4
    staying = pooled(sample(model, 40_000).transitions).mean(axis=0).diagonal()
    np.testing.assert_allclose(staying, exact, atol=0.006)


@pytest.mark.parametrize(
    ("rules", "transition", "variances", "options"),
    [
        (TWO, P_TWO, [0.5, 0.5], {"switching": [1, 2]}),
        (THREE, P_THREE, [0.5, 1.0, 0.2], {"switching": [1], "regimes": 3, "switching_variance": True}),
    ],
)
def test_recovers_a_simulated_truth(rules, transition, variances, options):
    y, x, states = simulate(rules, transition, 800, variances)
    model = switching_model(y, x, **options)
    draws = sample(model, threshold=1.0)
    np.testing.assert_allclose(pooled(draws.coefficients).mean(axis=0), rules, atol=0.1)
    np.testing.assert_allclose(pooled(draws.variances).mean(axis=0), variances, rtol=0.25)
    np.testing.assert_allclose(pooled(draws.transitions).mean(axis=0), transition, atol=0.06)
    assert np.mean(draws.probabilities.argmax(axis=1) == states) > 0.9
    assert np.mean((draws.above.mean(axis=0) > 0.5) == (rules[states, 1] > 1)) > 0.9
    assert diagnose(model, draws, NAMES).flags == {}


def test_default_prior_follows_the_units():
    y, x, _ = simulate(TWO, P_TWO, 80)
    scales = np.array([1, 1e-3, 1e5])
    plain, scaled = (
        sample(switching_model(*data, switching=[1]), 200) for data in ((y, x), (1e4 * y, x * scales))
    )
    np.testing.assert_allclose(scaled.coefficients * scales / 1e4, plain.coefficients, atol=1e-6)


def test_thinning_and_chunks_leave_the_chain_unchanged(monkeypatch):
    model = switching_model(*simulate(TWO, P_TWO, 50)[:2])
    whole = sample(model, 300, chains=1)
    monkeypatch.setattr(posterior, "_CHUNK", 1000)
    np.testing.assert_array_equal(sample(model, 100, chains=1, thin=3).variances, whole.variances[:, 2::3])


def test_data_with_one_regime_are_flagged_as_empty_and_indistinct():
    model = switching_model(*simulate(TWO[[0, 0]], P_TWO, 100)[:2], switching=[1, 2])
    flags = diagnose(model, sample(model), NAMES, ordering="their slope").flags
    assert flags["empty"].note.remedy == "Try fewer regimes." and "Try" not in flags["empty"].note.text
    assert "told apart by their slope" in flags["indistinct"]


def test_regimes_that_differ_in_another_coefficient_are_indistinct_but_not_empty():
    y, x, _ = simulate(np.array([[1.0, 0.5, 1.0], [1.0, 0.5, -1.0]]), P_TWO, 200)
    wrong, right = (switching_model(y, x, switching=[1, 2], order_by=by) for by in (1, 2))
    assert set(diagnose(wrong, sample(wrong), NAMES).flags) - {"mixing"} == {"indistinct"}
    assert diagnose(right, sample(right), NAMES).flags == {}


def test_disagreeing_chains_and_correlated_residuals_are_flagged():
    y, x, _ = simulate(TWO, P_TWO, 200)
    model = switching_model(y + 2 * np.sin(np.arange(200) / 3), x, switching=[1, 2])
    draws = sample(model, chains=1)
    assert set(diagnose(model, draws, NAMES).flags) == {"autocorrelated"}
    apart = SwitchingDraws.joined([draws, replace(draws, variances=draws.variances * 2)])
    assert "R-hat" in diagnose(model, apart, NAMES).flags["mixing"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"switching": [3]}, "positions from 0 to 2"),
        ({"switching": [False, True, True]}, "positions from 0 to 2"),
        ({"switching": []}, "Nothing switches"),
        ({"switching": [1], "order_by": 2}, "does not switch"),
        ({"regimes": 0}, "at least 1"),
        ({"regimes": 10}, "too few"),
        ({"prior": Prior(sd=[1, 2])}, "one for each regressor"),
        ({"prior": Prior(move=0)}, "positive"),
        ({"regressors": np.ones((30, 2))}, "collinear"),
        ({"target": np.full(30, np.nan)}, "missing"),
        ({"target": np.ones(30)}, "constant"),
    ],
)
def test_bad_models_are_refused_in_words(options, message):
    y, x, _ = simulate(TWO, P_TWO, 30)
    with pytest.raises(ModelError, match=message):
        switching_model(**{"target": y, "regressors": x} | options)

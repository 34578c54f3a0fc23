import fiscal_economy as economy
import numpy as np
import pytest
from fiscal_economy import EVENT, simulate, true_responses
from linearmodels.iv import IV2SLS

from fiscalflow.models.elasticity.anticipation import anticipated_policy, foreseen_path
from fiscalflow.models.elasticity.estimation import estimate_fiscal_var
from fiscalflow.models.elasticity.instruments import textbook_regressions
from fiscalflow.models.elasticity.reduced_form import changes_less_drift
from fiscalflow.models.errors import ModelError

LEVELS, ELASTICITY, QUARTERS = simulate(np.random.default_rng(1))


def estimate(levels=LEVELS, elasticity=ELASTICITY, quarters=QUARTERS, **options):
    options = {"dummies": EVENT, "draws": 20} | options
    return estimate_fiscal_var(
        levels, [elasticity, 0], np.random.default_rng(2), quarters=quarters, **options
    )


@pytest.mark.parametrize("trend", ["deterministic", "stochastic"])
def test_a_simulated_truth_is_recovered(trend):
    sample = simulate(np.random.default_rng(7), 20_000, trend, spread=0.3)
    model = estimate(*sample, trend=trend, lags=2, drift_decay=0.0, draws=2, band="sd")
    logs = model.shares[:2] / model.shares[:, None]
    np.testing.assert_allclose(
        model.output_effects().estimate * model.shares[:2], economy.EFFECTS, atol=0.015
    )
    truth = true_responses(model.shares, trend)
    np.testing.assert_allclose(model.responses().estimate[:, 2] * logs[2], truth[:, 2] * logs[2], atol=0.035)
    np.testing.assert_allclose(model.responses().estimate * logs, truth * logs, atol=0.09)


def test_bands_cover_the_truth_at_their_level_with_trends_and_dummies():
    rng, covered = np.random.default_rng(11), []
    for _ in range(100):
        model = estimate(*simulate(rng), draws=100)
        band, truth = model.responses()[:, 2], true_responses(model.shares, "deterministic")[:, 2]
        covered.append((band.lower <= truth) & (truth <= band.upper))
    assert np.mean(covered) == pytest.approx(0.68, abs=0.08)


def test_coefficients_and_impacts_follow_the_three_steps_with_linearmodels():
    model = estimate()
    t, g, x = model.design.residual_fit.residuals.T
    adjusted = t - ELASTICITY[4:] * x
    theirs = IV2SLS(x, np.ones(len(x)), np.c_[t, g], np.c_[adjusted, g]).fit(
        cov_type="unadjusted", debiased=True
    )
    c1, c2 = theirs.params.to_numpy()[1:]
    np.testing.assert_allclose(model.output_effects().estimate * model.shares[:2], [c1, c2])
    ours = textbook_regressions(model)[0]
    np.testing.assert_allclose(ours.t_statistics[:2], theirs.tstats.to_numpy()[1:])
    np.testing.assert_allclose(ours.p_values[:2], theirs.pvalues.to_numpy()[1:], atol=1e-12)

    a2, b2 = adjusted @ g / (g @ g), adjusted @ g / (adjusted @ adjusted)
    system = np.array([[1, 0, -ELASTICITY.mean()], [0, 1, 0], [-c1, -c2, 1]])
    dollars = model.shares[:, None] / model.shares[:2]
    first = np.linalg.solve(system, [[1, a2], [b2, 1], [0, 0]])
    np.testing.assert_allclose(model.responses().estimate[0], first * dollars)
    np.testing.assert_allclose(
        model.responses("last").estimate[0], np.linalg.inv(system)[:, :2] * dollars, atol=1e-12
    )
    np.testing.assert_allclose(model.cross_effects().estimate, [[1, a2], [b2, 1]] * dollars[:2])


def test_a_shifted_elasticity_equals_estimating_again():
    shifted = estimate().shifted([0.5, 0]).responses().estimate
    np.testing.assert_allclose(shifted, estimate(elasticity=ELASTICITY + 0.5).responses().estimate)


def test_units_do_not_matter():
    np.testing.assert_allclose(
        estimate(LEVELS * 1e6).responses().upper, estimate().responses().upper, atol=1e-6
    )


@pytest.mark.parametrize(
    "options", [{}, {"trend": "stochastic"}, {"trend": "stochastic", "cointegration": [-1, 1, 0]}]
)
def test_nothing_inside_a_gap_reaches_the_results(options):
    keep = (np.arange(152) < 80) | (np.arange(152) >= 120)
    clean = estimate(keep=keep, **options)
    spoilt = estimate(
        np.where(keep[:, None], LEVELS, -1), np.where(keep, ELASTICITY, np.nan), keep=keep, **options
    )
    np.testing.assert_array_equal(spoilt.responses().upper, clean.responses().upper)
    assert len(clean.residuals) == 152 - 40 - 2 * (5 if options else 4)


def test_an_event_traces_the_gap_between_the_data_and_a_path_without_it():
    model = estimate()
    design, logs = model.design, np.log(LEVELS)
    without, lags = logs.copy(), design.fit.lag_matrices
    for row in range(EVENT[0], EVENT[0] + 20):
        terms = design.exogenous[row] * ~np.isin(np.arange(11), range(3, 8))  # all but the event's dummies
        usual = terms @ design.fit.coefficients[12:] + design.fit.residuals[row - 4]
        without[row] = usual + sum(lags[lag] @ without[row - 1 - lag] for lag in range(4))
    gap = (logs - without)[EVENT[0] :][:20]
    np.testing.assert_allclose(model.episode(EVENT).estimate[..., 0], 100 * gap * model.shares, atol=1e-9)
    assert model.episode(EVENT, per=0).estimate[0, 0, 0] == pytest.approx(-1)


def test_cointegration_closes_the_gap_and_its_root_is_that_of_the_levels():
    model = estimate(trend="stochastic", cointegration=[-1, 1, 0], steps=400)
    logs = model.responses().estimate[-1] / model.shares[:, None]
    np.testing.assert_allclose(logs[0], logs[1], atol=1e-6)
    levels = model.design.level_matrices(model.design.fit.coefficients)
    companion = np.vstack([np.hstack(list(levels)), np.eye(12, 15)])
    roots = np.sort(np.abs(np.linalg.eigvals(companion)))
    np.testing.assert_allclose(roots[-3:], [model.largest_root, 1, 1], atol=1e-7)


def test_multipliers_are_ratios_of_discounted_sums_and_stop_where_undefined():
    model = estimate(draws=200)
    paths, weights = model.responses().estimate, 1.01 ** -np.arange(20.0)
    present = model.multipliers(0.01).estimate
    np.testing.assert_allclose(present[-1, 1], weights @ paths[:, 2, 1] / (weights @ paths[:, 1, 1]))
    assert model.multipliers(adjusted=True).estimate[0, 0] == pytest.approx(paths[0, 2, 0])
    steep = model.shifted([6, 0])
    assert steep.responses().estimate[:, 0, 0].sum() < 0
    assert np.isnan(steep.multipliers().estimate[-1, 0])


def test_a_further_variable_responds_in_its_own_units():
    noise = np.random.default_rng(3).normal(0, 1e-3, 152)
    model = estimate(
        np.c_[LEVELS, 100 * np.log(LEVELS[:, 2]) + noise], unlogged=[3], quarter_dependence=False
    )
    impact = model.responses().estimate[0]
    np.testing.assert_allclose(impact[3], impact[2], atol=2e-3)


def test_the_drift_is_an_exponential_mean_that_includes_the_current_change():
    logs = np.array([[0.0], [1.0], [4.0]])
    assert changes_less_drift(logs, np.array([False, True, True]), 0.5)[0][1:, 0] == pytest.approx(
        [-0.5, 0.75]
    )


def test_a_foreseen_path_matches_its_closed_form():
    future, past = 0.3, 0.5
    root = (1 - np.sqrt(1 - 4 * future * past)) / (2 * future)
    scale = 1 / (1 - future * root)
    path = foreseen_path(np.array([[future]]), np.zeros((1, 1)), np.array([[[past]]]), np.ones((1, 1)), 3)
    first = future * scale**2
    np.testing.assert_allclose(path.ravel(), [first, root * first + scale, root * (root * first + scale)])
    with pytest.raises(ModelError, match="no one path"):
        foreseen_path(np.array([[2.0]]), np.zeros((1, 1)), np.array([[[0.2]]]), np.ones((1, 1)), 3)


def test_anticipated_effects_are_recovered_from_an_economy_with_news():
    periods, rng = 20_000, np.random.default_rng(4)
    future = np.array([[0, 0, 0], [0, 0, 0], [-0.08, 0.15, 0]])
    present = np.array([[0, 0, 2.0], [0, 0, 0], [-0.14, 0.2, 0]])
    past = np.array([[0.5, 0, 0.3], [0, 0.6, 0], [0, 0, 0.5]])
    # y_t = P y_{t-1} + Q e_t + R e_{t+1}, where agents see next period's policy shocks only.
    transition = np.zeros((3, 3))
    for _ in range(200):
        now = np.linalg.inv(np.eye(3) - present - future @ transition)
        transition = now @ past
    ahead = now @ future @ now[:, :2]
    shocks, logs = rng.standard_normal((periods + 1, 3)) * economy.SIZES, np.zeros((periods, 3))
    for row in range(1, periods):
        logs[row] = transition @ logs[row - 1] + now @ shocks[row] + ahead @ shocks[row + 1, :2]
    options = {"lags": 1, "trend_degree": 0, "quarter_dependence": False, "dummies": (), "draws": 2}
    result = anticipated_policy(estimate(np.exp(logs), 2.0, None, **options), [0.3, 0])
    np.testing.assert_allclose(result.expected_effects.estimate, future[2, :2], atol=0.02)
    np.testing.assert_allclose(result.current_effects.estimate, present[2, :2], atol=0.02)
    np.testing.assert_allclose(result.responses[:2], [ahead, transition @ ahead + now[:, :2]], atol=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"levels": np.log(LEVELS)}, "positive levels, not logs"),
        ({"elasticity": ELASTICITY[:-1]}, "one for each of the 152 periods"),
        ({"elasticity": np.nan}, "missing values"),
        ({"quarters": None}, "each period's quarter"),
        ({"cointegration": [-1, 1, 0]}, "needs the stochastic trend"),
        ({"keep": np.arange(152) < 3}, "too few"),
        ({"levels": LEVELS[:, [0, 1, 1]]}, "collinear"),
        ({"trend": "linear"}, "'deterministic' or 'stochastic'"),
    ],
)
def test_bad_input_is_explained(options, message):
    with pytest.raises(ModelError, match=message):
        estimate(**options)

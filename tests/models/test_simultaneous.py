"""Every test here runs with a trend and dummies in the model."""

from dataclasses import replace

import numpy as np
import pytest
from debt_economy import A0, PATTERN, simulate

from fiscalflow.models.a0_posterior import Sampling
from fiscalflow.models.bands import quantile_band
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.simultaneous import estimate_simultaneous
from fiscalflow.models.simultaneous_checks import diagnose
from fiscalflow.models.var import lag_matrices, largest_root
from fiscalflow.models.var_design import Terms, VarDesign
from fiscalflow.notes import Note

rng = np.random.default_rng
DEBT_ROW = 16


def estimate(economy, draws=200, sampler="auto", feedback=True, keep=None, sampling=None, **options):
    sampling = sampling or Sampling(draws, sampler)
    return estimate_simultaneous(economy.design(feedback, keep), PATTERN, sampling, rng(1), **options)


def true_draw(economy):
    impact = np.linalg.inv(A0)
    return Draws(economy.coefficients[None], (impact @ impact.T)[None], identified=impact[None])


def band_of(result, values):
    return quantile_band(values, weights=result.draws.weights)


def small_system(data, pattern):
    return estimate_simultaneous(VarDesign.of(data, 1, Terms(1)), pattern, Sampling(), rng(1))


@pytest.fixture(scope="module")
def economy():
    return simulate(150, rng(0))


@pytest.fixture(scope="module")
def result(economy):
    return estimate(economy)


@pytest.fixture(scope="module")
def linear(economy):
    return estimate(economy, feedback=False)


def test_a_long_sample_recovers_the_truth():
    economy = simulate(5000, rng(2))
    result = estimate(economy, reported=(1, 2))
    truth = np.stack([economy.response(shock, 21) for shock in (1, 2)], axis=-1)
    for draws, true in (
        (result.a0, A0),
        (result.draws.coefficients[:, DEBT_ROW], economy.coefficients[DEBT_ROW]),
    ):
        band = band_of(result, draws)
        assert (np.abs(band.estimate - true) <= 4 * band.sd + 1e-9).all()
    found = result.responses()
    assert (np.abs(found.estimate - truth) <= 4 * found.sd).all()
    for own, shock in ((1, 0), (2, 1), (8, 0)):
        error = np.abs(found.estimate - truth)[:, own, shock].max()
        assert error < 0.15 * np.abs(truth[:, own, shock]).max()


def test_bands_cover_the_truth_at_about_their_level():
    inside = []
    for seed in range(30):
        economy = simulate(400, rng(seed))
        band = estimate(economy, steps=5, reported=(1, 2)).responses()
        truth = np.stack([economy.response(shock, 5) for shock in (1, 2)], axis=-1)
        inside.append((band.lower <= truth) & (truth <= band.upper))
    assert np.mean(inside) == pytest.approx(0.68, abs=0.06)


def test_the_two_samplers_agree_within_monte_carlo_error(economy):
    first, second = (
        estimate(economy, 4000, name, steps=9, reported=(1, 2)) for name in ("importance", "gibbs")
    )
    assert (first.posterior.sampler, second.posterior.sampler) == ("importance", "gibbs")
    for band in (lambda each: band_of(each, each.a0), lambda each: each.responses()):
        ours, theirs = band(first), band(second)
        varying = ours.sd > 0
        # A normal's 16% quantile from 4,000 draws has an error of 1.51 s.d. / sqrt(4000); two differ by more.
        error = np.sqrt(2 / 4000) * 1.51 * ours.sd[varying]
        for side in ("lower", "estimate", "upper"):
            scores = (getattr(ours, side) - getattr(theirs, side))[varying] / error
            assert np.abs(scores).max() < 4 and np.sqrt(np.mean(scores**2)) < 1.4


@pytest.mark.parametrize("after", [None, 1, 60, 149])
def test_feedback_responses_match_a_plain_simulation(economy, result, after):
    found = replace(result, start=after).paths(true_draw(economy))[0]
    plain = np.stack([economy.response(shock, 21, after) for shock in range(8)], axis=-1)
    np.testing.assert_allclose(found, plain, atol=1e-9)


def test_with_no_debt_coefficient_feedback_responses_are_the_linear_ones(result):
    coefficients, impact = result.posterior.coefficients.copy(), result.posterior.impact
    expected = impulse_responses(lag_matrices(coefficients, 2), impact, 21)
    assert np.abs(result.paths(result.draws)[:, :, :8] - expected).max() > 1e-3
    coefficients[:, DEBT_ROW] = 0
    np.testing.assert_allclose(
        result.paths(replace(result.draws, coefficients=coefficients))[:, :, :8], expected, atol=1e-10
    )


def test_variance_shares_sum_to_one(result, linear):
    for each in (linear, result):
        np.testing.assert_allclose(each.shares_of_variance(each.draws).sum(axis=-1), 1, atol=1e-12)


def test_linear_shares_are_of_the_forecast_error_variance(economy):
    result = estimate(economy, feedback=False, reported=(2,), steps=2)
    impact, first_lag = result.posterior.impact[0], result.posterior.coefficients[0, :8].T
    sigma = impact @ impact.T
    explained = impact[:, 2] ** 2 + (first_lag @ impact[:, 2]) ** 2
    total = np.diag(sigma + first_lag @ sigma @ first_lag.T)
    np.testing.assert_allclose(result.shares_of_variance(result.draws)[0, 1, :, 0], explained / total)


def test_shutting_off_no_shock_returns_the_data(economy, result, linear):
    actual = np.column_stack([economy.data, economy.debt])[2:]
    for each, width in ((result, 9), (linear, 8)):
        paths = each.without(each.draws, [])
        assert len(paths) == 200
        assert np.abs(paths - actual[:, :width]).max() < 1e-8


@pytest.mark.parametrize("shut", [[], [1], [2], [1, 2], list(range(8))])
def test_counterfactuals_match_the_economy_run_again_without_those_shocks(economy, result, shut):
    found = result.without(true_draw(economy), shut)[0]
    np.testing.assert_allclose(found, economy.history(shut), atol=1e-8, rtol=0)


def test_histories_that_overflow_stay_in_the_tails(economy, result, monkeypatch):
    coefficients = result.posterior.coefficients.copy()
    coefficients[:40, DEBT_ROW, 1:3] = 0.02, -0.02  # more debt now widens the deficit
    unstable = replace(result.draws, coefficients=coefficients)
    paths = result.without(unstable, [1])
    monkeypatch.setattr("fiscalflow.models.simultaneous._held", lambda paths: paths)
    raw = result.without(unstable, [1])
    assert not np.isfinite(raw[:40, -1]).all(axis=1).any()
    assert len(paths) == 200 and np.isfinite(paths).all()
    np.testing.assert_array_equal(paths[:, :2], raw[:, :2])
    np.testing.assert_array_equal(paths[40:], raw[40:])
    assert (np.abs(paths[:40, -1, 8] - economy.debt[-1]) > 1000).all()


def test_linear_contributions_add_up_to_the_data(economy, linear):
    actual = economy.data[2:]
    contributions = sum(actual - linear.without(linear.draws, [shock]) for shock in range(8))
    np.testing.assert_allclose(linear.without(linear.draws, range(8)) + contributions - actual, 0, atol=1e-8)


def test_periods_left_out_move_no_estimate_and_keep_their_shocks(economy):
    keep = ~np.isin(np.arange(150), [70, 71])
    spoiled = replace(economy, data=economy.data + 0.2 * ~keep[:, None])
    clean, other = (estimate(each, keep=keep) for each in (economy, spoiled))
    np.testing.assert_allclose(clean.paths(clean.draws), other.paths(other.draws), atol=1e-9)
    assert len(other.design.rows) == 144
    gaps = [
        result.without(result.draws, [1]) - each.data[2:]
        for each in (economy, spoiled)
        for result in [estimate(each, feedback=False, keep=keep)]
    ]
    np.testing.assert_allclose(*gaps, atol=1e-9)


def test_shocks_can_be_sized_in_their_own_units(economy, linear):
    sized = estimate(economy, feedback=False, reported=(2, 1), equation_sizes={1: 0.05})
    impact = sized.paths(sized.draws)[:, 0, :, 1]
    np.testing.assert_allclose(impact[:, 1] + 0.5 * impact[:, 4], 0.05)
    np.testing.assert_allclose(sized.sizes(sized.draws)[:, 1] / sized.a0[:, 1, 1], 0.05)
    np.testing.assert_allclose(sized.paths(sized.draws)[..., 0], linear.paths(linear.draws)[..., 2])
    np.testing.assert_allclose(
        sized.shares_of_variance(sized.draws), linear.shares_of_variance(linear.draws)[..., [2, 1]]
    )


def test_roots_count_debt_as_a_variable(economy, result):
    coefficients = economy.coefficients[None].copy()
    assert largest_root(result.design.dynamics(coefficients)) < 0.99
    coefficients[:, DEBT_ROW] = 0  # debt then compounds at interest less growth
    now, before = economy.data[2:].mean(axis=0), economy.data[1:-1].mean(axis=0)
    expected = (1 + now[5] / 400) / np.exp((now - before)[3:5].sum())
    assert largest_root(result.design.dynamics(coefficients)) == pytest.approx(expected, abs=1e-7)
    assert largest_root(lag_matrices(coefficients, 2)) < 0.9


def test_explosive_draws_are_kept_unless_a_limit_is_set(economy, result):
    assert result.kept.all()
    limit = np.median(result.roots)
    trimmed = estimate(economy, max_root=limit)
    assert len(trimmed.draws) == len(trimmed.a0) == len(trimmed.weights) == 100
    checks = diagnose(trimmed)
    assert "100 are left out" in checks.notes[1] and "effective draws are kept" in checks.warnings[0]
    with pytest.raises(ModelError, match=r"no root above 0\.1"):
        estimate(economy, max_root=0.1)


def test_an_explosive_system_is_flagged():
    data = np.zeros((60, 2))
    for period, shock in enumerate(rng(0).standard_normal((59, 2)), start=1):
        data[period] = [1.1, 0.5] * data[period - 1] + shock
    result = small_system(data, np.zeros((2, 2)))
    assert any("root above 1.05" in text for text in diagnose(result).warnings)


def test_mixing_is_reported_and_poor_mixing_is_flagged(economy, result):
    assert diagnose(result).warnings == [] and diagnose(result).numbers["importance_effective_draws"] > 150
    good = diagnose(estimate(economy, 2000, "gibbs", steps=1))
    assert good.warnings == [] and good.numbers["gibbs_effective_draws"] > 1000
    poor = diagnose(estimate(economy, sampling=Sampling(100, "gibbs", burn_in=0, thinning=1)))
    note = Note.of(poor.warnings[0])
    assert (note.kind, note.remedy) == ("mixing", "Raise the draws or the thinning.")
    assert "mix poorly" in note.text and poor.warnings[0] == f"{note.text} {note.remedy}"
    forced = diagnose(estimate(economy, sampling=Sampling(200, "importance", min_effective_share=1)))
    assert "degenerate" in forced.warnings[0]


def test_a_shock_that_is_not_tied_to_its_variable_is_flagged():
    # The first shock is b - a, which does not move a, so the second equation holds a alone and not b.
    second, other = rng(0).standard_normal((2, 200))
    pattern = np.array([[np.nan, -1.0], [np.nan, np.nan]])
    data = np.column_stack([other, other + second])
    result = small_system(data, pattern)
    assert any("weakly tied" in text for text in diagnose(result, ["a", "b"]).warnings)


def test_the_identity_alone_gives_debt_when_nothing_else_moves_it(economy):
    identity = economy.design().carried.identity
    np.testing.assert_allclose(identity.adjustments(economy.data, economy.debt)[2:], economy.adjustments[2:])
    path = identity.path(economy.data, 50.0)
    np.testing.assert_allclose(identity.adjustments(economy.data, path), 0, atol=1e-10)
    in_percent = economy.data * [100, 100, 100, 100, 100, 1, 1, 100]
    np.testing.assert_allclose(replace(identity, log_scale=100).path(in_percent, 50.0), path)


def test_bad_input_is_explained(economy):
    with pytest.raises(ModelError, match="starting point"):
        estimate(economy, start=150)

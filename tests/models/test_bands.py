import numpy as np
import pytest
from scipy.stats import norm

from fiscalflow.models.bands import effective_size, quantile_band, quantiles


@pytest.mark.parametrize("weights", [None, np.full(37, 0.3)])
def test_quantiles_match_numpy(weights):
    draws = np.random.default_rng(0).standard_normal((37, 4, 2))
    levels = [0.001, 0.16, 0.5, 0.84, 0.999]
    np.testing.assert_allclose(
        quantiles(draws, levels, weights), np.quantile(draws, levels, 0, method="hazen")
    )


@pytest.mark.parametrize("count", [1, 2, 7, 500])
def test_weighted_quantiles_interpolate_between_the_middles_of_the_weights(count):
    rng = np.random.default_rng(count)
    draws, weights = rng.normal(size=(count, 4)), rng.exponential(size=count) ** 3
    weights[2::3] = 0
    levels = [0.5, 1.0, 0.16, 0.0, 0.999, 0.84, 0.001]
    for column, found in zip(draws.T, quantiles(draws, levels, weights).T, strict=True):
        values, shares = np.array(sorted(zip(column, weights / weights.sum(), strict=True))).T
        middles = (shares.cumsum() - shares / 2)[shares > 0]
        np.testing.assert_allclose(found, np.interp(levels, middles, values[shares > 0]), atol=1e-10)


def test_importance_weights_give_the_target_distributions_band():
    draws = 2 * np.random.default_rng(0).standard_normal(200_000)
    band = quantile_band(draws, 0.9, norm.pdf(draws, 1, 1) / norm.pdf(draws, 0, 2))
    found = [band.estimate, band.lower, band.upper, band.sd]
    np.testing.assert_allclose(found, [1, 1 - 1.645, 1 + 1.645, 1], atol=0.02)


@pytest.mark.parametrize("weights", [None, np.ones(100)])
def test_a_failed_draw_is_not_hidden(weights):
    draws = np.ones((100, 2))
    draws[3, 0] = np.nan
    np.testing.assert_array_equal(quantiles(draws, [0.5], weights), [[np.nan, 1.0]])


def test_effective_size_counts_the_draws_that_carry_weight():
    assert effective_size(np.array([2.0, 2.0, 2.0, 0.0])) == pytest.approx(3)

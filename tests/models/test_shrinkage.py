import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm, t

from fiscalflow.models.scenario import Target, gaps_under
from fiscalflow.models.shrinkage import Paths, impact_weights, shrink


def independent(estimates, sds):
    """Units, (unit, step, ...), each of whose errors comes from a period of its own."""
    return [
        Paths(estimate, np.multiply.outer(np.eye(len(estimates))[at], sd))
        for at, (estimate, sd) in enumerate(zip(estimates, sds, strict=True))
    ]


def holds(band, truth):
    return np.mean((band.lower <= truth) & (truth <= band.upper))


def ratio(sums):
    return sums[..., 0] / sums[..., 1]


@pytest.mark.parametrize(
    ("count", "spread", "common"), [(20, 0.5, 0), (20, 0.5, 0.3), (20, 1.5, 0.3), (4, 1, 0)]
)
def test_bands_cover_when_errors_are_correlated(count, spread, common):
    rng, samples, periods = np.random.default_rng(1), 800, 60
    parts = np.sqrt(common) * rng.standard_normal((periods, 1, samples))
    parts = parts + np.sqrt(1 - common) * rng.standard_normal((count, periods, 1, samples))
    sds, truth = np.exp(rng.uniform(-1, 1, count)), spread * rng.standard_normal((count, 1, samples))
    parts *= sds[:, None, None, None] / np.sqrt(periods)
    units = [Paths(true + own.sum(axis=0), own) for true, own in zip(truth, parts, strict=True)]
    found = shrink(units, impact_weights(sds[:, None], False))
    assert 0.62 < holds(found.average, 0) < 0.76
    assert 0.55 < holds(found.units, truth) < 0.76  # a spread that the noise hides is often estimated at zero
    assert found.correlation.mean() == pytest.approx(common, abs=0.025)
    if count > 10:
        assert 0.7 * spread < np.median(found.spread) < spread  # as maximum likelihood is
        assert np.abs(found.units.estimate - truth).mean() < 0.9 * np.abs(parts.sum(axis=1)).mean()


def test_the_average_and_the_spread_are_the_textbook_ones():
    y, sds = np.array([0.2, 1.4, -0.6, 0.9, 2.5, 0.4]), np.array([0.3, 0.5, 0.8, 0.2, 1.5, 0.4])
    found = shrink(independent(y[:, None], sds[:, None]), np.full(6, 1 / 6), level=0.9)
    ends = t.interval(0.9, 5, y.mean(), y.std(ddof=1) / 6**0.5)
    np.testing.assert_allclose([found.average.lower[0], found.average.upper[0]], ends)
    tau = abs(minimize(lambda p: -norm.logpdf(y, p[0], np.hypot(sds, p[1])).sum(), [0, 1]).x[1])
    assert found.spread[0] == pytest.approx(tau, abs=1e-3)
    blend = y.mean() + tau**2 / (tau**2 + sds**2) * (y - y.mean())
    np.testing.assert_allclose(found.units.estimate[:, 0], blend, atol=2e-3)


def test_a_ratio_of_means_loses_the_bias_of_errors_that_all_units_share():
    rng, samples, periods = np.random.default_rng(0), 4000, 40
    cost = 0.1 / periods**0.5 * rng.standard_normal((periods, 1, samples))
    cost -= cost.mean(axis=-1, keepdims=True)
    parts = np.stack([12 * cost, cost], axis=-1)
    units = [Paths(np.array([0, 1]) + parts.sum(axis=0), parts)] * 3
    assert ratio(units[0].estimate).mean() < -0.1
    assert abs(shrink(units, np.full(3, 1 / 3), function=ratio).average.estimate.mean()) < 0.02


def test_precise_units_keep_their_own_ratios_and_bands():
    sums = np.array([[0.0, 1], [3, 3], [12, 6]])[:, None]
    found = shrink(independent(sums, np.full(sums.shape, [0.01, 0])), np.full(3, 1 / 3), function=ratio)
    np.testing.assert_allclose(found.average.estimate, 1.5)
    np.testing.assert_allclose(found.units.estimate[:, 0], [0, 1, 2], atol=0.01)
    assert found.units.sd.max() < 0.012 < 0.1 < found.average.sd


def test_an_imposed_value_is_kept_and_the_spread_never_falls_below_the_impacts():
    estimates = np.array([[[1.0, 1], [2, 1]], [[2, 1], [2, 1]], [[6, 1], [2, 1]]])
    found = shrink(independent(estimates, np.full(estimates.shape, [0.5, 0])), np.array([0.2, 0.3, 0.5]))
    np.testing.assert_allclose([found.units.lower[..., 1], found.units.upper[..., 1]], 1)
    assert np.isnan(found.own_share[..., 1]).all() and found.spread[1, 0] == found.spread[0, 0] > 2


def test_a_plan_is_met_and_output_follows_its_static_multiplier():
    spending = 0.7 ** np.arange(4)
    responses = np.stack([spending, 1.5 * spending], axis=-1)[None, ..., None]
    gaps = gaps_under([Target(0, 0, np.array([1, 2, np.nan, 0]))], responses)[0]
    np.testing.assert_allclose(gaps, np.outer([1, 2, 1.4, 0], [1, 1.5]), atol=1e-12)

import numpy as np
import pytest

from fiscalflow.models.bands import Band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.pooling import pool
from fiscalflow.models.signs.panel import pool_signs, ratio_band
from fiscalflow.models.signs.restrictions import Restriction
from fiscalflow.models.signs.sampler import NoRotationError, sample_signs
from fiscalflow.models.var import fit_var

ESTIMATES, SDS = np.array([0.5, -0.2, 1.4, 0.1]), np.array([0.3, 0.1, 0.8, 0.4])
FIRST_SHOCK = [Restriction("s", 1, 0), Restriction("s", 0, -1)]


def test_a_large_dispersion_returns_each_units_own_estimate():
    units = pool(ESTIMATES, SDS, 1e9).units
    assert np.allclose(units.estimate, ESTIMATES)
    assert np.allclose(units.sd, SDS)


def test_a_small_dispersion_returns_the_fully_pooled_estimate():
    result = pool(ESTIMATES, SDS, 1e-12)
    for band in (result.average, result.units):
        assert np.allclose(band.estimate, np.average(ESTIMATES, weights=SDS**-2))
        assert np.allclose(band.sd, (SDS**-2).sum() ** -0.5)


@pytest.mark.parametrize("prior", [None, Band.around(1.0, 0.25)])
def test_the_posterior_is_that_of_the_joint_normal_model(prior):
    tau, count = 0.2, len(ESTIMATES)
    gaps = np.hstack([np.eye(count), -np.ones((count, 1))])
    precision = gaps.T @ gaps / tau + np.diag(np.r_[SDS**-2, 16.0 if prior else 0.0])
    covariance = np.linalg.inv(precision)
    result = pool(ESTIMATES, SDS, tau, prior, level=0.95)
    expected = covariance @ np.r_[ESTIMATES / SDS**2, 16.0 if prior else 0.0]
    assert np.allclose(np.r_[result.units.estimate, result.average.estimate], expected)
    assert np.allclose(np.r_[result.units.sd, result.average.sd] ** 2, np.diag(covariance))
    assert result.average.upper == pytest.approx(expected[-1] + 1.96 * result.average.sd, abs=1e-4)


def test_absent_units_are_left_out_and_imposed_values_stay_exact():
    estimates = np.column_stack([np.r_[ESTIMATES, np.nan], np.ones(5), np.full(5, np.nan)])
    sds = np.column_stack([np.r_[SDS, np.nan], np.zeros(5), np.full(5, np.nan)])
    result = pool(estimates, sds, 0.2, Band.around([np.nan, 0.25, 0.0], [np.nan, 0.1, 1.0]))
    assert np.allclose(
        result.average.estimate, [pool(ESTIMATES, SDS, 0.2).average.estimate, 1, np.nan], equal_nan=True
    )
    assert result.average.sd[1] == 0
    assert np.isnan(result.units.estimate[-1, 0])


def test_a_ratio_with_no_variance_still_has_a_stable_spread():
    cauchy = np.random.default_rng(0).standard_cauchy((20_000, 4))
    assert np.allclose(ratio_band(cauchy, np.ones(20_000)).sd, np.tan(np.pi * 0.3413), rtol=0.06)


def simulated_units(count=30, periods=80):
    """The first shock moves the first variable alone, which then moves the second by 0.3 on average."""
    rng = np.random.default_rng(2)
    fits, effects, shocks = (
        {},
        0.3 + 0.05 * rng.standard_normal(count),
        rng.standard_normal((count, periods, 2)),
    )
    for unit, effect in enumerate(effects):
        data = shocks[unit] @ np.array([[2.0, 0.0], [0.5, 3.0]])
        for period in range(1, periods):
            data[period] += np.array([[0.5, 0.0], [effect, 0.4]]) @ data[period - 1]
        fits[f"unit {unit}"] = fit_var(data, 1)
    return fits, effects, shocks


def test_pooled_responses_recover_a_simulated_truth_better_than_single_units():
    fits, effects, _ = simulated_units()
    result = pool_signs(
        fits, FIRST_SHOCK, np.random.default_rng(0), impulses={"s": 0}, dispersion=0.005, draws=300
    )
    assert np.allclose(result.pooled.average.estimate[0, :, 0], [-1, 0])
    assert result.pooled.average.estimate[1, 1, 0] == pytest.approx(-0.3, abs=0.06)
    single = np.array([unit.responses.estimate[1, 1, 0] for unit in result.single.values()])
    assert np.std(result.pooled.units.estimate[:, 1, 1, 0] + effects) < np.std(single + effects) / 2


def test_the_shock_series_tracks_the_true_shocks():
    fits, _, shocks = simulated_units(1, 500)
    series = sample_signs(fits["unit 0"], FIRST_SHOCK, np.random.default_rng(0)).shock_series(fits["unit 0"])
    assert np.std(series[:, 0] + shocks[0, 1:, 0]) < 0.15


def test_a_unit_without_the_shock_is_left_out_with_the_reason():
    fits, rng = simulated_units(2)[0], np.random.default_rng(0)
    impossible = [Restriction("s", 0, 1), Restriction("s", 0, -1)]
    result = pool_signs(fits, {"unit 0": FIRST_SHOCK, "unit 1": impossible}, rng, draws=20, budget=100)
    assert list(result.single) == ["unit 0"]
    assert "fails most" in result.left_out["unit 1"]
    with pytest.raises(NoRotationError, match="No unit has"):
        pool_signs(fits, impossible, rng, budget=100)
    with pytest.raises(NoRotationError, match="too few to pool"):
        pool_signs(fits, FIRST_SHOCK, rng, budget=3)


def test_scaling_by_a_response_that_changes_sign_is_refused():
    with pytest.raises(ModelError, match="no definite sign"):
        pool_signs(
            simulated_units(1)[0], [Restriction("s", 0, 1)], np.random.default_rng(0), impulses={"s": 1}
        )

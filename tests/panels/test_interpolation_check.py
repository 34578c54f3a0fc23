import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline
from support import run_study, study_panels

from fiscalflow.panels.frequency import between_year_ends, interpolate
from fiscalflow.panels.interpolation_check import interpolated_years, interpolation_warning

QUARTERS = pd.period_range("1980Q1", periods=120, freq="Q")


def measured(rng, seasons=0.0):
    logs = np.cumsum(0.01 + 0.01 * rng.standard_normal(len(QUARTERS))) + seasons * (QUARTERS.quarter == 4)
    return pd.Series(1000 * np.exp(logs), QUARTERS)


@pytest.mark.parametrize("way", ["steps", "lines", "spline"])
def test_interpolated_years_are_found_and_measured_ones_are_not(way):
    series = measured(np.random.default_rng(0))
    annual = series[:60].groupby(QUARTERS[:60].asfreq("Y")).mean()
    series.iloc[:60] = {
        "steps": annual.to_numpy().repeat(4),
        "lines": interpolate(annual, "Q").to_numpy(),
        "spline": np.diff(CubicSpline(np.arange(16), np.r_[0, 4 * annual.cumsum()])(np.arange(61) / 4)),
    }[way]
    first, last = interpolated_years(series)
    assert first <= 1982 and 1993 <= last <= 1995
    assert interpolated_years(series[61:]) is None


@pytest.mark.parametrize("growth", [0.03, 0.3])
@pytest.mark.parametrize("way", ["monotone", "spline"])
def test_a_cubic_in_logs_is_found(way, growth):
    logs = np.cumsum(growth + 0.02 * np.random.default_rng(3).standard_normal(20))
    annual = pd.Series(1000 * np.exp(logs), pd.period_range("1970", periods=20, freq="Y"))
    series = between_year_ends(annual)
    np.testing.assert_allclose(series[::4], annual)
    if way == "spline":
        series[:] = 1000 * np.exp(CubicSpline(np.arange(20), logs)(np.arange(77) / 4))
    first, last = interpolated_years(series)
    assert first <= 1974 and last >= 1986


def test_german_debt_on_a_cubic_in_logs_is_found(real_archive):
    rows = pd.read_csv(real_archive / "series/germany_history.csv").query(
        "variable == 'public_debt_year_end'"
    )
    debt = between_year_ends(rows["value"].set_axis(pd.PeriodIndex(rows["period"], freq="Y")))
    assert interpolated_years(debt["1970Q1":"1990Q4"]) and interpolated_years(debt["1991Q1":"1998Q4"])


@pytest.mark.parametrize("every", [3, 12])
def test_months_filled_in_from_quarters_or_years_are_found(every):
    months, rng = pd.period_range("1990-03", periods=240, freq="M"), np.random.default_rng(2)
    true = pd.Series(100 + rng.standard_normal(240).cumsum(), months)
    filled = true.where(months.month % every == 0).interpolate().dropna()
    assert interpolation_warning([true], "gdp") == interpolation_warning([true.round()], "gdp") == ""
    assert interpolation_warning([filled], "gdp").endswith("unreliable. Use quarterly or annual data.")
    partly = pd.concat([filled[:"1999-12"], true["2000-01":]])
    assert "Start the sample in 2000-01" in interpolation_warning([partly], "gdp")


def test_measured_rounded_seasonal_and_constant_series_stay_quiet():
    rng = np.random.default_rng(1)
    clean = [measured(rng, seasons).round() for seasons in (0.0, 0.3) for _ in range(200)]
    clean += [pd.Series(values, QUARTERS) for values in (5.0, 0.1 * np.arange(120), 1.01 ** np.arange(120))]
    assert not any(map(interpolated_years, clean))


@pytest.mark.slow
def test_spains_accounts_before_1995_warn_in_thams_and_later_ones_do_not(shared, real_archive):
    files = [{"path": str(shared / "data" / "extra" / "es_public_finances_from_1980.csv")}]
    settings = {"countries": ["ES"], "files": files, "latest_start": {"ES": "1997Q1"}}
    later = study_panels("thams", real_archive, **settings)[1]["var_es_latest"]
    assert not any("interpolated" in warning for warning in later.warnings)
    quick = {"draws": 100, "chains": 1, "burn_in": 10, "rotations": 1000, "latest": False}
    estimates = run_study("thams", real_archive, **settings, **quick).estimates
    warned = {note.spec for note in estimates.notes if note.warning and "interpolated" in note.text}
    assert warned == {"var_1986_1998", "fiscal_1986_1998", "fiscal_1986_1998_inferred_prior"}

"""Scenarios, forecasts, history, multipliers and adequacy, against closed forms and known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from debt_economy import simulate as debt_economy
from forecast_trials import forecast_coverage
from statsmodels.tsa.api import VAR

import fiscalflow as ff

SIGNS = {"demand": {"g": "rises", "y": "rises"}, "supply": {"g": "unchanged", "y": "rises", "r": "falls"}}
FULL = {
    "trend_degree": 2,
    "seasonal_dummies": True,
    "dummies": ["1900Q1"],
    "exogenous": ["oil"],
    "exclude": [{"start": "1910Q1", "end": "1911Q4"}],
    "draws": 100,
}
BUDGET = {"debt_ratio": 80, "interest_rate": 5, "growth_rate": 3}


@pytest.fixture(scope="module")
def logs(macro):
    """100 times the logs of spending, a fifth of output, and of output; a rate; and an exogenous series."""
    oil = np.random.default_rng(3).standard_normal(240)
    return macro[:240].assign(g=macro["g"] + 100 * np.log(0.2), oil=oil)


@pytest.fixture(scope="module")
def levels(logs):
    return np.exp(logs[["g", "y"]] / 100).assign(t=0.18 * np.exp(logs["r"] / 100), oil=logs["oil"])


def elasticities(**settings):
    return ff.BlanchardPerotti(tax="t", spending="g", output="y", **{"tax_elasticity": 1.0} | settings)


def with_debt(**settings):
    economy, names = debt_economy(160, np.random.default_rng(0)), list("sgtypiuh")
    frame = pd.DataFrame(economy.data, pd.period_range("1960Q1", periods=160, freq="Q"), names)
    roles = {
        "ratio": "d",
        "spending": "g",
        "revenue": "t",
        "output": "y",
        "prices": "p",
        "rate": "i",
        "log_scale": 1,
    }
    method = ff.Simultaneous(policy={"g": {}, "t": {}}, debt=roles, trend_degree=1, draws=100, **settings)
    frame["d"] = economy.debt
    return method.fit(frame), frame


def path(rows, variable, column="estimate", **where):
    for name, value in {"variable": variable, **where}.items():
        rows = rows[rows[name] == value]
    return rows[column].to_numpy()


def assert_adds_up(result, data, sources):
    rows = result.to_frame("history")
    assert list(rows.columns[:5]) == ["unit", "period", "variable", "source", "estimate"]
    assert list(rows["source"].unique()) == sources
    totals = rows.groupby(["period", "variable"])["estimate"].sum().unstack()
    np.testing.assert_allclose(totals, data.rename(index=str).loc[totals.index, totals.columns], atol=1e-8)
    return rows


@pytest.mark.parametrize(
    ("method", "sources"),
    [
        (ff.Recursive(**FULL), ["g", "y", "r", "baseline"]),
        (ff.Recursive(shocks=["y"], **FULL), ["y", "other", "baseline"]),
        (ff.Recursive(prior="minnesota", **FULL), ["g", "y", "r", "baseline"]),
        (ff.SignRestrictions(shocks=SIGNS, **FULL), ["demand", "supply", "other", "baseline"]),
        (ff.Simultaneous(policy={"g": {"y": 0.1}}, sampler="importance", **FULL), ["g", "other", "baseline"]),
    ],
)
def test_history_adds_up_whatever_the_terms(logs, method, sources):
    rows = assert_adds_up(method.fit(logs), logs, sources)
    assert "1910Q3" not in set(rows["period"])
    spoilt = logs.copy()
    spoilt.loc["1910Q1":"1911Q4"] = np.nan
    pd.testing.assert_frame_equal(method.fit(spoilt).to_frame("history"), rows)


def test_history_is_the_data_run_again_on_each_shock_alone(macro):
    data = macro[:120]
    result, theirs = ff.Recursive(draws=50).fit(data), VAR(data.to_numpy()).fit(2)
    shocks = theirs.resid @ np.linalg.inv(np.linalg.cholesky(theirs.sigma_u)).T
    np.testing.assert_allclose(result.models["data"].shocks, shocks, atol=1e-9)
    np.testing.assert_allclose(result.to_frame("shocks")["estimate"], shocks.ravel(), atol=1e-9)
    expected = np.convolve(theirs.orth_ma_rep(118)[:, 1, 0], shocks[:, 0])[:118]
    np.testing.assert_allclose(path(result.to_frame("history"), "y", source="g"), expected, atol=1e-9)
    partial = ff.Recursive(shocks=["g"], draws=50).fit(data).to_frame("history")
    np.testing.assert_allclose(
        path(partial, "y", source="baseline"), theirs.forecast(data[:2].to_numpy(), 118)[:, 1]
    )


@pytest.mark.parametrize("settings", [FULL, {"tax_elasticity": "e", "quarter_dependence": True, "draws": 50}])
def test_history_of_known_elasticities_adds_up_to_the_logs(levels, settings):
    data = levels.assign(e=np.linspace(0.5, 1.5, len(levels)))
    result = elasticities(**settings).fit(data)
    assert_adds_up(result, np.log(levels[["t", "g", "y"]]), ["tax", "spending", "other", "baseline"])
    assert np.corrcoef(result.models["data"].shocks.T)[0, 1] == pytest.approx(0, abs=0.02)


def test_history_with_debt_feedback_adds_up_to_debt_too():
    result, frame = with_debt()
    rows = assert_adds_up(result, frame, ["g", "t", "other", "baseline"])
    assert "d" in set(rows["variable"])


@pytest.mark.parametrize("name", ["other", "baseline"])
def test_a_variable_may_have_the_name_of_a_source(logs, name):
    data, method = logs[["g", "y"]], ff.Recursive(draws=40)
    renamed = data.rename(columns={"g": name})
    rows = assert_adds_up(method.fit(renamed), renamed, [f"{name} shock", "y", "baseline"])
    np.testing.assert_array_equal(rows["estimate"], method.fit(data).to_frame("history")["estimate"])


@pytest.mark.parametrize(
    "method",
    [
        ff.Recursive(lags=4, trend_degree=2, draws=100),
        ff.Simultaneous(policy={"realgovt": {}}, lags=4, trend_degree=1, draws=300),
    ],
)
def test_explosive_draws_do_not_make_the_history(method):
    data = 100 * np.log(ff.read("statsmodels:macrodata")[["realgovt", "realgdp", "cpi"]])
    result = method.fit(data)
    rows = result.to_frame("history")
    np.testing.assert_allclose(
        rows.groupby(["period", "variable"])["estimate"].sum(), data[4:].stack().sort_index()
    )
    last = rows.query("period == '2009Q3' and variable == 'realgdp' and source == 'realgovt'").iloc[0]
    # Least squares puts spending's part in output within 3 percent of zero.
    assert -100 < last["lower"] < last["estimate"] < last["upper"] < 100
    assert abs(last["estimate"]) < 10


def test_a_forecast_that_the_correction_for_bias_carries_away_says_so(logs):
    data = 100 * np.log(ff.read("statsmodels:macrodata")[["realgovt", "realgdp", "cpi"]])
    settings = {"lags": 4, "trend_degree": 1, "draws": 100}
    for frame, more, expected in (
        (data, {}, True),
        (data, {"bands": "percentile"}, False),
        (logs, {}, False),
    ):
        warnings = ff.Recursive(**settings | more).fit(frame).forecast(20).warnings
        assert any("outside its band" in text for text in warnings) == expected


def test_a_plan_on_a_forecast_starts_from_the_latest_debt():
    result, frame = with_debt(prior="minnesota")
    model = result.models["data"]
    first = replace(result, models={"data": replace(model, draws=replace(model.draws[:1], weights=None))})
    rows = first.forecast(4, scenario={"g": [-1, -1, -1, -1]}).to_frame()
    ahead = np.vstack([frame[-1:], rows["estimate"].to_numpy().reshape(4, -1)])
    left = ahead[1:, -1] - model.design.carried.step(ahead[:-1, -1], ahead[1:, :-1], ahead[:-1, :-1])
    np.testing.assert_allclose(left, model.design.adjustments.mean(), atol=1e-8)
    assert any("are not used" in text for text in first.scenario({"g": [1]}, budget=BUDGET).warnings)


def test_a_dated_future_is_read_at_the_forecasts_dates(logs):
    result = ff.Recursive(exogenous=["oil"], draws=40).fit({"A": logs[:-3], "B": logs[:-9]})
    own = {"oil": {"A": logs["oil"][-3:].tolist(), "B": logs["oil"][-9:-6].to_numpy()}}
    expected = result.forecast(3, exogenous=own).to_frame()
    for given in (logs[["oil"]], logs["oil"], {"oil": logs["oil"].to_timestamp()}):
        pd.testing.assert_frame_equal(result.forecast(3, exogenous=given).to_frame(), expected)
    with pytest.raises(ff.ConfigError, match="needs a value in each period from 1929Q2 to 1929Q4"):
        result.forecast(3, exogenous=logs[["oil"]][:-3])


def test_sign_restrictions_say_how_to_name_a_fiscal_shock(logs):
    settings = {"shocks": SIGNS, "order": ["g", "y", "r"], "fiscal": {"output": "y", "spending": "g"}}
    result = ff.SignRestrictions(**settings, draws=40).fit(logs)
    with pytest.raises(ff.ModelError, match=r"scale_by: \{demand: g\}"):
        result.to_frame("multipliers")
    rows = result.forecast(1, scenario=pd.DataFrame({"g": [0.2]}), shock="demand").to_frame()
    gap = path(rows, "g") - path(rows, "g", "without_scenario")
    np.testing.assert_allclose(gap, 0.2 / result.models["data"].fiscal.percent[0])
    fractions = {"debt_ratio": 0.8, "interest_rate": 0.05, "growth_rate": 0.03}
    for budget in (BUDGET, fractions):
        warnings = result.scenario({"g": [0.1]}, shock="demand", budget=budget).warnings
        assert any("fractions" in text for text in warnings) == (budget is fractions)


def test_robustness_compares_like_with_like(logs):
    roles = {"output": "y", "spending": "g"}
    result = ff.Recursive(order=["g", "y"], fiscal=roles, level=0.9, draws=40, horizon=7).fit(logs)
    settings = {"outcomes": ["r", "y"], "impulse": "g", "cumulative": True, "horizon": 7, "fiscal": None}
    plain = ff.LocalProjection(**settings)
    compared = result.robustness({"plain": plain, "short": {"horizon": 3}, "narrow": {"level": 0.5}})
    alone = ff.LocalProjection(**settings, level=0.9).fit(logs).to_frame("cumulative_multipliers")
    found = compared.to_frame().query("alternative == 'plain'")
    np.testing.assert_array_equal(
        found[["estimate", "upper"]], alone.query("variable == 'y'")[["estimate", "upper"]]
    )
    for words in ("gives an elasticity", "'short' is left out", "'narrow' has 50% bands"):
        assert any(words in text for text in compared.warnings)


def test_robustness_says_if_only_one_side_is_pooled(macro):
    result = ff.Recursive(draws=40, horizon=1).fit({"A": macro[:200], "B": macro[200:400]})
    assert any("not both pooled" in text for text in result.robustness({"All": {"pooling": True}}).warnings)


def test_robustness_keeps_two_shocks_of_one_instrument_apart(logs):
    shocks = {"up": {"g": "rises", "y": "rises"}, "down": {"g": "rises", "y": "falls"}}
    roles, scales = {"output": "y", "spending": "g"}, dict.fromkeys(shocks, "g")
    method = ff.SignRestrictions(
        order=["g", "y", "r"], shocks=shocks, scale_by=scales, fiscal=roles, draws=40
    )
    rows = method.fit(logs).robustness({"one lag": {"lags": 1}}).to_frame().query("horizon == 0")
    assert list(np.sign(rows["estimate"])) == [1, -1, 1, -1]
    assert list(rows["shock"]) == ["up", "down"] * 2


def test_a_one_period_scenario_is_the_scaled_response(logs, levels):
    for result, shock, name in (
        (ff.Recursive(**FULL).fit(logs), "g", "g"),
        (elasticities(draws=50).fit(levels), "tax", "t"),
        (elasticities(draws=50, trend="stochastic").fit(levels), "spending", "g"),
    ):
        responses, rows = result.to_frame(), result.scenario({name: [2]}).to_frame()
        assert list(rows.columns[:6]) == ["unit", "variable", "horizon", "estimate", "lower", "upper"]
        for column in ("estimate", "bias_corrected"):
            scale = 2 / path(responses, name, column, shock=shock)[0]
            np.testing.assert_allclose(
                path(rows, "y", column), scale * path(responses, "y", column, shock=shock)
            )


def test_a_held_path_has_its_closed_form_and_bands_that_close_on_it(macro):
    fitted, gaps = VAR(macro.to_numpy()).fit(1), [np.zeros(3)]
    for step in range(9):
        free = fitted.coefs[0] @ gaps[-1]
        gaps.append(free + (step < 6) * (1 - free[0]) * fitted.sigma_u[0] / fitted.sigma_u[0, 0])
    rows = ff.Recursive(lags=1, draws=200).fit(macro).scenario({"g": [1] * 6}).to_frame()
    for column in ("estimate", "lower", "upper"):
        np.testing.assert_allclose(path(rows, "g", column)[:6], 1)
    np.testing.assert_allclose(path(rows, "y")[:9], np.array(gaps)[1:, 1])
    assert (path(rows, "y", "upper") > path(rows, "y", "lower")).all()


def test_two_paths_of_different_lengths_are_both_followed(levels):
    rows = (
        elasticities(draws=50).fit(levels).scenario({"g": [-1, None, -0.5], "t": np.array([0.5])}).to_frame()
    )
    np.testing.assert_allclose(path(rows, "g")[[0, 2]], [-1, -0.5])
    assert path(rows, "t")[0] == pytest.approx(0.5)
    np.testing.assert_allclose(path(rows, "deficit"), path(rows, "g") - path(rows, "t"))


def test_the_debt_ratio_follows_the_stated_arithmetic(logs):
    method = ff.Recursive(order=["g", "y"], fiscal={"output": "y", "spending": "g"}, draws=50)
    scenario = method.fit(logs).scenario({"g": [-1] * 8}, budget=BUDGET | {"budget_response": 0.4})
    rows, extra, expected = scenario.to_frame(), 0.0, []
    for spending, output in zip(path(rows, "g"), path(rows, "y"), strict=True):
        extra = extra * (1.05 / 1.03) ** 0.25 + (spending - 0.4 * output) / 4
        expected.append((80 + extra) / np.exp(output / 100) - 80)
    np.testing.assert_allclose(path(rows, "debt_ratio"), expected)
    # 1% of GDP is 5% of spending, of which output takes half.
    assert path(rows, "y")[0] == pytest.approx(-2.5, abs=0.5)
    assert "80% of GDP" in scenario.summary() and "series of surprises" in " ".join(scenario.notes)


def test_with_feedback_the_path_is_met_and_debt_comes_from_the_model():
    result, _ = with_debt(horizon=8)
    rows = result.scenario({"g": [1] * 4}).to_frame()
    np.testing.assert_allclose([path(rows, "g", column)[:4] for column in ("lower", "upper")], 1, atol=1e-6)
    assert "debt_ratio" not in set(rows["variable"])
    model, small = result.models["data"], result.scenario({"g": [0.001]}).to_frame()
    tiny = replace(model, impulse_sizes={1: 0.001 / model.fiscal.percent[1]})
    np.testing.assert_allclose(path(small, "d"), tiny.responses().estimate[:, -1, 0], atol=1e-9)


def test_a_plan_unlike_the_sample_is_warned_of(macro):
    result = ff.Recursive(lags=1, draws=50).fit(macro)
    assert result.scenario({"g": [1, 1]}).warnings == []
    assert "as large as any" in result.scenario({"g": [10]}).warnings[0]
    (warning,) = result.scenario({"g": [3] * 40}).warnings
    assert "one-sided" in warning and "as large as" not in warning


def test_under_signs_a_scenario_names_its_shock(macro):
    result = ff.SignRestrictions(shocks=SIGNS, draws=100).fit(macro)
    with pytest.raises(ff.ConfigError, match=r"must name the shock.*demand, supply"):
        result.scenario({"y": [1]})
    rows = result.scenario({"y": [1]}, shock="supply").to_frame()
    assert path(rows, "g", "upper")[0] == pytest.approx(0, abs=1e-9) and path(rows, "r", "upper")[0] < 0
    with pytest.raises(ff.ModelError, match="does not move its variable"):
        result.scenario({"g": [1]}, shock="supply")
    assert any(
        "no definite direction" in text for text in result.scenario({"r": [1]}, shock="demand").warnings
    )


def test_forecasts_equal_statsmodels_with_trend_seasonals_and_exogenous(logs):
    data, future = logs[:-3], logs[-3:]
    method = ff.Recursive(trend_degree=1, seasonal_dummies=True, exogenous=["oil"], draws=50)
    result, terms = method.fit(data), np.c_[logs.index.quarter.to_numpy()[:, None] == [2, 3, 4], logs["oil"]]
    values = data[["g", "y", "r"]].to_numpy()
    theirs = VAR(values, terms[:-3]).fit(2, trend="ct").forecast(values[-2:], 3, terms[-3:])
    rows = result.forecast(3, exogenous=future[["oil"]]).to_frame()
    assert list(rows.columns[:6]) == ["unit", "period", "variable", "estimate", "lower", "upper"]
    assert list(rows["period"].unique()) == list(future.index.astype(str))
    np.testing.assert_allclose(rows["estimate"], theirs.ravel(), atol=1e-8)
    for given in (None, {"oil": [1, 2]}):
        with pytest.raises(ff.ConfigError, match="next 3 values of the exogenous 'oil'"):
            result.forecast(3, exogenous=given)


@pytest.mark.slow
@pytest.mark.parametrize(("root", "trend_degree"), [(0.8, 1), (0.95, 2)])
def test_forecast_bands_cover_at_about_their_level(root, trend_degree):
    rates = forecast_coverage(root, trend_degree, 100, np.random.default_rng(2)).mean(axis=1)
    np.testing.assert_allclose(rates, [0.68, 0.9], atol=0.07)  # the standard error is about 0.02


@pytest.mark.parametrize("trend", ["deterministic", "stochastic"])
def test_a_forecast_of_levels_goes_on_from_the_data_and_takes_a_scenario(levels, trend):
    growing = levels.mul(1.01 ** np.arange(len(levels)), axis=0)
    result = elasticities(trend=trend, draws=50).fit(growing)
    plain, cut = result.forecast(8).to_frame(), result.forecast(8, scenario={"g": [-1] * 4}).to_frame()
    np.testing.assert_allclose(path(plain, "y"), growing["y"].iloc[-1] * 1.01 ** np.arange(1, 9), rtol=0.03)
    gap = path(result.scenario({"g": [-1] * 4}).to_frame(), "y")[:8]
    np.testing.assert_allclose(100 * np.log(path(cut, "y") / path(plain, "y")), gap)


def test_a_forecast_does_not_start_from_excluded_periods(macro):
    with pytest.raises(ff.ModelError, match="an excluded one is among them"):
        ff.Recursive(exclude=[{"start": "2019Q4"}], draws=50).fit(macro).forecast(4)


def test_each_multiplier_follows_its_definition(logs):
    roles = {"output": "y", "spending": "g", "shares": {"g": 0.25}}
    result = ff.Recursive(
        order=["g", "y"], fiscal=roles, discount_rate=4, bands="sd", horizon=4, draws=50
    ).fit(logs)
    output, cost = (path(result.to_frame(), name, shock="g") for name in "yg")
    found, weights = result.to_frame("multipliers").groupby("kind")["estimate"], 1.04 ** -(np.arange(5) / 4)
    expected = {
        "impact": output[0] / cost[0],
        "peak": output[np.abs(output).argmax()] / cost[0],
        "cumulative": output.cumsum() / cost.cumsum(),
        "present_value": (weights * output).cumsum() / (weights * cost).cumsum(),
    }
    for kind, values in expected.items():
        np.testing.assert_allclose(found.get_group(kind), values / 0.25)


def test_multipliers_do_not_depend_on_the_scale_of_the_logs_and_a_wrong_one_is_refused(logs):
    def multipliers(data, **roles):
        method = ff.Recursive(order=["g", "y"], fiscal={"output": "y", "spending": "g", **roles}, draws=50)
        return method.fit(data).to_frame("cumulative_multipliers")["estimate"][:4]

    np.testing.assert_allclose(multipliers(logs), multipliers(logs / 100, log_scale=1))
    assert multipliers(logs)[0] == pytest.approx(0.5 / 0.2, abs=0.5)
    for data, roles in ((logs / 100, {}), (logs, {"log_scale": 1}), (logs / 100, {"shares": {"g": 0.2}})):
        with pytest.raises(ff.ModelError, match="log_scale"):
            multipliers(data, **roles)


def test_shocks_are_scaled_to_a_unit_or_to_one_percent_of_gdp(logs):
    roles = {"output": "y", "spending": "g", "shares": {"g": 0.2}}
    for size, own in (("unit", 1), ("percent_of_gdp", 5)):
        for kind, settings in ((ff.Recursive, {}), (ff.Simultaneous, {"policy": {"g": {}}})):
            rows = (
                kind(order=["g", "y"], fiscal=roles, shock_size=size, draws=50, **settings)
                .fit(logs)
                .to_frame()
            )
            np.testing.assert_allclose([path(rows, "g", c, shock="g")[0] for c in ("lower", "upper")], own)


def test_variables_in_differences_get_their_levels_responses(macro):
    roles = {"output": "y", "spending": "g", "shares": {"g": 0.2}}
    method = ff.Recursive(differenced=["g", "y"], annualised=["y"], fiscal=roles, draws=50)
    result = method.fit(macro)
    output, cost = (path(result.to_frame(), name, shock="g").cumsum() for name in "yg")
    np.testing.assert_allclose(path(result.to_frame("cumulated_responses"), "y", shock="g"), output / 4)
    np.testing.assert_allclose(
        result.to_frame("cumulative_multipliers")["estimate"], (output / 4).cumsum() / (0.2 * cost.cumsum())
    )


def test_adequacy_and_lag_choice_equal_statsmodels(macro):
    data = macro[:150]
    result, theirs = ff.Recursive(trend_degree=1, draws=50).fit(data), VAR(data.to_numpy())
    fitted, tests = theirs.fit(2, trend="ct"), result.to_frame("adequacy").set_index("test")
    white = fitted.test_whiteness(int(tests.loc["autocorrelation", "lags"]), adjusted=True)
    for name, test in (("autocorrelation", white), ("normality", fitted.test_normality())):
        found = tests.loc[name, ["statistic", "degrees_of_freedom", "p_value"]].tolist()
        np.testing.assert_allclose(found, [test.test_statistic, test.df, test.pvalue])
    order = theirs.select_order(8, trend="ct")
    for ours, name in (("aic", "aic"), ("bic", "bic"), ("hq", "hqic")):
        np.testing.assert_allclose(result.to_frame("lag_choice")[ours], order.ics[name][1:])
        chosen = ff.Recursive(lags=ours, trend_degree=1, draws=50).fit(data)
        assert chosen.models["data"].design.lags == order.selected_orders[name]


def test_the_elasticity_curve_has_its_closed_form(levels):
    result = elasticities(tax_elasticity=1.1, draws=50).fit(levels)
    rows, model = result.to_frame("elasticity_curve").query("horizon == 0"), result.models["data"]
    sigma, eta = model.covariance, rows["elasticity"].to_numpy()
    impact = (sigma[0, 2] - eta * sigma[2, 2]) / (sigma[0, 0] - 2 * eta * sigma[0, 2] + eta**2 * sigma[2, 2])
    np.testing.assert_allclose(rows["estimate"], impact / model.shares[0])
    assert rows.loc[rows["assumed"], "estimate"].item() == pytest.approx(
        path(result.to_frame(), "y", shock="tax")[0]
    )


def test_robustness_sets_each_alternative_beside_the_baseline(logs, levels):
    other = ff.Recursive(order=["g", "y"], fiscal={"output": "y", "spending": "g"}, draws=50)
    alternatives = {
        "one lag": {"lags": 1},
        "late": {"sample": {"start": "1890Q1"}},
        "recursive": {"method": other, "data": logs},
        "hopeless": {"sample": {"start": "1929Q1"}},
    }
    compared = elasticities(draws=50).fit(levels).robustness(alternatives, compare={"shock": "spending"})
    rows = compared.to_frame().groupby("alternative")["estimate"]
    for name, method, data in (
        ("Baseline", elasticities(draws=50), levels),
        ("one lag", elasticities(draws=50, lags=1), levels),
        ("late", elasticities(draws=50), levels["1890Q1":]),
        ("recursive", other, logs),
    ):
        alone = method.fit(data).to_frame("cumulative_multipliers").query("instrument == 'g'")
        np.testing.assert_array_equal(rows.get_group(name), alone["estimate"])
    assert any("'hopeless' is left out" in text for text in compared.warnings)
    assert len(compared.plot().axes[0].texts) == 4


def test_plots_pick_shocks_variables_and_units(macro):
    result = ff.Recursive(draws=50).fit({"DE": macro[:200], "FR": macro[200:400], "IT": macro[400:]})
    (panel,) = result.plot(shocks="g", variables=["y"], units=["FR", "IT"]).axes
    lines = {line.get_label().split(",")[0]: line.get_ydata() for line in panel.lines}
    np.testing.assert_allclose(lines["Italy"], path(result.to_frame(), "y", "estimate", shock="g", unit="IT"))
    assert "France" in lines and "Germany" not in lines
    assert len(result.plot("history", variables="y", units="FR").axes) == 1
    with pytest.raises(ff.ConfigError, match="'shocks' names 'x'"):
        result.plot(shocks="x")


def test_names_stay_text_in_a_notebook(macro):
    html = ff.Recursive(draws=50).fit(macro.rename(columns={"g": "<b>g</b>"}))._repr_html_()
    assert "<table" in html and "&lt;b&gt;g" in html and "<b>" not in html


@pytest.mark.slow
def test_a_real_kernel_shows_html_and_figures_with_no_magic():
    import nbformat
    from nbclient import NotebookClient

    cells = [
        "import numpy as np, fiscalflow as ff\n"
        "data = 100 * np.log(ff.read('statsmodels:macrodata')[['realgovt', 'realgdp']])\n"
        "result = ff.Recursive(draws=50).fit(data)\nresult",
        "result.plot()",
        "result.forecast(4).plot()",
        "result.scenario({'realgovt': [1]})",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=300).execute()
    shown = [[kind for output in cell.outputs for kind in output.get("data", ())] for cell in notebook.cells]
    assert [(kinds.count("text/html"), kinds.count("image/png")) for kinds in shown] == [
        (1, 0),
        (0, 1),
        (0, 1),
        (1, 0),
    ]


def test_a_method_that_is_no_var_says_so(macro):
    result = ff.LocalProjection(outcomes=["y"], impulse="g").fit(macro)
    with pytest.raises(ff.ConfigError, match="need a VAR"):
        result.forecast(4)

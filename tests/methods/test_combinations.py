"""Where features meet: several units, exclusions, dummies and units of measure. And slips in a call."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

import fiscalflow as ff

QUICK = {"draws": 40, "horizon": 3}
ROLES = {"output": "gdp", "spending": "spending"}
RATES = {"interest_rate": 4, "growth_rate": 3}


def economy(seed=0, periods=160, start="1975Q1"):
    """100 times the logs."""
    data = np.random.default_rng(seed).standard_normal((periods, 3)) @ [[2, 0, 0], [0, 1, 0.2], [1, 0, 0.5]]
    for row in range(1, periods):
        data[row] += 0.7 * data[row - 1]
    index = pd.period_range(start, periods=periods, freq="Q")
    return pd.DataFrame(data + 100 * np.log([20, 20, 100]), index, ["tax", "spending", "gdp"])


@pytest.fixture(scope="module")
def fitted():
    data = economy().assign(oil=np.cos(np.arange(160) ** 2), debt=np.linspace(40, 90, 160))
    data.loc[pd.Period("2015Q1"), "debt"] = 200  # after the sample
    order = ["spending", "gdp"]
    return ff.Recursive(order=order, exogenous=["oil"], fiscal=ROLES, **QUICK).fit(data)


@pytest.mark.parametrize("seasonal", [True, False])
def test_known_elasticities_do_not_depend_on_the_currency_unit(seasonal):
    method, levels = ff.BlanchardPerotti(tax_elasticity=2, seasonal_dummies=seasonal, **QUICK), economy()
    billions, dollars = (method.fit(np.exp(levels / 100) * unit).to_frame() for unit in (1, 1e9))
    np.testing.assert_allclose(billions["estimate"], dollars["estimate"], atol=1e-6)


@pytest.mark.parametrize(
    "method",
    [
        partial(ff.Recursive, trend_degree=1, **QUICK),
        partial(ff.LocalProjection, outcomes=["gdp"], impulse="spending", cumulative=True, horizon=1),
    ],
)
def test_a_given_share_does_not_hide_data_that_are_not_logs_on_one_scale(method):
    logs = economy().add(0.5 * np.arange(160), axis=0)
    levels, given = 10 * np.exp(logs / 100), method(fiscal=ROLES | {"shares": {"spending": 0.2}})

    def said(data):
        return " ".join(text for text in given.fit(data).warnings if "Multipliers" in text)

    assert said(logs) == said(logs - logs.iloc[0] + 460) == ""
    assert "look like levels" in said(levels)
    assert "multiply 'spending' by 100" in said(logs.assign(spending=logs["spending"] / 100))
    with pytest.raises(ff.ModelError, match="They look like levels"):
        method(fiscal=ROLES).fit(levels)


def test_slopes_by_quarter_need_constants_by_quarter():
    with pytest.raises(ff.ConfigError, match="need a constant for each"):
        ff.BlanchardPerotti(tax_elasticity=2, seasonal_dummies=False, quarter_dependence=True)


def test_levels_whose_logs_were_interpolated_draw_a_warning():
    logs = economy()
    logs["spending"] = CubicSpline(np.arange(0, 160, 4), 5 * logs["spending"][::4])(np.arange(160))
    logs["spending"] += 300 - logs["spending"].mean()
    method = ff.BlanchardPerotti(tax_elasticity=2, lags=1, **QUICK)
    assert any("'spending' looks interpolated" in text for text in method.fit(np.exp(logs / 100)).warnings)


@pytest.mark.parametrize(
    "method",
    [ff.Recursive(**QUICK), ff.LocalProjection(outcomes=["gdp"], impulse="spending", lags=2, horizon=3)],
)
def test_a_dummy_applies_to_the_units_whose_samples_reach_it(method):
    def responses(data, *dummies):
        rows = method.model_copy(update={"dummies": dummies}).fit(data).to_frame()
        return {unit: own["estimate"].tolist() for unit, own in rows.groupby("unit")}

    units = {"DE": economy(1), "PL": economy(2, 80, "1995Q1")}
    assert responses(units, "1980Q1", "1995Q2", "2008Q4") == {
        "DE": responses(units["DE"], "1980Q1", "1995Q2", "2008Q4")["data"],
        "PL": responses(units["PL"], "2008Q4")["data"],
    }
    with pytest.raises(ff.ModelError, match="dummy for 1880Q1 is not among"):
        responses(units, "1880Q1")


def test_a_unit_that_cannot_be_forecast_is_left_out():
    units = {"DE": economy(1), "FR": economy(2, 120), "IT": economy(3, 120)}
    method = ff.Recursive(exclude=[{"start": pd.Period("2004Q4"), "end": "2005Q4"}], **QUICK)
    outlook = method.fit(units).forecast(2)
    assert set(outlook.to_frame()["unit"]) == {"DE"}
    assert [text[:15] for text in outlook.warnings] == ["FR is left out.", "IT is left out."]
    with pytest.raises(ff.ModelError, match=r"^FR and IT: A forecast starts [^:]*$"):
        method.fit({unit: units[unit] for unit in ("FR", "IT")}).forecast(2)


def test_the_debt_ratio_may_be_a_column_outside_the_model(fitted):
    named, given = (
        fitted.scenario({"spending": [-1]}, budget=RATES | {"debt_ratio": ratio}) for ratio in ("debt", 90)
    )
    pd.testing.assert_frame_equal(named.to_frame(), given.to_frame())
    assert "standard deviation" in " ".join(fitted.notes) and "standard deviation" not in named.summary()


@pytest.mark.parametrize("size", [0.01, 1])
def test_a_tax_plan_that_defeats_itself_draws_a_warning_however_small(size):
    """Taxes have an elasticity of 3, and lower output a period later, which takes revenue back."""
    shocks = np.random.default_rng(0).standard_normal((400, 3))
    budget, plan = RATES | {"debt_ratio": 60}, {"tax": [size] * 16}

    def warnings(effect):
        gdp = 0.5 * shocks[:, 2] - effect * np.roll(shocks[:, 0], 1)
        logs = np.column_stack([shocks[:, 0] + 3 * gdp, shocks[:, 1], gdp]) / 100
        levels = pd.DataFrame(np.exp(logs) * [20, 20, 100], economy(0, 400).index, economy().columns)
        result = ff.BlanchardPerotti(tax_elasticity=3, lags=2, **QUICK).fit(levels)
        found = [result.scenario(plan, budget=budget), result.forecast(16, scenario=plan)]
        assert all(np.isfinite(each.to_frame()[["lower", "upper"]]).all(axis=None) for each in found)
        assert all("actual revenue" in " ".join(each.notes) for each in found)
        return ["A smaller plan does not mend" in " ".join(each.warnings) for each in found]

    with np.errstate(over="raise", invalid="raise"):
        assert (warnings(0.05), warnings(1.0)) == ([False, False], [True, True])


def test_a_long_plan_is_solved_a_few_draws_at_a_time(fitted):
    tracemalloc.start()
    rows = fitted.scenario({"spending": [1] * 600}).to_frame()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(rows.loc[rows["variable"] == "spending", ["lower", "upper"]], 1)
    assert most < 40 * 600**2 * 8


def test_futures_may_be_given_by_units_that_are_numbers():
    data = economy().assign(oil=np.cos(np.arange(160) ** 2))
    result = ff.Recursive(exogenous=["oil"], **QUICK).fit({1: data, 2: data})
    first, second = result.forecast(1, exogenous={"oil": {1: 0, 2: 9}}).to_frame()["estimate"][[0, 3]]
    assert first != second


def test_a_short_monthly_fan_is_marked_with_months():
    data = economy().set_axis(pd.period_range("1995-03", periods=160, freq="M"))
    panel = ff.Recursive(**QUICK).fit(data).forecast(6).plot().axes[0]
    assert [label.get_text() for label in panel.get_xticklabels()] == ["2007-10", "2008-07"]


def test_paths_and_futures_may_be_frames(fitted):
    paths = {"spending": [1, None, 1], "gdp": [None, 0.5, None]}
    pd.testing.assert_frame_equal(*(fitted.scenario(p).to_frame() for p in (paths, pd.DataFrame(paths))))
    dated = pd.DataFrame({"period": ["2014Q4", "2015Q1", "2015Q2"], "oil": [9, 1, 2]})
    pd.testing.assert_frame_equal(
        *(fitted.forecast(2, exogenous=f).to_frame() for f in (dated, {"oil": [1, 2]}))
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.method.fit(economy(), seed=None), "Give a whole number"),
        (lambda r: r.method.fit(pd.concat({"DE": economy()}, axis=1)), "several levels of column names"),
        (lambda r: ff.Recursive(exclude=[{"start": 1970}]).fit(economy()), "leaves out the whole sample"),
        (lambda r: ff.Recursive().fit(dict.fromkeys(["pooled", "DE"], economy())), "called 'pooled'"),
        (lambda r: r.scenarios([{"spending": [1]}]), "a title and its paths"),
        (lambda r: r.scenarios({"spending": [1]}), "a title and its paths"),
        (lambda r: r.forecast(2, scenario=r.scenario({"spending": [1]})), "'scenario' as paths"),
        (lambda r: r.forecast(2, exogenous=[1, 2]), "by column"),
        (
            lambda r: r.forecast(2, exogenous={"oil": [1, np.nan]}),
            r":\n  'exogenous.oil.data.1' is nan[^\n]*$",
        ),
        (lambda r: r.robustness([{"lags": 1}]), "each alternative a name"),
        (lambda r: r.robustness({"Short": {"settings": 1}}), "must be a method, or settings"),
        (lambda r: r.save(__file__), "is a file"),
        (lambda r: ff.Recursive(exogenous="oil"), "'exogenous' is 'oil': write a list"),
        (lambda r: ff.Recursive(lags="AIC"), "'lags' is 'AIC': Input should be 'aic'"),
    ],
)
def test_a_slip_in_a_call_gets_a_remedy(fitted, call, message):
    with pytest.raises(ff.FiscalflowError, match=message):
        call(fitted)


def test_a_budget_response_under_a_misspelt_unit_is_not_silently_replaced():
    method = ff.Recursive(order=["spending", "gdp"], fiscal=ROLES, **QUICK)
    result = method.fit({"DE": economy(), "FR": economy(1)})
    found = result.scenario({"spending": [-0.1]}, budget={"budget_response": {"DE": 0.4, "FE": 0.6}})
    (warning,) = [text for text in found.warnings if "budget_response" in text]
    assert "no number for FR, so 0.5 is used" in warning

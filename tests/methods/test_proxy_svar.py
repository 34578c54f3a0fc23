"""`ProxySvar` as a user meets it, and Mertens and Ravn's two papers."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from proxy_economy import IMPACT, VARIABLES, proxy_economy, true_responses
from support import run_study

import fiscalflow as ff
from fiscalflow.commands.init import write_config

FRAME = proxy_economy(600)[0]
ONE = FRAME.drop(columns="m_spending")


def fit(frame=ONE, **settings):
    return ff.ProxySvar(
        **{"instruments": {"tax": "m_tax"}, "lags": 1, "horizon": 4, "draws": 100, **settings}
    ).fit(frame)


def path(result, shock, variable):
    return result.to_frame().query("shock == @shock and variable == @variable")["estimate"].to_numpy()


def parameters(result):
    return result.to_frame("parameters").set_index("parameter")["estimate"]


def text(result):
    return " ".join(str(result.summary()).split())


def test_a_strong_instrument_gives_the_truth_quietly():
    result = fit()
    assert result.to_frame()["variable"].unique().tolist() == VARIABLES
    assert path(result, "tax", "tax")[0] == pytest.approx(1)
    assert path(result, "tax", "gdp") == pytest.approx(true_responses(5)[:, 2, 0], abs=0.06)
    assert parameters(result)["elasticity.tax.gdp"] == pytest.approx(2, abs=0.2)
    assert parameters(result)["reliability"] == pytest.approx(0.8, abs=0.05)
    assert (result.to_frame("anderson_rubin")["shape"] == "bounded").all()
    assert result.warnings == []


def test_a_weak_instrument_is_named_and_its_sets_are_unbounded():
    result = fit(proxy_economy(600, noise=1e4, seed=1)[0].drop(columns="m_spending"), level=0.95)
    (warning,) = result.warnings
    assert "weak: m_tax for tax" in warning
    sets = result.to_frame("anderson_rubin").query("variable == 'gdp' and horizon == 0")
    assert (sets["lower"].min(), sets["upper"].max()) == (-np.inf, np.inf)
    assert "any value" in text(result)


def test_blanks_in_an_instrument_do_not_shorten_the_var():
    patchy = ONE.assign(m_tax=ONE["m_tax"].where(ONE.index.year >= 1975).mask(ONE.index.year == 2000))
    result = fit(patchy)
    assert result.to_frame("diagnostics")["observations"].item() == 599
    assert result.to_frame("first_stage").loc[0, ["first", "observations"]].tolist() == ["1975Q1", 296]
    assert "m_tax covers 296 of the VAR's 599 observations" in text(result)
    assert path(result, "tax", "gdp")[0] == pytest.approx(IMPACT[2, 0] / IMPACT[0, 0], abs=0.08)


def test_several_shocks_follow_the_vars_order_and_not_the_instruments():
    both = {"spending": "m_spending", "tax": "m_tax"}
    result = fit(FRAME, instruments=both, shocks=["spending"])
    assert set(result.to_frame()["shock"]) == set(result.to_frame("anderson_rubin")["shock"]) == {"spending"}
    assert path(result, "spending", "gdp") == pytest.approx(true_responses(5)[:, 2, 1], abs=0.06)
    assert "the order tax, spending" in text(result)
    other = fit(FRAME, instruments=both, order=["spending", "tax", "gdp"])
    assert abs(path(other, "spending", "tax")[0] - path(result, "spending", "tax")[0]) > 0.05


def test_exhibits_say_which_multiplier_they_show():
    result = fit(fiscal={"output": "gdp", "tax": "tax", "shares": {"tax": 0.2}})
    impact = result.to_frame("impulse_multipliers").query("horizon == 0").set_index("per")["estimate"]
    assert impact["budget"] == pytest.approx(IMPACT[2, 0] / IMPACT[0, 0] / 0.2, abs=0.3)
    assert impact["shock"] == pytest.approx(IMPACT[2, 0] / 0.2, abs=0.2)
    assert "Per unit of the actual rise in tax" in text(result)
    assert "Per unit of the shock itself" in text(result)


@pytest.mark.parametrize("prior", [None, "minnesota"])
def test_the_analyses_of_every_var_apply(prior):
    fiscal = {"output": "gdp", "tax": "tax", "shares": {"tax": 0.2}}
    result = fit(ONE.iloc[:200], fiscal=fiscal, shock_size="percent_of_gdp", prior=prior)
    assert path(result, "tax", "tax")[0] == pytest.approx(5)
    assert result.to_frame("anderson_rubin").loc[0, ["lower", "upper"]].tolist() == pytest.approx([5, 5])
    impact = result.to_frame("impulse_multipliers").query("horizon == 0").set_index("per")["estimate"]
    assert impact["budget"] == pytest.approx(path(result, "tax", "gdp")[0])
    unit = fit(ONE.iloc[:200], fiscal=fiscal, prior=prior).to_frame("impulse_multipliers")
    pd.testing.assert_frame_equal(unit, result.to_frame("impulse_multipliers"))
    scenario = result.scenario({"tax": [1]}).to_frame().query("variable == 'gdp'")["estimate"]
    assert scenario.iloc[0] == pytest.approx(impact["budget"], rel=0.05)
    history = result.to_frame("history").query("variable == 'gdp'")
    assert history["source"].unique().tolist() == ["tax", "other", "baseline"]
    assert np.allclose(history.groupby("period")["estimate"].sum(), ONE["gdp"].iloc[1:200])
    forecast = result.forecast(4).to_frame()
    assert set(forecast["variable"]) == set(VARIABLES)
    assert (forecast["lower"] < forecast["upper"]).all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"instruments": {}}, "instruments"),
        ({"instruments": {"tax": "news"}}, "'instruments' names 'news'"),
        ({"instruments": {"taxes": "m_tax"}}, "'instruments' names 'taxes'"),
        ({"instruments": {"tax": "m_tax", "gdp": "m_tax"}}, "'m_tax' twice"),
        ({"order": ["tax", "gdp", "m_tax"]}, "'m_tax' twice"),
        ({"shocks": ["gdp"]}, "'shocks' names 'gdp'"),
        ({"replication": "monte_carlo"}, "moving_block"),
        ({"block_length": 400}, "at most 199"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(ff.FiscalflowError, match=message):
        fit(**settings)


def test_mertens_and_ravn_2014(shared):
    """3.13 and the impact of two are the paper's. The other digits are an independent program's."""
    data = pd.read_csv(shared / "data/authors/mertens_ravn_2014.csv", index_col=0)
    fiscal = {"output": "gdp", "tax": "tax", "shares": {"tax": 0.1746}, "log_scale": 1}
    settings = {"lags": 4, "trend_degree": 2, "dummies": ["1975Q2"], "bands": "percentile", "draws": 2000}
    result = fit(data, instruments={"tax": "narrative"}, horizon=12, fiscal=fiscal, **settings)
    found, model = parameters(result), result.models["data"]
    assert found[["elasticity.tax.gdp", "elasticity.tax.spending"]].tolist() == pytest.approx(
        [3.1307, -0.1981], abs=1e-3
    )
    assert found["reliability"] == pytest.approx(0.57, abs=0.005)
    cut = result.to_frame("impulse_multipliers").query("per == 'budget'").set_index("horizon")
    assert cut["estimate"].idxmin() == 4
    assert (-cut.loc[[0, 4], "estimate"]).tolist() == pytest.approx([1.986, 3.177], abs=1e-3)
    assert (-cut.loc[0, ["upper", "lower"]]).tolist() == pytest.approx([-3.3, 4.9], abs=1)
    stage = result.to_frame("first_stage").iloc[0]
    assert stage[["classical_f", "effective_f"]].tolist() == pytest.approx([4.2, 1.8], abs=0.05)
    assert stage["wrong_way"] == pytest.approx(0.23, abs=0.03)
    assert any("weak: narrative for tax" in warning for warning in result.warnings)

    # The rest of their system, from the tax shock and with their divisor of Sigma.
    u, tax = model.residuals, model.shocks[:, 0]
    spending = u[:, 1] - tax * (tax @ u[:, 1]) / (tax @ tax)
    known = np.column_stack([tax, spending])
    zeta = np.linalg.solve(known.T @ u[:, :2], known.T @ u[:, 2])
    own = u[:, 0] - found["elasticity.tax.spending"] * spending - found["elasticity.tax.gdp"] * u[:, 2]
    assert [own @ u[:, 1] / (own @ own), *zeta] == pytest.approx([0.0560, -0.3580, 0.0962], abs=1e-4)
    sds = np.linalg.norm([own, spending, u[:, 2] - u[:, :2] @ zeta], axis=1) / np.sqrt(224 - 13)
    assert 100 * sds == pytest.approx([2.538, 2.353, 1.539], abs=1e-3)


@pytest.mark.parametrize(
    ("rates", "personal", "corporate"),
    [
        (["ACITR", "APITR"], [1.407, 1.765], [0.384, 0.570]),
        (["APITR", "ACITR"], [1.300, 1.614], [0.415, 0.607]),
    ],
)
def test_mertens_and_ravn_2013(shared, rates, personal, corporate):
    """The paper reports each rate ordered second: 1.4 and 1.8, and 0.4 and 0.6."""
    data = pd.read_csv(shared / "data/authors/mertens_ravn_2013.csv", index_col=0)
    order = [*rates, "PITB", "CITB", "GOV", "RGDP", "DEBT"]
    result = fit(data, instruments={"APITR": "m_PI", "ACITR": "m_CI"}, order=order, lags=4, draws=40)
    assert -path(result, "APITR", "RGDP")[[0, 2]] == pytest.approx(personal, abs=5e-4)
    assert -path(result, "ACITR", "RGDP")[[0, 4]] == pytest.approx(corporate, abs=5e-4)
    assert parameters(result)[["reliability.1", "reliability.2"]].tolist() == pytest.approx(
        [0.295, 0.695], abs=5e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize(("name", "year"), [("mertens_ravn", 2014), ("mertens_ravn_2013", 2013)])
def test_the_examples_give_every_published_digit(shared, tmp_path, monkeypatch, name, year):
    monkeypatch.chdir(tmp_path)
    write_config(Path(), name)
    shutil.copy(shared / f"data/authors/mertens_ravn_{year}.csv", ".")
    summary = run_study(name, ".", settings={"draws": 40}).summary()
    assert ("on impact is -1.99" in summary.plain_answer) == (year == 2014)
    published = pd.read_csv(f"config/published/{name}.csv", dtype=str).set_index("item")["published"]
    ours = {s.item: f"{s.estimate:.{len(published[s.item].partition('.')[2])}f}" for s in summary.scores}
    assert ours == published.to_dict()

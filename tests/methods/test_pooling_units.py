from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from feedback_economy import ECONOMIES, METHODS, scores
from scipy.signal import lfilter
from union_economy import FISCAL, SHARE, union

import fiscalflow as ff
from fiscalflow.errors import ConfigError
from fiscalflow.fitting.guards.erratic import erratic
from fiscalflow.models.budget import debt_ratio_gap
from fiscalflow.models.influence import influence, reweighted
from fiscalflow.models.scenario import Target, needed_shocks
from fiscalflow.models.var import cholesky

VAR = {"lags": 1, "horizon": 4, "draws": 100, "fiscal": FISCAL, "shock_size": "percent_of_gdp"}
NUMBERS = ["estimate", "lower", "upper"]


@pytest.fixture(scope="module")
def economy():
    return union(np.random.default_rng(0), units=4, periods=200, spread=0.6)


@pytest.fixture(scope="module")
def pooled(economy):
    return ff.Recursive(pooling=True, **VAR).fit(economy[0])


def test_a_periods_influence_is_what_leaving_it_out_takes_away(economy):
    model = ff.Recursive(lags=1, draws=2000, bands="percentile").estimate(
        economy[0]["unit0"], np.random.default_rng(0)
    )

    def at_one_lag(rows):
        x, y = model.design.fit.regressors[rows], model.design.fit.targets[rows]
        slopes = np.linalg.lstsq(x, y)[0]
        return (slopes[:2].T @ cholesky(np.cov((y - x @ slopes).T)))[1, 0]

    rows = np.arange(len(model.periods))
    jackknife = [at_one_lag(rows) - at_one_lag(rows != row) for row in rows]
    assert np.corrcoef(influence(reweighted(model), model.paths)[:, 1, 1, 0], jackknife)[0, 1] > 0.99


def test_each_unit_alone_is_the_fit_without_pooling(economy, pooled):
    plain = ff.Recursive(**VAR).fit(economy[0])
    alone = pooled.to_frame().query("spec == 'unpooled'")
    np.testing.assert_array_equal(alone[NUMBERS], plain.to_frame()[NUMBERS])
    for table in ("cumulative_multipliers", "variance_shares"):
        pd.testing.assert_frame_equal(pooled.to_frame(f"unpooled_{table}"), plain.to_frame(table))
    assert set(pooled.to_frame("history")["spec"]) == {"unpooled"}


def test_shrunk_numbers_are_the_stated_blend_and_shares_add_up(pooled):
    shrunk, alone = (
        pooled.to_frame(f"{lead}cumulative_multipliers").query("horizon == 0").set_index("unit")
        for lead in ("", "unpooled_")
    )
    own = shrunk["own_share"].dropna()
    blend = own * alone["estimate"] + (1 - own) * shrunk["estimate"]["pooled"]
    assert own.between(0.3, 1).all()
    np.testing.assert_allclose(shrunk["estimate"][own.index], blend, atol=0.02)
    parameters = pooled.to_frame("parameters").set_index(["spec", "unit", "parameter"])["estimate"]
    assert parameters["recursive", "pooled", "multiplier.g.0"] == shrunk.at["pooled", "estimate"]
    assert parameters["unpooled", "unit0", "multiplier.g.0"] == alone.at["unit0", "estimate"]
    kinds = pooled.to_frame("multipliers").query("unit == 'pooled'").groupby("kind")["estimate"]
    assert kinds.size()["peak"] == 1 and kinds.first()["impact"] == pytest.approx(shrunk["estimate"].iloc[0])
    shares = pooled.to_frame("variance_shares")
    np.testing.assert_allclose(shares.groupby(["unit", "variable", "horizon"])["share"].sum(), 1)
    assert (shares["lower"] >= 0).all() and (shares["upper"] <= 1 + 1e-12).all()
    assert (shares["upper"] - shares["lower"])[shares["variable"] == "y"].min() > 1e-4


def test_a_scenario_rests_on_the_shrunk_responses(pooled):
    budget = {"debt_ratio": {"unit0": 120}, "interest_rate": 3, "growth_rate": 2, "budget_response": 0.4}
    rows = pooled.scenario({"g": [1]}, budget=budget).to_frame().set_index(["unit", "variable"]).sort_index()
    response = pooled.to_frame().query("spec == 'recursive' and unit == 'unit0' and shock == 'g'")
    output, spending = (rows.loc["unit0", name]["estimate"].to_numpy() for name in ("y", "g"))
    np.testing.assert_allclose(output, response.query("variable == 'y'")["estimate"], rtol=1e-4)
    debt = rows.loc["unit0", "debt_ratio"]
    np.testing.assert_allclose(
        debt["estimate"], debt_ratio_gap(spending - 0.4 * output, output, 120, 3, 2, 4)
    )
    assert (debt["lower"] < debt["estimate"]).all() and (debt["estimate"] < debt["upper"]).all()
    assert ("pooled", "debt_ratio") in rows.index and ("unit1", "debt_ratio") not in rows.index


def test_every_exhibit_of_a_units_own_numbers_says_so(pooled):
    text = pooled.summary()
    assert (
        "comes from its own data" in " ".join(text.split())
        and "Cumulative multipliers: each unit alone, not pooled" in text
    )
    assert {"ranking", "average", "multipliers_unit0", "multipliers_unit0_alone"} <= set(pooled.figures)
    assert "alone and not pooled" in pooled.forecast(2).summary()
    assert len(pooled.plot("ranking").axes) == 2


@pytest.mark.parametrize(
    "method",
    [
        ff.LocalProjection(outcomes=["y"], impulse="g", cumulative=True, lags=1, horizon=2, fiscal=FISCAL),
        ff.ProxySvar(instruments={"g": "news"}, **VAR),
        ff.Simultaneous(policy={"g": {"y": 0}}, order=["g", "y"], **VAR),
        ff.Recursive(prior="minnesota", order=["g", "y"], **VAR),
    ],
    ids=lambda method: method.name,
)
def test_every_method_finds_the_average_and_the_units(method):
    frames, truth, _ = union(np.random.default_rng(2), units=6, periods=400, spread=0.6)
    frames = {unit: f.assign(news=f["g"] - 0.8 * f["g"].shift(fill_value=0)) for unit, f in frames.items()}
    result = method.model_copy(update={"pooling": True}).fit(frames)
    impact = result.to_frame("cumulative_multipliers").query("horizon == 0").set_index("unit")
    assert impact.at["pooled", "estimate"] == pytest.approx(truth.mean(), abs=0.25)
    assert np.corrcoef(impact["estimate"][list(frames)], truth)[0, 1] > 0.9
    weighing = result.to_frame("pooling").query("quantity == 'cumulative_multipliers' and horizon == 0")
    assert weighing["error_correlation"].iloc[0] == pytest.approx(0.25, abs=0.12)
    assert "The average multiplier" in " ".join(result.summary().split())


def test_pooled_signs_find_multipliers_and_variance_shares():
    frames, truth, shares = union(np.random.default_rng(2), units=4, periods=400, spread=0.6)
    shocks = {"s": {"g": "rises"}, "other": {"g": "unchanged", "y": "rises"}}
    settings = {"lags": 1, "horizon": 1, "draws": 100, "fiscal": FISCAL, "scale_by": {"s": "g"}}
    result = ff.SignRestrictions(shocks=shocks, **settings).fit(frames)
    impact = result.to_frame("cumulative_multipliers").query("horizon == 0").set_index("unit")["estimate"]
    explained = result.to_frame("variance_shares").query("horizon == 0 and variable == 'y' and shock == 's'")
    np.testing.assert_allclose(impact[["pooled", *frames]], [truth.mean(), *truth], atol=0.35)
    np.testing.assert_allclose(explained.set_index("unit")["share"][list(frames)], shares, atol=0.06)


def test_known_elasticities_pool_multipliers_and_variance_shares():
    rng = np.random.default_rng(2)
    frames, truth, shares = union(rng, units=6, periods=400, spread=0.6)
    levels = {
        unit: np.exp(frame.assign(t=2 * frame["y"] + rng.standard_normal(400)) / 100) * [20, 100, 20]
        for unit, frame in frames.items()
    }
    roles = {"tax": "t", "spending": "g", "output": "y", "tax_elasticity": 2, "quarter_dependence": False}
    result = ff.BlanchardPerotti(lags=1, horizon=2, draws=100, pooling=True, **roles).fit(levels)
    impact, explained = (
        result.to_frame(table).query(f"horizon == 0 and shock == 'spending'{more}").set_index("unit")
        for table, more in (("cumulative_multipliers", ""), ("variance_shares", " and variable == 'y'"))
    )
    assert impact.at["pooled", "estimate"] == pytest.approx(truth.mean(), abs=0.2)
    np.testing.assert_allclose(impact["estimate"][list(frames)], truth, atol=0.4)
    np.testing.assert_allclose(explained["share"][list(frames)], shares, atol=0.08)
    assert explained.at["pooled", "lower"] < np.median(shares) < explained.at["pooled", "upper"]


def test_a_series_that_moves_far_more_than_in_other_units_is_named():
    rng, quarters = np.random.default_rng(0), pd.period_range("2000Q1", periods=60, freq="Q")
    frames = {unit: pd.DataFrame(rng.standard_normal((60, 2)), quarters, ["g", "y"]) for unit in "abcdef"}
    frames["a"] *= 5
    frames["b"].loc["2005Q1", "g"] = 100
    method = ff.Recursive(pooling=True, exclude=[{"start": "2005Q1", "end": "2005Q1"}])
    found = {unit: texts for unit, texts in erratic(method, frames, ["g"]).items() if texts}
    assert list(found) == ["a"] and [note.text[:14] for note in found["a"]] == ["'g' is erratic"]
    assert not any(erratic(method, frames, []).values()) and not erratic(ff.Recursive(), frames, ["g"])


def test_pooled_signs_do_not_depend_on_units_of_measure(economy):
    frame, method = (
        economy[0]["unit0"],
        ff.SignRestrictions(shocks={"s": {"g": "rises"}}, draws=200, horizon=2),
    )
    frames = {f"unit{at}": size * frame for at, size in enumerate([10, 30, 100, 300])}
    large, small = (method.fit({u: k * f for u, f in frames.items()}).to_frame() for k in (1, 1e-4))
    np.testing.assert_allclose(large[NUMBERS], 1e4 * small[NUMBERS], rtol=1e-4, atol=1e-4)
    impacts = large.query("variable == 'g' and horizon == 0").pivot(
        columns="spec", index="unit", values="estimate"
    )
    assert impacts.loc["unit3", "sign_restrictions"] > 5 * impacts.loc["unit0", "sign_restrictions"]
    assert impacts.loc["unit0", "sign_restrictions"] == pytest.approx(
        impacts.loc["unit0", "unpooled"], rel=0.3
    )
    with pytest.raises(ConfigError, match="'dispersion' is for pooling"):
        ff.SignRestrictions(shocks={"s": {"g": "rises"}}, dispersion=1, pooling=False)


def test_the_order_of_the_units_changes_nothing(economy, pooled):
    turned = ff.Recursive(pooling=True, **VAR).fit(dict(reversed(economy[0].items())))
    plans = [one.scenario({"g": [1, 1]}, budget={"budget_response": 0.4}) for one in (pooled, turned)]
    for name in ("responses", "multipliers", "variance_shares", "pooling", "scenarios"):
        one, other = (
            (plan.to_frame() if name == "scenarios" else fit.to_frame(name)).sort_values(
                "unit", kind="stable", ignore_index=True
            )
            for fit, plan in zip((pooled, turned), plans, strict=True)
        )
        pd.testing.assert_frame_equal(one, other, rtol=1e-12)


def test_the_average_that_is_quoted_is_corrected_and_follows_from_the_average_responses(pooled):
    paths = pooled.to_frame().query("unit == 'pooled' and shock == 'g'")
    multipliers = pooled.to_frame("cumulative_multipliers").query("unit == 'pooled'")
    for rows in (paths, multipliers):
        np.testing.assert_array_equal(rows["estimate"], rows["bias_corrected"])
    sums = paths.pivot(index="horizon", columns="variable", values="estimate").cumsum()
    np.testing.assert_allclose(multipliers["estimate"], sums["y"] / (SHARE * sums["g"]), atol=0.01)


@pytest.mark.parametrize("method", ["recursive", "percentile", "minnesota", "signs", "projection"])
def test_a_large_union_whose_spending_follows_output_gives_the_true_average(method):
    """With so many countries, little but a bias is left of the error."""
    economy = replace(ECONOMIES["delayed"], common_spending=0, common_output=0)
    found = scores(METHODS[method].model_copy(update={"draws": 50}), economy, np.random.default_rng(0), 150)
    errors = found.set_index(["quantity", "horizon"])["error"].abs()
    assert errors.max() < 0.3 and errors.xs(3, level="horizon").max() < 0.15


def test_the_averages_band_holds_the_truth_when_shocks_are_common():
    rng, method = np.random.default_rng(0), METHODS["recursive"].model_copy(update={"draws": 50})
    found = pd.concat([scores(method, ECONOMIES["common"], rng, 8) for _ in range(30)])
    covered = found.query("horizon > 0").groupby("quantity")[["average", "countries"]].mean()
    assert covered.stack().between(0.55, 0.85).all()


def test_doubt_about_the_rotation_does_not_average_out():
    frames, _ = ECONOMIES["spread"].sample(np.random.default_rng(0), units=8)
    result = METHODS["loose_signs"].fit(frames)
    average, alone = (
        result.to_frame(table).query("horizon == 0").eval("upper - lower")
        for table in ("cumulative_multipliers", "unpooled_cumulative_multipliers")
    )
    assert average.iloc[0] > 0.7 * alone.median()


def test_a_plan_is_solved_where_some_rotations_hardly_move_its_variable():
    responses = np.random.default_rng(0).standard_normal((200, 13))
    responses[:, 0] = 0.01
    shocks = needed_shocks(responses[..., None, None], [Target(0, 0, np.ones(13))])[..., 0]
    np.testing.assert_allclose(shocks, [lfilter([1], one, np.ones(13)) for one in responses])

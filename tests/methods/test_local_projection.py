"""`LocalProjection` as a user calls it, on simulated data."""

import numpy as np
import pandas as pd
import pytest
from linearmodels.iv import IV2SLS
from projection_economy import economy

from fiscalflow import ConfigError, DataError, LocalProjection, ModelError

BASE = {
    "outcomes": ["y"],
    "impulse": "g",
    "instruments": ["news"],
    "lags": 1,
    "horizon": 3,
    "cumulative": True,
}


def fitted(data, **settings):
    return LocalProjection(**BASE | settings).fit(data)


def last(result, table="cumulative_multipliers"):
    return result.to_frame(table).iloc[-1]


@pytest.fixture
def frame():
    return economy(np.random.default_rng(1), 200).assign(other=np.random.default_rng(2).random(200))


@pytest.fixture
def panel():
    rng = np.random.default_rng(3)
    return {f"u{at}": economy(rng, 40).assign(exposure=rng.random()) for at in range(24)}


def two_stage(table, outcome, impulse, instruments, **options):
    table = table.dropna().reset_index(drop=True)
    controls = table.drop(columns=[outcome, impulse, *instruments, "unit"], errors="ignore")
    if "unit" in table:
        options = {"cov_type": "clustered", "clusters": pd.factorize(table["unit"])[0]}
    fit = IV2SLS(table[outcome], controls, table[impulse], table[instruments]).fit(**options)
    return pytest.approx([fit.params[impulse], fit.std_errors[impulse]])


def test_every_kind_of_regressor_equals_linearmodels(frame):
    frame = frame.assign(oil=np.sin(np.arange(200.0) ** 2))
    frame.iloc[:10, 2] = np.nan
    settings = {"controls": ["other"], "exogenous": ["oil"], "trend_degree": 1, "seasonal_dummies": True}
    settings["errors"] = "robust"
    result = fitted(frame, lag_augmentation=True, exclude=[{"start": "1920Q1", "end": "1921Q4"}], **settings)
    frame.loc["1920Q1":"1921Q4"] = np.nan
    table = pd.concat(
        [frame[["y", "g", "news", "other"]].shift(lag).add_suffix(lag) for lag in (1, 2)], axis=1
    )
    table = table.assign(oil=frame["oil"], news=frame["news"], time=np.arange(200.0))
    table = table.assign(**{f"q{q}": 1.0 * (frame.index.quarter == q) for q in range(1, 5)})
    sums = {name: frame[name].rolling(4).sum().shift(-3) for name in "yg"}
    assert last(result)[["estimate", "sd"]].tolist() == two_stage(table.assign(**sums), "y", "g", ["news"])
    lead = table.assign(y=frame["y"].shift(-3), g=frame["g"])
    response = last(result, "responses")
    assert [response["estimate"], (response["upper"] - response["estimate"]) / 0.9944579] == two_stage(
        lead, "y", "g", ["news"]
    )
    assert not result.warnings


def test_states_are_read_a_period_earlier_and_shown():
    frame = economy(np.random.default_rng(4), 1200, multiplier=0.5, slack_multiplier=2.0, root=0)
    result = fitted(frame, state="slack", horizon=1)
    rows = result.to_frame("cumulative_multipliers")
    assert list(rows)[:8] == ["horizon", "estimate", "lower", "upper", "unit", "shock", "variable", "state"]
    impact = rows[rows["horizon"] == 0].set_index("state")["estimate"]
    assert impact[["slack", "not_slack"]].tolist() == pytest.approx([2.0, 0.5], abs=0.12)
    assert 1 < impact["all"] < 1.5
    assert result.to_frame("state_tests")[["p_value", "p_anderson_rubin"]].to_numpy().max() < 1e-3
    assert "after slack" in result.summary()
    assert result.figures == ["multipliers", "responses"]
    lines = {line.get_label(): line.get_ydata() for line in result.plot().axes[1].lines}
    assert lines["Other periods"][0] == impact["not_slack"]


def test_the_impulse_may_be_its_own_instrument_and_an_outcome(frame):
    plain = fitted(frame, instruments=[], cumulative=False, outcomes=["y", "g"], state="slack")
    own = fitted(frame, instruments=["g"], cumulative=False, outcomes=["y", "g"], state="slack")
    pd.testing.assert_frame_equal(plain.to_frame(), own.to_frame())
    impact = plain.to_frame().query("variable == 'g' and horizon == 0")
    assert impact[["estimate", "lower", "upper"]].to_numpy() == pytest.approx(np.ones((1, 3)))
    assert not plain.warnings and "Responses by state" in plain.summary()


def test_responses_to_the_instrument_give_the_impact_multiplier(frame):
    result = fitted(frame, outcomes=["y", "g"], responses_to="instrument")
    impact = result.to_frame().query("horizon == 0").set_index("variable")
    assert set(impact["shock"]) == {"news"}
    multiplier = result.to_frame("cumulative_multipliers")["estimate"].iloc[0]
    assert impact["estimate"]["y"] / impact["estimate"]["g"] == pytest.approx(multiplier)


def test_weak_instruments_and_unbounded_sets_are_warned_of(frame):
    result = fitted(frame, instruments=["other"], level=0.95)
    text = " ".join(result.warnings)
    assert "weak at horizons 0-3: the effective F is under 23.1" in text
    assert "set is unbounded" in text and "hardly move 'g' on impact" in text
    assert np.isinf(result.to_frame("anderson_rubin")[["lower", "upper"]]).any(axis=None)
    assert "any value" in result.summary()


@pytest.mark.parametrize("by_unit", [False, True])
def test_exposure_instruments_equal_linearmodels(panel, by_unit):
    national = panel["u0"]["news"]
    panel = {u: f.assign(news=national, g=f["g"] + f["exposure"] * national) for u, f in panel.items()}
    kind = {"instruments_by_unit": True} if by_unit else {"exposure": "exposure"}
    result = fitted(panel, lags=0, horizon=0, unit_effects=True, time_effects=True, errors="cluster", **kind)
    long = pd.concat(panel, names=["unit", "period"]).reset_index()
    units, periods = (pd.get_dummies(long[name], prefix=name, dtype=float) for name in ("unit", "period"))
    weights = units.iloc[:, 1:] if by_unit else long[["exposure"]]
    instruments = weights.mul(long["news"], axis=0).add_prefix("z")
    table = pd.concat([long[["unit", "y", "g"]], units, periods.iloc[:, 1:], instruments], axis=1)
    assert last(result)[["estimate", "sd"]].tolist() == two_stage(table, "y", "g", list(instruments))
    assert list(result.models) == ["pooled"]
    assert any("many instruments (23" in text for text in result.warnings) == by_unit
    # Clustered by unit, each unit's own instrument would seem almost perfect.
    assert np.isnan(last(result, "first_stage")["effective_f"]) == by_unit
    assert result.plot().axes[0].get_xticklabels()[0].get_text() == "Y"


def test_a_panel_in_logs_gives_dollar_multipliers_from_a_file(own_study, panel):
    rows = []
    for (unit, frame), share in zip(
        zip(("DE", "FR", "IT", "ES"), panel.values(), strict=False), (0.1, 0.2, 0.3, 0.4), strict=True
    ):
        gdp, spending = 100 + 0.01 * frame["y"], 100 * share + 0.01 * frame["g"]
        rows.append(pd.DataFrame({"unit": unit, "out": gdp, "buy": spending, "news": frame["news"]}))
    pd.concat(rows).rename_axis("period").to_csv("data.csv")
    variables = {"y": {"series": "out", "transform": "log100"}, "g": {"series": "buy", "transform": "log100"}}
    variables["news"], fiscal = None, {"fiscal": {"output": "y", "spending": "g"}}
    study = {"method": "local_projection", "units": ["DE", "FR", "IT", "ES"], "files": "data.csv"}
    study |= {"variables": variables, "settings": BASE | {"unit_effects": True}}
    run = own_study(study | {"settings": study["settings"] | fiscal})
    ours, (charted,) = run.estimates, run.summary().multipliers
    assert charted.estimate == ours.details["cumulative_multipliers"]["estimate"].iloc[-1]
    assert "table_multiplier_definitions" in [exhibit.name for exhibit in run.exhibits()]
    levels = fitted(dict(list(panel.items())[:4]), unit_effects=True)
    columns = ["estimate", "sd"]
    assert ours.details["cumulative_multipliers"][columns].to_numpy() == pytest.approx(
        levels.to_frame("cumulative_multipliers")[columns].to_numpy(), rel=0.01
    )
    assert any("clustered by period" in note.text for note in ours.notes)
    assert any("elasticities" in note.text and note.warning for note in own_study(study).estimates.notes)
    with pytest.raises(ConfigError, match="factor of 100"):
        own_study(study | {"variables": variables | {"y": {"series": "out", "transform": "log"}}})


def test_fiscal_roles_give_each_definition_of_the_multiplier(frame):
    fiscal = {"output": "y", "spending": "g", "shares": {"g": 0.5}}
    result = fitted(frame, lags=0, fiscal=fiscal, discount_rate=100 * (1.1**4 - 1))
    ours = result.to_frame("multipliers").groupby("kind")["estimate"].last()
    sums = {name: sum(frame[name].shift(-h) / 1.1**h for h in range(4)) for name in "yg"}
    covariances = frame.assign(**sums).dropna().cov()["news"]
    assert ours["present_value"] == pytest.approx(covariances["y"] / covariances["g"] / 0.5)
    plain = fitted(frame, lags=0)
    assert ours["cumulative"] == pytest.approx(last(plain)["estimate"] / 0.5)
    assert ours["peak"] == pytest.approx(plain.to_frame()["estimate"].max() / 0.5)
    with pytest.raises(ConfigError, match="need a VAR"):
        result.forecast(4)


def test_a_file_keeps_what_covers_part_of_the_sample(own_study, frame):
    frame.iloc[:20, 2], frame.iloc[90, 3] = np.nan, np.nan
    frame.rename_axis("period").to_csv("data.csv")
    variables = {"y": None, "g": None, "news": None, "high": {"series": "slack", "at_least": 0.5}}
    study = {"method": "local_projection", "units": "US", "files": "data.csv", "variables": variables}
    run = own_study(study | {"settings": BASE | {"state": "high"}})
    assert run.panels["data"].frame.isna().sum().to_dict() == {"y": 0, "g": 0, "news": 20, "high": 1}
    assert run.estimates.details["cumulative_multipliers"]["estimate"].tolist() == pytest.approx(
        fitted(frame.assign(slack=(frame["slack"] > 0).where(frame["slack"].notna())), state="slack")
        .to_frame("cumulative_multipliers")["estimate"]
        .tolist()
    )
    assert any(note.warning and "'high' are missing inside" in note.text for note in run.estimates.notes)


def test_units_are_estimated_one_by_one_without_effects(panel):
    two = {unit: panel[unit] for unit in ("u0", "u1")}
    assert last(fitted(two))["estimate"] == last(fitted(two["u1"]))["estimate"]
    warnings = " ".join(fitted(two, unit_effects=True, errors="cluster").warnings)
    assert "only 2 clusters" in warnings and "take the units as independent" in warnings


def test_a_criterion_chooses_the_lags(frame):
    assert last(fitted(frame, lags="bic"), "diagnostics")["lags"] == 1


def test_bands_cover_the_truth_about_as_often_as_they_say():
    method, rng = LocalProjection(**BASE, lag_augmentation=True), np.random.default_rng(5)
    fits = [
        method.estimate(economy(rng)[["y", "g", "news"]], rng).multipliers["y"].states["all"][3]
        for _ in range(120)
    ]
    assert 0.8 < np.mean([abs(fit.estimate - 0.7) < 1.645 * fit.error for fit in fits]) < 0.97


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"instruments": ["y"]}, ConfigError, "use 'y' twice"),
        ({"controls": ["other"], "lags": 0}, ConfigError, "list them as 'exogenous'"),
        ({"exposure": "other"}, ConfigError, "need a panel"),
        ({"fiscal": {"output": "y", "tax": "news"}}, ConfigError, "the impulse alone"),
        ({"bandwidth": 4, "errors": "robust"}, ConfigError, "robust errors have no 'bandwidth'"),
        ({"state": "boom"}, ConfigError, "names 'boom'"),
        ({"state": "other"}, DataError, "must be 1 or 0"),
        ({"state": "one"}, ModelError, "never changes"),
        ({"controls": ["twice"]}, ModelError, "'y' and 'twice' are an exact combination"),
        ({"time_effects": True}, ModelError, "need several units"),
        ({"horizon": 400}, ModelError, "too few"),
        ({"dummies": ["1800Q1"]}, ModelError, "dummy for 1800Q1"),
    ],
)
def test_bad_input_is_named(frame, settings, error, words):
    with pytest.raises(error, match=words):
        fitted(frame.assign(one=1.0, twice=2 * frame["y"]), **settings)

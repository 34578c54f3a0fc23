"""A plan that has dates is read by them."""

import numpy as np
import pandas as pd
import pytest

import fiscalflow as ff

CUTS = [-0.1, -0.2, -0.3]
QUARTERS = pd.period_range("2020Q3", periods=3, freq="Q")
DATED, MEANT = pd.Series(CUTS, QUARTERS), [0, 0, *CUTS]
NUMBERS = ["estimate", "lower", "upper"]
SETTINGS = {"order": ["g", "y"], "lags": 1, "horizon": 6, "draws": 40}


@pytest.fixture(scope="module")
def result(macro):
    """The sample ends in 2019Q4."""
    return ff.Recursive(**SETTINGS).fit(macro)


def same(one, other):
    np.testing.assert_allclose(one.to_frame()[NUMBERS], other.to_frame()[NUMBERS], atol=1e-10)


@pytest.mark.parametrize(
    "plan",
    [
        {"g": DATED},
        {"g": DATED[::-1]},
        {"g": DATED.set_axis(QUARTERS.to_timestamp())},
        {"g": DATED.set_axis(QUARTERS.astype(str))},
        {"g": dict(zip(QUARTERS.astype(str), CUTS, strict=True))},
        {"g": DATED.reindex(pd.period_range("2019Q1", "2021Q1", freq="Q"))},
        DATED.to_frame("g"),
        pd.DataFrame({"period": QUARTERS, "g": CUTS}),
    ],
)
def test_every_form_of_dates_gives_the_plan_that_was_meant(result, plan):
    same(result.forecast(6, scenario=plan), result.forecast(6, scenario={"g": MEANT}))
    same(result.scenario(plan), result.scenario({"g": MEANT}))


def test_plans_and_paths_keep_their_timing(result):
    early = pd.Series([0.5], pd.to_datetime(["2019-07-01"]))
    both = result.scenarios({"Past": {"g": early}, "Later": {"g": DATED}})
    same(both, result.scenarios({"Past": {"g": [0.5]}, "Later": {"g": [0, 0, *MEANT]}}))
    assert any("horizon 0 is 2019Q3" in note for note in both.notes)
    two = result.scenario({"g": DATED.drop(QUARTERS[1]), "y": DATED[1:]})
    same(two, result.scenario({"g": [0, 0, -0.1, None, -0.3], "y": [None] * 3 + CUTS[1:]}))
    same(result.scenario({"g": pd.Series(CUTS)}), result.scenario({"g": CUTS}))


def test_units_whose_samples_end_apart_meet_the_plan_in_the_same_quarter(macro):
    result = ff.Recursive(**SETTINGS).fit({"DE": macro, "FR": macro[:-2]})
    rows = result.forecast(7, scenario={"g": DATED}).to_frame().query("variable == 'g'")
    gaps = (rows["bias_corrected"] - rows["without_scenario"])[rows["period"].isin(QUARTERS.astype(str))]
    np.testing.assert_allclose(gaps, CUTS * 2)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"g": pd.Series(CUTS, [2020, 2021, 2022])}, "is annual, and the data are quarterly"),
        ({"g": pd.Series(CUTS, pd.date_range("2020-01-01", periods=3, freq="MS"))}, "is monthly"),
        ({"g": DATED, "y": [0]}, "Give every path dates"),
    ],
)
def test_dates_that_cannot_be_followed_are_refused(result, plan, message):
    for call in (result.scenario, lambda paths: result.forecast(6, scenario=paths)):
        with pytest.raises(ff.ConfigError, match=message):
            call(plan)


@pytest.mark.parametrize(("by", "remedy"), [(-3, "Leave out its past"), (4, "Raise 'steps'")])
def test_a_plan_must_start_within_the_forecast(result, by, remedy):
    with pytest.raises(ff.FiscalflowError, match=remedy):
        result.forecast(6, scenario={"g": DATED.set_axis(QUARTERS + by)})


def test_a_studys_plan_has_a_start(own_study, macro, result):
    macro.rename_axis("period").to_csv("mine.csv")
    study = {"method": "recursive", "units": ["DE"], "files": ["mine.csv"], "variables": ["g", "y"]}
    study |= {"settings": SETTINGS, "analyses": [], "forecast": {"steps": 6, "scenario": "Cut"}}
    found = own_study(study | {"scenarios": {"Cut": {"paths": {"g": CUTS}, "start": "2020Q3"}}}).estimates
    meant = {
        "scenarios": result.scenario({"g": MEANT}),
        "forecast": result.forecast(6, scenario={"g": MEANT}),
    }
    for table, analysis in meant.items():
        np.testing.assert_allclose(
            found.details[table]["estimate"], analysis.to_frame()["estimate"], atol=1e-7
        )
    with pytest.raises(ff.ConfigError, match="is annual"):
        own_study(study | {"scenarios": {"Cut": {"paths": {"g": CUTS}, "start": 2021}}})

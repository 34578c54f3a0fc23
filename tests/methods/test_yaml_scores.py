"""What lets a paper be a YAML file: lags inside formulas, states, and scores."""

import re

import numpy as np
import pandas as pd
import pytest

from fiscalflow.errors import ConfigError, DataError


@pytest.fixture
def data(tmp_path):
    values = 5 + np.random.default_rng(1).random((60, 3))
    frame = pd.DataFrame(values, pd.period_range("2000Q1", periods=60, freq="Q"), ["a", "b", "c"])
    frame.rename_axis("period").to_csv(tmp_path / "data.csv")
    return frame


def study(variables=("a", "b"), **more):
    variables = variables if isinstance(variables, dict) else list(variables)
    settings = {"lags": 1, "horizon": 4, "draws": 40}
    content = {"method": "recursive", "units": "US", "files": "data.csv", "settings": settings}
    return content | {"variables": variables} | more


def test_a_series_can_be_lagged_inside_a_formula(own_study, data):
    ratio = {"series": "a", "minus": {"series": "a", "lag": 2}, "divide_by": ["b", {"series": "c", "lag": 1}]}
    frame = own_study(study({"x": ratio | {"lag": 1}, "b": None}), stop="panel").frame
    expected = (data["a"].diff(2) / data["b"] / data["c"].shift()).shift().dropna()
    pd.testing.assert_series_equal(frame["x"], expected, check_names=False)
    with pytest.raises(DataError, match="has no value for 1999Q4"):
        own_study(study({"x": ratio | {"lag": 1}}, sample={"start": "2000Q1"}), stop="panel")


def test_thresholds_make_states_and_the_threshold_itself_is_high(own_study, data, tmp_path):
    data["a"] = np.tile([6.4, 6.5, 6.6], 20)
    data.rename_axis("period").to_csv(tmp_path / "data.csv")
    variables = {"high": {"series": "a", "at_least": 6.5}, "low": {"series": "a", "below": 6.5}}
    frame = own_study(study(variables), stop="panel").frame
    assert frame.iloc[:3].to_numpy().tolist() == [[0, 1], [1, 0], [1, 0]]
    with pytest.raises(ConfigError, match="no value is both"):
        own_study(study({"x": {"series": "a", "at_least": 2, "below": 1}}))


def test_scores_and_multipliers_point_at_rows(own_study, data):
    row = {"table": "responses", "where": {"shock": "a", "variable": "b", "horizon": 2}}
    scores = {
        "cut": row | {"scale": -2, "note": "Rescaled."},
        "upper end": row | {"column": "upper"},
        "too far": row | {"where": row["where"] | {"horizon": 9}},
        "misspelt": row | {"table": "response"},
    }
    chart = row | {"instrument": "tax", "horizon": "2 quarters", "definition": "b over a"}
    run = own_study(study(scores={"table_1": scores}, multipliers=[chart], position=7))
    summary, ours = run.summary(), run.estimates.response("recursive", "US", "a", "b").loc[2]
    cut, upper, far, misspelt = summary.scores
    assert (cut.estimate, cut.lower, cut.upper) == (
        -2 * ours["estimate"],
        -2 * ours["upper"],
        -2 * ours["lower"],
    )
    assert (cut.exhibit, cut.item, cut.note, cut.comparable) == ("table_1", "cut", "Rescaled.", True)
    assert (upper.estimate, upper.lower) == (ours["upper"], None)
    assert far.estimate is None and "horizon 9" in far.note
    assert misspelt.estimate is None and "no table 'response'" in misspelt.note
    (multiplier,) = summary.multipliers
    assert (multiplier.economy, multiplier.sample) == ("United States", "2000Q1-2014Q4")
    assert (multiplier.estimate, summary.position) == (ours["estimate"], 7)


@pytest.mark.parametrize(("start", "comparable"), [("1985Q1", True), ("1984Q4", False)])
def test_another_sample_is_said_and_a_short_one_gets_no_verdict(own_study, data, start, comparable):
    row = {"table": "responses", "where": {"shock": "a", "variable": "b", "horizon": 2}}
    run = own_study(study(scores={"table_1": {"x": row}}, published_sample={"start": start, "end": "2014Q4"}))
    (score,) = run.summary().scores
    assert (score.comparable, score.note) == (comparable, f"Our sample is 2000Q1-2014Q4, not {start}-2014Q4.")


def test_a_pointer_at_several_rows_is_refused(own_study, data):
    with pytest.raises(ConfigError, match=r"picks 4 rows .* Add a value for: shock, variable"):
        own_study(study(scores={"t": {"x": {"table": "responses", "where": {"horizon": 2}}}})).summary()


def test_a_variant_is_the_same_as_a_study_with_its_settings(own_study, data):
    changed = {"lags": 2, "bands": "percentile"}
    variants = {
        "longer": {"title": "Two lags", "settings": changed},
        "hopeless": {"title": "Thirty lags", "settings": {"lags": 30}},
    }
    row = {"table": "responses", "where": {"shock": "a", "variable": "b", "horizon": 2}}
    scores = {name: row | {"variant": name} for name in ("longer", "hopeless", "misspelt")}
    run = own_study(study(variants=variants, scores={"table_1": scores}))
    alone = own_study(study(settings=study()["settings"] | changed))
    ours, theirs = (
        run.estimates.response("longer", "US", "a", "b"),
        alone.estimates.response("recursive", "US", "a", "b"),
    )
    assert ours[["estimate", "lower"]].equals(theirs[["estimate", "lower"]])
    assert [score.estimate for score in run.summary().scores] == [theirs.loc[2, "estimate"], None, None]
    assert run.summary().answer == own_study(study()).summary().answer
    exhibits = {exhibit.name: exhibit for exhibit in run.exhibits()}
    (table,) = (exhibit for exhibit in alone.exhibits() if exhibit.name == "table_responses")
    assert exhibits["table_responses_longer"].display.equals(table.display)
    assert exhibits["table_responses_longer"].specs == ("longer",)
    reason = exhibits["table_hopeless"].reason
    assert reason.startswith("This variant is left out.") and "too few observations" in reason


@pytest.mark.parametrize(
    ("written", "code", "printed"),
    [("Ruritania", "RURITANIA", "Ruritania"), ("Japan", "JP", "Japan"), ("Espagne", "ES", "Spain")],
)
def test_captions_name_a_unit_as_its_file_does_unless_it_has_a_name_here(
    own_study, data, written, code, printed
):
    run = own_study(study(units=written))
    assert set(run.estimates.responses["unit"]) == {code}
    figure = next(exhibit for exhibit in run.exhibits() if exhibit.name == "figure_responses")
    assert figure.title.endswith(f", {printed}") and figure.notes[0].startswith(f"{printed}, 2000Q1")


def test_the_brief_of_a_study_without_multipliers_gives_an_estimate(own_study, data):
    run = own_study(study())
    responses = run.estimates.responses.query("shock == 'a' and variable == 'a' and horizon == 0")
    assert f"{responses['estimate'].item():.2f} [" in run.summary().plain_answer


def test_the_brief_of_several_units_gives_their_range(own_study, data, tmp_path):
    units = {"DE": data.assign(b=data["b"] + 10 * data["a"]), "FR": data.assign(b=data["b"] - 10 * data["a"])}
    pd.concat(units, names=["country", "period"]).to_csv(tmp_path / "data.csv")
    said = own_study(study(units=list(units))).summary().plain_answer
    ends = re.match(r"Across 2 units, b on impact of a runs from (\S+) in France to (\S+) in Germany", said)
    impact = 10 * data["a"].std()
    assert [float(end) for end in ends.groups()] == pytest.approx([-impact, impact], rel=0.1)

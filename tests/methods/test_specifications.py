"""A study that leads with the equal mixture of its specifications."""

import numpy as np
import pandas as pd
import pytest
from feedback_economy import ECONOMIES, FISCAL

from fiscalflow.errors import ConfigError
from fiscalflow.exhibits.wording import with_band

MIXTURE = "Equal mixture"
GROWTH = {name: {"transform": "change"} for name in "gy"}
STUDY = {
    "method": "recursive",
    "files": [{"path": "union.csv", "unit_column": "unit"}],
    "sample": {"start": "2000Q1"},
    "variables": ["g", "y"],
    "settings": {
        "shocks": ["g"],
        "fiscal": FISCAL,
        "lags": 2,
        "horizon": 7,
        "draws": 60,
        "exclude": [{"start": "2020Q1", "end": "2021Q4"}],
    },
    "scenarios": {"A cut": {"g": [-0.1] * 4}},
    "budget": {"debt_ratio": 80, "interest_rate": 3, "growth_rate": 3},
    "analyses": [],
    "specifications": {
        "Two lags": {},
        "Three lags": {"settings": {"lags": 3}},
        "Changes": {"variables": GROWTH},
    },
}


@pytest.fixture
def study(own_study):
    frames, _ = ECONOMIES["spread"].sample(np.random.default_rng(0), units=7, periods=160)
    frames["U06"] = frames["U06"][:20]
    pd.concat(frames, names=["unit", "period"]).to_csv("union.csv")

    def run(units, pooling=False, **changes):
        settings = STUDY["settings"] | {"pooling": pooling}
        return own_study(STUDY | {"units": list(frames)[:units], "settings": settings} | changes)

    return run


def test_the_headline_is_the_mixture_of_a_table_whose_rows_are_studies_of_their_own(study):
    run = study(3, pooling=True, pages=True, robustness={"Longer": {"settings": {"lags": 3}}})
    exhibits, summary = {one.name: one for one in run.exhibits()}, run.summary()
    table = exhibits["table_specifications"].frame.query("unit == 'pooled' and horizon == 7")
    mixture, each = table.iloc[0], table.iloc[1:].set_index("specification")
    assert mixture["specification"] == MIXTURE and list(each.index) == list(STUDY["specifications"])
    assert mixture["estimate"] == pytest.approx(each["estimate"].mean())
    assert (mixture["lowest"], mixture["highest"]) == (each["estimate"].min(), each["estimate"].max())
    assert each["lower"].min() < mixture["lower"] < each["lower"].max()
    compared = run.estimates.details["robustness"].query("horizon == 7")["estimate"]
    assert list(compared) == list(each["estimate"][:2])

    chief, charted = summary.numbers[0], summary.multipliers[0]
    for one in (chief, charted):
        assert (one.estimate, one.lower, one.upper) == tuple(mixture[["estimate", "lower", "upper"]])
        assert one.sample.endswith("without 2020-21")
    assert (charted.unit, charted.years, len(summary.multipliers)) == ("pooled", 2, 4)
    assert with_band(mixture) in summary.plain_answer and summary.headline_exhibit == "figure_specifications"
    assert with_band(mixture) in exhibits["figure_page_U01"].paragraphs[0]
    assert all("2020-21" in one.notes[0] for one in exhibits.values() if one.notes)
    assert exhibits["figure_ranking"].group == exhibits["figure_ranking_mixture"].group

    plans = exhibits["table_specification_scenarios"].frame.query("variable == 'debt_ratio' and horizon == 3")
    alone = study(
        3, pooling=True, specifications=None, settings=STUDY["settings"] | {"lags": 3, "pooling": True}
    )
    own = alone.estimates.details["scenarios"].query("variable == 'debt_ratio' and horizon == 3").iloc[0]
    assert list(plans["specification"]) == [MIXTURE, *each.index]
    assert plans["estimate"].iloc[2] == pytest.approx(own["estimate"])
    assert plans["estimate"].iloc[0] == pytest.approx(plans["estimate"][1:].mean())


@pytest.mark.parametrize("units", [1, 2])
def test_units_that_are_not_pooled_each_have_a_mixture_of_responses(study, units):
    run = study(units, compare={"variable": "y", "horizon": 2})
    assert any("'Changes' is left out" in note.text for note in run.estimates.notes), "a change is no level"
    rows = {one.name: one for one in run.exhibits()}["table_specifications"].frame.query("horizon == 2")
    mixed = rows[rows["specification"] == MIXTURE].set_index("unit")["estimate"]
    np.testing.assert_allclose(
        mixed, rows[rows["specification"] != MIXTURE].groupby("unit")["estimate"].mean()
    )
    assert len(mixed) == units and run.summary().numbers[0].estimate == mixed["U00"]
    assert not run.summary().multipliers


def test_a_specification_that_loses_a_unit_says_so(study):
    specifications = {"Two lags": {}, "Eight lags": {"settings": {"lags": 8}}}
    run = study(7, pooling=True, specifications=specifications, scenarios=None, budget={})
    assert any(note.units == ("U06",) and "Eight lags" in note.text for note in run.estimates.notes)
    counts = run.estimates.details["specifications"].groupby("unit")["mixed"].max()
    assert (counts["pooled"], counts["U06"]) == (2, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"specifications": {"Only": {}}}, "makes no mixture"),
        ({"robustness": {"Changes": {}}}, "'Changes' is taken"),
        ({"robustness": {"Fewer": {"without": ["Itly"]}}}, "leaves out ITLY"),
    ],
)
def test_slips_are_refused(study, changes, message):
    with pytest.raises(ConfigError, match=message):
        study(2, **changes)

"""The default study of the EU, which is a YAML file on the public methods."""

import numpy as np
import pandas as pd
import pytest
from support import run_study

from fiscalflow.exhibits.tile_map import EU_TILES
from fiscalflow.exhibits.wording import with_band
from fiscalflow.geography import EU_COUNTRIES
from fiscalflow.sources.demo.members import MULTIPLIERS, UNADJUSTED, WITHOUT_DEBT
from fiscalflow.studies.registry import open_project

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("europe")]

REFITS = dict.fromkeys(["Two lags", "Resampled residuals"])


@pytest.fixture(scope="module")
def demo(demo_archive):
    """On all of the demo's years, which is long enough to tell the countries apart."""
    changes = {"sample": {"start": "1950Q1"}, "settings": {"draws": 60}, "robustness": REFITS}
    return run_study("europe", demo_archive, **changes)


def baseline_alone():
    settings = open_project().study("europe").settings
    return {name: dict.fromkeys(getattr(settings, name)) for name in ("robustness", "scenarios")}


def multipliers(run, horizon):
    rows = run.estimates.parameters.query(
        f"spec == 'baseline' and parameter == 'multiplier.spending.{horizon}'"
    )
    return rows.set_index("unit")


def test_the_demos_known_multipliers_are_recovered(demo):
    found, truth = multipliers(demo, 0), pd.Series(MULTIPLIERS)
    assert set(found.index) == {"pooled", *EU_COUNTRIES} == {"pooled", *EU_TILES}
    assert found.at["pooled", "estimate"] == pytest.approx(truth.mean(), abs=0.2)
    alone = demo.estimates.details["unpooled_cumulative_multipliers"].query("horizon == 0").set_index("unit")
    errors = [(rows["estimate"] - truth).abs().mean() for rows in (found, alone)]
    assert errors[0] < min(errors[1], 0.3) and found["estimate"].corr(truth) > 0.5


def test_an_unadjusted_series_is_adjusted_and_named(demo):
    assert any(
        note.text.startswith(f"{UNADJUSTED} has no gov_consumption") and "STL" in note.text
        for note in demo.estimates.notes
    )
    growth = demo.panels["data"].frames[UNADJUSTED]["spending"].diff()
    assert np.ptp(growth.groupby(growth.index.quarter).mean()) < 1


def test_alternatives_choose_countries_and_scenarios_take_their_debt(demo):
    compared = demo.estimates.details["robustness"].query("horizon == 0").set_index("alternative")["estimate"]
    assert compared["Euro members"] > compared["Baseline"] > compared["Outside the euro"]
    assert {"Panel local projection", "Debt under 60% of GDP"} <= set(compared.index)
    rows = demo.estimates.details["scenarios"]
    assert set(rows["unit"]) - set(rows.query("role == 'debt_ratio'")["unit"]) == set(WITHOUT_DEBT)
    last = round(demo.panels["data"].frames["IT"]["debt"].iloc[-1], 1)
    assert any(
        note.unit == "IT" and f"stays at {last:g}% of GDP" in note.text for note in demo.estimates.notes
    )


def test_the_exhibits_and_headlines_cover_every_country(demo):
    exhibits = {exhibit.name: exhibit for exhibit in demo.exhibits()}
    assert {"figure_ranking", "figure_average", "figure_map", "table_units"} <= set(exhibits)
    assert {f"figure_page_{unit}" for unit in EU_COUNTRIES} <= set(exhibits)
    page = exhibits["figure_page_GR"]
    assert (page.choice, page.specs, page.units) == ("Greece", ("baseline",), ("GR",))
    greek, polish = (" ".join(exhibits[f"figure_page_{unit}"].paragraphs) for unit in ("GR", "PL"))
    assert with_band(multipliers(demo, 7).loc["GR"]) in greek and "the debt ratio moves by" in greek
    assert "for lack of data on Poland" in polish and "lack of data" not in greek
    assert 7 in set(exhibits["table_robustness"].frame["horizon"])
    summary = demo.summary()
    assert summary.sketch.curves[0].y[7] == multipliers(demo, 7).at["pooled", "bias_corrected"]
    assert len(summary.headlines) == 2 + 27 and summary.plain_answer.startswith("Across 27 countries")
    assert (
        summary.headlines["Greece, shrunk, over 2 years"] == multipliers(demo, 7).at["GR", "bias_corrected"]
    )


def test_pages_without_pooling_say_nothing_of_an_average(demo_archive):
    changes = {"units": ["DE", "PL"], "settings": {"draws": 40, "pooling": False}, "trust": ""}
    run = run_study("europe", demo_archive, **changes, **baseline_alone())
    page = next(exhibit for exhibit in run.exhibits() if exhibit.name == "figure_page_DE")
    words = " ".join(page.paragraphs)
    assert words.startswith("The multiplier of government consumption is") and "average" not in words


def test_absent_countries_are_left_out_in_one_warning(demo_archive):
    absent = ["JP", "KR", "CA", "AU", "NZ", "CH"]
    run = run_study(
        "europe", demo_archive, units=["DE", "FR", *absent], settings={"draws": 40}, **baseline_alone()
    )
    general = [note.text for note in run.estimates.notes if note.warning and not note.unit]
    assert general == ["JP, KR, CA, AU, NZ and CH are left out. The table of warnings says why."]
    table = next(exhibit for exhibit in run.exhibits() if exhibit.name == "table_warnings")
    assert set(absent) <= set(table.frame["unit"])


def test_the_archive_gives_an_informative_average_and_noisy_countries(real_archive):
    run = run_study("europe", real_archive, settings={"draws": 100}, **baseline_alone())
    assert "can hardly be told apart" in run.summary().plain_answer
    assert {"IE", "RO"} <= {note.unit for note in run.estimates.notes if "is erratic" in note.text}
    impact = multipliers(run, 0)
    assert len(impact) == 28 and 0 < impact.at["pooled", "lower"] < impact.at["pooled", "upper"] < 0.7
    alone = (
        run.estimates.details["unpooled_cumulative_multipliers"].query("horizon == 7")["estimate"].dropna()
    )
    assert np.ptp(multipliers(run, 7)["estimate"]) < np.ptp(alone) / 2

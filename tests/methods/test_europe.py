"""The default study of the EU, which is a YAML file on the public methods."""

import numpy as np
import pandas as pd
import pytest
from support import run_study

from fiscalflow.exhibits.tile_map import EU_TILES
from fiscalflow.exhibits.wording import with_band
from fiscalflow.geography import EU_COUNTRIES
from fiscalflow.sources.demo.world import MULTIPLIERS, UNADJUSTED, WITHOUT_DEBT

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("europe")]

REFITS = dict.fromkeys(["Two lags", "Resampled residuals"])


@pytest.fixture(scope="module")
def demo(demo_archive):
    """On all of the demo's years, which is long enough to tell the countries apart."""
    changes = {"sample": {"start": "1950Q1"}, "settings": {"draws": 60}, "robustness": REFITS}
    return run_study("europe", demo_archive, specifications=None, **changes)


def baseline_alone():
    return dict.fromkeys(["robustness", "scenarios", "specifications"])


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
    assert greek.startswith("Across 27 countries, the average")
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
    assert (
        words.startswith("The multiplier of government consumption in Germany is") and "average" not in words
    )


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
    changes = {"settings": {"draws": 100}, "robustness": None, "scenarios": None, "pages": False}
    run = run_study("europe", real_archive, **changes)
    assert "can hardly be told apart" in run.summary().answer
    assert {"IE", "RO"} <= {note.unit for note in run.estimates.notes if "is erratic" in note.text}
    alone = run.estimates.details["unpooled_cumulative_multipliers"].query("horizon == 7")["estimate"]
    assert np.ptp(multipliers(run, 7)["estimate"]) < np.ptp(alone.dropna()) / 2

    # From an independent program for the same rule: the mixture, and then the nine in the file's order.
    on_impact = [0.32, 0.31, 0.36, 0.27, 0.31, 0.39, 0.27, 0.31, 0.33, 0.29]
    over_two_years = [0.46, 0.28, 0.92, 0.05, 0.32, 1.13, 0.13, 0.47, 0.36, 0.50]
    rows = run.estimates.details["specifications"]
    assert (rows.groupby("specification")["unit"].nunique() == 28).all()
    average = rows.query("unit == 'pooled'").set_index("horizon")
    np.testing.assert_allclose(average.loc[0, "estimate"], on_impact, atol=0.04)
    np.testing.assert_allclose(average.loc[7, "estimate"], over_two_years, atol=0.15)
    np.testing.assert_allclose(average.loc[7, ["lower", "upper"]].iloc[0], [-0.01, 0.93], atol=0.1)

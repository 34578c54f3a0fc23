"""What the brief's chart shows."""

from dataclasses import replace
from pathlib import Path

import pytest
from support import run_study

from fiscalflow.report.page.overview import lines_of, overview, without_figure
from fiscalflow.report.study_results import StudyResults
from fiscalflow.results.summary import Multiplier, Summary

TWO_YEARS = Multiplier("spending", "US", "1960-1997", "Over 2 years", "", 0.5, 0.2, 0.8, level=0.68, years=2)
PEAK = replace(TWO_YEARS, horizon="Peak", estimate=2.08, years=None)


def study(name, *rows, simulated=False, **more):
    return StudyResults(
        name, Path(), simulated, Summary(name, "", "", multipliers=list(rows), **more), [], {}
    )


def drawn(charts):
    return {one.name: rows for chart in charts for one, rows in chart.studies}


def test_only_reliable_multipliers_over_two_years_share_the_chart():
    latest = replace(TWO_YEARS, sample="1960-2025", latest=True)
    studies = [
        study("paper", PEAK, TWO_YEARS, latest, replace(TWO_YEARS, years=4)),
        study("peak only", PEAK),
        study("explosive", replace(TWO_YEARS, reliable=False)),
        study("insists", replace(PEAK, in_brief=True), TWO_YEARS),
    ]
    found = overview(studies)
    assert drawn(found.alike) == {"paper": [TWO_YEARS, latest]}
    assert list(drawn(found.others)) == ["insists"]
    assert [one.name for one in found.left_out] == ["peak only", "explosive"]


def test_a_normal_band_is_restated_at_the_level_of_the_others_and_any_other_is_left_alone():
    normal = replace(TWO_YEARS, lower=0.304, upper=0.696, level=0.95, standard_error=0.1)
    drawn_at_90 = replace(TWO_YEARS, level=0.9, standard_error=0.1)
    found = overview([study("a", TWO_YEARS), study("b", normal), study("c", drawn_at_90)])
    (restated,) = drawn(found.alike)["b"]
    assert (found.level, restated.level) == (0.68, 0.68)
    assert (restated.lower, restated.upper) == pytest.approx((0.4006, 0.5994), abs=1e-4)
    assert drawn(found.alike)["c"] == [drawn_at_90]
    assert drawn(overview([study("b", normal)]).alike)["b"] == [normal]


def test_every_unit_is_shown_and_many_are_ticks_beside_their_average():
    rows = [replace(TWO_YEARS, unit=unit) for unit in ("pooled", *"ABCDEFG")]
    assert [line.row for line in lines_of(rows[:4])] == rows[:4]
    assert [(line.row, line.ticks) for line in lines_of(rows)] == [(rows[0], rows[1:])]
    assert [(line.row, line.ticks) for line in lines_of(rows[1:])] == [(None, rows[1:])]


def test_the_advice_quotes_a_charted_number_and_never_a_simulated_or_unreliable_one():
    tax, average = replace(TWO_YEARS, instrument="tax"), replace(TWO_YEARS, unit="pooled", estimate=0.46)
    studies = [
        study("us", tax, PEAK, TWO_YEARS, quote_for="the US"),
        study("eu", replace(TWO_YEARS, unit="DE"), average, quote_for="the EU"),
        study("demo", TWO_YEARS, simulated=True, quote_for="Utopia"),
        study("explosive", replace(TWO_YEARS, reliable=False), quote_for="Italy"),
    ]
    assert [row for _, row in overview(studies).advice] == [TWO_YEARS, average]


@pytest.mark.slow
def test_a_study_of_three_countries_shows_all_three_in_the_brief(demo_archive):
    changes = {
        "units": ["DE", "FR", "IT"],
        "settings": {"draws": 40, "pooling": False},
    }
    run = run_study("europe", demo_archive, **changes, robustness=None, specifications=None)
    summary, rows = run.summary(), run.estimates.details["cumulative_multipliers"].query("horizon == 7")
    assert [curve.label for curve in summary.sketch.curves] == ["Germany", "France", "Italy"]
    assert [curve.y[7] for curve in summary.sketch.curves] == rows["estimate"].tolist()
    assert {one.unit for one in summary.leading} == {"DE", "FR", "IT"}
    charted = drawn(overview([StudyResults("eu", Path(), False, summary, [], {})]).alike)["eu"]
    assert [row.estimate for row in charted] == rows.loc[rows["reliable"], "estimate"].tolist() != []


def test_a_unit_with_no_reliable_figure_is_named():
    rows = [
        replace(TWO_YEARS, unit="DE", economy="Germany"),
        replace(TWO_YEARS, unit="IT", economy="Italy", reliable=False),
        replace(TWO_YEARS, unit="FR", economy="France", years=1.25),
    ]
    assert without_figure(study("eu", *rows), "spending") == ["Italy", "France"]

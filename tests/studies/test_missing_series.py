"""An absent series, or a fault after the paper's window, costs only what needs it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import StudyRun

from fiscalflow.errors import DataError
from fiscalflow.exhibits.records import Absent
from fiscalflow.geography import STATES
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.estimation import estimate
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.studies.registry import open_project

TWELVE = STATES[2:14]
LOST = "US-CO"
SETTINGS = {
    "blanchard_perotti": {"draws": 20, "robustness": False},
    "afonso_sousa": {"countries": ["US", "DE"], "draws": 100},
    "thams": {"countries": ["ES"], "draws": 100, "burn_in": 20, "chains": 1, "var_draws": 1000},
    "beraja": {
        "exclude_states": sorted(set(STATES) - set(TWELVE)),
        "draws": 10,
        "other_rules": [],
        "other_assets": [],
    },
    "canova_pappa": {
        "states": ["US-AR", "US-CA", LOST],
        "countries": ["DE"],
        "draws": 20,
        "variant_draws": 20,
        "variants": ["sales_tax"],
    },
}


@pytest.fixture(scope="module")
def demo(demo_archive):
    """A study, and its series with the states cut to twelve."""

    @cache
    def load(name):
        config = {"data": "archive", "archive": str(demo_archive), "settings": {name: SETTINGS[name]}}
        project = open_project(config)
        series = build_series(project, project.study(name))
        rows = series.rows[~series.rows["unit"].isin(set(STATES) - set(TWELVE))]
        return project.study(name), replace(series, rows=rows)

    return load


def panels_without(demo, name, query):
    study, series = demo(name)
    assert series.rows.eval(query).any()
    return build_panels(study, replace(series, rows=series.rows.query(f"not ({query})")))


def run_without(demo, name, query):
    study, panels = demo(name)[0], panels_without(demo, name, query)
    return StudyRun(study, panels, estimate(study, panels, 1))


def warnings_on(run, spec):
    return " ".join(note.text for note in run.estimates.notes_on([spec]) if note.warning)


LATER_FAULTS = [
    ("blanchard_perotti", "population", "US", "2011Q2", "latest", "2011Q1", np.nan),
    ("afonso_sousa", "share_prices", "DE", "2011-05", "DE_latest", "2011Q1", np.nan),
    ("thams", "cpi", "ES", "2011-05", "monetary_es_latest", "2011Q1", -1e9),
    ("beraja", "laus_employment", LOST, "2015", "latest", "2014", 0.0),
    ("canova_pappa", "state_debt", LOST, "2011", "latest", "2010", np.nan),
    ("canova_pappa", "employment", "DE", "2011Q2", "euro_latest", "2010Q4", -1.0),
]


@pytest.mark.parametrize(("name", "variable", "unit", "period", "panel", "end", "value"), LATER_FAULTS)
def test_a_later_fault_only_shortens_latest(demo, tmp_path, name, variable, unit, period, panel, end, value):
    study, series = demo(name)
    cell = series.rows.eval(f"variable == '{variable}' and unit == '{unit}' and period == '{period}'")
    spoilt = replace(series, rows=series.rows.assign(value=series.rows["value"].mask(cell, value)))
    build_panels(study, spoilt).save(tmp_path / "panels.parquet")
    whole, found = build_panels(study, series), Panels.load(tmp_path / "panels.parquet")
    assert set(found.built) == set(whole.built)
    assert str(found[panel].frames[unit].index[-1]) == end
    (warning,) = found[panel].warnings
    assert f"'{variable}' for {unit}" in warning and warning in found[panel].notes
    for own in (own for own in whole.built if "latest" not in own):
        assert found[own].warnings == whole[own].warnings
        for area, frame in whole[own].frames.items():
            pd.testing.assert_frame_equal(found[own].frames[area], frame, check_freq=False)


def test_a_fault_just_after_the_papers_window_skips_latest_and_one_inside_it_stops(demo):
    gap = "variable == 'population' and period == '{}'"
    panels = panels_without(demo, "blanchard_perotti", gap.format("1998Q1"))
    assert "accounts" in panels and "'population' for US" in panels.skipped["latest"]
    with pytest.raises(DataError, match="1997Q3"):
        panels_without(demo, "blanchard_perotti", gap.format("1997Q3"))


@pytest.mark.slow
@pytest.mark.parametrize("name", SETTINGS)
def test_every_series_dropped_in_turn_is_named_by_whatever_it_costs(demo, name):
    study, series = demo(name)
    if name in ("beraja", "canova_pappa"):  # their extended panels are dear, and read the same series
        study = replace(study, settings=study.settings.model_copy(update={"latest": False}))
    rows = series.rows[
        series.rows["period"].between("1955" if name == "blanchard_perotti" else "1968", "2013")
    ]
    if name == "canova_pappa":
        rows = rows[~rows["unit"].isin(set(STATES) - set(study.settings.states))]
    whole = build_panels(study, replace(series, rows=rows))
    for (variable, unit), dropped in rows.groupby(["variable", "unit"]).groups.items():
        if unit in STATES and unit != LOST:
            continue
        found = build_panels(study, replace(series, rows=rows.drop(dropped)))
        for panel, before in whole.built.items():
            if panel in found.skipped:
                assert unit != LOST or panel == "indicators"
                assert f"'{variable}'" in found.skipped[panel], (variable, unit, panel)
            elif panel in found and set(found[panel].frames) != set(before.frames):
                assert set(before.frames) - set(found[panel].frames) == {unit}
                said = [note for each in found.built.values() for note in each.notes]
                assert any(f"'{variable}'" in note and unit in note for note in said)


@pytest.mark.slow
def test_one_states_employment_costs_that_state_and_its_unemployment_one_table(demo):
    lost = f"variable == 'state_employment' and unit == '{LOST}'"
    run = run_without(demo, "canova_pappa", f"{lost} or variable == 'unemployment_rate' and unit == 'US-AR'")
    for spec in ("us", "us_single", "us_pair", "us_sales_tax", "latest"):
        assert set(run.estimates.responses.query("spec == @spec")["unit"]) - {"US"} == {"US-AR", "US-CA"}
        assert f"{LOST} (state_employment)" in warnings_on(run, spec)
    assert f"{LOST} (state_employment)" in warnings_on(run, "euro")  # through its prior
    assert set(run.estimates.skipped) == {"omitted_variables"}
    assert "'unemployment_rate' for US-AR" in run.estimates.skipped["omitted_variables"]
    exhibits = run.exhibits()
    absent = {e.name for e in exhibits if isinstance(e, Absent) and "turned off" not in e.reason}
    assert absent == {"table_omitted_variables"}
    unlabelled = {e.name for e in exhibits if not e.specs and LOST not in " ".join(e.notes)}
    assert unlabelled - {e.name for e in exhibits if isinstance(e, Absent)} == {"table_1"}


@pytest.mark.slow
def test_a_state_without_employment_gives_berajas_results_without_that_state(demo):
    lost = f"variable == 'laus_employment' and unit == '{LOST}'"
    run = run_without(demo, "beraja", f"{lost} or variable == 'house_prices' and unit == 'US-CA'")
    study, series = demo("beraja")
    settings = study.settings.model_copy(update={"exclude_states": (*study.settings.exclude_states, LOST)})
    excluded = build_panels(replace(study, settings=settings), series)
    for panel in ("ols", "latest"):
        pd.testing.assert_frame_equal(*(pd.concat(p[panel].frames) for p in (run.panels, excluded)))
    for spec in ("ols", "rule", "latest", "iv_house_prices"):
        assert f"{LOST} (laus_employment)" in warnings_on(run, spec)
    assert "US-CA (house_prices)" in warnings_on(run, "iv_house_prices")
    assert "US-CA" not in warnings_on(run, "ols")
    assert np.isfinite(run.estimates.parameter_table("iv_house_prices", "US")["estimate"]).all()

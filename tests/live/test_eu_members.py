"""The study of the EU on downloaded data."""

import re
from pathlib import Path

import pandas as pd
import pytest
from live.test_pipeline import call, configure

from fiscalflow.geography import EU_COUNTRIES
from fiscalflow.pipeline import manifest
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.sources.live.downloader import download_study
from fiscalflow.sources.live.store_format import NAMED


@pytest.fixture
def plan(live_settings):
    return Plan({"data": "live", "live": live_settings})


def test_few_requests_give_every_member_and_an_unadjusted_one_is_named(plan, agencies, server):
    del agencies.truth["gov_consumption", "MT"], agencies.truth["gdp", "LV"]
    assert not any(lack.is_failure for lack in download_study(plan.project, "europe", "run", False))
    assert len(server.requests) <= 8
    study = plan.project.study("europe")
    panel = build_panels(study, build_series(plan.project, study))["data"]
    assert list(panel.left_out) == ["LV"] and set(panel.frames) == set(EU_COUNTRIES) - {"LV"}
    assert any(note.startswith("MT has no gov_consumption") for note in panel.notes)


def test_an_older_store_fetches_for_it_only_once_it_is_named(plan, server, monkeypatch):
    plan.project.archive.mkdir(parents=True)
    (plan.project.archive / "format.json").write_text('{"format_version": 1, "begun_unmarked": true}')
    assert not any(lack.is_failure for lack in download_study(plan.project, "europe", "first", False))
    manifest.write_manifest(plan, "europe")
    assert not server.requests and not manifest.wants_retry(plan, "europe")
    monkeypatch.setenv(NAMED, "europe")
    assert manifest.wants_retry(plan, "europe")
    download_study(plan.project, "europe", "second", False)
    assert server.asked("P3_S13.*EL")


@pytest.mark.slow
def test_a_refresh_of_the_study_says_how_the_average_and_the_countries_moved(agencies, server, live_settings):
    quick = dict.fromkeys(["robustness", "scenarios", "specifications"])
    configure(live=live_settings, settings={"europe": quick | {"pages": False, "settings": {"draws": 40}}})
    del agencies.truth["gov_consumption", "MT"], agencies.truth["gdp", "LV"]
    command = ["--study", "europe", "--data", "live", "--cores", 1]

    def average():
        rows = pd.read_csv("results/live/europe/parameters.csv").set_index(["spec", "unit", "parameter"])
        return rows.at[("baseline", "pooled", "multiplier.spending.7"), "bias_corrected"]

    printed, before = call("run", *command), average()
    assert "Across 26 countries" in printed and "LV is left out" in printed
    assert "MT has no gov_consumption" in Path("results/live/europe/report.html").read_text()
    for quarter in ("2010Q1", "2010Q2", "2010Q3"):
        agencies.revise("gov_consumption", "SE", quarter, 1.03)
        agencies.revise("gdp", "SE", quarter, 1.02)
    printed = call("refresh", *command)
    moves = re.findall(r"^    (.*): (\S+) -> (\S+) \(68% band", printed, re.MULTILINE)
    assert [float(value) for value in moves[0][1:]] == pytest.approx([before, average()], rel=1e-3)
    assert moves[0][0].startswith("the average") and moves[2][0] == "Sweden, shrunk, over 2 years"
    assert Path("logs/live/changes.txt").read_text().count(", shrunk,") == 26
    split = pd.read_csv("results/live/comparison/changes.csv")
    assert split.iloc[0][["old", "new"]].tolist() == pytest.approx([before, average()], rel=1e-8)
    assert split["revisions"].tolist() == pytest.approx((split["new"] - split["old"]).tolist())
    assert re.search(r"europe: The average .*: revisions account for", printed)
    assert len(server.asked("eurostat")) == len(server.requests) <= 16

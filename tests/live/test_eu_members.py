"""The study of the EU on downloaded data."""

import pytest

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
    manifest.write_manifest(plan, "europe", 0)
    assert not server.requests and manifest.edition.__wrapped__(plan, "europe") == 0
    monkeypatch.setenv(NAMED, "europe")
    assert manifest.edition.__wrapped__(plan, "europe") == 1
    download_study(plan.project, "europe", "second", False)
    assert server.asked("P3_S13.*EL")

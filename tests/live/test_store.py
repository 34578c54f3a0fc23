"""What is fetched, when, and what is kept."""

import re
from pathlib import Path

import pytest
from live.server import Answer

from fiscalflow.atomic import write_json
from fiscalflow.commands.freeze import freeze
from fiscalflow.commands.status import download_status
from fiscalflow.errors import DataError, FiscalflowError
from fiscalflow.pipeline.manifest import is_outdated, write_manifest
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.sources.live.downloader import download_study
from fiscalflow.sources.live.store_status import awaited_files
from fiscalflow.sources.retrieval import record_path, retrieval_date

PREVIOUS = Path("data/live/previous")


def test_an_ordinary_run_asks_only_for_what_is_missing(desk, server):
    desk.fetch(gdp="US DE", cpi="US")
    server.requests.clear()
    desk.fetch()
    assert server.requests == []
    desk.fetch(gdp="US DE FR", cpi="US")
    assert [request.path.rpartition(".")[2] for request in server.requests] == ["DE+FR"]


def test_identical_data_leave_every_file_as_it_was(desk, server):
    desk.fetch(gdp="US DE GB", cpi="US", state_taxes="US-CA", state_wages="US-CA", share_prices="DE")
    times = {name: (desk.archive / name).stat().st_mtime_ns for name in desk.stored()}
    server.requests.clear()
    desk.refresh()
    assert {request.status for request in server.asked("/bea/|/census/")} == {304}
    assert len(server.requests) == len(times)
    assert {name: (desk.archive / name).stat().st_mtime_ns for name in desk.stored()} == times
    assert not PREVIOUS.exists()


def test_one_run_asks_once_for_a_file_that_studies_share(desk, server):
    desk.studies = {"one": {"cpi": ("US",)}, "two": {"cpi": ("US",)}}
    for study in desk.studies:
        download_study(desk.project(), study, "same run", revalidate=True)
    assert len(server.requests) == 1


def test_replaced_downloads_are_kept_as_one_complete_archive(desk, agencies):
    desk.fetch(gdp="US DE", cpi="US")
    before = desk.stored()
    agencies.revise("gdp", "US", "2001Q1", 1.01)
    agencies.revise("gdp", "DE", "2001Q1", 1.01)
    desk.refresh()
    (kept,) = PREVIOUS.iterdir()
    assert desk.stored(kept) == before
    assert sum(content != before[name] for name, content in desk.stored().items()) == 2
    assert all(retrieval_date(kept / name) for name in before)


def test_a_failed_refresh_marks_the_copy_in_use_until_one_succeeds(desk, server):
    def retrieved():
        project = desk.project()
        return {o.variable: o.retrieved for o in build_series(project, project.study("main")).origins}

    desk.fetch(gdp="US", cpi="US")
    sound = retrieved()
    server.always("NipaData", Answer("", 503))
    with pytest.raises(DataError):
        desk.refresh()
    assert retrieved()["cpi"] == sound["cpi"]
    assert re.fullmatch(rf"{sound['gdp']} \(copy kept after a failed refresh on [\d-]+\)", retrieved()["gdp"])
    said = r"bea/NipaDataQ.txt.*: the refresh of [\d-]+ failed \(the service answered 503.* is in use"
    assert re.search(said, download_status(desk.project())[1])
    desk.fetch()
    assert re.search(r"NipaDataQ.txt.*the refresh of [\d-]+ failed.*503.*stored copy is kept", desk.said())

    server.scripts.clear()
    desk.refresh()
    assert retrieved() == sound
    assert download_status(desk.project())[0].startswith("downloads: current on 20")


def test_a_studys_list_is_out_of_date_once_a_shared_file_or_its_standing_changes():
    plan, file = Plan({"data": "live"}), Path("data/live/archive/fred/CPIAUCSL.csv")
    file.parent.mkdir(parents=True)
    file.write_text("first")
    write_manifest(plan, "canova_pappa")
    assert not is_outdated(plan, "canova_pappa")
    file.write_text("second")
    assert is_outdated(plan, "canova_pappa")
    write_json(record_path(file), {"retrieved": "2026-01-01"})
    write_manifest(plan, "canova_pappa")
    assert not is_outdated(plan, "canova_pappa")
    write_json(record_path(file), {"retrieved": "2026-01-01", "failed": {"on": "2026-02-01"}})
    assert is_outdated(plan, "canova_pappa")


def test_files_are_awaited_when_missing_or_of_another_vintage(desk):
    desk.fetch(gdp="DE", cpi="US")
    assert awaited_files(desk.project(), "main") == []
    desk.settings["vintage"] = "2010-06-15"
    assert awaited_files(desk.project(), "main") == ["fred/CPIAUCSL.csv"]


def test_an_archive_is_not_frozen_while_downloads_are_missing():
    Path("data/live/archive").mkdir(parents=True)
    with pytest.raises(FiscalflowError, match=r"thams still needs .*run --data live"):
        freeze(Plan({"data": "live", "studies": ["thams"]}), Path("frozen"))


def test_a_shared_file_is_not_replaced_by_one_that_lost_another_studys_series(desk, agencies):
    desk.fetch("one", gdp="US")
    desk.fetch("two", exports="US")
    del agencies.truth["exports", "US"]
    with pytest.raises(DataError, match=r"'exports' \(B020RC\) has lost"):
        desk.refresh("one")
    assert len(desk.fetch("one")) == len(desk.fetch("two")) > 0


def test_a_series_missing_from_a_shared_file_stops_only_the_study_that_needs_it(desk, agencies):
    del agencies.truth["exports", "US"]
    desk.studies["two"] = {"exports": ("US",)}
    assert len(desk.fetch("one", gdp="US")) > 0
    with pytest.raises(DataError, match=r"'exports'.*withdrawn"):
        desk.fetch("two")


def test_what_the_users_files_supply_is_not_fetched(desk, server):
    Path("mine.csv").write_text("unit,period,variable,value\nUS,2000-01,cpi,1\nFR,2000Q1,gdp,2\n")
    desk.files = [{"path": "mine.csv"}]
    assert desk.fetch(cpi="US", gdp="DE FR")["gdp", "FR", "2000Q1"] == 2
    assert [request.path.rpartition(".")[2] for request in server.requests] == ["DE"]


def test_skipping_a_file_moves_on_to_the_next_source(desk, server):
    desk.settings["skip"] = ["bis/*"]
    assert set(desk.fetch(house_prices="US GB").index.unique("unit")) == {"US"}
    assert list(desk.stored()) == ["fred/USSTHPI.csv"]


def test_a_damaged_stored_file_is_reported_and_a_refresh_mends_it(desk):
    good = desk.fetch(state_wages="US-CA")
    (desk.archive / "bea/SAINC.zip").write_bytes(b"half a file")
    with pytest.raises(DataError, match=r"archive/bea/SAINC.zip cannot be read.*fiscalflow refresh"):
        desk.fetch()
    assert desk.refresh().equals(good)

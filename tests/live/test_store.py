"""What is fetched, when, and what is kept."""

from pathlib import Path

import pytest

from fiscalflow.errors import DataError
from fiscalflow.sources.live.downloader import download_study
from fiscalflow.sources.retrieval import retrieval_date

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

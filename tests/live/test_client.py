"""Faults of transport."""

import itertools
import subprocess
import sys
import time
from email.utils import formatdate
from pathlib import Path

import pytest
from live.server import Answer

from fiscalflow import progress
from fiscalflow.config.live import BaseUrls, LiveSettings
from fiscalflow.errors import DataError
from fiscalflow.sources import agency_files
from fiscalflow.sources.live.client import LOOPBACK_ONLY, may_contact

CSV = "observation_date,FEDFUNDS\n2000-01-01,5.45\n2000-02-01,5.73\n"
PASSING_FAULTS = {
    "no answer in 0.3 s": Answer(manner="stall"),
    "no answer in": Answer(CSV, manner="hang"),
    "failed or was reset": Answer(manner="reset"),
    "cut short": Answer(CSV, manner="cut"),
    "was cut short": Answer(CSV[:-2], manner="unmeasured"),
    "answered 429": Answer("Too Many Requests", 429),
    "answered 500": Answer("", 500),
    "answered 503": Answer("<html><title>Down</title></html>", 503, {"Retry-After": "soon"}),
    r"web page \('Request Rejected'\)": Answer("<html><head><title>Request Rejected</title></head></html>"),
    "was empty": Answer(""),
}


@pytest.mark.parametrize(("message", "fault"), PASSING_FAULTS.items(), ids=list(PASSING_FAULTS))
def test_a_passing_fault_is_retried_a_bounded_number_of_times(desk, server, message, fault):
    good = desk.fetch(federal_funds_rate="US")
    stored = desk.stored()
    if fault.manner in ("stall", "hang"):
        desk.settings["timeout"] = 0.3
    server.first("FEDFUNDS", fault, fault, fault)
    with pytest.raises(
        DataError, match=rf"FRED, .*'federal_funds_rate'.*{message}.*3 attempts.*Try again.*kept"
    ):
        desk.refresh()
    assert len(server.requests) == 1 + 3
    assert desk.stored() == stored

    desk.settings["retries"] = 5
    server.first("FEDFUNDS", fault, fault)
    assert desk.refresh().equals(good)
    assert len(server.requests) >= 4 + 3


def test_waits_double_when_the_service_names_none(desk, server):
    desk.settings["backoff"] = 0.1
    server.first("", Answer("", 429), Answer("", 502))
    desk.fetch(federal_funds_rate="US")
    first, second, third = (request.time for request in server.requests)
    assert second - first >= 0.1
    assert third - second >= 0.2


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_obeyed(desk, server, as_date):
    until = int(time.time()) + 2
    server.first("", Answer("", 429, {"Retry-After": formatdate(until, usegmt=True) if as_date else 1}))
    desk.fetch(federal_funds_rate="US")
    assert server.requests[1].time >= (until if as_date else server.requests[0].time + 1)


def test_a_long_lock_out_is_not_waited_for_and_keeps_later_jobs_away(desk, server):
    server.first("", Answer("", 429, {"Retry-After": 3600}))
    for study in ("one", "two"):
        with pytest.raises(DataError, match=r"no requests in the next 3\d{3} s.*live.longest_wait"):
            desk.fetch(study, federal_funds_rate="US")
    assert len(server.requests) == 1


@pytest.mark.parametrize("status", [400, 403, 404])
def test_a_refusal_is_not_retried(desk, server, status):
    server.always("", Answer("<html><title>No</title></html>", status))
    with pytest.raises(DataError, match=rf"FRED, fred/FEDFUNDS.csv.*answered {status}.*'files'.*live.skip"):
        desk.fetch(federal_funds_rate="US")
    assert len(server.requests) == 1
    assert desk.stored() == {}


def test_an_agency_that_is_down_is_given_up_and_the_others_are_still_fetched(desk, server):
    server.always("/fred/", Answer("", 503))
    with pytest.raises(DataError, match="503") as error:
        desk.fetch(house_prices="US-AL US-CA US-WY GB", unemployment_rate="US-AL US-CA US-WY")
    assert len(server.asked("/fred/")) == 2 * 3
    assert len(str(error.value).splitlines()) == 1 + 6  # one cause, and each file's link
    assert [name.split("/")[0] for name in desk.stored()] == ["bis"]


def test_parallel_jobs_share_one_pace(server, live_settings):
    settings = LiveSettings(**live_settings | {"pauses": {"fred": 0.25}})
    code = (
        "import sys, pathlib; from fiscalflow.config.live import LiveSettings as Settings;"
        "from fiscalflow.sources.live.client import Client; from fiscalflow.config.providers import AGENCIES;"
        "client = Client(AGENCIES['fred'], Settings.model_validate_json(sys.argv[1]), pathlib.Path('pace'));"
        "print(flush=True); input(); [client.get(client.settings.urls.fred + '/x') for _ in range(3)]"
    )
    server.always("", Answer(CSV))
    command = [sys.executable, "-c", code, settings.model_dump_json()]
    jobs = [
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) for _ in "abc"
    ]
    assert [job.stdout.readline() for job in jobs] == [b"\n"] * 3
    started = time.time()
    for job in jobs:
        job.stdin.write(b"\n")
    for job in jobs:
        job.communicate()
    times = sorted(request.time for request in server.requests)
    assert len(times) == 9
    assert all(moment >= started + 0.25 * number for number, moment in enumerate(times))


@pytest.mark.parametrize("manner", ["whole", "unmeasured"])
def test_a_reply_above_the_size_limit_is_refused(desk, server, manner):
    desk.settings["max_megabytes"] = 0.1
    server.always("", Answer(CSV * 5000, manner=manner))
    with pytest.raises(DataError, match=r"above the limit of 0.1 MB.*live.max_megabytes"):
        desk.fetch(federal_funds_rate="US")
    assert desk.stored() == {}


def test_a_zip_member_above_the_size_limit_is_refused(desk, monkeypatch):
    monkeypatch.setattr(agency_files, "MAX_MEMBER_BYTES", 1000)
    with pytest.raises(DataError, match=r"BEA, .*'state_wages'.*unpacks to .* above the limit"):
        desk.fetch(state_wages="US-CA")
    assert desk.stored() == {}


def test_redirects_are_followed_only_within_the_host(desk, server):
    server.first("", Answer("", 302, {"Location": "/fred/moved?id=FEDFUNDS"}))
    assert len(desk.fetch(federal_funds_rate="US")) > 600
    # This same server under another name.
    server.always("", Answer("", 302, {"Location": f"http://localhost:{server.server_port}/fred/sorry"}))
    with pytest.raises(DataError, match=r"redirects to localhost.*outage"):
        desk.refresh()
    assert not server.asked("sorry")


def test_fred_gets_the_librarys_own_agent_and_ons_our_name(desk, server):
    desk.fetch(federal_funds_rate="US", gdp="GB")
    assert server.asked("/fred/")[0].headers["User-Agent"].startswith("python-requests")
    assert server.asked("/ons/")[0].headers["User-Agent"] == "fiscalflow"


def test_a_long_download_shows_progress(desk, monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    desk.fetch(gdp="US")
    lines = capsys.readouterr().err.splitlines()
    assert any(line.startswith("BEA NipaDataQ.txt: 0.1 of 0.") for line in lines)
    assert lines[-1] == "BEA: 1 of 1 files"


def test_the_tests_cannot_reach_an_agency(live_settings, monkeypatch):
    """Only the rule is asked here; no request is made."""
    real = BaseUrls().model_dump().values()
    assert not any(map(may_contact, real))
    assert all(map(may_contact, LiveSettings(**live_settings).urls.model_dump().values()))
    monkeypatch.delenv(LOOPBACK_ONLY)
    assert all(map(may_contact, real))


def test_nothing_is_left_in_staging(desk, server):
    server.always("GS10", Answer(CSV))
    with pytest.raises(DataError):
        desk.fetch(federal_funds_rate="US", long_rate="US")
    assert not list(itertools.chain(Path("data").rglob("*.staged"), Path("data").rglob("*partial*")))

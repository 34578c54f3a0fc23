"""A failure costs only what needs it, and its advice works when followed."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import requests
from live.agencies import BEA_KEY, FRED_KEY, assert_true
from live.server import Answer

from fiscalflow.errors import DataError
from fiscalflow.geography import EU_COUNTRIES, STATES
from fiscalflow.sources.live import client
from fiscalflow.sources.live.shortfalls import describe

FORBIDDEN = Answer("<html><title>403 Forbidden</title></html>", 403)
EVERY_AGENCY = {
    "laus_population": "US-WY",
    "gdp": "US DE FR GB",
    "cpi": "EA ES",
    "state_wages": "US-CA",
    "state_taxes": "US-CA",
    "gov_debt": "GB",
}


def units(values, variable):
    return sorted(values[variable].index.unique("unit"))


def browse(link):
    assert link.startswith("http://127.0.0.1:")
    with requests.Session() as session:
        session.trust_env = False
        return session.get(link, timeout=30).content


def test_refused_files_cost_only_their_values_and_are_all_that_the_next_run_asks_for(desk, server, agencies):
    needs = dict.fromkeys(["unemployment_rate", "laus_population", "state_taxes"], "US-AL US-CA US-WY")
    server.always("CAUR|LBSSA56|09state35|10state35", FORBIDDEN)
    missing = ["census/09state35.txt", "census/10state35.txt", "fred/CAUR.csv", "fred/LBSSA56.csv"]
    assert sorted(one.file for one in desk.failures(**needs)) == missing
    values = desk.values()
    assert units(values, "unemployment_rate") == ["US-AL", "US-WY"]
    assert units(values, "laus_population") == ["US-AL", "US-CA"]
    assert list(values["state_taxes", "US-CA"]["2008":"2012"].index) == ["2008", "2011", "2012"]
    assert "/govs/state/09state35.txt as" in desk.said()

    server.scripts.clear()
    server.requests.clear()
    assert_true(desk.fetch(), agencies, **needs)
    assert len(server.requests) == 4


@pytest.mark.parametrize("key", ["", "set"])
def test_every_file_can_be_saved_from_its_link(desk, server, agencies, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key and FRED_KEY)
    monkeypatch.setenv("BEA_API_KEY", key and BEA_KEY)
    server.always("", FORBIDDEN)
    desk.download(**EVERY_AGENCY)
    said = desk.said()
    assert FRED_KEY not in said and BEA_KEY not in said
    server.scripts.clear()
    for link, path in re.findall(r"From a browser, save (\S+) as (\S+)", said):
        Path(path).write_bytes(browse(link))  # its folder is there already
    server.requests.clear()
    assert_true(desk.fetch(), agencies, **EVERY_AGENCY)
    assert server.requests == []


def test_a_vintage_that_fails_is_not_stood_in_for_and_can_be_saved_by_hand(desk, server):
    desk.fetch(federal_funds_rate="US")
    desk.settings["vintage"] = "2010-06-15"
    server.always("", FORBIDDEN)
    (failure,) = desk.failures()
    assert failure.kind == "failed" and desk.values().empty
    server.scripts.clear()
    Path(failure.save_to).write_bytes(browse(failure.link))
    server.always("", FORBIDDEN)
    assert desk.fetch().index[-1][2] == "2010-06"


def test_a_web_page_saved_as_a_census_year_costs_that_year_until_it_is_replaced(desk, server, agencies):
    server.always("10state35", FORBIDDEN)
    (failure,) = desk.failures(state_taxes="US-CA")
    Path(failure.save_to).write_text(FORBIDDEN.body)
    assert "is not a record of 2010" in desk.failures()[0].reason
    assert list(desk.values()["state_taxes", "US-CA"]["2009":"2011"].index) == ["2009", "2011"]
    server.scripts.clear()
    assert_true(desk.refresh(), agencies, state_taxes="US-CA")


@pytest.mark.parametrize("file", ["LBSSA56", "WYLF"])
def test_either_half_of_a_formula_can_be_skipped(desk, server, file):
    server.always(file, Answer("", 404))
    desk.download(laus_population="US-CA US-WY")
    desk.skip_as_advised()
    assert desk.settings["skip"] == [f"fred/{file}.csv"]
    assert units(desk.fetch(), "laus_population") == ["US-CA"]
    assert re.search(f"{file}.csv, for 'laus_population': not fetched", desk.said())


def test_a_dropped_bea_line_costs_that_series_and_not_the_zip(desk, agencies):
    jobs = agencies.truth.pop(("state_employment", "US-CA"))
    (failure,) = desk.failures(state_employment="US-CA", state_wages="US-CA")
    assert (failure.skip, failure.link) == (("state_employment",), "")
    desk.skip_as_advised()
    assert_true(desk.fetch(), agencies, state_wages="US-CA")

    desk.settings["skip"] = []
    assert desk.failures()
    agencies.truth["state_employment", "US-CA"] = jobs
    assert_true(desk.fetch(), agencies, state_employment="US-CA")


@pytest.mark.parametrize(
    ("status", "needs"), [(410, {"gdp": "EA"}), (404, {"gdp": "DE", "employment": "DE"})]
)
def test_an_agency_that_has_moved_points_to_its_address(desk, server, agencies, status, needs):
    address = desk.settings["urls"]["eurostat"]
    desk.settings["urls"]["eurostat"] = f"{server.url}/eurostat/old"
    server.always("/old/", Answer("", status))
    assert all("'live.urls'" in one.remedy for one in desk.failures(**needs)) and desk.stored() == {}
    desk.settings["urls"]["eurostat"] = address
    assert_true(desk.fetch(), agencies, **needs)


NOTICE = "This API has been decommissioned as part of a suite of work. It was fully retired on 25/11/2024."
PAGE = f"<html><head><title>ONS</title><style>p {{}}</style></head><body><p>{NOTICE}</p></body></html>"


@pytest.mark.parametrize("answer", [Answer(NOTICE), Answer(NOTICE, 404), Answer(PAGE), Answer(PAGE, 404)])
def test_a_notice_of_retirement_is_shown(desk, server, answer):
    server.always("", answer)
    with pytest.raises(DataError, match=r"has been decommissioned.*25/11/2024.*live.urls"):
        desk.fetch(gdp="GB")


@pytest.mark.parametrize(("code", "status"), [("1", 200), ("4", 200), ("7", 200), ("7", 429), ("40", 200)])
def test_beas_own_words_are_shown(desk, server, monkeypatch, caplog, code, status):
    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    error = {"Error": {"APIErrorCode": code, "APIErrorDescription": "In our own words"}}
    server.always("api", Answer(json.dumps({"BEAAPI": {"Results": error}}), status))
    desk.download(gdp="US")
    assert "In our own words" in desk.said() + caplog.text


def test_a_raw_carriage_return_in_a_footnote(desk, server, agencies, monkeypatch):
    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    notes = '"Notes": [{"NoteText": "One\rtwo"}], "Data"'
    server.always("api", lambda answer: Answer(answer.body.replace('"Data"', notes)))
    assert_true(desk.fetch(state_wages="US-CA"), agencies, state_wages="US-CA")
    assert not server.asked("zip")


def test_a_key_that_is_not_registered_is_tried_once_more(desk, server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    refusal = Answer('<error code="400" message="The value for variable api_key is not registered."/>', 400)
    server.first("", refusal, refusal, refusal)
    assert desk.failures(cpi="US") and len(server.requests) == 2
    assert not desk.failures()


@pytest.fixture
def clock(desk, monkeypatch):
    """The default waits and retries, on a clock that jumps ahead in place of sleeping."""
    for name in ("backoff", "retries"):
        del desk.settings[name]

    class Clock:
        passed = 0.0

        def sleep(self, seconds):
            self.passed += seconds

        def time(self):
            return time.time() + self.passed

        monotonic = time

    fake = Clock()
    for module in ("client", "downloader"):
        monkeypatch.setattr(f"fiscalflow.sources.live.{module}.time", fake)
    return fake


@pytest.mark.parametrize("headers", [{}, {"Retry-After": 0}])
def test_a_lock_out_of_a_minute_is_outlasted(desk, server, clock, headers):
    server.always("", lambda answer: Answer("", 429, headers) if clock.passed < 60 else answer)
    assert not desk.failures(cpi="US")
    assert len(server.requests) == 5


@pytest.mark.parametrize("manner", ["refuses", "resets", "stalls", "is crowded"])
def test_freds_keyless_host_is_given_up_within_two_minutes_and_the_key_then_works(
    desk, server, clock, monkeypatch, manner
):
    def stall(session, url, timeout, **_):
        clock.sleep(timeout)
        raise requests.ReadTimeout

    answers = {"refuses": FORBIDDEN, "resets": Answer(manner="reset"), "is crowded": Answer("", 429)}
    desk.studies = {"one": {"cpi": ("US",)}, "two": {"house_prices": STATES}, "three": {"long_rate": ("US",)}}
    with monkeypatch.context() as patch:
        if manner == "stalls":
            patch.setattr(client.requests.Session, "get", stall)
        else:
            server.always("fredgraph", answers[manner])
        desk.runs = iter(["one run"] * 3 + ["the next"])
        failures = [one for study in desk.studies for one in desk.failures(study)]
    assert len(failures) == 52 and clock.passed <= 120 and len(server.requests) <= 15
    assert all("free key" in one.remedy and "FRED_API_KEY" in one.remedy for one in failures)
    assert len(describe(failures, most_links=4)) == 6

    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    assert not desk.failures("one")


def test_a_blocked_census_host_is_reported_whole_by_one_short_run(desk, server, clock):
    server.always("", Answer("<html><title>Request Rejected</title></html>"))
    assert len({one.link for one in desk.failures(state_taxes="US-CA")}) == 5
    assert clock.passed <= 60


def test_neighbouring_files_that_fail_do_not_cost_the_host(desk, server):
    server.always("ALUR|ALSTHPI|CAUR", Answer("", 503))
    states = "US-AL US-CA US-WY"
    failures = desk.failures(unemployment_rate=states, house_prices="US-CA US-WY", laus_population=states)
    assert [one.file for one in failures] == ["fred/ALUR.csv", "fred/CAUR.csv"]


def test_another_user_agent_gets_past_a_host_that_refuses_the_default(desk, server):
    server.always(
        "", lambda answer: FORBIDDEN if "python" in server.requests[-1].headers["User-Agent"] else answer
    )
    assert "'live.user_agent'" in desk.failures(cpi="US")[0].remedy
    desk.settings["user_agent"] = "fiscalflow (me@example.org)"
    assert not desk.failures()


@pytest.mark.parametrize(("name", "unit"), [("cpi", "US"), ("cpi", "DE"), ("unemployment_rate", "US-CA")])
def test_a_month_sent_as_zero_is_read_as_missing_on_a_first_download(desk, agencies, caplog, name, unit):
    agencies.revise(name, unit, slice("1990-05", "1990-05"), 0)
    values = desk.fetch(**{name: unit})[name, unit]
    assert list(values.index[values.isna()]) == ["1990-05"]
    assert f"is sent as 0 for {unit} 1990-05" in caplog.text


def test_a_false_zero_on_one_side_of_a_formula_is_read_as_missing(desk, server):
    server.always("jw2l", lambda answer: Answer(answer.body.replace('"1990 Q2","62.5"', '"1990 Q2","0"')))
    values = desk.fetch(gov_interest_nsa="GB")["gov_interest_nsa", "GB"]
    assert list(values.index[values.isna()]) == ["1990Q2"]


@pytest.mark.parametrize("form", ["yearly", "monthly", "always positive", "recent part"])
def test_inflation_rates_under_an_indexs_code_are_refused_on_a_first_download(desk, agencies, form):
    index = agencies.truth["cpi", "DE"]
    rates = 100 * index.pct_change(1 if form == "monthly" else 12).dropna()
    if form == "recent part":
        rates = index.where(index.index.year < 2020, rates.abs() + 1)
    agencies.truth["cpi", "DE"] = rates.abs() + 0.5 if form == "always positive" else rates
    with pytest.raises(DataError, match=r"'cpi'.* for DE does not look like an index"):
        desk.fetch(cpi="DE")
    assert desk.stored() == {}


def test_rates_in_a_shared_file_are_never_read_and_cost_no_other_series(desk, agencies):
    index = agencies.truth["gdp_deflator", "US"]
    agencies.truth["gdp_deflator", "US"] = 100 * index.pct_change(4).dropna()
    desk.fetch("other", gdp="US")
    assert [one.variables for one in desk.failures(gdp="US", gdp_deflator="US")] == [("gdp_deflator",)]
    assert list(desk.values().index.unique("variable")) == ["gdp"]
    agencies.revise("gdp", "US", "2001Q1", 1.01)
    desk.refresh("other")
    assert list(desk.values().index.unique("variable")) == ["gdp"]
    agencies.truth["gdp_deflator", "US"] = index
    assert_true(desk.fetch(), agencies, gdp_deflator="US")


def test_the_eu_takes_few_requests_and_a_fault_there_costs_no_other_study(desk, server, agencies):
    names = ["gdp", "gdp_deflator", "gov_consumption", "gov_consumption_nsa", "gov_debt_ratio"]
    needs = dict.fromkeys(names, " ".join(EU_COUNTRIES))
    del agencies.truth["gov_consumption", "MT"]
    desk.studies["euro"] = {"gdp": ("DE", "IE")}
    found = [(one.kind, one.areas) for one in desk.download(**needs) if one.kind != "frozen"]
    assert found == [("absent", ("MT",))]
    assert len(server.requests) == 8 and len(server.asked(r"\+EL\+")) == 5
    assert_true(desk.values(), agencies, **needs | {"gov_consumption": "GR DE"})

    server.always("MT", Answer("", 500))
    server.requests.clear()
    assert_true(desk.refresh("euro"), agencies, gdp="DE IE")
    assert not server.asked("MT")


def test_a_store_from_before_a_source_was_added_gives_its_values_offline(desk, server, agencies, catalogue):
    def before(variable):
        kept = [s.model_copy(update={"superseded": False}) for s in variable.sources if not s.added]
        return variable.model_copy(update={"sources": kept})

    desk.catalogue = {name: before(variable) for name, variable in catalogue.items()}
    values = desk.fetch(gov_expenditure_nsa="GB", cpi="DE ES", federal_net_interest="US")
    (desk.archive / "format.json").unlink()
    desk.catalogue, stored = catalogue, desk.stored()
    server.always("", Answer(manner="reset"))
    server.requests.clear()
    assert desk.fetch().equals(values) and desk.stored() == stored
    assert server.requests == []
    assert desk.said().count("The stored files give the results without it") == 3
    assert "leaves out depreciation" in desk.notes() and "former data set" in desk.notes()

    assert desk.said().count("'fiscalflow refresh --data live' fetches it") == 3

    server.scripts.clear()
    server.always("FYOINT", FORBIDDEN)
    np.testing.assert_allclose(desk.refresh(), values)
    assert desk.notes().strip() == ""
    assert not desk.failures()  # although the store has its mark by now
    assert not desk.failures("new", gdp="MT") and len(desk.values("new")) > 0


def test_germanys_short_rate_is_the_three_month_one_once_a_store_has_it(desk, server, catalogue):
    rate = catalogue["short_rate"]
    (overnight,) = (source for source in rate.sources if "ES" in source.areas)
    before = rate.model_copy(update={"sources": [overnight.model_copy(update={"areas": ("DE", "ES")})]})
    desk.catalogue = catalogue | {"short_rate": before}
    stored = desk.fetch(short_rate="DE ES")
    desk.catalogue = catalogue
    assert desk.fetch().equals(stored) and "overnight rate" in desk.notes()
    desk.refresh()
    assert server.asked("DEU.M.IR3TIB") and desk.notes().strip() == ""


def test_in_a_new_store_an_added_source_that_fails_is_a_failure(desk, server):
    desk.fetch(cpi="DE")
    server.always("kx5q|C2018", FORBIDDEN)
    assert len(desk.failures(gov_expenditure_nsa="GB", cpi="DE ES")) == 2
    assert json.loads((desk.archive / "format.json").read_text()) == {"format_version": 1}
    (desk.archive / "format.json").write_text('{"format_version": 99}')
    with pytest.raises(DataError, match="Upgrade fiscalflow"):
        desk.download()


def test_the_list_is_read_without_pandas():
    code = "import sys, fiscalflow.sources.live.shortfalls; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

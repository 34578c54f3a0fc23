"""Each agency's route, in good order and in its own peculiar ways."""

import json
import logging
import re
import shutil
from pathlib import Path

import fredapi
import numpy as np
import pandas as pd
import pytest
from live import census_files
from live.agencies import BEA_KEY, FRED_KEY, assert_true
from live.census_files import zipped
from live.server import Answer

from fiscalflow.errors import DataError
from fiscalflow.sources import access
from fiscalflow.sources.retrieval import read_record, retrieval_date

QUEUED = "<env:Envelope><queued><id>ab-12</id><status>SUBMITTED</status></queued></env:Envelope>"
LATER = '{"error": [{"status": 413, "label": "ASYNCHRONOUS_RESPONSE. Please try again later."}]}'


def with_source(desk, variable, **changes):
    """As if the user had edited the variable's first source in the catalogue."""
    entry = desk.catalogue[variable]
    edited = entry.model_copy(update={"sources": [entry.sources[0].model_copy(update=changes)]})
    desk.catalogue = desk.catalogue | {variable: edited}


def bea_error(code, where="Results"):
    error = {"Error": [{"APIErrorCode": code, "APIErrorDescription": f"About {BEA_KEY.upper()}"}]}
    return Answer(json.dumps({"BEAAPI": {"Results": [error]} if where == "Results" else error}))


ROUTES = {
    "fred": {"corporate_profits": "US", "laus_population": "US-AL US-WY", "house_prices": "US-CA"},
    "bea": {"gdp": "US", "population": "US", "state_gdp_naics": "US-CA US", "state_population": "US-WY"},
    "census": dict.fromkeys(["state_revenue", "state_direct_expenditure", "state_sales_tax"], "US-AL US-WY"),
    "eurostat": {"gdp": "DE FR EA", "employment": "FR", "population": "IE", "cpi": "IT EA", "gov_debt": "IT"},
    "ons": {"gdp_deflator": "GB", "gov_expenditure_nsa": "GB"},
    "oecd": {"share_prices": "DE US", "real_gdp_index": "ES"},
    "bis": {"gov_debt": "GB", "house_prices": "US IT"},
}


@pytest.mark.parametrize("agency", ROUTES)
def test_values_arrive_in_the_catalogues_units_with_no_key(desk, server, agencies, agency):
    assert_true(desk.fetch(**ROUTES[agency]), agencies, **ROUTES[agency])
    assert {request.path.split("/")[1] for request in server.requests} == {agency}
    assert all(read_record(desk.archive / name)["retrieved"] for name in desk.stored())


@pytest.mark.parametrize(("agency", "key"), [("fred", FRED_KEY), ("bea", BEA_KEY)], ids=["fred", "bea"])
def test_a_key_selects_the_api_and_is_saved_nowhere(desk, server, agencies, monkeypatch, caplog, agency, key):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv(f"{agency.upper()}_API_KEY", key)
    server.first("api", Answer(f"<html><title>{key}</title></html>", 500), Answer(manner="reset"))
    assert_true(desk.fetch(**ROUTES[agency]), agencies, **ROUTES[agency])
    assert server.asked("api")
    assert not server.asked("fredgraph|NipaData|zip")

    server.always("api", Answer(f"Bad request: {key} {key.upper()}", 403))
    with pytest.raises(DataError, match=r"403.*\[key\]") as error:
        desk.refresh()
    saved = [path.read_bytes().decode("latin-1") for path in Path().rglob("*") if path.is_file()]
    ours = [record.getMessage() for record in caplog.records if record.name == "fiscalflow"]
    assert key not in " ".join([*saved, *ours, str(error.value)]).lower()


@pytest.mark.parametrize("agency", ["fred", "bea"])
def test_a_wrong_key_is_explained(desk, monkeypatch, agency):
    monkeypatch.setenv(f"{agency.upper()}_API_KEY", "mistyped")
    with pytest.raises(
        DataError,
        match=f"refuses the key .*(Invalid API|registered).* Correct {agency.upper()}_API_KEY, or unset",
    ) as error:
        desk.fetch(**ROUTES[agency])
    assert "mistyped" not in str(error.value)


def test_fredapi_has_our_timeout_and_retries_and_revalidates_by_date(desk, server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    desk.settings |= {"timeout": 0.5, "retries": 6}
    short = Answer('<observations count="9"><observation date="2000-01-01" value="1"/></observations>')
    server.first("observations", Answer(manner="stall"), Answer("", 429), Answer("<observations><obs"), short)
    assert len(desk.fetch(federal_funds_rate="US")) > 600
    server.requests.clear()
    desk.refresh()
    assert [request.path for request in server.requests] == ["/fred_api/series"]

    server.always("series\\?", lambda answer: Answer(answer.body.replace("Percent", "Basis points")))
    with pytest.raises(DataError, match="units have changed from 'Percent' to 'Basis points'"):
        desk.refresh()


@pytest.mark.parametrize("key", ["", FRED_KEY], ids=["keyless", "keyed"])
def test_a_vintage_comes_from_alfred_and_replaces_todays_copy(desk, server, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    today = desk.fetch(federal_funds_rate="US")
    desk.settings["vintage"] = "2010-06-15"
    assert desk.fetch().index[-1][2] == "2010-06"
    assert re.search(
        "realtime_start=2010-06-15" if key else "alfred.*=2010-06-15", server.requests[-1].target
    )
    assert retrieval_date(desk.archive / "fred/FEDFUNDS.csv").endswith("(vintage of 2010-06-15)")
    del desk.settings["vintage"]
    assert desk.fetch().equals(today)


@pytest.mark.parametrize("column", ["FEDFUNDS", "FEDFUNDS_20240101"])
def test_another_vintage_than_the_one_asked_for_is_refused(desk, server, column):
    desk.settings["vintage"] = "2010-06-15"
    server.always("", Answer(f"observation_date,{column}\n2000-01-01,5\n"))
    with pytest.raises(DataError, match="not the vintage of 2010-06-15"):
        desk.fetch(federal_funds_rate="US")


@pytest.mark.parametrize(
    "fault",
    [bea_error("7"), bea_error("4", "top"), Answer(""), Answer('{"BEAAPI": {}}<html></html>')],
    ids=["throttled", "key briefly refused", "empty", "json then html"],
)
def test_beas_errors_under_status_200_are_retried(desk, server, agencies, monkeypatch, fault):
    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    server.first("api", fault, fault, fault, fault)
    with pytest.raises(DataError, match=r"BEA, .*'state_wages'.*3 attempts"):
        desk.fetch(state_wages="US-CA")
    assert_true(desk.fetch(), agencies, state_wages="US-CA")


def test_a_table_that_beas_api_lacks_comes_from_the_zip(desk, server, agencies, monkeypatch, caplog):
    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    server.always("api", bea_error("40"))
    assert_true(desk.fetch(state_gdp_sic="US-CA"), agencies, state_gdp_sic="US-CA")
    assert "so the keyless file was fetched" in caplog.text
    assert BEA_KEY.upper() not in caplog.text


def test_a_line_that_a_study_newly_needs_is_added_to_the_apis_file(desk, agencies, monkeypatch):
    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    desk.fetch("one", state_wages="US-CA")
    assert_true(desk.fetch("two", state_population="US-CA"), agencies, state_population="US-CA")
    assert_true(desk.values("one"), agencies, state_wages="US-CA")


def test_a_cell_that_bea_suppresses_as_zero_is_no_value(desk, server, monkeypatch, caplog):
    def suppress(answer):
        reply = json.loads(answer.body)
        for row in reply["BEAAPI"]["Results"]["Data"]:
            if (row["GeoFips"], row["TimePeriod"]) == ("06000", "2008"):
                row |= {"DataValue": "0", "NoteRef": "(D)"}
        return Answer(json.dumps(reply))

    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    server.always("api", suppress)
    assert np.isnan(desk.fetch(state_wages="US-CA")["state_wages", "US-CA", "2008"])
    assert re.search(r"BEA: 'state_wages'.* no value for US-CA 2008.*not read as 0.*'files'", caplog.text)


def test_the_access_database_is_read_without_mdbtools(desk, agencies, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda program: None)
    needs = dict.fromkeys(["state_taxes", "state_capital_outlay", "state_debt", "state_income_tax"], "US-CA")
    assert_true(desk.fetch(**needs), agencies, **needs)


def test_an_unreadable_access_database_has_a_remedy(desk, server, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda program: None)
    server.always("State_Govt_Fin", Answer(zipped({"State_Govt_Finances.mdb": b"\0" * 9000})))
    with pytest.raises(DataError, match=r"Census, .*'state_taxes'.*Install mdbtools"):
        desk.fetch(state_taxes="US-CA")


@pytest.mark.parametrize("fault", ["no tables", "no column", "no rows", "garbled"])
def test_a_database_that_the_python_reader_misreads_is_read_once_mdbtools_is_there(
    desk, agencies, monkeypatch, fault
):
    if not access.has_mdbtools():
        pytest.skip("mdbtools is not installed")
    table = pd.DataFrame({"Year4": ["2000"], "Name": ["CA STATE GOVT"], "Total Taxes": ["\x07?"]})
    tables = {"no column": table.iloc[:, :2], "no rows": table[:0], "garbled": table}
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "which", lambda program: None)
        patch.setattr(access, "_parse", lambda path: {"1": tables[fault]} if fault in tables else {})
        with pytest.raises(DataError, match="Install mdbtools") as error:
            desk.fetch(state_taxes="US-CA")
    assert "upgrade fiscalflow" not in str(error.value)
    assert_true(desk.fetch(), agencies, state_taxes="US-CA")


def test_a_fredapi_that_goes_round_our_client_gives_way_to_the_keyless_file(
    desk, server, agencies, monkeypatch, caplog
):
    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    # As if its private method had been renamed.
    own = fredapi.Fred._Fred__fetch_data
    monkeypatch.setattr(
        fredapi.Fred, "get_series_info", lambda fred, code: own(fred, f"{fred.root_url}/series?")
    )
    assert_true(desk.fetch(federal_funds_rate="US"), agencies, federal_funds_rate="US")
    assert [request.path for request in server.requests] == ["/fred/graph/fredgraph.csv"]
    assert "this version of fredapi cannot be used" in caplog.text


def test_a_census_file_can_be_saved_by_hand_or_left_out(desk, server, agencies):
    server.always("10state35", Answer("<html><title>403 Forbidden</title></html>", 403))
    server.first("11state35", *[Answer("", 404)] * 3)
    with pytest.raises(DataError, match=r"10state35.txt.*answered 403.*\n  From a browser") as error:
        desk.fetch(state_taxes="US-CA")
    desk.skip_as_advised()
    assert list(desk.fetch()["state_taxes", "US-CA"]["2009":"2012"].index) == ["2009", "2012"]
    assert "Correct its code" not in str(error.value)
    server.scripts.pop(0)

    desk.settings["skip"] = []
    (desk.archive / "census/10state35.txt").write_text(agencies._census("govs/state/10state35.txt", {}))
    assert_true(desk.fetch(), agencies, state_taxes="US-CA")


def test_census_totals_stop_before_their_definitions_change(desk, agencies):
    revenue = agencies.truth["state_revenue", "US-CA"].copy()
    revenue[pd.Period("2022", "Y")] = 0.8 * revenue.iloc[-1]
    agencies.truth["state_revenue", "US-CA"] = revenue
    assert desk.fetch(state_revenue="US-CA").index[-1][2] == "2021"
    with_source(desk, "state_revenue", ends=None)
    assert desk.fetch().index[-1][2] == "2022"


def test_a_tax_that_the_current_census_file_lacks_ends_early_and_stops_nothing(desk, agencies, monkeypatch):
    monkeypatch.setitem(census_files.CURRENT_CODES, "income_tax", "SF0050|AGG")
    values = desk.fetch(state_income_tax="US-CA", state_revenue="US-CA")
    assert_true(values, agencies, state_revenue="US-CA")
    assert values["state_income_tax", "US-CA"].index[-1] == "2011"
    assert re.search("Census, .*'state_income_tax'.* stops at 2011", desk.said())


def test_a_column_of_another_name_in_the_census_database_can_be_chosen(desk, agencies):
    with_source(desk, "state_debt", column="Debt Outstanding")
    with pytest.raises(DataError, match=r"no column 'Debt Outstanding'.*the source's 'column'") as error:
        desk.fetch(state_debt="US-CA")
    with_source(desk, "state_debt", column=re.search(r"nearest are (\w+)", str(error.value))[1])
    assert_true(desk.fetch(), agencies, state_debt="US-CA")


def test_a_study_can_go_on_without_a_country_or_a_series_that_eurostat_lacks(desk, agencies):
    del agencies.truth["taxes_less_subsidies", "IE"]
    with pytest.raises(DataError, match="nothing for IE"):
        desk.fetch(taxes_less_subsidies="DE IE", gdp="DE")
    desk.skip_as_advised()
    assert_true(desk.fetch(), agencies, taxes_less_subsidies="DE", gdp="DE")
    assert [(one.kind, one.areas) for one in desk.download() if one.kind != "frozen"] == [
        ("skipped", ("IE",))
    ]


def test_microdata_are_fetched_by_year_and_state_and_checked(desk, server):
    desk.raw_files = ["census/pums/2006/csv_pwy.zip", "census/pums/2007/csv_pwy.zip"]
    desk.fetch()
    assert sorted(desk.stored()) == desk.raw_files
    assert [r.path.split("pums/")[1] for r in server.requests] == [
        "2006/csv_pwy.zip",
        "2007/1-Year/csv_pwy.zip",
    ]
    desk.refresh()
    assert [request.status for request in server.requests[2:]] == [304, 304]

    server.always("2006", Answer(zipped({"ss.csv": "SERIALNO,WGTP\n1,2\n"})))
    desk.raw_files.append("census/pums/2020/csv_pwy.zip")
    with pytest.raises(DataError, match=r"(?s)no column PWGTP.*no standard one-year file for 2020"):
        desk.refresh()


def test_eurostats_deferred_replies_are_waited_for(desk, server, agencies):
    reply = agencies._eurostat("namq_10_gdp/Q.CP_MNAC.SCA.B1GQ.DE", {})
    server.first("sdmx", Answer(LATER, 413), Answer(QUEUED))
    server.first("status/ab-12", *(Answer(f"<status>{s}</status>") for s in ("PROCESSING", "AVAILABLE")))
    server.first("async/data/ab-12", Answer(reply))
    assert_true(desk.fetch(gdp="DE"), agencies, gdp="DE")
    assert len(server.requests) == 5


@pytest.mark.parametrize(("status", "message"), [("EXPIRED", "has expired"), ("PROCESSING", "not ready in")])
def test_a_deferred_reply_that_never_comes_is_given_up(desk, server, status, message):
    desk.settings["longest_wait"] = 0.5 if status == "PROCESSING" else 60
    server.always("sdmx", Answer(QUEUED))
    server.always("status", Answer(f"<status>{status}</status>"))
    with pytest.raises(DataError, match=f"Eurostat, .*'gdp'.*{message}"):
        desk.fetch(gdp="DE")


def test_the_euro_areas_code_is_found_and_a_change_is_reported(desk, server, agencies, caplog):
    server.always("EA21", Answer("freq,geo,TIME_PERIOD,OBS_VALUE\n"))
    assert_true(desk.fetch(gdp="EA"), agencies, gdp="EA")
    server.scripts.clear()
    agencies.euro_area = "EA21"
    agencies.revise("gdp", "EA", slice(None), 1.01)
    assert_true(desk.refresh(), agencies, gdp="EA")
    assert "the euro area is now EA21, not EA20" in caplog.text

    agencies.euro_area = "EA22"
    with pytest.raises(DataError, match=r"present code to 'live.euro_area'"):
        desk.refresh()


def test_a_source_can_name_its_own_euro_area(desk, server):
    desk.fetch(cpi="EA")
    assert [request.path.rpartition(".")[2] for request in server.requests] == ["EA"]

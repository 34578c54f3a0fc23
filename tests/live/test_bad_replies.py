"""Replies that arrive whole but are wrong."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from live.server import Answer

from fiscalflow.config.catalogue import Source
from fiscalflow.errors import DataError
from fiscalflow.sources.live.vetting import is_frozen

# Provider, variable, unit, a pattern of its request, and the name of the column with the values.
CASES = [
    ("FRED", "cpi", "US", "CPIAUCSL", "CPIAUCSL"),
    ("BEA", "gdp", "US", "NipaDataQ", "Value"),
    ("Eurostat", "gdp", "DE", "namq", "OBS_VALUE"),
    ("OECD", "share_prices", "DE", "SHARE", "REF_AREA"),
    ("BIS", "gov_debt", "GB", "WS_TC", "UNIT_MULT"),
    ("ONS", "gdp", "GB", "ybha", "CDID"),
]
ZIPPED = [("BEA", "state_wages", "US-CA", "SAINC", ""), ("Census", "state_taxes", "US-CA", "STATEFIN", "")]
every_text = pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
every_file = pytest.mark.parametrize("case", CASES + ZIPPED, ids=lambda case: f"{case[0]} {case[1]}")


def assert_refused(desk, case, message, spoil):
    """The message names provider, series and remedy, and the last good copy stays in use."""
    provider, variable, unit = case[:3]
    good, stored = desk.fetch(**{variable: unit}), desk.stored()
    spoil()
    remedy = "Try again|'files'|config/catalogue|live.accept"
    with pytest.raises(
        DataError, match=rf"^{provider}, .*'{variable}'.*({message}).*({remedy}).*kept"
    ) as error:
        desk.refresh()
    assert "staged" not in str(error.value)
    assert desk.stored() == stored
    assert desk.fetch().equals(good)
    return str(error.value)


@every_file
@pytest.mark.parametrize(
    ("body", "message"),
    [("<!DOCTYPE html><html><title>Sorry</title></html>", "web page"), ('{"error": "busy"}', "error object")],
    ids=["html", "json"],
)
def test_an_error_under_status_200(desk, server, case, body, message):
    assert_refused(desk, case, message, lambda: server.always(case[3], Answer(body)))


@every_text
def test_an_empty_result(desk, server, case):
    def empty(answer):
        return Answer("".join(answer.body.splitlines(keepends=True)[: 4 if case[0] == "ONS" else 1]))

    assert_refused(desk, case, "no values|no observations", lambda: server.always(case[3], empty))


@every_text
def test_a_renamed_column(desk, server, case):
    def rename(answer):
        return Answer(answer.body.replace(case[4], "Other", 1))

    assert_refused(desk, case, case[4], lambda: server.always(case[3], rename))


@pytest.mark.parametrize("case", ZIPPED, ids=lambda case: case[0])
def test_a_zip_that_is_cut_short_at_its_source(desk, server, case):
    assert_refused(
        desk, case, "cannot be read", lambda: server.always(case[3], lambda a: Answer(a.body[:-99]))
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_a_withdrawn_series(desk, agencies, case):
    assert_refused(desk, case, "withdrawn|answered 40", lambda: agencies.truth.pop(case[1:3]))


@every_file
def test_a_change_of_units_is_refused_until_it_is_accepted(desk, agencies, case):
    message = assert_refused(
        desk, case, r"is 1e\+03 times", lambda: agencies.revise(*case[1:3], slice(None), 1000)
    )
    before = desk.values()
    desk.settings["accept"] = re.findall(r"sha-\w+", message)
    np.testing.assert_allclose(desk.refresh(), 1000 * before, rtol=1e-4)


@every_file
def test_lost_history(desk, agencies, case):
    def shorten():
        agencies.truth[case[1:3]] = agencies.truth[case[1:3]].iloc[:-2]

    assert_refused(desk, case, f"has lost {case[2]} 202", shorten)


@every_file
def test_a_value_that_turns_into_an_unflagged_zero(desk, agencies, case):
    assert_refused(desk, case, f"now 0 for {case[2]} 2015", lambda: agencies.revise(*case[1:3], "2015", 0))


@pytest.mark.parametrize(
    ("variable", "units", "dropped"),
    [("gdp", "DE FR", "FR"), ("share_prices", "DE IT", "IT"), ("state_wages", "US-CA US-WY", "US-WY")],
)
def test_a_country_or_state_that_is_silently_dropped(desk, agencies, variable, units, dropped):
    del agencies.truth[variable, dropped]
    with pytest.raises(DataError, match=f"'{variable}' .* has nothing for {dropped}. Supply that"):
        desk.fetch(**{variable: units})
    assert list(desk.values().index.unique("unit")) == units.split()[:1]


def test_a_flagged_zero_from_eurostat_is_no_value(desk, server, caplog):
    server.always("", lambda answer: Answer(re.sub(r"2005-Q1,[\d.]+,", "2005-Q1,0,c", answer.body)))
    assert np.isnan(desk.fetch(gdp="DE")["gdp", "DE", "2005Q1"])
    assert re.search("Eurostat: 'gdp'.*no value for DE 2005Q1", caplog.text)


def test_rows_in_other_units_than_were_asked_for(desk, server):
    server.always("", lambda answer: Answer(answer.body.replace("CP_MNAC", "CP_MEUR")))
    with pytest.raises(DataError, match="not 'CP_MNAC'"):
        desk.fetch(gdp="DE")


def test_wrong_units_are_caught_on_the_first_download_too(desk, agencies):
    agencies.revise("household_net_worth", "US", slice(None), 0.001)
    with pytest.raises(DataError, match=r"FRED.*not near 4.4e\+07.*units have changed.*'scale'"):
        desk.fetch(household_net_worth="US")


def test_a_change_of_units_in_the_newest_values_only(desk, agencies):
    assert_refused(desk, CASES[0], "1e\\+03 in 2024-01", lambda: agencies.revise("cpi", "US", "2024", 1000))
    assert_refused(desk, CASES[1], "leaps .* US 2024Q1", lambda: agencies.revise("gdp", "US", "2024", 1000))


def test_a_rebased_index_is_taken_with_a_warning(desk, agencies, caplog):
    before = desk.fetch(gdp_deflator="GB")
    agencies.revise("gdp_deflator", "GB", slice(None), 0.9)
    np.testing.assert_allclose(desk.refresh(), 0.9 * before, atol=1e-3)
    assert re.search("ONS: 'gdp_deflator'.*0.9 times.*rebased", caplog.text)


def test_a_frozen_series_is_used_and_listed_by_every_run(desk, agencies):
    months = pd.period_range(end=pd.Period(date.today(), "M") - 2, periods=100)
    agencies.truth["federal_funds_rate", "US"] = pd.Series(3.0, months)
    assert len(desk.fetch(federal_funds_rate="US", cpi="US", state_gdp_sic="US-CA")) > 100
    assert [(one.kind, one.variables, one.is_failure) for one in desk.download()] == [
        ("frozen", ("cpi",), False)
    ]
    assert re.search(r"'cpi' \(CPIAUCSL\) for US stops at 2024-12 and looks frozen.*catalogue", desk.said())


def test_an_ended_series_that_stops_early_still_counts_as_frozen():
    source = Source(provider="fred", code="X", frequency="Y", ends="1997")
    assert [is_frozen(source, last, date(2026, 1, 1)) for last in ("1996", "1997")] == [True, False]

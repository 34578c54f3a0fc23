"""Panels straight from the agencies."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from live.agencies import BEA_KEY, FRED_KEY
from live.server import Answer
from live.test_pipeline import configure
from typer.testing import CliRunner

import fiscalflow as ff
from fiscalflow.cli import app
from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.geography import EU_COUNTRIES, STATES

pytestmark = pytest.mark.filterwarnings("ignore:.*looks frozen")
HOW_TO = (WORKFLOW_ROOT / "docs/how-to/take-a-panel-away.md").read_text(encoding="utf-8")
ACCOUNTS = [f"gov_{item}" for item in ("revenue", "expenditure", "interest", "investment")]


@pytest.fixture(autouse=True)
def configured(live_settings):
    configure(live=live_settings)


def first_command_of_the_how_to(*more):
    line = re.search(r"```sh\n(fiscalflow data get .*?)\n```", HOW_TO, re.S)[1].replace("\\\n", "")
    done = CliRunner().invoke(app, [*shlex.split(line)[1:], *map(str, more)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    with pd.read_stata("states.dta", iterator=True) as file:
        rows, labels = file.read(), file.variable_labels()
    assert labels["state_gdp"] == "State product (millions of dollars per period)" and all(labels.values())
    assert tuple(rows["unit"].unique()) == STATES and not rows.duplicated(["unit", "period"]).any()
    return rows.set_index(["unit", rows["period"].dt.year])


def test_the_how_to_on_the_agencies_and_then_offline(agencies, truth, server):
    agencies.truth = truth
    rows, asked = first_command_of_the_how_to(), len(server.requests)
    for name in ("state_population", "state_taxes"):
        np.testing.assert_allclose(rows.loc["US-OH", name].dropna(), truth[name, "US-OH"], rtol=1e-11)
    old, new = (truth[name, "US-OH"] for name in ("state_gdp_sic", "state_gdp_naics"))
    assert rows.loc[("US-OH", 1980), "state_gdp"] == pytest.approx(old["1980"] * new["1997"] / old["1997"])
    book = pd.read_csv("states_codebook.csv")
    assert book["retrieved"].str.fullmatch(r"\d{4}-\d\d-\d\d").all() and book["agency"].notna().all()
    pd.testing.assert_frame_equal(first_command_of_the_how_to(), rows)
    assert len(server.requests) == asked <= 10


def test_the_how_to_on_the_real_archive(real_archive, server):
    Path("config/config.yaml").unlink()
    rows = first_command_of_the_how_to("--data", "archive", "--archive", real_archive)
    assert rows.loc["US-CA", "state_gdp"].first_valid_index() == 1963
    # California had 37.3 million people at the census of 2010.
    assert rows.loc[("US-CA", 2010), "state_population"] == pytest.approx(37_300, rel=0.005)
    assert rows["state_gdp"].groupby("unit").pct_change().xs(1997, level=1).between(-0.05, 0.16).all()


def test_the_accounts_of_all_members_take_one_or_two_requests_each(agencies, server):
    for names, most in (
        ([f"{n}_nsa" for n in ACCOUNTS] + ["gov_debt"], 10),
        ([f"{n}_annual" for n in [*ACCOUNTS, "gov_debt"]], 5),
    ):
        before, frame = len(server.requests), ff.panel(names, "eu")
        assert len(server.requests) - before <= most
        assert tuple(frame.dropna().index.unique("unit")) == EU_COUNTRIES
        for name in names:
            np.testing.assert_allclose(frame.loc["GR", name].dropna(), agencies.truth[name, "GR"], rtol=1e-11)


def test_the_ecb_serves_an_entry_and_any_whole_key(agencies, server):
    np.testing.assert_allclose(ff.panel("euribor_3m", "EA").iloc[:, 0], agencies.truth["euribor_3m", "EA"])
    header = "KEY,FREQ,CURRENCY,CURRENCY_DENOM,EXR_TYPE,EXR_SUFFIX,TIME_PERIOD,OBS_VALUE,TITLE,UNIT,UNIT_MULT"
    server.always(
        "EXR", Answer(f"{header}\nEXR.A.USD.EUR.SP00.A,A,USD,EUR,SP00,A,2024,1.08,Dollar/Euro,USD,0\n")
    )
    frame = ff.panel(["ecb:EXR/A.USD.EUR.SP00.A@EA"], ["DE", "IT"])
    assert frame.iloc[:, 0].tolist() == [1.08, 1.08]
    assert [frame.attrs["codebook"][0][key] for key in ("title", "units")] == ["Dollar/Euro", "USD"]


def test_a_code_is_fetched_for_the_countries_named_and_a_later_panel_loses_none(server):
    def reply(_):
        asked = server.requests[-1].path.rpartition(".")[2].split("+")
        rows = [f"A,PC_GDP,S13,TE,{geo},2024,{40 + len(asked)}\n" for geo in asked if geo != "MT"]
        return Answer("freq,unit,sector,na_item,geo,TIME_PERIOD,OBS_VALUE\n" + "".join(rows))

    server.always("PC_GDP", reply)
    code = "eurostat:gov_10a_main/A.PC_GDP.S13.TE.{area}"
    with pytest.warns(UserWarning, match="no values of .* for MT"):
        frame = ff.panel([code], ["GR", "MT"])
    assert frame[code].to_dict() == {("GR", pd.Period("2024", "Y")): 42}
    assert frame.attrs["codebook"][0]["units"] == "percent of GDP"
    assert ff.panel([code], "IT")[code].tolist() == ff.panel([code], "GR")[code].tolist() == [43]
    assert [request.path.rpartition(".")[2] for request in server.requests] == ["EL+MT", "EL+IT+MT"]


def test_with_keys_a_code_has_freds_units_and_beas_lines_accumulate(agencies, server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    frame = ff.panel(["fred:{state}UR"], ["US-CA", "US-WY"])
    np.testing.assert_allclose(frame.loc["US-WY"].iloc[:, 0], agencies.truth["unemployment_rate", "US-WY"])
    assert {entry["units"] for entry in frame.attrs["codebook"]} == {"Percent"}
    wages = ff.panel("state_wages", "US-CA")
    np.testing.assert_allclose(
        ff.panel("bea_regional:SAINC4/20", "US-CA").iloc[:, 0],
        1000 * agencies.truth["state_population", "US-CA"],
    )
    asked = len(server.requests)
    assert ff.panel("state_wages", "US-CA").equals(wages) and len(server.requests) == asked


def test_a_failed_download_gives_no_panel_and_a_misspelt_name_costs_no_request(server):
    with pytest.raises(ff.DataError, match="Did you mean federal_funds_rate"):
        ff.panel(["cpi", "federal_fund_rate"], "US")
    assert not server.requests
    with pytest.raises(ff.DataError, match=r"fred/NOSUCH.csv.*Check the code"):
        ff.panel(["cpi", "fred:NOSUCH"], "US")
    assert len(ff.panel("cpi", "US")) and len(server.asked("CPIAUCSL")) == 1


def test_each_agency_can_have_its_own_user_agent(desk, server):
    desk.settings["user_agent"] = {"fred": "curl/8.5"}
    desk.fetch(federal_funds_rate="US", gdp="GB DE")
    agents = {request.path.split("/")[1]: request.headers["User-Agent"] for request in server.requests}
    assert (agents["fred"], agents["ons"]) == ("curl/8.5", "fiscalflow") and "requests" in agents["eurostat"]
    desk.settings["user_agent"] = {"frd": "curl/8.5"}
    with pytest.raises(ff.ConfigError, match="'frd' is no agency"):
        desk.project()


@pytest.mark.parametrize("key", ["", FRED_KEY])
def test_a_refused_vintage_names_its_setting(desk, server, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    desk.settings["vintage"] = "2019-06-30"
    server.always(
        "realtime", Answer('<error code="400" message="The series does not exist in ALFRED"/>', 400)
    )
    server.always("alfredgraph", Answer("<html><title>Error</title></html>", 404))
    with pytest.raises(ff.DataError, match=r"refuses the vintage of 2019-06-30.*'live.vintage'"):
        desk.fetch(federal_funds_rate="US", cpi="US")

import re
from pathlib import Path

from live.server import Answer

from fiscalflow.commands.check import check
from fiscalflow.studies.registry import open_project

NAMES = ("exports", "imports", "federal_funds_rate", "gov_debt", "state_gdp_sic", "laus_employment")


def run_check(catalogue, agencies, live_settings, capsys):
    """On a part of the catalogue, cut to the areas that the agencies have."""
    project = open_project({"data": "live", "live": live_settings})
    areas = {unit for _, unit in agencies.truth}
    project.catalogue = {
        name: catalogue[name].model_copy(
            update={
                "sources": [
                    source.model_copy(update={"areas": kept})
                    for source in catalogue[name].sources
                    if (kept := tuple(area for area in source.areas if area in areas))
                ]
            }
        )
        for name in NAMES
    }
    return check(project), capsys.readouterr().out


def test_check_says_how_recent_each_series_is_and_stores_nothing(catalogue, agencies, live_settings, capsys):
    code, output = run_check(catalogue, agencies, live_settings, capsys)
    assert code == 0
    assert re.search(r"gov_debt +BIS +ES GB +2024Q4 +frozen +WS_TC", output)
    assert re.search(r"state_gdp_sic +BEA .* 1997 +ended", output)
    assert re.search(r"laus_employment +FRED +US-AL US-CA US-WY +2024-12", output)
    assert "7 of 7 sources answer" in output
    assert not Path("data/live/archive").exists()


def test_check_names_what_fails_and_still_reports_the_rest(
    catalogue, agencies, server, live_settings, capsys
):
    del agencies.truth["imports", "US"]
    server.always("FEDFUNDS", Answer("", 503))
    code, output = run_check(catalogue, agencies, live_settings, capsys)
    assert code == 1
    assert re.findall(r"(\w+) .*FAILED", output) == ["federal_funds_rate", "imports"]
    assert re.search(r"exports +BEA +US +2024Q4", output)
    assert re.search(r"'imports' \(B021RC\) has no values", output)
    assert "answered 503" in output

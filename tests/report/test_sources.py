"""Which series an exhibit credits."""

import pytest

from fiscalflow.exhibits.records import Exhibit
from fiscalflow.exhibits.sources import credits, origins_behind, panels_behind
from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.results.summary import Summary
from fiscalflow.series import Origin
from fiscalflow.studies.registry import open_project


def panel(units, **areas):
    origins = [
        Origin("x", codes.split(), "X", None, "", "file", "x", "a.csv", agency)
        for agency, codes in areas.items()
    ]
    return Panel(dict.fromkeys(units.split()), {}, origins=origins)


PANELS = Panels({"euro": panel("DE PT", Destatis="DE", INE="PT", ECB="EA"), "us": panel("US", BEA="US")})


@pytest.mark.parametrize(
    ("about", "expected"),
    [
        ({}, "Destatis INE ECB BEA"),
        ({"specs": ("us",)}, "BEA"),
        ({"specs": ("main",)}, "Destatis INE ECB"),
        ({"specs": ("main",), "units": ("pooled",)}, "Destatis INE ECB"),
        ({"units": ("PT",)}, "INE ECB"),
        ({"specs": ("main",), "panels": ("us",)}, "BEA"),
    ],
)
def test_an_exhibit_credits_its_own_units_and_what_they_share(about, expected):
    exhibit, summary = Exhibit(name="", title="", **about), Summary("", "", "", panels={"main": ["euro"]})
    behind = origins_behind(PANELS, panels_behind(exhibit, summary, PANELS), exhibit.units)
    assert credits(behind) == expected.split()


def test_one_archive_file_credits_each_country_to_its_own_publishers(tmp_path):
    (tmp_path / "series").mkdir()
    rows = "".join(f"{unit},2000Q{q},gdp,{100 + q}\n" for unit in ("GB", "PT", "DE") for q in (1, 2))
    (tmp_path / "series/countries.csv").write_text(f"unit,period,variable,value\n{rows}")
    settings = {"europe": {"units": ["DE", "GB", "PT"]}}
    project = open_project({"data": "archive", "archive": str(tmp_path), "settings": settings})
    series = build_series(project, project.study("europe"))
    england = {area: "Bank of England" in origin.agency for origin in series.origins for area in origin.areas}
    assert england == {"GB": True, "PT": False, "DE": False}
    assert len(series.rows) == 6

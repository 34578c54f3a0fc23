"""The catalogue against the studies: what live data hold must be enough for each of them."""

import re
from pathlib import Path

import pandas as pd
import pytest
from live.agencies import tidy_table
from support import study_panels

from fiscalflow.config.catalogue import Source
from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.config.validation import validate
from fiscalflow.errors import ConfigError
from fiscalflow.studies.registry import open_project

PAPERS = ["afonso_sousa", "beraja", "blanchard_perotti", "canova_pappa", "thams"]
# Where the agencies' series begin, roughly. The first match counts.
FIRST_YEARS = [
    (r"gov_\w+_nsa DE", 2002),
    (r"gov_\w+_nsa IT", 1999),
    (r"gov_debt (DE|IT)", 2000),
    (r"gov_debt GB", 1966),
    (r"(cpi|real_gdp_index|short_rate) (DE|ES)", 1960),
    (r"(laus_\w+|unemployment_rate|house_prices) US-..", 1976),
    (r"(state_employment|state_wage_jobs) .*", 1969),
    (r"(federal_debt|house_prices|share_prices) .*", 1970),
    (r"unemployment_rate GB", 1971),
    (r"(unemployment_rate|long_rate) (DE|IT)", 1991),
    (r"\w+ (?!US|GB)..", 1996),
]
NOT_PUBLISHED_IN_OCTOBER_2025 = r"(cpi|unemployment_rate|laus_\w+) US.*"


def as_the_agencies_have_it(name, unit, series):
    key = f"{name} {unit}"
    first = next((year for pattern, year in FIRST_YEARS if re.fullmatch(pattern, key)), 0)
    series = series[series.index.year >= first]
    if series.index.freqstr[0] != "Y":  # two more years, like the last two
        recent = series[series.index.year >= 2023]
        series = pd.concat([series, recent.set_axis(recent.index + len(recent))])[:"2026-09"]
    if re.fullmatch(NOT_PUBLISHED_IN_OCTOBER_2025, key):
        series = series.drop(pd.Period("2025-10"))
    return series


@pytest.fixture(scope="module")
def realistic_archive(truth, tmp_path_factory):
    folder = tmp_path_factory.mktemp("realistic")
    (folder / "series").mkdir()
    table = tidy_table({key: as_the_agencies_have_it(*key, series) for key, series in truth.items()})
    table.to_parquet(folder / "series/all.parquet", index=False)
    return folder


@pytest.mark.parametrize("name", PAPERS)
def test_each_paper_builds_its_panels_on_the_agencies_windows(name, realistic_archive):
    _, panels = study_panels(name, realistic_archive)
    assert any("latest" in panel for panel in panels.built)
    assert all("authors" in reason for reason in panels.skipped.values() if "no series" in reason)


def test_every_series_with_no_source_has_a_documented_substitute(catalogue):
    page = Path(WORKFLOW_ROOT, "docs/live-data.md").read_text(encoding="utf-8")
    substitutes = page.split("## Substitutes")[1].split("\n## ")[0]
    for paper in PAPERS:
        for name, units in open_project().study(paper).settings.needs().items():
            if not set(units) <= {area for source in catalogue[name].sources for area in source.areas}:
                assert f"`{'authors_*' if name.startswith('authors_') else name}`" in substitutes


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"provider": "fred", "code": "GDP Q"}, "must look like UNRATE"),
        ({"provider": "eurostat", "code": "namq_10_gdp/Q.CP_MEUR.SCA.B1GQ.DE"}, "must look like .*{area}"),
        ({"provider": "census", "code": "tax"}, "one of revenue"),
        ({"provider": "fred", "code": "UNRATE", "areas": ["euro"]}, "serves one state or country"),
        ({"provider": "fred", "code": "{state}UR", "areas": ["DE"]}, "only serve US states"),
        ({"provider": "eurostat", "code": "a/Q.{area}", "areas": ["DE", "EA"]}, "of its own"),
    ],
)
def test_a_malformed_source_is_named(entry, message):
    with pytest.raises(ConfigError, match=message):
        validate(Source, entry | {"frequency": "Q"}, "the catalogue")

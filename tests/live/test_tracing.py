"""From a figure in the report to the download behind it."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
from written_study import few_of_europe, write_study

from fiscalflow.sources.live.downloader import download_study
from fiscalflow.sources.retrieval import read_record, record_path


@pytest.mark.slow
def test_each_series_of_a_figure_has_its_agency_its_code_and_the_date_of_its_own_download(live_settings):
    project = few_of_europe(["DE", "PT"], data="live", live=live_settings)
    before = datetime.now(UTC).date().isoformat()
    download_study(project, "europe", "run", False)
    (portuguese_gdp,) = Path("data/live/archive/eurostat/namq_10_gdp").glob("*CP_MNAC*B1GQ.other_eu.csv")
    earlier = read_record(portuguese_gdp) | {"retrieved": "2021-03-04T05:06:07+00:00"}
    record_path(portuguese_gdp).write_text(json.dumps(earlier))
    page = (write_study(project, "europe") / "report.html").read_text(encoding="utf-8")

    def rows_behind(name):
        exhibit = re.search(
            rf'<(figure|section)[^>]* id="europe-{name}".*?(?=<(figure class|section))', page, re.S
        )
        numbers = set(re.findall(r'href="#series-(\d+)"', exhibit[0]))
        return [re.search(rf'<tr id="series-{number}">.*?</tr>', page, re.S)[0] for number in numbers]

    def date_of_gdp(name):
        rows = [row for row in rows_behind(name) if "<code>gdp</code>" in row]
        assert all("Eurostat" in row and re.search("namq_10_gdp/Q.CP_MNAC.*B1GQ", row) for row in rows)
        return sorted(re.search(r"\d{4}-\d\d-\d\d", row)[0] for row in rows)

    (german,) = date_of_gdp("figure_page_DE")
    assert before <= german <= datetime.now(UTC).date().isoformat()
    assert date_of_gdp("figure_page_PT") == ["2021-03-04"]
    assert date_of_gdp("figure_ranking") == ["2021-03-04", german]
    assert "not recorded" not in page

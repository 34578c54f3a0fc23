"""Where each file is served with no key. The connectors ask there, and messages link there."""

import re
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import urlencode

from fiscalflow.config.live import LiveSettings
from fiscalflow.sources.live.download_list import Download
from fiscalflow.sources.raw_files import CENSUS_CURRENT, CENSUS_HISTORY, CENSUS_YEARS
from fiscalflow.sources.sdmx import area_code


class Address(NamedTuple):
    url: str
    query: dict[str, str] | None = None

    @property
    def link(self) -> str:
        return f"{self.url}?{urlencode(self.query, safe='/')}" if self.query else self.url


def addresses(download: Download, name: str, settings: LiveSettings) -> list[Address]:
    """The likeliest first. Empty if no provider serves the file."""
    urls, file = settings.urls, PurePosixPath(name).name
    if download.agency == "census":
        return [Address(f"{urls.census}/{path}") for path in _census_paths(name)]
    source = download.sources[0]
    match download.provider:
        case "fred" if settings.vintage:
            query = {"id": source.code, "vintage_date": str(settings.vintage)}
            return [Address(f"{urls.alfred}/graph/alfredgraph.csv", query)]
        case "fred":
            return [Address(f"{urls.fred}/graph/fredgraph.csv", {"id": source.code})]
        case "bea_nipa":
            return [Address(f"{urls.bea}/national/Release/TXT/{file}")]
        case "bea_regional":
            return [Address(f"{urls.bea}/regional/zip/{file}")]
        case "ons":
            return [Address(f"{urls.ons}/generator", {"format": "csv", "uri": f"/{source.code}"})]
    areas = ["+".join(area_code(source.provider, area) for area in download.areas)]
    if download.provider == "eurostat" and download.areas == ["EA"]:
        areas = euro_area_codes(download, settings)
    base, form = {
        "oecd": (f"{urls.oecd}/data", "csvfile"),
        "bis": (f"{urls.bis}/data/dataflow/BIS", "csv"),
        "eurostat": (f"{urls.eurostat}/sdmx/2.1/data", "SDMX-CSV"),
    }[download.provider]
    return [Address(f"{base}/{source.code.format(area=area)}", {"format": form}) for area in areas]


def euro_area_codes(download: Download, settings: LiveSettings) -> list[str]:
    return list(dict.fromkeys(filter(None, (download.sources[0].euro_area, *settings.euro_area))))


def _census_paths(name: str) -> list[str]:
    surveys, file = "programs-surveys", PurePosixPath(name).name
    if name == CENSUS_HISTORY:
        return [f"{surveys}/gov-finances/datasets/historical/{file}"]
    if name == CENSUS_CURRENT:  # the second is the summary table, which may lack items
        return [f"{surveys}/state/data/api_dataset/{file}", f"{surveys}/state/data/GS00STATEFIN01.zip"]
    for year, of_year in CENSUS_YEARS.items():
        if name == of_year:
            folders = ("govs/state", f"{surveys}/state/datasets/{year}", f"{surveys}/state/tables/{year}")
            return [f"{folder}/{file}" for folder in folders]
    found = re.fullmatch(r"census/pums/(\d{4})/csv_p[a-z]{2}\.zip", name)
    if not found or found[1] == "2020":
        return []
    return [f"{surveys}/acs/data/pums/{found[1]}/{'1-Year/' if found[1] > '2006' else ''}{file}"]

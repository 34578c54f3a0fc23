"""The Census Bureau's file host, which needs no key: state finances and ACS microdata."""

import re
from pathlib import Path

from fiscalflow.errors import DataError
from fiscalflow.sources.agency_files import REMEDY, open_zip
from fiscalflow.sources.live.faults import Fault
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.raw_files import CENSUS_CURRENT, CENSUS_HISTORY, CENSUS_YEARS


def fetch_finances(transfer: Transfer) -> None:
    host = transfer.settings.urls.census
    surveys = f"{host}/programs-surveys"
    transfer.fetch_first(CENSUS_HISTORY, [f"{surveys}/gov-finances/datasets/historical/State_Govt_Fin.zip"])
    for year, name in CENSUS_YEARS.items():
        folders = (f"{surveys}/state/datasets/{year}", f"{host}/govs/state", f"{surveys}/state/tables/{year}")
        transfer.fetch_first(name, [f"{folder}/{Path(name).name}" for folder in folders])
    # The second is the summary table, which may lack items.
    current = ("api_dataset/GOVSSTATEFINTIMESERIES.zip", "GS00STATEFIN01.zip")
    transfer.fetch_first(CENSUS_CURRENT, [f"{surveys}/state/data/{file}" for file in current])


def fetch_microdata(transfer: Transfer) -> None:
    name = transfer.download.files[0]
    found = re.fullmatch(r"census/pums/(\d{4})/(csv_p[a-z]{2}\.zip)", name)
    if not found:
        raise Fault("no provider serves this file", f"Save it as {transfer.archive / name}")
    if found[1] == "2020":
        raise Fault("the ACS has no standard one-year file for 2020", "End the sample before it")
    folder = f"{transfer.settings.urls.census}/programs-surveys/acs/data/pums/{found[1]}"
    transfer.fetch_first(name, [f"{folder}/{'1-Year/' if found[1] > '2006' else ''}{found[2]}"])
    if transfer.records[name] is not transfer.due[name]:
        _check_microdata(transfer.staging / name)


def _check_microdata(path: Path) -> None:
    with open_zip(path) as bundle:
        members = [name for name in bundle.namelist() if name.lower().endswith(".csv")]
        if not members or bundle.testzip():
            raise DataError(f"{path} holds no sound CSV file. {REMEDY}")
        for member in members:
            with bundle.open(member) as stream:
                if b"PWGTP" not in stream.readline(1 << 16).upper() or not stream.readline(1 << 16).strip():
                    raise DataError(f"{path}: {member} has no persons, or no column PWGTP. {REMEDY}")

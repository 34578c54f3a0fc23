"""The Census Bureau's ACS microdata. They hold no series, and `sources.pums` reads them."""

import re
from pathlib import Path

import pandas as pd

from fiscalflow.sources.agency_files import ROW, BadFile, open_zip
from fiscalflow.sources.connectors import Address, Connector
from fiscalflow.sources.live.faults import Fault
from fiscalflow.sources.live.transfer import Transfer


def addresses(transfer: Transfer, name: str) -> list[Address]:
    found = re.fullmatch(r"census/pums/(\d{4})/(csv_p[a-z]{2}\.zip)", name)
    if not found or found[1] == "2020":
        return []
    folder = f"{found[1]}/1-Year" if found[1] > "2006" else found[1]
    return [Address(f"{transfer.base_url}/programs-surveys/acs/data/pums/{folder}/{found[2]}")]


def fetch(transfer: Transfer) -> None:
    name = transfer.download.files[0]
    if "/2020/" in name:
        raise Fault("the ACS has no standard one-year file for 2020", "End the sample before it")
    if not addresses(transfer, name):
        raise Fault("no provider serves this file", f"Save it as {transfer.archive / name}")
    transfer.fetch_first(name)
    if transfer.records[name] is not transfer.due[name]:
        _check_microdata(transfer.staging / name)


def _check_microdata(path: Path) -> None:
    with open_zip(path) as bundle:
        members = [name for name in bundle.namelist() if name.lower().endswith(".csv")]
        if not members or bundle.testzip():
            raise BadFile(f"{path} holds no sound CSV file")
        for member in members:
            with bundle.open(member) as stream:
                if b"PWGTP" not in stream.readline(1 << 16).upper() or not stream.readline(1 << 16).strip():
                    raise BadFile(f"{path}: {member} has no persons, or no column PWGTP")


CONNECTOR = Connector(lambda archive, source: pd.DataFrame(columns=ROW), addresses, fetch)

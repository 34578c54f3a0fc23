"""The Census Bureau's file host, which needs no key: state finances and ACS microdata."""

from pathlib import Path

from fiscalflow.errors import DataError
from fiscalflow.sources.agency_files import REMEDY, open_zip
from fiscalflow.sources.live.addresses import addresses
from fiscalflow.sources.live.faults import Fault, Stall
from fiscalflow.sources.live.transfer import Transfer


def fetch_finances(transfer: Transfer) -> None:
    for name in transfer.due:
        stalls = [fault for fault in transfer.faults.values() if isinstance(fault, Stall)]
        with transfer.trying(name):
            if len(stalls) > 1 and not transfer.records:
                raise stalls[-1]
            transfer.fetch_first(name)


def fetch_microdata(transfer: Transfer) -> None:
    name = transfer.download.files[0]
    if "/2020/" in name:
        raise Fault("the ACS has no standard one-year file for 2020", "End the sample before it")
    if not addresses(transfer.download, name, transfer.settings):
        raise Fault("no provider serves this file", f"Save it as {transfer.archive / name}")
    transfer.fetch_first(name)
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

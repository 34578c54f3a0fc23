"""Eurostat, the OECD and the BIS, which all serve SDMX-CSV, and the ONS."""

import re
import time

from fiscalflow.progress import Progress, say
from fiscalflow.sources.live.addresses import Address, addresses, euro_area_codes
from fiscalflow.sources.live.client import Reply
from fiscalflow.sources.live.faults import Fault, Gone, NotFound
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.retrieval import read_record
from fiscalflow.sources.sdmx import read


class _Deferred(Exception):
    """Eurostat will prepare the reply. With no ticket, the request is simply repeated later."""

    def __init__(self, ticket: str = "") -> None:
        self.ticket = ticket


def fetch_ons(transfer: Transfer) -> None:
    transfer.fetch(transfer.download.files[0])


def fetch_oecd(transfer: Transfer) -> None:
    transfer.fetch(transfer.download.files[0], conditional=False)  # its Last-Modified is a cache's age
    _record(transfer)


def fetch_bis(transfer: Transfer) -> None:
    transfer.fetch(transfer.download.files[0])
    _record(transfer)


def fetch_eurostat(transfer: Transfer) -> None:
    if transfer.download.areas == ["EA"]:
        return _fetch_euro_area(transfer)
    _fetch_deferrable(transfer, transfer.address(transfer.download.files[0]))
    return _record(transfer)


def _record(transfer: Transfer, **more: str) -> None:
    name = transfer.download.files[0]
    transfer.records[name] = transfer.records[name] | {"covers": transfer.download.areas, **more}


def _fetch_euro_area(transfer: Transfer) -> None:
    """Each data set has its own choice of EA21, EA20 and the rest, and drops old ones as members join."""
    name, source = transfer.download.files[0], transfer.download.sources[0]
    download, settings = transfer.download, transfer.settings
    codes, faults = euro_area_codes(download, settings), []
    for code, address in zip(codes, addresses(download, name, settings), strict=True):
        transfer.links[name] = address.link
        try:
            _fetch_deferrable(transfer, address)
        except NotFound as fault:
            faults.append(fault)
            continue
        if read(transfer.staging, source)["value"].notna().any():
            before = read_record(transfer.archive / name).get("euro_area", code)
            if before != code:
                transfer.notes.append(f"the euro area is now {code}, not {before}; see 'live.euro_area'")
            return _record(transfer, euro_area=code)
    del transfer.links[name]
    if len(faults) == len(codes) and all(isinstance(fault, Gone) for fault in faults):
        raise faults[0]
    raise NotFound(
        f"there is nothing for {', '.join(codes)}",
        "Add the euro area's present code to 'live.euro_area'",
    )


def _fetch_deferrable(transfer: Transfer, address: Address) -> None:
    settings, name = transfer.settings, transfer.download.files[0]
    base, deadline = settings.urls.eurostat, time.monotonic() + settings.longest_wait
    progress, ticket = Progress(say), ""
    while True:
        try:
            if not ticket:
                return transfer.fetch(name, address, _inspect)
            status = transfer.client.get(f"{base}/1.0/async/status/{ticket}").head
            if b"AVAILABLE" in status:
                return transfer.fetch(name, Address(f"{base}/1.0/async/data/{ticket}"))
            if not re.search(b"SUBMITTED|PROCESSING", status):
                raise Fault("the deferred reply has expired or is unknown")
        except _Deferred as deferred:
            ticket = deferred.ticket
        if time.monotonic() >= deadline:
            raise Fault(
                f"the deferred reply was not ready in {settings.longest_wait:g} s",
                "Try again later, or raise 'live.longest_wait'",
            )
        progress.report(f"Eurostat {name.rpartition('/')[2]}: waiting for a deferred reply")
        time.sleep(settings.backoff)


def _inspect(reply: Reply) -> None:
    if queued := re.search(rb"<queued>\s*<id>([\w-]+)</id>", reply.head):
        raise _Deferred(queued[1].decode())
    if b"ASYNCHRONOUS_RESPONSE" in reply.head:
        raise _Deferred
    if reply.status == 413:
        raise Fault(f"the service answered 413 ('{reply.gist()}')", "Narrow the key in config/catalogue/")

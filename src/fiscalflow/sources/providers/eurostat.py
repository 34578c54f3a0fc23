"""Eurostat's SDMX service, which may defer a reply, and renames the euro area as members join."""

import re
import time
from functools import partial

from fiscalflow.progress import Progress, say
from fiscalflow.sources import sdmx
from fiscalflow.sources.connectors import Address, Connector
from fiscalflow.sources.live.client import Reply
from fiscalflow.sources.live.faults import Fault, Gone, NotFound
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.retrieval import read_record


class _Deferred(Exception):
    """Eurostat will prepare the reply. With no ticket, the request is simply repeated later."""

    def __init__(self, ticket: str = "") -> None:
        self.ticket = ticket


def _code(area: str) -> str:
    return {"GB": "UK", "GR": "EL"}.get(area, area)


read = partial(sdmx.read, code_of=_code, scaled=False)  # the scale is in the key's unit


def addresses(transfer: Transfer, name: str) -> list[Address]:
    keys = [transfer.download.key(_code)]
    if transfer.download.areas == ["EA"]:
        keys = [transfer.download.sources[0].code.format(area=code) for code in _euro_area_codes(transfer)]
    return [Address(f"{transfer.base_url}/sdmx/2.1/data/{key}", {"format": "SDMX-CSV"}) for key in keys]


def _euro_area_codes(transfer: Transfer) -> list[str]:
    preferred = (transfer.download.sources[0].euro_area, *transfer.settings.euro_area)
    return list(dict.fromkeys(filter(None, preferred)))


def fetch(transfer: Transfer) -> None:
    if transfer.download.areas == ["EA"]:
        return _fetch_euro_area(transfer)
    return _fetch_deferrable(transfer, transfer.addresses(transfer.download.files[0])[0])


def _fetch_euro_area(transfer: Transfer) -> None:
    """Each data set has its own choice of EA21, EA20 and the rest, and drops old ones as members join."""
    name, source = transfer.download.files[0], transfer.download.sources[0]
    codes, faults = _euro_area_codes(transfer), []
    for code, address in zip(codes, addresses(transfer, name), strict=True):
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
            transfer.records[name] = transfer.records[name] | {"euro_area": code}
            return
    del transfer.links[name]
    if len(faults) == len(codes) and all(isinstance(fault, Gone) for fault in faults):
        raise faults[0]
    raise NotFound(
        f"there is nothing for {', '.join(codes)}",
        "Add the euro area's present code to 'live.euro_area'",
    )


def _fetch_deferrable(transfer: Transfer, address: Address) -> None:
    settings, name = transfer.settings, transfer.download.files[0]
    base, deadline = transfer.base_url, time.monotonic() + settings.longest_wait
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


CONNECTOR = Connector(read, addresses, fetch)

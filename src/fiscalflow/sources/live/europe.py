"""Eurostat, the OECD and the BIS, which all serve SDMX-CSV, and the ONS."""

import re
import time

from fiscalflow.sources.live.client import Reply
from fiscalflow.sources.live.faults import Fault, NotFound
from fiscalflow.sources.live.progress import Progress
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.retrieval import read_record
from fiscalflow.sources.sdmx import area_code, read


class _Deferred(Exception):
    """Eurostat will prepare the reply. With no ticket, the request is simply repeated later."""

    def __init__(self, ticket: str = "") -> None:
        self.ticket = ticket


def fetch_ons(transfer: Transfer) -> None:
    query = {"format": "csv", "uri": f"/{transfer.download.sources[0].code}"}
    transfer.fetch(transfer.download.files[0], f"{transfer.settings.urls.ons}/generator", query)


def fetch_oecd(transfer: Transfer) -> None:
    url = f"{transfer.settings.urls.oecd}/data/{_key(transfer)}"
    # Its Last-Modified is only the age of a cache.
    transfer.fetch(transfer.download.files[0], url, {"format": "csvfile"}, conditional=False)
    _record(transfer)


def fetch_bis(transfer: Transfer) -> None:
    url = f"{transfer.settings.urls.bis}/data/dataflow/BIS/{_key(transfer)}"
    transfer.fetch(transfer.download.files[0], url, {"format": "csv"})
    _record(transfer)


def fetch_eurostat(transfer: Transfer) -> None:
    if _areas(transfer) == ["EA"]:
        return _fetch_euro_area(transfer)
    _fetch_deferrable(transfer, _key(transfer))
    return _record(transfer)


def _areas(transfer: Transfer) -> list[str]:
    return sorted({area for source in transfer.download.sources for area in source.areas})


def _key(transfer: Transfer) -> str:
    source = transfer.download.sources[0]
    return source.code.format(area="+".join(area_code(source.provider, area) for area in _areas(transfer)))


def _record(transfer: Transfer, **more: str) -> None:
    name = transfer.download.files[0]
    transfer.records[name] = transfer.records[name] | {"covers": _areas(transfer), **more}


def _fetch_euro_area(transfer: Transfer) -> None:
    """Each data set has its own choice of EA21, EA20 and the rest, and drops old ones as members join."""
    name, source = transfer.download.files[0], transfer.download.sources[0]
    codes = list(dict.fromkeys(filter(None, (source.euro_area, *transfer.settings.euro_area))))
    for code in codes:
        try:
            _fetch_deferrable(transfer, source.code.format(area=code))
        except NotFound:
            continue
        if read(transfer.staging, source)["value"].notna().any():
            before = read_record(transfer.archive / name).get("euro_area", code)
            if before != code:
                transfer.notes.append(f"the euro area is now {code}, not {before}; see 'live.euro_area'")
            return _record(transfer, euro_area=code)
    raise NotFound(
        f"there is nothing for {', '.join(codes)}",
        "Add the euro area's present code to 'live.euro_area'",
    )


def _fetch_deferrable(transfer: Transfer, key: str) -> None:
    settings, name = transfer.settings, transfer.download.files[0]
    base, deadline = settings.urls.eurostat, time.monotonic() + settings.longest_wait
    progress, ticket = Progress(f"Eurostat {key}"), ""
    while True:
        try:
            if not ticket:
                return transfer.fetch(name, f"{base}/sdmx/2.1/data/{key}", {"format": "SDMX-CSV"}, _inspect)
            status = transfer.client.get(f"{base}/1.0/async/status/{ticket}").head
            if b"AVAILABLE" in status:
                return transfer.fetch(name, f"{base}/1.0/async/data/{ticket}")
            if not re.search(b"SUBMITTED|PROCESSING", status):
                raise Fault("the deferred reply has expired or is unknown")
        except _Deferred as deferred:
            ticket = deferred.ticket
        if time.monotonic() >= deadline:
            raise Fault(
                f"the deferred reply was not ready in {settings.longest_wait:g} s",
                "Try again later, or raise 'live.longest_wait'",
            )
        progress.update("waiting for a deferred reply")
        time.sleep(settings.backoff)


def _inspect(reply: Reply) -> None:
    if queued := re.search(rb"<queued>\s*<id>([\w-]+)</id>", reply.head):
        raise _Deferred(queued[1].decode())
    if b"ASYNCHRONOUS_RESPONSE" in reply.head:
        raise _Deferred
    if reply.status == 413:
        raise Fault(f"the service answered 413 ('{reply.gist()}')", "Narrow the key in config/catalogue/")

"""FRED: the keyless CSV files, or fredapi when FRED_API_KEY is set. A vintage comes from ALFRED."""

import math
import re
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import fredapi
import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.sources.agency_files import BadFile, per_period, read_text_cells, to_numbers
from fiscalflow.sources.connectors import Address, Connector
from fiscalflow.sources.live.client import Client, Reply
from fiscalflow.sources.live.faults import Fault, NotFound, Passing, Retired
from fiscalflow.sources.live.keys import FRED_KEY, api_key, key_remedy, scrub
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.retrieval import read_record


def read(archive: Path, source: Source) -> pd.DataFrame:
    """One series as `unit, period, value`. These files have no unit field, so the catalogue scales."""
    path = archive / source.files[0]
    table = read_text_cells(path, "a FRED CSV file")
    header = ",".join(table.columns)
    if not re.fullmatch(rf"(observation_date|DATE),{re.escape(source.code)}(_\d{{8}})?", header):
        raise BadFile(f"{path}: the header is '{header[:80]}', not 'observation_date,{source.code}'")
    if table.empty:
        raise BadFile(f"{path}: FRED series {source.code} has no observations")
    text = table.iloc[:, 0].astype(str)
    dates = pd.to_datetime(text, format="%Y-%m-%d", errors="coerce")
    if dates.isna().any():
        raise BadFile(f"{path}: '{text[dates.isna()].iloc[0]}' is not a date like 1999-01-01")
    frequency = _frequency(dates, path) if source.as_published else source.frequency
    periods = pd.DatetimeIndex(dates).to_period(frequency).astype(str)
    values = to_numbers(table.iloc[:, 1].set_axis(periods), ("", "."), str(path))
    rows = pd.DataFrame(
        {"unit": source.areas[0], "period": periods, "value": per_period(values, source).array}
    )
    record = read_record(path) if source.as_published else {}  # only the API states them
    return rows.assign(**{key: record[key] for key in ("title", "units") if key in record})


def _frequency(dates: pd.Series, path: Path) -> str:
    months = (12 * dates.dt.year + dates.dt.month).sort_values().diff().min()
    if months in (1, 3, 12):
        return {1: "M", 3: "Q", 12: "Y"}[months]
    if months == 0:
        raise BadFile(f"{path} is a daily or weekly series", "Name FRED's monthly one, as GS10 is for DGS10")
    raise BadFile(
        f"{path} has dates that show no frequency", "Give it an entry in config/catalogue/, with one"
    )


def addresses(transfer: Transfer, name: str) -> list[Address]:
    query = {"id": transfer.download.sources[0].code}
    if transfer.settings.vintage:
        query["vintage_date"] = str(transfer.settings.vintage)
    host = "alfred" if transfer.settings.vintage else "fred"
    return [Address(f"{transfer.settings.url(host)}/graph/{host}graph.csv", query)]


def fetch(transfer: Transfer) -> None:
    try:
        _fetch(transfer)
    except NotFound as fault:
        if not transfer.settings.vintage or fault.own_remedy or isinstance(fault, Retired):
            raise
        raise NotFound(
            f"it refuses the vintage of {transfer.settings.vintage}: {fault.problem}",
            "ALFRED lacks some series, and any day after today's in St. Louis. Change or remove "
            "'live.vintage', or supply the series under 'files'",
        ) from None


def _fetch(transfer: Transfer) -> None:
    name, code = transfer.download.files[0], transfer.download.sources[0].code
    vintage = transfer.settings.vintage
    if api_key(FRED_KEY):
        try:
            _from_api(transfer, name, code)
        except _HookUnused:
            transfer.notes.append("this version of fredapi cannot be used, so the keyless file was fetched")
    if name not in transfer.records:
        transfer.fetch(name)
        header = (transfer.staging / name).read_bytes().split()[0].decode("latin-1")
        sent = header.rpartition("_")[2]
        if vintage and (not sent.isdigit() or sent > f"{vintage:%Y%m%d}"):
            raise NotFound(
                f"ALFRED sent '{header[:60]}', not the vintage of {vintage}",
                "Choose a later 'live.vintage', or supply the series under 'files'",
            )
    transfer.records[name] = transfer.records[name] | {"vintage": str(vintage or "")}


def _from_api(transfer: Transfer, name: str, code: str) -> None:
    fred, vintage = _Fred(transfer.client), transfer.settings.vintage
    dates = dict.fromkeys(("realtime_start", "realtime_end"), str(vintage)) if vintage else {}
    try:
        about = fred.get_series_info(code)
        record = {"url": fred.root_url, "last_updated": about["last_updated"]}
        if not vintage:  # today's units need not be an old vintage's
            record["units"] = about["units"]
        if all(transfer.due[name].get(key) == value for key, value in record.items()):
            return transfer.keep(name)
        values = fred.get_series(code, **dates)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        if not fred.is_hooked:
            raise _HookUnused from None
        raise Fault(f"the API's reply is not in the known form ({scrub(repr(error))[:100]})") from None
    lines = [f"observation_date,{code}" + (f"_{vintage:%Y%m%d}" if vintage else "")]
    lines += [f"{day:%Y-%m-%d},{'' if math.isnan(value) else value}" for day, value in values.items()]
    return transfer.write(name, "\n".join([*lines, ""]).encode(), record | {"title": about.get("title", "")})


class _HookUnused(Exception):
    """fredapi no longer calls the method that `_Fred` replaces."""


class _Fred(fredapi.Fred):
    """fredapi with our client in place of its urllib call, which has no timeout, retries or throttle.

    That call is private. fredapi is never given the key, so if it goes round ours it fails before it asks.
    """

    is_hooked = False

    def __init__(self, client: Client) -> None:
        # Not the parent's, which installs a proxy handler for the whole process.
        self.client, self.root_url = client, client.settings.url("fred_api")

    def _Fred__fetch_data(self, url: str) -> ElementTree.Element:
        self.is_hooked = True
        reply = self.client.get(url, {"api_key": api_key(FRED_KEY)}, inspect=_inspect)
        return ElementTree.fromstring(reply.content())

    def _parse(self, date_str: str, *_: object, **__: object) -> datetime:
        return datetime.fromisoformat(date_str)  # fifty times faster than fredapi's, and not otherwise needed


def _inspect(reply: Reply) -> None:
    if reply.status == 400 and "api_key" in reply.gist():
        # This has hit working keys, briefly.
        raise Passing(f"the API refuses the key ('{reply.gist()}')", remedy=key_remedy(FRED_KEY), retries=1)
    if reply.status != 200 or reply.is_web_page:
        return
    try:
        root = ElementTree.fromstring(reply.content())
    except ElementTree.ParseError:
        raise Passing(f"the reply is not complete XML ('{reply.gist()[:80]}')") from None
    if root.tag == "error":
        raise NotFound(f"it sent an error object ('{reply.gist()}') in place of data")
    if root.get("count", str(len(root))) != str(len(root)):
        raise Passing(f"it sent {len(root)} of {root.get('count')} observations")


CONNECTOR = Connector(read, addresses, fetch)

"""BEA's API. Its replies echo the key, so only their values are kept, in the layout of BEA's own files."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from fiscalflow.sources.live.client import Client, Reply, retry_after
from fiscalflow.sources.live.faults import Fault, NotFound, Passing
from fiscalflow.sources.live.keys import BEA_KEY, api_key, key_remedy, scrub
from fiscalflow.sources.live.transfer import Transfer

Row = dict[str, str]

_WITHHELD = re.compile(r"\((D|NA|NM|L|T)\)")


def fetch(transfer: Transfer, build: Callable[[Transfer, list[str]], bytes]) -> None:
    """Stage the file that `build` lays out from the wanted codes, or else the keyless one."""
    name, codes = transfer.download.files[0], sorted({source.code for source in transfer.download.sources})
    if api_key(BEA_KEY) and name in transfer.due:
        record = {"url": f"{transfer.base_url}/api/data", "covers": codes}
        try:
            return transfer.write(name, build(transfer, codes), record)
        except NotFound as fault:  # the API has dropped tables that the files still have
            transfer.notes.append(f"the API lacks a table ({fault.problem}), so the keyless file was fetched")
    return transfer.fetch(name)


def cell(row: Row) -> str:
    text = row["DataValue"].replace(",", "").strip()
    # A suppressed cell can arrive as 0, with its mark among the notes.
    withheld = _WITHHELD.fullmatch(text) or (text == "0" and _WITHHELD.search(row.get("NoteRef", "")))
    return "(NA)" if withheld else text


def as_csv(lines: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return scrub(text.getvalue()).encode("latin-1", "replace")


def rows(client: Client, query: Row, *fields: str) -> list[Row]:
    params = {"UserID": api_key(BEA_KEY), "method": "GetData", "ResultFormat": "JSON", "Year": "ALL"} | query
    reply = client.get(f"{client.settings.url('bea')}/api/data", params, inspect=_inspect)
    found = [{key: str(value) for key, value in row.items()} for row in _results(reply).get("Data") or []]
    if not found:
        raise NotFound(f"table {query['TableName']} is empty")
    for name in ("TimePeriod", "DataValue", "UNIT_MULT", *fields):
        if any(name not in row for row in found):
            raise Fault(f"the API's rows have no field '{name}'", f"Unset {BEA_KEY} to use the keyless files")
    return found


def _results(reply: Reply) -> dict[str, Any]:
    try:
        # Footnotes can hold raw line ends, which strict JSON forbids.
        top = json.loads(reply.content().decode("latin-1"), strict=False)["BEAAPI"]
        return dict(_one(top.get("Results", top)))
    except (ValueError, KeyError, TypeError, AttributeError, IndexError):
        raise Passing("the reply is not the API's JSON, which means overload") from None


def _one(content: Any) -> Any:
    return content[0] if isinstance(content, list) else content


def _inspect(reply: Reply) -> None:
    """Errors arrive with status 200."""
    if reply.status != 200 or reply.is_web_page or not (error := _results(reply).get("Error")):
        return
    code = str(_one(error).get("APIErrorCode"))
    said = " ".join(scrub(str(_one(error).get("APIErrorDescription"))).split())[:160].rstrip(".")
    if code in ("1", "4"):  # these have hit working keys, briefly
        problem = f"the API refuses the key ('{said}')"
        raise Passing(problem, remedy=key_remedy(BEA_KEY), retries=1 if code == "1" else None)
    if code == "7":
        raise Passing(f"the API's request limit is reached ('{said}')", retry_after(reply), crowded=True)
    raise NotFound(f"error {code}: {said}")

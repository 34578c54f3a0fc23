"""BEA's API. Its replies echo the key, so only their values are kept, in the layout of BEA's own files."""

import csv
import io
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

from fiscalflow.sources.bea_nipa import rows_of
from fiscalflow.sources.live.client import Client, Reply, retry_after
from fiscalflow.sources.live.faults import Fault, NotFound, Passing
from fiscalflow.sources.live.keys import BEA_KEY, api_key, key_remedy, scrub
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.raw_files import NIPA_REGISTER

Row = dict[str, str]
Builder = Callable[[Transfer, list[str]], bytes]

_WITHHELD = re.compile(r"\((D|NA|NM|L|T)\)")
_SCALES = {"3": "Thousands of", "6": "Millions of", "9": "Billions of"}


def national_file(transfer: Transfer, codes: list[str]) -> bytes:
    """A flat file of the wanted series, each in the scale that the register gives."""
    frequency = transfer.download.sources[0].frequency.replace("Y", "A")
    tables: dict[str, list[Row]] = {}
    lines: list[Sequence[str]] = [("%SeriesCode", "Period", "Value")]
    for code in codes:
        entry = rows_of(transfer.staging / NIPA_REGISTER, ("DefaultScale", "TableId:LineNo"), code)
        scale, places = entry.iloc[0] if len(entry) else ("0", "")
        rows: list[Row] = []
        errors: list[str] = []
        for table in sorted(re.findall(r"\b(T\w+):", places), key=lambda name: (name not in tables, name)):
            if table not in tables:
                try:
                    query = {"DatasetName": "NIPA", "TableName": table, "Frequency": frequency}
                    tables[table] = _data(transfer.client, query, "SeriesCode")
                except NotFound as fault:  # not every table has every frequency
                    errors.append(fault.problem)
                    tables[table] = []
            if rows := [row for row in tables[table] if row["SeriesCode"] == code]:
                break
        if not rows:
            raise NotFound("; ".join([f"none has {code}", *errors[:1]]))
        # A series can be on several lines of one table.
        lines += sorted({(code, row["TimePeriod"], _rescaled(row, scale)) for row in rows})
    return _csv(lines)


def regional_zip(transfer: Transfer, codes: list[str]) -> bytes:
    tables: dict[str, dict[tuple[str, str, str], Row]] = defaultdict(lambda: defaultdict(dict))
    for code in codes:
        table, line = code.split("/")
        for row in _regional_line(transfer.client, table, line):
            tables[table][row["GeoFips"], line, _regional_unit(row)][row["TimePeriod"]] = _cell(row)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as bundle:
        for table, rows in tables.items():
            years = sorted({year for cells in rows.values() for year in cells})
            lines = [(*key, *(rows[key].get(year, "(NA)") for year in years)) for key in sorted(rows)]
            # A ZipInfo has a fixed date, so the same values give the same bytes.
            member = zipfile.ZipInfo(f"{table}__ALL_AREAS_{years[0]}_{years[-1]}.csv")
            bundle.writestr(member, _csv([("GeoFIPS", "LineCode", "Unit", *years), *lines]))
    return content.getvalue()


def _regional_line(client: Client, table: str, line: str) -> list[Row]:
    query = {"DatasetName": "Regional", "TableName": table, "LineCode": line, "GeoFips": "STATE"}
    try:
        return _data(client, query, "GeoFips", "CL_UNIT")
    except NotFound:
        if not table.endswith("N"):
            raise
        return _data(client, query | {"TableName": table.removesuffix("N")}, "GeoFips", "CL_UNIT")


def _regional_unit(row: Row) -> str:
    """The scale is in UNIT_MULT, and usually in the unit's words as well."""
    unit, scale = row["CL_UNIT"], _SCALES.get(row["UNIT_MULT"], "")
    if re.match(r"\w+s of ", unit) and scale and not unit.lower().startswith(scale.lower()):
        raise Fault(f"the unit '{unit}' contradicts UNIT_MULT {row['UNIT_MULT']}", key_remedy(BEA_KEY))
    return unit if unit.lower().startswith(scale.lower()) else f"{scale} {unit.lower()}"


def _cell(row: Row) -> str:
    text = row["DataValue"].replace(",", "").strip()
    # A suppressed cell can arrive as 0, with its mark among the notes.
    withheld = _WITHHELD.fullmatch(text) or (text == "0" and _WITHHELD.search(row.get("NoteRef", "")))
    return "(NA)" if withheld else text


def _rescaled(row: Row, default_scale: str) -> str:
    """UNIT_MULT 6 and DefaultScale -6 both mean millions."""
    try:
        return f"{Decimal(_cell(row)).scaleb(Decimal(row['UNIT_MULT']) + Decimal(default_scale)):f}"
    except InvalidOperation:
        return "(NA)" if _cell(row) == "(NA)" else f"{_cell(row)} times 10^{row['UNIT_MULT']}"


def _csv(lines: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return scrub(text.getvalue()).encode("latin-1", "replace")


def _data(client: Client, query: Row, *fields: str) -> list[Row]:
    params = {"UserID": api_key(BEA_KEY), "method": "GetData", "ResultFormat": "JSON", "Year": "ALL"} | query
    reply = client.get(f"{client.settings.urls.bea}/api/data", params, inspect=_inspect)
    rows = [{key: str(value) for key, value in row.items()} for row in _results(reply).get("Data") or []]
    if not rows:
        raise NotFound(f"table {query['TableName']} is empty")
    for name in ("TimePeriod", "DataValue", "UNIT_MULT", *fields):
        if any(name not in row for row in rows):
            raise Fault(f"the API's rows have no field '{name}'", f"Unset {BEA_KEY} to use the keyless files")
    return rows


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

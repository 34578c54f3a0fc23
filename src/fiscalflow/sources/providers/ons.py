"""The Office for National Statistics' CSV file of one series."""

import csv
import re
from pathlib import Path

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.sources.agency_files import BadFile, per_period, to_numbers
from fiscalflow.sources.connectors import Address, Connector
from fiscalflow.sources.live.transfer import Transfer

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_PERIOD_FORMS = {"Y": r"(\d{4})()", "Q": r"(\d{4}) (Q[1-4])", "M": rf"(\d{{4}}) ({'|'.join(_MONTHS)})"}
_POUNDS_TO_MILLIONS = {"m": 1.0, "million": 1.0, "bn": 1e3, "billion": 1e3}


def read(archive: Path, source: Source) -> pd.DataFrame:
    """One series as `unit, period, value`, money in millions. The file mixes every frequency it has."""
    path = archive / source.files[0]
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
        rows = [(row[0], row[1]) for row in csv.reader(lines, strict=True) if row]
    except (ValueError, IndexError, csv.Error):
        raise BadFile(f"{path} is not an ONS file of two columns") from None
    about = {name.lower(): text.strip() for name, text in rows if not name[:4].isdigit()}
    if about.get("cdid", "").upper() != path.stem or "unit" not in about:
        raise BadFile(f"{path} lacks the rows 'CDID,{path.stem}' and 'Unit'")
    for frequency in [source.frequency, *"MQY"] if source.as_published else [source.frequency]:
        if found := [(m, text) for name, text in rows if (m := re.fullmatch(_PERIOD_FORMS[frequency], name))]:
            break
    periods = [m[1] + (f"-{_MONTHS.index(m[2]) + 1:02}" if m[2] in _MONTHS else m[2]) for m, _ in found]
    values = to_numbers(pd.Series([text for _, text in found], periods, dtype=str), ("", ".."), str(path))
    values = per_period(values * (1 if source.as_published else _unit_factor(about, path)), source)
    table = pd.DataFrame({"unit": source.areas[0], "period": values.index.astype(str), "value": values.array})
    stated = {"title": about.get("title", ""), "units": about.get("preunit", "") + about["unit"]}
    return table.assign(**stated) if source.as_published else table


def _unit_factor(about: dict[str, str], path: Path) -> float:
    unit = about["unit"].lower()
    if unit.removeprefix("£").strip() in _POUNDS_TO_MILLIONS:
        return _POUNDS_TO_MILLIONS[unit.removeprefix("£").strip()]
    if unit and "£" in about.get("preunit", "") + unit and "index" not in unit:
        raise BadFile(f"{path}: the unit '£{unit}' is not one that fiscalflow can convert")
    return 1.0


def addresses(transfer: Transfer, name: str) -> list[Address]:
    query = {"format": "csv", "uri": f"/{transfer.download.sources[0].code}"}
    return [Address(f"{transfer.base_url}/generator", query)]


CONNECTOR = Connector(read, addresses)

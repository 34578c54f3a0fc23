"""BEA's national accounts: the flat files and their series register, or the API when BEA_API_KEY is set."""

import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.config.providers import NIPA_REGISTER
from fiscalflow.sources.agency_files import (
    ROW,
    BadFile,
    per_period,
    read_text_cells,
    require_columns,
    to_numbers,
    until_changed,
)
from fiscalflow.sources.connectors import Address, Connector
from fiscalflow.sources.live import bea_api
from fiscalflow.sources.live.bea_api import Row
from fiscalflow.sources.live.faults import NotFound
from fiscalflow.sources.live.transfer import Transfer

_OUR_POWERS = {"Current Dollars": 6, "Chained Dollars": 6, "Persons": 3}
_SCALES = {3: "thousands of ", 6: "millions of ", 9: "billions of "}


def read(archive: Path, source: Source) -> pd.DataFrame:
    """One series as `unit, period, value`: money in millions per period, people in thousands."""
    data_path, register_path = (archive / name for name in source.files)
    rows = _rows_of(data_path, ["Period", "Value"], source.code)
    if rows.empty:
        return pd.DataFrame(columns=ROW)
    periods = rows["Period"].str.strip().str.replace("M", "-")
    where = f"{data_path}, series {source.code}"
    values = to_numbers(rows["Value"].str.replace(",", "").set_axis(periods), ("", "(NA)", "....."), where)
    rows = pd.DataFrame(
        {"unit": "US", "period": periods.to_numpy(), "value": per_period(values, source).array}
    )
    if not register_path.exists():
        raise BadFile(f"{register_path} is missing, and it holds the units of {source.code}", "Add it")
    entry = _rows_of(register_path, ["MetricName", "DefaultScale"], source.code)
    if entry.empty:
        raise BadFile(f"{register_path} does not give the units of {source.code}", "Fetch the register again")
    metric = entry["MetricName"].iloc[0]
    power = -to_numbers(entry["DefaultScale"], (), str(register_path)).iloc[0]  # -6 means millions
    if not source.as_published:
        return rows.assign(value=rows["value"] * 10.0 ** (power - _OUR_POWERS.get(metric, 0)))
    title, calculation = _rows_of(register_path, ["SeriesLabel", "CalculationType"], source.code).iloc[0]
    units = _SCALES.get(power, "") + metric.lower()
    if calculation != "Level":
        units = f"{calculation.lower()}, of {units}"
    elif metric in ("Current Dollars", "Chained Dollars") and source.frequency != "Y":
        units += ", at annual rates if a flow"
    return rows.assign(title=title, units=units)


def _rows_of(path: Path, columns: list[str], code: str) -> pd.DataFrame:
    """One series' rows in a flat file or in the register."""
    table = _table(path)
    require_columns(table, columns, path)
    return table.loc[table.index == code, columns]


@until_changed
def _table(path: Path) -> pd.DataFrame:
    table = read_text_cells(path, "a BEA flat file", "latin-1")
    require_columns(table, ["%SeriesCode"], path)
    return table.set_index("%SeriesCode")


def addresses(transfer: Transfer, name: str) -> list[Address]:
    return [Address(f"{transfer.base_url}/national/Release/TXT/{Path(name).name}")]


def fetch(transfer: Transfer) -> None:
    data, register = transfer.download.files
    with transfer.trying(register):
        transfer.fetch(register)
    if (transfer.staging / register).exists():  # the API needs it too, to find each series' table
        bea_api.fetch(transfer, _from_api)
    else:
        transfer.fetch(data)


def _from_api(transfer: Transfer, codes: list[str]) -> bytes:
    """A flat file of the wanted series, each in the scale that the register gives."""
    frequency = transfer.download.sources[0].frequency.replace("Y", "A")
    tables: dict[str, list[Row]] = {}
    lines: list[Sequence[str]] = [("%SeriesCode", "Period", "Value")]
    for code in codes:
        entry = _rows_of(transfer.staging / NIPA_REGISTER, ["DefaultScale", "TableId:LineNo"], code)
        scale, places = entry.iloc[0] if len(entry) else ("0", "")
        rows: list[Row] = []
        errors: list[str] = []
        for table in sorted(re.findall(r"\b(T\w+):", places), key=lambda name: (name not in tables, name)):
            if table not in tables:
                try:
                    query = {"DatasetName": "NIPA", "TableName": table, "Frequency": frequency}
                    tables[table] = bea_api.rows(transfer.client, query, "SeriesCode")
                except NotFound as fault:  # not every table has every frequency
                    errors.append(fault.problem)
                    tables[table] = []
            if rows := [row for row in tables[table] if row["SeriesCode"] == code]:
                break
        if not rows:
            raise NotFound("; ".join([f"none has {code}", *errors[:1]]))
        # A series can be on several lines of one table.
        lines += sorted({(code, row["TimePeriod"], _rescaled(row, scale)) for row in rows})
    return bea_api.as_csv(lines)


def _rescaled(row: Row, default_scale: str) -> str:
    """UNIT_MULT 6 and DefaultScale -6 both mean millions."""
    try:
        return f"{Decimal(bea_api.cell(row)).scaleb(Decimal(row['UNIT_MULT']) + Decimal(default_scale)):f}"
    except InvalidOperation:
        return "(NA)" if bea_api.cell(row) == "(NA)" else f"{bea_api.cell(row)} times 10^{row['UNIT_MULT']}"


CONNECTOR = Connector(read, addresses, fetch)

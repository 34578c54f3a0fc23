"""The Census Bureau's state government finances, joined across their three eras.

To 2008 they are an Access database, for 2009 to 2011 fixed-width files of items that must be summed,
and from 2012 one pipe-delimited file. All are in thousands of dollars.
"""

import re
import tempfile
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.config.providers import CENSUS_CURRENT, CENSUS_HISTORY, CENSUS_YEARS
from fiscalflow.geography import STATES, STATES_AND_DC
from fiscalflow.sources.access import INSTALL_MDBTOOLS, has_mdbtools, read_tables
from fiscalflow.sources.agency_files import (
    ROW,
    BadFile,
    only_member,
    open_zip,
    require_columns,
    until_changed,
    values_in,
)
from fiscalflow.sources.connectors import Address, Connector
from fiscalflow.sources.live.faults import Stall
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.retrieval import refusals


class Item(NamedTuple):
    column: str
    """In the Access database."""
    summed: str
    """A pattern of the item codes that add up to it."""
    current: str
    """Its aggregate code, or else its item code, in the current file."""
    optional: bool = False
    """A tax that a state need not levy, so that "not applicable" means zero."""


ITEMS = {
    "revenue": Item("Total Revenue", r"[ABCDTU]\d\d|X0[1258]|Y0[124]|Y[15][12]", "SF0001"),
    # The Bureau's totals leave out function 27.
    "direct_expenditure": Item("Direct Expenditure", r"[EFGIJ](?!27)\d\d|X1[12]|Y0[56]|Y14|Y53", "SF0175"),
    "capital_outlay": Item("Total Capital Outlays", r"[FG](?!27)\d\d", "SF0178"),
    "taxes": Item("Total Taxes", r"T\d\d", "SF0036"),
    "sales_tax": Item("Tot Sales & Gr Rec Tax", r"T09|T1\d", "SF0038", optional=True),
    "income_tax": Item("Individual Income Tax (T40)", "T40", "T40", optional=True),
    "corporate_tax": Item("Corp Net Income Tax (T41)", "T41", "T41", optional=True),
    "debt": Item("Total Debt Outstanding", "44T|49U|64V", "SF0455"),
}
_FIRST_YEAR = 1951  # earlier years have little detail, and only every second one is there
_NOT_PUBLISHED = -11111
_UNIT_OF_NAME = {STATES_AND_DC[code].name: code for code in STATES}
# The Bureau numbers the states and DC alphabetically, not by FIPS.
_ALPHABETICAL = sorted(STATES_AND_DC, key=lambda code: STATES_AND_DC[code].name)
_UNIT_OF_ID = {f"{number:02}{'0' * 12}": code for number, code in enumerate(_ALPHABETICAL, 1)}


def read(archive: Path, source: Source) -> pd.DataFrame:
    """One item as `unit, period, value`, in millions, up to `ends`. An absent file's years are left out."""
    names = [name for name in source.files if (archive / name).exists()]
    eras = [read_era(archive, name, source) for name in names if source.code not in refusals(archive / name)]
    if not eras:
        return pd.DataFrame(columns=ROW)
    rows = pd.concat(eras)
    rows = rows[rows["unit"].isin(source.areas) & (rows["period"] <= (source.ends or "9999"))]
    rows = rows.sort_values(["unit", "period"], kind="stable")
    values, title = rows["value"] / (1 if source.as_published else 1000), ITEMS[source.code].column
    return rows.assign(value=values, title=title, units="thousands of dollars").reset_index(drop=True)


def read_era(archive: Path, name: str, source: Source) -> pd.DataFrame:
    """One file's years of an item, in thousands."""
    item = ITEMS[source.code]
    if name == CENSUS_HISTORY:
        return _historical(archive / name, item._replace(column=source.column or item.column))
    if name == CENSUS_CURRENT:
        return _current(archive / name, item)
    return _fixed_width(archive / name, CENSUS_YEARS[name], item)


def _plain(column: str) -> str:
    return re.sub(r"[^a-z0-9]", "", column.lower())


def _historical(path: Path, item: Item) -> pd.DataFrame:
    tables = _database(path)
    try:
        return _historical_rows(tables, path, item)
    except BadFile as error:
        if has_mdbtools():
            raise
        # The other reader can drop a table or garble its cells without complaint.
        raise BadFile(f"{error.problem}. The Python reader may have misread it", INSTALL_MDBTOOLS) from None


def _historical_rows(tables: list[pd.DataFrame], path: Path, item: Item) -> pd.DataFrame:
    for table in tables:
        if _plain(item.column) in table.columns:
            rows = table.assign(unit="US-" + table["name"].str[:2], period=table["year4"].str.strip())
            in_era = pd.to_numeric(rows["period"], errors="coerce").between(_FIRST_YEAR, 2008)
            rows = rows[rows["name"].str.match(r"[A-Z]{2} ") & rows["unit"].isin(STATES) & in_era]
            values = values_in(rows, rows[_plain(item.column)], ("",), f"{path}, {item.column}")
            if values.isna().all():
                raise BadFile(f"{path} has no state's values of '{item.column}'")
            return rows.assign(value=values.mask(values == _NOT_PUBLISHED))[ROW]
    if not tables:
        raise BadFile(f"{path} has no table with the columns Year4 and Name")
    nearest = get_close_matches(_plain(item.column), {name for table in tables for name in table}, 5, 0)
    raise BadFile(
        f"{path} has no column '{item.column}'. The nearest are {', '.join(nearest)}",
        "If one of them is right, give it as the source's 'column' in config/catalogue/",
    )


@until_changed
def _database(path: Path) -> list[pd.DataFrame]:
    with open_zip(path) as bundle, tempfile.TemporaryDirectory() as scratch:
        tables = read_tables(Path(bundle.extract(only_member(bundle, ".mdb"), scratch)), str(path))
    renamed = [table.rename(columns=_plain) for _, table in sorted(tables.items())]
    return [table for table in renamed if {"year4", "name"} <= set(table.columns)]


def _fixed_width(path: Path, year: int, item: Item) -> pd.DataFrame:
    items = _item_records(path, year)
    chosen = items[items["item"].str.fullmatch(item.summed)]
    # An item that a state does not have is left out of the file.
    totals = chosen.groupby("unit")["value"].sum().reindex(items["unit"].unique())
    return totals.fillna(0 if item.optional else float("nan")).reset_index().assign(period=str(year))


@until_changed
def _item_records(path: Path, year: int) -> pd.DataFrame:
    record = re.compile(rf"(\d{{14}})(\w{{3}})([ \d-]{{12}}){year % 100:02}\d\d.{{0,3}}")
    records = []
    for number, line in enumerate(path.read_text(encoding="latin-1").splitlines(), 1):
        if found := record.fullmatch(line):
            records.append((_UNIT_OF_ID.get(found[1]), str(year), found[2], found[3]))
        elif line.strip(" \x1a"):
            raise BadFile(f"{path}, line {number}: '{line[:40]}' is not a record of {year}")
    rows = pd.DataFrame(records, columns=["unit", "period", "item", "amount"], dtype=str).dropna()
    if rows.empty or rows.duplicated(["unit", "item"]).any():
        raise BadFile(f"{path} must have each state's items once")
    return rows.assign(value=values_in(rows, rows["amount"], (), str(path)))


def _current(path: Path, item: Item) -> pd.DataFrame:
    table = _current_table(path)
    rows = table[table["AGG_DESC" if item.current.startswith("SF") else "ITEM_CODE"] == item.current]
    # A single tax then ends with the earlier files, and is reported as frozen. The totals do not need it.
    if rows.empty and not item.optional:
        raise BadFile(f"{path} has no rows of {item.current} ({item.column})")
    rows = rows.drop_duplicates(["unit", "period", "AMOUNT", "AMOUNT_F"])
    values = values_in(rows, rows["AMOUNT"], ("", "X", "N", "D", "S"), f"{path}, {item.current}")
    # A flagged cell's amount is written as 0.
    values = values.mask((rows["AMOUNT_F"] != "") & (values == 0))
    if item.optional:
        values = values.mask((rows["AMOUNT_F"] == "X") | (rows["AMOUNT"] == "X"), 0.0)
    return rows.assign(value=values)[ROW]


@until_changed
def _current_table(path: Path) -> pd.DataFrame:
    with open_zip(path) as bundle, bundle.open(only_member(bundle, ".dat")) as stream:
        table = pd.read_csv(stream, sep="|", dtype=str, keep_default_na=False, encoding="utf-8-sig")
    table = table.rename(columns=lambda column: column.lstrip("#"))
    columns = ["GEO_LABEL", "YEAR", "GOVTYPE", "AGG_DESC", "ITEM_CODE", "AMOUNT", "AMOUNT_F"]
    require_columns(table, columns, path)
    # By name: the ST column has been seen with both FIPS and alphabetical numbers.
    table = table[columns].assign(unit=table["GEO_LABEL"].map(_UNIT_OF_NAME), period=table["YEAR"])
    return table[(table["GOVTYPE"] == "002") & table["unit"].notna() & (table["YEAR"] >= "2012")]


def addresses(transfer: Transfer, name: str) -> list[Address]:
    surveys, file = "programs-surveys", Path(name).name
    if name == CENSUS_HISTORY:
        paths = [f"{surveys}/gov-finances/datasets/historical/{file}"]
    elif name == CENSUS_CURRENT:  # the second is the summary table, which may lack items
        paths = [f"{surveys}/state/data/api_dataset/{file}", f"{surveys}/state/data/GS00STATEFIN01.zip"]
    else:
        moved = (f"{surveys}/state/{kind}/{CENSUS_YEARS[name]}/{file}" for kind in ("datasets", "tables"))
        paths = [f"govs/state/{file}", *moved]
    return [Address(f"{transfer.base_url}/{path}") for path in paths]


def fetch(transfer: Transfer) -> None:
    for name in transfer.due:
        stalls = [fault for fault in transfer.faults.values() if isinstance(fault, Stall)]
        with transfer.trying(name):
            if len(stalls) > 1 and not transfer.records:
                raise stalls[-1]
            transfer.fetch_first(name)


CONNECTOR = Connector(read, addresses, fetch, read_era)

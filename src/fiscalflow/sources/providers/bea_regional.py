"""BEA's state accounts: the zips of `TABLE__ALL_AREAS_first_last.csv` members, or the API."""

import io
import re
import zipfile
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.geography import STATES_AND_DC
from fiscalflow.sources.agency_files import ROW, BadFile, open_zip, until_changed, values_in
from fiscalflow.sources.connectors import Address, Connector
from fiscalflow.sources.live import bea_api
from fiscalflow.sources.live.bea_api import Row
from fiscalflow.sources.live.client import Client
from fiscalflow.sources.live.faults import Fault, NotFound
from fiscalflow.sources.live.keys import BEA_KEY, key_remedy
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.words import listed

_UNIT_OF_FIPS = {f"{state.fips}000": code for code, state in STATES_AND_DC.items()} | {"00000": "US"}
_MISSING = ("", "(NA)", "(D)", "(L)", "(NM)", "(T)")
_TO_MILLIONS = {"thousands": 1e-3, "millions": 1.0, "billions": 1e3}
_SCALES = {"3": "Thousands of", "6": "Millions of", "9": "Billions of"}


def read(archive: Path, source: Source) -> pd.DataFrame:
    """One `TABLE/LINE` as `unit, period, value`: money in millions, people and jobs in thousands."""
    path = archive / source.files[0]
    table_name, line = source.code.split("/")
    table = _member(path, table_name)
    if table is None:
        return pd.DataFrame(columns=ROW)
    where = f"{path}, table {table_name}, line {line}"
    years = [column for column in table.columns if re.fullmatch(r"\d{4}", column)]
    if not years or not {"GeoFIPS", "LineCode", "Unit"} <= set(table.columns):
        raise BadFile(f"{where}: expected the columns GeoFIPS, LineCode, Unit and years")
    rows = table[table["LineCode"].str.strip() == line]
    units = rows["GeoFIPS"].str.strip(' "').str.zfill(5).map(_UNIT_OF_FIPS)
    rows, units = rows[units.isin(source.areas)], units[units.isin(source.areas)]
    stated = rows["Unit"].str.strip().str.lower()
    factors = [1 if source.as_published else _unit_factor(unit, where) for unit in stated]
    each_year = np.tile(np.arange(len(rows)), len(years))
    cells = pd.DataFrame({"unit": units.array[each_year], "period": np.repeat(years, len(rows))}, dtype=str)
    text = pd.Series(rows[years].to_numpy().ravel("F"), dtype=str)
    values = values_in(cells, text, _MISSING, where).to_numpy() * np.array(factors)[each_year]
    cells = cells.assign(value=values, units=stated.array[each_year])
    return (
        cells.assign(title=rows["Description"].iloc[0].strip())
        if "Description" in rows and len(rows)
        else cells
    )


@until_changed
def _member(path: Path, table_name: str) -> pd.DataFrame | None:
    # BEA dropped the N from its NAICS tables' names.
    pattern = re.compile(rf"(.*/)?{table_name.removesuffix('N')}N?__ALL_AREAS_\d{{4}}_\d{{4}}\.csv")
    with open_zip(path) as bundle:
        members = [name for name in bundle.namelist() if pattern.fullmatch(name)]
        if len(members) > 1:
            raise BadFile(f"{path} holds table {table_name} twice ({listed(members)})", "Keep one")
        if not members:
            return None
        with bundle.open(members[0]) as stream:
            table = pd.read_csv(  # as objects, rows are taken from a hundred columns at once
                stream, dtype=object, keep_default_na=False, encoding="latin-1", skipinitialspace=True
            )
    return table.rename(columns={"IndustryId": "LineCode"})


def _unit_factor(unit: str, where: str) -> float:
    if money := re.fullmatch(r"(thousands|millions|billions) of (current |chained \d{4} )?dollars", unit):
        return _TO_MILLIONS[money[1]]
    if unit in ("number of persons", "number of jobs"):
        return 1e-3
    if unit in ("dollars", "quantity index"):
        return 1.0
    raise BadFile(f"{where}: the unit '{unit}' is not one that fiscalflow can convert")


def addresses(transfer: Transfer, name: str) -> list[Address]:
    return [Address(f"{transfer.base_url}/regional/zip/{Path(name).name}")]


def _from_api(transfer: Transfer, codes: list[str]) -> bytes:
    tables: dict[str, dict[tuple[str, str, str], Row]] = defaultdict(lambda: defaultdict(dict))
    for code in codes:
        table, line = code.split("/")
        for row in _regional_line(transfer.client, table, line):
            tables[table][row["GeoFips"], line, _regional_unit(row)][row["TimePeriod"]] = bea_api.cell(row)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as bundle:
        for table, rows in tables.items():
            years = sorted({year for cells in rows.values() for year in cells})
            lines = [(*key, *(rows[key].get(year, "(NA)") for year in years)) for key in sorted(rows)]
            # A ZipInfo has a fixed date, so the same values give the same bytes.
            member = zipfile.ZipInfo(f"{table}__ALL_AREAS_{years[0]}_{years[-1]}.csv")
            bundle.writestr(member, bea_api.as_csv([("GeoFIPS", "LineCode", "Unit", *years), *lines]))
    return content.getvalue()


def _regional_line(client: Client, table: str, line: str) -> list[Row]:
    query = {"DatasetName": "Regional", "TableName": table, "LineCode": line, "GeoFips": "STATE"}
    try:
        return bea_api.rows(client, query, "GeoFips", "CL_UNIT")
    except NotFound:
        if not table.endswith("N"):
            raise
        return bea_api.rows(client, query | {"TableName": table.removesuffix("N")}, "GeoFips", "CL_UNIT")


def _regional_unit(row: Row) -> str:
    """The scale is in UNIT_MULT, and usually in the unit's words as well."""
    unit, scale = row["CL_UNIT"], _SCALES.get(row["UNIT_MULT"], "")
    if re.match(r"\w+s of ", unit) and scale and not unit.lower().startswith(scale.lower()):
        raise Fault(f"the unit '{unit}' contradicts UNIT_MULT {row['UNIT_MULT']}", key_remedy(BEA_KEY))
    return unit if unit.lower().startswith(scale.lower()) else f"{scale} {unit.lower()}"


CONNECTOR = Connector(read, addresses, partial(bea_api.fetch, build=_from_api))

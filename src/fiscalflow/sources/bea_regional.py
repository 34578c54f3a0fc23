"""BEA's state accounts: the zips of `TABLE__ALL_AREAS_first_last.csv` members."""

import re
from functools import lru_cache
from pathlib import Path

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.errors import DataError
from fiscalflow.geography import STATES_AND_DC
from fiscalflow.sources.agency_files import REMEDY, open_zip, version_of
from fiscalflow.sources.cells import to_numbers
from fiscalflow.sources.raw_files import files_of

_UNIT_OF_FIPS = {f"{state.fips}000": code for code, state in STATES_AND_DC.items()} | {"00000": "US"}
_MISSING = ("", "(NA)", "(D)", "(L)", "(NM)", "(T)")
_TO_MILLIONS = {"thousands": 1e-3, "millions": 1.0, "billions": 1e3}


def read(archive: Path, source: Source) -> pd.DataFrame:
    """One `TABLE/LINE` as `unit, period, value`: money in millions, people and jobs in thousands."""
    path = archive / files_of(source)[0]
    table_name, line = source.code.split("/")
    table = _member(path, table_name, version_of(path))
    if table is None:
        return pd.DataFrame(columns=["unit", "period", "value"])
    where = f"{path}, table {table_name}, line {line}"
    table = table.rename(columns={"IndustryId": "LineCode"})
    years = [column for column in table.columns if re.fullmatch(r"\d{4}", column)]
    if not years or not {"GeoFIPS", "LineCode", "Unit"} <= set(table.columns):
        raise DataError(f"{where}: expected the columns GeoFIPS, LineCode, Unit and years. {REMEDY}")
    table["unit"] = table["GeoFIPS"].str.strip(' "').str.zfill(5).map(_UNIT_OF_FIPS)
    rows = table[(table["LineCode"].str.strip() == line) & table["unit"].isin(source.areas)]
    cells = rows.melt(["unit", "Unit"], years, var_name="period", value_name="value")
    values = to_numbers(cells["value"].set_axis(cells["unit"] + " " + cells["period"]), _MISSING, where)
    factors = {unit: _unit_factor(unit, where) for unit in rows["Unit"].unique()}
    cells["value"] = values.to_numpy() * cells["Unit"].map(factors).to_numpy(dtype=float)
    return cells[["unit", "period", "value"]]


@lru_cache(maxsize=8)
def _member(path: Path, table_name: str, _version: object) -> pd.DataFrame | None:
    # BEA dropped the N from its NAICS tables' names.
    pattern = re.compile(rf"(.*/)?{table_name.removesuffix('N')}N?__ALL_AREAS_\d{{4}}_\d{{4}}\.csv")
    with open_zip(path) as bundle:
        members = [name for name in bundle.namelist() if pattern.fullmatch(name)]
        if len(members) > 1:
            raise DataError(f"{path} holds table {table_name} twice ({', '.join(members)}). Keep one.")
        if not members:
            return None
        with bundle.open(members[0]) as stream:
            return pd.read_csv(
                stream, dtype=str, keep_default_na=False, encoding="latin-1", skipinitialspace=True
            )


def _unit_factor(unit: str, where: str) -> float:
    unit = unit.strip().lower()
    if money := re.fullmatch(r"(thousands|millions|billions) of (current |chained \d{4} )?dollars", unit):
        return _TO_MILLIONS[money[1]]
    if unit in ("number of persons", "number of jobs"):
        return 1e-3
    if unit in ("dollars", "quantity index"):
        return 1.0
    raise DataError(f"{where}: the unit '{unit}' is not one that fiscalflow can convert. {REMEDY}")

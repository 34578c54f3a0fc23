"""BEA's national accounts: the flat files and their series register."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.errors import DataError
from fiscalflow.sources.agency_files import REMEDY, version_of
from fiscalflow.sources.cells import per_period, to_numbers
from fiscalflow.sources.raw_files import files_of


def read(archive: Path, source: Source) -> pd.DataFrame:
    """One series as `unit, period, value`: money in millions per period, people in thousands."""
    data_path, register_path = (archive / name for name in files_of(source))
    rows = rows_of(data_path, ("Period", "Value"), source.code)
    if rows.empty:
        return pd.DataFrame(columns=["unit", "period", "value"])
    periods = rows["Period"].str.strip().str.replace("M", "-")
    where = f"{data_path}, series {source.code}"
    values = to_numbers(rows["Value"].str.replace(",", "").set_axis(periods), ("", "(NA)", "....."), where)
    values = per_period(values * _unit_factor(register_path, source.code), source)
    return pd.DataFrame({"unit": "US", "period": periods.to_numpy(), "value": values.to_numpy()})


def _unit_factor(register_path: Path, code: str) -> float:
    if not register_path.exists():
        raise DataError(f"{register_path} is missing, and it holds the units of {code}. Add it.")
    entry = rows_of(register_path, ("MetricName", "DefaultScale"), code)
    if entry.empty:
        raise DataError(f"{register_path} does not give the units of {code}. Fetch the register again.")
    metric = entry["MetricName"].iloc[0]
    # DefaultScale -6 means millions.
    power = -to_numbers(entry["DefaultScale"], (), str(register_path)).iloc[0]
    if metric in ("Current Dollars", "Chained Dollars"):
        return 10.0 ** (power - 6)
    return 10.0 ** (power - 3 if metric == "Persons" else power)


def rows_of(path: Path, columns: tuple[str, ...], code: str) -> pd.DataFrame:
    """One series' rows in a flat file or in the register."""
    table = _table(path, columns, version_of(path))
    return table[table.index == code]


@lru_cache(maxsize=4)
def _table(path: Path, columns: tuple[str, ...], _version: object) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="latin-1")
    except ValueError as error:
        raise DataError(f"{path} is not a BEA flat file ({str(error).strip()}). {REMEDY}") from None
    for column in ("%SeriesCode", *columns):
        if column not in table.columns:
            raise DataError(f"{path} has no column '{column}', so it is not BEA's flat file. {REMEDY}")
    return table.set_index("%SeriesCode")[list(columns)]

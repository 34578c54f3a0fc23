"""SDMX-CSV, which most providers outside the United States serve."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.config.period_labels import PERIOD_FORMS
from fiscalflow.periods import frequency_of
from fiscalflow.sources.agency_files import (
    ROW,
    BadFile,
    per_period,
    read_text_cells,
    require_columns,
    values_in,
)
from fiscalflow.sources.connectors import Address, Connector
from fiscalflow.sources.live.transfer import Transfer

_AREA_COLUMNS = ("GEO", "REF_AREA", "BORROWERS_CTY")
_MISSING = ("", ":", "NaN")
_UNITS = {
    "PC_GDP": "percent of GDP",
    "MIO_EUR": "millions of euros",
    "MIO_NAC": "millions of national currency",
    "CP_MEUR": "millions of euros, at current prices",
    "CP_MNAC": "millions of national currency, at current prices",
    "THS_PER": "thousands of persons",
    "PC": "percent",
    "PCPA": "percent a year",
    "PA": "percent a year",
    "IX": "index",
    "XDC": "national currency",
}
"""The commonest codes in words. Any other stays as the reply has it."""
# Marks under which a number, usually 0, only holds the place of a withheld or missing value.
_WITHHELD = {"OBS_FLAG": r".*[cz].*", "OBS_STATUS": "[HLMOQ]", "CONF_STATUS": "[CDS]", "OBS_CONF": "[CDS]"}


def service(path: str, form: str, code_of: Callable[[str], str], conditional: bool = True) -> Connector:
    """A provider that serves a key at `path`, as CSV if asked for the format `form`."""

    def addresses(transfer: Transfer, _: str) -> list[Address]:
        return [Address(f"{transfer.base_url}/{path}/{transfer.download.key(code_of)}", {"format": form})]

    return Connector(partial(read, code_of=code_of), addresses, conditional=conditional)


def read(archive: Path, source: Source, code_of: Callable[[str], str], scaled: bool = True) -> pd.DataFrame:
    """One key as `unit, period, value`. Of alternatives such as SCA+SA, a country takes the first it has.

    Args:
        code_of: The provider's code for one of our ISO codes.
        scaled: Whether values are to be multiplied out by UNIT_MULT.
    """
    path = archive / source.files[0]
    table = _table(path)
    areas = _areas(table, source, code_of, path)
    table = table.assign(unit=areas, period=table["TIME_PERIOD"].str.replace("-Q", "Q"))[areas.notna()]
    frequency = (
        frequency_of(table["period"].iloc[0]) if source.as_published and len(table) else source.frequency
    )
    odd = table["period"][~table["period"].str.fullmatch(PERIOD_FORMS[frequency])]
    if not odd.empty:
        remedy = "Name one frequency in the key, of M, Q and A" if source.as_published else ""
        raise BadFile(f"{path}: the period '{odd.iloc[0]}' is not of frequency {frequency}", remedy)
    table["value"] = _values(table, source, path, scaled)
    table = _matching_key(table, source, path)
    twice = table[table.duplicated(["unit", "period"])]
    if not twice.empty:
        raise BadFile(
            f"{path} has two values for {twice['unit'].iloc[0]} in {twice['period'].iloc[0]}, so "
            f"{source.code} does not pick one series",
            "Complete the key" if source.as_published else "Complete the key in the catalogue",
        )
    table = table.sort_values(["unit", "period"], ignore_index=True)
    if not source.as_published:
        return table[ROW]
    units = next(
        (table[name] for name in ("UNIT", "UNIT_MEASURE") if name in table), pd.Series("", table.index)
    )
    return table[ROW].assign(title=table.get("TITLE", ""), units=units.replace(_UNITS))


def _areas(table: pd.DataFrame, source: Source, code_of: Callable[[str], str], path: Path) -> pd.Series:
    """Each row's state or country, if it is one of the source's."""
    column = next((name for name in _AREA_COLUMNS if name in table.columns), "")
    if not column and "{area}" not in source.code:  # an exchange rate, say
        if len(source.areas) > 1:
            raise BadFile(f"{path} names no country", f"Say whose series it is, as in {source.code}@EA")
        return pd.Series(source.areas[0], table.index)
    require_columns(table, [column or "REF_AREA"], path)
    codes = table[column].str.replace(r"^(EA|I)\d+$", code_of("EA"), regex=True)
    return codes.map({code_of(area): area for area in source.areas})


def _table(path: Path) -> pd.DataFrame:
    table = read_text_cells(path, "an SDMX-CSV file")
    # With labels, headers and cells read "CODE: label".
    table.columns = pd.Index([re.split(": ?", column)[0].upper() for column in table.columns])
    table = table.loc[:, ~table.columns.duplicated()]
    require_columns(table, ("TIME_PERIOD", "OBS_VALUE"), path)
    return pd.DataFrame({name: table[name].str.replace(r"(?<=\w):.*", "", regex=True) for name in table})


def _values(table: pd.DataFrame, source: Source, path: Path, scaled: bool) -> pd.Series:
    values = values_in(table, table["OBS_VALUE"], _MISSING, str(path))
    for column, marks in _WITHHELD.items():
        if column in table.columns:
            values = values.mask(table[column].str.fullmatch(marks) & (values == 0))
    if scaled and (source.scale != 1 or "UNIT_MULT" in table.columns):
        require_columns(table, ["UNIT_MULT"], path)
        blank = ("",) if source.scale == 1 else ()
        powers = values_in(table, table["UNIT_MULT"], blank, f"{path}, UNIT_MULT").fillna(0)
        values = values * 10.0 ** powers.to_numpy()
    return per_period(values, source)


def _matching_key(table: pd.DataFrame, source: Source, path: Path) -> pd.DataFrame:
    """Check that every row is of the series asked for, and choose among alternatives."""
    dimensions = table.drop(columns=["unit", "period", "value", "TIME_PERIOD", "OBS_VALUE"])
    rank = pd.Series(0, index=table.index)
    for term in source.code.rpartition("/")[2].split("."):
        if term in ("", "{area}") or table.empty:
            continue
        options = term.split("+")
        column = next((name for name in dimensions if dimensions[name].isin(options).all()), None)
        if column is None:
            raise BadFile(f"{path} holds rows that are not '{term}', as {source.code} asks")
        rank = rank * len(options) + dimensions[column].map(options.index)
    best = rank.where(table["value"].notna()).groupby(table["unit"]).transform("min")
    return table[rank == best]

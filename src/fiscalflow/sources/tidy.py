"""Any data file, clean or not, as tidy rows: `unit, period, variable, value`."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import Column, UserFile
from fiscalflow.errors import DataError
from fiscalflow.geography import COUNTRY_NAMES
from fiscalflow.sources.user_files.areas import readings
from fiscalflow.sources.user_files.formats import open_grid
from fiscalflow.sources.user_files.grid import key
from fiscalflow.sources.user_files.layouts import Cells, cells_of
from fiscalflow.sources.user_files.numbers import read_numbers
from fiscalflow.sources.user_files.periods import PeriodReader
from fiscalflow.sources.user_files.table import Table
from fiscalflow.sources.user_files.units import read_units, setting_unit

COLUMNS = ["unit", "period", "variable", "value"]

Wanted = Mapping[str, Collection[str] | None]
"""Variable -> its states or countries, or None for all that the file has."""


class UnusedFileError(DataError):
    """A file has no variable that any study reads, so its names are probably not ours."""


def read(file: UserFile, wanted: Wanted, known: Collection[str] = ()) -> pd.DataFrame:
    """The wanted series, indexed by the file's row numbers. A bad value in another series does no harm.

    Args:
        known: If given, the variables that any study reads. A file with none of them is refused.
    """
    columns = {name: file.variables.get(name) or Column(name=name) for name in wanted}
    if file.variables:
        columns = {name: column for name, column in columns.items() if name in file.variables}
    if not columns and (not known or set(file.variables) & set(known)):
        return no_rows()
    table = Table(open_grid(file), file)
    keys = {key(column.name) for column in columns.values()}
    cells = cells_of(table, keys, keys | set(map(key, known)))
    for column in columns.values() if file.variables else ():
        table.require(column.name, cells.labels, "variables", "variable")
    if known and not set(map(key, file.variables or cells.labels)) & set(map(key, known)):
        raise UnusedFileError(
            f"{table.grid.where} has no variable that is read: it gives "
            f"{', '.join(list(filter(None, file.variables or cells.labels))[:20]) or 'none'}. Say which is "
            "which under the file's 'variables', such as {gdp: Output}, or set its 'variable'."
        )
    if cells.rows.empty:
        return no_rows()
    rows = _wanted_rows(table, cells, columns, wanted)
    if rows.empty:
        return no_rows()

    def all_values() -> pd.Series:
        return pd.concat([table.body[column] for column in cells.value_columns])

    values = read_numbers(rows["value"], rows["variable"], table.grid, file, all_values)
    for name, column in columns.items():
        if column.scale != 1:
            values[(rows["variable"] == name).to_numpy()] *= column.scale
    labels = rows["period"] if table.period is not None else rows["period"].set_axis([table.row] * len(rows))
    series = rows.groupby(["variable", "unit"], sort=False).ngroup().to_numpy()
    periods = PeriodReader(labels, file, table.grid.where, table.grid.epoch).read(series, ~np.isnan(values))
    rows = rows.assign(period=periods.array, value=values)[COLUMNS]
    # A variable with no value at all stays, so that it is reported rather than replaced by the provider's.
    present = rows["value"].notna()
    rows = rows[present | ~rows["variable"].isin(rows["variable"][present].unique())]
    return rows if file.duplicates == "error" else rows.drop_duplicates(COLUMNS[:3], keep=file.duplicates)


def variables_in(file: UserFile) -> list[str]:
    """The file's own names for its variables. Columns of remarks are not among them."""
    table = Table(open_grid(file), file)
    others = {table.names[column] for column in table.free_columns if table.holds_text(column)}
    labels = [label for label in cells_of(table, (), ()).labels if label not in others]
    return list({key(label): label for label in reversed(labels) if label}.values())[::-1]


def no_rows() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS, dtype=str).astype({"value": float})


def _wanted_rows(table: Table, cells: Cells, columns: Mapping[str, Column], wanted: Wanted) -> pd.DataFrame:
    file, where, rows = table.file, table.grid.where, cells.rows
    positions = rows.groupby("variable").indices
    found = {name: positions[key(c.name)] for name, c in columns.items() if key(c.name) in positions}
    units = {unit for name in found for unit in wanted[name] or ()}
    if "unit" in rows:
        rows = rows.assign(unit=read_units(rows["unit"], file, where, units, cells.units, table.areas).array)
    else:
        rows = rows.assign(unit=_file_unit(file, where, units))
    codes, labels = pd.factorize(rows["unit"])
    for name, at in found.items():
        if (areas := wanted[name]) is not None:
            found[name] = at[np.array([label in areas for label in labels.tolist()])[codes[at]]]
    names = pd.array(list(found), dtype="str").take(
        np.repeat(range(len(found)), list(map(len, found.values())))
    )
    return rows.iloc[np.concatenate(list(found.values()))].assign(variable=names)


def _file_unit(file: UserFile, where: str, wanted: set[str]) -> str:
    """The one state or country of a file that has no column for it."""
    # Not any three letters: a file called TAX or IND is more likely named after a variable.
    stem = file.path.stem
    label = (
        file.unit
        or file.default_unit
        or (stem if len(stem) != 3 and not stem.isdigit() and any(readings(stem)) else "")
    )
    if not label:
        raise DataError(
            f"{where} does not say which state or country it is about. Set the file's 'unit' or "
            "'unit_column', add a column called unit, or name the file after it, such as DE.csv."
        )
    state, country = readings(label)
    if state and country and file.areas:
        return state if file.areas == "states" else country
    if state in wanted and country and country not in (*wanted, *COUNTRY_NAMES):
        raise DataError(
            f"{where}: '{label}' could be the state {state} or the country {country}. Set 'areas'."
        )
    return setting_unit(label, where)

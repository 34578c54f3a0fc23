"""Any data file, clean or not, as tidy rows: `unit, period, variable, value`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import Column, UserFile
from fiscalflow.errors import DataError
from fiscalflow.geography import COUNTRY_NAMES
from fiscalflow.periods import frequency_of
from fiscalflow.sources.commission_workbook import is_workbook, read_workbook
from fiscalflow.sources.user_files.areas import readings
from fiscalflow.sources.user_files.cells import Cells, cells_of
from fiscalflow.sources.user_files.formats import open_grid
from fiscalflow.sources.user_files.grid import categories, key
from fiscalflow.sources.user_files.numbers import read_numbers
from fiscalflow.sources.user_files.periods import PeriodReader
from fiscalflow.sources.user_files.repeats import refuse_changing_measure, refuse_false_repeats
from fiscalflow.sources.user_files.sense_check import refuse_absurd
from fiscalflow.sources.user_files.table import Table
from fiscalflow.sources.user_files.units import read_units, setting_unit
from fiscalflow.words import listed

COLUMNS = ["unit", "period", "variable", "value"]

Wanted = Mapping[str, Collection[str] | None]
"""Variable -> its states or countries, or None for all that the file has."""


class UnusedFileError(DataError):
    """A file has no variable that any study reads, so its names are probably not ours."""


@dataclass(frozen=True)
class Reading:
    """A file that was read whole, and how."""

    rows: pd.DataFrame
    variables: list[str]
    table: Table
    cells: Cells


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
    if is_workbook(file.location):
        rows = read_workbook(file.location)
        return rows[
            [
                name in wanted and unit in (wanted[name] or [unit])
                for name, unit in rows[["variable", "unit"]].to_numpy()
            ]
        ]
    table = Table(open_grid(file), file)
    keys = {key(column.name) for column in columns.values()}
    cells = cells_of(table, keys, keys | set(map(key, known)))
    if file.variables:
        _require(table, cells, columns)
    if known and not set(map(key, file.variables or cells.labels)) & set(map(key, known)):
        raise UnusedFileError(
            f"{table.grid.where} has no variable that is read: it gives "
            f"{listed(filter(None, file.variables or cells.labels), 20) or 'none'}. Say which is "
            "which under the file's 'variables', such as {gdp: Output}, or set its 'variable'."
        )
    return _tidy_rows(table, cells, columns, wanted, whole=False)


def read_whole(file: UserFile, names: Sequence[str] = (), known: Collection[str] = ()) -> Reading:
    """Every unit's series of the named variables, or else of the file's `variables`, or else of all.

    A file that is named after a `known` variable, such as gdp.csv, may have its units across.
    """
    if not file.location.is_file():
        raise DataError(f"{file.path} does not exist. Correct the path.")
    if names and not file.variables:
        file = file.model_copy(update={"variables": {name: Column(name=name) for name in names if name}})
    columns = {name: file.variables[name] for name in names or file.variables if name in file.variables}
    table = Table(open_grid(file), file)
    keys = {key(column.name) for column in columns.values()}
    cells = cells_of(table, keys if file.variables else None, keys | set(map(key, known)))
    if file.variables:
        _require(table, cells, columns)
    else:
        columns = {label: Column(name=label) for label in _distinct(cells.labels)}
    rows = _tidy_rows(table, cells, columns, dict.fromkeys(columns), whole=True)
    if rows.empty:
        raise DataError(f"{file.path} has no values under its header. Check the file.")
    if not file.variables:
        refuse_absurd(table, rows, list(columns))
    repeated = rows[rows.duplicated(COLUMNS[:3], keep=False)].sort_values(COLUMNS[:3], kind="stable")
    if not repeated.empty:
        raise DataError(
            f"{file.path}, rows {repeated.index[0]} and {repeated.index[1]}: two values of "
            f"'{repeated['variable'].iloc[0]}' for {repeated['period'].iloc[0]}. Keep one, select rows with "
            "'where', or set 'duplicates' to first or last."
        )
    return Reading(rows, list(names or columns), table, cells)


def variables_in(file: UserFile) -> list[str]:
    """The file's own names for its variables. Columns of remarks are not among them."""
    if is_workbook(file.location):
        return list(read_workbook(file.location)["variable"].unique())
    return _distinct(cells_of(Table(open_grid(file), file), None).labels)


def _distinct(labels: list[str]) -> list[str]:
    firsts = {key(label): label for label in reversed(labels) if label}
    return [label for label in dict.fromkeys(labels) if firsts.get(key(label)) == label]


def no_rows() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS, dtype=str).astype({"value": float})


def _require(table: Table, cells: Cells, columns: Mapping[str, Column]) -> None:
    present = set(map(key, cells.labels))
    for column in columns.values():
        if key(column.name) not in present:
            table.require(column.name, cells.labels, "variables", "variable")


def _tidy_rows(
    table: Table, cells: Cells, columns: Mapping[str, Column], wanted: Wanted, whole: bool
) -> pd.DataFrame:
    file, layout = table.file, table.layout
    rows = cells.rows if cells.rows.empty else _wanted_rows(table, cells, columns, wanted)
    if rows.empty:
        return no_rows()
    variables = rows["variable"]
    values = read_numbers(rows["value"], variables, file, table.body, cells.value_columns, layout.decimal)
    values *= np.array([columns[name].scale for name in variables.cat.categories])[variables.cat.codes]
    labels = rows["period"] if table.period is not None else rows["period"].set_axis([table.row] * len(rows))
    series = rows.groupby(["variable", "unit"], sort=False).ngroup().to_numpy()
    dated = file.model_copy(update={"date_order": file.date_order or layout.date_order})
    heading = "" if table.period is None else table.names[table.period]
    reader = PeriodReader(labels, dated, table.grid.where, table.grid.epoch, heading)
    periods = reader.read(series, ~np.isnan(values))
    rows = rows.assign(written=rows["period"], period=periods.array, value=values)
    _refuse_mixed_frequencies(table, rows, series)
    picked = (rows["period"] != "").to_numpy()
    if not whole and not picked.all() and not (kept := np.isin(series, series[picked])).all():
        lost = rows[~kept].iloc[0]  # it would be replaced by the provider's, unseen
        raise DataError(
            f"{table.grid.where}, row {lost.name}: '{lost['variable']}' for {lost['unit']} has no periods of "
            "the file's 'frequency'. Name the file once for each frequency, each time with its 'variables'."
        )
    rows = rows[picked]
    refuse_false_repeats(table, cells, rows, whole)
    refuse_changing_measure(table, cells, rows)
    # A variable with no value at all stays, so that it is reported rather than replaced by the provider's.
    present = rows["value"].notna()
    rows = rows.loc[present | ~rows["variable"].isin(rows["variable"][present].unique()), COLUMNS]
    if file.duplicates != "error":
        rows = rows.drop_duplicates(COLUMNS[:3], keep=file.duplicates)
    return rows.assign(**{name: _as_text(rows[name]) for name in COLUMNS[:3]})


def _as_text(labels: pd.Series) -> pd.api.extensions.ExtensionArray:
    return pd.array(labels.cat.categories, dtype="str").take(labels.cat.codes.to_numpy())


def _refuse_mixed_frequencies(table: Table, rows: pd.DataFrame, series: np.ndarray) -> None:
    frequencies = [frequency_of(label) for label in rows["period"].cat.categories]
    if table.file.frequency or len(set(frequencies)) < 2:
        return
    found = pd.DataFrame({"series": series, "frequency": np.array(frequencies)[rows["period"].cat.codes]})
    found = found[rows["value"].notna().to_numpy()].drop_duplicates()
    mixed = found[found.duplicated("series", keep=False)]
    if not mixed.empty:
        mixed = mixed[mixed["series"] == mixed["series"].iloc[0]]
        examples = rows.iloc[mixed.index]
        places = " and ".join(f"row {row} ({period})" for row, period in examples["period"].items())
        raise DataError(
            f"{table.grid.where} mixes frequencies in '{examples['variable'].iloc[0]}', as in {places}. "
            f"Set the file's 'frequency' to {' or '.join(mixed['frequency'])} to pick one."
        )


def _wanted_rows(table: Table, cells: Cells, columns: Mapping[str, Column], wanted: Wanted) -> pd.DataFrame:
    file, where, rows = table.file, table.grid.where, cells.rows
    positions = rows.groupby("variable").indices
    found = {name: positions[key(c.name)] for name, c in columns.items() if key(c.name) in positions}
    if not found:
        return no_rows()
    units = {unit for name in found for unit in wanted[name] or ()}
    if "unit" in rows:
        heading = "" if table.unit is None else table.names[table.unit]
        rows = rows.assign(unit=read_units(rows["unit"], file, where, units, cells.units, heading).array)
    else:
        rows = rows.assign(unit=categories([_file_unit(file, where, units)], np.zeros(len(rows), np.int8)))
    codes, labels = pd.factorize(rows["unit"])
    for name, at in found.items():
        if (areas := wanted[name]) is not None:
            found[name] = at[np.array([label in areas for label in labels.tolist()])[codes[at]]]
    names = categories(list(found), np.repeat(range(len(found)), list(map(len, found.values()))))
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

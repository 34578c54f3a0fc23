"""Long and wide tables, brought to one cell a row."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.sources.user_files.areas import readings
from fiscalflow.sources.user_files.grid import key
from fiscalflow.sources.user_files.period_forms import recognise
from fiscalflow.sources.user_files.table import Table, has_digits, is_remarked_period

_TOTALS = ("total", "totals", "sum", "average", "mean")


@dataclass(frozen=True)
class Cells:
    """The wanted variables' cells, still as they were written."""

    labels: list[str]
    """Every variable that the file has, wanted or not, by its name there."""
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`variable` (the name's key), `period`, `value` and any `unit`, indexed by row number."""
    units: list[str] = field(default_factory=list)
    """Every state or country in the file."""
    value_columns: Sequence[int] = ()


def cells_of(table: Table, wanted: Collection[str], known: Collection[str]) -> Cells:
    """`wanted` and `known` hold the keys of the variables to read, and of all that there are."""
    file, free = table.file, table.free_columns
    if table.period is None:
        across, columns = "period", [column for column in free if recognise(table.names[column])]
        _refuse_broken_periods(table, columns)
    elif table.value is not None and (table.variable is not None or "value" not in wanted):
        across, columns = "", [table.value]
    elif table.unit is None and not file.unit and _units_across(table, known):
        across, columns = "unit", free
    elif table.variable is not None or file.variable:
        across, columns = "", _only_column(table, free)
    else:
        across, columns = "variable", free

    rows = table.body
    if across == "variable":
        labels = [table.names[column] for column in columns]
        chosen = [column for column in columns if key(table.names[column]) in wanted]
    elif table.variable is None and not (across == "period" and _variables_down(table, wanted)):
        labels = [file.variable or file.path.stem]
        chosen = columns if key(labels[0]) in wanted else []
    else:
        table.variable = table.variable or 0
        labels = rows[table.variable].unique().tolist()
        found = [label for label in labels if key(label) in wanted]
        rows = rows[rows[table.variable].isin(["", *found])]
        chosen = columns if found else []
    if not chosen or rows.empty:
        return Cells(labels)
    if (
        across == "period"
        and table.unit is None
        and table.variable != 0
        and 0 not in columns
        and not file.unit
    ):
        table.unit = 0
    seen: set[str] = set()
    for column in chosen:
        if key(table.names[column]) in seen:
            table.refuse_repeated(column)
        seen.add(key(table.names[column]))
    if across != "period" and table.value not in chosen:
        table.refuse_second_table(chosen)
    rows = _labelled(table, table.data_rows(rows, chosen), chosen)
    table.check_lengths(rows)
    stacked = _stacked(table, rows, chosen, across, labels[0])
    units = [] if table.unit is None else table.body[table.unit].unique().tolist()
    return Cells(labels, stacked, [table.names[c] for c in columns] if across == "unit" else units, columns)


def _units_across(table: Table, known: Collection[str]) -> bool:
    if table.variable is not None or table.file.variable:
        return len(table.free_columns) > 1 or _mostly_areas(table)
    return key(table.file.path.stem) in known and _mostly_areas(table)


def _mostly_areas(table: Table) -> bool:
    return 2 * sum(any(readings(table.names[c])) for c in table.free_columns) > len(table.free_columns)


def _variables_down(table: Table, wanted: Collection[str]) -> bool:
    """Whether an unnamed first column holds variables, in a table with periods across."""
    free = table.unit != 0 and not recognise(table.names[0])
    return free and not table.file.variable and key(table.file.path.stem) not in wanted


def _only_column(table: Table, free: list[int]) -> list[int]:
    if len(free) != 1:
        raise DataError(
            f"{table.grid.where}, row {table.row}: which column holds the values is unclear. Set the file's "
            f"'value_column' to one of: {', '.join(table.names[column] for column in free)}."
        )
    return free


def _refuse_broken_periods(table: Table, columns: list[int]) -> None:
    """A misspelt period at either end would otherwise shorten the series unseen."""
    for column in table.free_columns:
        name = table.names[column]
        misspelt = sum(map(str.isdigit, name)) >= 3 and len(name) < 12
        if column not in columns and (misspelt or is_remarked_period(name)):
            raise DataError(f"{table.grid.where}, row {table.row}: '{name}' is not a period. Correct it.")


def _labelled(table: Table, rows: pd.DataFrame, values: list[int]) -> pd.DataFrame:
    """Refuse a value whose row does not say what it is, as merged cells leave them."""
    for column in (table.unit, table.variable):
        blank = np.zeros(len(rows), bool) if column is None else (rows[column] == "").to_numpy()
        if column is not None and blank.any():
            filled = has_digits(rows[blank], values)
            if blank[-1] and key(rows[0].iloc[-1]) in _TOTALS:
                filled.iloc[-1] = False
            if filled.any():
                raise DataError(
                    f"{table.grid.where}, row {filled.idxmax()} has a value but no "
                    f"'{table.names[column] or 'name'}'. Fill it in; merged cells fill only one row."
                )
            rows = rows[~blank]
    return rows


def _stacked(table: Table, rows: pd.DataFrame, columns: list[int], across: str, only: str) -> pd.DataFrame:
    down = np.tile(np.arange(len(rows)), len(columns))
    parts = {"value": pd.concat([rows[column] for column in columns]).array}
    if table.period is not None:
        parts["period"] = table.periods(rows).array.take(down)
    if table.unit is not None:
        parts["unit"] = rows[table.unit].array.take(down)
    if across:
        names = [key(table.names[c]) if across == "variable" else table.names[c] for c in columns]
        parts[across] = pd.array(names, dtype="str").take(np.repeat(np.arange(len(columns)), len(rows)))
    if across != "variable":
        codes, labels = (down * 0, [only]) if table.variable is None else pd.factorize(rows[table.variable])
        parts["variable"] = pd.array([key(label) for label in labels], dtype="str").take(codes[down])
    return pd.DataFrame(parts, index=rows.index[down])

"""Long and wide tables, brought to one cell a row."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.sources.user_files.areas import readings
from fiscalflow.sources.user_files.dimensions import (
    FREQUENCIES,
    find_dimensions,
    find_unit,
    joined_names,
    names_for_numbers,
    without_areas,
)
from fiscalflow.sources.user_files.grid import Grid, categories, key, shown
from fiscalflow.sources.user_files.header import is_remarked_period
from fiscalflow.sources.user_files.numbers import has_values
from fiscalflow.sources.user_files.period_forms import recognise
from fiscalflow.sources.user_files.table import Table
from fiscalflow.words import listed

_TOTALS = ("total", "totals", "sum", "average", "mean")
_HALF_YEAR = re.compile(r"(?i)half ?[12]\s+\d{4}")
_OTHER_VALUE_NAMES = (
    "wert",
    "valeur",
    "valor",
    "valore",
    "osservazione",
    "observation",
    "total",
    "datavalue",
)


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
    across: str = ""
    """What the header lists: `variable`, `unit`, `period` or nothing."""


def cells_of(table: Table, wanted: Collection[str] | None, known: Collection[str] = ()) -> Cells:
    """`wanted` and `known` hold the keys of the variables to read (None for all), and of all there are."""
    _settle_unit(table)
    across, columns = _shape(table, wanted or (), known)
    rows, chosen = table.body, columns
    if across == "variable":
        if wanted is None:
            text = set(table.text_columns(columns, table.data_rows(rows, columns)))
            chosen = columns = [column for column in columns if column not in text]
        else:
            chosen = [column for column in columns if table.keys[column] in wanted]
        labels = [table.names[column] for column in columns]
    else:
        _settle_variable(table, across, columns, wanted or ())
        table.body = table.body.with_columns(without_areas(table, wanted or ()))
        rows = table.body
        if table.variable is None:
            labels = [_only_name(table, wanted or ())]
            chosen = columns if wanted is None or key(labels[0]) in wanted else []
        else:
            names = (rows if wanted is not None else table.data_rows(rows, columns))[table.variable]
            labels = names.unique().tolist()
            if wanted is not None:
                found = [label for label in labels if key(label) in wanted]
                rows, chosen = rows.rows(names.isin(["", *found])), columns if found else []
    if not chosen or not len(rows):
        return Cells(labels)
    seen: set[str] = set()
    for column in chosen:
        if table.keys[column] in seen:
            table.refuse_repeated(column)
        seen.add(table.keys[column])
    if across == "period":
        table.refuse_second_header(chosen)
    elif table.value not in chosen:
        table.refuse_second_table(chosen)
    rows = _labelled(table, table.data_rows(rows, chosen), chosen)
    table.check_lengths(rows)
    if across == "unit":
        units = [table.names[column] for column in columns]
    else:
        units = [] if table.unit is None else table.body[table.unit].unique().tolist()
    return Cells(labels, _stacked(table, rows, chosen, across, "".join(labels[:1])), units, columns, across)


def _settle_unit(table: Table) -> None:
    if table.unit is not None and (named := names_for_numbers(table, table.unit)) is not None:
        table.selected.append(table.unit)  # so that the numbers do not become a variable
        numbers = f"the column '{table.names[table.unit]}' (the names beside it are used)"
        table.layout = replace(table.layout, left_out=[*table.layout.left_out, numbers])
        table.unit = named
    if (
        table.file.unit
        or table.layout.units_across
        or (table.unit is not None and not table.holds_measures())
    ):
        return
    if table.period is None:
        rows = table.data_rows(table.body, _period_columns(table))
        if table.variable is None and not table.layout.dimensions and rows[0].is_unique:
            return  # the first column names the rows
    else:
        rows = table.body.rows(table.is_dated(table.body))
    if len(rows) and (found := find_unit(table, rows)) is not None:
        table.unit = found


def _shape(table: Table, wanted: Collection[str], known: Collection[str]) -> tuple[str, list[int]]:
    """What runs across the header, and the columns of values."""
    file, free = table.file, table.free_columns
    if table.period is None:
        columns = _period_columns(table)
        _refuse_broken_periods(table, set(columns))
        return "period", columns
    if table.value is not None and (
        table.variable is not None or "value" not in wanted or table.layout.dimensions
    ):
        return "", [table.value]
    if table.layout.units_across or (table.unit is None and not file.unit and _units_across(table, known)):
        return "unit", free
    if table.variable is not None or file.variable:
        return "", _only_column(table, free)
    for column in free:
        if table.keys[column] in _OTHER_VALUE_NAMES and table.keys[column] not in wanted:
            rows = table.data_rows(table.body, [column])
            if len(table.text_columns(free, rows)) == len(free) - 1 and find_dimensions(
                table, rows, [column]
            ):
                return "", [column]
    return "variable", free


def _period_columns(table: Table) -> list[int]:
    return [column for column in table.free_columns if recognise(table.names[column])]


def _settle_variable(table: Table, across: str, columns: list[int], wanted: Collection[str]) -> None:
    """Find the column of variables, or make one from the dimensions that vary."""
    file, declared = table.file, table.layout.dimensions
    labelled_first = across == "period" and not declared and 0 not in columns
    named_whole = bool(file.variable) or key(file.path.stem) in wanted
    if table.variable is None and labelled_first and not named_whole and _variables_first(table, columns):
        table.variable = 0
    if labelled_first and table.unit is None and table.variable != 0 and not file.unit:
        table.unit = 0 if table.layout.variable is None and table.keys[0] not in FREQUENCIES else None
    if not declared and (file.variable or table.variable is not None):
        return
    rows = table.data_rows(table.body, columns)
    dimensions = find_dimensions(table, rows, columns) if across != "unit" else []
    titled = named_whole or key(table.layout.title) in wanted
    if not dimensions and table.variable is None and file.variables and not titled:
        # The only series can be asked for by its code.
        dimensions = [
            c for c in declared if c != table.unit and len(rows) and key(rows[c].iloc[0]) in wanted
        ][:1]
    if not dimensions:
        return
    names = joined_names(table, rows, dimensions)
    before = [_only_name(table, wanted)] if table.variable is None else rows[table.variable].unique().tolist()
    lost = set(map(key, before)).intersection(wanted) - set(map(key, names.unique()))
    if lost or (file.variable and table.variable is None):
        name, labels = table.names[dimensions[0]], rows[dimensions[0]].unique().tolist()
        raise DataError(
            f"{table.grid.where} has several series, which differ in '{name}': "
            f"{listed(map(shown, labels), 8)}. Select one with the file's 'where', such as "
            f"{{{name!r}: {labels[0]!r}}}."
        )
    table.dimensions = dimensions if table.variable is None else [table.variable, *dimensions]
    table.variable = len(table.names)
    table.names.append(", ".join(table.names[column] for column in table.dimensions))
    table.keys.append("")
    table.body = rows.with_columns({table.variable: names})


def _only_name(table: Table, wanted: Collection[str]) -> str:
    stem = table.file.path.stem
    return table.file.variable or (stem if key(stem) in wanted else table.layout.title or stem)


def _units_across(table: Table, known: Collection[str]) -> bool:
    if table.variable is not None or table.file.variable:
        return len(table.free_columns) > 1 or _mostly_areas(table)
    return key(table.file.path.stem) in known and _mostly_areas(table)


def _mostly_areas(table: Table) -> bool:
    return 2 * sum(any(readings(table.names[c])) for c in table.free_columns) > len(table.free_columns)


def _variables_first(table: Table, columns: list[int]) -> bool:
    """Whether the first column holds variables, and not the frequency or another name for the unit."""
    if table.unit == 0 or table.keys[0] in FREQUENCIES:
        return False
    if table.unit is None:
        return True
    rows = table.data_rows(table.body, columns)
    pairs = pd.DataFrame({"first": rows[0].array, "unit": rows[table.unit].array}).drop_duplicates()
    return not (len(pairs) > 2 and pairs["first"].is_unique and pairs["unit"].is_unique)


def _only_column(table: Table, free: list[int]) -> list[int]:
    if len(free) > 1:
        text = table.text_columns(free, table.data_rows(table.body, free))
        free = [column for column in free if column not in text] or free
    if len(free) != 1:
        raise DataError(
            f"{table.grid.where}, row {table.row}: which column holds the values is unclear. Set the file's "
            f"'value_column' to one of: {listed((table.names[column] for column in free), last='or')}."
        )
    return free


def _refuse_broken_periods(table: Table, columns: set[int]) -> None:
    """A misspelt period at either end would otherwise shorten the series unseen."""
    for column in table.free_columns:
        name = table.names[column]
        misspelt = (
            sum(map(str.isdigit, name)) >= 3 and len(name) < 12 and column not in table.layout.dimensions
        )
        if (
            column not in columns
            and not _HALF_YEAR.fullmatch(name)
            and (misspelt or is_remarked_period(name))
        ):
            raise DataError(f"{table.grid.where}, row {table.row}: '{name}' is not a period. Correct it.")


def _labelled(table: Table, rows: Grid, values: list[int]) -> Grid:
    """Refuse a value whose row does not say what it is, as merged cells leave them."""
    for column in (table.unit, table.variable):
        blank = np.zeros(len(rows), bool) if column is None else (rows[column] == "").to_numpy()
        if column is not None and blank.any():
            filled = has_values(rows.rows(blank), values)
            if blank[-1] and key(rows[0].iloc[-1]) in _TOTALS:
                filled[-1] = False
            if filled.any():
                raise DataError(
                    f"{table.grid.where}, row {rows.numbers[blank][filled][0]} has a value but no "
                    f"'{table.names[column] or 'name'}'. Fill it in; merged cells fill only one row."
                )
            rows = rows.rows(~blank)
    return rows


def _stacked(table: Table, rows: Grid, columns: list[int], across: str, only: str) -> pd.DataFrame:
    down = np.tile(np.arange(len(rows), dtype=np.int32), len(columns))
    parts = {"value": rows.block(columns).array}

    for name, column in (("period", table.period), ("unit", table.unit), ("variable", table.variable)):
        if column is not None:
            codes, labels = pd.factorize(rows[column])
            parts[name] = categories(list(map(key, labels)) if name == "variable" else labels, codes[down])
    if across:
        names = [(table.keys if across == "variable" else table.names)[column] for column in columns]
        parts[across] = categories(names, np.repeat(np.arange(len(columns)), len(rows)))
    if "variable" not in parts:
        parts["variable"] = categories([key(only)], down * 0)
    return pd.DataFrame(parts, index=rows.numbers[down], copy=False)

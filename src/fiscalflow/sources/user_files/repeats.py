"""Rows with one unit, variable and period: true repeats, or different series that must not be spliced."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.sources.user_files.cells import Cells
from fiscalflow.sources.user_files.dimensions import FREQUENCIES, REMARKS
from fiscalflow.sources.user_files.grid import Grid, key, shown
from fiscalflow.sources.user_files.header import HEAD_CELLS
from fiscalflow.sources.user_files.numbers import DIGIT
from fiscalflow.sources.user_files.period_forms import recognise
from fiscalflow.sources.user_files.table import Table

_KEYS = ["variable", "unit", "period"]
_MEASURES = ("unit_mult", "unit", "units", "unit_measure", "scale")
_COUNTER = re.compile(r"|index|id|n|no|nr|obs|row|unnamed:_0")


def refuse_false_repeats(table: Table, cells: Cells, rows: pd.DataFrame, whole: bool) -> None:
    """Refuse rows that only look repeated, and name what tells them apart.

    Rows that differ in a remark or a vintage alone are left to `duplicates`, if it is set. If they are few
    and the file is not read `whole`, they are left to the study, whose window may not include them.

    Args:
        rows: Tidy, with missing values, and with each period as it was `written`.
    """
    twins = rows[rows.duplicated(_KEYS, keep=False).to_numpy() & rows["value"].notna().to_numpy()]
    twins = twins.sort_values(_KEYS, kind="stable")
    same = twins.duplicated(_KEYS).to_numpy()
    overlap = bool(same.any())
    # Two series can also take turns, each with a value where the other has none.
    second = np.flatnonzero(same if overlap else twins.duplicated(_KEYS[:2]).to_numpy())
    if not len(second):
        return
    many = 4 * len(second) >= rows["value"].count()
    strict = overlap and table.file.duplicates == "error" and (whole or many)
    pairs = pd.DataFrame({"a": twins.index[second - 1], "b": twins.index[second]}, second).drop_duplicates()
    a, b = (table.body.rows(table.body.numbers.searchsorted(pairs[side])) for side in "ab")

    def refusal(pair: int, problem: str) -> DataError:
        row = twins.iloc[pairs.index[pair]]
        subject = "values" if cells.across == "variable" else f"'{row['variable']}'"
        return DataError(
            f"{table.grid.where}, rows {a.numbers[pair]} and {b.numbers[pair]} both give {subject}"
            f" for {row['period'] if overlap else 'the same periods'}, but {problem}."
        )

    for column in _differing(table, cells, a, b, many):
        if not strict and (REMARKS.fullmatch(table.keys[column]) or _are_dates(a[column])):
            continue
        differ = (a[column].to_numpy() != b[column].to_numpy()).nonzero()[0]
        one, other = a[column].iloc[differ[0]], b[column].iloc[differ[0]]
        if (
            not strict
            and not many
            and (not (one and other) or (one.isdigit() and cells.across == "variable"))
        ):
            continue  # a remark under a name of its own, or another variable's revision
        name = table.names[column]
        if not name:
            remedy = f"Give column {column + 1} a name, and select rows by it with the file's 'where'"
        else:
            remedy = f"Select rows with the file's 'where', such as {{{name!r}: {one or other!r}}}"
            if table.unit is None:
                remedy += ". If it holds states, countries or regions, name it as the 'unit_column'"
            if one.isdigit() and table.period is not None and table.part is None:
                remedy += ". If it holds the quarter or the month, call it so, and the column of years 'year'"
        raise refusal(
            differ[0], f"differ in '{name or column + 1}': {shown(one)} and {shown(other)}. {remedy}"
        )
    if not overlap:
        return
    for role, remedy in ((table.unit, "Tell them apart in the file's 'unit_names'"), (table.variable, "")):
        if role is not None and (strict or many):
            one, other = (side[role].map(key if remedy else str).to_numpy() for side in (a, b))
            if (differ := np.flatnonzero(one != other)).size:
                labels = " and ".join(shown(side[role].iloc[differ[0]]) for side in (a, b))
                raise refusal(differ[0], f"{labels} are read as one. {remedy or 'Rename one of them'}")
    if strict and table.file.frequency:
        one, other = (twins["written"].iloc[pairs.index - back].to_numpy() for back in (1, 0))
        if (differ := np.flatnonzero(one != other)).size:
            raise refusal(
                differ[0],
                f"are for {shown(one[differ[0]])} and {shown(other[differ[0]])}. The file's 'frequency' does "
                "not add up or average: remove it, and set the study's own",
            )
    if (strict or many) and (heading := _heading_between(table, cells.value_columns, a, b)):
        raise refusal(
            0, f"the second is under {heading}. Give each part a file, or its rows a column of labels"
        )


def refuse_changing_measure(table: Table, cells: Cells, rows: pd.DataFrame) -> None:
    """Where each value has its own unit or power of ten, a series could turn from millions to billions."""
    taken = {table.unit, table.variable, table.value, *table.dimensions}
    for name in ("unit_mult",) if cells.across else _MEASURES:
        if name not in table.keys or (column := table.keys.index(name)) in taken:
            continue
        if table.body[column].nunique() < 2:
            continue
        found = rows.loc[rows["value"].notna().to_numpy(), _KEYS[:2]]
        labels = table.body.rows(table.body.numbers.searchsorted(found.index))[column]
        found = found.assign(label=labels.array).drop_duplicates()
        found = found.assign(key=found["label"].map(key)).drop_duplicates([*_KEYS[:2], "key"])
        found = found[found["key"] != ""]
        if len(changed := found[found.duplicated(_KEYS[:2]).to_numpy()]):
            raise DataError(
                f"{table.grid.where}, row {changed.index[0]}: '{table.names[column]}' changes to "
                f"{shown(changed['label'].iloc[0])} within a series. Bring its values to one scale, or "
                "select rows with the file's 'where'."
            )


def _differing(table: Table, cells: Cells, a: Grid, b: Grid, many: bool) -> list[int]:
    """The columns that were passed over, and in which some pair of rows has different labels."""
    taken = {table.period, table.part, table.unit, table.variable, *table.dimensions}
    taken |= set(cells.value_columns) if cells.across != "variable" else set()
    columns = [c for c in range(len(table.names)) if c not in taken and table.keys[c] not in FREQUENCIES]
    differ = (a.block(columns) != b.block(columns)).to_numpy(bool).reshape(len(columns), len(a))
    columns = [c for c, found in zip(columns, differ.any(axis=1), strict=True) if found or c in a.derived]
    columns = [c for c in columns if c not in a.derived or (a[c].to_numpy() != b[c].to_numpy()).any()]
    text = {*table.text_columns(columns, a), *table.text_columns(columns, b), *a.derived}
    whole = np.flatnonzero(a.matches(columns, r"^'?[0-9]+(?:\.0)?$").all(axis=1))

    def is_code(column: int) -> bool:
        among_labels = cells.across != "variable" or column < (table.period or 0)
        if among_labels and not _COUNTER.fullmatch(table.keys[column]):
            return True
        # Among variables, a code differs in every pair, and has few values.
        labels = table.body[column]
        apart = (a[column].to_numpy() != b[column].to_numpy()).all()
        return many and apart and 2 * labels.nunique() <= (labels != "").sum()

    codes = [columns[at] for at in whole[:HEAD_CELLS]]
    found = [column for column in columns if column in text] + list(filter(is_code, codes))
    return sorted(found, key=lambda column: bool(REMARKS.fullmatch(table.keys[column])))


def _are_dates(cells: pd.Series) -> bool:
    written = recognise(cells.iloc[0])
    return written is not None and written.form in ("date", "day_month")


def _heading_between(table: Table, values: Sequence[int], a: Grid, b: Grid) -> str:
    """A row of words between the first pair, which starts another part of the table."""
    between = table.body.below(a.numbers[0])
    between = between.rows(between.numbers < b.numbers[0])
    between = between.rows(~between.having(values, DIGIT))
    if table.period is not None:
        between = between.rows(~table.is_dated(between))
    for number, cells in reversed(between.rows(slice(-50, None)).head(50)):
        words = [cell for cell in cells if cell]
        if len(words) < 3 and key(words[0]) not in table.keys:
            return f"the heading {shown(' '.join(words))} in row {number}"
    return ""

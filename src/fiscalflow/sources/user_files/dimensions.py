"""Columns that tell one series from another, though their names do not say so."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from fiscalflow.sources.user_files.areas import (
    AREA_NUMBER,
    area_numbers,
    mostly_areas,
    numbers_agree,
    readings,
)
from fiscalflow.sources.user_files.grid import Grid, key
from fiscalflow.sources.user_files.header import HEAD_CELLS, ISO_HEADING, STATE_COLUMNS, is_number
from fiscalflow.sources.user_files.period_forms import recognise
from fiscalflow.sources.user_files.table import Table

REMARKS = re.compile(
    r"(?:.*[_/])?(?:notes?|footnotes?|remarks?|comments?|flags?|flag_codes|value_q|status|sources?|vintage|release|"
    r"revision|revised|version|updated?|estimates_start_after|anmerkung|bemerkung|kommentar|quelle|stand|"
    r"remarques?|commentaires?|notas?|fuente|fonte)(?:_date)?"
)
"""The names of columns that describe an observation, and not which series it belongs to."""
FREQUENCIES = ("freq", "frequency", "frequenza", "time_frequency", "frequency_of_observation")
_CODED_SUBJECTS = (
    *("na_item", "indic", "item", "subject", "measure", "transaction", "sto", "concept"),
    "value_variable_code",
)
_SUBJECTS = (*_CODED_SUBJECTS, "description", "weo_subject_code", "subject_descriptor")
_AREA_HINTS = re.compile(r"name|land|staat|pays|pa[ií]s|paese|nation|.*(?:country|state|iso|area|geo).*")


def find_unit(table: Table, rows: Grid) -> int | None:
    """A column of states or countries under an unusual name, if the rows need one to be told apart."""
    top = rows.rows(slice(50))
    repeats = _repeats(table, rows, _groups(rows, [table.variable]))
    for column in table.free_columns[:HEAD_CELLS]:
        hinted = _AREA_HINTS.fullmatch(table.keys[column])
        if not (repeats or hinted) or REMARKS.fullmatch(table.keys[column]):
            continue
        if ISO_HEADING.search(table.keys[column]) and repeats:
            return column
        if is_number(top[column].iloc[0]):
            continue
        labels = [label for label in rows[column].unique().tolist() if label]
        # Two short codes, such as SA and CA, could be anything.
        clear = hinted or len(labels) > 2 or min(map(len, labels), default=0) > 3
        if len(labels) > 1 and clear and mostly_areas(labels[:1000]):
            return column
    return None


def names_for_numbers(table: Table, unit: int) -> int | None:
    """A column of names that contradicts the units' numbers: 156 is China for ISO, and Canada for the IMF."""
    file = table.file
    if file.unit_column or table.keys[unit] in STATE_COLUMNS or any(map(str.isdigit, file.unit_names)):
        return None
    if not table.body.rows(slice(50)).matches([unit], AREA_NUMBER.pattern).any():
        return None
    rows = table.body.rows(table.body.matches([unit], AREA_NUMBER.pattern)[0])
    rows = rows.rows(~rows[unit].duplicated())
    numbers = list(area_numbers(rows[unit].tolist()).values())
    for column in table.free_columns[:HEAD_CELLS]:
        if _AREA_HINTS.fullmatch(table.keys[column]) and rows[column].is_unique:
            names = rows[column].tolist()
            if mostly_areas(names):
                return None if numbers_agree(numbers, names) else column
    return None


def find_dimensions(table: Table, rows: Grid, values: Sequence[int]) -> list[int]:
    """The columns whose labels make one unit's rows into several series. None is redundant."""
    declared, taken = table.layout.dimensions, set(values)
    candidates = [
        column
        for column in table.free_columns
        if column not in taken
        and table.keys[column] not in FREQUENCIES
        and (column in declared if declared else not REMARKS.fullmatch(table.keys[column]))
    ][:HEAD_CELLS]
    candidates.sort(key=lambda column: table.keys[column] not in _SUBJECTS)
    groups = _groups(rows, [table.unit, table.variable])
    found: list[int] = []
    if declared:
        candidates = [column for column in candidates if not _counts_or_dates(table, column, rows)]
        if table.unit is not None:
            units = _groups(rows, [table.unit])
            candidates = [column for column in candidates if not _goes_with_unit(table, column, units, rows)]
        # An adjustment that differs only between countries makes no second variable.
        if any(_splits(groups, rows[column]) for column in candidates):
            groups = _groups(rows, [table.variable])
        elif table.variable is None:
            candidates, groups = [c for c in candidates if table.keys[c] in _SUBJECTS], groups * 0
        for column in candidates:
            if _splits(groups, rows[column]):
                found.append(column)
                groups = _refined(groups, rows[column])
        return found
    repeats = _repeats(table, rows, groups)
    candidates = [column for column in candidates if repeats or table.keys[column] in _SUBJECTS]
    for column in table.text_columns(candidates, rows):
        finer = _refined(groups, rows[column])
        left = _repeats(table, rows, finer)
        leading = bool(found) and column < (table.period or 0)
        if left < repeats or (
            (leading or table.keys[column] in _CODED_SUBJECTS) and finer.max() > groups.max()
        ):
            found.append(column)
            groups, repeats = finer, left
    return found


def joined_names(table: Table, rows: Grid, dimensions: list[int]) -> pd.Series:
    """Each row's variable. A column of variables keeps those of its names that are already one series."""
    columns = sorted(dimensions, key=[*table.layout.dimensions, *dimensions].index)
    columns = columns if table.variable is None else [table.variable, *columns]
    groups = _groups(rows, columns)
    firsts = rows.rows(np.unique(groups, return_index=True)[1])
    labels = [firsts[column] for column in columns]
    if table.layout.name == "SDMX-CSV":
        codes = [cells.str.replace(r"^(\w+): ?\S.*", r"\1", regex=True) for cells in labels]
        labels = [
            new if new.nunique() == old.nunique() else old for new, old in zip(codes, labels, strict=True)
        ]
    mark = " / " if any(cells.str.contains(" ").any() for cells in labels) else "."
    names = pd.Series(
        [mark.join(filter(None, parts)) or "Total" for parts in zip(*labels, strict=True)], dtype="str"
    )
    if table.variable is not None:
        own = firsts[table.variable].reset_index(drop=True)
        names = names.where(own.duplicated(keep=False), own)
    return names.iloc[groups]


def without_areas(table: Table, wanted: Collection[str]) -> dict[int, pd.Series]:
    """The columns of variables and units, if each code holds its area, as `BEL.1.0.UDGG` does.

    The area is no part of the variable, unless whole codes are `wanted`.
    """
    if table.unit is None or table.variable is None:
        return {}
    rows, unit, variable = table.body, table.unit, table.variable
    if not rows.rows(slice(50))[variable].str.contains(".", regex=False).any():
        return {}
    pairs = pd.DataFrame({"code": rows[variable].array, "unit": rows[unit].array}).drop_duplicates()
    pairs = pairs[(pairs != "").all(axis=1)]
    if not pairs["code"].is_unique or any(key(code) in wanted for code in pairs["code"]):
        return {}
    parts = [code.split(".") for code in pairs["code"]]
    for at in range(min(map(len, parts), default=0)):
        pairs["area"] = [part[at] for part in parts]
        pairs["name"] = [".".join(part[:at] + part[at + 1 :]) for part in parts]
        areas = pairs.drop_duplicates(["area", "unit"])
        shared = not pairs["name"].is_unique or any(key(name) in wanted for name in pairs["name"])
        known = sum(any(readings(area)) for area in areas["area"] if not area.isdigit())
        if shared and all(pairs["name"]) and areas["area"].is_unique and 2 * known > len(areas):
            # Two sums, such as EA19 and EA20, may go by one name.
            twice = pairs["unit"].isin(areas["unit"][areas["unit"].duplicated()])
            pairs["unit"] = pairs["unit"].mask(twice, pairs["area"])
            new = pairs.set_index("code").reindex(rows[variable]).set_axis(rows.numbers)
            return {variable: new["name"].fillna(rows[variable]), unit: new["unit"].fillna(rows[unit])}
    return {}


def _groups(rows: Grid, columns: Sequence[int | None]) -> np.ndarray:
    groups = np.zeros(len(rows), np.int64)
    for column in columns:
        groups = groups if column is None else _refined(groups, rows[column])
    return groups


def _refined(groups: np.ndarray, cells: pd.Series) -> np.ndarray:
    codes, labels = pd.factorize(cells)
    return pd.factorize(groups * len(labels) + codes)[0]


def _splits(groups: np.ndarray, cells: pd.Series) -> bool:
    return _refined(groups, cells).max(initial=0) > groups.max(initial=0)


def _counts_or_dates(table: Table, column: int, rows: Grid) -> bool:
    """Whether a user has added the column, to number the rows or to give their periods again."""
    cells = rows[column]
    if table.period is None or cells.empty:
        return False
    if recognise(cells.iloc[0]) and not _splits(_groups(rows, [table.period]), cells):
        return True
    return cells.iloc[0].isdigit() and cells.is_unique and rows[table.period].nunique() > 1


def _goes_with_unit(table: Table, column: int, units: np.ndarray, rows: Grid) -> bool:
    """Whether a column gives each unit's currency, or spells out the code before it."""
    name = table.keys[column]
    likely = name == "currency" or (column - 1 == table.unit and name not in _SUBJECTS)
    return likely and not _splits(units, rows[column]) and (name == "currency" or _spelt_out(rows[column]))


def _spelt_out(cells: pd.Series) -> bool:
    return bool((cells.drop_duplicates().str.len() > 3).mean() > 0.5) and not cells.str.contains("_").any()


def _repeats(table: Table, rows: Grid, groups: np.ndarray) -> int:
    """How many rows share their group and period with an earlier one."""
    groups = groups if table.period is None else _refined(groups, rows[table.period])
    return len(rows) - 1 - int(groups.max(initial=-1))

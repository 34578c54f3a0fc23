"""The table under a header: its columns by role, and its rows without titles and footnotes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.sources.user_files import header as names
from fiscalflow.sources.user_files.areas import readings
from fiscalflow.sources.user_files.grid import Grid, contains, key
from fiscalflow.sources.user_files.header import HEAD_CELLS, HEAD_ROWS, is_number, is_remarked_period
from fiscalflow.sources.user_files.layouts import find_layout
from fiscalflow.sources.user_files.numbers import DIGIT, NUMBER_LIKE, SENTENCE, has_values, is_missing
from fiscalflow.sources.user_files.period_forms import part_of_year, recognise
from fiscalflow.sources.user_files.split_periods import joined_periods, part_column, summary_rows, with_years
from fiscalflow.words import did_you_mean, listed

_LEGEND_ROWS = 300
_COMMENT = r"(?i)^(?:#|(?:sources?|notes?) ?:)"
_REMARK = r"(?i)^(?:\*|(?:sources?|notes?|total|sum|average|mean)\b)"
_PROSE = re.compile(
    r"\D*|[#*\[(].*|\d\d?[/).] .*|.*[^\W\d]{2}:.*|(?!\d{4}).*[^\W\d]{3,} [^\W\d]{2,}.*", re.DOTALL
)


class Table:
    def __init__(self, grid: Grid, file: UserFile) -> None:
        self.grid, self.file = grid, file
        layout = find_layout(grid, file)
        if layout is None:
            wanted = (
                f"column '{file.period_column}'" if file.period_column else "header above a column of periods"
            )
            at_row = f" in row {file.header_row}" if file.header_row else ""
            raise DataError(
                f"{grid.where} has no {wanted}{at_row}. Give the file a header such as "
                "unit,period,variable,value, or set its 'header_row', 'period_column' or 'delimiter'."
            )
        self.layout, self.row, self.period, self.body = layout, layout.row, layout.period, layout.body
        self.names = layout.names + [""] * (self.body.width - len(layout.names))
        self.keys = [key(name) for name in self.names]
        own = [c for c, name in enumerate(self.names) if name and c not in self.body.derived]
        self.width = max(own, default=0) + 1
        self.dimensions: list[int] = []
        """The columns that the variables' names are made of."""
        self.part = part_column(self.body, self.keys, self.period)
        if self.period is not None and self.part is not None:
            if (summaries := summary_rows(self.body[self.part], file.frequency)).any():
                parts = listed(self.body[self.part][summaries].unique())
                self.layout = replace(layout, left_out=[*layout.left_out, f"the rows for {parts}"])
                self.body = self.body.rows(~summaries)
            periods = joined_periods(self.body[self.period], self.body[self.part], self.keys[self.part])
            self.body = self.body.with_columns({self.period: periods})
        elif self.period is not None and any(map(part_of_year, self.body.rows(slice(20))[self.period])):
            self.body = self.body.with_columns({self.period: with_years(self.body[self.period])})
        self.selected = [self._select(name, value) for name, value in file.where.items()]
        self.variable = self._role("variable_column", layout.variable, names.VARIABLE_NAMES)
        self.value = self._role("value_column", layout.value, names.VALUE_NAMES)
        self.unit = self._role("unit_column", layout.unit, names.UNIT_NAMES)
        if (file.unit or layout.dimensions) and self.holds_measures():
            self.unit = None

    def require(self, name: str, among: Sequence[str], setting: str, what: str = "column") -> int:
        found = names.column_named(among, [name])
        if found is None:
            present = list(dict.fromkeys(filter(None, among)))
            listing = listed(present, 30)
            garbled = "" if (name + listing).isascii() else ", or its 'encoding'"
            raise DataError(
                f"{self.grid.where} has no {what} '{name}'.{did_you_mean(name, present[:2000])} "
                f"It has: {listing}. Correct the file's '{setting}'{garbled}."
            )
        return found

    def refuse_repeated(self, column: int) -> NoReturn:
        raise DataError(
            f"{self.grid.where}, row {self.row}: two columns are called '{self.names[column]}'. Rename one."
        )

    def _select(self, name: str, value: str) -> int:
        column = self.require(name, self.names, "where")
        cells = self.body[column]
        labels = cells.unique().tolist()
        self.require(value, labels, "where", f"value in '{name}'")
        self.body = self.body.rows(cells.isin([label for label in labels if key(label) == key(value)]))
        return column

    def _role(self, setting: str, known: int | None, usual: Sequence[str]) -> int | None:
        column: int | None
        if given := getattr(self.file, setting):
            column = self.require(given, self.names, setting)
        elif known is not None:
            return known
        else:
            column = next((self.keys.index(name) for name in usual if name in self.keys), None)
        # SDMX files repeat a dimension's name for its labels.
        if column is not None and self.keys.count(self.keys[column]) > 1 and not self.layout.dimensions:
            self.refuse_repeated(column)
        return column

    def holds_measures(self) -> bool:
        """Whether the column of units, if nothing but its name makes it one, has no state or country."""
        if (
            self.unit is None
            or self.file.unit_column
            or (self.keys[self.unit] != "unit" and not self.file.unit)
        ):
            return False
        return not any(any(readings(label)) for label in self.body[self.unit].unique())

    @property
    def free_columns(self) -> list[int]:
        """The named columns that do not label the rows."""
        taken = {self.period, self.part, self.unit, self.variable, *self.selected, *self.dimensions}
        return [column for column, name in enumerate(self.names) if name and column not in taken]

    def text_columns(self, columns: Sequence[int], rows: Grid) -> list[int]:
        """Those of the columns that hold labels, remarks or dates, and no number."""
        if not len(rows) or not columns:
            return []
        cells = rows.block(columns)
        filled = ~is_missing(cells, self.file).reshape(len(columns), -1)
        numbers = filled & contains(cells, NUMBER_LIKE).reshape(filled.shape)
        firsts = cells.iloc[np.arange(len(columns)) * len(rows) + filled.argmax(axis=1)].tolist()
        numeric = set(np.flatnonzero(numbers.any(axis=1)).tolist())
        return [
            columns[at]
            for at in np.flatnonzero(filled.any(axis=1)).tolist()
            if at not in numeric or (_is_date(firsts[at]) and _all_dates(rows[columns[at]]))
        ]

    def refuse_second_table(self, columns: Sequence[int]) -> None:
        """Values that lie beside or below the table, under periods or names of their own."""
        if self.period is None:
            return
        where, own, top = self.grid.where, self.body[self.period], self.body.rows(slice(50))
        for column in range(self.period + 1, max(columns)):
            name = self.keys[column]
            # As in `date`, `date2` or `Date.1`, but not `release_date`.
            if (
                column != self.part
                and re.sub(r"[\d._]+$", "", name) in ("", *names.PERIOD_NAMES, self.keys[self.period])
                and name != "fiscal_year"
                and not name.isdigit()
                and _other_periods(own, top[column])
            ):
                raise DataError(
                    f"{where}, row {self.row}: column {column + 1} has periods of its own, which differ from "
                    f"those in column {self.period + 1}. Give each table a file or a sheet, or set "
                    "'period_column'."
                )
        if not self.names[self.period]:
            return
        again = self.body.rows(own.str.lower() == self.names[self.period].lower())
        for row, cells in again.head(len(again)):
            for column in columns:
                name = "".join(cells[column : column + 1])
                if key(name) != self.keys[column] and any(map(recognise, own.loc[: row - 1])):
                    self._refuse_other_name(row, column, name)

    def refuse_second_header(self, columns: Sequence[int]) -> None:
        """Other periods run across further down, and their values would be read under the first ones."""
        again = self.body.rows(self.body[0].str.lower() == self.names[0].lower())
        for row, cells in again.head(HEAD_ROWS):
            found = [(recognise(cells[c]), c) for c in columns[:HEAD_CELLS] if "".join(cells[c : c + 1])]
            other = [c for written, c in found if written != recognise(self.names[c])]
            forms = {written and written.form for written, _ in found}
            if other and len(found) > 1 and forms <= {"Y", "Q", "M", "date"}:
                self._refuse_other_name(row, other[0], cells[other[0]])

    def _refuse_other_name(self, row: int, column: int, name: str) -> NoReturn:
        raise DataError(
            f"{self.grid.where}, row {row} starts a second table, with '{name}' in place of "
            f"'{self.names[column]}'. Give each table a file or a sheet."
        )

    def is_dated(self, rows: Grid) -> np.ndarray:
        codes, labels = pd.factorize(rows[self.period or 0])
        return np.array([recognise(label) is not None for label in labels.tolist()], dtype=bool)[codes]

    def data_rows(self, rows: Grid, values: Sequence[int]) -> Grid:
        """Without notes. A row that has a number but no period stays, to be refused, unless it is a
        footnote, a total or a line of units, above or below all the data."""
        rows = rows.rows(~rows[0].str.contains(_COMMENT))
        if self.period is None:
            rows = rows.rows(rows.having(values))
            # A legend's words may reach under the periods.
            last = rows.rows(slice(-_LEGEND_ROWS, None))
            gaps = last.having(values, r"^[^\pL=]+$|^.{1,3}$|(?i)^no data$")
            return rows.rows(slice(len(rows) - _after_last(has_values(last, values) | gaps)))
        # So may the words of a numbered or dated note.
        last = rows.rows(slice(-_LEGEND_ROWS, None))
        last = last.rows(slice(len(last) - _after_last(has_values(last, values[:HEAD_CELLS])), None))
        noted = ~self.is_dated(last) | last.having(values, SENTENCE)
        notes = last.numbers[noted & ~has_values(last, values)]
        rows = rows.rows(~np.isin(rows.numbers, notes)) if len(notes) else rows
        keep = self.is_dated(rows)
        odd, dated = np.flatnonzero(~keep), np.flatnonzero(keep)
        if len(odd):
            others = rows.rows(odd)
            codes, labels = pd.factorize(others[self.period])
            prose = np.array([_is_prose(label[:200]) for label in labels.tolist()])
            worded = prose[codes] | others[0].str.contains(_REMARK).to_numpy()
            worded |= others.having(values, r"[a-zA-Z]{2}|=") & (labels == "")[codes]
            outside = (odd < dated[0]) | (odd > dated[-1]) if len(dated) else False
            keep[odd] = others.having(values, DIGIT) & ~(worded & outside)
        return rows.rows(keep)

    def check_lengths(self, rows: Grid) -> None:
        """A line with a cell too many or too few has its values under the wrong names."""
        if not rows.delimiter or not len(rows):
            return
        width, lengths = self.width, rows.lengths
        bad = (lengths < width) & (not self.layout.short_rows)
        if rows.width > width:
            # The last column of values may have its flags beside it, like the others.
            flags = not self.names[width - 2] and not rows.having([width], DIGIT).any()
            bad |= rows.having(range(width + flags, rows.width))
        if rows.delimiter == ",":
            header = self.grid.lengths[self.grid.numbers.searchsorted(self.row)]
            bad |= lengths > max(np.bincount(lengths).argmax(), header)
        if bad.any():
            at = int(np.argmax(bad))
            remedy = (
                "Put quotes around numbers that hold commas"
                if lengths[at] > width
                else "Add the missing cells"
            )
            raise DataError(
                f"{self.grid.where}, row {rows.numbers[at]} has {lengths[at]} cells, but the header in row "
                f"{self.row} names {width}. {remedy}, or correct the row."
            )


def _after_last(marked: np.ndarray) -> int:
    """How many rows follow the last marked one."""
    return int(marked[::-1].argmax()) if len(marked) else 0


def _is_date(cell: str) -> bool:
    return (not is_number(cell) or cell.count(".") == 2) and recognise(cell) is not None


def _all_dates(cells: pd.Series) -> bool:
    return all(_is_date(cell) for cell in cells.unique().tolist() if cell)


def _is_prose(label: str) -> bool:
    return bool(label and _PROSE.fullmatch(label)) and not is_remarked_period(label)


def _other_periods(own: pd.Series, cells: pd.Series) -> bool:
    """Whether a column holds periods that fall at other times than their rows' own."""
    pairs = [
        (a, b)
        for a, b in zip(map(recognise, own.iloc[:50]), map(recognise, cells.iloc[:50]), strict=True)
        if a and b
    ]
    return len(pairs) > 1 and any(
        a != b if a.form == b.form else bool(a.year and b.year) and a.year[-2:] != b.year[-2:]
        for a, b in pairs
    )

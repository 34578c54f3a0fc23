"""The table under a header: its columns by role, and its rows without titles and footnotes."""

import difflib
import re
from collections.abc import Sequence
from typing import NoReturn

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.sources.user_files import header as names
from fiscalflow.sources.user_files.areas import readings
from fiscalflow.sources.user_files.grid import Grid, key
from fiscalflow.sources.user_files.header import HEAD_ROWS, column_named, find_header
from fiscalflow.sources.user_files.numbers import MISSING
from fiscalflow.sources.user_files.period_forms import recognise

_COMMENT = r"(?i)^(?:#|(?:sources?|notes?) ?:)"
_REMARK = r"(?i)^(?:\*|(?:sources?|notes?|total|sum|average|mean)\b)"
_PROSE = re.compile(
    r"\D*|[#*\[(].*|\d\d?[/).] .*|.*[^\W\d]{2}:.*|(?!\d{4}).*[^\W\d]{3,} [^\W\d]{2,}.*", re.DOTALL
)
_PART_MARKS = {"month": "M", "quarter": "Q", "qtr": "Q", "q": "Q", "period": ":"}


class Table:
    def __init__(self, grid: Grid, file: UserFile) -> None:
        self.grid, self.file = grid, file
        head = grid.cells.iloc[: HEAD_ROWS + (file.header_row or 0)]
        header = find_header(list(zip(head.index, head.to_numpy().tolist(), strict=True)), file)
        if header is None:
            wanted = (
                f"column '{file.period_column}'" if file.period_column else "header above a column of periods"
            )
            raise DataError(
                f"{grid.where} has no {wanted}. Give the file a header such as unit,period,variable,value, "
                "or set its 'header_row', 'period_column' or 'delimiter'."
            )
        self.row, self.names, self.period = header.row, header.names, header.period
        self.body = grid.cells.iloc[grid.cells.index.searchsorted(header.row, "right") :]
        for name, value in file.where.items():
            column = self.body[self.require(name, self.names, "where")]
            labels = column.unique().tolist()
            self.require(value, labels, "where", f"value in '{name}'")
            self.body = self.body[column.isin([label for label in labels if key(label) == key(value)])]
        self.variable = self._role("variable_column", names.VARIABLE_NAMES)
        self.value = self._role("value_column", names.VALUE_NAMES)
        self.unit = self._role("unit_column", names.UNIT_NAMES)
        in_doubt = file.unit and not file.unit_column and self.unit is not None
        if in_doubt and not any(any(readings(label)) for label in self.body[self.unit].unique()):
            self.unit = None  # it holds units of measure
        self.part = self._part_column()

    def require(self, name: str, among: Sequence[str], setting: str, what: str = "column") -> int:
        found = column_named(among, [name])
        if found is None:
            present = list(dict.fromkeys(filter(None, among)))
            near = difflib.get_close_matches(name, present[:2000], n=1)
            listing = ", ".join(present[:30]) + (", ..." if len(present) > 30 else "")
            garbled = "" if (name + listing).isascii() else ", or its 'encoding'"
            raise DataError(
                f"{self.grid.where} has no {what} '{name}'."
                + (f" Did you mean '{near[0]}'?" if near else "")
                + f" It has: {listing}. Correct the file's '{setting}'{garbled}."
            )
        return found

    def refuse_repeated(self, column: int) -> NoReturn:
        raise DataError(
            f"{self.grid.where}, row {self.row}: two columns are called '{self.names[column]}'. Rename one."
        )

    def _role(self, setting: str, usual: Sequence[str]) -> int | None:
        given = getattr(self.file, setting)
        column = self.require(given, self.names, setting) if given else column_named(self.names, usual)
        if column is not None and sum(key(name) == key(self.names[column]) for name in self.names) > 1:
            self.refuse_repeated(column)
        return column

    def _part_column(self) -> int | None:
        """The quarter or month, where the year has a column of its own."""
        if self.period is None or key(self.names[self.period]) not in names.YEAR_NAMES:
            return None
        column = column_named(self.names, list(_PART_MARKS))
        if column is None:
            return None
        sample = self.body[column].iloc[:50]
        is_part = sample.str.fullmatch(r"(?i)[qm]? ?\d\d?|[a-z]{1,9}").any()
        return column if is_part else None

    @property
    def areas(self) -> str | None:
        """What the name of the column of units says about them."""
        name = "" if self.unit is None else key(self.names[self.unit])
        return "states" if name in names.STATE_NAMES else "countries" if name in names.COUNTRY_NAMES else None

    @property
    def free_columns(self) -> list[int]:
        """The named columns that do not label the rows."""
        taken = {self.period, self.part, self.unit, self.variable}
        taken |= {column_named(self.names, [name]) for name in self.file.where}
        return [column for column, name in enumerate(self.names) if name and column not in taken]

    def holds_text(self, column: int) -> bool:
        cells = self.body[column]
        words = cells[~cells.str.lower().isin(MISSING)]
        return len(words) > 0 and not words.str.contains(r"\d").any()

    def refuse_second_table(self, columns: Sequence[int]) -> None:
        """Values that lie beside or below the table, under periods or names of their own."""
        if self.period is None:
            return
        where, own = self.grid.where, self.body[self.period]
        for column in range(self.period + 1, max(columns)):
            cells, name = self.body[column], key(self.names[column])
            # As in `date`, `date2` or `Date.1`, but not `release_date`.
            if (
                column != self.part
                and re.sub(r"[\d._]+$", "", name) in ("", *names.PERIOD_NAMES)
                and name not in names.YEAR_NAMES[2:]
                and _other_periods(own, cells)
            ):
                raise DataError(
                    f"{where}, row {self.row}: column {column + 1} has periods of its own, which differ from "
                    f"those in column {self.period + 1}. Give each table a file or a sheet, or set "
                    "'period_column'."
                )
        if not self.names[self.period]:
            return
        again = self.body[own.str.lower() == self.names[self.period].lower()]
        for row, cells in zip(again.index, again.to_numpy().tolist(), strict=True):
            for column in columns:
                if key(cells[column]) != key(self.names[column]) and self._dated(own.loc[: row - 1]):
                    raise DataError(
                        f"{where}, row {row} starts a second table, with '{cells[column]}' in place of "
                        f"'{self.names[column]}'. Give each table a file or a sheet."
                    )

    @staticmethod
    def _dated(labels: pd.Series) -> bool:
        return any(map(recognise, labels))

    def periods(self, rows: pd.DataFrame) -> pd.Series:
        if self.part is None:
            return rows[self.period]
        mark = _PART_MARKS[key(self.names[self.part])]
        year, part = (
            rows[column].str.replace(r"\.0+$", "", regex=True) for column in (self.period, self.part)
        )
        joined = (year + mark + part).where(part.str.fullmatch(r"\d+"), year + " " + part)
        return joined.str.strip()

    def data_rows(self, rows: pd.DataFrame, values: Sequence[int]) -> pd.DataFrame:
        """Without notes. A row that has a number but no period stays, to be refused, unless it is a
        footnote, a total or a line of units, above or below all the data."""
        rows = rows[~rows[0].str.contains(_COMMENT)]
        if self.period is None:
            return rows[(rows[list(values)] != "").any(axis=1)]
        codes, labels = pd.factorize(self.periods(rows))
        keep = np.array([recognise(label) is not None for label in labels.tolist()], dtype=bool)[codes]
        odd, dated = np.flatnonzero(~keep), np.flatnonzero(keep)
        if len(odd):
            prose = np.array([_is_prose(label[:200]) for label in labels.tolist()])
            worded = prose[codes[odd]] | rows[0].iloc[odd].str.contains(_REMARK).to_numpy()
            cells = rows.iloc[odd][list(values)]
            in_words = (
                cells.apply(lambda column: column.str.contains(r"[a-zA-Z]{2}|=")).any(axis=1).to_numpy()
            )
            worded |= in_words & (labels == "")[codes[odd]]
            outside = (odd < dated[0]) | (odd > dated[-1]) if len(dated) else False
            keep[odd] = has_digits(rows.iloc[odd], values).to_numpy() & ~(worded & outside)
        return rows[keep]

    def check_lengths(self, rows: pd.DataFrame) -> None:
        """A line with a cell too many or too few has its values under the wrong names."""
        if self.grid.lengths is None or rows.empty:
            return
        width = max(column for column, name in enumerate(self.names) if name) + 1
        lengths = self.grid.lengths.loc[rows.index].to_numpy()
        bad = (lengths < width) | (rows.iloc[:, width:] != "").any(axis=1).to_numpy()
        if self.grid.delimiter == ",":
            bad |= lengths > max(np.bincount(lengths).argmax(), self.grid.lengths.loc[self.row])
        if bad.any():
            at = int(np.argmax(bad))
            remedy = (
                "Put quotes around numbers that hold commas"
                if lengths[at] > width
                else "Add the missing cells"
            )
            raise DataError(
                f"{self.grid.where}, row {rows.index[at]} has {lengths[at]} cells, but the header in row "
                f"{self.row} names {width}. {remedy}, or correct the row."
            )


def is_remarked_period(label: str) -> bool:
    """Such as `Q3 1999 (first estimate)`: neither a period nor a footnote."""
    return recognise(re.split(r"[(\[*]", label)[0]) is not None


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


def has_digits(rows: pd.DataFrame, columns: Sequence[int]) -> pd.Series:
    return rows[list(columns)].apply(lambda cells: cells.str.contains(r"\d")).any(axis=1)

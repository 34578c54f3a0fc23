"""What a recogniser is given, and what it answers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from fiscalflow.config.user_files import UserFile
from fiscalflow.sources.user_files.grid import Grid, Row, grid_by_columns, key
from fiscalflow.sources.user_files.header import HEAD_CELLS, Header, find_header
from fiscalflow.sources.user_files.period_forms import recognise


@dataclass(frozen=True)
class Layout:
    """A table with one name for each column. Roles that are left open are found from those names."""

    name: str
    row: int
    """The header's."""
    names: list[str]
    """A column without a name is not read."""
    period: int | None
    """The column of periods, or None if they run across the header."""
    body: Grid
    unit: int | None = None
    variable: int | None = None
    value: int | None = None
    dimensions: Sequence[int] = ()
    """The columns that together say which series a row belongs to."""
    units_across: bool = False
    title: str = ""
    """The name of the only variable."""
    decimal: Literal["", ".", ","] = ""
    """The mark that the agency writes, for numbers that could have either."""
    date_order: Literal["dmy", "mdy"] | None = None
    short_rows: bool = False
    """Whether rows drop the empty cells at their end."""
    left_out: Sequence[str] = ()


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    head: list[Row]
    """The first rows that are not empty."""
    file: UserFile

    @cached_property
    def header(self) -> Header | None:
        """The header, as it would be in a plain table."""
        return find_header(self.head, self.file)

    @cached_property
    def periods_start(self) -> int | None:
        """The first period's column, if labels come first and the periods run across that header."""
        header = self.header
        return first_period(header.names) if header and header.period is None else None

    def rows(self) -> Iterator[tuple[int, int, list[str]]]:
        """Each row's place in the head, its number and its cells."""
        return ((at, number, cells) for at, (number, cells) in enumerate(self.head))

    def starting_with(self, *words: str) -> int | None:
        """The place of the first row whose first cell is one of the words."""
        return next((at for at, _, cells in self.rows() if key(cells[0]).rstrip(":") in words), None)

    def layout(self, name: str, row: int, names: list[str], period: int | None, **more: Any) -> Layout:
        """A layout whose body is, by default, all that lies below the header."""
        return Layout(name, row, names, period, **{"body": self.grid.below(row), **more})


Labels = dict[str, pd.Series | list[str]]
Recogniser = Callable[[Sheet], Layout | None]


def plain(sheet: Sheet) -> Layout | None:
    header = sheet.header
    return sheet.layout("Plain table", header.row, header.names, header.period) if header else None


def cell_by_cell(
    name: str, row: int, body: Grid, values: Sequence[int], labels: Labels, **more: Any
) -> Layout:
    """A table that has a row for each cell in the columns `values`.

    Args:
        labels: Its dimensions, and last its `period`. A Series labels the body's rows, a list the `values`.
    """
    down, across = np.divmod(np.arange(len(body) * len(values)), len(values))
    columns = [
        pa.array(list(cells), pa.string()).take(across if isinstance(cells, list) else down)
        for cells in labels.values()
    ]
    columns.append(pa.array(body.block(values).tolist(), pa.string()).take(across * len(body) + down))
    grid = grid_by_columns(body.where, columns, body.numbers[down])
    roles: dict[str, Any] = {"value": len(labels), "dimensions": range(len(labels) - 1)}
    return Layout(name, row, [*labels, "value"], list(labels).index("period"), grid, **roles | more)


def first_period(cells: Sequence[str]) -> int | None:
    """Where a row's periods start, if labels come first."""
    return next((column for column, cell in enumerate(cells[:HEAD_CELLS]) if recognise(cell)), None) or None


def told_apart(names: Sequence[str], marks: Sequence[str], form: str = "{name} ({mark})") -> pd.Series:
    """The names, with its mark beside each one that repeats."""
    labels = pd.Series(names, dtype="str")
    marked = [form.format(name=n, mark=m) if n and m else n for n, m in zip(names, marks, strict=True)]
    return labels.mask(labels.map(key).duplicated(keep=False), marked)


def unmerged(cells: list[str], columns: list[int]) -> list[str]:
    """A merged heading is written above its first column alone."""
    return pd.Series([cells[column] or None for column in columns]).ffill().fillna("").tolist()

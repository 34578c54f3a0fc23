"""A file's cells as text, whatever its format."""

import datetime as dt
import re
import unicodedata
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fiscalflow.errors import DataError

MAX_CELLS = 20_000_000
MAX_COLUMNS = 50_000
EXCEL_EPOCH = dt.date(1899, 12, 30)
STATA_EPOCH = dt.date(1960, 1, 1)
_CHUNK_CELLS = 100_000
_BLOCK_CELLS = 1_000_000
_BLANKS = " \t\r\n\x1a\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text. All cells lie in one array, so that a column costs nothing until it is used."""

    where: str
    """The file, and any sheet, as messages name it."""
    texts: pa.Array
    numbers: np.ndarray
    """The row numbers that the user sees, in rising order. Columns count from 0."""
    starts: np.ndarray
    lengths: np.ndarray
    stride: int = 1
    """A row's cell in column j is `texts[start + j * stride]`, if j is below the row's length."""
    delimiter: str = ""
    quoted: bool = False
    epoch: dt.date = EXCEL_EPOCH
    derived: Mapping[int, pd.Series] = field(default_factory=dict)
    """Columns of labels that a layout has made or rewritten. Only `grid[column]` shows them."""

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, column: int) -> pd.Series:
        cells = self.derived[column] if column in self.derived else self.block([column])
        return cells.set_axis(self.numbers)

    @property
    def width(self) -> int:
        return int(self.lengths.max(initial=1))

    def block(self, columns: Sequence[int]) -> pd.Series:
        """The cells of some columns, one column after another."""
        wanted = np.asarray(columns, dtype=np.int32)[:, None]
        at = pa.array((self.starts + wanted * self.stride).ravel(), mask=(wanted >= self.lengths).ravel())
        return pd.Series(pd.array(self.texts.take(at).fill_null(""), dtype="str"))

    def matches(self, columns: Sequence[int], pattern: str) -> np.ndarray:
        """Which cells contain a pattern, by column and row."""
        found = np.empty((len(columns), len(self)), bool)
        step = max(_BLOCK_CELLS // max(len(self), 1), 1)
        for at in range(0, len(columns), step):
            some = columns[at : at + step]
            found[at : at + step] = contains(self.block(some), pattern).reshape(len(some), len(self))
        return found

    def having(self, columns: Sequence[int], pattern: str = ".") -> np.ndarray:
        """Which rows have a pattern, or else any text, in one of the columns."""
        return np.asarray(self.matches(columns, pattern).any(axis=0))

    def rows(self, which: Any) -> "Grid":
        """Some rows, by a mask, a slice or positions."""
        which = which.to_numpy() if isinstance(which, pd.Series) else which
        return replace(
            self,
            numbers=self.numbers[which],
            starts=self.starts[which],
            lengths=self.lengths[which],
            derived={column: cells.iloc[which] for column, cells in self.derived.items()},
        )

    def below(self, number: int) -> "Grid":
        return self.rows(slice(np.searchsorted(self.numbers, number, "right"), None))

    def with_columns(self, columns: Mapping[int, pd.Series]) -> "Grid":
        return replace(self, derived={**self.derived, **columns})

    def cut_after(self, names: Sequence[str]) -> "Grid":
        """Without what lies beyond the last name, such as a last column of flags."""
        width = max((column for column, name in enumerate(names) if name), default=0) + 1
        return replace(self, lengths=self.lengths.clip(max=width))

    def head(self, count: int) -> list[Row]:
        """Those of the first rows that are not empty, all as long as the longest."""
        top = self.rows(slice(count))
        cells = top.block(range(top.width)).tolist()
        rows = ((number, cells[at :: len(top)]) for at, number in enumerate(top.numbers.tolist()))
        return [row for row in rows if any(row[1])]


def contains(cells: pd.Series, pattern: str) -> np.ndarray:
    """Which cells contain a pattern, in RE2's syntax."""
    return np.array(pc.match_substring_regex(pa.array(cells, pa.large_string()), pattern), dtype=bool)


def categories(labels: Sequence[str], codes: np.ndarray) -> pd.Categorical:
    """`labels[codes]`, with each text held once. Labels may repeat."""
    merged, distinct = pd.factorize(pd.array(labels, dtype="str"))
    return pd.Categorical.from_codes(merged.astype(np.int32)[codes], distinct)


@lru_cache(maxsize=2 * MAX_COLUMNS)  # each step of a reading asks for every name again
def key(label: str) -> str:
    """A name without its letter case, the Unicode form of its accents, stray spaces and a last full stop."""
    text = unicodedata.normalize("NFKC", label).strip(_BLANKS).removesuffix(".")
    return re.sub(r"[\s_-]+", "_", text.casefold())


def check_size(where: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        raise DataError(
            f"{where} has more than {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns, the limit for one file. "
            "Keep only the series you need, or split the file."
        )


def stack_rows(where: str, rows: Iterable[tuple[int, Sequence[str]]]) -> Grid:
    """Numbered rows as a grid. Chunks keep few Python strings alive at once."""
    numbers, lengths = array("i"), array("i")
    chunks: list[pa.Array] = []
    pending: list[str] = []
    width = 1

    def flush() -> None:
        check_size(where, len(numbers), width)
        chunks.append(pa.array(pending, pa.string()))
        pending.clear()

    for number, row in rows:
        if row:
            numbers.append(number)
            lengths.append(len(row))
            pending.extend(row)
            if len(row) > width:
                width = len(row)
            if len(pending) >= _CHUNK_CELLS:
                flush()
    flush()
    return grid_by_rows(where, chunks, np.array(numbers), np.array(lengths))


def grid_by_rows(where: str, chunks: list[pa.Array], numbers: np.ndarray, lengths: np.ndarray) -> Grid:
    """`chunks` hold the cells, one row after another."""
    check_size(where, len(numbers), int(lengths.max(initial=1)))
    return Grid(where, _joined(chunks), numbers, np.cumsum(lengths, dtype=np.int32) - lengths, lengths)


def grid_by_columns(where: str, columns: list[pa.Array], numbers: np.ndarray) -> Grid:
    count = len(numbers)
    lengths = np.full(count, len(columns), np.int32)
    return Grid(where, _joined(columns), numbers, np.arange(count, dtype=np.int32), lengths, count)


def _joined(chunks: list[pa.Array]) -> pa.Array:
    """Trims and joins the chunks. The list is used up, so that the text is held twice at most."""
    for at, chunk in enumerate(chunks):
        chunks[at] = pc.utf8_trim(chunk, _BLANKS)
    texts = pa.concat_arrays([*chunks, pa.array([""])])
    chunks.clear()
    return texts


def as_text(value: Any) -> str:
    """A typed cell as text. A fraction gets an exponent, so its point cannot pass for a thousands mark."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, float | np.floating) or type(value).__name__ == "Decimal":
        text = str(value).lower().removesuffix(".0")  # a float32 gives the digits that were typed
        return "" if text == "nan" else f"{text}e0" if "." in text and "e" not in text else text
    if isinstance(value, dt.date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def shown(text: str) -> str:
    """A cell as the user knows it, for a message."""
    text = re.sub(r"(?<=\d)e0(?=%?$)", "", text)
    return repr(text if len(text) <= 40 else f"{text[:40]}...")


def frame_grid(where: str, frame: pd.DataFrame) -> Grid:
    """A typed table. Its names are row 0, so that its observations keep their numbers."""
    check_size(where, *frame.shape)
    columns = []
    for name, column in frame.items():
        codes, values = pd.factorize(column.astype(str) if _is_nested(column) else column)
        items = values.to_numpy() if values.dtype.kind == "f" else values
        texts = pa.array([*map(as_text, items), "", as_text(name)], pa.string())
        columns.append(texts.take(np.r_[len(values) + 1, np.where(codes < 0, len(values), codes)]))
    return grid_by_columns(where, columns, np.arange(len(frame) + 1))


def _is_nested(column: pd.Series) -> bool:
    return column.dtype == object and any(
        isinstance(v, list | dict | np.ndarray) for v in column.dropna()[:1]
    )

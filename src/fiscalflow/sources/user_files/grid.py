"""A file's cells as text, whatever its format."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fiscalflow.errors import DataError

MAX_CELLS = 20_000_000
MAX_COLUMNS = 20_000
EXCEL_EPOCH = dt.date(1899, 12, 30)
_CHUNK_CELLS = 100_000
_BLANKS = " \t\r\n\x1a\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Grid:
    where: str
    """The file, and any sheet, as messages name it."""
    cells: pd.DataFrame
    """Trimmed text, indexed by the row numbers that the user sees. Columns count from 0."""
    delimiter: str = ""
    lengths: pd.Series | None = None
    """How many cells each line of a text file has."""
    epoch: dt.date = EXCEL_EPOCH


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


def stack_rows(where: str, rows: Iterable[tuple[int, Sequence[str]]]) -> tuple[pd.DataFrame, pd.Series]:
    """Numbered rows as a frame, with each row's length. Chunks keep few Python strings alive at once."""
    numbers: list[int] = []
    lengths: list[int] = []
    chunks: list[list[pa.Array]] = []
    pending: list[Sequence[str]] = []
    width = 1

    def flush() -> None:
        check_size(where, len(numbers), width)
        chunks.append([pa.array(column, pa.string()) for column in zip_longest(*pending, fillvalue="")])
        pending.clear()

    for number, row in rows:
        if row:
            numbers.append(number)
            lengths.append(len(row))
            pending.append(row)
            if len(row) > width:
                width = len(row)
            if len(pending) * width >= _CHUNK_CELLS:
                flush()
    flush()
    columns = [
        pa.chunked_array(
            [chunk[j] if j < len(chunk) else pa.repeat("", len(chunk[0])) for chunk in chunks if chunk],
            pa.string(),
        )
        for j in range(width)
    ]
    index = pd.Index(np.array(numbers, dtype=np.int64))
    return trimmed_frame(columns, index), pd.Series(np.array(lengths, dtype=np.int32), index)


def trimmed_frame(columns: Sequence[Any], index: pd.Index) -> pd.DataFrame:
    trimmed = {j: pd.array(pc.utf8_trim(column, _BLANKS), dtype="str") for j, column in enumerate(columns)}
    return pd.DataFrame(trimmed, index=index)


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
    text = text.removesuffix("e0")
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
    return Grid(where, trimmed_frame(columns, pd.RangeIndex(len(frame) + 1)))


def _is_nested(column: pd.Series) -> bool:
    return column.dtype == object and any(
        isinstance(v, list | dict | np.ndarray) for v in column.dropna()[:1]
    )

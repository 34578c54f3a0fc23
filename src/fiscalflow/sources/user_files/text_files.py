"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import logging
import re
from collections.abc import Iterator
from itertools import islice

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.sources.user_files.grid import Grid, check_size, stack_rows, trimmed_frame
from fiscalflow.sources.user_files.header import HEAD_ROWS, find_header

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_DELIMITERS = "\t;|,"  # the comma last, since the others' files may have it inside numbers


def read_text(file: UserFile) -> Grid:
    where = str(file.path)
    content = _as_utf8(file.location.read_bytes(), file)
    delimiter = file.delimiter or _delimiter(content, file)
    cells, lengths = _rectangle(content, delimiter, where) or stack_rows(
        where, _rows(content, delimiter, where)
    )
    return Grid(where, cells, delimiter, lengths)


def _rectangle(content: bytes, delimiter: str, where: str) -> tuple[pd.DataFrame, pd.Series] | None:
    """The quick way, for text with no quotes whose lines all have as many cells."""
    if b'"' in content or not delimiter.isascii() or delimiter == " ":
        return None
    width = io.BytesIO(content).readline().split(b"\r")[0].count(delimiter.encode()) + 1
    check_size(where, max(content.count(b"\n"), content.count(b"\r")), width)
    names = [str(column) for column in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    index = pd.RangeIndex(1, len(table) + 1)
    return trimmed_frame(table.columns, index), pd.Series(width, index)


def _as_utf8(content: bytes, file: UserFile) -> bytes:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), file.encoding)
    if encoding is None and 4 * content[:200].count(0) > len(content[:200]):
        encoding = "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise DataError(
                f"{file.path} is not valid {encoding} text. Save it as UTF-8, or set the file's 'encoding'."
            ) from None
        # Digits, signs and separators are the same in every Windows code page. Only names can differ.
        # What is valid UTF-8 stays so, or rows pasted in from another file would split a series in two.
        text = content.decode(errors="surrogateescape").translate(_WESTERN)
        logging.getLogger("fiscalflow").warning(
            "%s is not UTF-8, so its names are read as Western (cp1252). If not, set its 'encoding'.",
            file.path,
        )
    if "\0" in text:
        raise DataError(f"{file.path} holds binary data. Save it as CSV, Excel, Stata or parquet.")
    return text.encode()


def _delimiter(content: bytes, file: UserFile) -> str:
    """The one that Excel's `sep=` line declares, or else the first under which there is a table."""
    if declared := re.match(rb'"?sep=([\t;|,])', content):
        return declared[1].decode()
    start = content[:1_000_000].decode(errors="ignore")
    present = [delimiter for delimiter in _DELIMITERS if delimiter in start]
    for delimiter in present[:-1]:
        try:
            head = list(islice(_rows(content, delimiter, ""), HEAD_ROWS + (file.header_row or 0)))
        except DataError:
            continue
        if find_header([(number, [cell.strip() for cell in row]) for number, row in head], file):
            return delimiter
    return present[-1] if present else ","


def _rows(content: bytes, delimiter: str, where: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line, width = 1, 2
    try:
        for row in reader:
            if reader.line_num > line and _swallows_rows(row, delimiter, width):
                raise csv.Error
            yield line, row
            line, width = reader.line_num + 1, len(row)
    except csv.Error:
        raise DataError(
            f"{where}, row {line}: a quotation mark is never closed. Close or remove it."
        ) from None


def _swallows_rows(row: list[str], delimiter: str, width: int) -> bool:
    """Whether a cell of several lines holds what look like rows of the table."""
    inner = (line for cell in row for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= max(width - 1, 1) and re.search(r"\d", line) for line in inner)

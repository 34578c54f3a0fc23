"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.progress import log
from fiscalflow.sources.user_files.grid import Grid, check_size, grid_by_rows, stack_rows
from fiscalflow.sources.user_files.layouts import layout_of_start

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_DELIMITERS = "\t;|,"  # the comma last, since the others' files may have it inside numbers
_CHUNK_BYTES = 2_000_000


def read_text(file: UserFile) -> Grid:
    where = str(file.path)
    content = _as_utf8(file.location.read_bytes(), file)
    quoted = re.match(rb'"[^\r\n]*[\r\n]+"', content) is not None
    delimiter = file.delimiter or _delimiter(content, file, quoted)
    if b'"' in content or delimiter == " ":
        grid = stack_rows(where, _rows(content, delimiter, where))
    else:
        grid = _split(content, delimiter, where)
    return replace(grid, delimiter=delimiter, quoted=quoted)


def _split(content: bytes, delimiter: str, where: str) -> Grid:
    """The quick way, for text with no quotes."""
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    check_size(where, content.count(b"\n") + content.count(delimiter.encode()), 1)
    chunks: list[pa.Array] = []
    lengths, start = [], 0
    while start < len(content) or not chunks:
        end = content.find(b"\n", start + _CHUNK_BYTES)
        end = len(content) - content.endswith(b"\n") if end < 0 else end
        lines = pc.split_pattern(pa.array([content[start:end]], pa.string()), "\n").flatten()
        cells = pc.split_pattern(lines, delimiter)
        chunks.append(cells.flatten())
        lengths.append(cells.value_lengths().to_numpy())
        start = end + 1
    numbers = np.arange(1, sum(map(len, lengths)) + 1, dtype=np.int32)
    return grid_by_rows(where, chunks, numbers, np.concatenate(lengths))


def _as_utf8(content: bytes, file: UserFile) -> bytes:
    if not file.encoding and content.isascii() and b"\0" not in content:
        return content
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
        log.warning(
            "%s is not UTF-8, so its names are read as Western (cp1252). If not, set its 'encoding'.",
            file.path,
        )
    if "\0" in text:
        raise DataError(f"{file.path} holds binary data. Save it as CSV, Excel, Stata or parquet.")
    return text.encode(errors="replace")


def _delimiter(content: bytes, file: UserFile, quoted: bool) -> str:
    """The one that Excel's `sep=` line declares, or else the first under which there is a table."""
    if declared := re.match(rb'"?sep=([\t;|,])', content):
        return declared[1].decode()
    start = content[:1_000_000].decode(errors="ignore")
    present = [delimiter for delimiter in _DELIMITERS if delimiter in start]
    for delimiter in [*present, " "]:
        with suppress(DataError):
            layout = layout_of_start(_rows(content, delimiter, ""), file, delimiter=delimiter, quoted=quoted)
            # Spaces also split a heading such as `Date Fraction`, though not the rows under it.
            if layout and (delimiter != " " or layout.body.width > 1):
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

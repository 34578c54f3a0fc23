"""Opening a file by what it holds, whatever its name says."""

import datetime as dt
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.sources.user_files.grid import (
    EXCEL_EPOCH,
    STATA_EPOCH,
    Grid,
    as_text,
    check_size,
    frame_grid,
    key,
    stack_rows,
)
from fiscalflow.sources.user_files.layouts import layout_of_start
from fiscalflow.sources.user_files.text_files import read_text
from fiscalflow.words import listed

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 500_000_000
_EPOCH_1904 = dt.date(1904, 1, 1)
_CONTENTS = ("Summary", "Structure", "Sommaire", "Übersicht", "Zusammenfassung", "Struktur", "Index")
_STYLES = "xl/styles.xml"
_EMPTY_FILL = re.compile(rb"<((?:\w+:)?)fill\s*(?:/>|>\s*</\1fill>)")

Rows = Callable[[], Iterator[tuple[int, Sequence[str]]]]


def open_grid(file: UserFile) -> Grid:
    _limit(file, file.location.stat().st_size, MAX_BYTES, "is")
    with file.location.open("rb") as stream:
        start = stream.read(16)
    if start.startswith(b"PK\x03\x04"):
        name, reader = "an Excel workbook", _xlsx
    elif start.startswith(b"\xd0\xcf\x11\xe0"):
        name, reader = "an Excel workbook", _xls
    elif start.startswith(b"PAR1"):
        name, reader = "a parquet file", _parquet
    elif start.startswith(b"<stata_dta>") or (file.path.suffix.lower() == ".dta" and b"\0" in start):
        name, reader = "a Stata file", _stata
    else:
        return read_text(file)
    try:
        with warnings.catch_warnings(action="ignore"):
            return reader(file)
    except DataError:
        raise
    except Exception as error:  # each library has many ways to fail on a damaged file
        raise DataError(
            f"{file.path} cannot be read as {name} ({error}). Save it again without a password, or as CSV."
        ) from None


def _limit(file: UserFile, size: int, limit: int, verb: str) -> None:
    if size > limit:
        megabytes = math.ceil(size / 1e5) / 10  # rounded up, or it could equal the limit
        raise DataError(
            f"{file.path} {verb} {megabytes:,g} MB, above the limit of {limit / 1e6:,g} MB for one "
            "file. Keep only the series you need, or split the file."
        )


def _parquet(file: UserFile) -> Grid:
    import pyarrow.parquet as pq

    with pq.ParquetFile(file.location) as parquet:
        about = parquet.metadata
        check_size(str(file.path), about.num_rows, about.num_columns)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        _limit(file, size, MAX_UNPACKED_BYTES, "unpacks to")
    frame = pd.read_parquet(file.location, use_threads=False)
    counts_rows = frame.index.names == [None] and frame.index.dtype.kind == "i" and frame.index.min() < 1000
    frame = frame if counts_rows else frame.reset_index(allow_duplicates=True)
    for dtype in frame.dtypes:
        if isinstance(dtype, pd.PeriodDtype) and re.search(r"\[[QY]-(?!DEC)", dtype.name):
            raise DataError(f"{file.path} has fiscal periods, {dtype.name}. Convert them to calendar ones.")
    return frame_grid(str(file.path), frame)


def _stata(file: UserFile) -> Grid:
    return replace(frame_grid(str(file.path), pd.read_stata(file.location)), epoch=STATA_EPOCH)


def _xlsx(file: UserFile) -> Grid:
    import openpyxl

    content = io.BytesIO(file.location.read_bytes())  # openpyxl would judge a path by its suffix
    with zipfile.ZipFile(content, "a") as archive:
        _limit(file, sum(item.file_size for item in archive.infolist()), MAX_UNPACKED_BYTES, "unpacks to")
        about = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        if _STYLES in archive.namelist():
            # openpyxl fails on the empty fill that the OECD writes. Of two entries, the later is read.
            styles, mended = _EMPTY_FILL.subn(rb"<\1fill><\1patternFill/></\1fill>", archive.read(_STYLES))
            if mended:
                archive.writestr(_STYLES, styles)
    # Scripts store nothing or 0 as a formula's result, and leave this mark. Such a cell is read as its text.
    calculated = not re.search(rb'fullCalcOnLoad="(?:1|true)"', about)
    book = openpyxl.load_workbook(content, read_only=True, data_only=calculated, keep_links=False)

    def rows(sheet: Any) -> Iterator[tuple[int, Sequence[str]]]:
        sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table
        for number, row in enumerate(sheet.iter_rows(), start=1):
            cells = [_displayed(cell.value, cell.number_format) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            yield number, cells

    sheets = [sheet for sheet in book.worksheets if file.sheet or sheet.sheet_state == "visible"]
    epoch = _EPOCH_1904 if book.epoch.year == 1904 else EXCEL_EPOCH
    return _sheet_grid(file, {sheet.title: partial(rows, sheet) for sheet in sheets}, epoch)


def _xls(file: UserFile) -> Grid:
    import xlrd

    # The IMF's DataMapper writes a container that is faulty, though its sheet is whole.
    book = xlrd.open_workbook(
        file.location, formatting_info=True, logfile=io.StringIO(), ignore_workbook_corruption=True
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return as_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _displayed(cell.value, style and style.format_str)

    def rows(sheet: Any) -> Iterator[tuple[int, Sequence[str]]]:
        return ((number, list(map(text, row))) for number, row in enumerate(sheet.get_rows(), start=1))

    sheets = {
        sheet.name: partial(rows, sheet) for sheet in book.sheets() if file.sheet or not sheet.visibility
    }
    return _sheet_grid(file, dict(sheets), _EPOCH_1904 if book.datemode else EXCEL_EPOCH)


def _displayed(value: Any, number_format: str | None) -> str:
    """A cell that shows 5% holds 0.05. It is read as 5%, as it would be from the same sheet saved as CSV."""
    if number_format and "%" in number_format and type(value) in (int, float):
        literal = '"%' in number_format or '%"' in number_format or "\\%" in number_format
        return f"{as_text(value if literal else float(Decimal(str(value)) * 100))}%"
    return as_text(value)


def _is_stamped(rows: Rows) -> bool:
    """Whether a sheet starts with Eurostat's mark, or has the ABS's codes above its data."""
    top = ["".join(cells) for _, cells in islice(rows(), 10)]
    return "[ESTAT]" in "".join(top[:1]) or any(re.match(r"Series ID[A-Z]\d", line) for line in top)


def _sheet_grid(file: UserFile, sheets: dict[str, Rows], epoch: dt.date) -> Grid:
    if file.sheet:
        names = [name for name in sheets if key(name) == key(file.sheet)]
        if not names:
            choices = listed(sheets, last="or")
            raise DataError(f"{file.path} has no sheet '{file.sheet}'. Set 'sheet' to one of: {choices}.")
    else:
        names = list(sheets)
        if len(names) > 1:
            names = [name for name in names if layout_of_start(sheets[name](), file)] or names[:1]
            # Eurostat and the ABS describe their sheets of data in others, which list periods too.
            stamped = [n for n in names if _is_stamped(sheets[n])]
            names = [name for name in names if name in stamped or name not in _CONTENTS or not stamped]
    if len(names) > 1:
        raise DataError(
            f"{file.path} has tables on several sheets. Set 'sheet' to one of: {listed(names, last='or')}."
        )
    where = f"{file.path}, sheet '{names[0]}'"
    return replace(stack_rows(where, sheets[names[0]]()), epoch=epoch)

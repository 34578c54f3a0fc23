"""Layouts with a column of periods, and a column for each series."""

import re
from dataclasses import replace
from typing import Any

from fiscalflow.sources.user_files.grid import key
from fiscalflow.sources.user_files.header import (
    HEAD_CELLS,
    OTHER_PERIOD_NAMES,
    PERIOD_NAMES,
    is_number,
)
from fiscalflow.sources.user_files.layouts.layout import Layout, Sheet, plain, told_apart, unmerged
from fiscalflow.sources.user_files.layouts.years_by_parts import parts_across
from fiscalflow.sources.user_files.numbers import NUMBER_LIKE
from fiscalflow.sources.user_files.period_forms import recognise

_BUNDESBANK_KEY = re.compile(r"(?i)BB[A-Z0-9]{2,4}[.:]\S+")


def _under_metadata(sheet: Sheet, name: str, at: int, flags: str = "", **more: Any) -> Layout | None:
    """Names in the head's row `at`, rows that describe the series, and then periods in the first column."""
    firsts = ((place, cells[0]) for place, _, cells in sheet.rows() if place > at)
    start = next((place for place, cell in firsts if cell[:1].isdigit() or recognise(cell)), 0)
    if not start or not any(recognise(cells[0]) for _, cells in sheet.head[start:]):
        return None
    number, cells = next(
        (row for row in sheet.head[:start] if row[0] == sheet.file.header_row), sheet.head[at]
    )
    marked = [bool(flags and re.fullmatch(flags, key(cell))) for cell in sheet.head[at][1]]
    names = ["" if is_flag else cell for cell, is_flag in zip(cells, marked, strict=True)]
    # A second row `CDID` starts another table, which is noticed by that name.
    if not sheet.file.period_column and key(names[0]) != "cdid":
        names[0] = "period"
    body = sheet.grid.below(sheet.head[start][0] - 1)
    body = body.cut_after(names) if any(marked) else body
    left_out = ["the rows that describe the series", *(["the columns of flags"] if any(marked) else [])]
    return sheet.layout(name, number, names, 0, body=body, left_out=left_out, **more)


def ons(sheet: Sheet) -> Layout | None:
    """Series are named by the codes in the row `CDID`."""
    at = sheet.starting_with("cdid", "dataset_identifier_code")
    return None if at is None else _under_metadata(sheet, "ONS time series", at, decimal=".")


def series_ids(sheet: Sheet) -> Layout | None:
    """The last of the rows that describe the series is `Series ID`, as at Australia's ABS and RBA."""
    at = sheet.starting_with("series_id")
    if not at or not any(recognise(cells[0]) for _, cells in sheet.head[at + 1 : at + 2]):
        return None
    return _under_metadata(sheet, "ABS or RBA time series", at, decimal=".")


def bundesbank(sheet: Sheet) -> Layout | None:
    """A row of series' keys, each perhaps with a column `KEY_FLAGS`."""
    for at, _, cells in sheet.rows():
        if len(cells) > 1 and _BUNDESBANK_KEY.fullmatch(cells[1]) and not recognise(cells[0]):
            layout = _under_metadata(sheet, "Bundesbank time series", at, r".*_flags")
            # It writes no thousands separators, so any mark is the decimal one.
            commas = layout and layout.body.matches(range(1, len(cells)), r"^-?[0-9]+,[0-9]+$").any()
            return layout and replace(layout, decimal="," if commas and sheet.grid.delimiter == ";" else ".")
    return None


def insee(sheet: Sheet) -> Layout | None:
    """Titles above a row `idBank`, and columns of `Codes`."""
    at = sheet.starting_with("idbank")
    layout = _under_metadata(sheet, "INSEE series", at - 1, "codes?", decimal=".") if at else None
    if layout is None:
        return None
    names = told_apart(layout.names, sheet.head[at or 0][1]).tolist()
    if (years := sheet.starting_with("année", "year")) and names[1:2] == [""]:
        names[:2] = sheet.head[years][1][:2]  # the month or quarter has a column of its own
    return replace(layout, names=names)


def ecb_warehouse(sheet: Sheet) -> Layout | None:
    """The ECB's older site: keys, titles, and last a row of units."""
    if not sheet.starting_with("period\\unit"):
        return None
    at = next((at for at, _, cells in sheet.rows() if not cells[0]), None)
    return None if at is None else _under_metadata(sheet, "ECB Data Warehouse", at, decimal=".")


def fred_md(sheet: Sheet) -> Layout | None:
    """Rows of `factors` and `transform` codes under the names."""
    at = sheet.starting_with("factors", "transform")
    if not at or not any(map(is_number, sheet.head[at][1][1:HEAD_CELLS])):
        return None
    dates = [w for _, cells in sheet.head[at:] if (w := recognise(cells[0])) and w.form == "day_month"]
    # Each date is the first of its month, also after a spreadsheet has turned day and month round.
    days = {"mdy": {date.second for date in dates}, "dmy": {date.first for date in dates}}
    order = next((order for order, found in days.items() if found == {1}), None)
    return _under_metadata(sheet, "FRED-MD or FRED-QD", at - 1, decimal=".", date_order=order)


def ecb_portal(sheet: Sheet) -> Layout | None:
    """`DATE`, `TIME PERIOD`, and titles that end in the series' keys."""
    for _, number, cells in sheet.rows():
        if [key(cell) for cell in cells[:2]] == ["date", "time_period"] and "".join(cells[2:3]).endswith(")"):
            names = cells if sheet.file.period_column else ["", *cells[1:]]
            return sheet.layout(
                "ECB Data Portal",
                number,
                names,
                1,
                decimal=".",
                short_rows=True,
                left_out=["the column 'DATE'"],
            )
    return None


def r_row_names(sheet: Sheet) -> Layout | None:
    """R's `write.table` gives its row names no heading, so the header is one cell short."""
    grid = sheet.grid
    # Unquoted, the extra cell could come from a number such as 1,234.
    if len(sheet.head) < 2 or not grid.delimiter or (grid.delimiter == "," and not grid.quoted):
        return None
    (number, cells), *below = sheet.head
    lengths = grid.lengths[grid.numbers.searchsorted([row[0] for row in sheet.head])]
    if (lengths[1:] != lengths[0] + 1).any() or not all(row[-1] for _, row in below) or not all(cells[:-1]):
        return None
    if lengths[0] == 1 and not grid.quoted:
        return None  # a title
    if key(cells[0]) in (*PERIOD_NAMES, *OTHER_PERIOD_NAMES) and recognise(below[0][1][0]):
        return None
    shifted = replace(sheet, head=[(number, ["", *cells[:-1]]), *below])
    layout = parts_across(shifted) or plain(shifted)
    return replace(layout, name="R table", decimal=".") if layout and layout.row == number else None


def names_on_several_rows(sheet: Sheet) -> Layout | None:
    """Names that repeat and differ in the words above them, as in Shiller's workbook, or a last row that
    only divides a few of the headings above it, as at Japan's ESRI."""
    layout = plain(sheet)
    if layout is None or layout.period is None:
        return None
    above = [cells for number, cells in sheet.head if layout.row - 4 <= number < layout.row]
    above = [cells for cells in above if sum(map(bool, cells)) > 1]
    if not above:
        return None
    numbers = layout.body.rows(slice(50)).matches(range(len(layout.names)), NUMBER_LIKE)
    values = [c for c, found in enumerate(numbers) if found.any() and c != layout.period]
    if 2 * sum(bool(layout.names[c]) for c in values) < len(values) and all(
        layout.names[c] or above[-1][c] for c in values
    ):
        names = [lower or upper for lower, upper in zip(layout.names, above[-1], strict=True)]
        headings = unmerged(above[-1], list(range(len(names))))
        names = told_apart(names, headings, "{mark} {name}").tolist()
        return replace(layout, name="Names on several rows", names=names)
    words = [" ".join(filter(None, column)) for column in zip(*above, strict=True)]
    words[layout.period] = ""
    names = told_apart(layout.names, words, "{mark} {name}").tolist()
    # A heading that is merged over several columns is written above the first alone.
    if names == layout.names or any(
        new == old and column != layout.period and old and layout.names.count(old) > 1
        for column, (new, old) in enumerate(zip(names[:HEAD_CELLS], layout.names, strict=False))
    ):
        return None
    return replace(layout, name="Names on several rows", names=names)

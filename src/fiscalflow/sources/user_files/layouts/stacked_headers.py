"""Periods across, in a header of several rows."""

import re
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from fiscalflow.sources.user_files.grid import Grid, key
from fiscalflow.sources.user_files.header import HEAD_CELLS, is_number
from fiscalflow.sources.user_files.layouts.data_browsers import GEO_HEADING, data_browser
from fiscalflow.sources.user_files.layouts.layout import (
    Labels,
    Layout,
    Sheet,
    cell_by_cell,
    first_period,
    plain,
    unmerged,
)
from fiscalflow.sources.user_files.layouts.sections import heading_rows, sections
from fiscalflow.sources.user_files.numbers import has_values
from fiscalflow.sources.user_files.period_forms import part_of_year, recognise, year_of


def years_above_parts(sheet: Sheet) -> Layout | None:
    return next(filter(None, (joined_header(sheet, at) for at in range(min(len(sheet.head), 30)))), None)


def years_above_periods(sheet: Sheet) -> Layout | None:
    """Years above their quarters or months in full, as at ISTAT. A year with none below it is its total."""
    for (_, years), (next_number, below) in pairwise(sheet.head[:30]):
        if not (start := first_period(years)) or not all(year_of(cell) for cell in years[start:] if cell):
            continue
        parts = [cell for cell in below[start:] if cell]
        if len(parts) > 1 and all(recognise(cell) and not is_number(cell) for cell in parts):
            names = [lower or upper for upper, lower in zip(years, below, strict=True)]
            rest = [row for row in sheet.head if row[0] > next_number]
            joined = replace(sheet, head=[(next_number, names), *rest])
            return data_browser(joined) or plain(joined)
    return None


def periods_under_headings(sheet: Sheet) -> Layout | None:
    """The periods run across several times, each time under a heading, as in the INE's workbooks."""
    header, start = sheet.header, sheet.periods_start
    if header is None or not start:
        return None
    values = [column for column in range(start, len(header.names)) if header.names[column]]
    periods = [header.names[column] for column in values]
    if len(set(periods)) == len(periods) or not all(map(recognise, periods)):
        return None
    body, labels = _labelled_rows(sheet.grid.below(header.row), header.names[:start], values)
    headings = [""] * len(values)
    for _, cells in reversed([row for row in sheet.head if row[0] < header.row][-3:]):
        if not cells[start]:
            break
        merged = unmerged(cells, values)
        headings = [f"{upper} {lower}".strip() for upper, lower in zip(merged, headings, strict=True)]
        if len(set(zip(headings, periods, strict=True))) == len(periods):
            labels |= {"heading": headings, "period": periods}
            return cell_by_cell("Periods under headings", header.row, body, values, labels)
    return None


def headings_under_periods(sheet: Sheet) -> Layout | None:
    """Each period is merged over the same few headings, such as `Level` and `Change`."""
    header, start = sheet.header, sheet.periods_start
    if header is None or not start:
        return None
    number, cells = next((row for row in sheet.head if row[0] > header.row), (0, []))
    values = [column for column in range(start, len(cells)) if cells[column]]
    headings, periods = [cells[column] for column in values], unmerged(header.names, values)
    if any(is_number(cell) or cell == ":" for cell in headings) or not all(map(recognise, periods)):
        return None
    kinds, times = len(set(headings)), len(set(periods))
    pairs = set(zip(headings, periods, strict=True))
    if min(kinds, times) < 2 or not len(pairs) == len(values) == kinds * times:
        return None
    # The labels' names are in the headings' row, or in one of their own below it.
    below = next((row for at, row in sheet.head if at > number), cells)
    names = (below if GEO_HEADING.fullmatch(key(below[0])) and not any(below[start:]) else cells)[:start]
    body, labels = _labelled_rows(sheet.grid.below(number), names, values)
    labels |= {"heading": headings, "period": periods}
    unit = next((column for column, name in enumerate(labels) if GEO_HEADING.fullmatch(key(name))), None)
    return cell_by_cell("Headings under periods", header.row, body, values, labels, unit=unit)


def joined_header(sheet: Sheet, at: int) -> Layout | None:
    """A row of years, each perhaps written once, above a row of quarters or months."""
    if at + 1 >= len(sheet.head):
        return None
    (number, years), (next_number, parts) = sheet.head[at : at + 2]
    start = next((column for column, cell in enumerate(parts[:20]) if part_of_year(cell)), None)
    if start is None or not year_of(years[start]) or any(map(is_number, parts[start:HEAD_CELLS])):
        return None
    # A year's total may come before its quarters.
    names = [
        upper if year_of(upper) else lower or upper
        for upper, lower in zip(years, parts[:start], strict=False)
    ]
    year = ""
    for upper, lower in zip(years[start:], parts[start:], strict=True):
        year = upper or year
        part = part_of_year(lower)
        names.append(f"{year_of(year) or year}{part}" if part else upper if not lower else "")
    others = sorted({cell for cell in parts[start:] if cell and not part_of_year(cell)})
    body, left_out = sheet.grid.below(next_number), [f"the columns '{name}'" for name in others]
    if any(re.search(r"\d", name) for name in others):
        return None  # it may be a misspelt quarter
    if others:
        body = body.cut_after(names)
    return sheet.layout("Years above quarters or months", number, names, None, body=body, left_out=left_out)


def _labelled_rows(body: Grid, names: list[str], values: list[int]) -> tuple[Grid, Labels]:
    """The rows that have values, and their labels. If labels repeat, the headings above them count too."""
    filled = has_values(body, values)
    rows = body.rows(filled)
    labels: Labels = {name or f"label {column}": rows[column] for column, name in enumerate(names)}
    if not pd.DataFrame(labels).duplicated().any():
        return rows, labels
    return rows, labels | {"section": sections(heading_rows(body, range(len(names)), values), filled)}

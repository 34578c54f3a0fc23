"""Layouts with a row for each series, under a header of periods."""

import re
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from fiscalflow.sources.user_files.areas import mostly_areas
from fiscalflow.sources.user_files.grid import Grid, key
from fiscalflow.sources.user_files.header import HEAD_CELLS, UNIT_NAMES, column_named, is_number
from fiscalflow.sources.user_files.layouts.layout import Layout, Sheet, first_period, plain
from fiscalflow.sources.user_files.period_forms import part_of_year, recognise, year_of

_TIME = re.compile(
    r"(?:seleziona_|select_)?(?:time|time_period|zeit|temps|tempo|periodo|period)(?:_\(\w+\))?"
)
_GEO = re.compile(r"geo(?:_\(.*\))?|country|reference_area|territorio|territory")


def eurostat_tsv(sheet: Sheet) -> Layout | None:
    """The first cell is a key of several dimensions, headed such as `freq,unit,geo\\TIME_PERIOD`."""
    for _, number, cells in sheet.rows():
        last = next(
            (c for c, cell in enumerate(cells[:20]) if re.search(r"(?i)\\time(.period)?$", cell)), None
        )
        if last is None:
            continue
        body, names = sheet.grid.below(number), list(cells)
        parts = names[last].partition("\\")[0].split(",")
        keys = body[last].str.split(",", n=len(parts) - 1, expand=True).reindex(columns=range(len(parts)))
        places = [last, *range(sheet.grid.width, sheet.grid.width + len(parts) - 1)]
        names += [""] * (places[-1] + 1 - len(names))
        for place, part in zip(places, parts, strict=True):
            names[place] = part.strip()
        split = {place: keys[n].astype("str").fillna("").str.strip() for n, place in enumerate(places)}
        return sheet.layout(
            "Eurostat TSV",
            number,
            names,
            None,
            body=body.with_columns(split),
            unit=column_named(names, ["geo"]),
            dimensions=[*range(last), *places],
            decimal=".",
        )
    return None


def data_browser(sheet: Sheet) -> Layout | None:
    """Eurostat's and ISTAT's workbooks: `TIME` and the periods, above a row that names the labels."""
    for (number, cells), (next_number, below) in pairwise(sheet.head):
        if not _TIME.fullmatch(key(cells[0])) or not (start := first_period(cells)):
            continue
        if any(below[start:]) or not below[0]:
            continue
        labels = [column for column in range(start) if below[column]]
        areas = [column for column in labels if _GEO.fullmatch(key(below[column]))]
        body = sheet.grid.below(next_number)
        return sheet.layout(
            "Eurostat or ISTAT data browser",
            number,
            below[:start] + cells[start:],
            None,
            body=body.cut_after(cells),
            unit=areas[0] if areas else None,
            dimensions=[column for column in labels if column not in areas[1:]],
            left_out=["any columns of flags"],
        )
    return None


def bea_table(sheet: Sheet) -> Layout | None:
    """`Line`, a column of names, and years, perhaps above their quarters or months."""
    at = sheet.starting_with("line")
    if at is None:
        return None
    number, cells = sheet.head[at]
    start = first_period(cells)
    if not start or start < 2 or key(cells[1]) not in ("", "description"):
        return None
    layout = _joined_header(sheet, at) or sheet.layout("", number, cells, None)
    body = layout.body.rows(layout.body[0].str.fullmatch(r"[0-9]+") | _has_numbers(layout.body, start, cells))
    return replace(
        layout,
        name="BEA table",
        names=["Line", "Description", *layout.names[2:]],
        body=body.with_columns({1: _told_apart(body[1], "line " + body[0])}),
        variable=1,
        decimal=".",
    )


def insee_rows(sheet: Sheet) -> Layout | None:
    """A title and an `idBank` in each row, and perhaps a row of `Codes` under it."""
    for _, number, cells in sheet.rows():
        if key("".join(cells[1:2])) == "idbank" and first_period(cells):
            body = sheet.grid.below(number)
            body = body.rows(body[0].str.lower() != "codes")
            body = body.with_columns({0: _told_apart(body[0], body[1])})
            return sheet.layout("INSEE series", number, cells, None, body=body, variable=0, decimal=".")
    return None


def imf_weo(sheet: Sheet) -> Layout | None:
    for _, number, cells in sheet.rows():
        labels = cells[:12]
        subjects = [column_named(labels, [name]) for name in ("weo_subject_code", "subject_descriptor")]
        if subjects != [None, None] and first_period(cells):
            # One descriptor can have several `Units`, such as a level and its change.
            dimensions = (
                [subjects[1], column_named(labels, ["units"])] if subjects[0] is None else subjects[:1]
            )
            return sheet.layout(
                "IMF World Economic Outlook, with its projections",
                number,
                cells,
                None,
                unit=column_named(labels, ("iso", "country", "country_group_name")),
                dimensions=[column for column in dimensions if column is not None],
                decimal=".",
            )
    return None


def imf_datamapper(sheet: Sheet) -> Layout | None:
    """The indicator's title, with its units in brackets, heads a column of countries."""
    if len(sheet.head) < 2:
        return None
    (number, cells), *below = sheet.head
    if first_period(cells) != 1 or not cells[0] or key(cells[0]) in UNIT_NAMES:
        return None
    signed = sheet.grid.rows(slice(-5, None))[0].str.contains(r"(?i)^\S{1,2} ?IMF\b").any()
    if not signed and not (cells[0].endswith(")") and mostly_areas([row[0] for _, row in below if row[1]])):
        return None
    names = ["country", *cells[1:]]
    return sheet.layout("IMF DataMapper", number, names, None, unit=0, title=cells[0], decimal=".")


def years_above_parts(sheet: Sheet) -> Layout | None:
    return next(filter(None, (_joined_header(sheet, at) for at in range(min(len(sheet.head), 30)))), None)


def r_names(sheet: Sheet) -> Layout | None:
    """R puts an X before a name that starts with a digit."""
    if not sheet.head or (sheet.header and sheet.header.period is not None):
        return None
    (number, cells), *below = sheet.head
    names = [cell[1:] if cell[:1] in "xX" and recognise(cell[1:]) else cell for cell in cells]
    layout = plain(replace(sheet, head=[(number, names), *below])) if names != cells else None
    return layout and replace(layout, name="R table")


def _joined_header(sheet: Sheet, at: int) -> Layout | None:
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


def _has_numbers(body: Grid, start: int, cells: list[str]) -> pd.Series:
    return pd.Series(body.matches(range(start, len(cells)), r"^-?[0-9.,e]+$").any(axis=0), body.numbers)


def _told_apart(names: pd.Series, marks: pd.Series) -> pd.Series:
    repeated = names.map(key).duplicated(keep=False) & (names != "")
    return names.mask(repeated, names + " (" + marks + ")")

"""Layouts with a row for each series, under a header of periods."""

import re
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from fiscalflow.sources.user_files.areas import mostly_areas
from fiscalflow.sources.user_files.grid import Grid, key
from fiscalflow.sources.user_files.header import HEAD_CELLS, UNIT_NAMES, column_named, is_number
from fiscalflow.sources.user_files.layouts.layout import (
    Labels,
    Layout,
    Sheet,
    cell_by_cell,
    first_period,
    plain,
)
from fiscalflow.sources.user_files.period_forms import part_of_year, recognise, year_of

_TIME = re.compile(
    r"(?:seleziona_|select_)?(?:time|time_period|zeit|temps|tempo|periodo|period)(?:_\(\w+\))?"
)
_KEY_HEADING = re.compile(r"(?i)\\time(?:.period)?$|\btime\\geo$")
_DIMENSION = re.compile(r"_\((?:labels|codes|libellés|beschriftungen)\)$")
_GEO = re.compile(r"geo(?:_\(.*\))?|country|reference_area|territorio|territory")


def eurostat_tsv(sheet: Sheet) -> Layout | None:
    """The first cell is a key of several dimensions, headed such as `freq,unit,geo\\TIME_PERIOD`.

    In older files the key may end in the period, and the countries run across: `unit,time\\geo`.
    """
    for _, number, cells in sheet.rows():
        last = next((c for c, cell in enumerate(cells[:20]) if _KEY_HEADING.search(cell)), None)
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
        body, dimensions = body.with_columns(split), [*range(last), *places]
        if key(cells[last]).endswith("geo"):
            period, countries = dimensions.pop(), [c for c in range(last + 1, len(cells)) if cells[c]]
            labels = {names[column]: body[column] for column in dimensions}
            labels |= {"geo": [cells[column] for column in countries], "period": body[period]}
            layout = cell_by_cell("Eurostat TSV", number, body, countries, labels)
            return replace(layout, unit=len(labels) - 2, dimensions=range(len(labels) - 1), decimal=".")
        unit = column_named(names, ["geo"])
        return sheet.layout(
            "Eurostat TSV", number, names, None, body=body, unit=unit, dimensions=dimensions, decimal="."
        )
    return None


def data_browser(sheet: Sheet) -> Layout | None:
    """Eurostat's, ISTAT's and the OECD's workbooks: `TIME` and the periods, above the labels' names."""
    for (number, cells), (next_number, below) in pairwise(sheet.head):
        if not _TIME.fullmatch(key(cells[0] or "".join(cells[1:2]))) or not (start := first_period(cells)):
            continue
        if any(below[start:]) or not any(below[:2]):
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


def nested_data_browser(sheet: Sheet) -> Layout | None:
    """Eurostat's workbook, where other dimensions run across too, in rows beside `TIME`."""
    at = sheet.starting_with("time", "zeit", "temps")
    if at is None or not (start := first_period(sheet.head[at][1])):
        return None
    rows = [row for place, row in enumerate(sheet.head) if place == at or _DIMENSION.search(key(row[1][0]))]
    across = [cells for _, cells in rows if cells[start]]
    number, names = rows[-1]
    if len(across) < 2 or any(names[start:]):
        return None
    # The innermost row has a heading for each column of values, and none for the flags.
    values = [column for column in range(start, len(names)) if across[-1][column]]
    body = sheet.grid.below(number)
    body = body.rows(body.matches(values, "[0-9]").any(axis=0))
    labels: Labels = {name: body[column] for column, name in enumerate(names) if name}
    labels |= {cells[0]: _unmerged(cells, values) for cells in across}
    labels["period"] = labels.pop(sheet.head[at][1][0])
    areas = [column for column, name in enumerate(labels) if _GEO.fullmatch(key(name))]
    return replace(
        cell_by_cell("Eurostat data browser", sheet.head[at][0], body, values, labels),
        unit=areas[0] if areas else None,
        dimensions=[column for column in range(len(labels) - 1) if column not in areas[1:]],
        left_out=["any columns of flags"],
    )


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
        projected = "estimates_start_after" in map(key, cells[-2:])
        if (projected or subjects != [None, None]) and first_period(cells):
            # One descriptor can have several `Units`, such as a level and its change.
            code, descriptor = subjects
            dimensions = [descriptor, column_named(labels, ["units"])] if code is None else [code]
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


def imf_portal(sheet: Sheet) -> Layout | None:
    """A `SERIES_CODE` such as DEU.NGDP.A starts with the country, which is no part of the variable."""
    for _, number, cells in sheet.rows():
        if [key(cell) for cell in cells[:3]] == ["dataset", "series_code", "obs_measure"]:
            country, body = column_named(cells, ["country"]), sheet.grid.below(number)
            if country is None or not first_period(cells):
                return None
            body = body.rows(body[2].str.lower() == "obs_value")
            area, series = (body[1].str.replace(r"^([^.]*)\.(.*)", n, regex=True) for n in (r"\1", r"\2"))
            body = body.with_columns({country: area, 1: series})
            return sheet.layout(
                "IMF data portal", number, cells, None, body=body, unit=country, variable=1, decimal="."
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


def periods_under_headings(sheet: Sheet) -> Layout | None:
    """The periods run across several times, each time under a heading, as in the INE's workbooks."""
    header = sheet.header
    if header is None or header.period is not None or not (start := first_period(header.names)):
        return None
    values = [column for column in range(start, len(header.names)) if header.names[column]]
    periods = [header.names[column] for column in values]
    if len(set(periods)) == len(periods) or not all(map(recognise, periods)):
        return None
    body = sheet.grid.below(header.row)
    body = body.rows(body.matches(values, "[0-9]").any(axis=0))
    labels: Labels = {header.names[c] or f"label {c}": body[c] for c in range(start)}
    headings = [""] * len(values)
    for _, cells in reversed([row for row in sheet.head if row[0] < header.row][-3:]):
        if not cells[start]:
            break
        merged = _unmerged(cells, values)
        headings = [f"{upper} {lower}".strip() for upper, lower in zip(merged, headings, strict=True)]
        if len(set(zip(headings, periods, strict=True))) == len(periods):
            labels |= {"heading": headings, "period": periods}
            layout = cell_by_cell("Periods under headings", header.row, body, values, labels)
            return replace(layout, dimensions=range(len(labels) - 1))
    return None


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


def _unmerged(cells: list[str], columns: list[int]) -> list[str]:
    """A merged heading is written above its first column alone."""
    return pd.Series([cells[column] or None for column in columns]).ffill().fillna("").tolist()


def _has_numbers(body: Grid, start: int, cells: list[str]) -> pd.Series:
    return pd.Series(body.matches(range(start, len(cells)), r"^-?[0-9.,e]+$").any(axis=0), body.numbers)


def _told_apart(names: pd.Series, marks: pd.Series) -> pd.Series:
    repeated = names.map(key).duplicated(keep=False) & (names != "")
    return names.mask(repeated, names + " (" + marks + ")")

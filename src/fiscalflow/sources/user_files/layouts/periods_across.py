"""Layouts with a row for each series, under a header of periods."""

import re
from dataclasses import replace
from functools import reduce
from operator import add

from fiscalflow.sources.user_files.areas import mostly_areas
from fiscalflow.sources.user_files.grid import key
from fiscalflow.sources.user_files.header import UNIT_NAMES, column_named
from fiscalflow.sources.user_files.layouts.layout import (
    Layout,
    Sheet,
    cell_by_cell,
    first_period,
    plain,
    told_apart,
)
from fiscalflow.sources.user_files.layouts.sections import heading_rows, sections
from fiscalflow.sources.user_files.layouts.stacked_headers import joined_header
from fiscalflow.sources.user_files.numbers import has_values
from fiscalflow.sources.user_files.period_forms import recognise

_KEY_HEADING = re.compile(r"(?i)\\time(?:.period)?$|\btime\\\w+$")


def eurostat_tsv(sheet: Sheet) -> Layout | None:
    """The first cell is a key of several dimensions, headed such as `freq,unit,geo\\TIME_PERIOD`.

    In older files the key may end in the period, and another dimension runs across: `unit,time\\geo`.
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
        if key(parts[-1]) == "time":
            period, values = dimensions.pop(), [c for c in range(last + 1, len(cells)) if cells[c]]
            labels = {names[column]: body[column] for column in dimensions}
            labels |= {cells[last].partition("\\")[2]: [cells[c] for c in values], "period": body[period]}
            unit = column_named(list(labels), ["geo"])
            return cell_by_cell("Eurostat TSV", number, body, values, labels, unit=unit, decimal=".")
        unit = column_named(names, ["geo"])
        return sheet.layout(
            "Eurostat TSV", number, names, None, body=body, unit=unit, dimensions=dimensions, decimal="."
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
    layout = joined_header(sheet, at) or sheet.layout("", number, cells, None)
    body = layout.body.rows(
        layout.body[0].str.fullmatch(r"[0-9]+") | has_values(layout.body, range(start, len(cells)))
    )
    return replace(
        layout,
        name="BEA table",
        names=["Line", "Description", *layout.names[2:]],
        body=body.with_columns({1: told_apart(body[1], "line " + body[0])}),
        variable=1,
        decimal=".",
    )


def bea_regional(sheet: Sheet) -> Layout | None:
    """A `Description` that several `LineCode`s share gets its line, unless the user has chosen one."""
    layout = plain(sheet)
    if (
        layout is None
        or layout.period is not None
        or column_named(list(sheet.file.where), ["linecode"]) is not None
    ):
        return None
    line, name = (column_named(layout.names[:12], [heading]) for heading in ("linecode", "description"))
    if line is None or name is None:
        return None
    body = layout.body
    names = body[name]
    shared = body[line].where(body[line] != "").groupby(names.map(key)).transform("nunique") > 1
    names = names.mask(shared, names + " (line " + body[line] + ")")
    return replace(layout, name="BEA regional table", body=body.with_columns({name: names}), decimal=".")


def insee_rows(sheet: Sheet) -> Layout | None:
    """A title and an `idBank` in each row, and perhaps a row of `Codes` under it."""
    for _, number, cells in sheet.rows():
        if key("".join(cells[1:2])) == "idbank" and first_period(cells):
            body = sheet.grid.below(number)
            body = body.rows(body[0].str.lower() != "codes")
            body = body.with_columns({0: told_apart(body[0], body[1])})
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


def outline(sheet: Sheet) -> Layout | None:
    """The rows' labels have no heading, and may be indented by empty columns, under headings of sections.

    Beside a column of units of measure, a row without a label is the one above it in other units.
    """
    layout, start = plain(sheet), sheet.periods_start
    if layout is None or not start:
        return None
    measure = column_named(layout.names[:start], ("units", "unit"))
    labels, values = [c for c in range(start) if c != measure], range(start, len(layout.names))
    if not labels or any(layout.names[c] for c in labels):
        return None
    filled = has_values(layout.body, values) | layout.body.having(values, r"^\S{1,4}$")
    rows = layout.body.rows(filled)
    written = rows.matches(labels, ".")
    first = labels[int(written.any(axis=1).argmax())]
    if (written.sum(axis=0) > 1).any() or (measure is not None and mostly_areas(rows[measure].unique())):
        return replace(layout, body=layout.body.with_columns({0: layout.body[first]})) if first else None
    names = reduce(add, (rows[column] for column in labels))
    if measure is not None:
        names = names.mask((names == "") & (rows[measure] != "")).ffill().fillna("")
    if not mostly_areas(names.unique()):
        names = names if measure is None else told_apart(names, rows[measure])
        names = told_apart(names, sections(heading_rows(layout.body, labels, values), filled))
    if names.equals(rows[0]):
        return None
    every = reduce(add, (layout.body[column] for column in labels))
    every[filled] = names.to_numpy()
    header = ["Units" if column == measure else name for column, name in enumerate(layout.names)]
    return replace(layout, names=header, body=layout.body.with_columns({0: every}))


def r_names(sheet: Sheet) -> Layout | None:
    """R puts an X before a name that starts with a digit."""
    if not sheet.head or (sheet.header and sheet.header.period is not None):
        return None
    (number, cells), *below = sheet.head
    names = [cell[1:] if cell[:1] in "xX" and recognise(cell[1:]) else cell for cell in cells]
    layout = plain(replace(sheet, head=[(number, names), *below])) if names != cells else None
    return layout and replace(layout, name="R table")

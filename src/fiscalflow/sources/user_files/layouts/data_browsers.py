"""The workbooks that Eurostat's, ISTAT's and the OECD's data browsers export."""

import re
from dataclasses import replace
from itertools import pairwise

import pandas as pd

from fiscalflow.sources.user_files.grid import key
from fiscalflow.sources.user_files.header import column_named
from fiscalflow.sources.user_files.layouts.layout import (
    Labels,
    Layout,
    Sheet,
    cell_by_cell,
    first_period,
    unmerged,
)
from fiscalflow.sources.user_files.layouts.sections import heading_rows, named_sections
from fiscalflow.sources.user_files.period_forms import CODE_AND_LABEL

_TIME = re.compile(
    r"(?:seleziona_|select_)?(?:time|time_period|zeit|temps|tempo|periodo|period)(?:_\(\w+\))?"
)
_DIMENSION = re.compile(r"_\((?:labels|codes|libellés|beschriftungen)\)$")
_FLAGS = ("any columns of flags",)
GEO_HEADING = re.compile(r"geo(?:_\(.*\))?|country|ref_area|location|reference_area|territorio|territory")


def data_browser(sheet: Sheet) -> Layout | None:
    """Eurostat's, ISTAT's and the OECD's workbooks: `TIME` and the periods, above the labels' names."""
    for (number, cells), (next_number, below) in pairwise(sheet.head):
        corner = _code(cells[0] or "".join(cells[1:2]))
        if not _TIME.fullmatch(key(corner)) or not (start := first_period(cells)):
            continue
        if any(below[start:]) or not any(below[:2]):
            continue
        names = [*map(_code, below[:start]), *cells[start:]]
        body = sheet.grid.below(next_number).cut_after(cells)
        labels = {column: body[column] for column in range(start) if below[column]}
        values = [column for column in range(start, len(cells)) if cells[column]]
        filled = body.having(values)
        for name, column in named_sections(heading_rows(body, range(start), values)).items():
            if column[filled].all():
                labels[len(names)] = column
                names.append(_code(name))
        body = body.with_columns({c: _codes(column, corner not in cells) for c, column in labels.items()})
        layout = Layout("Eurostat or ISTAT data browser", number, names, None, body, dimensions=list(labels))
        return _with_unit(layout)
    return None


def _with_unit(layout: Layout) -> Layout:
    """The first dimension that is headed as a place holds the units. Any other names them again."""
    areas = [column for column in layout.dimensions if GEO_HEADING.fullmatch(key(layout.names[column]))]
    dimensions = [column for column in layout.dimensions if column not in areas[1:]]
    return replace(layout, unit=areas[0] if areas else None, dimensions=dimensions, left_out=_FLAGS)


def _code(label: str) -> str:
    both = CODE_AND_LABEL.fullmatch(label)
    return both[1] if both else label


def _codes(labels: pd.Series, coded: bool) -> pd.Series:
    """Without the dots that indent them, and as bare codes where those tell them apart."""
    labels = labels.str.replace("^(?:\xb7[ \xa0\u2002\u2003\u2007]*)+", "", regex=True)
    codes = labels.map(_code).astype("str") if coded else labels
    shown = ~labels.str.contains(": (", regex=False)  # not the headings of sections
    return codes if codes[shown].nunique() == labels[shown].nunique() else labels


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
    body = body.rows(body.having(values, "[0-9]"))
    labels: Labels = {name: body[column] for column, name in enumerate(names) if name}
    labels |= {cells[0]: unmerged(cells, values) for cells in across}
    labels["period"] = labels.pop(sheet.head[at][1][0])
    return _with_unit(cell_by_cell("Eurostat data browser", sheet.head[at][0], body, values, labels))


def data_browser_turned(sheet: Sheet) -> Layout | None:
    """Eurostat's workbook, turned so that a dimension such as `GEO (Labels)` runs across, above `TIME`."""
    for (number, above), (next_number, cells) in pairwise(sheet.head):
        if not _DIMENSION.search(key(above[0])):
            continue
        period, start = column_named(cells[:10], ("time", "zeit", "temps")), sum(map(bool, cells))
        if period is None or any(cells[start:]) or any(above[1:start]):
            continue
        names = cells[:start] + above[start:]
        areas = [column for column in range(start) if key(names[column]).startswith("geo_(")]
        return sheet.layout(
            "Eurostat data browser",
            number,
            names,
            period,
            body=sheet.grid.below(next_number).cut_after(names),
            unit=areas[0] if areas else None,
            units_across=key(above[0]).startswith("geo_("),
            left_out=_FLAGS,
        )
    return None

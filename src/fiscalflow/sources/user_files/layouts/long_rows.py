"""Agencies' files with one observation a row, and a column for each dimension."""

import re
from dataclasses import replace

import pandas as pd

from fiscalflow.sources.user_files.grid import Grid, key
from fiscalflow.sources.user_files.header import HEAD_CELLS, column_named
from fiscalflow.sources.user_files.layouts.layout import Layout, Sheet, plain

_AREAS = ("geo", "ref_area", "location", "country", "itter107")
_ABOUT_THE_FILE = (
    "",
    "dataflow",
    "last_update",
    "structure",
    "structure_id",
    "structure_name",
    "action",
    "key",
)
_STATUS = re.compile(
    r"(?:obs|observation|conf|confidentiality)_(?:status|flag|conf|com).*|decimals|flags?|flag_codes"
)
_PERIOD_LABEL = re.compile(r"^(?:time|tempo|temps|zeit|year)|p[eé]riod")


def sdmx(sheet: Sheet) -> Layout | None:
    """Dimensions, the period, the value and then attributes. A name or code may be followed by `: label`."""
    for at, number, cells in sheet.rows():
        if at > 5 or len(cells) > HEAD_CELLS:
            break
        names = [cell.partition(":")[0].strip() for cell in cells]
        period = column_named(names, ("time_period", "time"))
        # The older sites of the OECD and ISTAT call it Value.
        older = column_named(names, ["flag_codes"]) is not None
        value = column_named(names, ("obs_value", "value") if older else ["obs_value"])
        if value is None and key(names[0]) == "freq":  # ISTAT labels this column too
            value = column_named(names, ("osservazione", "observation"))
        if period is None or value is None:
            continue
        body = sheet.grid.below(number)
        if names[period] != cells[period] and len(body) and ":" in body.rows(slice(1))[period].iloc[0]:
            body = body.with_columns({period: body[period].str.replace(r": ?\d{4}.*", "", regex=True)})
        return sheet.layout(
            "SDMX-CSV",
            number,
            names,
            period,
            body=body,
            unit=column_named(names, _AREAS),
            value=value,
            dimensions=_dimensions(body, names, period, value),
            decimal=".",
        )
    return None


def _dimensions(body: Grid, names: list[str], period: int, value: int) -> list[int]:
    """The columns before the period. The INSEE has others after it, which count if rows differ in no more."""
    keys = [key(name) for name in names]
    columns = [c for c in range(value) if keys[c] not in _ABOUT_THE_FILE and not _STATUS.fullmatch(keys[c])]
    before = [c for c in columns if c < period]
    after = [
        c for c in columns if c > period and keys[c] != "unit_mult" and not _PERIOD_LABEL.search(keys[c])
    ]
    if after and pd.DataFrame({c: body[c] for c in (*before, period)}).duplicated().any():
        return before + after
    return before


def bls_series(sheet: Sheet) -> Layout | None:
    """The BLS's text files, whose indices such as 261.582 have a decimal point, unless saved in Europe."""
    layout = plain(sheet) if sheet.grid.delimiter != ";" else None
    if layout and [key(name) for name in layout.names[:3]] == ["series_id", "year", "period"]:
        return replace(layout, name="BLS series", decimal=".")
    return None


def ons_v4(sheet: Sheet) -> Layout | None:
    """The values under `v4_N`, N columns of markings, and then a code and a label for each dimension."""
    number, cells = sheet.head[0] if sheet.head else (0, [""])
    marked, period = re.fullmatch(r"v4_([0-9])", key(cells[0])), column_named(cells, ["time"])
    if not marked or period is None:
        return None
    unit = column_named(cells, ["geography"])
    codes = [c for c in range(1 + int(marked[1]), len(cells) - 1, 2) if c + 1 not in (period, unit)]
    return sheet.layout(
        "ONS data set", number, cells, period, unit=unit, value=0, dimensions=codes, decimal="."
    )


def ine(sheet: Sheet) -> Layout | None:
    """Dimensions, then `Periodo` and `Total`."""
    for _, number, cells in sheet.rows():
        keys = [key(cell) for cell in cells[:20] if cell]
        if len(keys) > 2 and keys[-2:] in (["periodo", "total"], ["período", "total"], ["period", "total"]):
            value = [key(cell) for cell in cells].index("total")
            if key(cells[value - 1]) == keys[-2] and not any(cells[value + 1 :]):
                below = sheet.grid.below(number).rows(slice(50))
                if below.matches(range(value - 1), r"^[-+0-9.,e]+$").any():
                    return None  # numbers beside a total are variables
                return sheet.layout(
                    "INE table",
                    number,
                    cells,
                    value - 1,
                    value=value,
                    dimensions=range(value - 1),
                    title=cells[value],
                    decimal="" if keys[-2] == "period" else ",",
                )
    return None

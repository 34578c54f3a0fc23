"""Telling a file's layout from its structure. To add one, write a recogniser and list it here."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from fiscalflow.config.user_files import UserFile
from fiscalflow.sources.user_files.grid import Grid, stack_rows
from fiscalflow.sources.user_files.header import HEAD_ROWS, column_named
from fiscalflow.sources.user_files.layouts import (
    data_browsers,
    long_rows,
    periods_across,
    periods_down,
    stacked_headers,
    years_by_parts,
)
from fiscalflow.sources.user_files.layouts.layout import Layout, Recogniser, Sheet, plain

RECOGNISERS: list[Recogniser] = [
    long_rows.sdmx,
    long_rows.ons_v4,
    long_rows.ine,
    long_rows.bls_series,
    periods_down.ons,
    periods_down.series_ids,
    periods_down.bundesbank,
    periods_down.insee,
    periods_down.fred_md,
    periods_down.ecb_portal,
    periods_down.ecb_warehouse,
    data_browsers.data_browser_turned,
    periods_down.r_row_names,
    periods_across.eurostat_tsv,
    data_browsers.nested_data_browser,
    data_browsers.data_browser,
    periods_across.bea_table,
    periods_across.bea_regional,
    periods_across.insee_rows,
    periods_across.imf_weo,
    periods_across.imf_portal,
    periods_across.imf_datamapper,
    stacked_headers.years_above_parts,
    stacked_headers.years_above_periods,
    stacked_headers.periods_under_headings,
    stacked_headers.headings_under_periods,
    periods_across.outline,
    periods_across.r_names,
    years_by_parts.parts_across,
    years_by_parts.parts_down,
    periods_down.names_on_several_rows,
    plain,
]
"""The first to answer decides, so the more particular come first."""

_HEAD_CELLS = 300_000
_FEWEST_ROWS = 20


def find_layout(grid: Grid, file: UserFile) -> Layout | None:
    """The first layout that the file has and that its `header_row` and `period_column` allow."""
    sheet = Sheet(grid, grid.head(_head_rows(grid.width, file)), file)
    for recogniser in RECOGNISERS:
        layout = recogniser(sheet)
        if layout is None or file.header_row not in (None, layout.row):
            continue
        if not file.period_column or recogniser is plain:
            return layout
        if layout.period is not None and (at := column_named(layout.names, [file.period_column])) is not None:
            return replace(layout, period=at)
    return None


def layout_of_start(rows: Iterable[tuple[int, Sequence[str]]], file: UserFile, **about: Any) -> Layout | None:
    """The same from the first rows alone, to try out a delimiter or a sheet."""
    start, width = [], 1
    for row in rows:
        start.append(row)
        width = max(width, len(row[1]))
        if len(start) >= _head_rows(width, file):
            break
    return find_layout(replace(stack_rows(str(file.path), start), **about), file)


def _head_rows(width: int, file: UserFile) -> int:
    return min(HEAD_ROWS, max(_FEWEST_ROWS, _HEAD_CELLS // width)) + (file.header_row or 0)

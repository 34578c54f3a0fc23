"""One series as a table of years by months or by quarters, as the BLS prints it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fiscalflow.sources.user_files.grid import Grid, key
from fiscalflow.sources.user_files.header import HEAD_CELLS, UNIT_NAMES, YEAR_NAMES, column_named, is_number
from fiscalflow.sources.user_files.layouts.layout import Labels, Layout, Sheet, cell_by_cell
from fiscalflow.sources.user_files.period_forms import part_of_year, recognise, year_of

_SUMMARY = re.compile(
    r"(?:half|h|s)_?0?[123]|m13|q05|ann.*|av[eg].*|total.*|mean|media|moyenne|jahr.*|year.*"
)


def parts_across(sheet: Sheet) -> Layout | None:
    for at, number, cells in sheet.rows():
        if len(cells) > 40 or at + 1 == len(sheet.head):
            break
        parts = {column: part for column, cell in enumerate(cells) if (part := part_of_year(cell))}
        if not _fill_a_year(sheet, [cells[column] for column in parts]):
            continue
        starts = (
            (row, column)
            for _, row in sheet.head[at + 1 : at + 4]
            for column, cell in enumerate(row)
            if column not in parts
            and year_of(cell)
            and (column < min(parts) or key(cells[column]) in YEAR_NAMES)
        )
        first, year = next(starts, ([], None))
        if year is None:
            continue
        others = [c for c, name in enumerate(cells) if name and c != year and c not in parts]
        summaries = [c for c in others if _SUMMARY.fullmatch(key(cells[c]))]
        labels = [c for c in others if c not in summaries]
        # Beside other numbers or dates, Q1 to Q4 are seasonal dummies or quintiles.
        if any(
            (is_number(first[c]) or recognise(first[c]) or part_of_year(first[c]))
            and key(cells[c]) not in UNIT_NAMES
            for c in labels
        ):
            return None
        series = _series_ids(sheet.grid)
        body = sheet.grid.with_columns({len(cells): series}).below(number)
        has_values = body.having(list(parts), r"^-?[0-9]")
        is_year = body[year].str.contains(r"[0-9]{4}").to_numpy()
        # Further series repeat the rows that describe them.
        described = body[0].str.contains(r":$|(?i)^(?:total|average|mean)").to_numpy()
        body = body.rows(has_values & (is_year | ~described))
        if body.matches(range(max([*parts, *others, year]) + 1, body.width), "[0-9]").any():
            return None  # to be refused for its cells too many
        ids = body[len(cells)]
        # The same years under a second header are another table, such as the series' changes.
        headers = sheet.grid.numbers[(sheet.grid[min(parts)] == cells[min(parts)]).to_numpy()]
        tables = pd.Series(headers.searchsorted(body.numbers), body.numbers).astype("str")
        rows = pd.concat([ids, *(body[c] for c in (year, *labels)), tables], axis=1, ignore_index=True)
        if rows.drop_duplicates().iloc[:, :-1].duplicated().any():
            ids = (ids + " (table " + tables + ")").str.strip()
        columns = {cells[column]: body[column] for column in labels}
        if ids.nunique() > 1:
            columns["series_id"] = ids
        years = body[year].map(lambda label: year_of(label) or label)
        layout = _stacked(body, number, list(parts), {**columns, "": years, "period": list(parts.values())})
        left_out = [f"the column '{cells[column]}'" for column in summaries]
        layout = replace(layout, decimal=".") if body.delimiter == "\t" and (series != "").any() else layout
        return replace(layout, title=ids.iloc[0] if ids.nunique() == 1 else "", left_out=left_out)
    return None


def parts_down(sheet: Sheet) -> Layout | None:
    """The same table turned round, with years across."""
    at = next((at for at, _, cells in sheet.rows() if part_of_year(cells[0])), 0)
    if not at:
        return None
    number, names = sheet.head[at - 1]
    years = {c: year for c, name in enumerate(names[:HEAD_CELLS]) if (year := year_of(name))}
    if not years or len(years) != sum(map(bool, names[1:])) or 0 in years:
        return None
    body = sheet.grid.below(number)
    body = body.rows(body.having(list(years), "[0-9]"))
    summary = body[0].map(lambda label: bool(_SUMMARY.fullmatch(key(label)))).to_numpy(bool)
    left_out, body = [f"the row '{label}'" for label in body[0][summary]], body.rows(~summary)
    labels = body[0].tolist()
    if not all(map(part_of_year, labels)) or not _fill_a_year(sheet, labels):
        return None
    layout = _stacked(
        body, number, list(years), {"": list(years.values()), "period": body[0].map(part_of_year)}
    )
    return replace(layout, left_out=left_out)


def _fill_a_year(sheet: Sheet, names: Sequence[str]) -> bool:
    """Whether these are a year's quarters or months. M1 to M3 are money, and the user may name them too."""
    parts = {part_of_year(name) or "" for name in names}
    if len(parts) < len(names) or len({part[0] for part in parts}) != 1:
        return False
    if column_named(names, [column.name for column in sheet.file.variables.values()]) is not None:
        return False
    in_words = all(name.rstrip(".").isalpha() for name in names)
    return len(parts) == 4 if "Q" in min(parts) else len(parts) == 12 or (in_words and len(parts) > 2)


def _series_ids(grid: Grid) -> pd.Series:
    """For each row, the last `Series Id:` above it."""
    first = grid[0]
    given = first.str.contains(r"(?i)^series id ?:")
    return (first.str.replace(r"^[^:]*: *", "", regex=True) + grid[1]).where(given).ffill().fillna("")


def _stacked(body: Grid, row: int, values: list[int], labels: Labels) -> Layout:
    """The `labels` end in the years, without a name, and in their parts, which become the periods."""
    layout = cell_by_cell("Years by months or quarters", row, body, values, labels, value=None, dimensions=())
    year, part = len(labels) - 2, len(labels) - 1
    periods = layout.body.with_columns({part: layout.body[year] + layout.body[part]})
    return replace(layout, body=periods, decimal="." if body.delimiter == "," else "")

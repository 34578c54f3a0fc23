"""Finding a table's header among titles and notes, and what its columns are for."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fiscalflow.config.user_files import UserFile
from fiscalflow.sources.user_files.grid import key
from fiscalflow.sources.user_files.period_forms import recognise

HEAD_ROWS = 200
"""How far down the header is looked for."""

# Each in order of preference. Eurostat's `unit` is the unit of measure, so `geo` comes before it.
PERIOD_NAMES = (
    *("period", "time_period", "date", "observation_date", "obs", "qdate", "quarter", "qtr", "q"),
    *("month", "time", "year", "yr", "fiscal_year"),
)
YEAR_NAMES = PERIOD_NAMES[-3:]
STATE_NAMES = ("state", "state_code", "state_name", "postal", "fips", "statefip", "state_fips", "geofips")
COUNTRY_NAMES = ("country_code", "countrycode", "iso3", "iso2", "country", "country_name")
UNIT_NAMES = (
    *(*STATE_NAMES, "iso", "iso_code", *COUNTRY_NAMES),
    *("geo", "geoname", "ref_area", "location", "unit", "area", "region"),
)
VARIABLE_NAMES = (
    "variable",
    "series",
    "series_id",
    "series_code",
    "indicator_code",
    "indicator",
    "series_name",
)
VALUE_NAMES = ("value", "obs_value", "values")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Header:
    row: int
    names: list[str]
    period: int | None
    """The column of periods, or None if they run across the header."""


def find_header(head: Sequence[Row], file: UserFile) -> Header | None:
    """The first row that names a column of periods or lists periods, or else the last above some periods."""
    rows = [(number, cells) for number, cells in head if any(cells)]
    if file.header_row:
        rows = [row for row in rows if row[0] >= file.header_row]
    candidates = [
        at
        for at, (number, cells) in enumerate(rows)
        if sum(map(bool, cells)) > 1 or (len(cells) > 1 and not cells[0])
        if file.header_row in (None, number)
    ]
    named = None
    for at in candidates:
        number, cells = rows[at]
        if named and _has_period(cells, named.period):
            return named
        if not file.period_column and _lists_periods(cells):
            return Header(number, cells, None)
        column = _named_period(cells, [row for _, row in rows[at + 1 : at + 9]], file)
        named = named if column is None else Header(number, cells, column)
    if named or file.period_column:
        return named
    for at in candidates:
        number, cells = rows[at]
        column = _unnamed_period([row for _, row in rows[at + 1 : at + 4] if any(row[1:])])
        if column is not None and not any(recognise(cell) for cell in cells if not _is_code(cell)):
            return Header(number, cells, column)
    return None


def column_named(names: Sequence[str], choices: Sequence[str]) -> int | None:
    keys = [key(name) for name in names]
    return next((keys.index(key(choice)) for choice in choices if key(choice) in keys), None)


def _has_period(cells: list[str], column: int | None) -> bool:
    return column is not None and column < len(cells) and recognise(cells[column]) is not None


def _is_code(cell: str) -> bool:
    return len(cell) == 5 and cell.endswith("000")  # a state's FIPS code, not an Excel date


def _named_period(cells: list[str], below: list[list[str]], file: UserFile) -> int | None:
    if any(recognise(cell) for cell in cells if not _is_code(cell)):
        return None  # a title such as "Date: 2024-01-31"
    keys = [key(cell) for cell in cells]
    choices = [key(file.period_column)] if file.period_column else PERIOD_NAMES
    columns = [keys.index(name) for name in choices if name in keys]
    filled = (column for column in columns if any(_has_period(row, column) for row in below))
    return next(filled, columns[0] if columns else None)


def _lists_periods(cells: list[str]) -> bool:
    found = [None if _is_code(cell) else recognise(cell) for cell in cells]
    periods = [item for item in found if item]
    if len(periods) < 2:
        return False
    labelled = column_named(cells, (*UNIT_NAMES, *VARIABLE_NAMES)) is not None
    if found[0]:
        return labelled
    if all(item.form in ("Q", "M", "date", "day_month") for item in periods):
        return labelled or len(periods) > 2 or not cells[0]
    # Years and the like could be a row of values, unless the row names its labels or they count up.
    years = sorted(int(item.year or 0) for item in periods)
    return labelled or (len(years) > 2 and all(b - a <= 1 for a, b in pairwise(years)) and years[0] > 0)


def _unnamed_period(below: list[list[str]]) -> int | None:
    """The column that holds periods in the next rows. Bare numbers must be the first cell, or count up."""
    for column in range(min(map(len, below), default=0)):
        cells = [row[column] for row in below]
        if len(cells) > 1 and all(map(recognise, cells)):
            bare = all(cell.isdigit() for cell in cells)
            if column == 0 or not bare or all(abs(int(b) - int(a)) <= 1 for a, b in pairwise(cells)):
                return column
    return None

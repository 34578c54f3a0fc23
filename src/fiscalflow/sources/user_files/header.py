"""Finding a table's header among titles and notes, and what its columns are for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fiscalflow.config.user_files import UserFile
from fiscalflow.sources.user_files.grid import Row, key
from fiscalflow.sources.user_files.period_forms import part_of_year, recognise, year_of

HEAD_ROWS = 200
"""How far down the header is looked for."""
HEAD_CELLS = 200
"""How far along a row its kind is judged."""

_SAMPLE_ROWS = 12

# Each in order of preference. Eurostat's `unit` is the unit of measure, so `geo` comes before it.
PERIOD_NAMES = (
    *("period", "time_period", "date", "observation_date", "obs", "qdate", "quarter", "qtr", "q"),
    *("month", "time", "year", "yr", "fiscal_year"),
)
YEAR_NAMES = (*PERIOD_NAMES[-3:], "jahr", "année", "annee", "año", "ano", "anno", "jaar")
PART_NAMES = {
    **dict.fromkeys(("month", "monat", "mois", "mes", "mese", "maand"), "M"),
    **dict.fromkeys(("quarter", "qtr", "q", "quartal", "vierteljahr", "trimestre", "trim", "kwartaal"), "Q"),
    **dict.fromkeys(("period", "periode", "période", "periodo", "período"), ":"),
}
_COUNT_NAMES = ("mdate", "yq", "ym", "tq", "tm")
# These point to the column of periods, but do not make their row the header.
OTHER_PERIOD_NAMES = (
    *("dates", "datum", "fecha", "zeit", "zeitraum", "temps", "tempo"),
    *(*_COUNT_NAMES, *PART_NAMES, *YEAR_NAMES),
)
STATE_COLUMNS = (
    *("state", "state_code", "state_name", "postal"),
    *("fips", "statefip", "statefips", "state_fips", "geofips"),
)
COUNTRY_COLUMNS = ("country_code", "countrycode", "iso3", "iso2", "country", "country_name")
UNIT_NAMES = (
    *(*STATE_COLUMNS, "iso", "iso_code", *COUNTRY_COLUMNS),
    *("geo", "geo/time", "geoname", "ref_area", "location", "unit", "area", "region"),
)
ISO_HEADING = re.compile("iso|m49")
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
_NUMBER = re.compile(r"[+-]?[\d.,' ]*\d(?:[eE][+-]?\d+)?%?")
_MEASURE_OR_SOURCE = re.compile(
    r"(?i)(?:in |en )?(?:[%$€£(\[]|[\d -]+=|(?:level|ratio|log|sa|nsa|saar)$|"
    r"(?:mrd|mio|mill?|bn|mn|mld|[mb]illi(?:on|ard)\w*|millones|milioni|thousands?|tsd|euros?(?! area)|eur|"
    r"usd|gbp|dollars?|chained|index|[ií]ndice|per ?cent\w*|pct|prozent|pourcent\w*|porcentaje|"
    r"(?:table|line) ?[\d.]+|"
    r"sources?|quelle|bea|bls|nipa|fred|cbo|oecd|imf|eurostat|ecb|ons|destatis|insee|istat)\b)"
)


@dataclass(frozen=True)
class Header:
    row: int
    names: list[str]
    period: int | None
    """The column of periods, or None if they run across the header."""


def find_header(head: Sequence[Row], file: UserFile) -> Header | None:
    """The first row that names a column of periods or lists periods, or else the names above some periods."""
    rows = [row for row in head if row[0] >= (file.header_row or 0)]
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
        later = [row for _, row in rows[at + 1 :] if any(row[1:])]
        if file.header_row:  # anything may lie between a given header and the periods
            found = (_unnamed_period(cells, later[skip : skip + 3]) for skip in range(len(later)))
            column = next((column for column in found if column is not None), None)
            return None if column is None else Header(number, cells, column)
        column = _unnamed_period(cells, later[:3])
        if column is not None and not _has_periods(cells):
            return _names_above(rows[: at + 1], column, later[:_SAMPLE_ROWS])
    return None


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_remarked_period(label: str) -> bool:
    """Such as `Q3 1999 (first estimate)`: neither a period nor a footnote."""
    return recognise(re.split(r"[(\[*]", label)[0]) is not None


def _names_above(rows: Sequence[Row], period: int, below: list[list[str]]) -> Header | None:
    """The last of the rows, unless it holds numbers, units or sources, and a row of names lies above it."""

    headed = any(key(cells[period]) in OTHER_PERIOD_NAMES for _, cells in rows)

    def doubt(cells: list[str]) -> float:
        names = [cell for cell in cells[period + 1 :] + cells[:period] if cell][:HEAD_CELLS]
        if is_remarked_period(cells[period]) or 2 * sum(map(is_number, names)) > len(names):
            return 3
        measures = sum(bool(_MEASURE_OR_SOURCE.match(name)) for name in names)
        if len(set(names)) < len(names) or 2 * measures > len(names):
            return 2
        # A row that names the periods' column is the header, unless it has titles and a later row has codes.
        titles = 2 * sum(" " in name for name in names) > len(names)
        named = key(cells[period]) in OTHER_PERIOD_NAMES
        if titles:
            return 1 if named or not headed else 1.5
        return 0 if named else 1

    filled = {column for column, cell in enumerate(rows[-1][1]) if cell and column != period}
    # A column of flags needs no name.
    filled -= {c for c in filled if _are_flags([row[c] for row in below])}
    stack = [rows[-1]]
    for number, cells in reversed(rows[:-1]):
        # A row such as `Country:, Germany` describes the table.
        if number != stack[-1][0] - 1 or not all(cells[c] for c in filled) or cells[period].endswith(":"):
            break
        stack.append((number, cells))
    if key(rows[-1][1][period]) in OTHER_PERIOD_NAMES and doubt(rows[-1][1]) < 3:
        del stack[1:]
    number, cells = min(stack, key=lambda row: doubt(row[1]))
    # Numbers can be names, such as codes of states or years to maturity, but not beside a damaged period.
    if doubt(cells) == 3 and re.search(r"\d\d", cells[period]):
        return None
    if part_of_year("".join(cells[period + 1 : period + 2])) and any(map(is_number, cells[period + 2 :])):
        return None  # a row of values whose year is written further up
    return Header(number, cells, period)


def _are_flags(cells: list[str]) -> bool:
    return any(cells) and all(len(cell) < 2 and not cell.isdigit() for cell in cells)


def column_named(names: Sequence[str], choices: Sequence[str]) -> int | None:
    keys = [key(name) for name in names]
    return next((keys.index(choice) for choice in map(key, choices) if choice in keys), None)


def _has_periods(cells: list[str]) -> bool:
    return any(recognise(cell) for cell in cells[:HEAD_CELLS] if not _is_code(cell))


def _has_period(cells: list[str], column: int | None) -> bool:
    return column is not None and column < len(cells) and recognise(cells[column]) is not None


def _is_code(cell: str) -> bool:
    return len(cell) == 5 and cell.endswith("000")  # a state's FIPS code, not an Excel date


def _named_period(cells: list[str], below: list[list[str]], file: UserFile) -> int | None:
    if not file.header_row and _has_periods(cells):
        return None  # a title such as "Date: 2024-01-31"
    keys = [key(cell) for cell in cells]
    if [name for name in keys if name] == ["date", "note"]:
        return None  # a list of corrections under the table
    choices = [key(file.period_column)] if file.period_column else PERIOD_NAMES
    columns = [keys.index(name) for name in choices if name in keys]
    if columns and not file.period_column:
        columns += [keys.index(name) for name in YEAR_NAMES if name in keys]
    filled = (column for column in columns if any(_has_period(row, column) for row in below))
    return next(filled, columns[0] if columns else None)


def _lists_periods(cells: list[str]) -> bool:
    found = [None if _is_code(cell) else recognise(cell) for cell in cells[:HEAD_CELLS]]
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


def _unnamed_period(names: list[str], below: list[list[str]]) -> int | None:
    """The column that holds periods in the next rows. Bare numbers must be the first cell, or count up."""
    if not below:
        return None
    keys = [key(name) for name in names[:HEAD_CELLS]]
    for column in (keys.index(name) for name in OTHER_PERIOD_NAMES if name in keys):
        if recognise(below[0][column]) or (keys[column] in _COUNT_NAMES and is_number(below[0][column])):
            return column
    for column in range(len(keys)):
        if year_of(below[0][column]) and all(
            part_of_year("".join(r[column + 1 : column + 2])) for r in below
        ):
            return column
        cells = [row[column] for row in below]
        if len(cells) > 1 and recognise(cells[0]) and all(recognise(c) or part_of_year(c) for c in cells):
            bare = all(cell.isdigit() for cell in cells)
            if column == 0 or not bare or all(abs(int(b) - int(a)) <= 1 for a, b in pairwise(cells)):
                return column
    return None

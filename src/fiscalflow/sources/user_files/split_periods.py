"""Periods whose year is in one column, and whose quarter or month is in another."""

import re

import numpy as np
import pandas as pd

from fiscalflow.sources.user_files.grid import Grid
from fiscalflow.sources.user_files.header import PART_NAMES, YEAR_NAMES
from fiscalflow.sources.user_files.period_forms import part_of_year, year_of

_AVERAGES = ("m13", "q05", "s03", "annual")  # the BLS's, of a year's months, quarters or halves
_WHOLE_YEAR = (*_AVERAGES, "a01")


def part_column(body: Grid, keys: list[str], period: int | None) -> int | None:
    """The column of quarters or months beside one of years, by its name or else by its cells."""
    if period is None:
        return None
    top = body.rows(slice(50))
    years = [cell for cell in top[period].tolist() if cell]
    if keys[period] not in YEAR_NAMES and not (years and year_of(years[0])):
        return None
    for name in PART_NAMES:
        if name in keys and (column := keys.index(name)) != period:
            cells = top[column]
            if cells.str.fullmatch(r"(?i)[qm]? ?\d\d?(?:[.,]0+)?|[a-z]{1,9}").any() or any(
                map(part_of_year, cells)
            ):
                return column
    for column in (period + 1, period - 1):
        if 0 <= column < len(keys):
            parts = [part_of_year(cell) for cell in top[column].tolist() if cell]
            # Under a heading of their own, M1 and M2 may be kinds of money, and I and II of anything.
            if len(set(parts) - {None}) > (3 if keys[column] else 1) and parts.count(None) < len(parts) / 4:
                return column
    return None


def summary_rows(parts: pd.Series, frequency: str | None) -> np.ndarray:
    """The BLS's half-years beside its months or quarters, and its annual averages unless years are wanted."""
    if not any(map(part_of_year, parts.unique().tolist())):
        return np.zeros(len(parts), bool)
    averages = () if frequency == "Y" else _AVERAGES
    return parts.str.lower().isin(["s01", "s02", "half1", "half2", *averages]).to_numpy()


def joined_periods(years: pd.Series, parts: pd.Series, heading: str) -> pd.Series:
    """One label for each row. A year that is written once, as in a merged cell, holds for the rows below."""
    mark = PART_NAMES.get(heading, ":")

    def suffix(cell: str) -> str:
        cell = re.sub(r"[.,]0+$", "", cell)
        if cell.isdecimal():
            return mark + cell
        return "" if cell.lower() in _WHOLE_YEAR else f" {part_of_year(cell) or cell}"

    codes, distinct = pd.factorize(parts)
    suffixes = [suffix(cell) for cell in distinct.tolist()]
    places = np.array([int(m[1]) if (m := re.fullmatch(r" ?[QM:](\d\d?)", s)) else 0 for s in suffixes], int)
    years, place = years.str.replace(r"[.,]0+$", "", regex=True), places[codes]
    at = np.flatnonzero(place)
    blank = (years == "").to_numpy()[at]
    # If the order turns inside a year, the year was not written in its first row.
    steps = set(np.sign(np.diff(place[at]))[blank[1:]].tolist())
    if steps in ({1}, {-1}):
        years = years.mask(place > 0, years.where((years != "") & (place > 0)).ffill()).fillna("")
    return (years + pd.array(suffixes, dtype="str").take(codes)).str.strip()

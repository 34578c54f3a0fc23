"""Periods whose year is in one column, and whose quarter or month is in another."""

import re

import numpy as np
import pandas as pd

from fiscalflow.sources.user_files.grid import Grid
from fiscalflow.sources.user_files.header import HEAD_CELLS, PART_NAMES, YEAR_NAMES
from fiscalflow.sources.user_files.period_forms import is_spelt_part, part_of_year, recognise, year_of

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
    for column in np.flatnonzero(top.matches(range(min(len(keys), HEAD_CELLS)), r"\pL").any(axis=1)).tolist():
        if any(map(is_spelt_part, top[column].unique())):
            labels = [label for label in body[column].unique().tolist() if label]
            # MAR and AGO are countries too.
            if all(map(is_spelt_part, labels)) and (len(labels) > 2 or max(map(len, labels)) > 3):
                return column
    return None


def with_years(labels: pd.Series) -> pd.Series:
    """A column such as `2001 Q1, Q2, Q3`, whose year is written once, with the year in every row."""
    codes, distinct = pd.factorize(labels)
    years, parts = np.array([_year_and_part(label) for label in distinct.tolist()])[codes].T
    joined = joined_periods(pd.Series(years, labels.index, "str"), pd.Series(parts, labels.index, "str"), "")
    return labels.mask((years == "") & joined.str.match(r"\d{4}"), joined)


def _year_and_part(label: str) -> tuple[str, str]:
    written = recognise(label)
    if written and written.form in ("Q", "M", "date"):
        return written.year, f"{'Q' if written.form == 'Q' else 'M'}{written.first}"
    return "", part_of_year(label) or ""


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

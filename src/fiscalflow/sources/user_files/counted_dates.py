"""Dates that a program has written as a count of days, months or quarters since its own origin."""

import datetime as dt
import re
from collections.abc import Callable
from itertools import pairwise
from typing import NoReturn

from fiscalflow.config.user_files import UserFile
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.sources.user_files.grid import EXCEL_EPOCH, STATA_EPOCH, key
from fiscalflow.sources.user_files.period_forms import at_month_edge, recognise
from fiscalflow.words import listed

_ORIGINS = {"excel": EXCEL_EPOCH, "stata": STATA_EPOCH, "r": dt.date(1970, 1, 1)}
_STATA_NAMES = {"qdate": "Q", "tq": "Q", "yq": "Q", "mdate": "M", "tm": "M", "ym": "M"}
_LAST_LIKELY_YEAR = 2035
_SHORTEST_MONTH = 28


def as_dates(
    labels: list[str], name: str, file: UserFile, epoch: dt.date, refuse: Callable[[int, str, str], NoReturn]
) -> list[str]:
    """A column's distinct labels, with such counts written out. Excel's days are left as they are."""
    whole = [re.fullmatch(r"(-?[0-9]{1,5})(?:[.,]0+)?", label) for label in labels]
    counts = [int(match[1]) for match in whole if match]
    if not counts or len(counts) < len(labels):
        return labels
    forms = {written.form if written else None for written in map(recognise, labels)}
    step = min((b - a for a, b in pairwise(sorted(counts))), default=_SHORTEST_MONTH)
    if forms == {"Y"} or (forms == {"serial"} and step < _SHORTEST_MONTH and not file.dates_from):
        return labels  # years, or the likes of 19991 and 19992
    named = _STATA_NAMES.get(key(name))
    if max(map(abs, counts)) < 1500 and (step < _SHORTEST_MONTH or len(counts) == 1):
        frequency = named or (file.frequency if file.dates_from == "stata" else None)
        if frequency not in ("Q", "M"):
            refuse(
                0,
                "is not a period",
                "If it counts quarters or months from 1960, as in Stata, set 'dates_from' "
                "to stata and 'frequency' to Q or M. If not, write periods as 1999, 1999Q1 or 1999-01",
            )
        per_year = PERIODS_A_YEAR[frequency]
        return [f"{1960 + count // per_year}{frequency}{count % per_year + 1}" for count in counts]
    if file.dates_from:
        origin = epoch if file.dates_from == "excel" and epoch != STATA_EPOCH else _ORIGINS[file.dates_from]
        return [str(origin + dt.timedelta(count)) for count in counts]
    if epoch == STATA_EPOCH:
        fitting = ["stata"] if _fits(counts, epoch) else []
    else:
        fitting = [program for program in ("stata", "r") if _fits(counts, _ORIGINS[program])]
    if fitting and epoch == STATA_EPOCH:
        return [str(epoch + dt.timedelta(count)) for count in counts]
    if fitting or epoch == STATA_EPOCH:
        dates = (f"{origin + dt.timedelta(counts[0])} for {program}" for program, origin in _ORIGINS.items())
        refuse(0, f"is a count of days: {listed(dates)}", "Set 'dates_from' to the program that wrote it")
    return labels


def _fits(counts: list[int], origin: dt.date) -> bool:
    """Whether every count is then the first or last day of a month, and not far in the future."""
    dates = [origin + dt.timedelta(count) for count in counts]
    return all(at_month_edge(date) and date.year <= _LAST_LIKELY_YEAR for date in dates)

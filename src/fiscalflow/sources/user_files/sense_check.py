"""Refusing a table that no one would have meant, whichever misreading led to it."""

import re
from collections.abc import Sequence

import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.sources.user_files.grid import shown
from fiscalflow.sources.user_files.period_forms import is_spelt_part, part_of_year, recognise
from fiscalflow.sources.user_files.table import Table
from fiscalflow.words import listed

_LEAST_FILLED = 0.1
_MOST_NAMES = 500
_IF_MEANT = "If the table is meant so, name the series to read: 'variables' for a file, 'columns' in read()."


def refuse_absurd(table: Table, rows: pd.DataFrame, variables: Sequence[str]) -> None:
    """`rows` are tidy, and `variables` are the names that were found for them, not asked for."""
    where, present = table.grid.where, rows["value"].notna().to_numpy()
    (unit, units), (period, periods), (variable, _) = (
        pd.factorize(rows[name]) for name in ("unit", "period", "variable")
    )
    lengths = periods.str.len().to_numpy()[period]  # one for each frequency
    yearly = bool((lengths[present] == 4).all())
    for role, names in (("variables", variables), ("units", units.tolist())):
        if times := _times(names[:_MOST_NAMES], yearly, bool(table.file.period_column)):
            raise DataError(
                f"{where} would have {role} that are named by periods: {listed(map(shown, times), 3)}. Set "
                "its 'header_row' or 'period_column', or call a column of months or quarters 'month' or "
                f"'quarter'. {_IF_MEANT}"
            )
    line, filled = unit * len(periods) + period, int(present.sum())
    parts = (present & (lengths == length) for length in pd.unique(lengths))
    cells = sum(len(pd.unique(variable[part])) * len(pd.unique(line[part])) for part in parts)
    if filled < _LEAST_FILLED * cells:
        raise DataError(
            f"{where} would be a table with only {filled:,} of its {cells:,} cells filled, and the "
            f"variables {listed(map(shown, variables), 3)}. If those names hold the unit or the period, "
            f"set its 'variable_column' to a column that does not, or select rows with 'where'. {_IF_MEANT}"
        )


def _times(names: Sequence[str], yearly: bool, periods_named: bool) -> list[str]:
    """The names that are periods, if most are. Beside months or quarters, such names are seasonal dummies."""
    pieces = {name: [name, *re.split(r" / |\.(?=\D)", name)] for name in names}
    times = [
        name
        for name, parts in pieces.items()
        if _is_period(name) or (yearly and any(map(is_spelt_part, parts)))
    ]
    if len(times) > 1 and 2 * len(times) > len(names):
        return times
    # M1 to M3 are money, and Q1 to Q4 beside other variables may be quartiles.
    coded = {next(filter(None, map(part_of_year, parts)), None) for parts in pieces.values()}
    whole_year = None not in coded and (coded == {"Q1", "Q2", "Q3", "Q4"} or len(coded) >= 12)
    return list(names) if yearly and whole_year and not periods_named else []


def _is_period(name: str) -> bool:
    """Other numbers than the years of our time are more likely codes."""
    return recognise(name) is not None and (not name.isdigit() or 1900 <= int(name) < 2100)

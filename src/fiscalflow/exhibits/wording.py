"""Numbers in words."""

import numpy as np
import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.words import number

DAGGER = "\u2020"
DAGGER_NOTE = f"{DAGGER} Not reliable: this horizon is beyond where the model holds."


def _dagger(row: pd.Series) -> str:
    return "" if row.get(RELIABLE, True) or pd.isna(row["estimate"]) else DAGGER


def marked(row: pd.Series) -> str:
    """The estimate alone, with a dagger if it is not reliable."""
    return number(row["estimate"]) + _dagger(row)


def with_band(row: pd.Series) -> str:
    """Such as `0.84 [0.61, 1.07]`, with a dagger if it is not reliable."""
    estimate, lower, upper = (number(row[name]) for name in ("estimate", "lower", "upper"))
    return (f"{estimate} [{lower}, {upper}]" if lower else estimate) + _dagger(row)


def quoted(row: pd.Series) -> str:
    """For a sentence, which gives no number that is not reliable."""
    return "not reliable" if _dagger(row) else with_band(row) or "not defined"


def set_piece(row: pd.Series) -> str:
    """One interval of an Anderson-Rubin set, from its `lower`, `upper` and `shape`."""
    lower, upper = row["lower"], row["upper"]
    if row["shape"] == "empty" or (np.isinf(lower) and np.isinf(upper)):
        return "empty" if row["shape"] == "empty" else "any value"
    if np.isinf(lower) or np.isinf(upper):
        return f"up to {number(upper)}" if np.isinf(lower) else f"from {number(lower)} up"
    return f"{number(lower)} to {number(upper)}"


def window_in_words(window: Window) -> str:
    """Such as `2020-21` for whole years, and otherwise `2020Q2` or `2020Q1-2021Q2`."""
    first, last = str(window.start), str(window.end)
    if first[4:] in ("", "Q1", "-01") and last[4:] in ("", "Q4", "-12"):
        first, last = first[:4], last[:4]
        return first if first == last else f"{first}-{last[2:] if first[:2] == last[:2] else last}"
    return first if first == last else f"{first}-{last}"


def peak_of(path: pd.DataFrame) -> pd.Series:
    """The row whose estimate is largest in size."""
    return path.loc[path["estimate"].abs().idxmax()]

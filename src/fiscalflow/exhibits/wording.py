"""Numbers in words."""

import numpy as np
import pandas as pd

from fiscalflow.results.estimates import centre
from fiscalflow.words import number


def with_band(row: pd.Series) -> str:
    """Such as `0.84 [0.61, 1.07]`. The first is what the band surrounds: see `centre`."""
    middle, lower, upper = (number(value) for value in (centre(row), row["lower"], row["upper"]))
    return middle if pd.isna(row["lower"]) else f"{middle} [{lower}, {upper}]"


def set_piece(row: pd.Series) -> str:
    """One interval of an Anderson-Rubin set, from its `lower`, `upper` and `shape`."""
    lower, upper = row["lower"], row["upper"]
    if row["shape"] == "empty" or (np.isinf(lower) and np.isinf(upper)):
        return "empty" if row["shape"] == "empty" else "any value"
    if np.isinf(lower) or np.isinf(upper):
        return f"up to {number(upper)}" if np.isinf(lower) else f"from {number(lower)} up"
    return f"{number(lower)} to {number(upper)}"


def spells(periods: list[str], inside: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(np.r_[0, inside, 0])).reshape(-1, 2)
    if not 0 < len(edges) <= 4:
        return f"{inside.sum()} of {len(periods)} periods"
    return ", ".join(periods[a] if b == a + 1 else f"{periods[a]} to {periods[b - 1]}" for a, b in edges)

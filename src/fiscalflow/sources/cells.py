"""Strict reading of the cells in agency files."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Kind, Source
from fiscalflow.errors import DataError

PERIODS_A_YEAR = {"M": 12, "Q": 4, "Y": 1}


def to_numbers(cells: pd.Series, missing: Collection[str], where: str) -> pd.Series:
    """Numbers, with NaN for the `missing` marks. The index says which cell is bad, if one is."""
    text = cells.str.strip()
    absent = text.isin(missing).to_numpy()
    bad = ~np.isfinite(pd.to_numeric(text, errors="coerce").to_numpy(dtype=float)) & ~absent
    if bad.any():
        raise DataError(
            f"{where}, {text.index[bad][0]}: '{text[bad].iloc[0]}' is not a number. "
            "Correct the file or fetch it again."
        )
    # astype rounds correctly, where to_numeric can be one bit off.
    return text.mask(absent).astype(float)


def per_period(values: pd.Series, source: Source) -> pd.Series:
    """Apply the catalogue's scale, and turn a flow at annual rates into a flow per period."""
    return values * source.scale / (PERIODS_A_YEAR[source.frequency] if source.annual_rate else 1)


def false_zeros(rows: pd.DataFrame, kind: Kind | None, source: Source) -> pd.Series:
    """Which of the rows `unit, period, value` have a 0 that only holds the place of a missing value.

    A price or a count is never 0. Nor is a series that has no negative value and no run of zeros, between
    two values of 2 or more. A state may well not levy a tax, so the Census files' zeros stand.
    """
    zero = rows["value"] == 0
    if kind in ("price", "count") or not zero.any():
        return zero
    rows = rows.reset_index(drop=True).sort_values(["unit", "period"])
    values = rows.groupby("unit")["value"]
    lone = (values.shift() >= 2) & (values.shift(-1) >= 2)
    nears_zero = (
        ((rows["value"] <= 0) & ~(lone & (rows["value"] == 0))).groupby(rows["unit"]).transform("any")
    )
    return zero & ~nears_zero.sort_index().to_numpy() & (source.provider != "census")


def period_labels(periods: pd.PeriodIndex) -> pd.Index:
    """Periods as the tidy format writes them: 1999, 1999Q1 or 1999-01."""
    return periods.astype(str)

"""Strict reading of the cells in agency files."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Source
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


def period_labels(periods: pd.PeriodIndex) -> pd.Index:
    """Periods as the tidy format writes them: 1999, 1999Q1 or 1999-01."""
    return periods.astype(str)

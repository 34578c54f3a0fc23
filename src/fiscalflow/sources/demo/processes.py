"""The calendar and the random processes that the demo's economies are made of."""

import numpy as np
import pandas as pd

from fiscalflow.models.arrays import Array

QUARTERS = pd.period_range("1947Q1", "2024Q4", freq="Q")
MONTHS = pd.period_range("1947-01", "2024-12", freq="M")
YEARS = pd.period_range("1947", "2024", freq="Y")

Accounts = dict[str, pd.Series]
"""One state's or country's catalogue variables, in the catalogue's units."""


def autoregression(innovations: Array, persistence: float) -> Array:
    path = np.array(innovations, dtype=float)
    for period in range(1, len(path)):
        path[period] += persistence * path[period - 1]
    return path


def wobble(rng: np.random.Generator, periods: int, sd: float, persistence: float) -> Array:
    """A stationary series with mean zero, whose innovations have standard deviation `sd`."""
    return autoregression(sd * rng.standard_normal(periods), persistence)


def pulse(quarter: str) -> Array:
    return np.asarray(quarter == QUARTERS, dtype=float)


def quarterly(values: Array) -> pd.Series:
    return pd.Series(values, index=QUARTERS)


def monthly(values: Array) -> pd.Series:
    """Quarterly averages spread smoothly over their months."""
    spread = np.interp(np.arange(len(MONTHS)), 3 * np.arange(len(QUARTERS)) + 1, values)
    return pd.Series(spread, index=MONTHS)


def annual_mean(values: Array) -> Array:
    return values.reshape(-1, 4).mean(axis=1)

"""Frequency conversion: flows add up, stocks take the closing value, and the rest are averaged."""

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency, Kind
from fiscalflow.errors import DataError
from fiscalflow.periods import PERIODS_A_YEAR, periods_a_year
from fiscalflow.words import a_few


def aggregate(series: pd.Series, frequency: Frequency, kind: Kind, gaps: bool = False) -> pd.Series:
    """Convert to a lower frequency. A missing month or quarter is an error, or with `gaps` gives NaN."""
    target = series.index.asfreq(frequency).unique()
    own = series.index.freqstr
    expected = pd.period_range(target.min().asfreq(own, "start"), target.max().asfreq(own, "end"))
    complete = series.reindex(expected)
    if complete.isna().any() and not gaps:
        raise DataError(
            f"Series {series.name} has no value for {a_few(expected[complete.isna()])}, which leaves "
            "a period incomplete. Supply the values, or change the window."
        )
    periods = pd.period_range(target.min(), target.max())
    blocks = complete.to_numpy().reshape(len(periods), -1)
    values = blocks[:, -1] if kind == "stock" else blocks.sum(1) if kind == "flow" else blocks.mean(1)
    return pd.Series(values, index=periods, name=series.name)


def interpolate(series: pd.Series, frequency: Frequency) -> pd.Series:
    """A smooth average, such as population, at a higher frequency.

    Linear between the periods' middles, and extended along the same line over the first and last half period.
    """
    values, parts = series.to_numpy(), PERIODS_A_YEAR[frequency] // periods_a_year(series.index)
    if len(values) < 2:
        raise DataError(f"Series {series.name} needs two periods to be interpolated. Widen the window.")
    padded = np.r_[2 * values[0] - values[1], values, 2 * values[-1] - values[-2]]
    periods = pd.period_range(series.index[0].asfreq(frequency, "start"), periods=parts * len(values))
    interpolated = np.interp((np.arange(len(periods)) + 0.5) / parts, np.arange(len(padded)) - 0.5, padded)
    return pd.Series(interpolated, index=periods, name=series.name)


def between_year_ends(stock: pd.Series, cubic: bool = True) -> pd.Series:
    """A positive annual stock at each quarter's end: on a monotone cubic through its logs, or on lines."""
    if len(stock) < 2:
        raise DataError(f"Series {stock.name} needs two periods to be interpolated. Widen the window.")
    quarters = pd.period_range(*(year.asfreq("Q", "end") for year in stock.index[[0, -1]]))
    known, wanted = np.arange(len(stock)), np.arange(len(quarters)) / 4
    if not cubic:
        return pd.Series(np.interp(wanted, known, stock), quarters, name=stock.name)
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    return pd.Series(np.exp(PchipInterpolator(known, np.log(stock))(wanted)), quarters, name=stock.name)

"""Splicing, deflating and logs. A series' name, such as "'gdp' for US", is what errors call it."""

import numpy as np
import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.panels.faults import BadValuesError
from fiscalflow.words import a_few


def require_positive(series: pd.Series, purpose: str) -> None:
    if not (positive := series.to_numpy() > 0).all():
        bad = series[~positive]
        raise BadValuesError(
            f"Series {series.name} must be positive {purpose}, but is {bad.iloc[0]:g} in "
            f"{a_few(bad.index)}. Correct the data, or change the window.",
            bad.index[0],
        )


def log(series: pd.Series, name: str | None = None) -> pd.Series:
    """The natural log. Give `name` for a series computed from others, so that an error can name it."""
    series = series.rename(name) if name else series
    require_positive(series, "to take its log")
    return np.log(series)


def deflate(
    nominal: pd.Series, prices: pd.Series | None = None, population: pd.Series | None = None
) -> pd.Series:
    """Divide by a price index (100 in its base period), by population, or by both."""
    result = nominal
    for divisor, base in ((prices, 100.0), (population, 1.0)):
        if divisor is not None:
            divisor = divisor.reindex(nominal.index)
            require_positive(divisor, f"to divide {nominal.name} by it")
            result = result / (divisor / base)
    return result.rename(nominal.name)


def splice(earlier: pd.Series, later: pd.Series, shift: bool = False) -> pd.Series:
    """Extend `later` backwards with the growth of `earlier`, linked in the first period of `later`.

    With `shift`, as for a rate, it takes the changes instead.
    """
    link = later.index[0]
    if link not in earlier.index:
        raise DataError(
            f"Series {earlier.name} and {later.name} cannot be spliced: the first has no value for "
            f"{link}, where the second starts. Supply an overlapping period."
        )
    before = earlier[earlier.index < link]
    if shift:
        return pd.concat([before + later.iloc[0] - earlier.loc[link], later]).rename(later.name)
    for series in (earlier, later):
        require_positive(series[series.index == link], "where it is spliced")
    return pd.concat([before * (later.iloc[0] / earlier.loc[link]), later]).rename(later.name)

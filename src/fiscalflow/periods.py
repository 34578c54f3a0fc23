"""Period arithmetic shared by the panel steps."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.study import Window

Span = tuple[pd.Period, pd.Period]

FREQUENCY_NAMES = {"M": "monthly", "Q": "quarterly", "Y": "annual"}
PERIODS_A_YEAR = {"M": 12, "Q": 4, "Y": 1}


def frequency_of(label: str) -> Frequency:
    """The frequency of a period written as 1999, 1999Q1 or 1999-01."""
    return "Q" if "Q" in label else "M" if "-" in label else "Y"


def parse_periods(labels: Sequence[str]) -> pd.PeriodIndex:
    """Periods of one frequency from their labels, many times faster than pandas' own parser."""
    frequency = frequency_of(labels[0])
    per_year = PERIODS_A_YEAR[frequency]
    ordinals = [(int(label[:4]) - 1970) * per_year + int(label[5:] or 1) - 1 for label in labels]
    return pd.PeriodIndex.from_ordinals(ordinals, freq=frequency)


@cache
def bounds(window: Window, frequency: Frequency) -> tuple[pd.Period | None, pd.Period | None]:
    """The window's first and last period at a frequency; None where it is open."""
    first = parse_periods([window.start])[0].asfreq(frequency, "start") if window.start else None
    last = parse_periods([window.end])[0].asfreq(frequency, "end") if window.end else None
    return first, last


def quarters_in(window: Window) -> pd.PeriodIndex:
    return pd.period_range(*bounds(window, "Q"))


def extended(window: Window, frequency: Frequency, before: int = 0, after: int = 0) -> Window:
    """The window with room for lags and leads."""
    first, last = bounds(window, frequency)
    return Window(
        start=None if first is None else str(first - before),
        end=None if last is None else str(last + after),
    )


def window_of(data: pd.Series | pd.DataFrame | pd.PeriodIndex) -> Window:
    periods = data if isinstance(data, pd.PeriodIndex) else data.index
    return Window(start=str(periods[0]), end=str(periods[-1]))


def periods_a_year(periods: pd.PeriodIndex) -> int:
    return PERIODS_A_YEAR[periods.freqstr[0]]


def seasons_of(periods: pd.PeriodIndex) -> np.ndarray | None:
    """Each period's quarter or month. Years have none."""
    return None if periods_a_year(periods) == 1 else periods.asi8 % periods_a_year(periods)


def outside(periods: pd.PeriodIndex, windows: Iterable[Window | None]) -> np.ndarray:
    """Whether each period lies outside all the windows, which may be of another frequency."""
    keep = np.ones(len(periods), bool)
    for window in filter(None, windows):
        first, last = bounds(window, periods.freqstr[0])
        before = first is not None and periods.asi8 < first.ordinal
        keep &= before | (last is not None and periods.asi8 > last.ordinal)
    return keep


def left_out(periods: pd.PeriodIndex, windows: Iterable[Window]) -> str:
    """The periods within the windows, such as `2020Q1-2021Q4`. Empty if there are none."""
    spans = (periods[~outside(periods, [window])] for window in windows)
    return ", ".join(f"{span[0]}-{span[-1]}" for span in spans if len(span))

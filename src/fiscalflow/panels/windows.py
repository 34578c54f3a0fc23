"""Periods as windows, and the limits that series put on them, for messages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.periods import bounds, window_of
from fiscalflow.words import listed


@dataclass(frozen=True)
class Reach:
    """The first and last period that each of a unit's series allows a sample."""

    unit: str
    spans: Mapping[str, tuple[pd.Period, pd.Period]]

    @property
    def first(self) -> pd.Period:
        return max(first for first, _ in self.spans.values())

    @property
    def last(self) -> pd.Period:
        return min(last for _, last in self.spans.values())

    def within(self, window: Window) -> pd.PeriodIndex:
        start, end = bounds(window, self.first.freqstr[0])
        return pd.period_range(max(start or self.first, self.first), min(end or self.last, self.last))

    def too_short(self, problem: str, start: bool = True, end: bool = True) -> MissingSeriesError:
        """The problem, and the series that set the start and the end, where those are to blame."""
        late = next(name for name, span in self.spans.items() if span[0] == self.first)
        early = next(name for name, span in self.spans.items() if span[1] == self.last)
        limits = [(late, f"allows a start in {self.first}")] if start else []
        limits += [(early, f"ends in {self.last}")] if end else []
        words = listed(f"'{name}' for {self.unit} {limit}" for name, limit in limits)
        lacking = [(name, self.unit) for name, _ in limits]
        return MissingSeriesError(f"{problem}: {words}" if limits else problem, lacking)


def stretches(periods: pd.PeriodIndex) -> list[Window]:
    """Sorted periods as unbroken windows."""
    parts = np.split(np.arange(len(periods)), np.flatnonzero(np.diff(periods.asi8) > 1) + 1)
    return [window_of(periods[part]) for part in parts if len(part)]


def in_words(windows: Sequence[Window]) -> str:
    return ", ".join(f"{w.start}" if w.start == w.end else f"{w.start} to {w.end}" for w in windows)


def exclude_setting(windows: Sequence[Window]) -> str:
    """As it is written in a study's file, less the windows that lie within another."""
    kept: list[Window] = []
    for window in windows:
        if not any(other.contains(window) for other in kept):
            kept = [*(other for other in kept if not window.contains(other)), window]
    ends = (window.model_dump(exclude_none=True) for window in kept)
    pairs = (", ".join(f"{end}: {period}" for end, period in window.items()) for window in ends)
    return "exclude: [" + ", ".join(f"{{{pair}}}" for pair in pairs) + "]"

"""Periods as windows, for messages."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fiscalflow.config.study import Window


def stretches(periods: pd.PeriodIndex) -> list[Window]:
    """Sorted periods as unbroken windows."""
    parts = np.split(np.arange(len(periods)), np.flatnonzero(np.diff(periods.asi8) > 1) + 1)
    return [Window(start=str(periods[part[0]]), end=str(periods[part[-1]])) for part in parts if len(part)]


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

"""The periods of a user's DataFrame, from its index or from a column."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.errors import DataError
from fiscalflow.periods import parse_periods
from fiscalflow.sources.user_files.grid import as_text
from fiscalflow.sources.user_files.period_forms import recognise
from fiscalflow.sources.user_files.periods import PeriodError, PeriodReader
from fiscalflow.words import a_few

_YEAR = 1000
"""Whole numbers in an index are years from this on, and row numbers below it."""
_INDEX_HELP = (
    "Index it by period, as in frame.index = pd.period_range('1990Q1', periods=len(frame), freq='Q')."
)


def has_periods(index: pd.Index) -> bool:
    """Whether it holds periods or dates, and not row numbers or names."""
    if index.empty:
        return False
    if index.dtype.kind in "iuf":
        return bool(index.min() >= _YEAR)
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or bool(recognise(str(index[0])))


def period_column(frame: pd.DataFrame) -> str | None:
    return next((name for name in frame.columns.tolist() if str(name).lower() in ("period", "date")), None)


def by_period(frame: pd.DataFrame, where: str) -> pd.DataFrame:
    """The frame indexed by months, quarters or years, in order. `where` is what errors call it."""
    column = period_column(frame)
    frame = frame if column is None else frame.set_index(column)
    index = frame.index
    if frame.empty or index.hasnans if index.nlevels == 1 else True:
        raise DataError(f"{where} is empty, or lacks a period in some row. {_INDEX_HELP}")
    if not isinstance(index, pd.PeriodIndex):
        try:
            index = _read_periods(tuple(as_text(label).strip() for label in index.tolist()))
        except DataError as error:
            raise DataError(f"{where}{error}") from None
    if index.freqstr not in ("M", "Q-DEC", "Y-DEC"):
        raise DataError(f"{where} has the frequency {index.freqstr}. Use calendar months, quarters or years.")
    frame, ordinals = frame if index is frame.index else frame.set_axis(index), index.asi8
    if (ordinals[1:] > ordinals[:-1]).all():
        return frame
    if index.has_duplicates:
        raise DataError(f"{where} has two rows for {a_few(index[index.duplicated()].unique())}. Keep one.")
    return frame.sort_index()


@lru_cache(maxsize=64)
def _read_periods(texts: tuple[str, ...]) -> pd.PeriodIndex:
    """Cached, since the units of a large panel mostly have the same labels. So its errors name no frame."""
    if recognise(texts[0]) is None:
        raise DataError(f" has no periods or dates in its index. {_INDEX_HELP}")
    try:
        labels = pd.Series(texts, range(1, len(texts) + 1), dtype="str")
        reader = PeriodReader(labels, UserFile(path=Path()), where="")
        periods = reader.read(np.zeros(len(texts), int), np.ones(len(texts), bool))
    except PeriodError as error:
        raise DataError(f"{error.fault} {_INDEX_HELP}") from None
    if periods.str.len().nunique() > 1:
        raise DataError(" mixes frequencies. Keep one.")
    return parse_periods(periods.tolist())

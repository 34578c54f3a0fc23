"""Broken values that have a date, so that a window that can end earlier may stop short of them."""

import pandas as pd

from fiscalflow.errors import DataError


class BadValuesError(DataError):
    """A gap, a duplicate or an impossible value. `first` is the earliest period that has one."""

    def __init__(self, message: str, first: pd.Period | None = None) -> None:
        super().__init__(message)
        self.first = first

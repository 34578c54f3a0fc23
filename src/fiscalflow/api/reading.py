"""A data file as a DataFrame, by the same reader as the pipeline's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.config.validation import one_or_more, validate
from fiscalflow.errors import DataError
from fiscalflow.periods import parse_periods
from fiscalflow.sources import tidy


def read(path: str | Path, columns: Sequence[str] = (), **settings: Any) -> pd.DataFrame:
    """A column for each variable, indexed by period, or by unit and period if the file has several units.

    Args:
        path: A CSV, TSV, Excel, Stata or parquet file, long or wide.
        columns: The variables to read; by default all.
        settings: Those of an entry under `files:`, such as `decimal=","`. See docs/own-data.md.
    """
    file = validate(UserFile, {"path": path, "default_unit": "DATA", **settings}, "read()")
    reading = tidy.read_whole(file, list(one_or_more(columns)))
    rows = reading.rows
    lengths = rows["period"].str.len()
    if lengths.nunique() > 1:
        a, b = (
            "row {0} ({period}, '{variable}')".format(rows.index[at], **rows.iloc[at])
            for at in (lengths.argmin(), lengths.argmax())
        )
        raise DataError(f"{path} mixes frequencies, as in {a} and {b}. Name the 'columns' of one frequency.")
    codes, periods = pd.factorize(rows["period"])
    rows = rows.assign(period=parse_periods(periods.tolist())[codes])
    wide = rows.pivot(index=["unit", "period"], columns="variable", values="value")
    wide = wide.reindex(columns=reading.variables).rename_axis(columns=None).sort_index()
    return wide.droplevel("unit") if rows["unit"].nunique() == 1 else wide

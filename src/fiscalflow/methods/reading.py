"""A data file as a DataFrame, by the same reader as the pipeline's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from fiscalflow.config.user_files import UserFile
from fiscalflow.config.validation import validate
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
    if not file.location.is_file():
        raise DataError(f"{path} does not exist. Correct the path.")
    names = (
        [columns] if isinstance(columns, str) else list(columns or file.variables or tidy.variables_in(file))
    )
    if not file.variables:
        file = UserFile(**(dict(file) | {"variables": dict(zip(names, names, strict=True))}))
    rows = tidy.read(file, dict.fromkeys(names))
    if rows.empty:
        raise DataError(f"{path} has no values under its header. Check the file.")
    lengths = rows["period"].str.len()
    if lengths.nunique() > 1:
        a, b = (
            f"row {rows.index[at]} ({rows['period'].iloc[at]})" for at in (lengths.argmin(), lengths.argmax())
        )
        raise DataError(f"{path} mixes frequencies, as in {a} and {b}. Name the 'columns' of one frequency.")
    repeated = rows[rows.duplicated(tidy.COLUMNS[:3], keep=False)].sort_values(
        tidy.COLUMNS[:3], kind="stable"
    )
    if not repeated.empty:
        raise DataError(
            f"{path}, rows {repeated.index[0]} and {repeated.index[1]}: two values of "
            f"'{repeated['variable'].iloc[0]}' for {repeated['period'].iloc[0]}. Keep one, select rows with "
            "'where', or set 'duplicates' to first or last."
        )
    rows["period"] = parse_periods(rows["period"].tolist())
    wide = rows.pivot(index=["unit", "period"], columns="variable", values="value").reindex(columns=names)
    wide = wide.rename_axis(columns=None).sort_index()
    return wide.droplevel("unit") if rows["unit"].nunique() == 1 else wide

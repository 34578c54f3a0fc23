"""FRED's and ALFRED's CSV files."""

import re
from pathlib import Path

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.errors import DataError
from fiscalflow.sources.cells import per_period, period_labels, to_numbers
from fiscalflow.sources.raw_files import files_of


def read(archive: Path, source: Source) -> pd.DataFrame:
    """One series as `unit, period, value`. These files have no unit field, so the catalogue scales."""
    path = archive / files_of(source)[0]
    remedy = "Correct the file or fetch it again."
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    except ValueError as error:
        raise DataError(f"{path} is not a FRED CSV file ({str(error).strip()}). {remedy}") from None
    header = ",".join(table.columns)
    if not re.fullmatch(rf"(observation_date|DATE),{re.escape(source.code)}(_\d{{8}})?", header):
        raise DataError(
            f"{path}: the header is '{header[:80]}', not 'observation_date,{source.code}'. {remedy}"
        )
    if table.empty:
        raise DataError(f"{path}: FRED series {source.code} has no observations. {remedy}")
    text = table.iloc[:, 0].astype(str)
    dates = pd.to_datetime(text, format="%Y-%m-%d", errors="coerce")
    if dates.isna().any():
        raise DataError(f"{path}: '{text[dates.isna()].iloc[0]}' is not a date like 1999-01-01. {remedy}")
    periods = period_labels(pd.DatetimeIndex(dates).to_period(source.frequency))
    values = to_numbers(table.iloc[:, 1].set_axis(periods), ("", "."), str(path))
    return pd.DataFrame(
        {"unit": source.areas[0], "period": periods, "value": per_period(values, source).to_numpy()}
    )

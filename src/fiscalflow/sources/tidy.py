"""Tidy files, with the columns `unit, period, variable, value`."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from fiscalflow.errors import DataError
from fiscalflow.sources.cells import to_numbers

COLUMNS = ["unit", "period", "variable", "value"]


def read(path: Path, variables: Collection[str]) -> pd.DataFrame:
    """The rows of the wanted variables. A bad value in another variable does no harm."""
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")[COLUMNS]
    except (ValueError, KeyError):
        raise DataError(f"{path} must be a CSV file with the columns {', '.join(COLUMNS)}.") from None
    table = table[table["variable"].isin(variables)]
    cells = table["value"].set_axis([f"row {row + 2}" for row in table.index])
    return table.assign(value=to_numbers(cells, ("", "NA"), str(path)).to_numpy())

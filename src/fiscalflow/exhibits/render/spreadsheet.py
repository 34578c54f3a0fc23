"""CSV files that a spreadsheet opens without running anything."""

import csv
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from fiscalflow.atomic import replacing
from fiscalflow.results.formulas import could_run

Cell = str | int | float | bool | None


def write_csv(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([_csv_text(cell) for cell in row] for row in rows)


def _csv_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:z.10g}"
    return _as_text(str(cell))


@lru_cache(maxsize=1024)
def _as_text(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if could_run(text) else text

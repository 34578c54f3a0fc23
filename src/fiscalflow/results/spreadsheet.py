"""CSV files that a spreadsheet opens without running anything."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from fiscalflow.atomic import replacing
from fiscalflow.errors import ConfigError

Cell = str | int | float | bool | None

# A number, a range or a bare sign is no formula. `-0.78* (5)` is one: Excel would show -3.9.
_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_HARMLESS = re.compile(rf"[-+]|{_NUMBER}(?:\.\.{_NUMBER})?")


def write_csv(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([_csv_text(cell) for cell in row] for row in rows)


def _csv_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:z.10g}"
    text = str(cell).replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if could_run(text) else text


def could_run(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) and not _HARMLESS.fullmatch(text)


def refuse_formulas(names: Iterable[str], kind: str) -> None:
    """For names that reach result files, which programs must be able to read unchanged."""
    for name in names:
        if could_run(name):
            raise ConfigError(
                f"The {kind} '{name}' would be a formula in a spreadsheet. Rename it, so that it does not "
                "start with =, +, - or @."
            )

"""The table writer: CSV and booktabs LaTeX."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fiscalflow.atomic import write_text
from fiscalflow.exhibits.records import Table, number_of
from fiscalflow.exhibits.render.latex import latex_table
from fiscalflow.exhibits.render.spreadsheet import Cell, write_csv


def values(frame: pd.DataFrame) -> list[list[Cell]]:
    """The header and rows as plain Python values, with None for a missing one."""
    header: list[Cell] = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns
    ]
    return [header, *(list(map(_plain, row)) for row in frame.to_numpy(object).tolist())]


def _plain(cell: object) -> Cell:
    if type(cell) is str or type(cell) is int or (type(cell) is float and not math.isnan(cell)):
        return cell  # most are, and asking pandas is slow
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return None
    if isinstance(cell, np.number | np.bool_):
        cell = cell.item()
    return cell if isinstance(cell, int | float) else str(cell)


def display_cells(table: Table) -> list[list[str]]:
    """The header and rows as text."""

    def text(cell: Cell) -> str:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, float):
            if math.isinf(cell):
                return "∞" if cell > 0 else "-∞"
            return f"{cell:z.{table.decimals}{'f' if abs(cell) < 1e9 else 'e'}}"
        return "" if cell is None else str(cell)

    rows = values(table.frame if table.display is None else table.display)
    return [[text(cell) for cell in row] for row in rows]


def write_numbers(stem: Path, frame: pd.DataFrame, simulated: bool) -> None:
    header, *rows = values(frame)
    if simulated:
        header, rows = [*header, "data"], [[*row, "simulated"] for row in rows]
    write_csv(stem.with_name(f"{stem.name}.csv"), [header, *rows])


def write_table(stem: Path, table: Table, heading: str, notes: Sequence[str], simulated: bool) -> None:
    write_numbers(stem, table.frame, simulated)
    caption = heading.removeprefix(f"{number_of(table.name)}. ")  # LaTeX numbers tables itself
    label = f"tab:{stem.parent.parent.name}:{table.name}"
    write_text(stem.with_name(f"{stem.name}.tex"), latex_table(display_cells(table), caption, label, notes))

"""One exhibit's scorecard rows, laid out for reading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from fiscalflow.report.scorecard import Row

_MOST_COLUMNS = 10


@dataclass(frozen=True)
class Grid:
    """Rows whose items read `row label, column label`, laid out as the paper's table is."""

    columns: list[str]
    rows: dict[str, dict[str, Row]]


@dataclass(frozen=True)
class Comparison:
    grids: list[Grid]
    listed: list[Row]
    shared_note: str
    """The sentences that every row's note has."""
    own_notes: dict[Row, str]

    @property
    def footnotes(self) -> dict[str, int]:
        texts = dict.fromkeys(filter(None, self.own_notes.values()))
        return {text: number for number, text in enumerate(texts, start=1)}


def compare(rows: Sequence[Row]) -> Comparison:
    by_label: dict[str, dict[str, Row]] = {}
    for row in rows:
        label, _, column = row.item.rpartition(", ")
        by_label.setdefault(label, {})[column] = row
    grids: list[Grid] = []
    for label, cells in by_label.items():
        if not label or not 2 <= len(cells) <= _MOST_COLUMNS:
            continue
        grid = next((grid for grid in grids if _fits(list(cells), grid.columns)), None)
        if grid is None:
            grids.append(grid := Grid([], {}))
        grid.columns.extend([column for column in cells if column not in grid.columns])
        grid.rows[label] = cells
    grids = [grid for grid in grids if len(grid.rows) > 1]
    placed = {row for grid in grids for cells in grid.rows.values() for row in cells.values()}
    if 2 * len(placed) < len(rows):
        grids, placed = [], set()
    sentences = {row: re.split(r"(?<=[.!?]) (?=[A-Z0-9])", row.note) for row in rows}
    shared = [text for text in sentences[rows[0]] if all(text in own for own in sentences.values())]
    own_notes = {row: " ".join(text for text in own if text not in shared) for row, own in sentences.items()}
    return Comparison(grids, [row for row in rows if row not in placed], " ".join(shared), own_notes)


def _fits(columns: list[str], others: list[str]) -> bool:
    return len({*columns, *others}) <= _MOST_COLUMNS and 2 * len(set(columns) & set(others)) >= len(columns)


def like_published(value: float, row: Row) -> str:
    """Our number with the published one's decimals, and more where that would hide the difference."""
    if row.kind == "sign":
        return significant(value)
    decimals = max(0, *(-int(Decimal(end).as_tuple().exponent) for end in row.published.split("..")))
    if decimals == 0 and float(row.estimate or 0).is_integer():
        return f"{value:z.0f}"
    return f"{value:z.{max(decimals, 2 if abs(row.estimate or 0) < 10 else 1)}f}"


def significant(value: float) -> str:
    """Two decimals, or two digits of a number too small for that."""
    return f"{value:z.2f}" if value == 0 or abs(value) >= 0.095 else f"{value:.2g}"

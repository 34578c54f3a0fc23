"""One exhibit's scorecard rows, laid out for reading."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from fiscalflow.exhibits.records import sentences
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
    footnotes: dict[str, int]
    own_notes: dict[Row, list[str]]
    """Each row's footnotes, in the order of their numbers."""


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
    notes = _notes_by_rows(rows)
    shared = notes.pop(frozenset(rows), "")
    footnotes = {text: number for number, text in enumerate(notes.values(), start=1)}
    own_notes = {row: [text for about, text in notes.items() if row in about] for row in rows}
    return Comparison(grids, [row for row in rows if row not in placed], shared, footnotes, own_notes)


def _notes_by_rows(rows: Sequence[Row]) -> dict[frozenset[Row], str]:
    """Each sentence once. Those that are about the same rows make one note."""
    about: dict[str, set[Row]] = {}
    for row in rows:
        for text in sentences(row.note):
            about.setdefault(text, set()).add(row)
    notes: dict[frozenset[Row], list[str]] = {}
    for text, some in about.items():
        notes.setdefault(frozenset(some), []).append(text)
    return {some: " ".join(texts) for some, texts in notes.items()}


def in_words(item: str, labels: Mapping[str, str]) -> str:
    """An item with the study's words in place of names such as `alpha_pi_1`."""
    return re.sub(r"\w+_\w+", lambda name: labels.get(name[0], name[0]), item)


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

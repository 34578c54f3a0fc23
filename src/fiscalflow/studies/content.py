"""A paper's exhibits from their content, or the reason that one cannot be made."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib.figure
import pandas as pd

from fiscalflow.exhibits.records import Absent, Exhibit, Figure, Table
from fiscalflow.results.summary import Multiplier
from fiscalflow.studies.reader import BAND, Unavailable

Content = dict[str, Any]
"""The fields of a `Table` or a `Figure`, but for its name. A `title` here replaces the one in the list."""


def exhibit(name: str, title: str, make: Callable[..., Content], *arguments: Any, **fields: Any) -> Exhibit:
    try:
        content = make(*arguments)
    except Unavailable as absence:
        why = absence.reason
        return Absent(name=name, title=title, reason=why.text, variables=why.variables, units=why.units)
    fields = {"name": name, "title": title} | fields | content
    return Table(**fields) if "frame" in content else Figure(**fields)


def drawn(figure: matplotlib.figure.Figure, *notes: str, **fields: Any) -> Content:
    return {"figure": figure, "notes": notes, **fields}


def table(rows: Any, *notes: str, columns: Sequence[str] | None = None, **fields: Any) -> Content:
    """From anything that makes a DataFrame."""
    return {"frame": pd.DataFrame(rows, columns=columns), "notes": notes, **fields}


class Cell(NamedTuple):
    """Text for the reader, and behind it one value, or values by column."""

    text: str
    numbers: Any

    @classmethod
    def banded(cls, row: Mapping[str, Any] | pd.Series, digits: int, **labels: Any) -> "Cell":
        """Such as `3.2 [1.5, 22.0]`, with `labels` before its numbers."""
        estimate, lower, upper = (f"{row[part]:z.{digits}f}" for part in BAND)
        return cls(f"{estimate} [{lower}, {upper}]", labels | {part: row[part] for part in BAND})


def table_of_cells(rows: Iterable[Mapping[str, Any]], *notes: str, **fields: Any) -> Content:
    """From rows in which some values are `Cell`s."""
    frame, display = [], []
    for row in rows:
        numbers: dict[str, Any] = {}
        for column, cell in row.items():
            value = cell.numbers if isinstance(cell, Cell) else cell
            numbers |= value if isinstance(value, Mapping) else {column: value}
        frame.append(numbers)
        display.append({name: cell.text if isinstance(cell, Cell) else cell for name, cell in row.items()})
    return table(frame, *notes, display=pd.DataFrame(display), **fields)


def long_table(
    rows: Iterable[tuple[dict[str, Any], Mapping[str, Cell]]], *notes: str, **fields: Any
) -> Content:
    """Each row is labels and cells. It is shown as one line, and its `frame` has a line for each cell."""
    rows = list(rows)
    frame = [labels | cell.numbers for labels, cells in rows for cell in cells.values()]
    display = [labels | {column: cell.text for column, cell in cells.items()} for labels, cells in rows]
    return table(frame, *notes, display=pd.DataFrame(display), **fields)


def two_year_table(multipliers: Sequence[Multiplier], *notes: str, **fields: Any) -> Content:
    """The summary's cumulative multipliers over two years, so that the brief's chart can be traced."""
    if not (found := [one for one in multipliers if one.years == 2]):
        raise Unavailable("the responses stop before two years")
    rows = [
        (one.economy, one.sample, one.instrument, one.estimate, one.lower, one.upper, one.reliable)
        for one in found
    ]
    columns = ["Economy", "Sample", "Instrument", "Multiplier", "Lower", "Upper", "Reliable"]
    definitions = dict.fromkeys(f"{one.instrument.capitalize()}: {one.definition}." for one in found)
    key = (
        f"Not in the paper. Lower to upper is a {found[0].level:.0%} band. A multiplier is not reliable if "
        "the band of the instrument's summed response reaches zero."
    )
    fields = {"specs": tuple(dict.fromkeys(one.spec for one in found))} | fields
    return table(rows, key, *definitions, *notes, columns=columns, **fields)

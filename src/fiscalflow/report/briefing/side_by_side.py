"""Tables of the same things under other methods or alternatives, joined with a column for each."""

from collections.abc import Mapping, Sequence

from fiscalflow.exhibits.render.alignment import is_numeric

Cells = Sequence[Sequence[str]]
"""A header and rows."""
_MOST_ROWS = 60


def stub_width(cells: Cells) -> int:
    """How many columns at the left name the rows."""
    columns = list(zip(*cells[1:], strict=True))
    return next((at for at, column in enumerate(columns) if at and any(column) and is_numeric(column)), 1)


def by_value_of(cells: Cells, heading: str) -> dict[str, Cells]:
    """A table for each value in one column, without that column."""
    header, *rows = cells
    at = header.index(heading)
    tables: dict[str, list[Sequence[str]]] = {}
    for row in rows:
        tables.setdefault(row[at], [[*header[:at], *header[at + 1 :]]]).append([*row[:at], *row[at + 1 :]])
    return dict(tables)


def side_by_side(tables: Mapping[str, Cells]) -> tuple[Cells, list[str]] | None:
    """The joined table, and the labels that all its rows share. None if the tables do not line up."""
    if len(tables) < 2:
        return None
    first = next(iter(tables.values()))
    width = stub_width(first)
    found: dict[tuple[str, ...], dict[str, str]] = {}
    for name, (header, *rows) in tables.items():
        if header[:width] != first[0][:width]:
            return None
        for row in rows:
            for heading, cell in zip(header[width:], row[width:], strict=True):
                cells = found.setdefault((*row[:width], heading), {})
                if name in cells:  # the labels do not tell its rows apart
                    return None
                cells[name] = cell
    found = {labels: cells for labels, cells in found.items() if any(cells.values())}
    if not 0 < len(found) <= _MOST_ROWS or 2 * sum(len(cells) > 1 for cells in found.values()) < len(found):
        return None
    varying = [at for at in range(width) if len({labels[at] for labels in found}) > 1]
    constant = [label for at, label in enumerate(next(iter(found))[:width]) if at not in varying and label]
    rows = [
        [*(labels[at] for at in (*varying, width)), *(cells.get(name, "") for name in tables)]
        for labels, cells in found.items()
    ]
    return [[*(first[0][at] for at in varying), "", *tables], *rows], constant

"""A study's exhibits in reading order: each of the paper's with its variants and its published numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fiscalflow.report.alignment import is_numeric, longest_tail, split_number
from fiscalflow.report.exhibits import number_of
from fiscalflow.report.scorecard import Row

Entry = dict[str, Any]


@dataclass
class Group:
    name: str
    label: str
    lines: list[list[Entry]] = field(default_factory=list)
    """The exhibits of one line stand side by side: the paper's window, then `latest`."""
    scored: list[Row] = field(default_factory=list)


def exhibit_groups(exhibits: Sequence[Entry], scored: Sequence[Row]) -> list[Group]:
    groups: dict[str, Group] = {}

    def group_of(name: str, label: str) -> Group:
        key = "_".join(name.split("_")[:2]) if number_of(name) else _without_latest(name)
        return groups.setdefault(key, Group(key, number_of(name) or label))

    lines: dict[str, list[Entry]] = {}
    for entry in exhibits:
        group, stem = group_of(entry["name"], entry["heading"]), _without_latest(entry["name"])
        if stem not in lines:
            group.lines.append(lines.setdefault(stem, []))
        lines[stem].insert(0 if stem == entry["name"] else len(lines[stem]), entry)
    for row in scored:
        label = "Stated in the text" if row.exhibit == "text" else row.exhibit.replace("_", " ").capitalize()
        group_of(row.exhibit, label).scored.append(row)
    return list(groups.values())


def _without_latest(name: str) -> str:
    return "_".join(word for word in name.split("_") if word != "latest")


@dataclass(frozen=True)
class Column:
    header: str
    numeric: bool
    tail: int
    """Characters to leave from the decimal point on."""
    wraps: bool
    cells: list[tuple[str, str]]


def columns_of(cells: Sequence[Sequence[str]]) -> list[Column]:
    """A table's header and rows by column, with numbers split at the decimal point."""
    columns = []
    for header, *body in zip(*cells, strict=True):
        numeric = is_numeric(body)
        split = [(split_number(cell) if numeric else None) or (cell, "") for cell in body]
        tail = len(longest_tail(body)) if numeric else 0
        columns.append(Column(header, numeric, tail, any(len(cell) > 28 for cell in body), split))
    return columns

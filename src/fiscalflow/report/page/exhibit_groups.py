"""A study's exhibits in reading order: each of the paper's with its variants and its published numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fiscalflow.report.scorecard import Row
from fiscalflow.results.alignment import is_numeric, longest_tail, needs_room, split_number
from fiscalflow.results.exhibits import number_of

Entry = dict[str, Any]


@dataclass
class Line:
    exhibits: list[Entry] = field(default_factory=list)
    """These stand side by side: the paper's window, then `latest`."""
    scored: list[Row] = field(default_factory=list)

    def shows(self, rows: Sequence[Row]) -> int:
        """How many of these rows come from a specification shown here."""
        return sum(any(row.spec in entry["specs"] for entry in self.exhibits) for row in rows)


@dataclass
class Group:
    name: str
    lines: dict[str, Line] = field(default_factory=dict)

    @property
    def label(self) -> str:
        if self.name == "text":
            return "Stated in the text"
        return (
            number_of(self.name) or re.sub("^(table|figure)_", "", self.name).replace("_", " ").capitalize()
        )


def exhibit_groups(exhibits: Sequence[Entry], scored: Sequence[Row]) -> list[Group]:
    groups: dict[str, Group] = {}

    def group_of(name: str) -> Group:
        stem = _without_latest(name)
        key = "_".join(name.split("_")[:2]) if number_of(name) else stem
        key = next((other for other in groups if key.startswith(f"{other}_")), key)
        return groups.setdefault(key, Group(key))

    for entry in exhibits:
        line = group_of(entry["name"]).lines.setdefault(_without_latest(entry["name"]), Line())
        line.exhibits.append(entry)
        line.exhibits.sort(key=lambda shown: len(shown["name"]))
    for name in dict.fromkeys(row.exhibit for row in scored):
        rows, lines = [row for row in scored if row.exhibit == name], group_of(name).lines
        named = lines.setdefault(_without_latest(name), Line())
        # Scores go under the variant that they come from, or they would seem to vouch for another.
        # Those of several specifications that no variant names follow them all.
        fallback = [*lines.values()][-1] if len({row.spec for row in rows} - {""}) > 1 else named
        best = max(named, *lines.values(), key=lambda line: line.shows(rows))
        (best if best.shows(rows) else fallback).scored += rows
    return list(groups.values())


def _without_latest(name: str) -> str:
    return "_".join(word for word in name.split("_") if word != "latest")


@dataclass(frozen=True)
class Column:
    header: str
    numeric: bool
    longest_tail: str
    wraps: bool
    cells: Sequence[tuple[str, str | None]]
    """Each cell's text. Of a number that must be padded, the part from the decimal point on comes second."""


def columns_of(cells: Sequence[Sequence[str]]) -> list[Column]:
    """A table's header and rows, by column."""
    columns = []
    for header, *body in zip(*cells, strict=True):
        numeric, longest = is_numeric(body), longest_tail(body)
        split = [
            parts
            if numeric and (parts := split_number(cell)) and needs_room(parts[1], longest)
            else (cell, None)
            for cell in body
        ]
        columns.append(Column(header, numeric, longest, any(len(cell) > 28 for cell in body), split))
    return columns

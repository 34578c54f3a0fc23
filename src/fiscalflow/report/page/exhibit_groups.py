"""A study's exhibits in reading order: each of the paper's with its variants and its published numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from fiscalflow.exhibits.records import SIMULATED_MARK, number_of
from fiscalflow.exhibits.render.alignment import is_numeric, longest_tail, needs_room, split_number
from fiscalflow.report.scorecard import Row
from fiscalflow.report.study_results import Entry
from fiscalflow.words import capitalised

_LONGEST_CHOICE = 45


@dataclass
class Variant:
    entry: Entry
    label: str
    scored: list[Row] = field(default_factory=list)

    @property
    def heading(self) -> str:
        return str(self.entry["heading"]).removesuffix(SIMULATED_MARK)

    def shows(self, rows: Sequence[Row]) -> int:
        """How many of these rows come from a specification shown here."""
        return sum(row.spec in self.entry["specs"] for row in rows)


@dataclass
class Group:
    """Exhibits that the page shows one at a time."""

    name: str
    variants: list[Variant] = field(default_factory=list)
    scored: list[Row] = field(default_factory=list)
    """Those that belong to no one variant."""

    @property
    def first(self) -> Entry | None:
        """The one to show first: the first that could be made."""
        return min((v.entry for v in self.variants), key=lambda e: e["kind"] == "absent", default=None)

    @property
    def label(self) -> str:
        if self.first:
            return str(self.first["group"] or self.shared_heading or self.first["heading"])
        return "Stated in the text" if self.name == "text" else f"The paper's {exhibit_label(self.name)}"

    @property
    def shared_heading(self) -> str:
        """How every variant's heading starts, such as `Table 3. Responses to tax shocks`, if they agree."""
        headings = [variant.heading for variant in self.variants]
        start = headings[0].partition(": ")[0] if len(headings) > 1 else ""
        return start if all(heading.startswith(start) for heading in headings) else ""

    @property
    def choices(self) -> list[str]:
        """What tells the variants apart: the rest of their headings if that is short, or else their names."""
        start = self.shared_heading
        rests = [variant.heading.removeprefix(start).strip(":,; ") for variant in self.variants]
        usable = start and len(set(rests)) == len(rests) and max(map(len, rests)) <= _LONGEST_CHOICE
        return [
            variant.entry["choice"] or (usable and capitalised(rest)) or variant.label
            for variant, rest in zip(self.variants, rests, strict=True)
        ]

    @property
    def all_scored(self) -> list[Row]:
        return [row for variant in self.variants for row in variant.scored] + self.scored


def exhibit_label(name: str) -> str:
    """`Table 3, latest` for `table_3_latest`."""
    if number := number_of(name):
        return ", ".join(filter(None, (number, " ".join(name.split("_")[2:]))))
    return re.sub("^(table|figure)_", "", name).replace("_", " ").capitalize()


def exhibit_groups(exhibits: Sequence[Entry], scored: Sequence[Row]) -> list[Group]:
    groups: dict[str, Group] = {}
    homes: dict[str, Group] = {}

    def group_of(name: str) -> Group:
        key = "_".join(name.split("_")[:2]) if number_of(name) else _without_latest(name)
        key = next((other for other in groups if key.startswith(f"{other}_")), key)
        return groups.setdefault(key, Group(key))

    for entry in exhibits:
        if entry["group"]:
            key = (
                re.sub(r"\W+", "-", entry["group"].lower()) + "-"
            )  # the hyphen keeps it from any exhibit's name
            group, suffix = groups.setdefault(key, Group(key)), exhibit_label(entry["name"])
        else:
            group = group_of(entry["name"])
            suffix = entry["name"].removeprefix(group.name).replace("_", " ").strip()
        group.variants.append(Variant(entry, capitalised(suffix) or "Main"))
        homes[entry["name"]] = group
    for name in dict.fromkeys(row.exhibit for row in scored):
        rows, group = [row for row in scored if row.exhibit == name], homes.get(name) or group_of(name)
        # Scores go under the variant that they come from, or they would seem to vouch for another.
        # Those of several specifications that no variant names follow them all.
        named = [variant for variant in group.variants if variant.entry["name"] == name]
        best = max([*named, *group.variants], key=lambda variant: variant.shows(rows), default=None)
        if best and best.shows(rows):
            best.scored += rows
        elif named and len({row.spec for row in rows} - {""}) <= 1:
            named[0].scored += rows
        else:
            group.scored += rows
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

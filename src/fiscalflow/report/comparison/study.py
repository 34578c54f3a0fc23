"""All that a comparison finds about one study."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fiscalflow.fingerprints import file_digest
from fiscalflow.panels.panel import Panels
from fiscalflow.report.comparison.revisions import Revision, revisions
from fiscalflow.report.comparison.side import Side
from fiscalflow.report.comparison.split import Change, Stages, changes
from fiscalflow.results.names import POOLED
from fiscalflow.results.summary import Headline


@dataclass(frozen=True)
class Between:
    """What lies between a study's old and new results."""

    stages: Stages | None = None
    panels: Mapping[str, Panels] = field(default_factory=dict)
    """By stage."""
    settings: Sequence[str] = ()
    """Those that changed, in words."""
    new_version: bool = False
    notes: Sequence[str] = ()
    """Where the split falls short."""


@dataclass(frozen=True)
class StudyComparison:
    """A study that came or went has one side only."""

    name: str
    old: Side | None
    new: Side | None
    between: Between = field(default_factory=Between)

    @property
    def latest(self) -> Side:
        side = self.new or self.old
        assert side
        return side

    @property
    def simulated(self) -> bool:
        return any(side.entry["simulated"] for side in (self.old, self.new) if side)

    @cached_property
    def changes(self) -> list[Change]:
        before, after = (side.numbers if side else [] for side in (self.old, self.new))
        return changes(before, after, self.between.stages)

    @cached_property
    def moved(self) -> list[Change]:
        """Those that may be quoted: the leading ones in their order, and then the rest by size."""
        found = [change for change in self.changes if change.moved and change.reliable]
        return sorted(
            found, key=lambda one: (not one.latest.leads, 0 if one.latest.leads else -abs(one.size))
        )

    @cached_property
    def revisions(self) -> list[Revision]:
        if (
            not self.old
            or not self.new
            or file_digest(self.old.panels_file) == file_digest(self.new.panels_file)
        ):
            return []
        return revisions(self.old.series, self.new.series, self.old.panels)

    @property
    def new_seed(self) -> bool:
        return bool(self.old and self.new and self.old.entry["seed"] != self.new.entry["seed"])

    def came_and_went(self, kind: str) -> tuple[list[str], list[str]]:
        """Of `units` or `specs`, in words."""
        if not self.old or not self.new:
            return [], []
        came, went = (
            [
                side.label(name)
                for name in side.entry[kind]
                if name not in other.entry[kind] and name != POOLED
            ]
            for side, other in ((self.new, self.old), (self.old, self.new))
        )
        return came, went

    def quantity(self, number: Headline) -> str:
        """With whatever else tells it from the unit's other numbers."""
        if self._counts[number.unit, number.quantity] == 1:
            return number.quantity
        if number.spec and self._counts[number.unit, number.quantity, number.spec] == 1:
            return f"{number.quantity} ({self.latest.label(number.spec)})"
        return number.key

    @cached_property
    def _counts(self) -> Counter[tuple[str, ...]]:
        names = [(one.latest.unit, one.latest.quantity, one.latest.spec) for one in self.changes]
        return Counter([*names, *(name[:2] for name in names)])

    def arrivals(self, number: Headline) -> tuple[dict[str, set[int]], list[str]]:
        """In the panels behind a number: the periods that units gained, by frequency, and the new units."""
        before, after = (self.between.panels.get(stage, Panels()) for stage in ("revisions", "new_periods"))
        named = self.latest.entry["panels"].get(number.spec) or [number.spec]
        names = [name for name in named if name in after] or list(after.built)
        gained, units = [], []
        for name in (name for name in names if name in before):
            then = before[name].frames
            for unit, frame in after[name].frames.items():
                if unit not in then:
                    units.append(unit)
                elif count := len(frame.index.difference(then[unit].index)):
                    gained.append((unit, frame.index.freqstr[0], count))
        counts: dict[str, set[int]] = {}
        for _, frequency, count in [one for one in gained if one[0] == number.unit] or gained:
            counts.setdefault(frequency, set()).add(count)
        return counts, list(dict.fromkeys(units))


def setting_changes(before: Mapping[str, Any], now: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key in {**before, **now}:
        old, new = before.get(key), now.get(key)
        if isinstance(old, Mapping) and isinstance(new, Mapping):
            yield from setting_changes(old, new, f"{prefix}{key}.")
        elif old != new:
            yield f"the setting '{prefix}{key}' changed from {json.dumps(old)} to {json.dumps(new)}"

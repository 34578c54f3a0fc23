"""Matching two runs' headline numbers, and splitting each change into its causes."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist

from fiscalflow.results.summary import Headline

PARTS = ("revisions", "new_periods", "settings", "other")
STAGES = ("version", *PARTS[:3])
"""The estimates between the old and the new. Each part is the step to its stage from the one before.

The first is the old estimate as today's code makes it.
"""

Stages = Mapping[str, Sequence[Headline]]
"""Each stage's numbers. One that could not be estimated has none."""

_ROUNDING = 1e-8  # results are stored with ten digits
_SMALL = 0.1
_MEDIANS_ERROR = math.sqrt(math.pi / 2)
_NAMES: tuple[Callable[[Headline], Hashable], ...] = (
    lambda one: (one.unit, one.key),
    lambda one: (one.unit, one.quantity),
)


@dataclass(frozen=True)
class Change:
    """A headline number then and now. One that came or went has only one of the two, and no parts."""

    old: Headline | None
    new: Headline | None
    parts: dict[str, float] = field(default_factory=dict)
    """One that could not be told apart is NaN, and lies within `other`."""
    parts_reliable: bool = True
    """Whether the estimates in between are."""

    @property
    def latest(self) -> Headline:
        found = self.new or self.old
        assert found
        return found

    @property
    def size(self) -> float:
        return self.new.estimate - self.old.estimate if self.old and self.new else math.nan

    @property
    def reliable(self) -> bool:
        return all(one.reliable for one in (self.old, self.new) if one)

    def counts(self, amount: float) -> bool:
        """Whether it is more than rounding error in this number."""
        return abs(amount) > _ROUNDING * max(abs(one.estimate) for one in (self.old, self.new) if one)

    @property
    def moved(self) -> bool:
        return self.counts(self.size)

    @property
    def is_small(self) -> bool:
        """Under a tenth of the width of today's band."""
        return abs(self.size) < _SMALL * _width(self.latest)

    @property
    def noise(self) -> float:
        """Twice the standard error of the difference between two runs that differ only in their draws."""
        return 2 * math.hypot(*(_draws_error(one) for one in (self.old, self.new) if one))


def _width(number: Headline) -> float:
    return 0.0 if number.lower is None or number.upper is None else number.upper - number.lower


def _draws_error(number: Headline) -> float:
    """That of a median of normal draws, with the spread that the band shows."""
    if not number.draws or not number.level:
        return 0.0
    spread = _width(number) / (2 * NormalDist().inv_cdf((1 + number.level) / 2))
    return _MEDIANS_ERROR * spread / math.sqrt(number.draws)


def counterparts(numbers: Sequence[Headline], others: Sequence[Headline]) -> dict[Headline, Headline]:
    """By label, or failing that by quantity, if neither side has that twice for the unit."""
    found: dict[Headline, Headline] = {}
    for name in _NAMES:
        ours, theirs = Counter(map(name, numbers)), Counter(map(name, others))
        taken = set(found.values())
        free = {name(one): one for one in others if one not in taken and theirs[name(one)] == 1}
        for one in numbers:
            if one not in found and ours[name(one)] == 1 and name(one) in free:
                found[one] = free[name(one)]
    # A study that gave only labels and numbers did not say whose they were.
    free = {one.key: one for one in others if one not in found.values()}
    for one in (one for one in numbers if one not in found and one.key in free):
        if not one.unit or not free[one.key].unit:
            found[one] = free[one.key]
    return found


def changes(
    before: Sequence[Headline], after: Sequence[Headline], stages: Stages | None = None
) -> list[Change]:
    """In today's order, and then those that went. Without `stages`, nothing has moved."""
    earlier = counterparts(after, before)
    if stages is None:
        stages = dict.fromkeys(STAGES, before)
    # Only the last stage has today's settings, and so today's labels.
    at = {stage: counterparts(before, stages[stage]) for stage in STAGES}
    at[STAGES[-1]] |= {
        earlier[new]: found
        for new, found in counterparts(after, stages[STAGES[-1]]).items()
        if new in earlier
    }
    found = [
        _split(old, new, [at[stage].get(old) for stage in STAGES])
        if (old := earlier.get(new))
        else Change(None, new)
        for new in after
    ]
    kept = set(earlier.values())
    return [*found, *(Change(old, None) for old in before if old not in kept)]


def _split(old: Headline, new: Headline, between: Sequence[Headline | None]) -> Change:
    values = [one.estimate if one else math.nan for one in between]
    parts = {part: values[at + 1] - values[at] for at, part in enumerate(PARTS[:-1])}
    if all(between):  # so that it is zero to the last bit when seed and version are the same
        other = (values[0] - old.estimate) + (new.estimate - values[-1])
    else:
        other = new.estimate - old.estimate - sum(part for part in parts.values() if not math.isnan(part))
    return Change(old, new, parts | {"other": other}, all(one.reliable for one in between if one))

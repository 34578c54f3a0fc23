"""A comparison in words, for the terminal and the page alike."""

import math
from collections.abc import Iterator, Sequence

from fiscalflow.report.comparison.split import PARTS, Change
from fiscalflow.report.comparison.study import StudyComparison
from fiscalflow.results.names import POOLED
from fiscalflow.words import capitalised, listed, number

_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_PERIODS = {"M": "month", "Q": "quarter", "Y": "year"}
_MOST_NAMED = 6


def findings(studies: Sequence[StudyComparison]) -> list[str]:
    """A line for each study that moved, came or went."""
    lines = [
        f"{study.name}{' (simulated data)' if study.simulated else ''}: {text}"
        for study in studies
        if (text := finding(study))
    ]
    return lines or ["No headline number moved."]


def finding(study: StudyComparison) -> str:
    """Empty if there is nothing to tell."""
    if not study.old or not study.new:
        return (
            "This study came: the snapshot does not have it."
            if study.new
            else "This study went: only the snapshot has it."
        )
    return " ".join([*comings_and_goings(study, _MOST_NAMED), *_movement(study)])


def _movement(study: StudyComparison) -> Iterator[str]:
    if text := unquoted(study):
        yield text
    if study.moved:
        yield " ".join(filter(None, [sentence(study, study.moved[0]), perspective(study, study.moved[0])]))
    elif any(change.moved for change in study.changes):
        yield "No reliable number moved."
    elif only_new_bases(study):
        names = listed(dict.fromkeys(f"'{one.variable}'" for one in study.revisions), _MOST_NAMED)
        yield f"A new base year for {names} leaves growth and the headlines as they were."


def unquoted(study: StudyComparison) -> str:
    """Why the chief number is not the one that is quoted."""
    chief = next((change for change in study.changes if change.parts), None)
    if not chief or chief.reliable or not chief.moved:
        return ""
    why = "was not reliable before" if chief.latest.reliable else "is not reliable"
    return f"{_opening(name_of(study, chief))} moved, but {why}, so it is not quoted."


def _opening(name: str) -> str:
    """A parameter's name keeps its case."""
    return capitalised(name) if name.startswith("the ") else name


def comings_and_goings(study: StudyComparison, most: int | None = None) -> list[str]:
    said = []
    for kind, noun in (("units", "unit"), ("specs", "specification")):
        for names, verb in zip(study.came_and_went(kind), ("came", "went"), strict=True):
            if names:
                said.append(f"The {noun}{'s' if names[1:] else ''} {listed(names, most)} {verb}.")
    lone = [change for change in study.changes if not (change.old and change.new)]
    if lone and not said and study.old and study.new:
        for verb, is_new in (("came", True), ("went", False)):
            if names := [name_of(study, change) for change in lone if bool(change.new) == is_new]:
                said.append(f"Among the headline numbers, {listed(names, most and 2)} {verb}.")
    return said


def name_of(study: StudyComparison, change: Change) -> str:
    unit, quantity = change.latest.unit, study.quantity(change.latest)
    if unit in ("", POOLED) or len({one.latest.unit for one in study.changes}) == 1:
        return quantity
    place = study.latest.label(unit)
    return quantity if place in quantity else f"{quantity} in {place}"


def decimals(change: Change) -> int:
    """Enough to show the change, and if two more can do it, for the rounded parts to add up."""
    if not (change.old and change.new and change.moved):
        size = abs(change.latest.estimate)
        return 2 if size >= 0.095 or size < 1e-12 else 1 - math.floor(math.log10(size))
    old, new = change.old.estimate, change.new.estimate
    parts = [part for part in change.parts.values() if not math.isnan(part)]
    fewest = max(2, -math.floor(math.log10(abs(change.size))))

    def adds_up(digits: int) -> bool:
        shown = [round(value, digits) for value in (old, *parts, -new)]
        return abs(sum(shown)) < 0.5 * 10.0**-digits

    return next(filter(adds_up, range(fewest, fewest + 3)), fewest)


def signed(amount: float, digits: int) -> str:
    return f"{amount:+.{digits}f}" if round(amount, digits) else f"{0:.{digits}f}"


def sentence(study: StudyComparison, change: Change) -> str:
    """Such as `The multiplier fell from 0.91 to 0.84: revisions account for -0.05, and ... for -0.02.`"""
    assert change.old and change.new
    digits, verb = decimals(change), "rose" if change.size > 0 else "fell"
    moved = f"{verb} from {change.old.estimate:z.{digits}f} to {change.new.estimate:z.{digits}f}"
    opening = f"{_opening(name_of(study, change))} {moved}"
    if not change.parts_reliable:
        return f"{opening}. Its split is not quoted, since an estimate in between is not reliable."
    names, clauses = causes(study, change), list[str]()
    for part, amount in change.parts.items():
        if change.counts(amount):
            cause, is_plural = names[part]
            accounts = "" if clauses else " account" if is_plural else " accounts"
            clauses.append(f"{cause}{accounts} for {signed(amount, digits)}")
    if clauses[1:]:
        clauses[-1] = f"and {clauses[-1]}"
    return f"{opening}: {', '.join(clauses)}." if clauses else f"{opening}."


def only_new_bases(study: StudyComparison) -> bool:
    return bool(study.revisions) and not any(one.count for one in study.revisions)


def causes(study: StudyComparison, change: Change) -> dict[str, tuple[str, bool]]:
    """Each part's name, and whether that is a plural."""
    others = ["seed"] if study.new_seed else []
    others += ["version of the software"] if study.between.new_version else []
    is_whole = not any(map(math.isnan, change.parts.values()))
    return {
        "revisions": ("a new base year", False) if only_new_bases(study) else ("revisions", True),
        "new_periods": _arrivals(study, change),
        "settings": ("changed settings", True),
        "other": (f"a new {listed(others)}", len(others) > 1)
        if others and is_whole
        else ("other causes" if is_whole else "causes that cannot be told apart", True),
    }


def _arrivals(study: StudyComparison, change: Change) -> tuple[str, bool]:
    counts, units = study.arrivals(change.latest)
    names, total = [], len(units)
    for frequency, gained in counts.items():
        most = max(gained)
        count = f"{'up to ' if len(gained) > 1 else ''}{_COUNTS[most] if most < len(_COUNTS) else most}"
        names.append(f"{count} new {_PERIODS[frequency]}{'s' if most > 1 else ''}")
        total += most
    if units:
        names.append(f"new data for {listed(map(study.latest.label, units), 3)}")
    return (listed(names), total > 1 or bool(units)) if names else ("new data", True)


def _is_the_seed_alone(study: StudyComparison, change: Change) -> bool:
    are_zero = all(change.parts[part] == 0 for part in PARTS[:-1])
    return are_zero and study.new_seed and not study.between.new_version


def perspective(study: StudyComparison, change: Change) -> str:
    """Whether the change is too slight for a reader's attention. Empty if it is not."""
    if _is_the_seed_alone(study, change):
        return "That is only the noise of the draws."
    remarks = (
        [f"small beside its band ({change.latest.band.replace(' band', ':')})"] if change.is_small else []
    )
    if abs(change.size) <= change.noise:
        remarks.append(f"no larger than the noise of the draws (about {number(change.noise)})")
    return f"That is {', and '.join(remarks)}." if remarks else ""


def remark(study: StudyComparison, change: Change) -> str:
    """The same and more, for a table."""
    if not change.old or not change.new:
        return "came" if change.new else "went"
    if not change.moved or not change.reliable:
        return ""
    if not change.parts_reliable:
        return "the split is not reliable"
    if _is_the_seed_alone(study, change) or abs(change.size) <= change.noise:
        return "within the noise of the draws"
    return "small beside the band" if change.is_small else ""

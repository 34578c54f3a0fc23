"""What a reader must know before trusting a study's numbers."""

from collections.abc import Iterable
from dataclasses import dataclass

from fiscalflow.exhibits.records import without_folders
from fiscalflow.report.study_results import StudyResults


@dataclass(frozen=True)
class Cautions:
    """Each text comes once, with the specifications or exhibits that it is about."""

    warnings: dict[str, list[str]]
    skipped: dict[str, list[str]]
    absent: dict[str, list[dict[str, str]]]
    """An exhibit that a skipped specification would have given is under that specification's reason."""
    remedies: dict[str, list[str]]
    """For the text of a warning or a skip, the settings that cure it."""

    @property
    def omitted(self) -> int:
        return sum(map(len, self.skipped.values())) + sum(map(len, self.absent.values()))


def cautions(study: StudyResults) -> Cautions:
    absent: dict[str, list[dict[str, str]]] = {}
    for entry in study.exhibits:
        if entry["kind"] == "absent":
            causes = [reason for reason in study.run["skipped"].values() if reason in entry["reason"]]
            absent.setdefault(causes[0] if len(set(causes)) == 1 else entry["reason"], []).append(entry)
    return Cautions(
        _by_text((note["spec"], note["text"]) for note in study.run["notes"] if note["warning"]),
        _by_text(study.run["skipped"].items()),
        absent,
        _by_text(
            (without_folders(note["remedy"]), note["text"])
            for note in (*study.run["notes"], *study.run.get("skips", {}).values())
            if note.get("remedy")
        ),
    )


def _by_text(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    grouped: dict[str, list[str]] = {}
    for spec, text in dict.fromkeys(pairs):
        grouped.setdefault(text, []).append(spec)
    return grouped

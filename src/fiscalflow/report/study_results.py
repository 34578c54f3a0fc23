"""Reading back what a study's jobs wrote."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fiscalflow.config.layout import Layout
from fiscalflow.config.project import Project, is_paper
from fiscalflow.exhibits.records import without_folders
from fiscalflow.notes import Note
from fiscalflow.results.summary import Summary

Entry = dict[str, Any]
"""One exhibit, as exhibits.json lists it."""
_ADDED_FIELDS: Entry = {"units": (), "panels": (), "sources": (), "areas": (), "page": None, "compares": ""}


@dataclass(frozen=True)
class StudyResults:
    name: str
    folder: Path
    simulated: bool
    summary: Summary
    exhibits: list[Entry]
    run: dict[str, Any]
    """The content of run.json."""

    @classmethod
    def load(cls, layout: Layout, name: str, folder: Path | None = None) -> "StudyResults":
        """`folder` holds its exhibits, if they were drawn apart from the run."""
        folder = folder or layout.study(name)
        listed, run = (
            json.loads(path.read_text(encoding="utf-8"))
            for path in (folder / layout.exhibit_list(name).name, layout.run_record(name))
        )
        summary = Summary.from_json(listed["summary"])
        for note in run["notes"]:
            note["text"] = without_folders(Note.of(note).titled(summary.labels).text)
        # A user's study that reads only real files is real, even in a demo run.
        simulated = listed["simulated"] or (layout.data == "demo" and is_paper(name))
        exhibits = [_ADDED_FIELDS | entry for entry in listed["exhibits"]]
        return cls(name, folder, simulated, summary, exhibits, run)

    @property
    def headline(self) -> Entry | None:
        """The exhibit that the study names, or else its first figure, or else its first table."""
        made = [entry for entry in self.exhibits if entry["kind"] != "absent" and not entry["page"]]
        named = self.summary.headline_exhibit
        return min(made, key=lambda entry: (entry["name"] != named, entry["kind"] != "figure"), default=None)

    def file_of(self, entry: Entry, suffix: str) -> Path:
        return self.folder / f"{entry['kind']}s" / f"{entry['name']}.{suffix}"


def load_studies(project: Project, names: Iterable[str]) -> list[StudyResults]:
    """In the order of the setting `studies`, if that is given."""
    studies = [StudyResults.load(project.layout, name) for name in names]
    return studies if project.config.studies else in_reading_order(studies)


def in_reading_order(studies: Iterable[StudyResults]) -> list[StudyResults]:
    """By their position, the papers first among equals. A real, scored result leads simulated ones."""
    studies = list(studies)
    some_simulated = any(study.simulated for study in studies)

    def place(study: StudyResults) -> tuple[bool, int, bool]:
        scored = not study.simulated and any(score.estimate is not None for score in study.summary.scores)
        return not (scored and some_simulated), study.summary.position, not is_paper(study.name)

    return sorted(studies, key=place)

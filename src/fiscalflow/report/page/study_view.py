"""Everything that the page shows of one study."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from textwrap import shorten
from typing import Any

from fiscalflow.exhibits.records import sentence, sentences
from fiscalflow.report.page.cautions import cautions
from fiscalflow.report.page.comparison import compare
from fiscalflow.report.page.exhibit_groups import Entry, Group, exhibit_groups
from fiscalflow.report.page.notes import Notes
from fiscalflow.report.page.picker import picker_data
from fiscalflow.report.page.sketch import Plot, plot
from fiscalflow.report.scorecard import Row
from fiscalflow.report.study_results import StudyResults


class StudyView:
    def __init__(self, study: StudyResults, scorecard: Sequence[Row]) -> None:
        self.name, self.summary, self.simulated = study.name, study.summary, study.simulated
        self.exhibits, self.run = study.exhibits, study.run
        self.scored = [row for row in scorecard if row.study == study.name and not study.simulated]
        self.groups = exhibit_groups(study.exhibits, self.scored)
        self.cautions = cautions(study)
        self.picker = picker_data(study)
        self.notes = Notes(self._passages())

    @property
    def plain_answer(self) -> str:
        opening = "".join(sentences(self.summary.answer)[:1])
        # A finding is never cut, since its end may qualify it. A list of absent series can be.
        return self.summary.short_answer or (
            opening if self.headline else shorten(opening, 140, placeholder=" …")
        )

    @property
    def sketch(self) -> Plot | None:
        return plot(self.summary.sketch) if self.summary.sketch else None

    @cached_property
    def headline(self) -> Entry | None:
        """The exhibit that the study names, or else its first figure, or else its first table."""
        made = [entry for entry in self.exhibits if entry["kind"] != "absent"]
        named = self.summary.headline_exhibit
        return min(made, key=lambda entry: (entry["name"] != named, entry["kind"] != "figure"), default=None)

    @property
    def headline_group(self) -> Group | None:
        return next((g for g in self.groups if any(v.entry is self.headline for v in g.variants)), None)

    @property
    def picker_notes(self) -> list[dict[str, Any]]:
        specs = [spec["name"] for spec in self.picker["specs"]] if self.picker else []
        return [note for note in self.run["notes"] if note["spec"] in specs]

    @staticmethod
    def passage(entry: Entry) -> str:
        return " ".join(map(sentence, entry["notes"]))

    def warning_number(self, text: str) -> int:
        return list(self.cautions.warnings).index(text) + 1

    def _passages(self) -> Iterator[str]:
        yield from (self.passage(entry) for entry in self.exhibits if entry["kind"] != "absent")
        for group in self.groups:
            for rows in filter(None, (group.scored, *(variant.scored for variant in group.variants))):
                comparison = compare(rows)
                yield from (comparison.shared_note, *comparison.footnotes)
        yield from (note["text"] for note in self.picker_notes if not note["warning"])

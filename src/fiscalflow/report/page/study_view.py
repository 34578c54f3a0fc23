"""Everything that the page shows of one study."""

import gzip
from base64 import b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from textwrap import shorten
from typing import Any
from urllib.parse import urlencode

from fiscalflow.exhibits.records import first_sentence, sentence
from fiscalflow.geography import unit_name
from fiscalflow.report.page.cautions import cautions
from fiscalflow.report.page.comparison import compare
from fiscalflow.report.page.exhibit_groups import Group, exhibit_groups
from fiscalflow.report.page.notes import Notes
from fiscalflow.report.page.picker import picker_data
from fiscalflow.report.page.sketch import Plot, plot
from fiscalflow.report.scorecard import Row
from fiscalflow.report.study_results import Entry, StudyResults
from fiscalflow.results.summary import Sketch

_SHEET_CHART = 196  # pixels high


@dataclass(frozen=True)
class Link:
    target: str
    query: str
    words: str


class StudyView:
    def __init__(self, study: StudyResults, scorecard: Sequence[Row]) -> None:
        self.name, self.summary, self.simulated = study.name, study.summary, study.simulated
        self.exhibits, self.run, self.headline = study.exhibits, study.run, study.headline
        self._file_of = study.file_of
        self.scored = [row for row in scorecard if row.study == study.name and not study.simulated]
        self.cells = {row: f"{study.name}-score-{n}" for n, row in enumerate(self.scored, start=1)}
        """The address of each scored number's cell."""
        self.pages = [entry for entry in study.exhibits if entry["page"]]
        self._folded = [entry for entry in study.exhibits if not entry["page"]]
        self.groups = exhibit_groups(self._folded, self.scored)
        self.cautions = cautions(study)
        self.picker = picker_data(study)
        self.notes = Notes(self._passages())

    @property
    def plain_answer(self) -> str:
        opening = first_sentence(self.summary.answer)
        # A finding is never cut, since its end may qualify it. A list of absent series can be.
        return self.summary.short_answer or (
            opening if self.headline else shorten(opening, 140, placeholder=" …")
        )

    @property
    def sketch(self) -> Plot | None:
        return plot(self.summary.sketch) if self.summary.sketch else None

    @staticmethod
    def charts(entry: Entry) -> list[Plot]:
        page = entry["page"]
        plots = (plot(Sketch.from_json(chart), _SHEET_CHART, page["band"]) for chart in page["charts"])
        return list(filter(None, plots))

    @cached_property
    def unit_links(self) -> dict[str, Link]:
        """Where a click on a state or country leads: to its page, or else to its responses."""
        links = {
            unit["code"]: Link(f"picker-{self.name}", urlencode({"unit": unit["code"]}), unit["name"])
            for unit in (self.picker["units"] if self.picker else ())
        }
        for entry in self.pages:
            unit = entry["page"]["unit"]
            links[unit] = Link(f"{self.name}-{entry['name']}", "", entry["choice"] or unit_name(unit))
        return links

    def packed_numbers(self, entry: Entry) -> str:
        """The exhibit's CSV file, compressed and as text. It is empty if there is none."""
        file = self._file_of(entry, "csv")
        return b64encode(gzip.compress(file.read_bytes(), 6, mtime=0)).decode() if file.exists() else ""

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
        yield from (self.passage(entry) for entry in self._folded if entry["kind"] != "absent")
        for group in self.groups:
            for rows in filter(None, (group.scored, *(variant.scored for variant in group.variants))):
                comparison = compare(rows)
                yield from (comparison.shared_note, *comparison.footnotes)
        yield from (note["text"] for note in self.picker_notes if not note["warning"])

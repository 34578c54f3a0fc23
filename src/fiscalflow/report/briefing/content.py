"""What a briefing note holds, whatever its format."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from fiscalflow.exhibits.records import SIMULATED_MARK, sentence
from fiscalflow.exhibits.render.captions import Caption
from fiscalflow.report.briefing.side_by_side import Cells, by_value_of, side_by_side
from fiscalflow.report.page.exhibit_groups import Group, exhibit_groups
from fiscalflow.report.study_results import Entry, StudyResults
from fiscalflow.words import capitalised, number

_SIMULATED = (
    "Simulated data. These numbers come from a simulated economy, and say nothing about any real one."
)


@dataclass(frozen=True)
class Part:
    """A table, a picture or a passage, with its heading above and its caption beneath."""

    name: str
    heading: str
    caption: Caption
    cells: Cells = ()
    picture: Path | None = None
    paragraphs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Briefing:
    title: str
    opening: list[str]
    """The question, the answer, and how far to trust it."""
    parts: list[Part]
    colophon: str


def briefing(study: StudyResults, data: str) -> Briefing:
    """Of every exhibit that `study` lists. `data` is the kind of data that the run used."""
    summary, mark = study.summary, SIMULATED_MARK if study.simulated else ""
    trust = (
        _SIMULATED if study.simulated else summary.trust and f"How far to trust it: {sentence(summary.trust)}"
    )
    opening = dict.fromkeys([summary.question, summary.short_answer or summary.answer, trust])
    parts = [*_headline_numbers(study, mark)]
    parts += [_part(study, entry) for entry in study.exhibits if entry["kind"] == "figure"]
    if summary.short_answer and summary.answer != summary.short_answer:
        parts.append(
            Part("finding", "The finding in full", Caption((), (), ()), paragraphs=(summary.answer,))
        )
    for group in exhibit_groups([entry for entry in study.exhibits if entry["kind"] == "table"], []):
        parts += _compared(group, mark)
        parts += [_part(study, variant.entry) for variant in group.variants]
    built = study.run["built_from"]
    colophon = (
        f"Built on {date.today()} by fiscalflow {built['software']['fiscalflow']}, from the study "
        f"'{study.name}' on {data} data, with seed {built['seed']}."
    )
    return Briefing(summary.title + mark, list(filter(None, opening)), parts, colophon)


def _headline_numbers(study: StudyResults, mark: str) -> Iterator[Part]:
    rows = [
        [
            capitalised(one.key) + (f" ({one.measure})" if one.measure else ""),
            number(one.estimate)
            + (
                f" [{number(one.lower)}, {number(one.upper)}]"
                if one.lower is not None and one.upper is not None
                else ""
            ),
            f"{100 * one.level:g}%" if one.level and one.band else "",
            one.sample,
        ]
        for one in study.summary.leading
    ]
    if rows:
        sources = list(dict.fromkeys(source for entry in study.exhibits for source in entry["sources"]))
        cells = [["Quantity", "Estimate", "Band", "Sample"], *rows]
        yield Part("headlines", f"Headline numbers{mark}", Caption((), (), sources), cells)


def _caption(entry: Entry) -> Caption:
    return Caption(entry["warnings"], entry["notes"], entry["sources"])


def _part(study: StudyResults, entry: Entry) -> Part:
    named = (entry["name"], entry["heading"], _caption(entry))
    if entry["kind"] == "table":
        return Part(*named, entry["cells"])
    paragraphs = tuple(entry["page"]["paragraphs"]) if entry["page"] else ()
    return Part(*named, picture=study.file_of(entry, "png"), paragraphs=paragraphs)


def _compared(group: Group, mark: str) -> Iterator[Part]:
    """A column for each of a group's variants, or for each method or alternative in its one table."""
    entries = [variant.entry for variant in group.variants]
    first = entries[0]
    if first["compares"]:
        entries, tables = [first], by_value_of(first["cells"], first["compares"])
    else:
        tables = {choice: entry["cells"] for choice, entry in zip(group.choices, entries, strict=True)}
    if joined := side_by_side(tables):
        cells, constant = joined
        heading = group.label.removesuffix(SIMULATED_MARK) + (f" ({', '.join(constant)})" if constant else "")
        shared = [note for note in first["notes"] if all(note in entry["notes"] for entry in entries)]
        follows = "The tables that follow have" if len(entries) > 1 else "The table that follows has"
        lead = f"{follows} the same numbers. The notes speak of that layout, whose columns are rows here."
        warnings, sources = (
            list(dict.fromkeys(text for entry in entries for text in entry[key]))
            for key in ("warnings", "sources")
        )
        caption = Caption(warnings, [lead, *shared], sources)
        yield Part(f"{first['name']}_compared", f"{heading}, side by side{mark}", caption, cells)

"""What a run's data lack and what that cost, for the closing lines and the page. Light imports only."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fiscalflow.config.layout import Layout
from fiscalflow.config.project import Project
from fiscalflow.exhibits.records import first_sentence
from fiscalflow.formats import SUMS
from fiscalflow.notes import MISSING
from fiscalflow.report.notices import Notice
from fiscalflow.report.study_results import StudyResults
from fiscalflow.sources.live.shortfalls import Shortfall, read_shortfalls, way_on
from fiscalflow.sources.live.store_format import is_unasked_addition
from fiscalflow.words import listed

_NOTHING_LOST = "lost no specification or exhibit, but may use a shorter window or another source."


def shortfalls_of(project: Project, study: str) -> list[Shortfall]:
    if project.config.data != "live":
        return []
    lacks = read_shortfalls(project, study)
    if lacks and is_unasked_addition(project, study):
        return [replace(lack, optional=lack.kind in ("failed", "skipped")) for lack in lacks]
    if lacks and is_empty(project.layout, study):
        return [replace(lack, empty_study=study) for lack in lacks]
    return lacks


def is_empty(layout: Layout, study: str) -> bool:
    """Whether the study was built, and came out with no estimate at all."""
    try:
        return not any(_has_rows(layout.study(study) / name) for name in ("responses.csv", "parameters.csv"))
    except FileNotFoundError:
        return False


def _has_rows(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(file.readline() and file.readline())


def must_have_estimates(project: Project, study: str, named: bool = False) -> bool:
    """Whether a run fails if the study has none. Otherwise the study is skipped by name."""
    # A frozen archive lists all the studies of the run that it came from, whether or not they had data.
    chosen = study in (project.config.studies or ()) and not Path(SUMS).exists()
    lacks_a_download = any(
        lack.kind in ("failed", "skipped") and not lack.optional for lack in shortfalls_of(project, study)
    )
    return named or chosen or lacks_a_download


def why_empty(study: StudyResults) -> str:
    reasons = list(dict.fromkeys(study.run["skipped"].values())) or ["its data are absent"]
    others = f" ({len(reasons) - 1} more in {study.folder / 'run.json'})" if len(reasons) > 1 else ""
    return f"{reasons[0].rstrip('.')}{others}."


def cost(layout: Layout, study: StudyResults, lacks: Sequence[Shortfall]) -> str:
    """What the study says that it left out or changed for want of these files' series."""
    return _lost(layout, study, lacks) or f"{study.name} {_NOTHING_LOST}"


def _lost(layout: Layout, study: StudyResults, lacks: Sequence[Shortfall]) -> str:
    if is_empty(layout, study.name):
        return f"{study.name} has no estimates."

    def concerns(record: Mapping[str, Any]) -> bool:
        """A variable that is lacking for another country does not count."""
        variables, units = set(record.get("variables", ())), set(record.get("units", ()))
        return any(variables & set(lack.variables) and units & set(lack.areas) for lack in lacks)

    specs = [spec for spec, skip in study.run.get("skips", {}).items() if concerns(skip)]
    exhibits = [entry["name"] for entry in study.exhibits if entry["kind"] == "absent" and concerns(entry)]
    remarks = dict.fromkeys(
        first_sentence(note["text"])
        for note in study.run["notes"]
        if note.get("kind") == MISSING and concerns(note)
    )
    kinds = {"specification": specs, "exhibit": exhibits}
    lost = [f"{noun} {listed(names, 4)}" for noun, names in kinds.items() if names]
    sentences = [f"{study.name} lacks {listed(lost, last='as well as')}."] if lost else []
    if remarks:
        more = " Its page has more." if len(remarks) > 2 else ""
        sentences.append(f"In {study.name}: {' '.join(list(remarks)[:2])}{more}")
    return " ".join(sentences)


def notices(project: Project, names: Iterable[str], named: bool = False) -> list[Notice]:
    """For the top of a page of these studies: one for each file that fell short, and each empty study."""
    layout, empty = project.layout, []
    costs: dict[tuple[str, str], tuple[Shortfall, list[tuple[bool, str]]]] = {}
    for name in names:
        study = StudyResults.load(layout, name)
        for lack in shortfalls_of(project, name):
            first, texts = costs.setdefault((lack.file, lack.kind), (lack, []))
            if lack.is_failure and not first.is_failure:
                costs[lack.file, lack.kind] = lack, texts
            if lack.kind in ("failed", "skipped"):
                texts.append((bool(_lost(layout, study, [lack])), cost(layout, study, [lack])))
        if is_empty(layout, name):
            failed = must_have_estimates(project, name, named)
            empty.append(
                Notice("missing" if failed else "note", name, why_empty(study), "It has no estimates.")
            )
    return [*(_notice(lack, texts) for lack, texts in costs.values()), *empty]


def _notice(lack: Shortfall, by_study: Sequence[tuple[bool, str]]) -> Notice:
    """`by_study` has whether each lost anything, and its sentence. Those that did come first."""
    costs = " ".join(dict.fromkeys(text for _, text in sorted(by_study, key=lambda pair: not pair[0])))
    parts = [lack.reason, lack.remedy, way_on([lack])]
    if lack.link:
        parts.append(f"A copy fetched with a browser goes in {lack.save_to}")
    detail = " ".join(f"{part.rstrip('.')}." for part in parts if part)
    if lack.kind == "frozen":
        return Notice("frozen", lack.file, detail)
    return Notice("missing" if lack.is_failure else "note", lack.file, detail, costs, lack.link)

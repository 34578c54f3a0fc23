"""The parts of what a run says last: findings, warnings and what is missing. Light imports only."""

from collections.abc import Iterator, Sequence

from fiscalflow.config.catalogue import read_catalogue, superseded_pins
from fiscalflow.config.project import Project
from fiscalflow.exhibits.records import first_sentence
from fiscalflow.notes import Note
from fiscalflow.pipeline.missing_data import cost, is_empty, shortfalls_of, why_empty
from fiscalflow.pipeline.records import records
from fiscalflow.pipeline.staleness import left_behind
from fiscalflow.report.study_results import StudyResults
from fiscalflow.sources.live.shortfalls import Shortfall, describe
from fiscalflow.words import counted, listed

_DATA_STAGES = ("series", "panels", "download", "wages")
_WARNINGS_IN_ALL = 14
_NOTES_OF_A_KIND = 3
_LINKS_FOR_ONE_CAUSE = 6


def findings(project: Project, studies: Sequence[StudyResults]) -> Iterator[str]:
    """A line for each study, then its first warnings. The page has them all."""
    for study in studies:
        if is_empty(project.layout, study.name):
            yield f"{study.name} has no estimates: {why_empty(study)}"
            continue
        finding = " ".join((study.summary.short_answer or first_sentence(study.summary.answer)).split())
        real = " (real data)" if project.config.data == "demo" else ""
        yield f"{study.name}{' (simulated data)' if study.simulated else real}: {finding}"
        if study.simulated and project.is_default(study.name):
            continue  # nobody acts on the sampling problems of a simulated economy
        warned = [note for note in study.run["notes"] if note["warning"]]
        warnings = list(dict.fromkeys(Note.of(note).message for note in warned))
        variants = project.study(study.name).settings.variant_names()
        if any(note["unit"] == "pooled" for note in warned):  # it sums up those on many single units
            warned = [note for note in warned if note["unit"] in ("", "pooled")]
        main = dict.fromkeys(Note.of(note).message for note in warned if note["spec"] not in variants)
        shown = list(main)[: max(1, min(_WARNINGS_IN_ALL // len(studies), 6))]
        yield from (f"  Warning: {' '.join(text.split())}" for text in shown)
        unshown = {
            "more warning" if shown else "warning": len(warnings) - len(shown),
            "skipped specification": len(study.run["skipped"]),
        }
        if rest := [counted(count, noun) for noun, count in unshown.items() if count]:
            yield f"  The report explains {listed(rest)}."


def notes(project: Project, names: Sequence[str]) -> list[str]:
    """Doubts about the data and the configuration that fail no run."""
    layout = project.layout
    lacks = [lack for name in names for lack in shortfalls_of(project, name)]
    jobs = [job for stage in _DATA_STAGES for job in records(layout, f"{stage}_*") if job.study in names]
    logged = list(dict.fromkeys(text for job in jobs for text in job.warnings))
    if rest := logged[_NOTES_OF_A_KIND:]:
        logged[_NOTES_OF_A_KIND:] = [f"{counted(len(rest), 'more remark')} on the data: see {layout.logs}/."]
    frozen = [lack for lack in lacks if lack.kind == "frozen"]
    minor = [lack for lack in lacks if lack.kind not in ("frozen", "absent") and not lack.is_failure]
    lines = [
        *_briefly(frozen, "These series look frozen, so 'latest' results stop where they do"),
        *_pins(project),
        *_briefly(minor, "These series were not fetched, or not refreshed"),
        *logged,
        *left_behind(project),
    ]
    return [f"Note: {line}" for line in lines]


def _briefly(lacks: Sequence[Shortfall], lead: str) -> list[str]:
    """A line for each cause, or if those are many, one line that names every variable."""
    causes = describe(lacks, most_links=0)
    if len(causes) <= _NOTES_OF_A_KIND:
        return causes
    areas: dict[str, set[str]] = {}
    for lack in lacks:
        for name in lack.variables or [lack.file]:
            areas.setdefault(name, set()).update(lack.areas)
    named = [f"{name} ({listed(sorted(codes), 3)})" if codes else name for name, codes in areas.items()]
    return [f"{lead}: {listed(named, 20)}. The report has the details."]


def _pins(project: Project) -> list[str]:
    """Where the user's copy of the catalogue keeps a correction or an addition from them."""
    if len(project.config_folders) == 1 or not read_catalogue(project.config_folders[1:]):
        return []
    short = []
    for name, packaged in read_catalogue(project.config_folders[:1]).items():
        first_had = [source for source in packaged.sources if not source.added]
        theirs = project.catalogue[name].sources
        is_copy = [source.code for source in theirs] == [source.code for source in first_had]
        added = {area for source in packaged.sources for area in source.areas}
        if is_copy and added - {area for source in theirs for area in source.areas}:
            short.append(f"'{name}'")
    lines = superseded_pins(project.config_folders)
    if short:
        lines.append(
            f"Your config/catalogue/ has an older copy of {listed(short, 8)}, without the newer countries. "
            "Delete those entries to use the packaged ones."
        )
    return lines


def missing(project: Project, names: Sequence[str], built: Sequence[StudyResults]) -> list[str]:
    """The downloads that failed, and what each of the `built` studies lost by them."""
    failed = {name: [lack for lack in shortfalls_of(project, name) if lack.is_failure] for name in names}
    lacks = [lack for group in failed.values() for lack in group]
    if not lacks:
        return []
    lines = [f"{counted(len({lack.file for lack in lacks}), 'download')} failed:"]
    lines += [f"  {line}" for line in describe(lacks, _LINKS_FOR_ONE_CAUSE)]
    costs = [
        cost(project.layout, study, absent)
        for study in built
        if (absent := [lack for lack in failed[study.name] if lack.kind == "failed"])
    ]
    if costs:
        lines += ["What that cost:", *(f"  {line}" for line in costs)]
        if any(lack.skip and not lack.empty_study for lack in lacks):
            lines.append("With 'live.skip', that is what the results go on without.")
    return lines

"""How a run ends: its closing lines and its exit code. Slow imports wait until a job has failed."""

import atexit
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from fiscalflow.errors import FiscalflowError
from fiscalflow.pipeline import closing_lines, outputs
from fiscalflow.pipeline.missing_data import is_empty, must_have_estimates, notices
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import JobRecord, NewRecords
from fiscalflow.pipeline.staleness import stale_steps, why_stale
from fiscalflow.pipeline.step import Step
from fiscalflow.pipeline.steps import Download, Estimate, Exhibits, Page, Report, Series, datasets
from fiscalflow.report.study_results import StudyResults, load_studies
from fiscalflow.words import listed

_SILENT = "The job left no message. It may have been cancelled, or killed for lack of memory or time."


@dataclass
class Ending:
    lines: list[str] = field(default_factory=list)
    code: int = 0

    def deliver(self) -> None:
        """From a hook of Snakemake's, which prints more after its hooks have run."""
        if self.lines:
            atexit.register(print, *self.lines, sep="\n", file=sys.stderr, flush=True)
        if self.code:
            sys.exit(self.code)


class RunObserver:
    """Made before a run's first job, it says how the run ended. `whole` and `named` were asked for."""

    def __init__(self, plan: Plan, whole: bool = False, named: Sequence[str] = ()) -> None:
        self._planned, self.project, self.layout = plan, plan.project, plan.layout
        self.whole, self.jobs = whole, NewRecords(plan.layout)
        self.named = [name for name in named if name in plan.project.study_files]
        self.datasets = datasets(
            plan, dict.fromkeys([*named, *(plan.project.dataset_names if whole else ())])
        )
        self._kept: dict[str, str] = {}

    def succeeded(self) -> Ending:
        """Every job did. The run still fails if a download did, or if a study that must has no estimates."""
        project, jobs = self.project, self.jobs.read()
        self._withdraw_pages(jobs)
        names = self._studies(jobs)
        asked = {*self.named, *(project.study_names if self.whole else ())}
        drawn = {job.study for job in jobs if job.stage == Exhibits.stage}
        shown = [name for name in names if name in asked | drawn]
        overtaken = {name: why for name in shown if jobs and (why := self._overtaken(name))}
        if overtaken:
            self.stopped()
        built = load_studies(project, [name for name in shown if name not in overtaken])
        estimated = asked | {job.study for job in jobs if job.stage == "estimate"}
        empty = [
            name
            for name in names
            if name in estimated
            and is_empty(self.layout, name)
            and must_have_estimates(project, name, name in self.named)
        ]
        missing = closing_lines.missing(project, names, built)
        problems = ["Some downloads failed, and the next run asks only for those."] if missing else []
        problems += [
            f"{name} is out of date already: {why}. Run it again." for name, why in overtaken.items()
        ]
        problems += [f"There are no estimates for {listed(empty)}."] if empty else []
        self.layout.incomplete_report.unlink(missing_ok=True)
        parts = [
            list(closing_lines.findings(project, built)),
            [*self._notes_on_kept(jobs), *closing_lines.notes(project, names), *self._notes_on_datasets()],
            missing,
            [f"Dataset: {step.outputs()[0]}" for step in self.datasets],
            self._results(built),
            [f"The run is incomplete. {' '.join(problems)}"] if problems else [],
        ]
        return Ending(_paragraphs(parts), 1 if problems else 0)

    def stopped(self) -> None:
        """Remove what would look current, but is not."""
        self._withdraw_pages(self.jobs.read())
        self._withdraw(Report)
        self.layout.incomplete_report.unlink(missing_ok=True)

    def failed(self) -> Ending:
        """Replace the report, which is no longer true, and end with the plain errors."""
        self.stopped()
        jobs = self.jobs.read()
        failed = sorted((job for job in jobs if job.state != "done"), key=lambda job: job.name)
        if not failed:
            return Ending(["", "The run was stopped before it finished. See the output above."], 1)
        problems: dict[str, list[str]] = {}
        errors = []
        for job in failed:
            subject, messages = job.study or job.name, dict.fromkeys(job.errors or [_SILENT])
            new = [message for message in messages if message not in problems.setdefault(subject, [])]
            problems[subject] += new
            log = self.layout.log(job.name)
            errors.append([f"{subject} (log: {log})", *(f"ERROR: {m}" for m in new)] if new else [])
        built: list[StudyResults] = []
        try:
            built = self._write_incomplete_report(problems)
            shown = listed(study.name for study in built)
            shown = f"the studies that are up to date ({shown})" if shown else "no study"
            page = f"{self.layout.incomplete_report} shows {shown}."
        except Exception as error:  # nothing may hide the errors that stopped the run
            page = f"No partial report could be written ({error})."
        names, data = self._studies(jobs), []
        with suppress(Exception):
            missing = closing_lines.missing(self.project, names, [s for s in built if s.name in names])
            data = [[*self._notes_on_kept(jobs), *closing_lines.notes(self.project, names)], missing]
        return Ending(_paragraphs([*data, [f"The run failed. {page}"], *errors]), 1)

    @cached_property
    def _plan(self) -> Plan:
        """The configuration as it is when the run ends."""
        return Plan(self.project.overrides)

    def _overtaken(self, name: str) -> str:
        """What was changed while the run worked. Other studies' downloads may bring files at any time."""
        try:
            for stale in stale_steps(Exhibits(self._plan, name)):
                is_download = self.layout.data == "live" and isinstance(stale.step, Download | Series)
                if not (is_download and stale.cause == "files"):
                    return str(stale)
        except FiscalflowError:
            return "its settings have changed"
        return ""

    def _is_current(self, kind: type[Step], *arguments: str) -> bool:
        try:
            return not why_stale(kind(self._plan, *arguments))
        except FiscalflowError:  # the settings were broken while the run worked
            return False

    def _withdraw(self, kind: type[Step], *arguments: str) -> None:
        step = kind(self._planned, *arguments)
        if any(path.exists() for path in step.outputs()) and not self._is_current(kind, *arguments):
            self._kept |= outputs.keep_changed(step)
            outputs.clear(step)

    def _withdraw_pages(self, jobs: Sequence[JobRecord]) -> None:
        """A study's own page is made only on request, so the study's other jobs may outdate it."""
        made = {job.study for job in jobs if job.stage == Page.stage and job.state == "done"}
        for name in {job.study for job in jobs if job.study} - made:
            self._withdraw(Page, name)
        if any(job.stage == Estimate.stage for job in jobs):  # a comparison was of the results before
            for path in (self.layout.changes, self.layout.changes_page):
                path.unlink(missing_ok=True)

    def _notes_on_kept(self, jobs: Sequence[JobRecord]) -> list[str]:
        kept = self._kept | {old: new for job in jobs for old, new in job.kept.items()}
        return [f"Note: {sentence}" for sentence in outputs.said_of_kept(kept)]

    def _notes_on_datasets(self) -> list[str]:
        made = filter(None, (step.record() for step in self.datasets))
        return [f"Note: {text}" for job in made for text in job.warnings]

    def _write_incomplete_report(self, problems: dict[str, list[str]]) -> list[StudyResults]:
        from fiscalflow.report.assemble import assemble_incomplete

        project = self.project
        for name in project.study_names:
            if self._overtaken(name):
                problems.setdefault(name, ["Not up to date: this run did not rebuild it."])
        current = [name for name in project.study_names if name not in problems]
        assemble_incomplete(project, current, problems, notices(project, current))
        return load_studies(project, current)

    def _studies(self, jobs: Sequence[JobRecord]) -> list[str]:
        """Those that were asked for, or that had a job."""
        names = [*(self.project.study_names if self.whole else ()), *self.named]
        return list(dict.fromkeys([*names, *(job.study for job in jobs if job.study)]))

    def _results(self, built: Sequence[StudyResults]) -> list[str]:
        layout = self.layout
        if self.whole and layout.report.exists():
            folders = f"{layout.results}/{built[0].name if len(built) == 1 else '<study>'}/"
            return [
                "Results:",
                *(f"  {p}" for p in (folders, layout.scorecard, layout.workbook, layout.report)),
            ]
        lines = []
        if built and layout.report.exists() and not self._is_current(Report):
            lines.append(
                f"{layout.report} is from an earlier run. Run all the studies to bring it up to date."
            )
        places: list[object] = []
        for study in built:
            page = [layout.study_workbook(study.name), layout.study_page(study.name)]
            places += page if all(path.exists() for path in page) else [f"{study.folder}/"]
        return [*lines, "Results:", *(f"  {place}" for place in places)] if places else []


def _paragraphs(parts: Sequence[Sequence[str]]) -> list[str]:
    return [line for part in parts if part for line in ("", *part)]

"""How a run ends: its closing lines and its exit code. Slow imports wait until a job has failed."""

import atexit
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fiscalflow.config.project import Project
from fiscalflow.pipeline import closing_lines
from fiscalflow.pipeline.job_logs import JobLog, JobLogs
from fiscalflow.pipeline.missing_data import is_empty, must_have_estimates, notices
from fiscalflow.report.study_results import StudyResults, in_reading_order

_CUTS_SHORT = {"--until", "-U", "--omit-from", "-O"}
_SILENT = "The job left no message. It may have been killed for lack of memory or time."


@dataclass
class Ending:
    lines: list[str] = field(default_factory=list)
    code: int = 0


class Run:
    """One run, from before its first job. `whole` and `named` say what was asked for."""

    def __init__(self, project: Project, whole: bool = False, named: Sequence[str] = ()) -> None:
        self.project, self.layout, self.whole, self.named = project, project.layout, whole, list(named)
        self.logs = JobLogs(project)

    def fails_for_being_empty(self, name: str) -> bool:
        return is_empty(self.layout, name) and must_have_estimates(self.project, name, name in self.named)

    def succeeded(self) -> Ending:
        """Every job did. The run still fails if a download did, or if a study that must has no estimates."""
        layout, logs = self.layout, self.logs.read()
        self._remove_stale_pages(logs)
        names = self._studies(logs)
        asked = {*self.named, *(self.project.study_names if self.whole else ())}
        drawn = {log.study(self.project) for log in logs if log.stage == "exhibits"}
        built = self._load([name for name in names if name in asked | drawn])
        estimated = asked | {log.study(self.project) for log in logs if log.stage == "estimate"}
        empty = [name for name in names if name in estimated and self.fails_for_being_empty(name)]
        missing = closing_lines.missing(self.project, names, built)
        problems = ["Some downloads failed, and the next run asks only for those."] if missing else []
        problems += [f"There are no estimates for {', '.join(empty)}."] if empty else []
        layout.incomplete_report.unlink(missing_ok=True)
        parts = [
            list(closing_lines.findings(self.project, built)),
            closing_lines.notes(self.project, names),
            missing,
            self._results(built),
            [f"The run is incomplete. {' '.join(problems)}"] if problems else [],
        ]
        return Ending(_paragraphs(parts), 1 if problems else 0)

    def stopped(self) -> None:
        """Remove what would look current, but may not be."""
        layout = self.layout
        self._remove_stale_pages(self.logs.read())
        for path in (layout.report, layout.scorecard, layout.workbook, layout.incomplete_report):
            path.unlink(missing_ok=True)

    def failed(self) -> Ending:
        """Replace the report, which is no longer true, and end with the plain errors."""
        self.stopped()
        logs = self.logs.read()
        failed = sorted((log for log in logs if not log.finished), key=lambda log: log.path)
        if not failed:
            return Ending(["", "The run was stopped before it finished. See the output above."], 1)
        problems: dict[str, list[str]] = {}
        errors = []
        for log in failed:
            subject, messages = log.study(self.project) or log.path.stem, log.errors or [_SILENT]
            new = [message for message in messages if message not in problems.setdefault(subject, [])]
            problems[subject] += new
            errors.append([f"{subject} (log: {log.path})", *(f"ERROR: {m}" for m in new)] if new else [])
        built: list[StudyResults] = []
        try:
            built = self._write_incomplete_report(problems)
            shown = ", ".join(study.name for study in built)
            shown = f"the studies that are up to date ({shown})" if shown else "no study"
            page = f"{self.layout.incomplete_report} shows {shown}."
        except Exception as error:  # nothing may hide the errors that stopped the run
            page = f"No partial report could be written ({error})."
        names, data = self._studies(logs), []
        with suppress(Exception):
            missing = closing_lines.missing(self.project, names, [s for s in built if s.name in names])
            data = [closing_lines.notes(self.project, names), missing]
        return Ending(_paragraphs([*data, [f"The run failed. {page}"], *errors]), 1)

    def _write_incomplete_report(self, problems: dict[str, list[str]]) -> list[StudyResults]:
        from fiscalflow.pipeline.snakemake import pending_files
        from fiscalflow.report.assemble import assemble_incomplete

        project, layout = self.project, self.layout
        pending = pending_files(project)
        for name in project.study_names:
            files = [layout.series(name), layout.panels(name), *layout.study_results(name)]
            if any(file in pending or not file.exists() for file in files):
                problems.setdefault(name, ["Not up to date: this run did not rebuild it."])
        current = [name for name in project.study_names if name not in problems]
        assemble_incomplete(project, current, problems, notices(project, current))
        return self._load(current)

    def _studies(self, logs: Sequence[JobLog]) -> list[str]:
        """Those that were asked for, or that had a job."""
        names = [*(self.project.study_names if self.whole else ()), *self.named]
        return list(dict.fromkeys([*names, *filter(None, (log.study(self.project) for log in logs))]))

    def _load(self, names: Sequence[str]) -> list[StudyResults]:
        made = [name for name in names if all(file.exists() for file in self.layout.study_results(name))]
        studies = [StudyResults.load(self.layout, name) for name in made]
        return studies if self.project.config.studies else in_reading_order(studies)

    def _remove_stale_pages(self, logs: Sequence[JobLog]) -> None:
        """A study's own page is made only on request, so any other job of that study outdates it."""
        made = {log.study(self.project) for log in logs if log.stage == "page" and log.finished}
        for name in {log.study(self.project) for log in logs if log.stage != "download"} - made:
            if name:
                self.layout.study_page(name).unlink(missing_ok=True)

    def _results(self, built: Sequence[StudyResults]) -> list[str]:
        layout = self.layout
        if self.whole and layout.report.exists():
            folders = f"{layout.results}/{built[0].name if len(built) == 1 else '<study>'}/"
            return [
                "Results:",
                *(f"  {p}" for p in (folders, layout.scorecard, layout.workbook, layout.report)),
            ]
        lines = []
        if built and layout.report.exists() and not any(log.stage == "report" for log in self.logs.read()):
            lines.append(
                f"{layout.report} is from an earlier run. Run all the studies to bring it up to date."
            )
        pages = [layout.study_page(study.name) for study in built]
        places = [str(page) if page.exists() else f"{page.parent}/" for page in pages]
        return [*lines, "Results:", *(f"  {place}" for place in places)] if places else []


def _paragraphs(parts: Sequence[Sequence[str]]) -> list[str]:
    return [line for part in parts if part for line in ("", *part)]


class SnakemakeRun(Run):
    """The Snakefile's. Target rules say through their input functions that they were asked for."""

    def __init__(self, project: Project, is_main_process: bool) -> None:
        super().__init__(project)
        self.mark = self.layout.work / "rechecked"
        if is_main_process:
            self.mark.unlink(missing_ok=True)

    def ask_for(self, name: str | None = None) -> list[Path]:
        """Ask for one study, or for all. Returns a file to make if the run would fail with nothing to do.

        Snakemake calls no hook in a run without a job, and would exit with 0.
        """
        if _CUTS_SHORT & {argument.partition("=")[0] for argument in sys.argv}:
            return []  # the target's stored results may stay out of date, so only the jobs that ran count
        if name is None:
            self.whole = True
        elif name not in self.named:
            self.named.append(name)
        names = [name] if name else self.project.study_names
        return [self.mark] if any(map(self.fails_for_being_empty, names)) else []

    def _print_last(self, ending: Ending) -> None:
        if ending.lines:  # at exit, since Snakemake prints more after its hooks have run
            atexit.register(print, *ending.lines, sep="\n", file=sys.stderr, flush=True)

    def on_success(self) -> None:
        ending = self.succeeded()
        self._print_last(ending)
        if ending.code:
            sys.exit(ending.code)

    def on_error(self) -> None:
        self._print_last(self.failed())

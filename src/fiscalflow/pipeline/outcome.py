"""What the Snakefile does when a run ends. Slow imports wait until a run has failed."""

import atexit
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fiscalflow.config.project import Project
from fiscalflow.report.study_results import StudyResults

_RECORD = re.compile(r"^(DEBUG|INFO|WARNING|ERROR|CRITICAL): ", re.MULTILINE)


@dataclass(frozen=True)
class Failure:
    subject: str
    """The job's study, or else its log's name."""
    messages: list[str]
    log: Path | None


def after_success(project: Project, targets: Iterable[str]) -> None:
    """`targets` are the files that this run built or found up to date."""
    layout, files = project.layout, set(map(Path, targets))
    layout.incomplete_report.unlink(missing_ok=True)
    built = [
        StudyResults.load(layout, name) for name in project.study_files if layout.exhibit_list(name) in files
    ]
    lines = [f"  {study.folder}/{' (simulated data)' if study.simulated else ''}" for study in built]
    if layout.report in files:
        lines += [f"  {path}" for path in (layout.scorecard, layout.workbook, layout.report)]
    elif lines and layout.report.exists():
        lines.append(f"{layout.report} is from an earlier run. Run all the studies to bring it up to date.")
    if lines:
        _print_last(["Results:", *lines])


def after_failure(project: Project, failed_jobs: Iterable[Any]) -> None:
    """Replace the report, which is no longer true, and end the output with the plain errors."""
    layout = project.layout
    for path in (layout.report, layout.scorecard, layout.workbook, layout.incomplete_report):
        path.unlink(missing_ok=True)
    failures = sorted(
        (_failure(job, list(project.study_files)) for job in failed_jobs), key=lambda f: f.subject
    )
    lines = ["The run failed." if failures else "The run was stopped before it finished."]
    _print_last(lines)  # now, so that the errors are printed even if the page is interrupted
    for failure in failures:
        where = f" (log: {failure.log})" if failure.log else ""
        lines += ["", f"{failure.subject}{where}", *(f"ERROR: {message}" for message in failure.messages)]
    if failures:
        lines[0] += f" {_write_incomplete_report(project, failures)}"


def _write_incomplete_report(project: Project, failures: Sequence[Failure]) -> str:
    from fiscalflow.pipeline.snakemake import pending_files
    from fiscalflow.report.assemble import assemble_incomplete

    layout = project.layout
    problems: dict[str, list[str]] = {}
    for failure in failures:
        problems.setdefault(failure.subject, []).extend(failure.messages)
    try:
        pending = pending_files(project)
        for name in project.study_names:
            files = [layout.series(name), layout.panels(name), *layout.study_results(name)]
            if any(file in pending or not file.exists() for file in files):
                problems.setdefault(name, ["Not up to date: this run did not rebuild it."])
        current = [name for name in project.study_names if name not in problems]
        assemble_incomplete(project, current, problems)
    except Exception as error:  # nothing may hide the errors that stopped the run
        return f"No partial report could be written ({error})."
    shown = f"the studies that are up to date ({', '.join(current)})" if current else "no study"
    return f"{layout.incomplete_report} shows {shown}."


def _failure(job: Any, studies: Sequence[str]) -> Failure:
    """`job` is one of Snakemake's."""
    log = Path(job.log[0]) if job.log else None
    study = job.wildcards.get("study") or job.params.get("study")
    subject = study if study in studies else log.stem if log else job.name
    silent = (
        "The job left no message. It may have been killed for lack of memory or time: see the output above."
    )
    return Failure(subject, (errors_in(log) if log else []) or [silent], log)


def errors_in(log: Path) -> list[str]:
    """A log's error messages. Of a traceback, only the last line is kept."""
    try:
        _, *parts = _RECORD.split(log.read_text(encoding="utf-8", errors="replace"))
    except OSError:
        return []
    messages = []
    for level, text in zip(parts[::2], parts[1::2], strict=True):
        if level in ("ERROR", "CRITICAL"):
            message, _, traceback = text.strip().partition("\nTraceback (most recent call last):")
            messages.append(f"{message} ({traceback.splitlines()[-1]})" if traceback else message)
    return list(dict.fromkeys(messages))


def _print_last(lines: list[str]) -> None:
    # Snakemake prints more after its hooks have run.
    atexit.register(lambda: print("", *lines, sep="\n", file=sys.stderr, flush=True))

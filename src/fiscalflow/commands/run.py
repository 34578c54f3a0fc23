"""`fiscalflow run`: Snakemake at work behind a progress display, then the closing lines."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from fiscalflow.commands.display import States, display
from fiscalflow.config.project import DATASET, Project
from fiscalflow.errors import FiscalflowError
from fiscalflow.pipeline.lifeline import PARENT
from fiscalflow.pipeline.outcome import Ending, RunObserver
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.snakemake import require_writable, snakemake_command
from fiscalflow.pipeline.staleness import why_stale
from fiscalflow.pipeline.steps import goals
from fiscalflow.pipeline.warm_start import warm_start
from fiscalflow.sources.live.store_format import NAMED
from fiscalflow.studies.registry import open_project
from fiscalflow.words import listed

_SECONDS_BETWEEN_LOOKS = 0.25
_SECONDS_TO_STOP = 3


def run(plan: Plan, studies: Sequence[str], cores: int | None) -> int:
    """Build these studies, or all of them and the report. Returns the exit code."""
    project = plan.project
    require_ready(project, studies)
    kept = [name for name in studies if name.startswith(DATASET)]
    count = len(studies or project.study_names) - len(kept)
    work = [*([f"{count} {'study' if count == 1 else 'studies'}"] if count else []), *kept]
    print(
        f"Running {listed(work)} (data: {project.config.data}). The details go to {project.layout.logs}/.",
        file=sys.stderr,
    )
    return show(build(plan, studies, cores))


def require_ready(project: Project, named: Sequence[str]) -> None:
    """Refuse an unknown study or a read-only folder before any work starts."""
    for name in named:
        project.study(name)
    require_writable(project.layout)


def hand_over(
    overrides: Mapping[str, Any], studies: Sequence[str], cores: int | None, arguments: Sequence[str]
) -> NoReturn:
    """Become Snakemake, which prints its own log and then, through the Snakefile, the closing lines."""
    for name in studies:
        open_project(overrides).study(name)
    if not any(argument.partition("=")[0] in ("--directory", "-d") for argument in arguments):
        require_writable()
    command = snakemake_command(overrides, studies, cores, arguments)
    os.execve(command[0], command, {**os.environ, NAMED: " ".join(studies)})


def show(ending: Ending) -> int:
    print(*ending.lines, sep="\n", file=sys.stderr, flush=True)
    return ending.code


def build(
    plan: Plan,
    studies: Sequence[str],
    cores: int | None,
    verbose: bool = False,
    environment: Mapping[str, str] = {},
) -> Ending:
    project, observer = plan.project, RunObserver(plan, whole=not studies, named=studies)
    stale = next(filter(None, map(why_stale, goals(plan, studies))), None)
    try:
        with warm_start(wanted=bool(stale)) as warm:
            code = call_snakemake(
                project, studies, cores, verbose=verbose, environment={**environment, **warm}
            )
    except KeyboardInterrupt:
        if observer.jobs.read():
            observer.stopped()
        raise
    jobs = observer.jobs.read()
    if code == 0:
        if stale and not jobs and why_stale(stale.step):  # Snakemake has neither a history nor usable dates
            raise FiscalflowError(
                f"Snakemake found nothing to do, but {stale.step.subject} is out of date: {stale}. Its files "
                "may be dated in the future. Give them today's date, as with 'touch'."
            )
        ending = observer.succeeded()
        return ending if jobs else Ending(["Nothing to be done.", *ending.lines], ending.code)
    output = output_file(project)
    said = [] if verbose else list(filter(None, output.read_text("utf-8", "replace").splitlines()))
    if any(line.startswith("LockException") for line in said):  # any new records are then the other run's
        raise FiscalflowError(
            "Another run is at work in this folder. Wait for it to end. If there is none, "
            "run 'fiscalflow run -- --unlock'."
        )
    if any(job.state != "done" for job in jobs):
        return observer.failed()
    if jobs:
        observer.stopped()
    last = ["", f"Snakemake stopped. Its last lines, from {output}:", *said[-15:]] if said else []
    return Ending(last, code if code > 0 else 1)


def output_file(project: Project) -> Path:
    """Not among the jobs' logs, which end in .log."""
    return project.layout.logs / "snakemake.txt"


def call_snakemake(
    project: Project,
    targets: Sequence[str],
    cores: int | None,
    options: Sequence[str] = (),
    verbose: bool = False,
    environment: Mapping[str, str] = {},
    rows: Sequence[str] = (),
) -> int:
    """Run it without its hooks, since the caller ends the run. Returns its exit code.

    `rows` are those of the progress display, if they are not studies.
    """
    command = snakemake_command(project.overrides, targets, cores, ["--no-hooks", *options])
    variables = {**os.environ, NAMED: " ".join(targets), PARENT: str(os.getpid()), **environment}
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if verbose:
        return _wait(subprocess.Popen(command, env=variables), lambda: None)
    output = output_file(project)
    output.parent.mkdir(parents=True, exist_ok=True)
    named = [target for target in targets if target in project.study_files | project.dataset_files]
    states = States(project, rows or named or project.study_names)
    with output.open("wb") as file, display(states) as update:
        return _wait(subprocess.Popen(command, env=variables, stdout=file, stderr=subprocess.STDOUT), update)


def _wait(snakemake: "subprocess.Popen[bytes]", update: Callable[[], None]) -> int:
    try:
        while True:
            with suppress(subprocess.TimeoutExpired):
                return snakemake.wait(_SECONDS_BETWEEN_LOOKS)
            update()
    finally:
        if snakemake.poll() is None:
            _stop(snakemake)


def _stop(snakemake: "subprocess.Popen[bytes]") -> None:
    """Ctrl-C reaches Snakemake and its jobs too, but a signal sent to this process alone does not."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    processes = [psutil.Process(snakemake.pid)]
    for end in (psutil.Process.terminate, psutil.Process.kill):
        with suppress(psutil.Error):
            processes += processes[0].children(recursive=True)
        for process in processes:
            with suppress(psutil.Error):
                end(process)
        if not psutil.wait_procs(processes, _SECONDS_TO_STOP)[1]:
            return

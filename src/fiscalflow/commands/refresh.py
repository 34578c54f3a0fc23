"""`fiscalflow refresh`: fetch what changed, rebuild only that, and say what moved and why."""

import json
import shlex
import sys
from collections.abc import Sequence

import pandas as pd

from fiscalflow.commands.changes import headline_changes, series_changes
from fiscalflow.commands.compare import compare
from fiscalflow.commands.run import build, call_snakemake, require_ready, show
from fiscalflow.commands.snapshot import before_refresh, compare_command
from fiscalflow.config.project import Project
from fiscalflow.errors import FiscalflowError
from fiscalflow.pipeline.manifest import NO_RETRY, REVALIDATE
from fiscalflow.pipeline.missing_data import is_empty
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import NewRecords
from fiscalflow.pipeline.snapshots import Snapshot
from fiscalflow.pipeline.staleness import damage, stale_steps, why_stale
from fiscalflow.pipeline.steps import Estimate, Exhibits, Series
from fiscalflow.results.summary import Headline, Summary
from fiscalflow.series import TidySeries
from fiscalflow.sources.live.store_format import NAMED

_SERIES_SHOWN, _HEADLINES_SHOWN = 6, 12
"""Lines on the terminal. A file among the logs has them all."""


def refresh(plan: Plan, cores: int | None, verbose: bool = False, named: Sequence[str] = ()) -> int:
    """Refresh the studies named, or all. The exit code is not zero if a download or a study failed."""
    project = plan.project
    require_ready(project, named)
    layout = project.layout
    studies = [name for name in named or project.study_names if name in project.study_files]
    rows_before, headlines_before = _saved(plan, studies)
    download_code = _revalidate(project, named, cores, verbose) if project.config.data == "live" else 0
    if snapshot := before_refresh(plan, studies):
        print(f"The results so far are kept in {snapshot.folder}/.", flush=True)
    jobs = NewRecords(layout)
    ending = build(plan, named, cores, verbose, NO_RETRY)
    estimated = {job.study for job in jobs.read() if job.stage == Estimate.stage}

    rows, headlines = _saved(plan, studies)
    series = sorted(
        {
            line
            for name in rows
            if name in rows_before
            for line in series_changes(rows_before[name], rows[name])
        }
    )
    states, moved = {}, {}
    for name in studies:
        if any(stale.cause == "unfinished" for stale in stale_steps(Exhibits(plan, name))):
            states[name] = f"FAILED. See the message below, and {layout.logs}/."
        elif is_empty(layout, name):
            states[name] = "no estimates."
        elif name not in estimated:
            states[name] = "not re-estimated."
        elif name not in headlines_before:
            states[name] = "estimated."
        else:
            moved[name] = headline_changes(headlines_before[name], headlines[name])
            states[name] = f"re-estimated; {'these headlines' if moved[name] else 'no headline'} moved."

    def account(most_series: int | None, most_headlines: int | None) -> list[str]:
        lines = ["Series that changed:" if series else "No series changed."] if rows_before else []
        lines += [*(f"  {line}" for line in series[:most_series]), "Studies:"]
        for name, state in states.items():
            lines += [f"  {name}: {state}", *(f"    {line}" for line in moved.get(name, [])[:most_headlines])]
        return lines

    everything, file = account(None, None), layout.logs / "changes.txt"
    causes, compare_code = _causes(plan, snapshot, studies, bool(named), cores, verbose)
    file.write_text("\n".join([*everything, *causes, ""]), encoding="utf-8")
    shown = everything if verbose else account(_SERIES_SHOWN, _HEADLINES_SHOWN // max(len(moved), 1) or 1)
    if len(shown) < len(everything):
        shown.append(f"{len(everything) - len(shown)} more changes are in {file}.")
    print("", *shown, sep="\n", flush=True)
    if not ending.code:
        show(ending)
    if causes:
        print("", *causes, sep="\n", flush=True)
    return show(ending) if ending.code else download_code or compare_code  # errors have the last word


def _causes(
    plan: Plan,
    snapshot: Snapshot | None,
    studies: Sequence[str],
    named: bool,
    cores: int | None,
    verbose: bool,
) -> tuple[list[str], int]:
    """The comparison of the studies that did not fail, and an exit code."""
    current = [name for name in studies if not why_stale(Exhibits(plan, name))]
    if not snapshot or not current:
        return [], 0
    name, only = snapshot.contents["name"], current if named or len(current) < len(studies) else []
    try:
        return compare(plan, name, only, cores, verbose), 0
    except FiscalflowError as error:
        return [f"ERROR: {error}", f"The results are sound. To try again: {compare_command(plan, name)}"], 1


def _saved(plan: Plan, studies: Sequence[str]) -> tuple[dict[str, pd.DataFrame], dict[str, list[Headline]]]:
    """The series and the headlines as their jobs last left them."""
    series, exhibits = ([n for n in studies if not damage(step(plan, n))] for step in (Series, Exhibits))
    rows = {name: TidySeries.load(plan.layout.series(name)).rows for name in series}
    lists = {name: json.loads(plan.layout.exhibit_list(name).read_bytes()) for name in exhibits}
    return rows, {name: Summary.from_json(listed["summary"]).quoted for name, listed in lists.items()}


def _revalidate(project: Project, named: Sequence[str], cores: int | None, verbose: bool) -> int:
    """Ask after every stored file. Returns the exit code, which is not zero if a job broke down."""
    previous, jobs = project.layout.work / "previous", NewRecords(project.layout)
    kept_before = set(previous.glob("*"))
    print("Asking the agencies what has changed.", flush=True)
    targets = [str(project.layout.manifest(name)) for name in named] or ["raw"]
    environment = {REVALIDATE: "1", NAMED: " ".join(named)}
    code = call_snakemake(project, targets, cores, ["--forcerun", "download"], verbose, environment)
    if code:
        errors = dict.fromkeys(f"ERROR: {error}" for job in jobs.read() for error in job.errors)
        print("Not every agency could be asked.", *errors, sep="\n", file=sys.stderr)
    for folder in sorted(set(previous.glob("*")) - kept_before):
        print(
            "Some downloads were replaced. To rebuild the results from before:\n"
            f"  fiscalflow run --data archive --archive {shlex.quote(str(folder))}",
            flush=True,
        )
    return code

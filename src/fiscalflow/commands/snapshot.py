"""`fiscalflow snapshot`: keep the present results, or list those that were kept."""

import shlex
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from itertools import count
from typing import Any

from fiscalflow.commands.display import in_columns
from fiscalflow.config.layout import Layout
from fiscalflow.errors import ConfigError, FiscalflowError
from fiscalflow.pipeline import snapshots
from fiscalflow.pipeline.kept_results import study_files
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.snapshots import Snapshot
from fiscalflow.pipeline.staleness import require_current, why_stale
from fiscalflow.pipeline.steps import Exhibits, Series
from fiscalflow.words import listed


def plan_of(overrides: Mapping[str, Any], named: Sequence[str]) -> Plan:
    """For a command that only reads results. The archive defaults to the one that they came from."""
    plan = Plan(overrides)
    for name in named:
        plan.project.study(name)
    if plan.data == "archive" and plan.project.config.archive is None:
        studies = built(plan, named or plan.project.study_names) or named
        if studies and (record := Series(plan, studies[0]).record()):
            return Plan({**overrides, "archive": record.archive})
    return plan


def built(plan: Plan, studies: Sequence[str]) -> list[str]:
    """Those that have results, current or not."""
    return [name for name in studies if any(plan.layout.study(name).glob("*"))]


def snapshot(plan: Plan, name: str, named: Sequence[str] = ()) -> str:
    """Keep the studies named, or all that have been built."""
    if name == "list":
        raise ConfigError("To list the snapshots, run 'fiscalflow snapshot --list'.")
    snapshots.require_free(plan.layout, name)
    selected = plan.project.study_names
    studies = list(dict.fromkeys(named)) or built(plan, selected) or selected
    for study in studies:
        require_current(Exhibits(plan, study))
    folder = snapshots.take(plan, name, studies).folder
    absent = [] if named else [study for study in selected if study not in studies]
    return (
        f"Kept {listed(studies)} in {folder}/."
        + (f" Not built, and so not kept: {listed(absent)}." if absent else "")
        + f"\nTo set later results against it: {compare_command(plan, name)}"
    )


def compare_command(plan: Plan, name: str) -> str:
    return shlex.join(
        ["fiscalflow", "compare", name, *(["--data", plan.data] if "data" in plan.project.overrides else [])]
    )


def before_refresh(plan: Plan, studies: Sequence[str]) -> Snapshot | None:
    """Keep every study's results, if a run is about to rebuild one of these."""
    kept = [name for name in dict.fromkeys([*plan.project.study_names, *studies]) if study_files(plan, name)]
    if not kept or not any(why_stale(Exhibits(plan, name)) for name in studies):
        return None
    stem, taken = datetime.now(UTC).strftime("before-refresh-%Y-%m-%d"), snapshots.names(plan.layout)
    candidates = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    return snapshots.take(plan, next(name for name in candidates if name not in taken), kept)


def listing(data: str | None) -> str:
    """Of one kind of data or all, the oldest first."""
    rows = []
    for layout in map(Layout, [data] if data else ["demo", "archive", "live"]):
        for name in snapshots.names(layout):
            try:
                found = Snapshot.open(layout, name, every_file=False)
                taken = datetime.fromisoformat(found.contents["taken"]).strftime("%Y-%m-%d %H:%M:%S UTC")
                rows.append((name, layout.data, taken, ", ".join(found.studies)))
            except FiscalflowError as error:
                rows.append((name, layout.data, "unknown", str(error)))
    if not rows:
        return "There are no snapshots. Take one with 'fiscalflow snapshot NAME'."
    rows.sort(key=lambda row: row[2])
    return "\n".join(in_columns([("Name", "Data", "Taken", "Studies"), *rows]))

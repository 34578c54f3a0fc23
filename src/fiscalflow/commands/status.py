"""`fiscalflow status`: what is stale, and why.

Snakemake says which files it would rebuild. The reasons come from what each result recorded.
"""

import json
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from fiscalflow.commands.changes import saved_rows, series_changes
from fiscalflow.config.project import Project, Study
from fiscalflow.config.renamed import overlaid
from fiscalflow.errors import FiscalflowError
from fiscalflow.fingerprints import file_digest
from fiscalflow.periods import listed
from fiscalflow.pipeline.missing_data import is_empty, shortfalls_of, why_empty
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.pipeline.snakemake import pending_files
from fiscalflow.report.study_results import StudyResults
from fiscalflow.sources.live.store_status import awaited_files, failed_refreshes, records_in_use


def status(plan: Plan) -> list[str]:
    layout = plan.layout
    pending = pending_files(plan.project)
    lines = download_status(plan.project)
    for name in plan.project.study_names:
        verdict, reasons = _study_status(plan, plan.project.study(name), pending)
        lines += [f"{name}: {verdict}", *(f"  {reason}" for reason in reasons)]
    if not layout.report.exists():
        return [*lines, "report: not built"]
    return [*lines, "report: stale" if layout.report in pending else "report: up to date"]


def download_status(project: Project) -> list[str]:
    records = records_in_use(project)
    if failures := failed_refreshes(records):
        return ["downloads: some could not be refreshed", *(f"  {line}" for line in failures)]
    days = [record["answered"] for record in records.values() if "answered" in record]
    return [f"downloads: current on {min(days)}; 'fiscalflow refresh' asks again"] if days else []


def _study_status(plan: Plan, study: Study, pending: set[Path]) -> tuple[str, list[str]]:
    layout, name = plan.layout, study.name
    if not layout.run_record(name).exists():
        return "not built", []
    if layout.exhibit_list(name) not in pending:
        lacks = [lack.file for lack in shortfalls_of(plan.project, name) if lack.kind == "failed"]
        reasons = [f"the next run asks again for {listed(lacks)}"] if lacks else []
        if is_empty(layout, name):
            return "no estimates", [why_empty(StudyResults.load(layout, name)), *reasons]
        return "built without some downloads" if lacks else "up to date", reasons
    built = json.loads(layout.run_record(name).read_text(encoding="utf-8"))["built_from"]
    before = overlaid(type(study.settings), {"run.json": built["settings"]})  # under today's names
    reasons = list(_setting_changes(before, study.settings.model_dump(mode="json", exclude={"jobs"})))
    if built["seed"] != plan.project.config.seed:
        reasons.append(f"the seed changed from {built['seed']} to {plan.project.config.seed}")
    if built["code"] != plan.estimate_fingerprints(name)["code"]:
        reasons.append("its estimation code changed")
    inputs = [plan.project.archive, *plan.raw_files(name), *plan.derived_files(name)]
    if awaited := [str(path) for path in inputs if path in pending]:
        return "stale", [*reasons, f"these inputs must be made first: {', '.join(awaited)}"]
    revisions: list[str] = []
    if layout.panels(name) in pending:
        try:
            if awaited := awaited_files(plan.project, name):
                return "stale", [*reasons, f"these files must be downloaded first: {listed(awaited)}"]
            revisions, panels_sha256 = _rebuild_in_memory(plan.project, study)
        except FiscalflowError as error:
            return "cannot be rebuilt", [str(error)]
    else:
        panels_sha256 = file_digest(layout.panels(name))
    if panels_sha256 != built["panels_sha256"]:
        reasons.append("its panels change")
    if reasons:
        return "stale", revisions + reasons
    if layout.panels(name) in pending:
        return "estimates unaffected", [
            *revisions,
            "its inputs will be read again, but its panels stay the same",
        ]
    if layout.run_record(name) in pending:
        return "stale", ["a result is missing or unfinished, or the work is split differently"]
    return "exhibits stale", ["a table or figure is missing, or the code that makes them changed"]


def _rebuild_in_memory(project: Project, study: Study) -> tuple[list[str], str]:
    """How the series changed, and the checksum that the panels would have."""
    series = build_series(project, study)
    saved = saved_rows(project.layout, [study.name]).get(study.name)
    with tempfile.TemporaryDirectory() as folder:
        panel_file = Path(folder, "panels.parquet")
        build_panels(study, series).save(panel_file)
        return [] if saved is None else series_changes(saved, series.rows), file_digest(panel_file)


def _setting_changes(before: Mapping[str, Any], now: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key in {**before, **now}:
        old, new = before.get(key), now.get(key)
        if isinstance(old, Mapping) and isinstance(new, Mapping):
            yield from _setting_changes(old, new, f"{prefix}{key}.")
        elif old != new:
            yield f"the setting '{prefix}{key}' changed from {json.dumps(old)} to {json.dumps(new)}"

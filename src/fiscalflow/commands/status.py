"""`fiscalflow status`: what is stale, and why."""

import json
import tempfile
from pathlib import Path

from fiscalflow.commands.changes import series_changes
from fiscalflow.config.project import Project, Study
from fiscalflow.config.renamed import overlaid
from fiscalflow.errors import FiscalflowError
from fiscalflow.fingerprints import file_digest
from fiscalflow.pipeline.missing_data import is_empty, shortfalls_of, why_empty
from fiscalflow.pipeline.panel_stage import build_panels, substance
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.pipeline.staleness import damage, inputs_of, left_behind, stale_steps, why_stale
from fiscalflow.pipeline.steps import Download, Estimate, Exhibits, Panels, Report, Series, datasets
from fiscalflow.report.comparison.study import setting_changes
from fiscalflow.report.study_results import StudyResults
from fiscalflow.series import TidySeries
from fiscalflow.sources.live.store_status import awaited_files, failed_refreshes, records_in_use
from fiscalflow.words import listed


def status(plan: Plan) -> list[str]:
    lines = download_status(plan.project)
    for name in plan.project.study_names:
        verdict, reasons = _study_status(plan, plan.project.study(name))
        lines += [f"{name}: {verdict}", *(f"  {reason}" for reason in reasons)]
    for step in datasets(plan, plan.project.dataset_names):
        state = f"stale\n  {stale}" if (stale := why_stale(step)) else "up to date"
        lines.append(f"{step.subject}: {state if step.outputs()[0].exists() else 'not built'}")
    report = (
        "not built"
        if not plan.layout.report.exists()
        else "stale"
        if why_stale(Report(plan))
        else "up to date"
    )
    return [*lines, f"report: {report}", *(f"Note: {line}" for line in left_behind(plan.project))]


def download_status(project: Project) -> list[str]:
    records = records_in_use(project)
    if failures := failed_refreshes(records):
        return ["downloads: some could not be refreshed", *(f"  {line}" for line in failures)]
    days = [record["answered"] for record in records.values() if "answered" in record]
    return [f"downloads: current on {min(days)}; 'fiscalflow refresh' asks again"] if days else []


def _study_status(plan: Plan, study: Study) -> tuple[str, list[str]]:
    layout, name = plan.layout, study.name
    if not any(path.exists() for path in Estimate(plan, name).outputs()):
        return "not built", []
    stale = {type(found.step): found for found in stale_steps(Exhibits(plan, name))}
    if not stale:
        lacks = [lack.file for lack in shortfalls_of(plan.project, name) if lack.kind == "failed"]
        reasons = [f"the next run asks again for {listed(lacks, 4)}"] if lacks else []
        if is_empty(layout, name):
            return "no estimates", [why_empty(StudyResults.load(layout, name)), *reasons]
        return "built without some downloads" if lacks else "up to date", reasons
    damaged = [str(found) for found in stale.values() if found.files]
    if broken := damage(Estimate(plan, name)):
        return "stale", damaged or [str(broken)]
    built = json.loads(layout.run_record(name).read_text(encoding="utf-8"))["built_from"]
    own = study.settings
    before = overlaid(type(own), {"run.json": built["settings"]})  # under today's names
    reasons = list(setting_changes(own.behind_estimates(before), own.behind_estimates()))
    if built["seed"] != plan.project.config.seed:
        reasons.append(f"the seed changed from {built['seed']} to {plan.project.config.seed}")
    if built["code"] != Estimate(plan, name).definition()["code"]:
        reasons.append("its estimation code changed")
    makers = [
        step for step in Series(plan, name).after() if not isinstance(step, Download) and why_stale(step)
    ]
    if awaited := [str(path) for step in makers for path in step.folders() or step.outputs()]:
        return "stale", [*reasons, *damaged, f"these inputs must be made first: {listed(awaited, 4)}"]
    revisions: list[str] = []
    if rereads := why_stale(Panels(plan, name)):
        try:
            if awaited := awaited_files(plan.project, name):
                return "stale", [*reasons, f"these files must be downloaded first: {listed(awaited, 4)}"]
            revisions, for_estimates, is_same_file = _rebuild_in_memory(plan, study)
        except FiscalflowError as error:
            return "cannot be rebuilt", [str(error)]
    else:
        (for_estimates,), is_same_file = inputs_of(Estimate(plan, name)).values(), True
    record = Estimate(plan, name).record()
    if record and for_estimates not in record.inputs.values():
        reasons.append("its panels change")
    if reasons:
        return "stale", [*revisions, *reasons, *damaged]
    if rereads and not is_same_file:
        return "exhibits stale", [*revisions, *damaged, "only titles or credits in its panels change"]
    if rereads:
        same = "its inputs will be read again, but its panels stay the same"
        return "estimates unaffected", [*revisions, *damaged, same]
    return "stale" if Estimate in stale else "exhibits stale", list(map(str, stale.values()))


def _rebuild_in_memory(plan: Plan, study: Study) -> tuple[list[str], str, bool]:
    """How the series changed, the `substance` of the new panels, and whether their file would be the same."""
    series = build_series(plan.project, study)
    saved = None if damage(Series(plan, study.name)) else TidySeries.load(plan.layout.series(study.name)).rows
    panels, record = build_panels(study, series), Panels(plan, study.name).record()
    with tempfile.TemporaryDirectory() as folder:
        panels.save(panel_file := Path(folder, "panels.parquet"))
        is_same_file = not record or not record.outputs or file_digest(panel_file) in record.outputs.values()
    return [] if saved is None else series_changes(saved, series.rows), substance(panels), is_same_file

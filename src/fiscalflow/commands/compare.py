"""`fiscalflow compare`: set the present results against a snapshot, and say why they moved."""

from collections.abc import Sequence

from fiscalflow.commands.run import call_snakemake, output_file
from fiscalflow.commands.snapshot import built
from fiscalflow.errors import FiscalflowError
from fiscalflow.pipeline.comparison import StudyStages
from fiscalflow.pipeline.comparison_step import Reestimate
from fiscalflow.pipeline.kept_results import present
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import NewRecords
from fiscalflow.pipeline.snakemake import require_writable
from fiscalflow.pipeline.snapshots import Snapshot
from fiscalflow.pipeline.staleness import require_current, why_stale
from fiscalflow.pipeline.steps import Exhibits
from fiscalflow.report.comparison.page import write_comparison
from fiscalflow.report.comparison.study import StudyComparison
from fiscalflow.report.comparison.wording import findings


def compare(
    plan: Plan,
    name: str,
    named: Sequence[str] = (),
    cores: int | None = None,
    verbose: bool = False,
    options: Sequence[str] = (),
) -> list[str]:
    """Compare the studies named, or all. `options` are Snakemake's. Returns the lines to print."""
    layout, selected = plan.layout, plan.project.study_names
    snapshot = Snapshot.open(layout, name)
    require_writable(layout)
    has_results = {*built(plan, selected), *snapshot.studies}
    studies = list(dict.fromkeys(named)) or [study for study in selected if study in has_results]
    for study in studies:
        require_current(Exhibits(plan, study))
    for path in (layout.changes, layout.changes_page):
        path.unlink(missing_ok=True)

    stages = {study: StudyStages(plan, snapshot, study) for study in studies if study in snapshot.studies}
    if due := [job for study in stages.values() for job in study.jobs if why_stale(job)]:
        _estimate(plan, due, cores, verbose, options)
        for study in studies:  # the jobs may have waited for hours
            require_current(Exhibits(plan, study))
    found = [
        stages[study].finish() if study in stages else StudyComparison(study, None, present(layout, study))
        for study in studies
    ]
    gone = [] if named else [study for study in snapshot.studies if study not in studies]
    found += [StudyComparison(study, snapshot.side(study), None) for study in gone]
    write_comparison(layout, snapshot.contents, found)
    notes = [
        f"Note: {study.name}: {' '.join(text.split())}" for study in found for text in study.between.notes
    ]
    heading = f"Since the snapshot {name} (the whole comparison is in {layout.changes_page}):"
    return [*notes, heading, *(f"  {line}" for line in findings(found))]


def _estimate(
    plan: Plan, jobs: Sequence[Reestimate], cores: int | None, verbose: bool, options: Sequence[str]
) -> None:
    records, verbose = NewRecords(plan.layout), verbose or bool(options)
    targets = [str(job.answer) for job in jobs]
    call_snakemake(plan.project, targets, cores, options, verbose, rows=[job.subject for job in jobs])
    if unfinished := [job for job in jobs if why_stale(job)]:
        errors = [
            f"{error} (log: {plan.layout.log(job.name)})" for job in records.read() for error in job.errors
        ]
        where = "above" if verbose else f"in {output_file(plan.project)}"
        reason = " ".join(errors) or f"Snakemake's own account is {where}."
        raise FiscalflowError(
            f"Nothing was compared, since the job {unfinished[0].name} did not finish. {reason}"
        )

"""What a snapshot keeps of the results as they stand, even if today's inputs would give others."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from fiscalflow.config.layout import Layout
from fiscalflow.config.validation import as_yaml
from fiscalflow.fingerprints import digest, file_digest
from fiscalflow.pipeline import outputs
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import JobRecord
from fiscalflow.pipeline.staleness import inputs_of
from fiscalflow.pipeline.step import Step
from fiscalflow.pipeline.steps import Estimate, Exhibits, Page, Panels, Report, Series
from fiscalflow.report.comparison.side import Side, as_rows
from fiscalflow.report.study_results import StudyResults
from fiscalflow.results.estimates import read_table

CODED_STEPS = (Panels, Estimate, Exhibits)
"""Those whose code lies between a study's series and its headline numbers."""

Checksums = dict[Path, str]


def holds(path: Path, checksum: str) -> bool:
    return path.is_file() and file_digest(path) == checksum


def present(layout: Layout, name: str) -> Side:
    """A study's results, with the entry that a snapshot would have for them."""
    results = StudyResults.load(layout, name)
    summary, built = results.summary, results.run["built_from"]
    estimated = pd.concat(read_table(results.folder / file) for file in ("responses.csv", "parameters.csv"))
    made = [JobRecord.read(layout, f"{kind.stage}_{name}") for kind in CODED_STEPS]
    entry = {
        "title": summary.title,
        "simulated": results.simulated,
        "seed": built["seed"],
        "software": built["software"],
        "code": digest([record and record.fingerprints["code"] for record in made]),
        "specs": list(estimated["spec"].unique()),
        "units": list(estimated["unit"].dropna().unique()),
        "numbers": as_rows(summary.quoted),
        "labels": summary.labels,
        "horizons": summary.horizons,
        "panels": summary.panels,
    }
    return Side(entry, layout.series(name), layout.panels(name), results.folder)


def settings_behind(plan: Plan, name: str) -> str:
    """As YAML."""
    record = Exhibits(plan, name).record()
    return record.given if record and record.given else as_yaml(present(plan.layout, name).settings)


def study_files(plan: Plan, name: str) -> Checksums:
    """Its series, panels and results, as their jobs made them. None, unless they come from one run."""
    steps = [kind(plan, name) for kind in (Series, *CODED_STEPS)]
    records = [step.record() for step in steps]
    if not any(records):
        return _unrecorded(plan.layout, name, steps)
    files: Checksums = {}
    for step, record in zip(steps, records, strict=True):
        files |= _intact(record)
        if not record or not set(step.outputs()) <= set(files):
            return {}
        if step is not steps[0] and inputs_of(step) != record.inputs:
            return {}
    return files


def _unrecorded(layout: Layout, name: str, steps: Sequence[Step]) -> Checksums:
    """Results of a release whose jobs kept no records. Their run.json names their panels."""
    try:
        panels = json.loads(layout.run_record(name).read_bytes())["built_from"]["panels_sha256"]
        files = {Path(file): made for step in steps for file, made in outputs.checksums(step).items()}
        present(layout, name)
    except (OSError, ValueError, LookupError, TypeError):
        return {}
    return files if files[layout.panels(name)] == panels else {}


def report_files(plan: Plan, studies: Sequence[str]) -> Checksums:
    """The pages and workbooks that show these studies' results, and no others."""
    pages: list[Report] = [Page(plan, name) for name in studies]
    pages += [Report(plan)] if set(plan.project.study_names) <= set(studies) else []
    files: Checksums = {}
    for page in pages:
        record, now = page.record(), inputs_of(page)
        shown = [step.name for step in page.after() if isinstance(step, Estimate | Exhibits)]
        if record and all(record.inputs.get(name) == now[name] for name in shown):
            files |= _intact(record)
    return files


def _intact(record: JobRecord | None) -> Checksums:
    made = record.outputs if record and record.state == "done" else {}
    return {Path(file): checksum for file, checksum in made.items() if holds(Path(file), checksum)}

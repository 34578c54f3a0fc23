"""The panels and settings of one stage of a comparison -> its headline numbers."""

import json
import tempfile
from pathlib import Path

import yaml

from fiscalflow.atomic import write_json
from fiscalflow.errors import FiscalflowError
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.comparison_step import Reestimate
from fiscalflow.pipeline.estimation import estimate
from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.plan import Plan
from fiscalflow.report.comparison.side import as_rows
from fiscalflow.results.estimates import Estimates


def main(job: Job) -> None:
    step, name = Reestimate(Plan(job.project.overrides), *job.arguments), job.arguments[0]
    request, panels = json.loads(step.request.read_bytes()), Panels.load(step.panels)
    job.project.define(name, {"the request": yaml.safe_load(request["settings"])}, str(step.request))
    study = job.study
    try:
        # Through its files, as in a run, so that the same estimate has the same last digits.
        with tempfile.TemporaryDirectory() as folder:
            estimate(study, panels, request["seed"]).save(Path(folder), {})
            estimates = Estimates.load(Path(folder))
        numbers = study.module("summary").summarise(estimates, panels, study.settings).quoted
        failure = "" if numbers else " ".join(dict.fromkeys(estimates.skipped.values()))
    except FiscalflowError as error:
        numbers, failure = [], str(error)
    write_json(step.answer, {"numbers": as_rows(numbers), "failure": failure})

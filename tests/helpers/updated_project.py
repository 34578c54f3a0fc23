"""A project that is run, kept and compared in this process, with the workflow's own steps and records."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from fiscalflow.commands import compare as compare_command
from fiscalflow.commands.snapshot import snapshot
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline import outputs, steps
from fiscalflow.pipeline.comparison_step import Reestimate
from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import JobRecord
from fiscalflow.pipeline.staleness import inputs_of, own_staleness
from fiscalflow.results.estimates import Estimates

STUDY = {
    "method": "recursive",
    "units": ["DE"],
    "files": [{"path": "accounts.csv"}],
    "variables": {"g": {"transform": "log100"}, "y": {"transform": "log100"}},
    "settings": {"lags": 2, "draws": 40, "horizon": 8, "fiscal": {"output": "y", "spending": "g"}},
    "analyses": ["multipliers"],
}


def simulated_accounts(units=("DE",), quarters=100):
    """Tidy rows of purchases and output. A longer run has the same beginning."""
    frames = []
    for seed, unit in enumerate(units):
        cycle = np.random.default_rng(seed).normal(0, [0.015, 0.005], (quarters, 2)) @ [[1, 0.2], [0, 1]]
        for t in range(1, quarters):
            cycle[t] += 0.6 * cycle[t - 1]
        periods = pd.period_range("1990Q1", periods=quarters, freq="Q").astype(str)
        frame = pd.DataFrame([2000, 10000] * np.exp(cycle), columns=["g", "y"]).round(1)
        frames.append(frame.assign(unit=unit, period=periods).melt(["unit", "period"]))
    return pd.concat(frames, ignore_index=True)


def _summarise(job):
    """The job that draws, without the drawing."""
    layout, study = job.project.layout, job.study
    estimates, panels = Estimates.load(layout.study(study.name)), Panels.load(layout.panels(study.name))
    summary = study.module("summary").summarise(estimates, panels, study.settings)
    write_exhibits(layout.study(study.name), [], summary, estimates, panels.simulated)


def _do(step):
    outputs.clear(step)
    work = _summarise if isinstance(step, steps.Exhibits) else runpy.run_path(str(step.script_path))["main"]
    record = JobRecord(step.name, step.stage, step.study, step.subject, step.doing, step.is_last, "done")
    record.fingerprints, record.inputs, record.given = step.fingerprints(), inputs_of(step), step.given()
    record.substance = work(Job(step.plan.project, step.arguments, record.fingerprints, "")) or ""
    record.outputs = outputs.checksums(step)
    record.write(step.layout)


class UpdatedProject:
    """In the current folder. `estimated` lists the extra estimations of the last comparison."""

    def __init__(self, monkeypatch):
        self.config = {"data": "archive", "archive": ".", "studies": ["mine"]}
        self.estimated = []
        monkeypatch.setattr(compare_command, "call_snakemake", self._in_place_of_snakemake)
        Path("config/studies").mkdir(parents=True)

    def _in_place_of_snakemake(self, project, targets, *_, **__):
        for target in targets:
            self.estimated.append(Path(target).parts[-3:-1])
            _do(Reestimate(self.plan, *self.estimated[-1]))

    @property
    def plan(self):
        Path("config/config.yaml").write_text(yaml.safe_dump(self.config))
        return Plan({})

    def define(self, name="mine", settings=None, **keys):
        study = STUDY | keys | {"settings": STUDY["settings"] | (settings or {})}
        Path(f"config/studies/{name}.yaml").write_text(yaml.safe_dump(study, sort_keys=False))

    def run(self, accounts=None):
        """Returns the stages that ran."""
        if accounts is not None:
            accounts.to_csv("accounts.csv", index=False)
        plan, ran = self.plan, []
        for name in plan.project.study_names:
            for kind in (steps.Series, steps.Panels, steps.Estimate, steps.Exhibits):
                if own_staleness(step := kind(plan, name)):
                    _do(step)
                    ran.append(step.stage)
        return ran

    def snapshot(self, name="old"):
        return snapshot(self.plan, name)

    def compare(self, name="old"):
        """Returns changes.csv, whose parts must add up, and sets `said` and `page`."""
        self.estimated = []
        self.said = "\n".join(compare_command.compare(self.plan, name))
        self.page = Path("results/archive/comparison/changes.html").read_text(encoding="utf-8")
        rows = pd.read_csv("results/archive/comparison/changes.csv")
        assert ", ".join(rows) == "study, unit, quantity, old, new, revisions, new_periods, settings, other"
        assert not rows.duplicated(["study", "unit", "quantity"]).any()
        both = rows.dropna(subset=["old", "new"])
        np.testing.assert_allclose(both.iloc[:, -4:].sum(axis=1), both["new"] - both["old"], 0, 1e-13)
        return rows

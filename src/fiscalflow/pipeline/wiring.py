"""What the Snakefile's rules ask about their steps. Nothing here changes a file."""

import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from snakemake.io import ancient, report
from snakemake.ioflags import update

from fiscalflow.config.layout import STUDY_FOLDERS
from fiscalflow.config.project import PACKAGE_ROOT, WORKFLOW_ROOT, Config
from fiscalflow.errors import ConfigError
from fiscalflow.fingerprints import digest
from fiscalflow.pipeline import steps
from fiscalflow.pipeline.lifeline import PARENT
from fiscalflow.pipeline.missing_data import is_empty, must_have_estimates
from fiscalflow.pipeline.outcome import RunObserver
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import records
from fiscalflow.pipeline.staleness import own_staleness, why_stale
from fiscalflow.pipeline.step import Step
from fiscalflow.pipeline.warm_start import ADDRESS
from fiscalflow.sources.live.store_format import NAMED
from fiscalflow.words import listed

Wildcards = Mapping[str, str]

_CLIENT = Path(__file__).with_name("warm_client.py")
_CLOCKS = (Path(".snakemake"), Path(".snakemake/log"))
"""Folders that are newer than every output, since Snakemake changes them when it starts or ends a run."""


class Wiring:
    """A rule takes its inputs, outputs, log and command from the methods of those names."""

    steps = steps

    def __init__(self, config: Mapping[str, Any], snakefile: str, in_module: bool) -> None:
        """`snakefile` is the one that Snakemake was started on, which may be a user's."""
        own = (WORKFLOW_ROOT / "Snakefile", WORKFLOW_ROOT / "workflow/Snakefile")
        self.stands_alone = Path(snakefile).resolve() in own
        self.whole = "all" if self.stands_alone or in_module else "all_studies"
        """The rule that builds everything. A Snakefile that includes this one has an `all` of its own."""
        if not self.stands_alone:  # the other keys are the user's
            config = config.get("fiscalflow", {}) | {
                k: v for k, v in config.items() if k in Config.model_fields
            }
        self.plan = Plan(config)
        self.plan.check()
        self.project, self.layout = self.plan.project, self.plan.layout
        self.any_study = "|".join(self.project.study_files)
        self.any_folder = "|".join(STUDY_FOLDERS)
        self.any_reader = "|".join([*self.project.study_files, *self.project.dataset_files])
        self.datasets = {step.subject: step for step in steps.datasets(self.plan, self.project.dataset_files)}
        self._name_datasets()
        self._began = datetime.now(UTC).strftime("%Y%m%dT%H%M%S.%fZ")

    def _name_datasets(self) -> None:
        """One that is a target, by name or by file, fetches what it lacks. Its jobs must know that too."""
        asked = {os.path.normpath(word) for word in sys.argv}
        if named := [
            name for name, step in self.datasets.items() if asked & {name, *map(str, step.outputs())}
        ]:
            os.environ[NAMED] = " ".join([*os.environ.get(NAMED, "").split(), *named])

    def inputs(self, step: Step) -> Callable[[Wildcards], list[str]]:
        """The files of the steps before it, and the clocks, whose dates count only if the step is stale.

        Snakemake alone would miss a damaged output, and any change once it has lost its own history.
        """

        def inputs(wildcards: Wildcards) -> list[str]:
            job = _with_wildcards(step, wildcards)
            is_due = own_staleness(job) or job.wants_retry()
            files = [str(clock) if is_due else ancient(str(clock)) for clock in _CLOCKS if clock.exists()]
            if is_due and _is_dated_ahead(job):
                files = []  # no date can count then, but another list of inputs does
            for other in (*job.after(), *job.parts()):
                # Snakemake compares only small files by content, unless a profile says otherwise.
                is_same = other.is_checkpoint and not is_due and not why_stale(other)
                files += [ancient(str(path)) if is_same else str(path) for path in other.outputs()]
            for other in job.waits_for():
                will_run = own_staleness(other) or other.wants_retry()
                files += [str(path) if will_run else ancient(str(path)) for path in other.outputs()]
            return files

        return inputs

    def outputs(self, step: Step) -> list[str]:
        """Snakemake deletes outputs before a job starts. An edited one must stay, for the job to keep."""
        changed = [
            path for record in records(self.layout, _glob(step.name)) for path in record.changed_files()
        ]
        paths = map(str, step.outputs())
        return [update(path) if any(file.match(_glob(path)) for file in changed) else path for path in paths]

    def log(self, step: Step) -> str:
        return str(self.layout.log(step.name))

    def command(self, step: Step) -> Callable[[Wildcards, int], str]:
        """As a function of `threads`, it can change and rerun nothing."""
        start = [f"{PARENT}=$PPID", "exec"]
        if not WORKFLOW_ROOT.is_relative_to(PACKAGE_ROOT):  # a checkout runs its own source
            paths = filter(None, [str(PACKAGE_ROOT.parent), os.environ.get("PYTHONPATH")])
            start.insert(0, f"PYTHONPATH={shlex.quote(os.pathsep.join(paths))}")
        if address := os.environ.get(ADDRESS):
            start.append(shlex.join([sys.executable, "-I", "-S", str(_CLIENT), address]))
        # -P: no imports from the project's folder
        start.append(shlex.join([sys.executable, "-P", "-m", "fiscalflow.pipeline.runner"]))

        def command(wildcards: Wildcards, threads: int) -> str:
            job = _with_wildcards(step, wildcards)
            words = [
                *(f"{type(job).__module__}:{type(job).__name__}", *job.arguments),
                *("--config", json.dumps(self.project.overrides, default=str)),
                *("--planned", digest(job.definition()), "--run", self._began, "--log", self.log(job)),
            ]
            return " ".join([*start, shlex.join(words)])

        return command

    def target(self, name: str) -> list[Path]:
        """The files of a rule that builds everything, or one study."""
        last = steps.Report(self.plan) if name == self.whole else steps.Page(self.plan, name)
        return [path for step in (*last.after(), last) for path in step.outputs()]

    def exhibits_to_report(self, name: str) -> list[str]:
        """That rule's tables and figures, for `snakemake --report`. No rule lists them as its outputs."""
        patterns, labels = ["tables/{exhibit}.csv", "figures/{exhibit}.png"], {"exhibit": "{exhibit}"}
        caption = str(WORKFLOW_ROOT / "workflow/report/exhibit.rst")
        return [
            report(str(self.layout.study(study)), caption, category=study, labels=labels, patterns=patterns)
            for study in (self.project.study_names if name == self.whole else [name])
            if self.stands_alone and self.layout.exhibit_list(study).exists()
        ]

    def lacks_estimates(self, name: str) -> bool:
        """Whether a run of that rule must fail, as the results stand."""
        if name != self.whole:
            return is_empty(self.layout, name)
        names = self.project.study_names
        return any(is_empty(self.layout, n) and must_have_estimates(self.project, n) for n in names)

    def observe(self, asked: Any) -> None:
        """`asked` has Snakemake's targets. A run that is cut short answers only for its jobs."""
        targets = [] if asked.until or asked.omit_from else list(asked.targets or [self.whole])
        self.observer = RunObserver(
            self.plan, self.whole in targets, sorted({*self.project.study_files, *self.datasets} & {*targets})
        )

    def maker(self, wildcards: Wildcards) -> list[Path]:
        """The outputs of the step that fills one of a study's folders."""
        folder = self.layout.study(wildcards["study"]) / wildcards["folder"]
        makers = (kind(self.plan, wildcards["study"]) for kind in (steps.Estimate, steps.Exhibits))
        step = next(step for step in makers if folder in step.folders())
        path = folder / wildcards.get("file", "")
        if not path.exists() and not why_stale(step):
            names = sorted(other.name for other in folder.glob(f"*{path.suffix}"))
            raise ConfigError(f"No job makes {path}. That folder has {listed(names) or 'no such files'}.")
        # With the panels among its inputs, it is planned again after their checkpoint, and may be spared.
        return [*step.outputs(), self.layout.panels(step.study)]


def _with_wildcards(step: Step, wildcards: Wildcards) -> Step:
    return type(step)(step.plan, *(argument.format(**dict(wildcards.items())) for argument in step.arguments))


def _is_dated_ahead(step: Step) -> bool:
    """As after unpacking a zip from another time zone."""
    now = max((clock.stat().st_mtime for clock in _CLOCKS if clock.exists()), default=0)
    dates = [path.stat().st_mtime for path in step.outputs() if path.exists()]
    return bool(dates) and min(dates) >= now


def _glob(pattern: str) -> str:
    return re.sub(r"\{\w+\}", "*", pattern)

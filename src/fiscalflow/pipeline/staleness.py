"""The one test of whether a result is current. The rules, the jobs and every command ask it.

A step is current if its record says that it finished, from today's code, settings and files, and its files
are as it left them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from fiscalflow.config.project import Project
from fiscalflow.errors import ConfigError
from fiscalflow.pipeline.records import JobRecord
from fiscalflow.pipeline.step import Step
from fiscalflow.words import listed

_CAUSES = {
    "unfinished": "the job {job} has not finished",
    "missing": "{files} went missing",
    "changed": "{files} changed after being built",
    "settings": "its settings have changed",
    "files": "the files that it is read from have changed",
    "code": "the code of the job {job} has changed",
    "inputs": "the job {job} has not run since its inputs were rebuilt",
}


@dataclass(frozen=True)
class Stale:
    step: Step
    cause: str
    """A key of `_CAUSES`."""
    files: tuple[str, ...] = ()

    def __str__(self) -> str:
        return _CAUSES[self.cause].format(job=self.step.name, files=listed(self.files, 3))


def damage(step: Step) -> Stale | None:
    """Why its files are not those of a finished job."""
    return _damage(step, step.record())


def _damage(step: Step, record: JobRecord | None) -> Stale | None:
    if record is None or record.state != "done":
        return Stale(step, "unfinished")
    for cause, paths in (("changed", record.changed_files()), ("missing", record.missing_files())):
        if paths:
            return Stale(step, cause, tuple(map(str, paths)))
    return None


def inputs_of(step: Step) -> dict[str, str]:
    """For each step that it comes after, a hash of what that step last made."""
    earlier = {other.name: other.record() for other in step.after()}
    return {name: step.takes(record) if record else "" for name, record in earlier.items()}


def own_staleness(step: Step) -> Stale | None:
    """Why it must run again, even if the steps before it need not."""
    record = step.record()
    if (found := _damage(step, record)) or record is None:
        return found
    now = step.fingerprints()
    for cause in ("settings", "files", "code"):
        if now.get(cause) != record.fingerprints.get(cause):
            return Stale(step, cause)
    if step.is_outdated():
        return Stale(step, "files")
    return Stale(step, "inputs") if inputs_of(step) != record.inputs else None


def stale_steps(step: Step) -> Iterator[Stale]:
    """Among it and all that it rests on, the earliest first."""
    return filter(None, map(own_staleness, _with_earlier(step, {})))


def _with_earlier(step: Step, found: dict[Step, None]) -> dict[Step, None]:
    for other in step.after():
        if other not in found:
            _with_earlier(other, found)
    found[step] = None
    return found


def why_stale(step: Step) -> Stale | None:
    """None if its files may be shown as current."""
    return next(stale_steps(step), None)


def require_current(step: Step) -> None:
    """For a command that is about to read the step's files."""
    if stale := why_stale(step):
        subject, only = step.study or step.subject, f" --study {step.study}" if step.study else ""
        remedy = f"Run 'fiscalflow run --data {step.layout.data}{only}' first"
        if not any(path.exists() for path in step.outputs()):
            raise ConfigError(f"{subject} has not been built. {remedy}, or choose other data with --data.")
        raise ConfigError(f"{subject} is out of date: {stale}. {remedy}.")


def left_behind(project: Project) -> list[str]:
    """A sentence on the results of studies that are not defined, such as one that was renamed."""
    layout = project.layout
    names = sorted(path.parent.name for path in layout.results.glob(f"*/{layout.run_record('any').name}"))
    folders = [f"{layout.study(name)}/" for name in names if name not in project.study_files]
    remedy = "Nothing there is kept up to date: delete what you do not need."
    return (
        [f"No study in config/studies/ writes to {listed(folders, last='or')}. {remedy}"] if folders else []
    )

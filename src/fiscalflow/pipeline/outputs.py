"""Clearing away a step's files, without losing one that somebody changed."""

import shutil
from itertools import count
from pathlib import Path

from fiscalflow import atomic
from fiscalflow.fingerprints import file_digest
from fiscalflow.pipeline.step import Step


def checksums(step: Step) -> dict[str, str]:
    """Of the files that its job has just made."""
    within = (path for folder in step.folders() for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.as_posix(): file_digest(path) for path in (*step.outputs(), *within)}


def checksums_as_written(step: Step) -> dict[str, str]:
    """Fills as the job writes its files, so that an edit before the job ends is not taken for its work."""
    written: dict[str, str] = {}

    def note(path: Path) -> None:
        if path in step.outputs() or any(map(path.is_relative_to, step.folders())):
            written[path.as_posix()] = file_digest(path)

    atomic.listeners.append(note)
    return written


def keep_changed(step: Step) -> dict[str, str]:
    """Rename its files that are not as it left them. Returns each old name with the new."""
    record = step.record()
    return {str(path): str(_keep(step, path)) for path in (record.changed_files() if record else ())}


def _keep(step: Step, path: Path) -> Path:
    folder = next((own.parent for own in step.folders() if path.is_relative_to(own)), path.parent)
    names = (folder / f"{path.stem}.edited{f'-{n}' if n > 1 else ''}{path.suffix}" for n in count(1))
    return path.rename(next(name for name in names if not name.exists()))


def said_of_kept(kept: dict[str, str]) -> list[str]:
    return [
        f"{old} was edited or damaged after it was built. That copy is kept as {new}."
        for old, new in kept.items()
    ]


def clear(step: Step) -> None:
    for folder in filter(Path.is_dir, step.folders()):
        for path in folder.iterdir():  # the folder itself may be a link to another disk
            shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
    for path in step.outputs():
        for file in (path, *path.parent.glob(f".*.partial.{path.name}")):  # the latter from a killed job
            file.unlink(missing_ok=True)

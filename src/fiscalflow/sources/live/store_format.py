"""The download store's mark of its format, which the first release did not write."""

import json
import os
from pathlib import Path

from fiscalflow.atomic import write_json
from fiscalflow.config.project import DATASET, Project
from fiscalflow.formats import FORMAT_FILE, FORMAT_KEY, FORMAT_VERSION, mark_folder

NAMED = "FISCALFLOW_NAMED"
"""The environment variable that tells a run's jobs which studies and datasets the command named."""
_ADDED = ("europe", "ramey_zubairy")
"""The default studies that the first release did not have, so that its download stores owe them nothing."""
_BEGUN_UNMARKED = "begun_unmarked"


def mark_store(archive: Path) -> None:
    if not (archive / FORMAT_FILE).exists() and begun_by_first_release(archive):
        write_json(archive / FORMAT_FILE, {FORMAT_KEY: FORMAT_VERSION, _BEGUN_UNMARKED: True})
    mark_folder(archive)


def is_unasked_addition(project: Project, study: str) -> bool:
    """Whether the user has not named it, and it is a packaged dataset or a study newer than the store."""
    named = [*(project.config.studies or ()), *os.environ.get(NAMED, "").split()]
    if study.startswith(DATASET):
        is_listed = study.removeprefix(DATASET) in (project.config.datasets or ())
        return project.is_default(study) and not is_listed and study not in named
    is_added = study in _ADDED and project.is_default(study) and study not in named
    return is_added and begun_by_first_release(project.archive)


def begun_by_first_release(archive: Path) -> bool:
    """Such a store lacks the sources added since, through no fault of its owner."""
    # Records first: another job may be marking a new store, which it does before it writes any.
    has_records = any(b'"checked"' in path.read_bytes() for path in archive.glob("**/*.meta.json"))
    try:
        return bool(json.loads((archive / FORMAT_FILE).read_bytes()).get(_BEGUN_UNMARKED))
    except OSError:
        return has_records

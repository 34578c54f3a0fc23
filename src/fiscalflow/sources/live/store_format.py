"""The download store's mark of its format, which the first release did not write."""

import json
from pathlib import Path

from fiscalflow.atomic import write_json
from fiscalflow.formats import FORMAT_FILE, FORMAT_KEY, FORMAT_VERSION, mark_folder

_BEGUN_UNMARKED = "begun_unmarked"


def mark_store(archive: Path) -> None:
    if not (archive / FORMAT_FILE).exists() and begun_by_first_release(archive):
        write_json(archive / FORMAT_FILE, {FORMAT_KEY: FORMAT_VERSION, _BEGUN_UNMARKED: True})
    mark_folder(archive)


def begun_by_first_release(archive: Path) -> bool:
    """Such a store lacks the sources added since, through no fault of its owner."""
    # Records first: another job may be marking a new store, which it does before it writes any.
    has_records = any(b'"checked"' in path.read_bytes() for path in archive.glob("**/*.meta.json"))
    try:
        return bool(json.loads((archive / FORMAT_FILE).read_bytes()).get(_BEGUN_UNMARKED))
    except OSError:
        return has_records

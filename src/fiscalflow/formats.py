"""Format versions and checksums of what users keep: download stores, frozen archives and run.json."""

import json
from pathlib import Path

from fiscalflow.atomic import write_text
from fiscalflow.errors import DataError
from fiscalflow.fingerprints import file_digest
from fiscalflow.version import __version__

FORMAT_VERSION = 1
"""Raise it when an older fiscalflow would misread what this one writes, and keep reading the old files."""

FORMAT_KEY = "format_version"
FORMAT_FILE = "format.json"
SUMS = "SHA256SUMS"


def check_format(path: Path, newest: int = FORMAT_VERSION) -> None:
    """Refuse a JSON file that a newer fiscalflow wrote. No file, or no version in it, means version 1."""
    if not path.is_file():
        return
    try:
        version = json.loads(path.read_bytes()).get(FORMAT_KEY, 1)
    except (ValueError, AttributeError):
        version = None
    if type(version) is not int or version < 1:
        raise DataError(f"{path} is damaged: its format version cannot be read. Restore it, or delete it.")
    if version > newest:
        raise DataError(
            f"{path} has format version {version}, and fiscalflow {__version__} reads versions up to "
            f"{newest}. A newer fiscalflow wrote it. Upgrade fiscalflow to open it."
        )


def check_folder(folder: Path) -> None:
    """Refuse a download store or an archive that a newer fiscalflow wrote."""
    check_format(folder / FORMAT_FILE)


def write_sums(folder: Path) -> list[Path]:
    """List the folder's files as `sha256sum -c` reads them. Returns them all, with that list."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    lines = (f"{file_digest(path)}  {path.relative_to(folder).as_posix()}\n" for path in files)
    write_text(folder / SUMS, "".join(lines))
    return [*files, folder / SUMS]


def mark_folder(folder: Path) -> None:
    """Record the format of a download store or an archive, unless it is recorded already."""
    check_folder(folder)
    if not (folder / FORMAT_FILE).exists():
        write_text(folder / FORMAT_FILE, json.dumps({FORMAT_KEY: FORMAT_VERSION}) + "\n")

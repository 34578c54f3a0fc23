"""When a raw file was fetched, kept in a record beside it so that the file itself stays untouched."""

import json
from pathlib import Path


def record_path(raw_file: Path) -> Path:
    return raw_file.with_name(f"{raw_file.name}.meta.json")


def retrieval_date(raw_file: Path) -> str:
    """The ISO date of the download, or an empty string if it was not recorded."""
    try:
        return str(json.loads(record_path(raw_file).read_text(encoding="utf-8"))["retrieved"])[:10]
    except (OSError, ValueError, KeyError):
        return ""

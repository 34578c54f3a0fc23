"""How and when a raw file was fetched, kept in a record beside it so that the file stays untouched."""

import json
from pathlib import Path
from typing import Any

Record = dict[str, Any]


def record_path(raw_file: Path) -> Path:
    return raw_file.with_name(f"{raw_file.name}.meta.json")


def read_record(raw_file: Path) -> Record:
    """The record, which is empty for a file that was not downloaded here."""
    try:
        record = json.loads(record_path(raw_file).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def retrieval_date(raw_file: Path) -> str:
    """The ISO date of the download, with any older vintage that was asked for. Empty if not recorded."""
    record = read_record(raw_file)
    vintage = f" (vintage of {record['vintage']})" if record.get("vintage") else ""
    return str(record.get("retrieved", ""))[:10] + vintage

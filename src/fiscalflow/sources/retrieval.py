"""How and when a raw file was fetched, kept in a record beside it so that the file stays untouched."""

import json
from pathlib import Path
from typing import Any

from fiscalflow.fingerprints import file_digest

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
    """The ISO date of the download, then in brackets why it may not be the newest. Empty if not recorded."""
    record = read_record(raw_file)
    caveats = [f"vintage of {record['vintage']}"] if record.get("vintage") else []
    if record.get("failed"):
        caveats.append(f"copy kept after a failed refresh on {record['failed']['on']}")
    day = str(record.get("retrieved", ""))[:10]
    return f"{day} ({', '.join(caveats)})" if day and caveats else day


def checksum(path: Path) -> str:
    """Taken from the record while the file is untouched, since microdata run to gigabytes."""
    record, status = read_record(path), path.stat()
    if record.get("stat") == [status.st_size, status.st_mtime_ns] and "sha256" in record:
        return str(record["sha256"])
    return file_digest(path)

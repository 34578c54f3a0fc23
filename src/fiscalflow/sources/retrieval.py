"""How and when a raw file was fetched, kept in a record beside it so that the file stays untouched."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fiscalflow.atomic import write_json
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


def refusals(raw_file: Path) -> set[str]:
    """The codes of series in the file that failed the checks of a download, and must not be read."""
    refused = read_record(raw_file).get("refused")
    holds = refused and raw_file.exists() and refused["sha256"] == checksum(raw_file)
    return set(refused["codes"]) if refused and holds else set()


def set_refusals(raw_file: Path, verdicts: Mapping[str, bool]) -> None:
    """`verdicts` says for each code whether it is refused. They lapse when the file is replaced."""
    before = refusals(raw_file)
    codes = {code for code in {*before, *verdicts} if verdicts.get(code, True)}
    if codes != before:
        refused = {"refused": {"sha256": checksum(raw_file), "codes": sorted(codes)}} if codes else {}
        others = {key: value for key, value in read_record(raw_file).items() if key != "refused"}
        write_json(record_path(raw_file), others | refused)


def checksum(path: Path) -> str:
    """Taken from the record while the file is untouched, since microdata run to gigabytes."""
    record, status = read_record(path), path.stat()
    if record.get("stat") == [status.st_size, status.st_mtime_ns] and "sha256" in record:
        return str(record["sha256"])
    return file_digest(path)

"""A study's list of raw files with their checksums, which stands for them in Snakemake. Light imports only.

The files themselves are no rule's outputs: studies share them, and a failed job must not delete them.
"""

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fiscalflow.atomic import write_json
from fiscalflow.fingerprints import digest
from fiscalflow.pipeline.plan import Plan
from fiscalflow.sources.live.shortfalls import read_shortfalls
from fiscalflow.sources.live.store_format import is_unasked_addition
from fiscalflow.sources.retrieval import checksum, refusals, retrieval_date

REVALIDATE = "FISCALFLOW_REVALIDATE"
"""With this environment variable set, the download rule also asks after the files that it already has."""

NO_RETRY = {"FISCALFLOW_NO_RETRY": "1"}
"""In this environment, a failed download is no reason to run the rule again: it has just been tried."""


def write_manifest(plan: Plan, study: str) -> None:
    lacks = read_shortfalls(plan.project, study)
    content = {
        "files": _checksums(plan, study),
        "retry": any(lack.kind == "failed" or lack.is_failure for lack in lacks),
        "deferred": bool(lacks) and is_unasked_addition(plan.project, study),
        "shortfalls": digest([asdict(lack) for lack in lacks]),  # so that a change in them reaches the report
    }
    write_json(plan.layout.manifest(study), content)


def is_outdated(plan: Plan, study: str) -> bool:
    """Whether another study's job replaced a shared file, or the user added, edited or deleted one."""
    return _read(plan, study).get("files") != _checksums(plan, study)


def wants_retry(plan: Plan, study: str) -> bool:
    """For as long as a download fails, and once a study whose downloads were put off is asked for."""
    manifest = _read(plan, study)
    if manifest.get("retry") and not NO_RETRY.keys() & os.environ.keys():
        return True
    return bool(manifest.get("deferred")) and not is_unasked_addition(plan.project, study)


def _read(plan: Plan, study: str) -> dict[str, Any]:
    try:
        return dict(json.loads(plan.layout.manifest(study).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def dated_checksum(path: Path) -> str:
    """With the file's date and caveats, so that a change in those reaches the report."""
    return " ".join([checksum(path), retrieval_date(path), *sorted(refusals(path))])


def _checksums(plan: Plan, study: str) -> dict[str, str]:
    archive = plan.project.archive
    extra = (archive / name for name in plan.project.study(study).settings.raw_files())
    paths = sorted({*plan.raw_files(study), *extra})
    return {
        path.relative_to(archive).as_posix(): dated_checksum(path)
        for path in paths
        if path.is_relative_to(archive) and path.is_file()
    }

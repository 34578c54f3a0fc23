"""A study's list of raw files with their checksums, which stands for them in Snakemake. Light imports only.

The files themselves are no rule's outputs: studies share them, and a failed job must not delete them.
"""

import json
from pathlib import Path

from fiscalflow.atomic import write_json
from fiscalflow.fingerprints import digest
from fiscalflow.pipeline.plan import Plan
from fiscalflow.sources.retrieval import checksum, retrieval_date

REVALIDATE = "FISCALFLOW_REVALIDATE"
"""With this environment variable set, the download rule also asks after the files that it already has."""


def manifest_path(plan: Plan, study: str) -> Path:
    return plan.layout.work / "downloads" / f"{study}.json"


def write_manifest(plan: Plan, study: str, edition: int) -> None:
    write_json(manifest_path(plan, study), {"edition": edition, "files": _checksums(plan, study)})


def edition(plan: Plan, study: str) -> int:
    """A number that rises when the files no longer match the list, and stays once the list is rewritten.

    It is the download rule's parameter. So the rule runs again after another study's job has replaced a
    shared file, or after the user has added, edited or deleted one.
    """
    try:
        manifest = json.loads(manifest_path(plan, study).read_text(encoding="utf-8"))
        return int(manifest["edition"]) + (manifest["files"] != _checksums(plan, study))
    except (OSError, ValueError, KeyError):
        return 0


def download_fingerprints(plan: Plan, study: str) -> dict[str, str]:
    live, series = plan.project.config.live, plan.series_fingerprints(study)
    extra_files = plan.project.study(study).settings.raw_files()
    return {
        "settings": digest([series["settings"], extra_files, live.vintage, live.skip]),
        "files": series["files"],
    }


def _checksums(plan: Plan, study: str) -> dict[str, str]:
    """With each file's date and caveats, so that a change in those reaches the report."""
    archive = plan.project.archive
    extra = (archive / name for name in plan.project.study(study).settings.raw_files())
    paths = sorted({*plan.raw_files(study), *extra})
    return {
        path.relative_to(archive).as_posix(): f"{checksum(path)} {retrieval_date(path)}"
        for path in paths
        if path.is_relative_to(archive) and path.is_file()
    }

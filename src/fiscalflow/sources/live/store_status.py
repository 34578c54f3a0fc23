"""How the live archive stands, from its records alone. No agency is asked."""

from collections import defaultdict
from contextlib import suppress

from fiscalflow.config.project import Project
from fiscalflow.errors import FiscalflowError
from fiscalflow.sources.live.download_list import study_downloads
from fiscalflow.sources.live.store import Store
from fiscalflow.sources.live.store_format import is_unasked_addition
from fiscalflow.sources.retrieval import Record, read_record
from fiscalflow.words import a_few


def awaited_files(project: Project, study: str) -> list[str]:
    """What an ordinary run must fetch: files that are missing, or that answer an earlier question."""
    if project.config.data != "live" or is_unasked_addition(project, study):
        return []
    store = Store(project, "", revalidate=False)
    downloads = [download for download in study_downloads(project, study) if not download.optional]
    return [name for download in downloads for name in store.due(download)]


def records_in_use(project: Project) -> dict[str, Record]:
    """Of every selected study's and dataset's files."""
    names: list[str] = []
    for study in project.readers if project.config.data == "live" else ():
        with suppress(FiscalflowError):  # a fault in a file of the user's, which the study's own job reports
            names += [name for download in study_downloads(project, study) for name in download.files]
    return {name: read_record(project.archive / name) for name in names if (project.archive / name).exists()}


def failed_refreshes(records: dict[str, Record]) -> list[str]:
    """One line for each fault that has left older copies in use."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, record in records.items():
        if failure := record.get("failed"):
            groups[failure["on"], failure["problem"]].append(name)
    lines = []
    for (day, problem), names in groups.items():
        oldest = min(records[name]["retrieved"][:10] for name in names)
        lines.append(
            f"{a_few(names)}: the refresh of {day} failed ({problem}), so the copy of {oldest} is in use"
        )
    return lines

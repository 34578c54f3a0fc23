"""`fiscalflow check`: which live sources answer, and how recent they are. Nothing is stored."""

import tempfile
from collections import defaultdict
from datetime import date
from pathlib import Path
from uuid import uuid4

from fiscalflow.commands.display import in_columns
from fiscalflow.config.project import Project
from fiscalflow.sources.live import vetting
from fiscalflow.sources.live.client import Client
from fiscalflow.sources.live.download_list import Download, Series, downloads_for, plain_downloads
from fiscalflow.sources.live.downloader import work_through
from fiscalflow.sources.live.outcomes import shortfalls_of, warnings
from fiscalflow.sources.live.shortfalls import describe
from fiscalflow.sources.live.staging import Outcome, stage
from fiscalflow.sources.live.store import Store
from fiscalflow.sources.live.transfer import Transfer

_FAILED = "FAILED"


def check(project: Project) -> int:
    """The project's data must be live. Returns the exit code, which is 1 if any series does not answer."""
    everything = {
        name: tuple(area for source in variable.sources for area in source.areas)
        for name, variable in project.catalogue.items()
    }
    microdata = [file for name in project.study_names for file in project.study(name).settings.raw_files()]
    downloads = downloads_for(project, everything, project.catalogue) + plain_downloads(
        project, microdata[:1]
    )
    for download in downloads:
        download.optional = False
    print(f"Asking for {len(downloads)} downloads.", flush=True)
    store = Store(project, uuid4().hex, revalidate=True)
    outcomes = work_through(project, downloads, lambda d, client: _probe(store, d, client), store.run)

    rows = _rows(outcomes, project.config.live.vintage)
    print(*in_columns([("Variable", "Provider", "Areas", "Latest", "State", "Code"), *rows]), sep="\n")
    faults = [one for one in shortfalls_of(project, outcomes) if not one.earlier]
    print("".join(f"\n{line}" for line in warnings(outcomes) + describe(faults)))
    failed = sum(row[4] == _FAILED for row in rows)
    print(f"{len(rows) - failed} of {len(rows)} sources answer.")
    return 1 if failed else 0


def _probe(store: Store, download: Download, client: Client) -> Outcome:
    with tempfile.TemporaryDirectory(dir=store.scratch) as staging:
        return stage(Transfer(download, client, store.archive, Path(staging), store.due(download)))


def _rows(outcomes: list[Outcome], vintage: date | None) -> list[tuple[str, ...]]:
    """One row for each source, with the fifty states of a FRED pattern on one."""
    groups: dict[tuple[str, str, str], list[tuple[Series, Outcome]]] = defaultdict(list)
    rows: list[tuple[str, ...]] = []
    for outcome in outcomes:
        agency = outcome.download.agency.name
        for series in outcome.download.series:
            by_state = agency == "FRED" and series.source.areas[0].startswith("US-")
            groups[series.variable, agency, "" if by_state else series.source.code].append((series, outcome))
        if not outcome.download.series:
            state = _FAILED if outcome.transfer.faults else "ok"
            rows.append(("microdata", agency, "", "", state, outcome.download.files[0]))
    for (variable, agency, code), members in sorted(groups.items()):
        today = vintage if vintage and agency == "FRED" else date.today()
        areas = sorted({area for series, _ in members for area in series.source.areas})
        shown = " ".join(areas) if len(areas) <= 4 else f"{len(areas)} areas"
        code = code or f"{members[0][0].source.code} and the like"
        code += "" if members[0][0].source.confirmed else " (unconfirmed)"
        rows.append((variable, agency, shown, *_state(members, today), code))
    return rows


def _has_failed(series: Series, outcome: Outcome) -> bool:
    is_flawed = any(series == other for other, _ in outcome.series_faults) and not series.source.incomplete
    return bool(outcome.transfer.faults) or series not in outcome.values or is_flawed


def _state(members: list[tuple[Series, Outcome]], today: date) -> tuple[str, str]:
    """The period that every area reaches, and a verdict."""
    if any(_has_failed(series, outcome) for series, outcome in members):
        return "", _FAILED
    source = members[0][0].source
    latest = min(vetting.last_periods(outcome.values[series]).min() for series, outcome in members)
    if vetting.is_frozen(source, latest, today):
        return latest, "frozen"
    return latest, "ended" if source.ends and latest == source.ends else "ok"

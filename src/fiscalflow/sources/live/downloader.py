"""Working through downloads: the agencies side by side, and one request at a time to each."""

import shutil
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from itertools import takewhile

import pandas as pd

from fiscalflow.config.project import Project
from fiscalflow.errors import DataError
from fiscalflow.periods import listed
from fiscalflow.progress import log
from fiscalflow.sources.live import vetting
from fiscalflow.sources.live.client import AGENCY_NAMES, Client
from fiscalflow.sources.live.download_list import Download, Series, study_downloads
from fiscalflow.sources.live.faults import Fault, Outage
from fiscalflow.sources.live.keys import scrub
from fiscalflow.sources.live.progress import Progress
from fiscalflow.sources.live.staging import CONNECTORS, judge, unreadable
from fiscalflow.sources.live.store import Store
from fiscalflow.sources.live.store_status import failed_refreshes, stored_records
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.sources.live.vetting import Remark

_OUTAGES_TO_GIVE_UP = 2
"""In a row. Then the agency's other files are not tried, which would take hours of retries."""


@dataclass
class Outcome:
    download: Download
    values: dict[Series, pd.Series] = field(default_factory=dict)
    remarks: list[Remark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fault: Fault | None = None


def work_through(
    project: Project, downloads: Iterable[Download], handle: Callable[[Download, Client], Outcome]
) -> list[Outcome]:
    queues: dict[str, list[Download]] = defaultdict(list)
    for download in downloads:
        queues[download.agency].append(download)

    interrupted = threading.Event()

    def serve(agency: str) -> list[Outcome]:
        client = Client(agency, project.config.live, project.layout.work / "transfers" / "pace")
        progress, outcomes, outages = Progress(client.name), [], list[Fault]()
        with client.session:
            for download in takewhile(lambda _: not interrupted.is_set(), queues[agency]):
                try:
                    if len(outages) >= _OUTAGES_TO_GIVE_UP:
                        raise outages[-1]
                    outcomes.append(handle(download, client))
                    outages = []
                except Fault as fault:
                    outcomes.append(Outcome(download, fault=fault))
                    outages = [*outages, fault] if isinstance(fault, Outage) else []
                progress.update(f"{len(outcomes)} of {len(queues[agency])} files")
        return outcomes

    with ThreadPoolExecutor(len(AGENCY_NAMES)) as pool:
        try:
            return [outcome for outcomes in pool.map(serve, queues) for outcome in outcomes]
        finally:
            interrupted.set()


def download_study(project: Project, study: str, run: str, revalidate: bool) -> None:
    """Bring a study's raw files in. Whatever can be fetched is, before the faults are raised together."""
    store = Store(project, run, revalidate)
    downloads = study_downloads(project, study)
    outcomes = work_through(project, downloads, lambda d, c: _update(store, d, c))
    for outcome in outcomes:
        if outcome.fault:
            store.record_failure(outcome.download, scrub(outcome.fault.problem))
    current = sorted({AGENCY_NAMES[outcome.download.agency] for outcome in outcomes} - {"FRED"})
    if project.config.live.vintage and current:
        log.warning(
            "'live.vintage' applies to FRED alone. The series from %s are today's.", ", ".join(current)
        )
    for line in warnings(outcomes):
        log.warning("%s", line)
    if failures := failure_lines(project, outcomes):
        raise DataError("\n".join(failures))
    for line in failed_refreshes(stored_records(project, downloads)):
        log.warning("%s. 'fiscalflow refresh --data live' tries again.", line)


def _update(store: Store, download: Download, client: Client) -> Outcome:
    # The national files share their register.
    name = "bea_nipa" if download.provider == "bea_nipa" else download.files[0].replace("/", "_")
    staging = store.scratch / f"{name}.staged"
    with store.lock(name):
        shutil.rmtree(staging, ignore_errors=True)  # left by a job that was killed
        transfer = Transfer(download, client, store.archive, staging, store.due(download))
        try:
            outcome = _fetch_and_store(store, transfer)
        except DataError as error:
            raise unreadable(error, transfer) from None
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    vintage = client.settings.vintage if download.provider == "fred" else None
    for series, values in outcome.values.items():
        outcome.remarks += vetting.staleness(series, values, vintage or date.today())
    return outcome


def _fetch_and_store(store: Store, transfer: Transfer) -> Outcome:
    download = transfer.download
    outcome = Outcome(download, notes=transfer.notes)
    if transfer.due:
        CONNECTORS[download.provider](transfer)
    if store.is_unchanged(transfer):
        store.commit(transfer, same_values=True)
        # It may have been stored for another study, or by hand, so this study's series are still checked.
        for series in download.series:
            outcome.values[series] = _stored(store, series)
        return outcome
    verdict = judge(transfer)
    for name in store.commit(transfer, verdict.same_values):
        log.info("Stored %s", name)
    outcome.values, outcome.remarks = verdict.values, verdict.remarks
    return outcome


def _stored(store: Store, series: Series) -> pd.Series:
    try:
        values = vetting.values_of(store.archive, series)
    except DataError as error:
        raise Fault(str(error).rstrip("."), "'fiscalflow refresh --data live' fetches it again") from None
    vetting.require_usable(series, values)
    return values


def subject(downloads: Sequence[Download]) -> str:
    """The provider, files and variables, for the start of a message."""
    variables = list(dict.fromkeys(f"'{s.variable}'" for download in downloads for s in download.series))
    files = listed([download.files[0] for download in downloads])
    return f"{AGENCY_NAMES[downloads[0].agency]}, {files}" + (
        f", for {listed(variables)}" if variables else ""
    )


def warnings(outcomes: Iterable[Outcome]) -> list[str]:
    """One line for each variable and kind of remark, however many states share it."""
    lines: list[str] = []
    groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for outcome in outcomes:
        lines += [f"{subject([outcome.download])}: {note}." for note in outcome.notes]
        for remark in outcome.remarks:
            groups[AGENCY_NAMES[outcome.download.agency], remark.series.variable, remark.kind].append(
                remark.text
            )
    for (agency, _, _), texts in groups.items():
        lines.append(
            f"{agency}: {texts[0]}." + (f" ({len(texts) - 1} more alike.)" if len(texts) > 1 else "")
        )
    return [scrub(line) for line in lines]


def failure_lines(project: Project, outcomes: Iterable[Outcome]) -> list[str]:
    groups: dict[tuple[str, str], list[Download]] = defaultdict(list)
    for outcome in outcomes:
        if outcome.fault:
            groups[outcome.download.agency, str(outcome.fault)].append(outcome.download)
    lines = []
    for (_, fault), downloads in groups.items():
        at_fault = [next((name for name in d.files if name in fault), d.files[0]) for d in downloads]
        absent = [name for name in dict.fromkeys(at_fault) if not (project.archive / name).exists()]
        lines.append(scrub(f"{subject(downloads)}: {fault} {_way_on(absent)}"))
    return lines


def _way_on(absent: list[str]) -> str:
    if not absent:
        return "The stored copy is kept."
    names = absent if len(absent) <= 4 else [f"{absent[0].partition('/')[0]}/*"]
    return f"To go on without it, add {', '.join(names)} to the list 'live.skip' in config/config.yaml."

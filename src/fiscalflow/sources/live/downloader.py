"""Working through downloads: the agencies side by side, and one request at a time to each."""

import shutil
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import partial

from fiscalflow.config.project import Project
from fiscalflow.config.providers import AGENCIES
from fiscalflow.errors import DataError
from fiscalflow.progress import Progress, log, say
from fiscalflow.sources.live import vetting
from fiscalflow.sources.live.client import Client
from fiscalflow.sources.live.download_list import Download, optional_series, study_downloads
from fiscalflow.sources.live.faults import Lacking
from fiscalflow.sources.live.outages import OutageWatch, concerns_the_host
from fiscalflow.sources.live.outcomes import not_asked_for, shortfalls_of, skipped, warnings
from fiscalflow.sources.live.shortfalls import Shortfall, describe, read_shortfalls, write_shortfalls
from fiscalflow.sources.live.staging import Outcome, stage
from fiscalflow.sources.live.store import Store
from fiscalflow.sources.live.store_format import is_unasked_addition
from fiscalflow.sources.live.transfer import Transfer
from fiscalflow.words import listed


def work_through(
    project: Project, downloads: Iterable[Download], handle: Callable[[Download, Client], Outcome], run: str
) -> list[Outcome]:
    queues: dict[str, list[Download]] = defaultdict(list)
    for download in downloads:
        queues[download.agency.key].append(download)

    interrupted, pace = threading.Event(), project.layout.work / "transfers" / "pace"

    def serve(agency: str) -> list[Outcome]:
        client = Client(AGENCIES[agency], project.config.live, pace)
        watch, progress = OutageWatch(pace / f"{agency}.failures", run), Progress(say)
        waiting, outcomes = deque(enumerate(queues[agency])), dict[int, Outcome]()
        with client.session:
            while waiting and not interrupted.is_set():
                place, download = waiting.popleft()
                client.given_up, client.retries_allowed = watch.reason_to_give_up(), not download.optional
                asked, started = client.requests, time.monotonic()
                outcome = outcomes[place] = handle(download, client)
                fault = next(filter(concerns_the_host, outcome.transfer.faults.values()), None)
                if fault and not client.given_up:
                    is_shared = not any(source.batch or source.incomplete for source in download.sources)
                    watch.failed(fault, time.monotonic() - started, binds_others=is_shared)
                    waiting.rotate(len(waiting) // 2)  # a distant file tells more about the host
                elif not fault and client.requests > asked:
                    watch.succeeded()
                progress.report(f"{client.name}: {len(outcomes)} of {len(queues[agency])} files")
        return [outcomes[place] for place in sorted(outcomes)]

    with ThreadPoolExecutor(len(AGENCIES)) as pool:
        try:
            return [outcome for outcomes in pool.map(serve, queues) for outcome in outcomes]
        finally:
            interrupted.set()


def download_study(project: Project, study: str, run: str, revalidate: bool) -> list[Shortfall]:
    """Bring in whatever can be had of a study's raw files. Returns, and records, what is left wanting."""
    flawed = {one.file for one in read_shortfalls(project, study) if one.kind == "failed"}
    store = Store(project, run, revalidate, flawed)
    downloads = study_downloads(project, study)
    deferred = [] if revalidate else [download for download in downloads if download.awaits_refresh]
    if not revalidate and is_unasked_addition(project, study):
        deferred = [download for download in downloads if store.due(download)]
    downloads = [download for download in downloads if download not in deferred]
    outcomes = work_through(project, downloads, partial(_update, store), run)
    current = sorted({download.agency.name for download in downloads if not download.served_by.vintages})
    if project.config.live.vintage and current:
        log.warning("'live.vintage' applies to FRED alone. The series from %s are today's.", listed(current))
    for line in warnings(outcomes):
        log.warning("%s", line)
    shortfalls = shortfalls_of(project, outcomes) + skipped(project, study) + [*map(not_asked_for, deferred)]
    optional = optional_series(project, study)
    shortfalls = [
        replace(one, optional=True) if one.variables and optional.issuperset(one.variables) else one
        for one in shortfalls
    ]
    for line in describe(shortfalls):
        log.info("%s", line)
    write_shortfalls(project, study, shortfalls)
    return shortfalls


def download_now(project: Project, reader: str) -> list[str]:
    """Fetch what is missing, outside any run. A file that fails is an error. Returns the remarks."""
    store = Store(project, datetime.now(UTC).strftime("%Y%m%dT%H%M%S.%fZ"), revalidate=False)
    downloads = [replace(download, optional=False) for download in study_downloads(project, reader)]
    downloads = [download for download in downloads if not store.is_settled(download)]
    if due := [download.agency.name for download in downloads for _ in store.due(download)]:
        files = "1 file" if len(due) == 1 else f"{len(due)} files"
        say(f"Fetching {files} from {listed(dict.fromkeys(due))} into {store.archive}/.")
    outcomes = work_through(project, downloads, partial(_update, store), store.run)
    found = [
        one for one in shortfalls_of(project, outcomes) + skipped(project, reader) if one.kind != "absent"
    ]
    read = {series.variable for outcome in outcomes for series in outcome.values}
    lost = {file for outcome in outcomes for file in outcome.transfer.faults}
    if failed := [
        one for one in found if one.is_failure and (one.file in lost or not read & set(one.variables))
    ]:
        raise DataError(
            "\n".join(["Some downloads failed. Those that arrived are kept.", *describe(failed, 6)])
        )
    return warnings(outcomes) + describe(found)


def _update(store: Store, download: Download, client: Client) -> Outcome:
    name = download.files[-1].replace("/", "_")  # the last, since BEA's national files share their register
    staging = store.scratch / f"{name}.staged"
    with store.lock(name):
        shutil.rmtree(staging, ignore_errors=True)  # left by a job that was killed
        try:
            transfer = Transfer(download, client, store.archive, staging, store.due(download))
            outcome = stage(transfer)
            for stored in store.commit(transfer, outcome.same_values):
                log.info("Stored %s", stored)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        # It may have been stored for another study, or by hand, so what is unsound in it must be fenced off.
        unsound = [key for key, fault in outcome.series_faults.items() if not isinstance(fault, Lacking)]
        store.record_faults(transfer, unsound)
    for file in transfer.faults:  # ready for the user to save it there
        (store.archive / file).parent.mkdir(parents=True, exist_ok=True)
    vintage = client.settings.vintage if download.served_by.vintages else None
    if all((store.archive / name).exists() for name in download.files):
        for series, values in outcome.values.items():
            outcome.frozen += vetting.staleness(series, values, vintage or date.today())
    else:  # the absent file explains a gap or an early end
        outcome.remarks = [remark for remark in outcome.remarks if remark.kind != "gap"]
    return outcome

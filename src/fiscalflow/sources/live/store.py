"""The live archive: which files are due, and replacing them without ever losing the last good copy."""

import shutil
from datetime import UTC, datetime

from filelock import FileLock

from fiscalflow.atomic import write_json
from fiscalflow.config.project import Project
from fiscalflow.sources.live.download_list import Download, is_skipped
from fiscalflow.sources.live.transfer import Transfer, link_or_copy
from fiscalflow.sources.retrieval import Record, checksum, read_record, record_path

_ONE_SERIES_A_FILE = ("fred", "eurostat", "ons", "oecd", "bis")


class Store:
    """`run` names one invocation of Snakemake, in which no file is asked for twice."""

    def __init__(self, project: Project, run: str, revalidate: bool) -> None:
        self.project, self.archive, self.run, self.revalidate = project, project.archive, run, revalidate
        self.scratch = project.layout.work / "transfers"

    def lock(self, name: str) -> FileLock:
        self.scratch.mkdir(parents=True, exist_ok=True)
        return FileLock(self.scratch / f"{name}.lock")

    def due(self, download: Download) -> dict[str, Record]:
        """The files to ask for. A record comes with those whose stored copy will do if nothing changed."""
        due: dict[str, Record] = {}
        for name in download.files:
            path, record = self.archive / name, read_record(self.archive / name)
            if is_skipped(self.project, name):
                if path.exists():
                    continue
                break  # the later files continue this one, and are not read without it
            if not path.exists() or not self._answers(download, record):
                due[name] = {}
            elif self.revalidate and record.get("checked") != self.run:
                due[name] = record if record.get("sha256") == checksum(path) else {}
        return due

    def _answers(self, download: Download, record: Record) -> bool:
        """Whether a stored reply is to the question that would be asked now."""
        if download.provider == "fred":
            return bool(record.get("vintage", "") == str(self.project.config.live.vintage or ""))
        sources = [series.source for series in download.series]
        by_code = download.agency == "bea"
        wanted = {item for source in sources for item in ([source.code] if by_code else source.areas)}
        return "covers" not in record or wanted <= set(record["covers"])

    def is_unchanged(self, transfer: Transfer) -> bool:
        return not transfer.unit_changes() and not any(self._differs(transfer, n) for n in transfer.records)

    def _differs(self, transfer: Transfer, name: str) -> bool:
        stored, staged = self.archive / name, transfer.staging / name
        return not stored.exists() or not (stored.samefile(staged) or checksum(stored) == checksum(staged))

    def commit(self, transfer: Transfer, same_values: bool) -> list[str]:
        """Move the staged files in. Returns those that are new or changed."""
        # Replies carry time stamps and come in any order, so the same values rarely have the same bytes.
        keep_old = same_values and transfer.download.provider in _ONE_SERIES_A_FILE
        changed = [] if keep_old else [name for name in transfer.records if self._differs(transfer, name)]
        with self.lock("archive"):
            if any((self.archive / name).exists() for name in changed):
                self._keep_previous()
            for name, record in transfer.records.items():
                path = self.archive / name
                retrieved = read_record(path).get("retrieved")
                if name in changed:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    # First, so that a kill in between cannot leave the old record on the new file.
                    record_path(path).unlink(missing_ok=True)
                    (transfer.staging / name).replace(path)
                if name in changed or not retrieved:
                    retrieved = datetime.now(UTC).isoformat(timespec="seconds")
                status = path.stat()
                facts = {"sha256": checksum(path), "stat": [status.st_size, status.st_mtime_ns]}
                dates = {"retrieved": retrieved, "answered": _today(), "checked": self.run}
                sound = {key: value for key, value in record.items() if key != "failed"}
                write_json(record_path(path), sound | facts | dates)
        return changed

    def record_failure(self, download: Download, problem: str) -> None:
        """Mark the stored copies that could not be revalidated, until they are."""
        with self.lock("archive"):
            for path in (self.archive / name for name in self.due(download)):
                if self.revalidate and path.exists():
                    # A file that the user saved has no record.
                    saved = datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat(timespec="seconds")
                    failure = {"failed": {"on": _today(), "problem": problem}}
                    write_json(record_path(path), {"retrieved": saved} | read_record(path) | failure)

    def _keep_previous(self) -> None:
        """The whole archive as it stood before this run's first replacement."""
        kept = self.project.layout.work / "previous" / self.run
        if not kept.exists():
            partial = self.scratch / "previous"
            shutil.rmtree(partial, ignore_errors=True)
            shutil.copytree(self.archive, partial, copy_function=link_or_copy)
            kept.parent.mkdir(exist_ok=True)
            partial.replace(kept)


def _today() -> str:
    return datetime.now(UTC).date().isoformat()

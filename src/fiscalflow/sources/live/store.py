"""The live archive: which files are due, and replacing them without ever losing the last good copy."""

import re
import shutil
from collections.abc import Collection
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock

from fiscalflow.atomic import write_json
from fiscalflow.config.project import Project
from fiscalflow.sources.live.download_list import Download, Series, wanted_files
from fiscalflow.sources.live.keys import scrub
from fiscalflow.sources.live.store_format import mark_store
from fiscalflow.sources.live.transfer import Transfer, link_or_copy
from fiscalflow.sources.retrieval import Record, checksum, read_record, record_path, refusals, set_refusals


class Store:
    """`run` names one invocation of Snakemake, in which no file is asked for twice.

    `flawed` are files that last lacked a series, and so are asked for again.
    """

    def __init__(self, project: Project, run: str, revalidate: bool, flawed: Collection[str] = ()) -> None:
        self.project, self.archive, self.run, self.revalidate = project, project.archive, run, revalidate
        self.flawed, self.scratch = flawed, project.layout.work / "transfers"

    def lock(self, name: str) -> FileLock:
        self.scratch.mkdir(parents=True, exist_ok=True)
        return FileLock(self.scratch / f"{name}.lock")

    def due(self, download: Download) -> dict[str, Record]:
        """The files to ask for. A record comes with those whose stored copy will do if nothing changed."""
        due: dict[str, Record] = {}
        for name in wanted_files(self.project, download):
            path, record = self.archive / name, read_record(self.archive / name)
            if not path.exists() or not self._answers(download, path):
                due[name] = {}
            elif record.get("checked") != self.run and (self.revalidate or name in self.flawed):
                is_ours = record.get("sha256") == checksum(path)
                if is_ours or self.revalidate:
                    due[name] = record if is_ours else {}
        return due

    def is_settled(self, download: Download) -> bool:
        """Whether nothing is due, and checking the stored files again would add nothing to reading them."""
        paths = [self.archive / name for name in download.files]
        if self.due(download) or not all(path.exists() and not refusals(path) for path in paths):
            return False
        if download.served_by.bulk and not download.served_by.eras:  # these series may be new to it
            return not any(series.source.typical or series.is_index for series in download.series)
        return all(read_record(path).get("sha256") == checksum(path) for path in paths)

    def _answers(self, download: Download, path: Path) -> bool:
        """Whether a stored reply is to the question that would be asked now."""
        record = read_record(path)
        if record.get("sha256") != checksum(path):  # the user saved it
            record = {"vintage": _vintage_in_header(path)} if download.served_by.vintages else {}
        if download.served_by.vintages:
            return bool(record.get("vintage", "") == str(self.project.config.live.vintage or ""))
        sources = [series.source for series in download.series]
        by_code = download.served_by.bulk
        wanted = {item for source in sources for item in ([source.code] if by_code else source.areas)}
        return "covers" not in record or wanted <= set(record["covers"])

    def commit(self, transfer: Transfer, same_values: bool) -> list[str]:
        """Move the staged files in. Returns those that are new or changed."""
        # Replies carry time stamps and come in any order, so the same values rarely have the same bytes.
        keep_old = same_values and not transfer.download.served_by.bulk
        changed = [] if keep_old else [name for name in transfer.records if transfer.is_new(name)]
        with self.lock("archive"):
            if changed:
                mark_store(self.archive)
            if any((self.archive / name).exists() for name in changed):
                self._keep_previous()
            for name, record in transfer.records.items():
                path = self.archive / name
                retrieved, refused = read_record(path).get("retrieved"), refusals(path)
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
                set_refusals(path, dict.fromkeys(refused, True))  # until a study finds them sound
        return changed

    def record_faults(self, transfer: Transfer, unsound: Collection[tuple[Series, str]]) -> None:
        """Mark the stored copies that could not be revalidated, and the series that must not be read."""
        download = transfer.download
        for name in (name for name in download.files if (self.archive / name).exists()):
            path, now = self.archive / name, checksum(self.archive / name)
            if self.revalidate and name in transfer.faults:
                # A file that the user saved has no record.
                saved = datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat(timespec="seconds")
                failure = {"failed": {"on": _today(), "problem": scrub(transfer.faults[name].problem)}}
                write_json(record_path(path), {"retrieved": saved} | read_record(path) | failure)
            elif "failed" in (record := read_record(path)) and record.get("sha256", now) != now:
                record_path(path).unlink()  # the user has followed the advice, and saved it anew
            refused = {series.source.code for series, file in unsound if file == name}
            if download.served_by.vintages and not self._answers(download, path):  # of another vintage
                refused = {download.sources[0].code}
            set_refusals(path, {s.source.code: s.source.code in refused for s in download.series})

    def _keep_previous(self) -> None:
        """The whole archive as it stood before this run's first replacement."""
        kept = self.project.layout.work / "previous" / self.run
        if not kept.exists():
            partial = self.scratch / "previous"
            shutil.rmtree(partial, ignore_errors=True)
            shutil.copytree(self.archive, partial, copy_function=link_or_copy)
            kept.parent.mkdir(exist_ok=True)
            partial.replace(kept)


def _vintage_in_header(path: Path) -> str:
    found = re.match(rb"[^,\n]*,\w+_(\d{4})(\d\d)(\d\d)\s", path.read_bytes())
    return b"-".join(found.groups()).decode() if found else ""


def _today() -> str:
    return datetime.now(UTC).date().isoformat()

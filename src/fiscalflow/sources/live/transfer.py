"""One download on its way into a staging folder, which is laid out as an archive."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from fiscalflow.errors import DataError
from fiscalflow.sources.agency_files import BadFile
from fiscalflow.sources.connectors import Address, connector
from fiscalflow.sources.live.client import Client, Inspector, Reply
from fiscalflow.sources.live.download_list import Download
from fiscalflow.sources.live.faults import BadContent, Fault, NotFound, Outage, Passing, Stall
from fiscalflow.sources.retrieval import Record, checksum, read_record

_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_NEW_LAYOUT = "If the provider has changed its layout, upgrade fiscalflow or supply the series under 'files'"
_FETCH_AGAIN = "'fiscalflow refresh --data live' fetches it again"


def link_or_copy(original: Path | str, copy: Path | str) -> None:
    """Stored files are replaced, never rewritten, so a hard link is as good as a copy."""
    try:
        os.link(original, copy)
    except OSError:
        shutil.copy2(original, copy)


class Transfer:
    """`due` are the files to ask for, each with the record of a stored copy that could be kept."""

    def __init__(
        self, download: Download, client: Client, archive: Path, staging: Path, due: Mapping[str, Record]
    ) -> None:
        self.download, self.client, self.settings = download, client, client.settings
        self.connector, self.base_url = connector(download.provider), self.settings.url(download.agency.key)
        self.archive, self.staging, self.due = archive, staging, due
        self.records: dict[str, Record] = {}
        self.faults: dict[str, Fault] = {}
        self.links: dict[str, str] = {}
        self.notes: list[str] = []
        self._outages = 0
        for name in download.files:
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            self._restore(name)

    def _restore(self, name: str) -> None:
        (self.staging / name).unlink(missing_ok=True)
        if (self.archive / name).exists():
            link_or_copy(self.archive / name, self.staging / name)

    def fail(self, name: str, fault: Fault) -> None:
        """Go on with the stored copy, or without the file."""
        self.faults[name] = fault
        self.records.pop(name, None)
        self._restore(name)

    @contextmanager
    def trying(self, name: str) -> Iterator[None]:
        """A failure in the block costs this file only."""
        try:
            yield
        except DataError as error:
            self.fail(name, self.explained(error, name))

    def explained(self, error: DataError, name: str) -> Fault:
        """A reader's complaint, said of the reply or the stored file rather than of the staged one."""
        if isinstance(error, Fault):
            return error
        problem, remedy = (error.problem, error.remedy) if isinstance(error, BadFile) else (str(error), "")
        if self.is_new(name):
            return BadContent(problem.replace(f"{self.staging}/", "the reply for "), remedy or _NEW_LAYOUT)
        return BadContent(problem.replace(str(self.staging), str(self.archive)), remedy or _FETCH_AGAIN)

    def is_new(self, name: str) -> bool:
        """Whether something has arrived that differs from the stored copy."""
        stored, staged = self.archive / name, self.staging / name
        if name not in self.records:
            return False
        return not stored.exists() or not (stored.samefile(staged) or checksum(stored) == checksum(staged))

    def addresses(self, name: str) -> list[Address]:
        return self.connector.addresses(self, name)

    def keep(self, name: str) -> None:
        """The provider says that the stored copy is current."""
        self._restore(name)
        self.records[name] = self.due[name]

    def write(self, name: str, content: bytes, record: Record) -> None:
        """Stage an API's values, laid out as the provider's own file."""
        (self.staging / name).unlink(missing_ok=True)  # it may be a link to the stored copy
        (self.staging / name).write_bytes(content)
        self.records[name] = record

    def unit_changes(self) -> list[str]:
        """For providers that state units apart from the file."""
        pairs = [
            (read_record(self.archive / n).get("units"), r.get("units")) for n, r in self.records.items()
        ]
        return [f"its units have changed from '{a}' to '{b}'" for a, b in pairs if a and b and a != b]

    def fetch(self, name: str, address: Address | None = None, inspect: Inspector | None = None) -> None:
        """Stage a file untouched, if it is due."""
        if name not in self.due:
            return
        old, (url, params) = self.due[name], address or self.addresses(name)[0]
        request: Record = {"url": url, "query": dict(params or {})}
        same_request = self.connector.conditional and request.items() <= old.items()
        conditions = {ask: old[told] for told, ask in _VALIDATORS.items() if same_request and told in old}

        def inspect_file(reply: Reply) -> None:
            if inspect:
                inspect(reply)
            if reply.status == 200 and reply.head and not (reply.is_web_page or reply.is_retirement):
                _check_form(name, reply)

        (self.staging / name).unlink(missing_ok=True)  # it may be a link to the stored copy
        with (self.staging / name).open("w+b") as body:
            reply = self.client.get(url, params, conditions, body, inspect_file)
        if reply.status != 304:
            if any("{area}" in source.code for source in self.download.sources):
                request["covers"] = self.download.areas
            self.records[name] = request | {h: reply.headers[h] for h in _VALIDATORS if h in reply.headers}
        elif conditions:
            self.keep(name)
        else:
            raise Fault("it answered 'not modified' to a request for the whole file")

    def fetch_first(self, name: str) -> None:
        """For a file that has had several addresses. Some hosts answer 401 or a web page for a wrong one."""
        known = self.due.get(name, {}).get("url")
        faults: list[Fault] = []
        for address in sorted(self.addresses(name), key=lambda a: a.url != known):
            try:
                return self.fetch(name, address)
            except Fault as fault:
                faults.append(fault)
                # A host that is down would cost every retry at each of a dozen addresses.
                self._outages += isinstance(fault, Outage)
                self.client.retries_allowed &= self._outages < 2
                if isinstance(fault, Stall):
                    break
        raise min(faults, key=lambda fault: isinstance(fault, NotFound))


def _check_form(name: str, reply: Reply) -> None:
    if reply.head.lstrip()[:1] in (b"{", b"[", b"<"):
        raise Fault(
            f"it sent an error object ('{reply.gist()}') in place of data",
            "Try again later, and if it stays so, check the code in config/catalogue/",
        )
    measured = "Content-Length" in reply.headers or "Transfer-Encoding" in reply.headers
    if not measured and not name.endswith(".zip"):
        reply.body.seek(-1, os.SEEK_END)
        if reply.body.read() != b"\n":
            raise Passing("the reply was cut short")

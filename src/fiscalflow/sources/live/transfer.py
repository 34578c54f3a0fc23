"""One download on its way into a staging folder, which is laid out as an archive."""

import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from fiscalflow.sources.live.client import Client, Inspector, Reply
from fiscalflow.sources.live.download_list import Download
from fiscalflow.sources.live.faults import Fault, NotFound, Outage, Passing
from fiscalflow.sources.retrieval import Record, read_record

_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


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
        self.archive, self.staging, self.due = archive, staging, due
        self.records: dict[str, Record] = {}
        self.notes: list[str] = []
        for name in download.files:
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            if name not in due and (archive / name).exists():
                link_or_copy(archive / name, staging / name)

    def keep(self, name: str) -> None:
        """The provider says that the stored copy is current."""
        (self.staging / name).unlink(missing_ok=True)
        link_or_copy(self.archive / name, self.staging / name)
        self.records[name] = self.due[name]

    def write(self, name: str, content: bytes, record: Record) -> None:
        """Stage an API's values, laid out as the provider's own file."""
        (self.staging / name).write_bytes(content)
        self.records[name] = record

    def unit_changes(self) -> list[str]:
        """For providers that state units apart from the file."""
        pairs = [
            (read_record(self.archive / n).get("units"), r.get("units")) for n, r in self.records.items()
        ]
        return [f"its units have changed from '{a}' to '{b}'" for a, b in pairs if a and b and a != b]

    def fetch(
        self,
        name: str,
        url: str,
        params: Mapping[str, str] | None = None,
        inspect: Inspector | None = None,
        conditional: bool = True,
    ) -> None:
        """Stage a file untouched, if it is due."""
        if name not in self.due:
            return
        old = self.due[name]
        request = {"url": url, "query": dict(params or {})}
        same_request = conditional and all(old.get(key) == value for key, value in request.items())
        conditions = {ask: old[told] for told, ask in _VALIDATORS.items() if same_request and told in old}

        def inspect_file(reply: Reply) -> None:
            if inspect:
                inspect(reply)
            if reply.status == 200 and not reply.is_web_page and reply.head:
                _check_form(name, reply)

        (self.staging / name).unlink(missing_ok=True)  # it may be a link to the stored copy
        with (self.staging / name).open("w+b") as body:
            reply = self.client.get(url, params, conditions, body, inspect_file)
        if reply.status != 304:
            self.records[name] = request | {h: reply.headers[h] for h in _VALIDATORS if h in reply.headers}
        elif conditions:
            self.keep(name)
        else:
            raise Fault("it answered 'not modified' to a request for the whole file")

    def fetch_first(self, name: str, urls: Sequence[str]) -> None:
        """For a file that has had several addresses. Some hosts answer 401 or a web page for a wrong one."""
        known = self.due.get(name, {}).get("url")
        faults: list[Fault] = []
        for url in sorted(urls, key=lambda url: url != known):
            try:
                return self.fetch(name, url)
            except Fault as fault:
                faults.append(fault)
        telling = next((fault for fault in faults if isinstance(fault, Outage)), faults[0])
        kind = Outage if all(isinstance(fault, Outage) for fault in faults) else NotFound
        raise kind(
            f"for {name} {telling.problem}",
            f"Try again later, or save it from a browser ({urls[0]}) as {self.archive / name}",
        )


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

"""When to give an agency up for the rest of a run, rather than ask in vain for each of its files."""

import json
from pathlib import Path

from filelock import FileLock

from fiscalflow.sources.live.faults import Fault, Gone, LockOut, Outage, Refused

_STRIKES, _STRIKES_OF_AN_OUTAGE = 6, 3
"""Six files refused in a row make a job give up, as do two that failed after every retry."""
_SECONDS = 80.0
"""Spent on failures with no success in between, by all the jobs of a run together."""


def concerns_the_host(fault: Fault) -> bool:
    return isinstance(fault, Outage | Refused | Gone)


class OutageWatch:
    """The file at `path` shares the wasted time among the jobs of one `run`."""

    def __init__(self, path: Path, run: str) -> None:
        self.path, self.run, self.lock = path, run, FileLock(f"{path}.lock")
        self.strikes = 0
        self.last: Fault | None = None

    def succeeded(self) -> None:
        self.strikes, self.last = 0, None
        with self.lock:
            self.path.unlink(missing_ok=True)

    def failed(self, fault: Fault, seconds: float, binds_others: bool) -> None:
        self.strikes += _STRIKES_OF_AN_OUTAGE if isinstance(fault, Outage) else 1
        self.last = fault
        if not binds_others:
            return
        with self.lock:
            wasted, files, _ = self._shared()
            files += isinstance(fault, LockOut)  # which is never one file's fault alone
            said = [fault.problem, fault.own_remedy]
            self.path.write_text(json.dumps([self.run, wasted + seconds, files + 1, said]))

    def reason_to_give_up(self) -> Fault | None:
        if self.strikes >= _STRIKES:
            return self.last
        with self.lock:
            wasted, files, said = self._shared()
        # One file's failure, however slow, may be that file's alone.
        return Outage(*said) if wasted >= _SECONDS and files > 1 else None

    def _shared(self) -> tuple[float, int, list[str]]:
        try:
            run, wasted, files, said = json.loads(self.path.read_text())
        except (OSError, ValueError):
            return 0.0, 0, []
        return (wasted, files, said) if run == self.run else (0.0, 0, [])

"""Letting a run start after one that was killed."""

import fcntl
import os
from pathlib import Path

_STATE = Path(".snakemake")


def release_dead_locks() -> None:
    """Remove the locks that a killed run left behind, so that running again just works.

    Every run holds a shared lock on one file, which the system drops when the process ends. Whoever
    can take it exclusively is alone, so any of Snakemake's locks on our files are dead.
    """
    _STATE.mkdir(exist_ok=True)
    handle = os.open(_STATE / "fiscalflow.running", os.O_RDWR | os.O_CREAT, 0o666)  # open until exit
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            pass
        else:
            for lock in _STATE.glob("locks/*.lock"):
                if all(_is_ours(line) for line in lock.read_text(errors="replace").splitlines()):
                    lock.unlink()
        fcntl.flock(handle, fcntl.LOCK_SH)
    except OSError:
        pass  # a file system without locks: Snakemake will ask for --unlock


def _is_ours(path: str) -> bool:
    return path.startswith(("data/", "results/", str(_STATE)))

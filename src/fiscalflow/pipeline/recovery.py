"""What Snakemake misses after an accident: a killed run, a lost history, a deleted exhibit."""

import fcntl
import json
import os
from collections.abc import Iterable
from pathlib import Path

from fiscalflow.config.layout import Layout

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


def history_mark() -> Path:
    """A file as old as Snakemake's record of settings and code.

    Without that record, edits go unnoticed. As an input of the first rules, a new mark rebuilds everything.
    """
    mark = _STATE / "fiscalflow.history"
    if not mark.exists():
        _STATE.mkdir(exist_ok=True)
        mark.touch()
    return mark


def forget_incomplete_exhibits(layout: Layout, studies: Iterable[str]) -> None:
    """Snakemake tracks a study's tables and figures as two folders, so it cannot see one file go."""
    suffixes = {"table": ("csv", "tex"), "figure": ("png", "pdf")}
    for name in studies:
        listing = layout.exhibit_list(name)
        try:
            entries = json.loads(listing.read_text(encoding="utf-8"))["exhibits"]
        except FileNotFoundError:
            continue
        except ValueError:
            listing.unlink()
            continue
        files = [
            layout.study(name) / f"{entry['kind']}s" / f"{entry['name']}.{suffix}"
            for entry in entries
            for suffix in suffixes.get(entry["kind"], ())
        ]
        if not all(file.exists() for file in files):
            listing.unlink()

"""Tables for the terminal, and a run's progress: one that redraws itself there, or else a few lines."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from fiscalflow.config.project import Project
from fiscalflow.pipeline.records import NewRecords

_DONE, _FAILED, _WAITING = "done", "FAILED", "waiting"
_FIRST_SIGN_OF_LIFE = 15.0
"""Seconds. Each later plain line comes after twice as long, so that a run of hours prints only a few."""


class States:
    """What each study is doing, by its jobs' records."""

    def __init__(self, project: Project, studies: Sequence[str]) -> None:
        self.studies, self.jobs, self.started = studies, NewRecords(project.layout), time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def read(self) -> dict[str, str]:
        states = dict.fromkeys(self.studies, _WAITING)
        # Running jobs come last, so that they speak for a study that is split in parts.
        for job in sorted(self.jobs.read(), key=lambda job: ("done", "running", "failed").index(job.state)):
            if job.state == "running":
                states[job.subject] = f"{job.doing}, {job.progress}" if job.progress else job.doing
            else:
                states[job.subject] = _FAILED if job.state == "failed" else _DONE if job.is_last else _WAITING
        return states


@contextmanager
def display(states: States) -> Iterator[Callable[[], None]]:
    """Yields a function that brings the display up to date."""
    if not sys.stderr.isatty():
        yield _PlainLines(states).update
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.table import Column, Table
    from rich.text import Text

    console, spinner = Console(stderr=True), Spinner("line")
    if console.is_dumb_terminal:
        yield _PlainLines(states).update
        return

    def table() -> Table:
        rows = Table.grid(Column(width=2), Column(no_wrap=True), Column(no_wrap=True), padding=(0, 1))
        for name, state in states.read().items():
            style = {_DONE: "green", _FAILED: "bold red", _WAITING: "dim"}.get(state)
            rows.add_row("" if style else spinner, Text(name), Text(state, style or ""))
        rows.add_row(spinner, Text(_clock(states.seconds), "dim"))
        return rows

    with Live(table(), console=console, transient=True, auto_refresh=False) as live:
        yield lambda: live.update(table(), refresh=True)


class _PlainLines:
    def __init__(self, states: States) -> None:
        self.states, self.told, self.next_sign = states, set[str](), _FIRST_SIGN_OF_LIFE

    def update(self) -> None:
        states, seconds = self.states.read(), self.states.seconds
        for name, state in states.items():
            if state in (_DONE, _FAILED) and name in self.states.studies and name not in self.told:
                self.told.add(name)
                self._say(f"{name}: {state}")
        busy = [f"{name}: {s}" for name, s in states.items() if s not in (_DONE, _FAILED, _WAITING)]
        if busy and seconds >= self.next_sign:
            self.next_sign = 2 * seconds
            self._say("; ".join(busy))

    def _say(self, text: str) -> None:
        print(f"[{_clock(self.states.seconds)}] {text}", file=sys.stderr, flush=True)


def in_columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table as plain lines."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"

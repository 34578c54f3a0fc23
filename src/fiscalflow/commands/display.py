"""A run's progress: a table that redraws itself on a terminal, and a few plain lines anywhere else."""

import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fiscalflow.config.project import Project
from fiscalflow.pipeline.job_logs import JobLogs

_DOING = {
    "simulate": "preparing the demo",
    "download": "downloading",
    "wages": "adjusting wages",
    "series": "reading the data",
    "panels": "building panels",
    "estimate": "estimating",
    "exhibits": "drawing tables and figures",
    "page": "writing its page",
    "report": "writing",
}
_DONE, _FAILED, _WAITING = "done", "FAILED", "waiting"
_FIRST_SIGN_OF_LIFE = 15.0
"""Seconds. Each later plain line comes after twice as long, so that a run of hours prints only a few."""
_FROM_AN_AGENCY = re.compile(
    r"^([A-Z][\w ]{2,20}): (\d+ of \d+ files|.*trying again.*|.* MB.*)$", re.MULTILINE
)


class States:
    """What each study is doing, by its jobs' logs."""

    def __init__(self, project: Project, studies: Sequence[str], output: Path) -> None:
        self.project, self.studies, self.output = project, studies, output
        self.logs, self.started = JobLogs(project), time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def read(self) -> dict[str, str]:
        states = dict.fromkeys(self.studies, _WAITING)
        # Running jobs come last, so that they speak for a study that is split in parts.
        for log in sorted(self.logs.read(), key=lambda log: (bool(log.errors), not log.finished)):
            name = log.study(self.project) or ("data" if log.stage == "simulate" else log.path.stem)
            if log.errors:
                states[name] = _FAILED
            elif log.finished:
                last = log.stage in ("exhibits", "page") or name not in self.studies
                states[name] = _DONE if last else _WAITING
            else:
                counts = re.findall(r"\d+ of \d+ tasks done", " ".join(log.warnings))
                states[name] = _DOING.get(log.stage, "working") + (f", {counts[-1]}" if counts else "")
        if _DOING["download"] in states.values():
            said = self.output.read_text(encoding="utf-8", errors="replace")
            latest = dict(_FROM_AN_AGENCY.findall(said))
            states |= {agency: text for agency, text in latest.items() if not re.match(r"(\d+) of \1 ", text)}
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


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"

"""Signs of life from long jobs. Short ones stay silent."""

import logging
import sys
import time
from collections.abc import Callable

log = logging.getLogger("fiscalflow")
"""In a job, everything goes to its log file; warnings and errors also go to the terminal."""

QUIET_SECONDS = 10.0

listeners: list[Callable[[str], None]] = []
"""Each is told every sign of life. A job's puts it in the record that the progress display reads."""


def say(text: str) -> None:
    """To the terminal and not the log. Whole lines, since several jobs share it."""
    sys.stderr.write(f"{text}\n")
    sys.stderr.flush()
    for listener in listeners:
        listener(text)


class Progress:
    """Silent until the work has taken a while. By default it logs at the level that reaches the terminal."""

    def __init__(self, write: Callable[[str], None] = log.warning) -> None:
        self._write, self._last = write, time.monotonic()

    def report(self, message: str) -> None:
        if time.monotonic() - self._last >= QUIET_SECONDS:
            self._write(message)
            for listener in listeners if self._write is not say else ():
                listener(message)
            self._last = time.monotonic()

"""Signs of life from long jobs. Short ones stay silent."""

import logging
import time

log = logging.getLogger("fiscalflow")
"""In a job, everything goes to its log file; warnings and errors also go to the terminal."""

QUIET_SECONDS = 10.0


class Progress:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def report(self, message: str) -> None:
        if time.monotonic() - self._last > QUIET_SECONDS:
            log.warning("%s", message)  # the level that reaches the terminal
            self._last = time.monotonic()

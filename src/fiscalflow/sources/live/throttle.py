"""One pace for each agency, shared by every job through a file."""

import time
from pathlib import Path

from filelock import FileLock

from fiscalflow.sources.live.faults import Outage


class Throttle:
    """The file holds the time before which no request may start."""

    def __init__(self, path: Path, pause: float, longest_wait: float) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self.path, self.pause, self.longest_wait = path, pause, longest_wait
        self.lock = FileLock(path.with_suffix(".lock"))

    def wait_turn(self) -> None:
        while True:
            with self.lock:
                wait = self._next_start() - time.time()
                if wait <= 0:
                    self.path.write_text(repr(time.time() + self.pause))
                    return
            if wait > max(self.longest_wait, self.pause):
                raise Outage(
                    f"the service has asked for no requests in the next {wait:.0f} s",
                    "Try again after that, or raise 'live.longest_wait'",
                )
            time.sleep(wait)

    def hold(self, seconds: float) -> None:
        """Keep every job away for a while."""
        with self.lock:
            self.path.write_text(repr(max(self._next_start(), time.time() + seconds)))

    def _next_start(self) -> float:
        try:
            return float(self.path.read_text())
        except (OSError, ValueError):
            return 0.0

"""Progress on the terminal. Whole lines, since several jobs share it."""

import sys
import time

SECONDS_BETWEEN_LINES = 5.0


def say(text: str) -> None:
    sys.stderr.write(f"{text}\n")
    sys.stderr.flush()


class Progress:
    """Silent until the work has taken a while."""

    def __init__(self, subject: str) -> None:
        self.subject, self.last_line = subject, time.monotonic()

    def update(self, state: str) -> None:
        if time.monotonic() - self.last_line >= SECONDS_BETWEEN_LINES:
            self.last_line = time.monotonic()
            say(f"{self.subject}: {state}")

"""Ending a process when the one that started it ends, even by a signal that it cannot catch."""

import ctypes
import os
import signal
import sys
import threading
import time

PARENT = "FISCALFLOW_PARENT"
"""The environment variable in which a process names itself to the one that is to end with it."""

_PR_SET_PDEATHSIG = 1
_SECONDS_BETWEEN_LOOKS = 0.5


def end_with_parent() -> None:
    if not (parent := int(os.environ.pop(PARENT, 0))):
        return
    if sys.platform == "linux":  # the kernel need not wait for a sampler to let go of the interpreter
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    os.kill(os.getpid(), signal.SIGKILL)

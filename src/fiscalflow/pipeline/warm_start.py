"""Starting jobs as copies of one process that has the libraries loaded. That halves a small job's time.

Snakemake still starts and waits for every job. Its command is `warm_client.py`, which stands for the copy.
"""

import fcntl
import gc
import json
import os
import signal
import socket
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

from fiscalflow.pipeline import runner
from fiscalflow.pipeline.lifeline import PARENT, end_with_parent

ADDRESS = "FISCALFLOW_WARM_START"
"""The environment variable that tells the Snakefile where the process listens."""

_PRELOADED = ("fiscalflow.panels.panel", "fiscalflow.results.estimates", "scipy.special", "numba")


@contextmanager
def warm_start(wanted: bool) -> Iterator[dict[str, str]]:
    """Yields what to add to Snakemake's environment. Call it before any thread is started."""
    # Elsewhere system libraries do not survive a fork. And numpy chooses its threads when it is loaded.
    if not wanted or sys.platform != "linux" or "numpy" in sys.modules:
        yield {}
        return
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        address = str(Path(folder, "jobs"))
        with suppress(OSError):  # such as a path that is too long. Each job then starts by itself.
            listener.bind(address)
            listener.listen(socket.SOMAXCONN)
        server = _fork(lambda: _serve(listener))
        listener.close()
        try:
            yield {ADDRESS: address}
        finally:
            os.kill(server, signal.SIGTERM)
            os.waitpid(server, 0)


def _fork(work: Callable[[], object]) -> int:
    """Do the work in a copy of this process, which ends with this one."""
    parent = os.getpid()
    if child := os.fork():
        return child
    try:
        os.environ[PARENT] = str(parent)
        end_with_parent()
        work()
    finally:
        os._exit(1)


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, lambda *_: _reap())
    os.environ.update(runner.ONE_THREAD)
    gc.disable()
    for name in _PRELOADED:
        import_module(name)
    gc.freeze()
    while True:
        with listener.accept()[0] as client:
            _fork(lambda: _attend(client))


def _reap() -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _attend(client: socket.socket) -> None:
    """Run the client's job, and tell it the exit code."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    streams = socket.recv_fds(client, 1, 3)[1]
    command, environment = json.loads(client.makefile().readline())
    # The client sends nothing more, so the next event is its death. SIGIO then ends this process and the job.
    fcntl.fcntl(client, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(client, fcntl.F_SETFL, os.O_ASYNC)
    client.sendall(b"started\n")

    def job() -> None:
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        os.environ.clear()
        os.environ.update(environment | {PARENT: str(os.getppid())})
        sys.orig_argv = command
        runner.main(command[command.index(runner.__name__) + 1 :])

    client.sendall(b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(_fork(job), 0)[1]))

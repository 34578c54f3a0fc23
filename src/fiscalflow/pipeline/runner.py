"""Running one step's script, and recording exactly what it made from what."""

import argparse
import ctypes
import gc
import json
import logging
import os
import pkgutil
import resource
import runpy
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from fiscalflow import progress
from fiscalflow.config.layout import STUDY_FOLDERS
from fiscalflow.errors import FiscalflowError
from fiscalflow.fingerprints import digest, sources_changed, version_of
from fiscalflow.pipeline import outputs
from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.lifeline import end_with_parent
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.records import JobRecord
from fiscalflow.pipeline.staleness import damage, inputs_of, own_staleness
from fiscalflow.pipeline.step import Step
from fiscalflow.progress import log

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
ONE_THREAD["VECLIB_MAXIMUM_THREADS"] = "1"

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_ATTEMPT, _ATTEMPTS = "FISCALFLOW_ATTEMPT", 3


class _ChangedMeanwhileError(FiscalflowError):
    def __init__(self, what: str) -> None:
        super().__init__(f"{what} while the run was at work. Run it again.")


def main(words: Sequence[str]) -> None:
    gc.disable()  # importing makes little garbage, and looking for it takes a sixth of the time
    end_with_parent()
    os.environ.update(ONE_THREAD)  # before numpy is loaded
    _reuse_memory()
    parser = argparse.ArgumentParser()
    parser.add_argument("step", help="its class, as module:name")
    parser.add_argument("arguments", nargs="*")
    parser.add_argument("--config", type=json.loads, default={}, help="overrides of config.yaml, as JSON")
    parser.add_argument("--log", type=Path, required=True, help="where to write the log")
    parser.add_argument("--planned", required=True, help="a hash of the code and settings that the run saw")
    parser.add_argument("--run", default="", help="when the run began")
    options = parser.parse_intermixed_args(words)
    recorder = _Recorder()
    try:
        _start_log(options.log, recorder)
        step = pkgutil.resolve_name(options.step)(Plan(options.config), *options.arguments)
        _run(step, recorder.start(step), options.planned, options.run)
        recorder.save()
    except KeyboardInterrupt:
        log.error("Interrupted.")
        recorder.fail(130)
    except (FiscalflowError, OSError) as error:
        log.error("%s", error)
        recorder.fail(1)
    except Exception:
        log.exception("Unexpected failure. Please report it, with this log.")
        recorder.fail(1)
    _exit(0)


def _reuse_memory() -> None:
    """Otherwise glibc hands each large array back to the kernel, which must clear its pages for the next."""
    with suppress(AttributeError):  # another C library
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32_000_000)
        mallopt(_M_TRIM_THRESHOLD, 128_000_000)


def _run(step: Step, record: JobRecord, planned: str, run: str) -> None:
    if digest(step.definition()) != planned:
        raise _ChangedMeanwhileError("A setting or the code was changed")
    # Versions before checksums, so that a change between the two is seen.
    earlier = [other.record() for other in (*step.after(), *step.parts())]
    inputs = _versions(Path(name) for other in earlier if other for name in other.outputs)
    reads = _versions(step.reads())
    if stale := next(filter(None, [*map(damage, step.after()), *map(own_staleness, step.parts())]), None):
        raise FiscalflowError(f"Its inputs cannot be used: {stale}. Run it again.")
    record.fingerprints, record.inputs, record.given = step.fingerprints(), inputs_of(step), step.given()

    written = outputs.checksums_as_written(step)
    work = runpy.run_path(str(step.script_path))["main"]
    gc.freeze()  # the imported libraries stay for good, so the collector need not walk them
    gc.set_threshold(30_000, 5, 10)  # figures make many small objects, of which few are garbage
    gc.enable()
    record.substance = work(Job(step.plan.project, step.arguments, record.fingerprints, run)) or ""

    if sources_changed():
        raise _ChangedMeanwhileError("The code was changed")
    for path in _changed(inputs, inputs):
        # Snakemake touches a file of these folders when it is a target, or an input of a user's rule.
        if path.parent.name not in STUDY_FOLDERS or any(map(damage, (*step.after(), *step.parts()))):
            raise _ChangedMeanwhileError(f"{path} was changed")
    for path in _changed(reads, step.reads()):
        _start_again(record, path)
    peak = (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )
    record.cpu_seconds, record.peak_megabytes = round(time.process_time(), 2), int(peak)
    record.outputs, record.state = outputs.checksums(step) | written, "done"
    log.info("Finished: %.1f CPU s, %d MB at the peak", record.cpu_seconds, record.peak_megabytes)


def _versions(paths: Iterable[Path]) -> dict[Path, object]:
    return {path: version_of(path) for path in paths if path.is_file()}


def _changed(before: dict[Path, object], paths: Iterable[Path]) -> list[Path]:
    """By the time of the last change, which shows even an edit that was undone."""
    now = _versions(paths)
    return [path for path in {**before, **now} if before.get(path) != now.get(path)]


def _start_again(record: JobRecord, path: Path) -> None:
    """Another study's download may bring a shared file at any time, and that must not fail this one."""
    attempt = int(os.environ.get(_ATTEMPT, 1))
    if attempt == _ATTEMPTS:
        raise _ChangedMeanwhileError(f"{path} kept changing")
    progress.say(f"[{record.name}] {path} changed while it was read. Reading it again.")
    os.execve(sys.executable, sys.orig_argv, os.environ | {_ATTEMPT: str(attempt + 1)})


class _Recorder(logging.Handler):
    """Keeps the job's record up to date with what the job says."""

    step: Step
    record: JobRecord | None = None

    def start(self, step: Step) -> JobRecord:
        last = step.record()
        kept = outputs.keep_changed(step) | (last.kept if last and _ATTEMPT in os.environ else {})
        for sentence in outputs.said_of_kept(kept):
            log.warning("%s", sentence)
        self.step = step
        self.record = JobRecord(step.name, step.stage, step.study, step.subject, step.doing, step.is_last)
        self.record.kept, self.record.archive = kept, str(step.plan.project.config.archive or "")
        self.save()
        outputs.clear(step)
        progress.listeners.append(self._progress)
        return self.record

    def save(self) -> None:
        if self.record:
            self.record.write(self.step.layout)

    def fail(self, code: int) -> None:
        if self.record:
            self.record.state = "failed"
            with suppress(OSError):  # the error itself may have been a full disk
                outputs.clear(self.step)
                self.save()
        _exit(code)

    def emit(self, record: logging.LogRecord) -> None:
        if self.record:
            text, error = record.getMessage(), record.exc_info and record.exc_info[1]
            said = self.record.errors if record.levelno >= logging.ERROR else self.record.warnings
            said.append(f"{text} ({type(error).__name__}: {error})" if error else text)

    def _progress(self, text: str) -> None:
        assert self.record and self.lock
        with self.lock:  # a download reports from several threads
            self.record.progress = text
            self.save()


def _start_log(path: Path, recorder: _Recorder) -> None:
    log.setLevel(logging.INFO)
    logging.raiseExceptions = False  # on a full disk, it would bury the error in tracebacks
    terminal = logging.StreamHandler()
    terminal.setFormatter(logging.Formatter(f"[{path.stem}] %(message)s"))
    for handler in (terminal, recorder):
        handler.setLevel(logging.WARNING)
        log.addHandler(handler)
    path.parent.mkdir(parents=True, exist_ok=True)
    file = logging.FileHandler(path, mode="w", encoding="utf-8")
    file.setFormatter(logging.Formatter("%(levelname)s: %(message)s"))
    log.addHandler(file)
    logging.captureWarnings(True)
    logging.getLogger("py.warnings").addHandler(file)


def _exit(code: int) -> None:
    """Every file is closed, and tearing down pandas and numba takes a third of a second."""
    logging.shutdown()
    sys.stdout.flush()
    os._exit(code)


if __name__ == "__main__":
    main(sys.argv[1:])

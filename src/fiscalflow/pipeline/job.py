"""What every script in `scripts/` shares: its arguments, its log, and errors without a traceback."""

import argparse
import gc
import json
import logging
import os
import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from fiscalflow.config.project import Project, Study
from fiscalflow.errors import FiscalflowError
from fiscalflow.pipeline.job_logs import FINISHED
from fiscalflow.progress import log
from fiscalflow.studies.registry import open_project


@dataclass(frozen=True)
class Job:
    project: Project
    arguments: list[str]

    @property
    def study(self) -> Study:
        """The study that the first argument names."""
        return self.project.study(self.arguments[0])


def run_job(work: Callable[[Job], None]) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--config", type=json.loads, default={}, help="overrides of config.yaml, as JSON")
    parser.add_argument("--log", type=Path, help="where to write the log")
    parser.add_argument("arguments", nargs="*")
    options = parser.parse_intermixed_args()
    _start_log(options.log)
    gc.freeze()  # the imported libraries stay for good, so the collector need not walk them
    gc.set_threshold(30_000, 5, 10)  # figures make many small objects, of which few are garbage
    gc.enable()
    try:
        work(Job(open_project(options.config), options.arguments))
    except KeyboardInterrupt:
        log.error("Interrupted.")
        os._exit(130)  # without waiting for a download's threads
    except (FiscalflowError, OSError) as error:
        log.error("%s", error)
        sys.exit(1)
    except Exception:
        log.exception("Unexpected failure. Please report it, with this log.")
        sys.exit(1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    log.info("%s%.1f CPU s, %d MB at the peak", FINISHED, time.process_time(), peak)
    logging.shutdown()
    sys.stdout.flush()
    os._exit(0)  # every file is closed, and tearing down pandas and numba takes a third of a second


def _start_log(path: Path | None) -> None:
    log.setLevel(logging.INFO)
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.WARNING)
    terminal.setFormatter(logging.Formatter(f"[{path.stem if path else 'fiscalflow'}] %(message)s"))
    log.addHandler(terminal)
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = logging.FileHandler(path, mode="w", encoding="utf-8")
        file.setFormatter(logging.Formatter("%(levelname)s: %(message)s"))
        log.addHandler(file)
        logging.captureWarnings(True)
        logging.getLogger("py.warnings").addHandler(file)

"""This checkout beside version 0.1.0: the five papers' CPU time, and `make run` in a fresh copy.

The earlier version comes from git's history, and installs its own packages.
"""

import os
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from timing import print_table, verdict

RELEASE = "32415eb"
PAPERS = "[afonso_sousa,beraja,blanchard_perotti,canova_pappa,thams]"
ROOT = Path(__file__).resolve().parents[1]


def _copy(commit, folder):
    folder.mkdir()
    files = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x"], cwd=folder, input=files, check=True)


def _seconds(command, folder):
    """Wall and CPU seconds, of the command and all that it starts."""
    # A newcomer has no package in a cache, and Python keeps its compiled files.
    variables = {
        name: value
        for name, value in os.environ.items()
        if name not in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "MAKEFLAGS", "VIRTUAL_ENV")
    }
    variables |= {name: str(folder / ".cache" / name) for name in ("PIP_CACHE_DIR", "UV_CACHE_DIR")}
    started, before = time.time(), resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.time() - started, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _papers(folder, archive):
    for output in ("work", "results", "logs", ".snakemake"):
        shutil.rmtree(folder / output, ignore_errors=True)
    data = ["data=archive", f"archive={archive.resolve()}"] if archive else []
    command = [".venv/bin/snakemake", "--cores", "2", "--config", f"studies={PAPERS}", *data]
    return _seconds(command, folder)[1]


def measure(archive, rounds=2):
    with tempfile.TemporaryDirectory() as temporary:
        folders = [Path(temporary) / name for name in ("release", "now")]
        for commit, folder in zip((RELEASE, "HEAD"), folders, strict=True):
            _copy(commit, folder)
        first_run = [_seconds(["make", "run", "CORES=2"], folder)[0] for folder in folders]
        turns = [[_papers(folder, archive) for folder in folders] for _ in range(rounds)]
    rows = [
        ("The five papers, CPU time", [min(times) for times in zip(*turns, strict=True)], 0.7),
        ("`make run` in a fresh copy, wall time", first_run, 2 / 3),
    ]
    print_table(
        ["", "Version 0.1.0", "Now", "Ratio", "Target", ""],
        [
            [
                name,
                f"{old:.0f} s",
                f"{new:.0f} s",
                f"{new / old:.2f}",
                f"{most:.2f}",
                verdict(new <= most * old),
            ]
            for name, (old, new), most in rows
        ],
    )

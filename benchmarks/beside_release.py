"""This checkout beside version 0.1.0: the five papers' CPU time, and `make run` in a fresh copy.

The earlier version comes from git's history, and installs its own packages.
"""

import os
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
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
    started, output = time.time(), folder / "output.txt"
    with output.open("w") as file:
        process = subprocess.Popen(command, cwd=folder, env=variables, stdout=file, stderr=file)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(output.read_text())
    return time.time() - started, usage.ru_utime + usage.ru_stime


def _papers(folder, archive):
    for output in ("work", "results", "logs", ".snakemake"):
        shutil.rmtree(folder / output, ignore_errors=True)
    data = ["data=archive", f"archive={archive.resolve()}"] if archive else []
    command = [".venv/bin/snakemake", "--cores", "1", "--config", f"studies={PAPERS}", *data]
    return _seconds(command, folder)[1]


def measure(archive, rounds=3):
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(2) as pool:
        folders = [Path(temporary) / name for name in ("release", "now")]
        for commit, folder in zip((RELEASE, "HEAD"), folders, strict=True):
            _copy(commit, folder)
        first_run = [_seconds(["make", "run", "CORES=2"], folder)[0] for folder in folders]
        # At the same time, on a core each: a shared machine's speed drifts by a third within minutes.
        turns = [list(pool.map(_papers, folders, [archive] * 2)) for _ in range(rounds)]
    turns.sort(key=lambda times: times[1] / times[0])
    rows = [
        ("The five papers, CPU time", turns[rounds // 2], 0.7),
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
    print("\nThe five papers, in each round:", ", ".join(f"{new / old:.2f}" for old, new in turns))

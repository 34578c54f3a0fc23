"""After any history of edits, reverts, deletions, damage and kills, a plain run equals a clean build.

For a longer search: FISCALFLOW_HISTORIES=20 pytest tests/pipeline/test_random_histories.py
"""

import os
import random
import re
import shutil

import pytest

pytestmark = pytest.mark.xdist_group("checkout")

SEEDS = range(int(os.environ.get("FISCALFLOW_HISTORIES", 1)))
ROUNDS = 2
EDITS = [
    ("config/studies/rates.yaml", "unit: US}", "unit: US, draws: 20}"),
    ("config/studies/taxes.yaml", "US-CA}", "US-CA, window: {start: 1981, end: 1988}}"),
    ("config/config.yaml", "data: archive\n", "data: archive\nseed: 2\n"),
    ("config/config.yaml", "my archive\n", "my archive\nsettings: {taxes: {jobs: 2}}\n"),
    ("my archive/fred/FEDFUNDS.csv", "1985-03-01,15.5", "1985-03-01,19.5"),
    ("my archive/fred/FEDFUNDS.csv", "1993-03-01,23.5", "1993-03-01,13.5"),  # outside the window
    ("my archive/series/states.csv", "1985,state_taxes,85", "1985,state_taxes,58"),
    ("src/fiscalflow/studies/rates/estimate.py", "range(3)", "range(4)"),
    ("src/fiscalflow/studies/taxes/exhibits.py", "The mean", "An average"),
]
STUDIES = ("rates", "taxes")
SCRIPTS = ("build_series", "build_panels", "estimate", "draw_exhibits")
JOBS = [*(f"{script}_{study}" for script in SCRIPTS for study in STUDIES), "assemble_report"]

# It calls the scripts in order in an empty folder, so it shares nothing with the test of staleness.
CLEAN_BUILD = """
import runpy
from fiscalflow.pipeline import steps
from fiscalflow.pipeline.job import Job
from fiscalflow.pipeline.plan import Plan

plan = Plan({"settings": {"taxes": {"jobs": 1}}})
kinds = (steps.Series, steps.Panels, steps.Estimate, steps.Exhibits)
for step in [*(kind(plan, name) for name in plan.project.study_names for kind in kinds), steps.Report(plan)]:
    runpy.run_path(step.script_path)["main"](Job(plan.project, step.arguments, step.fingerprints(), ""))
"""

ACTS = """
import os, shutil, signal
from pathlib import Path

def toggle(name, old, new):
    text = Path(name).read_text()
    Path(name).write_text(text.replace(new, old, 1) if new in text else text.replace(old, new, 1))

def harm(name, how):
    path = Path(name)
    if how == "delete":
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    elif path.is_file():
        content, dates = path.read_bytes(), path.stat()
        path.write_bytes(content[: len(content) // 2] if how == "cut" else content.replace(b"1", b"7"))
        os.utime(path, ns=(dates.st_atime_ns, dates.st_mtime_ns))

def kill(everything):
    os.killpg(0, signal.SIGKILL) if everything else os.kill(os.getpid(), signal.SIGKILL)
"""


def built(checkout, folder="."):
    """The workbook is left out, since a zip holds the time at which it was written."""
    files = checkout.files(
        *(f"{folder}/{name}" for name in ("results", "data/archive/series", "data/archive/panels"))
    )
    return {
        name.removeprefix(f"{folder}/"): content
        for name, content in files.items()
        if ".edited" not in name and not name.endswith(".xlsx")
    }


def clean_build(checkout):
    for name in ("config", "my archive"):
        shutil.copytree(checkout.root / name, checkout.root / "clean" / name)
    (checkout.root / "clean_build.py").write_text(f"import os; os.chdir('clean')\n{CLEAN_BUILD}")
    done = checkout.call("clean_build")
    assert done.returncode == 0, done.stderr
    files = built(checkout, "clean")
    shutil.rmtree(checkout.root / "clean")
    return files


def disturbed_run(checkout, rng, files):
    """Something before the run, and something at two moments of its jobs. Returns what was done."""
    edit = f"toggle(*{rng.choice(EDITS)!r})"

    def harm(names):
        return f"harm({rng.choice(names)!r}, {rng.choice(['delete', 'cut', 'alter'])!r})"

    folders = [".snakemake", "data", "results/archive/rates", "results/archive/taxes/tables", "logs"]
    before = [f"toggle(*{rng.choice(EDITS)!r})", harm(files), harm(rng.choice([files, files, folders]))]
    job = rng.choice(JOBS)
    during = rng.choice(
        [
            {f"before_{job}": edit, f"after_{job}": edit},
            {f"before_{job}": edit},
            {f"after_{job}": harm(files)},
            {f"{rng.choice(['before', 'after'])}_{job}": f"kill({rng.random() < 0.7})"},
        ]
    )
    exec("\n".join([ACTS, *before]), {})
    for moment, act in during.items():
        checkout.meddle(moment, f"exec({ACTS + act!r}, {{}})")
    # Without its record, the job that is to be disturbed must run.
    record = re.sub("^(assemble|build|draw)_", "", job)
    (checkout.root / "data/archive/jobs" / f"{record}.json").unlink(missing_ok=True)
    command = rng.choice([["snakemake", "--cores", "2"], ["fiscalflow", "run"]])
    checkout.call(*command)
    shutil.rmtree(checkout.root / "meddling")
    after = [edit] if list(during.values()) == [edit] and rng.random() < 0.7 else []
    exec("\n".join([ACTS, *after]), {})
    return before, command, during, after


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plain_run_equals_a_clean_build(checkout, monkeypatch, seed):
    monkeypatch.chdir(checkout.root)
    rng, files = random.Random(seed), sorted(checkout.files("results", "data"))
    history = [disturbed_run(checkout, rng, files) for _ in range(ROUNDS)]
    print(*history, sep="\n")
    checkout.run() if seed % 2 else checkout.fiscalflow("run")
    ours, clean = built(checkout), clean_build(checkout)
    assert [name for name in {*ours, *clean} if ours.get(name) != clean.get(name)] == []
    assert checkout.run() == set()

"""`fiscalflow.panel` from stored files: ten variables for all states, then more series and more units."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import median_seconds, print_table, verdict

import fiscalflow as ff
from fiscalflow.sources.demo.archive import write_demo_archive
from fiscalflow.studies.registry import open_project

NAMES = "gdp real_gdp personal_income wages earnings transfers consumption population employment wage_jobs"
TEN = [f"state_{name}" for name in NAMES.split()]
MOST_SECONDS = 3
SIZES = [(10, 50), (100, 50), (10, 500)]


def in_a_new_process(**options):
    """The median CPU time of three, with Python's start and the imports."""
    code = f"import fiscalflow as ff; assert ff.panel({TEN}, 'states', **{options}).count().all()"
    times, offline = [], os.environ | {"FISCALFLOW_LOOPBACK_ONLY": "1"}
    for _ in range(3):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, "-W", "ignore", "-c", code], check=True, env=offline)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return sorted(times)[1]


def of_size(series, units):
    names, regions = [f"x{n}" for n in range(series)], [f"REGION {n}" for n in range(units)]
    keys = pd.MultiIndex.from_product(
        [regions, range(1960, 2020), names], names=["unit", "period", "variable"]
    )
    folder = Path(f"{series}_by_{units}")
    (folder / "series").mkdir(parents=True)
    values = np.random.default_rng(0).uniform(1, 2, len(keys))
    keys.to_frame(index=False).assign(value=values).to_parquet(folder / "series/all.parquet")
    return partial(ff.panel, names, regions, archive=folder)


def measure(archive=None):
    archive = archive and archive.resolve()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        if not archive:
            write_demo_archive(archive := Path("demo"), open_project().catalogue, seed=1)
        shutil.copytree(archive / "bea", "data/live/archive/bea", copy_function=shutil.copyfile)
        times = {
            "An archive": in_a_new_process(archive=str(archive)),
            "The download store": in_a_new_process(),
        }
        print_table(
            ["Ten variables for all states, from", "CPU s", f"Under {MOST_SECONDS} s"],
            [[name, f"{seconds:.1f}", verdict(seconds < MOST_SECONDS)] for name, seconds in times.items()],
        )
        times = median_seconds({size: of_size(*size) for size in SIZES}, rounds=3, budget=5)
        rows = [
            [*size, f"{seconds:.2f}", f"{seconds / times[SIZES[0]]:.1f}"] for size, seconds in times.items()
        ]
        print_table(["Series", "Units", "CPU s", "Times the first"], rows)

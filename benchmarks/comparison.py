"""What `fiscalflow compare` costs, beside the estimation of the studies that moved."""

import resource
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import yaml
from timing import print_table, verdict

from fiscalflow.pipeline.records import JobRecord, NewRecords
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.studies.registry import open_project

MOVED, STILL = ("blanchard_perotti", "beraja"), "ramey_zubairy"
OTHER_SETTINGS = {"blanchard_perotti": {"lags": 5}, "beraja": {"exclude": ["US-AK", "US-WY"]}}


def _call(config, *arguments):
    """The CPU seconds of the command and of all that it starts."""
    Path("config/config.yaml").write_text(yaml.safe_dump(config))
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "fiscalflow", *arguments], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _earlier_release(project, name):
    """A simulated one: each value is off by about a thousandth, and a long series lacks its last year."""
    rows = build_series(project, project.study(name)).rows[["unit", "period", "variable", "value"]]
    years = rows["period"].str[:4].astype(int)
    last = years.groupby([rows["variable"], rows["unit"]]).transform("max")
    rows = rows[(years < last) | (last < 2015)]
    errors = np.random.default_rng(1).normal(0, 0.001, len(rows))
    rows.assign(value=rows["value"] * (1 + errors)).to_csv(f"{name}.csv", index=False)
    return {"files": [{"path": f"{name}.csv"}]}


def measure(archive):
    config = {"data": "archive", "archive": str(archive.resolve())} if archive else {}
    config["studies"] = [*MOVED, STILL]
    cases = {
        "Revisions and new periods": config,
        "Those and a setting": config | {"settings": OTHER_SETTINGS},
        "Those, a setting and the seed": config | {"settings": OTHER_SETTINGS, "seed": 2},
    }
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("config").mkdir()
        if not archive:
            _call(config, "run", "--", "--until", "simulate_demo")
        project = open_project(config)
        earlier = config | {"settings": {name: _earlier_release(project, name) for name in MOVED}}
        _call(earlier, "run")
        _call(earlier, "snapshot", "earlier")
        rows = [["Nothing", 0, f"{_call(earlier, 'compare', 'earlier'):.1f} s", "", "", ""]]
        for title, today in cases.items():
            _call(today, "run")
            for kept in project.layout.work.glob("comparison/*/*/numbers.json"):
                kept.unlink()
            jobs = NewRecords(project.layout)
            seconds = _call(today, "compare", "earlier")
            assert not any(STILL in job.name for job in jobs.read())
            own = sum(JobRecord.read(project.layout, f"estimate_{name}").cpu_seconds for name in MOVED)
            times = [f"{seconds:.1f} s", f"{own:.1f} s", f"{seconds / own:.1f}"]
            rows.append([title, len(jobs.read()), *times, verdict(seconds <= 3 * own)])
    print_table(["What changed", "Extra estimations", "Comparison", "Estimation", "Ratio", "At most 3"], rows)

"""The whole pipeline on two cores: a full run, nothing to do, one changed setting, ten times the draws."""

import subprocess
import tempfile
import time
from contextlib import chdir

from timing import print_table, verdict

from fiscalflow.config.layout import Layout
from fiscalflow.pipeline.records import NewRecords
from fiscalflow.pipeline.snakemake import snakemake_command
from fiscalflow.studies.registry import open_project

STAGES = ("series", "panels", "estimate", "exhibits")
DRAWS = ("draws", "variant_draws", "var_draws")


def _run(folder, overrides):
    """Wall seconds, and the CPU seconds and peak megabytes of each job that ran."""
    with chdir(folder):
        jobs, started = NewRecords(Layout(overrides.get("data", "demo"))), time.time()
        subprocess.run(snakemake_command(overrides, [], 2), check=True, capture_output=True)
        return time.time() - started, {job.name: (job.cpu_seconds, job.peak_megabytes) for job in jobs.read()}


def _overrides(archive):
    return {"data": "archive", "archive": str(archive.resolve())} if archive else {}


def measure(archive):
    overrides = _overrides(archive)
    with tempfile.TemporaryDirectory() as folder:
        _run(folder, overrides)  # compiles and caches the kernels
    with tempfile.TemporaryDirectory() as folder:
        whole, usage = _run(folder, overrides)
        idle = min(_run(folder, overrides)[0] for _ in range(3))
        changed, rerun = _run(folder, overrides | {"settings": {"beraja": {"draws": 3000}}})
    largest = max(megabytes for _, megabytes in usage.values())
    only_one = all("beraja" in job or job == "report" for job in rerun)
    print_table(
        [f"{'Archive' if archive else 'Demo'} run, 2 cores", "Target", "Measured", ""],
        [
            ["Everything", "120 s", f"{whole:.0f} s", verdict(whole <= 120)],
            ["Largest job", "1 GB", f"{largest} MB", verdict(largest <= 1000)],
            ["Nothing to do", "4 s", f"{idle:.1f} s", verdict(idle <= 4)],
            [
                "One study's setting changed",
                "that study and the report",
                f"{', '.join(sorted(rerun))}; {changed:.0f} s",
                verdict(only_one),
            ],
        ],
    )
    studies = open_project().study_names
    rows = [
        [study, *("{:.1f} s, {} MB".format(*usage[f"{stage}_{study}"]) for stage in STAGES)]
        for study in studies
    ]
    print_table(["Study", *STAGES], rows)
    print("\nThe report: {:.1f} s, {} MB".format(*usage["report"]))


def measure_more_draws(archive):
    project, overrides = open_project(), _overrides(archive)
    more = {study: _more_draws(project.study(study).settings.model_dump()) for study in project.study_names}
    more = {study: settings for study, settings in more.items() if settings}
    with tempfile.TemporaryDirectory() as folder:
        before, after = (_run(folder, given)[1] for given in (overrides, overrides | {"settings": more}))
    rows = []
    for study in more:
        (short, small), (long, large) = (usage[f"estimate_{study}"] for usage in (before, after))
        rows.append([study, f"{long / short:.1f}x", small, large])
    print_table(["Estimation, at ten times the draws", "Time", "Peak MB before", "Peak MB after"], rows)


def _more_draws(settings):
    more = {key: 10 * value for key, value in settings.items() if key in DRAWS and isinstance(value, int)}
    of_method = _more_draws(settings["settings"]) if "settings" in settings else {}
    return more | ({"settings": of_method} if of_method else {})

"""The whole pipeline on two cores: a full run, a run with nothing to do, and one changed setting."""

import re
import subprocess
import tempfile
import time
from pathlib import Path

from timing import print_table, verdict

from fiscalflow.commands.snakemake import snakemake_command


def _run(folder, overrides):
    """Wall seconds, and the logs of the jobs that ran."""
    started = time.time()
    subprocess.run(snakemake_command(overrides, [], 2), cwd=folder, check=True, capture_output=True)
    logs = {
        log.stem: log.read_text()
        for log in Path(folder).glob("logs/*/*.log")
        if log.stat().st_mtime > started
    }
    return time.time() - started, logs


def measure(archive):
    overrides = {"data": "archive", "archive": str(archive.resolve())} if archive else {}
    with tempfile.TemporaryDirectory() as folder:
        _run(folder, overrides)  # compiles and caches the kernels
    with tempfile.TemporaryDirectory() as folder:
        whole, logs = _run(folder, overrides)
        idle = min(_run(folder, overrides)[0] for _ in range(3))
        changed, rerun = _run(folder, overrides | {"settings": {"beraja": {"draws": 3000}}})
    usage = {job: re.search(r"([\d.]+) CPU s, (\d+) MB", text).groups() for job, text in sorted(logs.items())}
    largest = max(int(megabytes) for _, megabytes in usage.values())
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
    print_table(["Job", "CPU seconds", "Peak MB"], [[job, *figures] for job, figures in usage.items()])

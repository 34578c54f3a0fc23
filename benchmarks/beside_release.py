"""This checkout beside the release, in CPU time: the five papers, nothing to do, and one changed setting.

The release comes from git's history. Both run on the libraries of this environment.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path

from timing import print_table, verdict

RELEASE = "505fc95"
PAPERS = "[afonso_sousa, beraja, blanchard_perotti, canova_pappa, thams]"
ROOT = Path(__file__).resolve().parents[1]


class Version:
    """One version's code, with a project of the papers and one of the tutorial."""

    def __init__(self, commit, folder, archive):
        self.code, self.papers, self.tutorial = (folder / name for name in ("code", "papers", "tutorial"))
        self.code.mkdir(parents=True)
        files = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x"], cwd=self.code, input=files, check=True)
        (self.papers / "config").mkdir(parents=True)
        data = f"data: archive\narchive: {archive.resolve()}\n" if archive else ""
        (self.papers / "config/config.yaml").write_text(f"{data}studies: {PAPERS}\n")
        self.seconds(folder, "init", self.tutorial, "--example", "own_country")
        self.edits = cycle([("1.5", "1.6"), ("1.6", "1.5")])

    def seconds(self, folder, *arguments):
        """CPU seconds of the command and all that it starts."""
        variables = os.environ | {"PYTHONPATH": str(self.code / "src")}
        variables.pop("PYTHONDONTWRITEBYTECODE", None)
        output = folder / "output.txt"
        with output.open("w") as file:
            command = [sys.executable, "-m", "fiscalflow", *arguments]
            process = subprocess.Popen(command, cwd=folder, env=variables, stdout=file, stderr=file)
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(output.read_text())
        return usage.ru_utime + usage.ru_stime

    def five_papers(self):
        for output in ("data", "results", "logs", ".snakemake"):
            shutil.rmtree(self.papers / output, ignore_errors=True)
        return self.seconds(self.papers, "run", "--cores", "1")

    def nothing_to_do(self):
        return self.seconds(self.papers, "run", "--cores", "1")

    def one_setting(self):
        study = self.tutorial / "config/studies/own_country.yaml"
        study.write_text(study.read_text().replace(*(f"tax_elasticity: {n}" for n in next(self.edits))))
        return self.seconds(self.tutorial, "run", "--cores", "1")


# What is measured, and the most that it may take of the release's time.
WORK = {
    "The five papers": (Version.five_papers, 1.0),
    "The same, with nothing to do": (Version.nothing_to_do, 1.25),
    "The tutorial, after one setting is changed": (Version.one_setting, 0.7),
}


def measure(archive, rounds=3):
    rows = []
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        versions = [Version(commit, Path(folder, commit), archive) for commit in (RELEASE, "HEAD")]
        for name, (work, most) in WORK.items():
            # At the same time, on a core each: a shared machine's speed drifts by a third within minutes.
            # The first round builds what the others start from, and compiles the kernels.
            turns = [list(pool.map(work, versions)) for _ in range(1 + rounds)][1:]
            old, new = map(statistics.median, zip(*turns, strict=True))
            ratio = statistics.median(now / then for then, now in turns)
            rows.append([name, f"{old:.1f} s", f"{new:.1f} s", f"{ratio:.2f}", most, verdict(ratio <= most)])
    print_table(["CPU time", "The release", "This checkout", "Ratio", "Target", ""], rows)

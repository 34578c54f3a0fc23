"""A copy of the checkout with two tiny studies, for tests that drive Snakemake itself."""

import os
import shutil
import subprocess
import sys

import pytest
from small_checkout import write_checkout

STUDIES = {
    "rates": "{variable: federal_funds_rate, unit: US}",
    "taxes": "{variable: state_taxes, unit: US-CA}",
}
# Added to each script, so that a test can act at an exact moment of a job: see `Checkout.meddle`.
MEDDLING = """

def main(job, work=main):
    import os, signal, time
    from pathlib import Path

    for moment in ("before", "after"):
        act = Path("meddling", "_".join([moment, Path(__file__).stem, *job.arguments]))
        if act.exists():
            code = act.read_text()
            act.unlink()
            exec(code)
        if moment == "before":
            returned = work(job)
    return returned
"""


class Checkout:
    def __init__(self, root):
        self.root = root
        self.environment = os.environ | {"PYTHONPATH": str(root / "src")}

    def call(self, *arguments):
        command = [sys.executable, "-m", *arguments]
        return subprocess.run(
            command,
            cwd=self.root,
            env=self.environment,
            capture_output=True,
            text=True,
            start_new_session=True,
        )

    def fiscalflow(self, *arguments):
        result = self.call("fiscalflow", *arguments)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def run(self, *arguments, succeeds=True):
        """Run Snakemake, and return the names of the jobs that it started."""
        before = self._log_times()
        self.last = self.call("snakemake", "--cores", "2", *arguments)
        assert (self.last.returncode == 0) == succeeds, self.last.stderr
        return {job for job, time in self._log_times().items() if time != before.get(job)}

    def _log_times(self):
        return {log.stem: log.stat().st_mtime_ns for log in self.root.glob("logs/archive/*.log")}

    def edit(self, name, old, new):
        path = self.root / name
        text = path.read_text()
        assert old in text
        path.write_text(text.replace(old, new, 1))

    def meddle(self, moment, code):
        """Have a job run the code once, at a moment such as `before_estimate_rates`."""
        (self.root / "meddling").mkdir(exist_ok=True)
        (self.root / "meddling" / moment).write_text(code)

    def editing(self, name, old, new):
        """Code that does what `edit` does."""
        return f"Path({name!r}).write_text(Path({name!r}).read_text().replace({old!r}, {new!r}, 1))"

    def files(self, *folders):
        paths = (path for folder in folders for path in (self.root / folder).rglob("*") if path.is_file())
        return {path.relative_to(self.root).as_posix(): path.read_bytes() for path in paths}

    def estimates(self):
        return {
            name: (self.root / "results/archive" / name / "parameters.csv").read_bytes() for name in STUDIES
        }


def _write_archive(folder):
    for name in ("fred", "series"):
        (folder / name).mkdir(parents=True)
    years = range(1975, 1995)
    months = [f"{year}-{month:02}-01,{year - 1970}.5" for year in years for month in range(1, 13)]
    (folder / "fred/FEDFUNDS.csv").write_text("\n".join(["observation_date,FEDFUNDS", *months, ""]))
    rows = [f"US-CA,{year},{name},{year - 1900}" for name in ("state_taxes", "state_debt") for year in years]
    (folder / "series/states.csv").write_text("\n".join(["unit,period,variable,value", *rows, ""]))


@pytest.fixture(scope="session")
def built_checkout(tmp_path_factory):
    root = tmp_path_factory.mktemp("checkout")
    write_checkout(root, STUDIES)
    (root / "src/fiscalflow/models/only_for_rates.py").write_text("FACTOR = 1\n")
    with (root / "src/fiscalflow/studies/rates/estimate.py").open("a") as file:
        file.write("from fiscalflow.models import only_for_rates\n")
    for script in root.glob("scripts/*.py"):
        script.write_text(script.read_text() + MEDDLING)
    (root / "config/config.yaml").write_text("data: archive\narchive: my archive\n")
    _write_archive(root / "my archive")
    first = Checkout(root).call("fiscalflow", "run", "--cores", "2")
    assert first.returncode == 0, first.stderr
    (root / "first run.txt").write_text(first.stdout + first.stderr)
    return root


@pytest.fixture
def checkout(built_checkout, tmp_path):
    """An up-to-date project, free to be changed."""
    shutil.copytree(built_checkout, tmp_path / "checkout")
    return Checkout(tmp_path / "checkout")

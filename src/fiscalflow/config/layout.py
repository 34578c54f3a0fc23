"""Where a run keeps its files, relative to the working folder."""

from dataclasses import dataclass
from pathlib import Path

STUDY_FOLDERS = ("tables", "figures", "details")
"""Those of a study's results whose files can be targets, and inputs of a user's rule."""

SIMULATED_MARK = "SIMULATED.txt"
"""An archive with this file holds simulated values, and every result from it says so."""


@dataclass(frozen=True)
class Layout:
    """The paths for one kind of data. A study's name may also be a Snakemake wildcard."""

    data: str

    @property
    def work(self) -> Path:
        return Path("data", self.data)

    @property
    def results(self) -> Path:
        return Path("results", self.data)

    @property
    def logs(self) -> Path:
        return Path("logs", self.data)

    @property
    def stored_archive(self) -> Path:
        """Where the demo economy or the downloads are written."""
        return self.work / "archive"

    @property
    def report(self) -> Path:
        return self.results / "report.html"

    @property
    def incomplete_report(self) -> Path:
        return self.results / "report_incomplete.html"

    @property
    def scorecard(self) -> Path:
        return self.results / "scorecard.csv"

    @property
    def workbook(self) -> Path:
        return self.results / "tables.xlsx"

    @property
    def snapshots(self) -> Path:
        """Apart from data/ and results/, since nothing can rebuild them."""
        return Path("snapshots", self.data)

    @property
    def changes(self) -> Path:
        return self.results / "comparison" / "changes.csv"

    @property
    def changes_page(self) -> Path:
        return self.changes.with_suffix(".html")

    def manifest(self, study: str) -> Path:
        """The record of a study's downloads."""
        return self.work / "downloads" / f"{study}.json"

    def derived(self, study: str, name: str) -> Path:
        return self.work / "derived" / study / f"{name}.csv"

    def series(self, study: str) -> Path:
        return self.work / "series" / f"{study}.parquet"

    def panels(self, study: str) -> Path:
        return self.work / "panels" / f"{study}.parquet"

    def dataset(self, name: str) -> Path:
        return self.work / "datasets" / f"{name}.parquet"

    def part(self, study: str, part: int | str) -> Path:
        return self.work / "parts" / study / f"{part}.npz"

    def study(self, study: str) -> Path:
        return self.results / study

    def run_record(self, study: str) -> Path:
        return self.study(study) / "run.json"

    def exhibit_list(self, study: str) -> Path:
        return self.study(study) / "exhibits.json"

    def study_page(self, study: str) -> Path:
        return self.study(study) / self.report.name

    def study_workbook(self, study: str) -> Path:
        return self.study(study) / self.workbook.name

    def job_record(self, job: str) -> Path:
        return self.work / "jobs" / f"{job}.json"

    def log(self, job: str) -> Path:
        return self.logs / f"{job}.log"

"""Every base URL is on loopback here, and the client refuses any other host."""

import itertools
import re
from pathlib import Path

import pytest
from live.agencies import Agencies, true_values
from live.server import Server

from fiscalflow.config.live import BaseUrls, Pauses
from fiscalflow.config.project import Study
from fiscalflow.config.study import StudySettings
from fiscalflow.errors import DataError
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.sources.live.client import LOOPBACK_ONLY
from fiscalflow.sources.live.downloader import download_study
from fiscalflow.sources.live.shortfalls import describe, read_shortfalls
from fiscalflow.studies.registry import open_project


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch, tmp_path):
    monkeypatch.setenv(LOOPBACK_ONLY, "1")
    for key in ("FRED_API_KEY", "BEA_API_KEY"):
        monkeypatch.delenv(key, raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def catalogue():
    return open_project().catalogue


@pytest.fixture(scope="session")
def truth(catalogue):
    return true_values(catalogue)


@pytest.fixture
def agencies(catalogue, truth):
    """Three states only, for speed."""
    kept = ("US-AL", "US-CA", "US-WY")
    return Agencies(catalogue, {key: s for key, s in truth.items() if key[1] in kept or "-" not in key[1]})


@pytest.fixture
def server(agencies):
    running = Server(agencies)
    yield running
    running.stop()


@pytest.fixture
def live_settings(server):
    return {
        "urls": {name: f"{server.url}/{name}" for name in BaseUrls.model_fields},
        "pauses": dict.fromkeys(Pauses.model_fields, 0),
        "backoff": 0.01,
        "retries": 2,
    }


class _Settings(StudySettings):
    wanted: dict[str, tuple[str, ...]]
    extra: list[str]

    def needs(self):
        return self.wanted

    def raw_files(self):
        return self.extra


class Desk:
    """Downloads in this process, for studies that are only lists of series."""

    archive = Path("data/live/archive")

    def __init__(self, settings, catalogue):
        self.settings, self.catalogue = settings, catalogue
        self.studies, self.files, self.raw_files, self.runs = {}, [], [], itertools.count()

    def project(self):
        project = open_project({"data": "live", "live": self.settings, "files": self.files})
        project.catalogue, project.study_names = self.catalogue, list(self.studies)
        project.dataset_files = {}
        project.study_files = {name: [] for name in self.studies}
        project.study = lambda name: Study(
            name, "", _Settings(wanted=self.studies[name], extra=self.raw_files)
        )
        return project

    def fetch(self, study="main", revalidate=False, **needs):
        """The study's values after a download. Its failures are raised as the user would read them."""
        if failures := [one for one in self.download(study, revalidate, **needs) if one.is_failure]:
            raise DataError("\n".join(describe(failures)))
        return self.values(study)

    def download(self, study="main", revalidate=False, **needs):
        if needs or study not in self.studies:
            self.studies[study] = {name: tuple(units.split()) for name, units in needs.items()}
        return download_study(self.project(), study, f"run{next(self.runs)}", revalidate)

    def said(self, study="main"):
        return "\n".join(describe(read_shortfalls(self.project(), study)))

    def skip_as_advised(self):
        self.settings["skip"] = re.search(r"add (\S*(?:, \S*)*) to the list 'live.skip'", self.said())[
            1
        ].split(", ")

    def failures(self, study="main", **needs):
        return [one for one in self.download(study, **needs) if one.is_failure]

    def refresh(self, study="main"):
        return self.fetch(study, revalidate=True)

    def values(self, study="main"):
        project = self.project()
        rows = build_series(project, project.study(study)).rows
        return rows.set_index(["variable", "unit", "period"])["value"]

    def notes(self):
        project = self.project()
        return " ".join(origin.note for origin in build_series(project, project.study("main")).origins)

    def stored(self, folder=archive):
        files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".json"]
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def desk(live_settings, catalogue):
    return Desk(live_settings, catalogue)

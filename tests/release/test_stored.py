"""What users stored with the release opens whole and offline. What a newer fiscalflow stored is refused."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml
from live.server import Answer, Server
from release.stored_files import recorded, series_read, unpack

from fiscalflow.commands.freeze import freeze
from fiscalflow.config.live import BaseUrls
from fiscalflow.errors import DataError
from fiscalflow.formats import FORMAT_VERSION
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.studies.registry import open_project

PAPERS = ["afonso_sousa", "beraja", "blanchard_perotti", "canova_pappa", "thams"]
RESPONSES = "results/live/mine/responses.csv"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for key in ("FRED_API_KEY", "BEA_API_KEY"):
        monkeypatch.delenv(key, raising=False)


def checksums(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files
    }


def assert_read_as_by_the_release(project, name, studies=(*PAPERS, "mine")):
    expected = recorded("series")[name]
    assert set(expected) == {*PAPERS, "mine"} <= set(project.study_names)
    for study, found in series_read(project, studies).items():
        for series, outline in expected[study].items():
            assert found.get(series, [])[:3] == outline[:3], f"{study}: {series}"
            assert found[series][3:] == pytest.approx(outline[3:], rel=1e-10), f"{study}: {series}"


def test_every_setting_that_init_wrote_is_accepted():
    unpack("config", ".")
    before = checksums(".")
    plan = Plan({})
    plan.check()
    assert set(PAPERS) <= set(plan.project.study_names)
    assert all(plan.project.study(name).settings.needs() for name in plan.project.study_names)
    assert checksums(".") == before


@pytest.mark.slow
@pytest.mark.parametrize("example", ["own_country", "us_taylor_rule"])
def test_the_examples_that_init_wrote_build_their_panels(example):
    os.chdir(unpack("config", ".") / "examples" / example)
    project = open_project({})
    study = project.study(example)
    assert len(build_panels(study, build_series(project, study))["data"].frame) > 100


def test_every_key_of_a_users_study_is_accepted(own_study):
    unpack("store", "store")
    output = {"series": "gdp", "plus": "gov_debt", "minus": ["gov_debt"], "divide_by": "gdp_deflator"}
    output |= {"scale": 2, "seasonal": "stl", "transform": "growth", "lag": 1, "title": "Y", "measure": "%"}
    study = {
        "method": "recursive",
        "title": "Mine",
        "question": "Why?",
        "units": ["DE"],
        "files": ["store/survey.csv"],
        "frequency": "Q",
        "sample": {"start": "1990Q1", "end": "1999Q4"},
        "kinds": {"Klima": "rate"},
        "variables": {"mood": "Klima", "y": output, "rate": {"series": "short_rate", "unit": "ES"}},
        "settings": {"draws": 40},
        "jobs": 1,
    }
    assert len(own_study(study, archive="store/data/live/archive", stop="panel").frame) == 40


@pytest.mark.slow
@pytest.mark.parametrize(
    ("catalogue", "studies"), [("today's", [*PAPERS, "mine"]), ("the release's", ["afonso_sousa", "thams"])]
)
def test_a_frozen_archive_gives_the_series_that_the_release_read(catalogue, studies):
    unpack("frozen", ".")
    if catalogue == "the release's":
        (unpack("config", "fresh") / "config/catalogue").rename("config/catalogue")
    before = checksums(".")
    plan = Plan({})
    plan.check()
    assert "confidence DE" in recorded("series")["frozen"]["mine"] and not Path("survey.csv").exists()
    assert_read_as_by_the_release(plan.project, "frozen", studies)
    assert checksums(".") == before


@pytest.fixture(scope="module")
def offline_run(tmp_path_factory):
    """A run on the release's store, with every default study of today, while the agencies are down."""
    folder = unpack("store", tmp_path_factory.mktemp("store"))
    before, file = checksums(folder / "data/live/archive"), folder / "config/config.yaml"
    server, config = Server(lambda request: Answer("Down", 503)), yaml.safe_load(file.read_text())
    config["live"] |= {"retries": 0, "urls": {name: f"{server.url}/{name}" for name in BaseUrls.model_fields}}
    file.write_text(yaml.safe_dump(config))
    command = [sys.executable, "-m", "fiscalflow", "run", "--data", "live", "--cores", "2"]
    try:
        done = subprocess.run([*command, "--", "raw", RESPONSES], cwd=folder, capture_output=True, text=True)
    finally:
        server.stop()
    return SimpleNamespace(folder=folder, before=before, done=done, requests=server.requests)


@pytest.mark.slow
def test_a_download_store_gives_the_series_that_the_release_read(offline_run):
    os.chdir(offline_run.folder)
    assert offline_run.done.returncode == 0, offline_run.done.stdout + offline_run.done.stderr
    assert set(pd.read_csv(RESPONSES)["variable"]) == {"confidence", "output"}
    assert_read_as_by_the_release(open_project({}), "store")
    assert offline_run.before.items() <= checksums("data/live/archive").items()


@pytest.mark.slow
def test_a_download_store_is_used_without_a_request(offline_run):
    assert [request.target for request in offline_run.requests] == []


def test_a_frozen_archive_is_marked_and_its_mark_has_a_checksum():
    unpack("store", ".")
    freeze(Plan({"studies": ["mine"]}), Path("frozen"))
    assert json.loads(Path("frozen/format.json").read_text()) == {"format_version": FORMAT_VERSION}
    assert f"{checksums('frozen')['format.json']}  format.json" in Path("frozen/SHA256SUMS").read_text()
    os.chdir("frozen")
    assert series_read(open_project({})) == {"mine": recorded("series")["frozen"]["mine"]}


@pytest.mark.parametrize(("data", "folder"), [("archive", "kept"), ("live", "data/live/archive")])
@pytest.mark.parametrize(
    ("mark", "remedy"),
    [
        (json.dumps({"format_version": FORMAT_VERSION + 1}), "Upgrade fiscalflow"),
        ('{"format_version": "two"}', "damaged"),
        ("[", "damaged"),
    ],
)
def test_a_newer_or_damaged_mark_is_refused_by_name(data, folder, mark, remedy):
    Path(folder).mkdir(parents=True)
    Path(folder, "format.json").write_text(mark)
    with pytest.raises(DataError, match=f"{folder}/format.json .*{remedy}"):
        Plan({"data": data} | ({"archive": folder} if data == "archive" else {})).check()


def test_a_newer_archive_is_refused_before_its_unknown_settings():
    Path("config").mkdir()
    Path("config/config.yaml").write_text("{data: archive, archive: ., invented_later: 1}")
    Path("format.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1}))
    with pytest.raises(DataError, match="Upgrade fiscalflow"):
        open_project({})

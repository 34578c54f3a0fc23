"""What users stored with a release opens whole and offline. What a newer fiscalflow stored is refused."""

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
from release.program_32415eb import files_in
from release.stored_files import (
    EXAMPLES,
    FIRST,
    PAPERS,
    PLANS,
    RELEASES,
    SECOND,
    assert_files_kept,
    recorded,
    series_read,
    unpack,
)

from fiscalflow.commands.freeze import freeze
from fiscalflow.config.live import BaseUrls
from fiscalflow.errors import DataError
from fiscalflow.formats import FORMAT_VERSION
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.studies.registry import open_project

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


def assert_read_as_by_the_release(release, project, name, studies=None):
    expected = recorded(release, "series")[name]
    assert {*PAPERS, "mine"} <= set(expected) <= set(project.study_names)
    for study, found in series_read(project, studies or list(expected)).items():
        for series, outline in expected[study].items():
            assert found.get(series, [])[:3] == outline[:3], f"{study}: {series}"
            assert found[series][3:] == pytest.approx(outline[3:], rel=1e-10), f"{study}: {series}"


@pytest.mark.parametrize("release", RELEASES)
def test_every_setting_that_init_wrote_is_accepted(release):
    unpack(release, "config", ".")
    before = checksums(".")
    plan = Plan({})
    plan.check()
    assert set(PAPERS) <= set(plan.project.study_names)
    assert all(plan.project.study(name).settings.needs() for name in plan.project.study_names)
    assert checksums(".") == before


@pytest.mark.slow
@pytest.mark.parametrize(("release", "example"), [(key, name) for key in RELEASES for name in EXAMPLES[key]])
def test_the_examples_that_init_wrote_are_accepted(release, example):
    os.chdir(unpack(release, "config", ".") / "examples" / example)
    project = open_project({})
    study = project.study(example)
    assert study.settings.needs()
    if example in EXAMPLES[FIRST]:  # the others need downloads, or the authors' files
        assert len(build_panels(study, build_series(project, study))["data"].frame) > 100


def test_every_key_of_a_users_study_is_accepted(own_study):
    unpack(FIRST, "store", "store")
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
    ("release", "catalogue", "studies"),
    [
        (FIRST, "today's", None),
        (FIRST, "the release's", ["afonso_sousa", "thams"]),
        (SECOND, "today's", None),
    ],
)
def test_a_frozen_archive_gives_the_series_that_the_release_read(release, catalogue, studies):
    unpack(release, "frozen", ".")
    if catalogue == "the release's":
        (unpack(release, "config", "fresh") / "config/catalogue").rename("config/catalogue")
    before = checksums(".")
    plan = Plan({})
    plan.check()
    assert (
        "confidence DE" in recorded(release, "series")["frozen"]["mine"] and not Path("survey.csv").exists()
    )
    assert_read_as_by_the_release(release, plan.project, "frozen", studies)
    assert checksums(".") == before


@pytest.fixture(scope="module", params=RELEASES)
def offline_run(request, tmp_path_factory):
    """A run on the release's store, with every default study of today, while the agencies are down."""
    folder = unpack(request.param, "store", tmp_path_factory.mktemp("store"))
    before, file = checksums(folder / "data/live/archive"), folder / "config/config.yaml"
    server, config = Server(lambda _: Answer("Down", 503)), yaml.safe_load(file.read_text())
    config["live"] |= {"retries": 0, "urls": {name: f"{server.url}/{name}" for name in BaseUrls.model_fields}}
    file.write_text(yaml.safe_dump(config))
    commands = [["run", "--data", "live", "--cores", "2", "--", "raw", RESPONSES]]
    try:
        for command in [*commands, *(PLANS if request.param == SECOND else [])]:
            line = [sys.executable, "-m", "fiscalflow", *command]
            done = subprocess.run(line, cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr
    finally:
        server.stop()
    return SimpleNamespace(folder=folder, before=before, release=request.param, requests=server.requests)


@pytest.mark.slow
def test_a_download_store_gives_the_series_that_the_release_read(offline_run):
    os.chdir(offline_run.folder)
    assert set(pd.read_csv(RESPONSES)["variable"]) == {"confidence", "output"}
    assert_read_as_by_the_release(offline_run.release, open_project({}), "store")
    assert offline_run.before.items() <= checksums("data/live/archive").items()


@pytest.mark.slow
def test_a_download_store_is_used_without_a_request(offline_run):
    assert [request.target for request in offline_run.requests] == []


@pytest.mark.slow
@pytest.mark.parametrize("offline_run", [SECOND], indirect=True)
def test_a_study_and_its_export_keep_their_files_and_columns(offline_run):
    for folder, files in recorded(SECOND, "outputs").items():
        assert_files_kept(files_in(offline_run.folder / folder), files, SECOND)


def test_a_frozen_archive_is_marked_and_its_mark_has_a_checksum():
    unpack(FIRST, "store", ".")
    freeze(Plan({"studies": ["mine"]}), Path("frozen"))
    assert json.loads(Path("frozen/format.json").read_text()) == {"format_version": FORMAT_VERSION}
    assert f"{checksums('frozen')['format.json']}  format.json" in Path("frozen/SHA256SUMS").read_text()
    os.chdir("frozen")
    assert series_read(open_project({})) == {"mine": recorded(FIRST, "series")["frozen"]["mine"]}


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

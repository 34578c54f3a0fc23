from pathlib import Path

import pytest

from fiscalflow.config.project import WORKFLOW_ROOT, Config, is_paper
from fiscalflow.config.validation import read_yaml
from fiscalflow.errors import ConfigError
from fiscalflow.pipeline.plan import Plan
from fiscalflow.studies.registry import open_project

PAPERS = sorted(
    path.stem for path in (WORKFLOW_ROOT / "config" / "studies").glob("*.yaml") if is_paper(path.stem)
)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("config/studies").mkdir(parents=True)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"dta": "demo"}, r"unknown key 'dta'\. Did you mean 'data'\? Allowed keys: archive, data,"),
        ({"data": "real"}, "'data' is 'real'.*'demo', 'archive' or 'live'"),
        ({"seed": -1}, "'seed' is -1"),
        ({"data": "archive"}, "no folder is given"),
        ({"data": "archive", "archive": "nowhere"}, "'nowhere' is not a folder"),
        ({"archive": "."}, "would not be read"),
        ({"studies": ["tams"]}, "Unknown study 'tams' in 'studies'. Allowed: .*thams"),
        ({"settings": {"tams": {}}}, "Unknown study 'tams' in 'settings'"),
        ({"settings": {"thams": {"job": 2}}}, "unknown key 'job'. Did you mean 'jobs'"),
        ({"files": [{"path": "gone.csv"}]}, r"gone\.csv"),
    ],
)
def test_a_bad_setting_is_named_with_what_is_allowed(overrides, words):
    with pytest.raises(ConfigError, match=words):
        Plan(overrides).check()


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("config.yaml", "seed: [1", "cannot be read as YAML"),
        ("config.yaml", "seed: 1\nseed: 2\n", "line 2 repeats the key 'seed'"),
        ("config.yaml", "- seed\n", "'key: value'"),
        ("studies/my study.yaml", "{}", "Rename the file"),
        ("studies/mine.yaml", "{}", "'method' is missing"),
    ],
)
def test_a_bad_file_is_named(name, text, words):
    Path("config", name).write_text(text)
    with pytest.raises(ConfigError, match=f"{name}.*{words}"):
        Plan({}).check()


def test_the_command_line_overrides_the_folder_which_overrides_the_defaults():
    Path("config/config.yaml").write_text("seed: 5\ndemo_seed: 6\n")
    Path("config/studies/thams.yaml").write_text("jobs: 3\n")
    project = open_project({"seed": 7})
    assert (project.config.seed, project.config.demo_seed, project.config.data) == (7, 6, "demo")
    assert project.study("thams").settings.jobs == 3
    assert open_project({"settings": {"thams": {"jobs": "4"}}}).study("thams").settings.jobs == 4


def test_the_shipped_config_holds_the_defaults():
    assert open_project().config == Config()


@pytest.mark.parametrize("paper", PAPERS)
def test_a_papers_file_lists_every_setting_at_its_default(paper):
    settings = open_project().study(paper).settings
    assert settings == type(settings)()
    assert set(read_yaml(WORKFLOW_ROOT / "config" / "studies" / f"{paper}.yaml")) == set(
        settings.model_dump()
    )


@pytest.mark.parametrize("paper", PAPERS)
def test_a_paper_needs_only_catalogued_variables(paper):
    project = open_project()
    assert set(project.study(paper).settings.needs()) <= set(project.catalogue)

"""Settings that the release had under other names."""

import json
import tarfile
from pathlib import Path

import pytest
import yaml

from fiscalflow.config.renamed import overlaid
from fiscalflow.errors import ConfigError
from fiscalflow.methods.blanchard_perotti import BlanchardPerotti
from fiscalflow.studies.blanchard_perotti.settings import Settings
from fiscalflow.studies.registry import open_project

BP = "blanchard_perotti"
PAPERS = (BP, "canova_pappa", "afonso_sousa", "thams", "beraja")
YEAR = {"start": "2009Q1", "end": "2009Q4"}


@pytest.fixture(autouse=True)
def _in_an_empty_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(study, file=None, project=None, command=None):
    Path("config/studies").mkdir(parents=True, exist_ok=True)
    Path(f"config/studies/{study}.yaml").write_text(json.dumps(file or {}))
    Path("config/config.yaml").write_text(json.dumps({"settings": {study: project or {}}}))
    return open_project({"settings": {study: command or {}}}).study(study).settings.model_dump(mode="json")


@pytest.mark.parametrize(
    ("study", "released", "today"),
    [
        (BP, {"steps": 25}, {"horizon": 24}),
        (BP, {"steps": "25"}, {"horizon": 24}),
        (BP, {"method": "bootstrap", "band": "sd"}, {"replication": "bootstrap", "bands": "sd"}),
        (BP, {"pandemic": None}, {"exclude": []}),
        (BP, {"pandemic": {"end": "2020Q4"}}, {"exclude": [{"start": "2020Q1", "end": "2020Q4"}]}),
        (BP, {"elasticity": {"fixed": 2, "spending": 1}}, {"tax_elasticity": 2, "spending_elasticity": 1}),
        ("canova_pappa", {"excluded": YEAR}, {"exclude": [YEAR]}),
        ("afonso_sousa", {"trend": 2, "thinning": 3}, {"trend_degree": 2, "thin": 3}),
        ("afonso_sousa", {"pandemic": YEAR}, {"exclude": [YEAR]}),
        ("thams", {"leave_out": YEAR, "thinning": 7}, {"exclude": [YEAR], "thin": 7}),
        ("thams", {"rotations": 2000}, {"var_draws": 2000}),
        ("beraja", {"exclude": ["US-TX"]}, {"exclude_states": ["US-TX"]}),
    ],
)
def test_a_released_name_wins_over_the_default_wherever_it_is_given(study, released, today):
    default = opened(study)
    assert all(default[name] != value for name, value in today.items())
    for place in ("file", "project", "command"):
        assert opened(study, **{place: released}) == default | today


def test_the_later_place_wins_under_either_name():
    assert opened(BP, {"steps": 30}, {"horizon": 40})["horizon"] == 40
    assert opened(BP, {"steps": 30}, {"horizon": 40}, {"steps": 51})["horizon"] == 50
    moved = opened(BP, {"pandemic": YEAR}, command={"pandemic": {"end": "2010Q2"}})
    assert moved["exclude"] == [{"start": "2009Q1", "end": "2010Q2"}]


def test_errors_name_what_the_user_wrote():
    with pytest.raises(ConfigError, match=rf"{BP}.yaml: 'steps' is the earlier name of 'horizon', and both"):
        opened(BP, {"steps": 30, "horizon": 29})
    for steps in (3, 24.5, "many", None):
        with pytest.raises(ConfigError, match=r"where 'steps' sets 'horizon':\n  'horizon' is"):
            opened(BP, {"steps": steps})


def test_the_releases_whole_config_keeps_its_meaning():
    with tarfile.open(Path(__file__).parents[1] / "release/stored/32415eb/config.tar.xz") as archive:
        archive.extractall(filter="data")
    corrected = {BP: {"bands": "bias_aware"}, "beraja": {"asset_ratio": 2.25}}
    for name in PAPERS:
        settings = open_project().study(name).settings
        assert settings.released.keys() & yaml.safe_load(Path(f"config/studies/{name}.yaml").read_text())
        assert settings == type(settings)(**corrected.get(name, {}))


def test_settings_that_the_release_recorded_read_as_todays():
    assert overlaid(Settings, {"run.json": {"steps": 20, "pandemic": None}}) == {"horizon": 19, "exclude": []}
    assert Settings(steps=30).horizon == 29
    assert {now.name for now in Settings.released.values()} <= BlanchardPerotti.model_fields.keys()


@pytest.mark.parametrize("name", PAPERS)
def test_every_setting_is_described(name):
    schema = open_project().study(name).settings.model_json_schema()
    groups = [schema, *(group for title, group in schema["$defs"].items() if title != "UserFile")]
    fields = [field for group in groups for field in group.get("properties", {}).items()]
    assert [key for key, field in fields if not field.get("description")] == []

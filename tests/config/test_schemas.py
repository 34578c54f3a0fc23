"""The editors' schemas accept what fiscalflow accepts, shorthands included, and catch slips."""

import json
import re
import tarfile
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator
from typer.testing import CliRunner

from fiscalflow.cli import app
from fiscalflow.commands.init import write_config
from fiscalflow.config.project import DEFAULTS, WORKFLOW_ROOT
from fiscalflow.studies.from_yaml.settings import settings_of

EXAMPLES = sorted(path.parent.name for path in WORKFLOW_ROOT.glob("examples/*/config"))
SHORTHANDS = """
method: sign_restrictions
units: DE
files: [a.csv, {path: b.csv, variables: {g: G, y: {name: 1, scale: 2}}}]
sample: {start: 1990}
variables: {g: , y: GDP, t: {plus: a, minus: {series: b, lag: 1}, divide_by: [c, {series: d}]}}
settings:
  shocks:
    one: {g: rises, y: {sign: falls, horizons: 0-8}, t: {sign: rises, horizons: {start: 0, end: 2}}}
    two: {g: {sign: falls, horizons: [0, 2-3]}, y: {sign: falls, horizons: 1}}
  fiscal: {output: y, spending: g}
variants: {short: {title: Short, settings: {lags: 1}}, dropped: null}
scenarios: {A: {g: [1, null]}, B: {paths: {g: 1}, shock: one}, C: null}
forecast: 8
robustness: {D: {units: ES, without: DE}}
"""


def errors(content, schema=DEFAULTS / "schemas/study.json"):
    content = json.loads(json.dumps(content, default=str))
    return [error.message for error in Draft7Validator(json.loads(schema.read_text())).iter_errors(content)]


def check_folder(config):
    for path in [config / "config.yaml", *config.glob("studies/*.yaml")]:
        text = path.read_text(encoding="utf-8")
        hint = re.match(r"# yaml-language-server: \$schema=(\S+)\n", text)
        assert hint, f"{path} does not name its schema"
        assert errors(yaml.safe_load(text), path.parent / hint[1]) == [], path


def test_the_packaged_files_name_a_schema_that_accepts_them():
    for schema in DEFAULTS.glob("schemas/*.json"):
        Draft7Validator.check_schema(json.loads(schema.read_text()))
    check_folder(DEFAULTS)


@pytest.mark.parametrize("example", [None, *EXAMPLES])
def test_so_do_the_files_that_init_writes(tmp_path, example):
    write_config(tmp_path, example)
    check_folder(tmp_path / "config")


def test_the_first_releases_files_are_accepted():
    with tarfile.open(WORKFLOW_ROOT / "tests/release/stored/32415eb/config.tar.xz") as stored:
        studies = [member for member in stored if re.search(r"studies/\w+\.yaml$", member.name)]
        assert studies
        for member in studies:
            schema = DEFAULTS / "schemas" / f"{Path(member.name).stem}.json"
            content = yaml.safe_load(stored.extractfile(member))
            assert errors(content, schema if schema.exists() else schema.with_stem("study")) == []


def test_shorthands_are_accepted():
    study = yaml.safe_load(SHORTHANDS)
    settings_of("sign_restrictions").model_validate(study)
    assert errors(study) == []
    assert errors({"method": "recursive", "units": ["US"], "variables": ["g"], "settings": None}) == []
    assert errors({"settings": {"draws": 100}}) == []  # one change to a packaged study


def test_the_manuals_fragments_are_accepted():
    keys = set(json.loads((DEFAULTS / "schemas/study.json").read_text())["properties"]) - {"settings"}
    text = "".join(path.read_text(encoding="utf-8") for path in WORKFLOW_ROOT.glob("docs/**/*.md"))
    fragments = [yaml.safe_load(block) or {} for block in re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)]
    of_studies = [fragment for fragment in fragments if keys & set(fragment)]
    assert len(of_studies) > 8
    kinds = ["debt_analysis" if one.get("method") == "debt_analysis" else "study" for one in of_studies]
    schemas = [DEFAULTS / f"schemas/{kind}.json" for kind in kinds]
    assert [problem for problems in map(errors, of_studies, schemas) for problem in problems] == []


@pytest.mark.parametrize(
    "slip",
    [
        {"method": "recursiv"},
        {"sampel": {}},
        {"settings": {"lag": 2}},
        {"settings": {"tax_elasticity": 2}},  # another method's
        {"method": "blanchard_perotti"},  # which needs that setting
        {"settings": {"draws": 3}},
        {"variables": {"g": {"transform": "logs"}}},
        {"variants": {"a": {"title": "A", "settings": {"lag": 1}}}},
        {"scenarios": {"A": {"g": ["much"]}}},
    ],
)
def test_a_slip_is_marked(slip):
    assert errors({"method": "recursive", "units": "US", "variables": ["g"]} | slip)


def test_the_command_renews_an_older_schema(tmp_path):
    old = tmp_path / "config/schemas/study.json"
    old.parent.mkdir(parents=True)
    old.write_text("{}")
    assert "$schema=../schemas/study.json" in CliRunner().invoke(app, ["schema", str(tmp_path)]).output
    assert old.read_bytes() == (DEFAULTS / "schemas/study.json").read_bytes()

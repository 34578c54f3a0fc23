"""The examples in the docs run, and the docs name every setting."""

import re
from pathlib import Path

import pytest
import yaml

from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.methods.registry import METHODS, method_named
from fiscalflow.studies.from_yaml.definitions import Definition
from fiscalflow.studies.from_yaml.settings import Settings


def page(name):
    return (WORKFLOW_ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in blocks("python.md", "python"):
        exec(code, names)
    assert all(len(names[frame]) for frame in ("responses", "multipliers", "shares", "regimes"))
    assert Path("responses.png").is_file()
    assert Path("counterfactual/tables/table_parameters.tex").is_file()


def test_the_data_pages_file_is_read(own_study):
    Path("bund.csv").write_text(*blocks("own-data.md", "text"))
    study = {"method": "recursive", "units": "DE", "variables": ["gov_debt", "short_rate"]}
    frame = own_study(study, stop="panel", **yaml.safe_load(*blocks("own-data.md", "yaml"))).frame
    assert frame.loc["1999Q1"].tolist() == [1_190_500, 3.09]


@pytest.mark.parametrize("model", [Settings, Definition, *map(method_named, METHODS)])
def test_every_setting_says_what_it_means(model):
    assert [name for name, field in model.model_fields.items() if not field.description] == []

"""Which runs fail for want of data, and what they say, from stored results alone."""

import json
import os
from dataclasses import asdict, replace
from pathlib import Path

import pytest
import yaml

from fiscalflow.config import project as project_module
from fiscalflow.config.validation import read_yaml
from fiscalflow.errors import FiscalflowError
from fiscalflow.notes import Note
from fiscalflow.pipeline.closing_lines import notes
from fiscalflow.pipeline.missing_data import notices
from fiscalflow.pipeline.outcome import RunObserver
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.snakemake import require_writable
from fiscalflow.results.summary import Summary
from fiscalflow.sources.live.shortfalls import Shortfall, write_shortfalls
from fiscalflow.studies.registry import open_project

TEXAS = Shortfall(
    "failed",
    "fred/TXUR.csv",
    "FRED",
    ("unemployment_rate",),
    ("US-TX",),
    "It was refused",
    link="http://localhost/TXUR",
    save_to="data/live/archive/fred/TXUR.csv",
)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stored(*lacks, estimates=True, skipped=None, **config):
    """A live project in which `thams` alone has been built."""
    project = open_project({"data": "live", **config})
    project.study_names = ["thams"]
    folder = project.layout.study("thams")
    folder.mkdir(parents=True)
    (folder / "responses.csv").write_text("spec\n")
    (folder / "parameters.csv").write_text("spec\nmain\n" if estimates else "spec\n")
    words = {spec: note.text for spec, note in (skipped or {}).items()}
    records = {spec: asdict(note) for spec, note in (skipped or {}).items()}
    (folder / "run.json").write_text(json.dumps({"skipped": words, "skips": records, "notes": []}))
    summary = asdict(Summary("Thams", "Is it?", "It is. Mostly."))
    (folder / "exhibits.json").write_text(
        json.dumps({"simulated": False, "summary": summary, "exhibits": []})
    )
    write_shortfalls(project, "thams", lacks)
    return project


def observer(project, **asked):
    plan = Plan(project.overrides)
    plan.project = project
    return RunObserver(plan, **asked)


@pytest.mark.parametrize(
    ("lacks", "estimates", "config", "code"),
    [
        ([TEXAS], True, {}, 1),
        ([replace(TEXAS, kind="skipped")], True, {}, 0),
        ([replace(TEXAS, kind="skipped")], False, {}, 1),
        ([replace(TEXAS, kind="frozen")], True, {}, 0),
        ([replace(TEXAS, optional=True)], False, {}, 0),
        ([replace(TEXAS, optional=True)], False, {"studies": ["thams"]}, 1),
    ],
)
def test_the_exit_code_and_the_page_agree_and_both_name_the_file(lacks, estimates, config, code):
    project = stored(*lacks, estimates=estimates, **config)
    ending, shown = observer(project, whole=True).succeeded(), notices(project, ["thams"])
    assert ending.code == code == any(notice.kind == "missing" for notice in shown)
    assert "fred/TXUR.csv" in "".join(ending.lines) and shown[0].subject == "fred/TXUR.csv"


def test_a_frozen_archives_list_of_studies_is_not_a_demand():
    project = stored(estimates=False, studies=["thams"])
    Path("SHA256SUMS").touch()
    assert observer(project, whole=True).succeeded().code == 0
    assert observer(project, named=["thams"]).succeeded().code == 1


def test_a_file_is_blamed_only_for_what_lacks_its_series():
    skipped = {
        "by_state": Note.lacking("its data are absent", [("unemployment_rate", "US-TX")]),
        "italy": Note.lacking("its data end early", [("unemployment_rate", "IT")]),
        "debt": Note.lacking("it has 'unemployment_rate' for US-TX, but no debt", [("state_debt", "US-TX")]),
    }
    project = stored(TEXAS, skipped=skipped)
    assert notices(project, ["thams"])[0].cost == "thams lacks specification by_state."
    printed = "\n".join(observer(project, whole=True).succeeded().lines)
    assert "thams lacks specification by_state." in printed
    assert TEXAS.link in printed and TEXAS.save_to in printed


@pytest.mark.parametrize("estimates", [True, False])
def test_advice_to_skip_a_file_says_what_is_then_lost(estimates):
    skipped = {"by_state": Note.lacking("its data are absent", [("unemployment_rate", "US-TX")])}
    project = stored(replace(TEXAS, skip=(TEXAS.file,)), estimates=estimates, skipped=skipped)
    printed = " ".join(observer(project, whole=True).succeeded().lines)
    advised = "add fred/TXUR.csv to the list 'live.skip'" in printed
    assert advised == estimates == ("specification by_state. With 'live.skip', that is what" in printed)
    useless = "'live.skip' would not help: without what failed, there are no estimates for thams."
    assert (useless in printed) == (useless in notices(project, ["thams"])[0].detail) == (not estimates)


def test_a_host_that_refuses_everything_takes_a_few_lines():
    lacks = [replace(TEXAS, file=f"fred/{n}.csv", link=f"http://localhost/{n}") for n in range(193)]
    lines = observer(stored(*lacks), whole=True).succeeded().lines
    assert "193 downloads failed:" in lines and len(lines) < 25


def test_a_users_study_replaces_a_default_of_its_name_only_if_it_names_a_method(monkeypatch, tmp_path):
    study = "{method: recursive, units: [%s], variables: {%s: null}}"
    for name, text in (("defaults", study % ("DE", "gdp")), ("config", study % ("FR", "cpi"))):
        Path(name, "studies").mkdir(parents=True)
        Path(name, "studies/europe.yaml").write_text(text)
    monkeypatch.setattr(project_module, "DEFAULTS", tmp_path / "defaults")
    assert open_project().study("europe").settings.needs() == {"cpi": ("FR",)}
    assert open_project().published_folders("europe") == [Path("config")]
    Path("config/studies/europe.yaml").write_text("units: [FR]")
    assert open_project().study("europe").settings.needs() == {"gdp": ("FR",)}


def test_a_copy_of_an_older_catalogue_is_pointed_out():
    packaged = read_yaml(project_module.DEFAULTS / "catalogue/countries.yaml")
    older = {
        name: packaged[name] | {"sources": [s for s in packaged[name]["sources"] if not s.get("added")]}
        for name in ("cpi", "gdp")
    }
    assert notes(open_project(), []) == []
    Path("config/catalogue").mkdir(parents=True)
    Path("config/catalogue/countries.yaml").write_text(yaml.safe_dump(older))
    corrected, added = notes(open_project(), [])
    assert "'cpi' for ES from a source since corrected" in corrected
    assert "older copy of 'gdp' and 'cpi', without" in added


def test_a_read_only_folder_is_named_before_any_work(monkeypatch):
    Path("results").mkdir()
    monkeypatch.setattr(os, "access", lambda path, mode: path != Path("results"))  # root may write anywhere
    with pytest.raises(FiscalflowError, match="results is not a folder that can be written to"):
        require_writable(open_project().layout)

"""The manual's examples run, its tutorial says what happens, and its links and reference hold."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import fiscalflow as ff
from fiscalflow.config.catalogue import Variable
from fiscalflow.config.project import WORKFLOW_ROOT as ROOT
from fiscalflow.config.project import Config
from fiscalflow.config.validation import read_yaml
from fiscalflow.methods.registry import METHODS, method_named
from fiscalflow.studies.from_yaml.settings import Settings
from tools.reference.generated import generated
from tools.reference.models import paper_models, within

PAGES = ["README.md", *sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("docs/**/*.md"))]
TUTORIAL = "docs/tutorial.md"


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def few_draws(monkeypatch):
    fit = ff.Method.fit

    def quickly(method, *arguments, **options):
        fewer = {name: min(value, 200) for name, value in method if name in ("draws", "burn_in")}
        return fit(method.model_copy(update=fewer), *arguments, **options)

    monkeypatch.setattr(ff.Method, "fit", quickly)


@pytest.mark.parametrize("name", [name for name in PAGES if name != TUTORIAL and blocks(name, "python")])
def test_a_pages_python_runs(name, few_draws, macro):
    names = {"__name__": "example"}
    if name == "docs/how-to/exhibits-for-a-paper.md":  # these two pages start from an earlier result
        names["result"] = ff.LocalProjection(outcomes=["y"], impulse="g", horizon=4).fit(macro)
    if name == "docs/scorecard.md":
        Path("results/archive").mkdir(parents=True)
        Path("results/archive/scorecard.csv").write_text("study,published,verdict\nthams,0.50,match\n")
    for code in blocks(name, "python"):
        exec(code, names)
    assert all(len(value) for value in names.values() if isinstance(value, pd.DataFrame))


def follow(commands, monkeypatch):
    """Type a block of commands, and return what the last one printed."""
    printed = ""
    for program, *arguments in map(shlex.split, commands.splitlines()):
        if program == "cd":
            monkeypatch.chdir(*arguments)
        else:
            done = subprocess.run([sys.executable, "-m", program, *arguments], capture_output=True, text=True)
            printed = done.stdout + done.stderr
            assert done.returncode == 0 and "Warning" not in printed, printed
    return printed


def test_the_tutorial_does_what_it_says(monkeypatch):
    init, inspect, run, run_again, export = blocks(TUTORIAL, "sh")
    spreadsheet, inspected, finding = blocks(TUTORIAL, "text")
    study, scenario = blocks(TUTORIAL, "yaml")
    study_file = Path("config/studies/own_country.yaml")

    follow(init, monkeypatch)
    assert Path("series/accounts.csv").read_text().startswith(spreadsheet)
    assert inspected in follow(inspect, monkeypatch)
    assert read_yaml(study_file) == yaml.safe_load(study)

    assert "simulated" in follow(run, monkeypatch)
    table = pd.read_csv("results/archive/own_country/tables/table_multipliers.csv")
    ours = [
        f"| {row.horizon} | {row.estimate:.2f} | {row.lower:.2f} to {row.upper:.2f} |"
        for row in table.query("shock == 'spending' and horizon <= 8").itertuples()
    ]
    assert ours == re.findall(r"^\| \d.*", page(TUTORIAL), re.MULTILINE)

    study_file.write_text(study_file.read_text() + scenario)
    assert finding.strip() in " ".join(follow(run_again, monkeypatch).split())
    follow(export, monkeypatch)
    assert {path.suffix for path in Path("paper/own_country/figures").iterdir()} == {
        *(".pdf", ".png", ".svg", ".csv", ".tex")
    }
    for path in re.findall(r"`((?:results|config|series|paper)/[^`]*)`", page(TUTORIAL)):
        assert Path(path).exists()

    names = {}
    exec(*blocks(TUTORIAL, "python"), names)
    in_python = names["result"].to_frame()[["estimate", "lower", "upper"]]
    stored = pd.read_csv("results/archive/own_country/responses.csv")[list(in_python)]
    pd.testing.assert_frame_equal(in_python, stored, rtol=1e-5, atol=1e-7)
    assert Path("cut.png").is_file()


def test_the_data_pages_file_is_read(own_study):
    Path("bund.csv").write_text(*blocks("docs/own-data.md", "text"))
    study = {"method": "recursive", "units": "DE", "variables": ["gov_debt", "short_rate"]}
    frame = own_study(study, stop="panel", **yaml.safe_load(*blocks("docs/own-data.md", "yaml"))).frame
    assert frame.loc["1999Q1"].tolist() == [1_190_500, 3.09]


def test_every_setting_says_what_it_means():
    roots = [Config, Variable, Settings, *map(method_named, METHODS), *paper_models().values()]
    fields = {
        f"{model.__module__}.{model.__name__}.{name}": field
        for model in within(*roots)
        for name, field in model.model_fields.items()
    }
    assert [name for name, field in fields.items() if not field.description] == []


def test_the_reference_and_the_schemas_are_those_of_the_code():
    stale = [name for name, text in generated().items() if not (ROOT / name).exists() or page(name) != text]
    assert not stale, "Run `make reference`."


def test_every_page_that_a_message_or_a_comment_names_exists():
    folders = [
        "src",
        "config",
        "examples",
        "profiles",
        "workflow",
        "scripts",
        "tools",
        "benchmarks",
        "validation",
    ]
    files = [path for folder in folders for path in (ROOT / folder).rglob("*.*")]
    named = {
        name
        for path in [*files, *ROOT.glob("*.md"), ROOT / "data/README.md"]
        if path.suffix in (".py", ".yaml", ".md", ".txt", ".html", ".smk", ".sh")
        for name in re.findall(r"\bdocs/[\w/-]+\.(?:md|png)", path.read_text(encoding="utf-8"))
    }
    assert len(named) > 20
    assert [name for name in named if not (ROOT / name).is_file()] == []


def test_the_citation_names_this_version():
    assert read_yaml(ROOT / "CITATION.cff")["version"] == ff.__version__

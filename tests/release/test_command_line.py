"""Every command and flag of the release is still accepted."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from release.stored_files import EXAMPLES, RELEASES, SECOND, unpack
from typer.testing import CliRunner

import fiscalflow
from fiscalflow.cli import app

DATA = ["--data", "archive", "--archive", "kept"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def call(*arguments):
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


@pytest.mark.parametrize(
    "line",
    [
        ["init", "folder", "--example", "own_country"],
        ["run", *DATA, "--study", "thams", "--study", "beraja", "--cores", "1", "--", "-n"],
        ["refresh", *DATA, "--cores", "1"],
        ["status", *DATA],
        ["freeze", "folder", *DATA],
        ["check"],
        ["run", "--verbose"],
        ["refresh", "--study", "thams", "--verbose"],
        ["export", "thams", "figure_1", "table_1", "--to", "paper", "--width", "12cm", "--titles", *DATA],
        ["export", "thams", "--format", "pdf", "--format", "png", "--format", "svg", "--format", "csv"],
        ["inspect", "a.xlsx", "--frequency", "Q", "--sheet", "new", "--date-order", "dmy", "--all"],
        ["inspect", "a.csv", "--set", "decimal=.", "--set", "unit=DE"],
        ["schema", "folder"],
    ],
    ids=lambda line: line[0],
)
def test_a_released_command_line_is_parsed(line):
    name, *arguments = line
    values = typer.main.get_command(app).commands[name].make_context(name, list(arguments)).params
    assert all(word in str(values) for word in arguments if not word.startswith("--"))


@pytest.mark.parametrize("name", ["run", "refresh"])
def test_the_short_flag_is_parsed(name):
    assert typer.main.get_command(app).commands[name].make_context(name, ["-v"]).params["verbose"]


def test_schemas_are_written_and_a_file_is_inspected():
    call("schema")
    assert all(Path(f"config/schemas/{name}.json").is_file() for name in ("config", "study", "thams"))
    Path("a.csv").write_text("period,wages\n2000Q1,1\n2000Q2,2\n2000Q3,4\n")
    assert "wages" in call("inspect", "a.csv", "--set", "unit=DE", "--all")


def test_init_and_freeze_write_their_files():
    call("init", "new")
    assert {"config/config.yaml", "config/studies/thams.yaml", "profiles/slurm/config.yaml"} <= {
        path.relative_to("new").as_posix() for path in Path("new").rglob("*")
    }
    for example in ("us_taylor_rule", *EXAMPLES[SECOND]):
        call("init", example, "--example", example)
        assert Path(example, "config/studies", f"{example}.yaml").is_file()
    os.chdir("own_country")
    call("freeze", "../frozen", "--data", "archive", "--archive", ".")
    assert all(
        Path("../frozen", name).is_file() for name in ("SHA256SUMS", "CITATIONS.md", "config/config.yaml")
    )


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_status_opens_a_frozen_archive(release):
    unpack(release, "frozen", ".")
    assert "mine: not built" in call("status")


def test_the_version_is_shown():
    assert call("--version") == f"fiscalflow {fiscalflow.__version__}\n"


def test_asking_for_the_version_loads_no_heavy_library():
    code = "import sys, fiscalflow; fiscalflow.__version__; print({'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"

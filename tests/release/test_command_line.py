"""Every command and flag of the release is still accepted."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from release.stored_files import unpack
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
    ],
    ids=lambda line: line[0],
)
def test_a_released_command_line_is_parsed(line):
    name, *arguments = line
    values = typer.main.get_command(app).commands[name].make_context(name, list(arguments)).params
    assert all(word in str(values) for word in arguments if not word.startswith("--"))


def test_init_and_freeze_write_their_files():
    call("init", "new")
    assert {"config/config.yaml", "config/studies/thams.yaml", "profiles/slurm/config.yaml"} <= {
        path.relative_to("new").as_posix() for path in Path("new").rglob("*")
    }
    for example in ("us_taylor_rule", "own_country"):
        call("init", example, "--example", example)
        assert Path(example, "config/studies", f"{example}.yaml").is_file()
    os.chdir("own_country")
    call("freeze", "../frozen", "--data", "archive", "--archive", ".")
    assert all(
        Path("../frozen", name).is_file() for name in ("SHA256SUMS", "CITATIONS.md", "config/config.yaml")
    )


@pytest.mark.slow
def test_status_opens_a_frozen_archive():
    unpack("frozen", ".")
    assert "mine: not built" in call("status")


def test_the_version_is_shown():
    assert call("--version") == f"fiscalflow {fiscalflow.__version__}\n"


def test_asking_for_the_version_loads_no_heavy_library():
    code = "import sys, fiscalflow; fiscalflow.__version__; print({'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"

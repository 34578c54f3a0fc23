"""`fiscalflow export`."""

import contextlib
import subprocess
import sys
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from fiscalflow.cli import app
from fiscalflow.errors import ConfigError

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("export")]

STUDY = """
method: recursive
files: [{{path: '{file}'}}]
units: [US]
variables: {{g: {{}}, y: {{}}}}
settings: {{lags: {lags}, draws: 50}}
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(120, 2)), columns=["g", "y"])
    frame.insert(0, "period", pd.period_range("1990Q1", periods=120, freq="Q"))
    frame.to_csv(folder / "mine.csv", index=False)
    with contextlib.chdir(folder):
        Path("config/studies").mkdir(parents=True)
        Path("config/studies/mine.yaml").write_text(STUDY.format(file=folder / "mine.csv", lags=1))
        run = [sys.executable, "-m", "fiscalflow", "run", "--data", "archive", "--archive", "."]
        subprocess.run([*run, "--", "results/archive/mine/run.json"], check=True, capture_output=True)
    return folder


def export(root, *arguments):
    with contextlib.chdir(root):
        return (
            CliRunner()
            .invoke(app, ["export", "mine", "--data", "archive", *arguments], catch_exceptions=False)
            .output
        )


def test_a_figures_numbers_are_the_studys_estimates_and_no_file_names_a_folder(root):
    assert r"\input{paper/mine/" in export(root, "--to", "paper", "--width", "12cm", "--format", "csv")
    drawn = pd.concat(map(pd.read_csv, root.glob("paper/mine/figures/figure_responses*.csv")))
    responses = pd.read_csv(root / "results/archive/mine/responses.csv")
    for column in ("lower", "upper"):
        assert set(responses[column].round(7)) <= set(drawn[column].round(7))
    captions = [path.read_text() for path in root.glob("paper/mine/*/*.tex")]
    assert any("mine.csv" in caption for caption in captions)
    assert not any(root.parent.name in caption for caption in captions)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["figure_99"], "has no exhibit 'figure_99'. Allowed: "),
        (["--format", "doc"], "Allowed: png, pdf, svg, csv, docx, xlsx"),
        (["--to", "mine.csv"], "mine.csv is a file"),
        (["--to", "results/archive"], "holds the run's own files"),
        (["--data", "live"], "Run 'fiscalflow run --data live --study mine' first"),
    ],
)
def test_a_slip_is_refused_with_a_remedy(root, arguments, message):
    with pytest.raises(ConfigError, match=message):
        export(root, *arguments)


def test_captions_are_not_written_from_settings_that_were_not_estimated(root):
    path = root / "config/studies/mine.yaml"
    estimated = path.read_text()
    path.write_text(estimated.replace("lags: 1", "lags: 2"))
    try:
        with pytest.raises(ConfigError, match="mine is out of date: its settings have changed"):
            export(root)
    finally:
        path.write_text(estimated)


def test_a_briefing_note_has_the_headline_figure_and_the_runs_tables(root):
    told = export(root, "--to", "note", "--format", "docx", "--format", "xlsx")
    assert told.strip() == "Wrote note/mine/mine.docx and note/mine/mine.xlsx."
    assert sorted(path.name for path in root.glob("note/mine/*")) == ["mine.docx", "mine.xlsx"]
    document = docx.Document(root / "note/mine/mine.docx")
    cells = {" ".join(cell.text.split()) for table in document.tables for cell in table._cells}
    impact = pd.read_csv(root / "results/archive/mine/responses.csv").iloc[0]
    assert any(cell.endswith(f" [{impact['lower']:.2f}, {impact['upper']:.2f}]") for cell in cells)
    assert len(document.inline_shapes) == 1
    assert document.paragraphs[-1].text == "Source: mine.csv."


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("mine.csv", "the files that it is read from have changed"),
        ("results/archive/mine/responses.csv", "responses.csv changed after being built"),
        ("results/archive/mine/run.json", "run.json changed after being built"),
        ("results/archive/mine/details/shocks.parquet", "shocks.parquet changed after being built"),
        ("data/archive/panels/mine.parquet", "mine.parquet changed after being built"),
    ],
)
def test_nothing_is_exported_once_the_data_or_a_result_has_changed(root, name, reason):
    whole = (root / name).read_bytes()
    (root / name).write_bytes(whole[:-3])
    try:
        with pytest.raises(ConfigError, match=f"{reason}. Run 'fiscalflow run --data archive --study mine'"):
            export(root, "--to", "refused")
    finally:
        (root / name).write_bytes(whole)
    assert not (root / "refused").exists()

"""`fiscalflow export`, on a study estimated in this process."""

import contextlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from fiscalflow.cli import app
from fiscalflow.errors import ConfigError
from fiscalflow.fingerprints import file_digest
from fiscalflow.pipeline.estimation import built_from, estimate
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.studies.registry import open_project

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
        project = open_project()
        study, layout = project.study("mine"), project.layout
        panels = build_panels(study, build_series(project, study))
        panels.save(layout.panels("mine"))
        record = built_from(study, panels, file_digest(layout.panels("mine")), "", project.config.seed)
        estimate(study, panels, project.config.seed).save(layout.study("mine"), record)
    return folder


def export(root, *arguments):
    with contextlib.chdir(root):
        return CliRunner().invoke(app, ["export", "mine", *arguments], catch_exceptions=False).output


@pytest.mark.slow
def test_a_figures_numbers_are_the_studys_estimates_and_no_file_names_a_folder(root):
    assert r"\input{paper/mine/" in export(root, "--to", "paper", "--width", "12cm", "--format", "csv")
    drawn = pd.concat(map(pd.read_csv, root.glob("paper/mine/figures/figure_responses*.csv")))
    responses = pd.read_csv(root / "results/demo/mine/responses.csv")
    for column in ("lower", "upper"):
        assert set(responses[column].round(7)) <= set(drawn[column].round(7))
    captions = [path.read_text() for path in root.glob("paper/mine/*/*.tex")]
    assert any("mine.csv" in caption for caption in captions)
    assert not any(root.parent.name in caption for caption in captions)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["figure_99"], "has no exhibit 'figure_99'. Allowed: "),
        (["--to", "results/demo"], "holds the run's own files"),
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
        with pytest.raises(ConfigError, match="have changed since it was estimated"):
            export(root)
    finally:
        path.write_text(estimated)

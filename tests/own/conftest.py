"""Synthetic samples, and ways to read and to run them."""

import numpy as np
import pandas as pd
import pytest
import yaml
from support import StudyRun

from fiscalflow.config.own_files import OwnFile
from fiscalflow.config.project import Project
from fiscalflow.pipeline.estimation import estimate
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.sources import tidy


@pytest.fixture
def read(tmp_path):
    """Save text or bytes, and read it as {(unit, period, variable): value}."""

    def read(content, wanted=None, name="sample.csv", **settings):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        rows = tidy.read(OwnFile(path=path, **settings), wanted or {"gdp": None, "cpi": None})
        assert not rows.duplicated(["unit", "period", "variable"]).any()
        return {(row.unit, row.period, row.variable): row.value for row in rows.itertuples()}

    return read


@pytest.fixture
def own_study(tmp_path, monkeypatch):
    """Write a study's file in an empty project, and run it in this process."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config/studies").mkdir(parents=True)

    def run(content, archive=".", stop=None, **config):
        text = content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False)
        (tmp_path / "config/studies/mine.yaml").write_text(text)
        project = Project({"data": "archive", "archive": str(archive), **config})
        study = project.study("mine")
        panels = build_panels(study, build_series(project, study))
        return panels["data"] if stop == "panel" else StudyRun(study, panels, estimate(study, panels, 1))

    return run


@pytest.fixture(scope="session")
def macro():
    """A stable VAR(1) in g, y and r, whose shocks have a known recursive impact."""
    impact = np.array([[1.0, 0, 0], [0.5, 1, 0], [0.1, 0.4, 0.5]])
    noise = np.random.default_rng(0).standard_normal((600, 3)) @ impact.T
    for t in range(1, len(noise)):
        noise[t] += 0.6 * noise[t - 1]
    return pd.DataFrame(noise, pd.period_range("1870Q1", periods=600, freq="Q"), ["g", "y", "r"])

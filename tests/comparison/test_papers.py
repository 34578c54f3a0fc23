"""Each paper's revisions are those that a plain run with its old settings gives.

Three papers take a minute between them, and run only with FISCALFLOW_EVERY_PAPER=1.
"""

import json
import os
import shutil
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from live.test_pipeline import QUICK

from fiscalflow.pipeline import series_stage

OTHER_SETTINGS = {
    "afonso_sousa": {"draws": 120},
    "beraja": {"exclude": QUICK["beraja"]["exclude"][1:]},
    "blanchard_perotti": {"lags": 3},
    "canova_pappa": {"draws": 24},
    "thams": {"draws": 440},
}
LESS = {
    "afonso_sousa": {"countries": ["US"]},
    "blanchard_perotti": {"robustness": False, "components": False, "authors": False},
}
PAPERS = list(OTHER_SETTINGS if os.environ.get("FISCALFLOW_EVERY_PAPER") else LESS)


def first_release(series):
    """Each value is off by about a thousandth."""
    names = series.rows["variable"] + series.rows["unit"] + series.rows["period"]
    errors = np.array([zlib.crc32(name.encode()) / 2**32 - 0.5 for name in names])
    return replace(series, rows=series.rows.assign(value=series.rows["value"] * (1 + 0.002 * errors)))


@pytest.mark.slow
@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_change_is_split(project, demo_archive, monkeypatch, name):
    settings = QUICK[name] | LESS.get(name, {})
    project.config |= {"archive": str(demo_archive), "studies": [name], "settings": {name: settings}}
    with monkeypatch.context() as patch:
        real = series_stage.build_series
        patch.setattr(series_stage, "build_series", lambda *given: first_release(real(*given)))
        project.run()
    project.snapshot()
    shutil.rmtree("data")
    project.run()
    plain = json.loads(Path(f"results/archive/{name}/exhibits.json").read_text())["summary"]["headlines"]

    project.config["settings"] = {name: settings | OTHER_SETTINGS[name]}
    project.run()
    rows = project.compare()
    assert project.estimated == [(name, "revisions")]
    np.testing.assert_allclose(rows["old"] + rows["revisions"], list(plain.values()), rtol=1e-12, atol=1e-15)
    assert (rows[["new_periods", "other"]] == 0).all(axis=None) and rows["settings"].any()
    assert f"{name} (simulated data): " in project.said and "revised most" in project.page

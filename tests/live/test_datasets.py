"""Datasets in the workflow, on downloaded data."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from live.test_pipeline import call, configure, log_times
from small_checkout import write_checkout

from fiscalflow.config.project import DEFAULTS

OWN = "units: [US-CA]\nvariables: {pay: {series: state_wages, divide_by: state_population}}\n"


def stored(name, kind="live"):
    return pd.read_parquet(f"data/{kind}/datasets/{name}.parquet").set_index(["unit", "period"])


def test_a_dataset_is_built_named_refreshed_and_frozen(
    agencies, server, live_settings, monkeypatch, tmp_path
):
    """One story, because each start of Snakemake costs seconds."""
    write_checkout(tmp_path, {"wages": "{variable: state_wages, unit: US-CA}"})
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "src"))
    Path("config/datasets").mkdir()
    shutil.copy(DEFAULTS / "datasets/states.yaml", "config/datasets")
    Path("config/datasets/mine.yaml").write_text(OWN)
    configure(data="live", live=live_settings)

    printed = call("run", "--cores", 2)
    assert [request.path for request in server.requests] == ["/bea/regional/zip/SAINC.zip"]
    assert "data/live/datasets/mine.parquet" in printed
    states, truth = stored("states"), agencies.truth
    np.testing.assert_allclose(states.loc["US-WY", "population"], truth["state_population", "US-WY"])
    assert states["taxes"].isna().all()
    page = Path("results/live/report.html").read_text(encoding="utf-8")
    assert "population: up to 3 of 50 units" in page and "taxes: up to 0 of 50 units" in page
    before = log_times()
    assert "Nothing to be done" in call("run", "--cores", 2) and log_times() == before

    target = [sys.executable, "-m", "snakemake", "data/live/datasets/states.parquet", "--cores", "1"]
    subprocess.run(target, capture_output=True)
    taxes = stored("states").loc["US-CA", "taxes"].dropna()
    np.testing.assert_allclose(taxes, truth["state_taxes", "US-CA"])
    assert log_times()["dataset_mine"] == before["dataset_mine"]

    pay = stored("mine").at[("US-CA", "1985"), "pay"]
    agencies.revise("state_population", "US-CA", "1985", 1.02)
    call("refresh", "--dataset", "mine", "--cores", 1)
    np.testing.assert_allclose(stored("mine").at[("US-CA", "1985"), "pay"], pay / 1.02, rtol=1e-6)
    assert "dataset-mine: up to date\ndataset-states: stale" in call("status")

    call("freeze", "frozen")
    mine = stored("mine")
    monkeypatch.chdir("frozen")
    call("run", "--dataset", "mine", "--cores", 1)
    pd.testing.assert_frame_equal(stored("mine", "archive"), mine)
    assert Path("census/State_Govt_Fin.zip").exists()

"""Live data from the first request to the estimates."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from live.agencies import BEA_KEY, FRED_KEY, tidy_table
from live.server import Answer
from small_checkout import write_checkout
from support import run_study

from fiscalflow.geography import STATES
from fiscalflow.series import TidySeries
from fiscalflow.studies.registry import open_project

QUICK = {
    "afonso_sousa": {"draws": 100, "burn_in": 20, "thinning": 1, "latest": False, "horizon": 8},
    "beraja": {"draws": 1000, "latest": False, "other_assets": [], "exclude": list(STATES[16:])},
    "blanchard_perotti": {"draws": 20},
    "canova_pappa": {
        "draws": 20,
        "variants": [],
        "latest": False,
        "states": ["US-AL", "US-CA", "US-WY"],
        "countries": ["DE", "IE"],
    },
    "thams": {
        "draws": 400,
        "burn_in": 20,
        "thinning": 1,
        "rotations": 1000,
        "latest": False,
        "other_lags": [],
    },
}
REFUSED = ["fred/WYUR.csv", "fred/MSPUS.csv", "census/10state35.txt", "census/11state35.txt"]
# Two of them read the same BEA zip.
SMALL_STUDIES = {
    "wages": "{variable: state_wages, unit: US-CA}",
    "people": "{variable: state_population, unit: US-CA}",
    "rates": "{variable: federal_funds_rate, unit: US}",
}


def command(*arguments):
    return [sys.executable, "-m", "fiscalflow", *map(str, arguments)]


def call(*arguments, succeeds=True):
    done = subprocess.run(command(*arguments), capture_output=True, text=True)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout + done.stderr


def configure(**content):
    Path("config").mkdir(exist_ok=True)
    Path("config/config.yaml").write_text(yaml.safe_dump(content))


def test_a_live_run_outlasts_four_refused_files_and_then_gives_the_estimates_of_an_archive(
    agencies, server, truth, live_settings
):
    # State series start where the agencies' real product does.
    truth = agencies.truth = {key: s["1977":] if "-" in key[1] else s for key, s in truth.items()}
    configure(live=live_settings, settings=QUICK, studies=list(QUICK))
    project = open_project({"data": "live"})
    studies = [project.study(name) for name in project.study_names]
    names = [Path(file).stem for file in REFUSED]
    server.always("|".join(names), Answer("Forbidden", 403))
    printed = call("run", "--data", "live", "--cores", 2, succeeds=False)
    page = project.layout.report.read_text(encoding="utf-8")
    assert len(printed.splitlines()) < 60 and "4 downloads failed" in printed
    for file in REFUSED:
        assert f" as {Path.cwd()}/data/live/archive/{file}" in printed and file in page
    assert "canova_pappa" in printed.partition("What that cost:")[2]
    for name in QUICK:
        assert f"\n{name}: " in printed and len(pd.read_csv(project.layout.study(name) / "responses.csv")) > 0

    server.scripts.clear()
    before = len(server.asked())
    call("run", "--data", "live", "--cores", 2, "--", "--until", *(f"estimate_{name}" for name in QUICK))
    again = [request.target for request in server.asked()[before:]]
    assert sorted(name for target in again for name in names if name in target) == sorted(names)
    assert len(again) == 4

    # The agencies' units cost a rounding, so the archive gets the values as read, once they prove true.
    keys = ["variable", "unit", "period"]
    read = pd.concat(TidySeries.load(project.layout.series(s.name)).rows for s in studies).drop_duplicates(
        keys
    )
    both = read.dropna().merge(tidy_table(truth), on=keys, how="left", suffixes=("", "_true"))
    np.testing.assert_allclose(both["value"], both["value_true"], rtol=1e-11, atol=1e-11)
    needs = [study.settings.needs() for study in studies]
    needed = {(variable, unit) for need in needs for variable, units in need.items() for unit in units}
    assert len(both) == sum(len(truth[key]) for key in needed & set(truth))
    Path("same/series").mkdir(parents=True)
    read.to_parquet("same/series/all.parquet", index=False)

    for study in studies:
        name, live, archive = study.name, project.layout.study(study.name), Path("archive", study.name)
        run_study(name, "same", **QUICK[name]).estimates.save(archive, {})
        for file in ("responses.csv", "parameters.csv"):
            assert (live / file).read_bytes() == (archive / file).read_bytes(), name
        assert len(pd.read_csv(live / "responses.csv")) > 0


@pytest.fixture
def small_project(monkeypatch, tmp_path):
    write_checkout(tmp_path, SMALL_STUDIES)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "src"))


def log_times():
    return {log.stem: log.stat().st_mtime_ns for log in Path("logs/live").glob("*.log")}


def estimates():
    return {name: Path("results/live", name, "parameters.csv").read_bytes() for name in ("wages", "people")}


def test_a_revised_state_series_reruns_only_its_study_after_a_failed_and_a_killed_download(
    small_project, agencies, server, live_settings, monkeypatch
):
    """One story, because each start of Snakemake costs seconds."""
    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    configure(data="live", live=live_settings)
    server.always("FEDFUNDS", Answer(f"No service for {FRED_KEY}", 503))
    failed = call("run", "--cores", 2, succeeds=False)
    assert "FRED, fred/FEDFUNDS.csv, for 'federal_funds_rate'" in failed
    assert "Traceback" not in failed
    assert "rates has no estimates" in failed
    assert "fred/FEDFUNDS.csv" in Path("results/live/report.html").read_text(encoding="utf-8")
    asked = len(server.asked())
    again = subprocess.run(
        [sys.executable, "-m", "snakemake", "--cores", "2"], capture_output=True, text=True
    )
    assert again.returncode == 1 and "The run is incomplete" in again.stderr.splitlines()[-1]
    assert {"FEDFUNDS" in request.target for request in server.asked()[asked:]} == {True}
    first, stored = estimates(), Path("data/live/archive/bea/SAINC.zip").read_bytes()

    configure(data="live", live=live_settings, studies=["wages", "people"])
    agencies.revise("state_wages", "US-CA", "1985", 1.02)
    agencies.revise("state_population", "US-CA", "2020", 1.02)  # outside the window
    server.first("SAINC", lambda answer: Answer(answer.body, manner="hang"))
    with subprocess.Popen(command("refresh", "--cores", 1), start_new_session=True) as refresh:
        hanging = server.hanging.wait(120)
        os.killpg(refresh.pid, signal.SIGKILL)
    assert hanging
    assert Path("data/live/archive/bea/SAINC.zip").read_bytes() == stored

    before = log_times()
    output = call("refresh", "--cores", 2)
    jobs = {job for job, time in log_times().items() if time != before.get(job)}
    assert {job for job in jobs if job.startswith(("estimate", "exhibits"))} == {
        "estimate_wages",
        "exhibits_wages",
    }
    assert [name for name, content in estimates().items() if content != first[name]] == ["wages"]
    assert "state_wages" in output and "1985" in output
    assert "wages: mean rose from" in output and "revisions account for" in output
    (previous,) = Path("data/live/previous").iterdir()
    assert f"--archive {previous}" in output
    assert (previous / "bea/SAINC.zip").read_bytes() == stored
    call("run", "--data", "archive", "--archive", previous, "--", "--until", "estimate_wages")
    assert Path("results/archive/wages/parameters.csv").read_bytes() == first["wages"]

    before = log_times()
    call("run", "--cores", 2)
    assert log_times() == before
    call("refresh", "--cores", 2)
    jobs = {job for job, time in log_times().items() if time != before.get(job)}
    assert jobs == {"download_wages", "download_people"}
    assert len(list(Path("snapshots/live").iterdir())) == 1  # only the refresh that changed anything took one

    # A refresh for one study replaces the shared file; the other then sees that its list is out of date.
    configure(data="live", live=live_settings, studies=["wages"])
    agencies.revise("state_population", "US-CA", "1985", 1.02)
    call("refresh", "--cores", 2)
    assert log_times()["estimate_wages"] == before["estimate_wages"]
    call("run", "--study", "people", "--cores", 2)
    assert estimates()["people"] != first["people"]

    saved = [path.read_bytes() for path in Path().rglob("*") if path.is_file()]
    everything = b" ".join([*saved, failed.encode(), output.encode()]).lower()
    assert server.asked(FRED_KEY) and server.asked(BEA_KEY)
    assert FRED_KEY.encode() not in everything and BEA_KEY.encode() not in everything

"""What reruns after what, through Snakemake itself."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.xdist_group("checkout")

RATES = "my archive/fred/FEDFUNDS.csv"
STATES = "my archive/series/states.csv"


def jobs(study, *stages):
    return {f"{stage}_{study}" for stage in stages} | {"report"}


def estimated(ran):
    return {job.removeprefix("estimate_") for job in ran if job.startswith("estimate_")}


def test_touching_or_reinstalling_reruns_nothing(checkout):
    for name in ("my archive", "config", "src", "scripts", "workflow"):
        for path in (checkout.root / name).rglob("*"):
            os.utime(path)
    assert checkout.run() == set()
    assert "Nothing to be done" in checkout.last.stderr


def test_a_changed_file_reruns_its_study_alone_even_with_an_old_date(checkout):
    before = checkout.estimates()
    checkout.edit(RATES, "1985-03-01,15.5", "1985-03-01,19.5")
    os.utime(checkout.root / RATES, (0, 0))
    assert checkout.run() == jobs("rates", "series", "panels", "estimate", "exhibits")
    assert checkout.estimates()["rates"] != before["rates"]


def test_a_revision_outside_the_window_or_to_an_unused_series_estimates_nothing(checkout):
    checkout.edit(RATES, "1993-03-01,23.5", "1993-03-01,9.5")
    checkout.edit(STATES, "1985,state_debt,85", "1985,state_debt,broken")
    assert checkout.run() == jobs("rates", "series", "panels") | jobs("taxes", "series", "panels")
    assert checkout.run() == set()


def test_a_changed_setting_reruns_its_study_alone(checkout):
    checkout.edit("config/studies/taxes.yaml", "}", ", draws: 20}")
    assert checkout.run() == jobs("taxes", "panels", "estimate", "exhibits")


def test_a_changed_module_reruns_the_studies_that_import_it(checkout):
    checkout.edit("src/fiscalflow/models/only_for_rates.py", "1", "2")
    assert checkout.run() == jobs("rates", "estimate", "exhibits")


def test_splitting_a_study_gives_the_same_numbers(checkout):
    before = checkout.estimates()
    assert {"estimate_taxes_part_0", "estimate_taxes_part_1"} < checkout.run(
        "--config", "settings={taxes: {jobs: 2}}"
    )
    assert checkout.estimates() == before


def test_broken_data_stop_their_study_alone_and_absent_data_skip_it(checkout):
    checkout.edit(RATES, "1985-03-01,15.5", "1985-03-01,")
    checkout.edit(STATES, "1985,state_taxes,85", "1985,state_taxes,86")
    assert estimated(checkout.run(succeeds=False)) == {"taxes"}
    assert "'federal_funds_rate' for US (fred/FEDFUNDS.csv) has no value for 1985-03" in checkout.last.stderr
    assert "Traceback" not in checkout.last.stderr
    assert not (checkout.root / "results/archive/report.html").exists()

    (checkout.root / RATES).unlink()
    assert estimated(checkout.run()) == {"rates"}
    assert "Skipped main: no series 'federal_funds_rate' for US" in checkout.last.stderr
    assert "rates has no estimates: no series 'federal_funds_rate' for US." in checkout.last.stderr

    # Once it is named, that is a failure, even with nothing to build.
    assert checkout.call("fiscalflow", "run", "--study", "rates").returncode == 1
    assert checkout.run("rates", succeeds=False) == set()
    assert checkout.last.stderr.endswith("There are no estimates for rates.\n")


@pytest.mark.parametrize("value", ["not a number", ""])
def test_a_failed_step_fails_again_though_old_results_exist(checkout, value):
    checkout.edit(RATES, "1985-03-01,15.5", f"1985-03-01,{value}")
    for _ in range(2):
        checkout.run("rates", succeeds=False)
    assert checkout.fiscalflow("status").startswith("rates: cannot be rebuilt")


def test_deleted_results_are_rebuilt(checkout):
    before = checkout.files("results")
    (checkout.root / "results/archive/rates/parameters.csv").unlink()
    (checkout.root / "results/archive/taxes/tables/table_1.tex").unlink()
    assert checkout.run() == {"estimate_rates", "exhibits_rates", "exhibits_taxes"}
    assert checkout.files("results") == before  # so the report is spared


def test_an_edit_is_not_missed_when_snakemakes_history_is_lost(checkout):
    before = checkout.estimates()
    shutil.rmtree(checkout.root / ".snakemake")
    checkout.edit("config/studies/taxes.yaml", "}", ", draws: 20}")
    checkout.run()
    assert checkout.estimates()["taxes"] != before["taxes"]


@pytest.mark.parametrize("moment", ["data/archive/series/taxes.parquet", "logs/archive/estimate_taxes.log"])
def test_a_killed_run_resumes_to_the_same_results(checkout, moment):
    unbroken = checkout.estimates()
    for name in ("data", "results", "logs"):
        shutil.rmtree(checkout.root / name)
    command = [sys.executable, "-m", "snakemake", "--cores", "2"]
    with subprocess.Popen(
        command,
        cwd=checkout.root,
        env=checkout.environment,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as run:
        while not (checkout.root / moment).exists() and run.poll() is None:
            time.sleep(0.005)
        os.killpg(run.pid, signal.SIGKILL)
    assert not (checkout.root / "results/archive/report.html").exists()
    checkout.run()
    assert checkout.estimates() == unbroken

"""Edits while a run works, damaged results, and processes that die."""

import errno
import os
import shutil
import subprocess
import sys
import time

import psutil
import pytest

from fiscalflow.atomic import replacing
from fiscalflow.pipeline.snakemake import snakemake_command
from fiscalflow.pipeline.staleness import left_behind
from fiscalflow.studies.registry import open_project

pytestmark = pytest.mark.xdist_group("checkout")

RATES = "my archive/fred/FEDFUNDS.csv"
SETTINGS = "config/studies/rates.yaml"
TARGET = "results/archive/rates/parameters.csv"


def test_a_setting_that_changes_during_a_run_and_back_leaves_no_trace(checkout):
    before = checkout.estimates()
    (checkout.root / "data/archive/panels/rates.parquet").unlink()
    (checkout.root / TARGET).unlink()
    checkout.meddle("after_build_panels_rates", checkout.editing(SETTINGS, "}", ", draws: 20}"))
    checkout.run(TARGET, succeeds=False)
    assert checkout.last.stderr.endswith("was changed while the run was at work. Run it again.\n")
    checkout.edit(SETTINGS, ", draws: 20}", "}")
    assert checkout.run(TARGET) == {"estimate_rates"}
    assert checkout.estimates() == before


def test_a_cell_that_changes_and_back_while_it_is_read_is_read_again(checkout):
    series = checkout.root / "data/archive/series/rates.parquet"
    before = series.read_bytes()
    series.unlink()
    checkout.meddle("before_build_series_rates", checkout.editing(RATES, "03-01,15.5", "03-01,19.5"))
    checkout.meddle("after_build_series_rates", checkout.editing(RATES, "03-01,19.5", "03-01,15.5"))
    checkout.fiscalflow("run")
    assert (
        "FEDFUNDS.csv changed while it was read" in (checkout.root / "logs/archive/snakemake.txt").read_text()
    )
    assert series.read_bytes() == before


def test_a_run_that_an_edit_overtakes_shows_no_finding_and_no_report(checkout):
    (checkout.root / "results/archive/report.html").unlink()
    checkout.meddle("after_assemble_report", checkout.editing(RATES, "03-01,15.5", "03-01,19.5"))
    run = checkout.call("fiscalflow", "run")
    assert run.returncode == 1 and "rates is out of date already" in run.stderr
    assert "taxes: See the table." in run.stderr and "rates: See the table." not in run.stderr
    assert not (checkout.root / "results/archive/report.html").exists()


def test_edited_and_damaged_files_are_kept_named_and_rebuilt(checkout):
    before = checkout.files("results/archive/rates", "results/archive/taxes", "data/archive/panels")
    kept = {
        TARGET: "results/archive/rates/parameters.edited.csv",
        "results/archive/rates/run.json": "results/archive/rates/run.edited.json",
        "results/archive/rates/details/draws.parquet": "results/archive/rates/draws.edited.parquet",
        "results/archive/taxes/tables/table_1.csv": "results/archive/taxes/table_1.edited.csv",
        "data/archive/panels/taxes.parquet": "data/archive/panels/taxes.edited.parquet",
    }
    for name in kept:  # with the date that it had, and for the first with the size too
        dates = (checkout.root / name).stat()
        content = before[name].replace(b",15,", b",99,") if name == TARGET else before[name][:-20]
        assert content != before[name]
        (checkout.root / name).write_bytes(content)
        os.utime(checkout.root / name, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    changed = checkout.files("results", "data")
    assert f"rates: stale\n  {TARGET}, " in checkout.fiscalflow("status")

    run = checkout.call("fiscalflow", "run")
    assert run.returncode == 0
    for name, copy in kept.items():
        assert f"Note: {name} was edited or damaged after it was built" in run.stderr
        assert f"kept as {copy}." in run.stderr
    after = checkout.files("results/archive/rates", "results/archive/taxes", "data/archive/panels")
    assert after == before | {copy: changed[name] for name, copy in kept.items()}


def test_an_edit_before_its_job_has_ended_is_not_taken_for_the_result(checkout):
    before = checkout.estimates()
    (checkout.root / TARGET).unlink()
    checkout.meddle("after_estimate_rates", checkout.editing(TARGET, ",15,", ",99,"))
    run = checkout.call("fiscalflow", "run")
    assert run.returncode == 1 and "parameters.csv changed after being built" in run.stderr
    checkout.fiscalflow("run")
    assert checkout.estimates() == before
    assert ",99," in (checkout.root / "results/archive/rates/parameters.edited.csv").read_text()


def test_a_dry_run_lists_what_is_missing_and_changes_no_file(checkout):
    (checkout.root / "results/archive/taxes/tables/table_1.tex").unlink()
    (checkout.root / ".snakemake/fiscalflow.running").unlink()
    before = checkout.files("results", "data", "logs")
    planned = checkout.call("snakemake", "--dry-run").stdout
    assert "draw_exhibits:" in planned and "study=taxes" in planned and "estimate_taxes" not in planned
    assert checkout.files("results", "data", "logs") == before
    assert not list(checkout.root.glob(".snakemake/fiscalflow*"))


def test_results_from_a_clock_that_ran_fast_are_not_called_current(checkout):
    table, listing = "results/archive/taxes/tables/table_1.csv", "results/archive/taxes/exhibits.json"
    checkout.edit(table, "mean", "mine")
    ahead = (time.time() + 3600,) * 2
    os.utime(checkout.root / listing, ahead)
    assert "draw_exhibits:" in checkout.call("snakemake", "--dry-run").stdout
    shutil.rmtree(checkout.root / ".snakemake")
    for name in checkout.files("results", "data"):
        os.utime(checkout.root / name, ahead)
    run = checkout.call("fiscalflow", "run")
    assert run.returncode == 2 and "taxes is out of date" in run.stderr and "in the future" in run.stderr


@pytest.mark.parametrize("options", [[], ["--verbose"]])
def test_a_killed_fiscalflow_takes_its_jobs_with_it(checkout, options):
    (checkout.root / TARGET).unlink()
    checkout.meddle("before_estimate_rates", "Path('waiting').touch(); time.sleep(100)")
    command = [sys.executable, "-m", "fiscalflow", "run", *options]
    with subprocess.Popen(command, cwd=checkout.root, env=checkout.environment) as run:
        while not (checkout.root / "waiting").exists() and run.poll() is None:
            time.sleep(0.05)
        started = psutil.Process(run.pid).children(recursive=True)
        run.kill()
    left = [process for process in psutil.wait_procs(started, 2)[1] if process.status() != "zombie"]
    for process in left:
        process.kill()
    assert started and not left


def test_the_folder_of_a_renamed_study_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("thams/run.json", "old_name/run.json", "my_notes/note.md"):
        (tmp_path / "results/demo" / name).parent.mkdir(parents=True)
        (tmp_path / "results/demo" / name).touch()
    (sentence,) = left_behind(open_project())
    assert sentence.startswith("No study in config/studies/ writes to results/demo/old_name/. ")


def test_a_full_disk_names_the_file_and_keeps_its_earlier_content(tmp_path):
    path = tmp_path / "responses.csv"
    path.write_text("earlier")
    with pytest.raises(OSError, match=f"No space left on device: '{path}'"), replacing(path) as scratch:
        scratch.write_text("half")
        raise OSError(errno.ENOSPC, "Error writing bytes to file")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a process to some cores")
def test_the_default_number_of_cores_is_what_the_process_may_use():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert snakemake_command({}, [], None)[-2:] == ["--cores", "1"]
    finally:
        os.sched_setaffinity(0, allowed)

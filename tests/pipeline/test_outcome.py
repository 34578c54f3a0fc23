"""How a run ends, and Snakemake's own report."""

import os
import pty
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

pytestmark = pytest.mark.xdist_group("checkout")

RATES = "my archive/fred/FEDFUNDS.csv"
OVERVIEW = ("report.html", "scorecard.csv", "tables.xlsx")


def test_a_run_prints_its_findings_and_not_snakemakes_log(built_checkout):
    printed = (built_checkout / "first run.txt").read_text()
    assert "rule " not in printed and "\x1b" not in printed
    assert "] rates: done\n" in printed and "\nrates: See the table.\n" in printed
    assert printed.endswith("  results/archive/report.html\n")


def test_a_named_study_gets_a_page_which_goes_once_it_is_out_of_date(checkout):
    page = checkout.root / "results/archive/rates/report.html"
    run = checkout.call("fiscalflow", "run", "--study", "rates", "--verbose")
    assert "rule assemble_page" in run.stderr and run.stderr.endswith("results/archive/rates/report.html\n")
    assert "See the table." in page.read_text() and "study-taxes" not in page.read_text()
    checkout.edit(RATES, "1985-03-01,15.5", "1985-03-01,19.5")
    checkout.run("results/archive/rates/parameters.csv")
    assert not page.exists()


def test_on_a_terminal_progress_is_redrawn_and_ctrl_c_gives_one_line(checkout):
    checkout.edit("src/fiscalflow/models/only_for_rates.py", "FACTOR = 1", "import time; time.sleep(600)")
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "fiscalflow", "run"],
        cwd=checkout.root,
        env=checkout.environment | {"TERM": "xterm"},
        stderr=theirs,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        os.close(theirs)
        shown = b""
        while b"estimating" not in shown:
            shown += os.read(ours, 4096)
        os.killpg(run.pid, signal.SIGINT)
        with suppress(OSError):  # which is how a terminal ends
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert run.returncode == 130
    assert b"\x1b[" in shown and b"Traceback" not in shown
    assert shown.endswith(b"run the same command to carry on.\r\n")
    assert not (checkout.root / "results/archive/report.html").exists()


def test_a_failed_run_leaves_no_report_that_looks_current_and_ends_with_the_reason(checkout):
    results = checkout.root / "results/archive"
    checkout.edit(RATES, "1985-03-01,15.5", "1985-03-01,")
    checkout.run("rates", succeeds=False)  # `taxes` is no part of this run, but is up to date

    assert not any((results / name).exists() for name in OVERVIEW)
    last = checkout.last.stderr.splitlines()[-1]
    assert last.startswith("ERROR: Series 'federal_funds_rate' for US")
    page = (results / "report_incomplete.html").read_text(encoding="utf-8")
    assert "no value for 1985-03" in page
    assert 'id="study-taxes"' in page
    assert 'id="study-rates"' not in page

    checkout.edit(RATES, "1985-03-01,", "1985-03-01,15.5")
    checkout.run()
    assert not (results / "report_incomplete.html").exists()
    assert all((results / name).exists() for name in OVERVIEW)
    assert checkout.last.stderr.split()[-1] == "results/archive/report.html"


def test_a_stale_study_is_left_out_of_the_incomplete_report(checkout):
    checkout.edit(RATES, "1985-03-01,15.5", "1985-03-01,")
    checkout.edit("config/studies/taxes.yaml", "}", ", draws: 20}")
    failed = checkout.call("fiscalflow", "run", "--study", "rates")
    assert failed.returncode == 1 and len(failed.stderr.splitlines()) < 12
    assert failed.stderr.splitlines()[-1].startswith("ERROR: Series 'federal_funds_rate' for US")
    page = (checkout.root / "results/archive/report_incomplete.html").read_text(encoding="utf-8")
    assert "<dt>taxes</dt><dd>Not up to date" in page
    assert 'id="study-' not in page


def test_no_estimate_or_exhibit_needs_the_published_numbers(checkout):
    published = checkout.root / "config/published"
    shutil.rmtree(published, ignore_errors=True)
    published.mkdir()
    (published / "rates.csv").write_text("unreadable\n")
    assert checkout.run(succeeds=False) == {"report"}
    assert "rates.csv: the first line must name the columns" in checkout.last.stderr.splitlines()[-1]
    page = (checkout.root / "results/archive/report_incomplete.html").read_text(encoding="utf-8")
    assert 'id="study-rates"' in page


def test_snakemakes_report_holds_the_exhibits(checkout):
    assert checkout.run("--report", "workflow.html") == set()
    page = (checkout.root / "workflow.html").read_text(encoding="utf-8")
    exhibits = [
        *checkout.root.glob("results/*/*/tables/*.csv"),
        *checkout.root.glob("results/*/*/figures/*.png"),
    ]
    assert exhibits
    for path in (*exhibits, checkout.root / "results/archive/scorecard.csv"):
        assert str(path.relative_to(checkout.root)) in page

"""How a run ends, and Snakemake's own report."""

import shutil

from fiscalflow.pipeline.outcome import errors_in

RATES = "my archive/fred/FEDFUNDS.csv"
OVERVIEW = ("report.html", "scorecard.csv", "tables.xlsx")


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
    checkout.run("rates", succeeds=False)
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


def test_errors_keep_their_lines_and_lose_their_tracebacks(tmp_path):
    (tmp_path / "job.log").write_text(
        "INFO: Read.\nERROR: Bad settings:\n  lags is 0\nWARNING: Few draws.\n"
        'ERROR: Unexpected failure.\nTraceback (most recent call last):\n  File "a.py"\nKeyError: 3\n'
    )
    assert errors_in(tmp_path / "job.log") == [
        "Bad settings:\n  lags is 0",
        "Unexpected failure. (KeyError: 3)",
    ]
    assert errors_in(tmp_path / "absent.log") == []

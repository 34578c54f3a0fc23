"""`status`, `refresh` and `freeze`, as a user runs them."""

import hashlib
import shutil

import pytest

pytestmark = pytest.mark.xdist_group("checkout")

RATES = "my archive/fred/FEDFUNDS.csv"
STATES = "my archive/series/states.csv"


def test_status_says_what_is_stale_and_why(checkout):
    assert checkout.fiscalflow("status") == "rates: up to date\ntaxes: up to date\nreport: up to date\n"

    checkout.edit(RATES, "1993-03-01,23.5", "1993-03-01,9.5")
    checkout.edit("config/studies/taxes.yaml", "}", ", draws: 20}")
    rates, taxes = checkout.fiscalflow("status").split("taxes: ")
    assert rates.startswith("rates: estimates unaffected\n  federal_funds_rate (US): 1 value revised")
    assert taxes == "stale\n  the setting 'draws' changed from 10 to 20\nreport: stale\n"

    checkout.edit("src/fiscalflow/models/only_for_rates.py", "1", "2")
    checkout.edit(STATES, "US-CA,1985,state_taxes,85\n", "")
    rates, taxes = checkout.fiscalflow("status").split("taxes: ")
    assert rates.startswith("rates: stale") and "its estimation code changed" in rates
    assert taxes.startswith("cannot be rebuilt") and "no value for 1985" in taxes


def test_refresh_says_which_series_and_headlines_moved(checkout):
    checkout.edit(STATES, "1985,state_taxes,85", "1985,state_taxes,95\nUS-CA,1995,state_taxes,1")
    printed = checkout.fiscalflow("refresh")
    assert "1 new period (1995); 1 value revised, the largest in US-CA 1985, from 85 to 95" in printed
    assert "rates: not re-estimated" in printed
    assert "mean: 84.5 -> 85.5" in printed
    assert printed.endswith(":\n  taxes: mean rose from 84.50 to 85.50: revisions account for +1.00.\n")

    checkout.edit(STATES, "1985,state_taxes,95", "1985,state_taxes,96")
    checkout.run()
    assert not list(checkout.root.glob("results/archive/comparison/*"))


def test_a_frozen_archive_reproduces_the_estimates_without_the_users_files(checkout):
    mine = checkout.root / "mine.csv"
    rows = [f"US-CA,{year},state_taxes,{year / 7}" for year in range(1980, 1990)]
    mine.write_text("\n".join(["unit,period,variable,value", *rows]))
    without_mine = checkout.estimates()
    checkout.edit("config/config.yaml", "data:", "files: [{path: mine.csv}]\nseed: 5\ndata:")
    checkout.run()
    original = checkout.estimates()
    assert original != without_mine

    checkout.fiscalflow("freeze", "frozen")
    frozen = checkout.root / "frozen"
    sums = dict(line.split("  ")[::-1] for line in (frozen / "SHA256SUMS").read_text().splitlines())
    assert sums["fred/FEDFUNDS.csv"] == hashlib.sha256((checkout.root / RATES).read_bytes()).hexdigest()
    assert "Federal Reserve Bank of St. Louis" in (frozen / "CITATIONS.md").read_text()
    refused = checkout.call("fiscalflow", "freeze", "frozen")
    assert refused.returncode == 2 and "not an empty folder" in refused.stderr

    shutil.rmtree(checkout.root / "my archive")
    checkout.edit("config/config.yaml", "files: [{path: mine.csv}]\nseed: 5\n", "")
    mine.unlink()
    checkout.root = frozen
    checkout.fiscalflow("run")
    assert checkout.estimates() == original

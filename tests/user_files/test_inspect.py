"""`fiscalflow inspect` says what it understood, and its study runs as printed."""

from pathlib import Path

import numpy as np
import pytest
from layout_writers import FORMS, random_panel
from typer.testing import CliRunner

import fiscalflow as ff
from fiscalflow.cli import app
from fiscalflow.commands.inspect import inspect

CASES = Path(__file__).with_name("cases")


def test_it_shows_what_was_understood():
    options = ["inspect", str(CASES / "r5_eurostat_bulk.tsv"), "--set", "where={na_item: TE}"]
    shown = " ".join(CliRunner().invoke(app, options).output.split())
    for part in (
        "Eurostat TSV",
        "quarterly",
        "2 (DE and ES)",
        "DE 2001Q1 2001Q4 4 250.5 253.5 none",
        "rows 4-5",
    ):
        assert part in shown
    assert "It cannot be estimated on this file" in shown
    shown = " ".join(" ".join(inspect(CASES / "r3_bundesbank_metadata_rows.csv")).split())
    assert "2001-01 2001-05 4 4.81 4.45 2001-03" in shown


def test_a_refusal_says_how_to_give_a_setting():
    with pytest.raises(ff.DataError, match=r"'frequency'.*--set NAME=VALUE"):
        inspect(CASES / "r2_ons_years_quarters_months.csv")
    with pytest.raises(ff.ConfigError, match="Did you mean 'frequency'"):
        inspect(CASES / "r2_ons_years_quarters_months.csv", ["frequncy=Q"])


def run_starter(own_study, name, text, assignments=()):
    Path(name).write_text(text, encoding="utf-8")
    shown = "\n".join(inspect(Path(name), assignments))
    assert "cannot be estimated" not in shown
    run = own_study(shown[shown.index("# A starter") :], settings={"mine": {"settings": {"draws": 40}}})
    return run.panels["data"].frame


@pytest.mark.parametrize("name", ["ons", "eurostat_tsv", "insee", "datamapper", "bea"])
def test_the_starter_study_runs_on_the_files_numbers(own_study, name):
    form = FORMS[name]
    panel = random_panel(np.random.default_rng(1), form).fillna(1.5)
    text = "\n".join(";".join(row) for row in form.write(panel))
    frame = run_starter(own_study, "my data.csv", text, [f"{k}={v}" for k, v in form.settings.items()])
    first = panel.loc[panel.index[0][0]]
    np.testing.assert_array_equal(frame.iloc[:, 0], first.iloc[:, 0])


@pytest.mark.parametrize(
    "labels", [("EA20", "EA19"), ("NO", "SE"), ("CA", "TX"), ("CA", "FR"), ("Bayern", "Hessen")]
)
def test_the_starter_study_finds_its_unit(own_study, labels):
    values = np.random.default_rng(0).normal(size=(2, 30)).round(2)
    rows = (
        f"{unit},{1980 + t},{v},1"
        for unit, own in zip(labels, values, strict=True)
        for t, v in enumerate(own)
    )
    frame = run_starter(own_study, "gdp.csv", "\n".join(["unit,year,Period 1: x,constant", *rows]))
    np.testing.assert_array_equal(frame.iloc[:, 0], values[0])

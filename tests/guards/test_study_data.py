"""Slips in how a YAML study names, dates and combines its data."""

import numpy as np
import pandas as pd
import pytest
from pasting import from_yaml, warnings_of

import fiscalflow as ff
from fiscalflow.panels.panel import Panels

QUICK = {"draws": 40, "horizon": 2}
LOGS = {name: {"transform": "log100"} for name in ("tax", "gdp")}
STUDY = {"method": "recursive", "units": "ES", "files": "mine.csv", "variables": LOGS, "settings": QUICK}
PER_HEAD = {name: {"divide_by": "population", "transform": "log100"} for name in LOGS}
QUARTERS = {"start": "1996Q1", "end": "2018Q4"}


@pytest.fixture
def annual(write, accounts):
    """A study of quarterly flows, with annual series beside them."""
    write("mine.csv", ES=accounts)
    years = pd.DataFrame({"population": 100.0 + 4 * np.arange(25)}, range(1995, 2020))
    write("years.csv", ES=years.assign(prices=years["population"], heads=years["population"]))
    kinds = {"tax": "flow", "gdp": "flow"}
    return STUDY | {"files": ["mine.csv", "years.csv"], "variables": PER_HEAD, "kinds": kinds}


def test_a_sample_in_quarters_stays_quarterly(own_study, annual, accounts):
    run = own_study(annual | {"sample": QUARTERS})
    people = 98.5 + np.arange(100)  # the line through the middles of the years
    expected = 100 * np.log(accounts["gdp"] / people)["1996Q1":"2018Q4"]
    np.testing.assert_allclose(run.panels["data"].frame["gdp"], expected)
    assert "'population' is annual, and was interpolated linearly." in [n.text for n in run.estimates.notes]
    assert not warnings_of(run)


@pytest.mark.parametrize(("divisor", "sample"), [("population", {}), ("heads", QUARTERS)])
def test_any_other_fall_in_frequency_warns_with_a_remedy(own_study, annual, divisor, sample):
    study = annual | {"sample": sample, "variables": {name: {"divide_by": divisor} for name in LOGS}}
    fallen = own_study(study, stop="panel")
    (warning,) = fallen.warnings
    assert len(fallen.frame) <= 25 and f"annual, not quarterly, because of '{divisor}'" in warning
    mended = own_study(study | from_yaml(warning, "frequency", "kinds"), stop="panel")
    assert len(mended.frame) >= 92 and not mended.warnings
    assert not own_study(study | {"frequency": "Y"}, stop="panel").warnings


def test_an_interpolated_count_that_is_itself_a_variable_warns(own_study, annual):
    panel = own_study(annual | {"variables": ["gdp", "population"], "sample": QUARTERS}, stop="panel")
    assert "As a variable of its own" in panel.warnings[0]


def test_a_file_mixed_with_other_sources_warns_and_names_near_misses(own_study, write, accounts):
    write("series/countries.csv", ES=accounts[["gdp"]])
    write("mine.csv", ES=accounts.rename(columns={"gdp": "GDP_real"}))
    (warning,) = warnings_of(own_study(STUDY))
    assert "'gdp' for ES is not in them" in warning and "Did you mean your 'GDP_real'?" in warning
    assert not warnings_of(own_study(STUDY | from_yaml(warning, "from_providers")))
    assert not warnings_of(
        own_study(STUDY | {"variables": LOGS | {"gdp": LOGS["gdp"] | {"series": "GDP_real"}}})
    )


@pytest.mark.parametrize(
    "change",
    [{}, {"units": ["DE", "Spian"]}, {"files": "wide.csv"}, {"files": []}, {"units": "Spein", "files": []}],
)
def test_a_misspelt_country_is_refused(own_study, write, accounts, change):
    write("mine.csv", ES=accounts, DE=accounts)
    accounts.to_csv("wide.csv")
    with pytest.raises(ff.FiscalflowError, match=r"Did you mean Spain\? Write ES"):
        own_study(STUDY | {"units": ["Spian"]} | change)


def test_a_region_of_ones_own_is_not(own_study, accounts):
    accounts.to_csv("mine.csv")
    assert list(own_study(STUDY | {"units": "Catalonia"}, stop="panel").frames) == ["CATALONIA"]
    named = {"units": "Siberia", "files": {"path": "mine.csv", "unit": "Siberia"}}
    assert list(own_study(STUDY | named, stop="panel").frames) == ["SIBERIA"]


def test_one_variable_that_shortens_the_sample_is_named(own_study, write, accounts):
    write("mine.csv", ES=accounts.assign(tax=accounts["tax"]["2005Q1":]))
    (warning,) = warnings_of(own_study(STUDY))
    assert "'tax' starts in 2005Q1, which shortens the sample to 60 periods" in warning
    assert not warnings_of(own_study(STUDY | from_yaml(warning, "sample")))
    write("mine.csv", ES=accounts.assign(tax=accounts["tax"][:"2019Q1"]))
    assert not own_study(STUDY, stop="panel").warnings


def test_so_is_a_divisor_that_shortens_every_variable(own_study, write, accounts):
    write("mine.csv", ES=accounts.assign(people=accounts["spending"]["2005Q1":]))
    study = STUDY | {
        "variables": {name: {"divide_by": "people", "transform": "growth"} for name in ("tax", "gdp")}
    }
    (warning,) = own_study(study, stop="panel").warnings
    assert "'people' starts in 2005Q2, which shortens the sample to 59 periods" in warning
    assert not own_study(study | from_yaml(warning, "sample"), stop="panel").warnings


def test_one_countrys_absent_series_or_gap_costs_that_country_only(own_study, write, accounts, tmp_path):
    gap = accounts.drop(pd.Period("2001Q3"))
    write("mine.csv", ES=accounts, FR=accounts[["gdp"]], IT=gap, PT=accounts.assign(tax=-accounts["tax"]))
    run = own_study(STUDY | {"units": ["FR", "ES", "IT", "PT", "BE"]})
    france, italy, portugal, belgium = warnings_of(run)
    assert "FR is left out" in france and "'tax' for FR" in france and "BE is left out" in belgium
    assert "IT is left out" in italy and "2001Q3" in italy and "'tax' for PT must be positive" in portugal
    assert set(run.estimates.responses["unit"]) == {"ES"} and run.summary().answer.startswith("Spain")
    run.panels.save(tmp_path / "panels.parquet")
    assert list(Panels.load(tmp_path / "panels.parquet")["data"].left_out) == ["FR", "IT", "PT", "BE"]
    with pytest.raises(ff.DataError, match=r"No unit has usable data.*'tax' for FR.*2001Q3"):
        own_study(STUDY | {"units": ["FR", "IT"]})


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"variables": {"tax": {"transform": "annual_growth", "lag": 1}, "gdp": {"transform": "growth"}}},
        {
            "method": "blanchard_perotti",
            "variables": ["tax", "spending", "gdp"],
            "settings": {"tax_elasticity": 2},
        },
    ],
)
def test_negative_net_taxes_name_the_country_the_quarter_and_exclude(own_study, write, accounts, change):
    broken = accounts.copy()
    broken.loc["2009Q2", "tax"] = -5
    write("mine.csv", ES=broken)
    study = STUDY | change
    settings = QUICK | study["settings"] | {"exclude": [{"start": "1999Q1", "end": "1999Q2"}]}
    with pytest.raises(ff.DataError, match=r"\bES\b.*2009Q2.*exclude: .*1999Q1") as error:
        own_study(study | {"settings": settings})
    study["settings"] = settings | from_yaml(str(error.value), "exclude")
    found = own_study(study).estimates.responses
    write("mine.csv", ES=accounts)
    pd.testing.assert_frame_equal(found, own_study(study).estimates.responses)

"""Files that could pass for other numbers than they hold."""

from pathlib import Path

import pandas as pd
import pytest

import fiscalflow as ff
from fiscalflow.commands.freeze import freeze
from fiscalflow.pipeline.plan import Plan


def test_a_fips_code_saved_as_a_fraction_keeps_its_state(read):
    found = read("fips,year,gdp\n1.0,1999,1\n2.0,1999,2\n48.0,1999,3\n")
    assert [unit for unit, _, _ in found] == ["US-AL", "US-AK", "US-TX"]


@pytest.mark.parametrize(("other", "units"), [("FR", ["DE", "FR"]), ("TX", ["US-DE", "US-TX"])])
def test_a_column_called_state_may_hold_member_states(read, other, units):
    assert [unit for unit, _, _ in read(f"state,year,gdp\nDE,1999,1\n{other},1999,2\n")] == units


@pytest.mark.parametrize("mark", [-999, -99.9])
@pytest.mark.parametrize("writer", ["to_csv", "to_excel", "to_parquet", "to_stata"])
def test_a_number_that_marks_a_gap_does_so_in_every_format(read, tmp_path, writer, mark):
    name = "sample.xlsx" if writer == "to_excel" else "sample.dta"
    getattr(pd.DataFrame({"year": [1999, 2000], "gdp": [mark, 2.5]}), writer)(tmp_path / name)
    assert read(None, name=name, unit="US", missing=[str(mark)]) == {("US", "2000", "gdp"): 2.5}


def test_five_digits_may_be_a_year_and_its_quarter(read):
    found = read("date,gdp\n19993,1\n19994,2\n20001,3\n", unit="US")
    assert [period for _, period, _ in found] == ["1999Q3", "1999Q4", "2000Q1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,gdp\n1999,1\n2000,2\n\nyear,cpi\n2001,100\n", "row 5 starts a second table"),
        ("date,gdp,date,cpi\n1999Q1,1,1990Q1,5\n1999Q2,2,1990Q2,6\n", "column 3 has periods of its own"),
        ("year,gdp\n2000/01,1\n2001/02,2\n", "row 2.*fiscal year"),
        ("date,gdp\n1998-12-31T23:00:00Z,1\n1999-03-31T22:00:00Z,2\n", "row 2.*local time"),
        ("date,gdp\n1999Q1,1\n1999Q2,2\nQ3 1999 (first estimate),3\n", "row 4.*not a period"),
        ("variable,1999,2000,2001 (estimate)\ngdp,1,2,3\n", "row 1.*not a period"),
        ("year,gdp\n1999,\uff16\uff19\n2000,7\n", "row 2.*not a number"),
    ],
)
def test_what_would_be_misplaced_is_refused(read, text, message):
    with pytest.raises(ff.DataError, match=message):
        read(text, unit="US")


@pytest.mark.parametrize(
    "text",
    [
        "date,gdp,date,cpi\n1999Q1,1,1999Q1,5\n1999Q2,2,1999Q2,6\n",
        "date,release_date,gdp,cpi\n1999Q1,2000-05-01,1,5\n1999Q2,2000-08-01,2,6\n",
        "date,gdp,cpi\n1999Q1,1,5\ndate,gdp,cpi\n1999Q2,2,6\n",
    ],
)
def test_repeated_headers_and_other_dates_do_no_harm(read, text):
    assert list(read(text, unit="US").values()) == [1, 2, 5, 6]


@pytest.mark.parametrize(
    "content",
    [
        "year,variable,value\n1999,d\xe9p.,1\n2000,d\xe9p,2\n",
        "year,variable,value\n1999,d\xe9p,1\n".encode() + "2000,d\xe9p,2\n".encode("cp1252"),
        "year,variable,value\n1999,d\xe9p,1\n2000,d\xe9p,2\nTotal,,3\n",
        "country,variable,1999,2000\nUS,d\xe9p,1,2\nTotal,,1,2\n",
        "2000,1999,variable,country\n2,1,d\xe9p,US\n",
    ],
)
def test_a_series_stays_whole(read, content):
    found = read(content, {"d\xe9p": None}, default_unit="US")
    assert found == {("US", "1999", "d\xe9p"): 1, ("US", "2000", "d\xe9p"): 2}


def test_a_row_without_a_name_does_not_stop_a_study_that_reads_nothing_there(read):
    assert read("year,variable,value\n1999,tax,1\n2000,,2\n", unit="US") == {}


def test_a_formula_that_was_never_calculated_is_not_a_gap(read, tmp_path):
    table = pd.DataFrame({"year": [1999, 2000], "gdp": [1, "=B2*2"], "cpi": [3, 4]})
    table.to_excel(tmp_path / "US.xlsx", index=False)
    assert list(read(None, {"cpi": None}, "US.xlsx").values()) == [3, 4]
    with pytest.raises(ff.DataError, match=r"row 3.*formula with no result"):
        read(None, name="US.xlsx")


def test_fiscal_quarters_do_not_pass_for_calendar_ones(read, tmp_path):
    periods = pd.period_range("1999Q1", periods=2, freq="Q-MAR")
    pd.DataFrame({"gdp": [1, 2]}, periods).to_parquet(tmp_path / "US.parquet")
    with pytest.raises(ff.DataError, match="fiscal periods"):
        read(None, name="US.parquet")


def test_read_leaves_out_remarks(tmp_path):
    (tmp_path / "a.csv").write_text("year,gdp,Remarks\n1999,1,checked\n2000,2,\n")
    assert ff.read(tmp_path / "a.csv").to_dict("list") == {"gdp": [1, 2]}


@pytest.mark.parametrize("place", ["series/mine.csv", "mine.csv"])
@pytest.mark.parametrize(
    ("factor", "warning"), [(1.1, None), (4, "about 4 times"), (1e-3, "about 1/1,000 of"), (2, "far above")]
)
def test_a_replacement_is_labelled_and_its_units_are_checked(own_study, macro, place, factor, warning):
    Path("series").mkdir()
    gdp = (100 + macro[["y"]]).set_axis(["gdp"], axis=1).assign(unit="DE")
    months = gdp.resample("M").ffill().assign(gdp=lambda frame: frame["gdp"] / 3)
    months.to_csv("series/countries.csv", index_label="period")
    gdp.assign(gdp=factor * gdp["gdp"]).to_csv(place, index_label="period")
    study = {"method": "recursive", "units": "DE", "variables": ["gdp"], "settings": {"draws": 40}}
    run = own_study(study, files=[place] * (place == "mine.csv"))
    (origin,) = run.panels["data"].origins
    assert (origin.file, origin.citation) == (place, "Supplied by the user")
    assert "gdp (taken as millions of national currency per period)" in origin.note
    warnings = [note.text for note in run.estimates.notes if note.warning]
    assert [warning in text for text in warnings] == [True] * bool(warning)


@pytest.fixture
def replacing(own_study, macro):
    """A study whose US output and interest rate, both in other units, replace an archive's."""
    for folder in ("archive/series", "archive/fred"):
        Path(folder).mkdir(parents=True)
    data = (100 + macro).rename(columns={"y": "gdp", "r": "short_rate"}).rename_axis("period")
    (4 * data[["gdp"]]).assign(unit="US").to_csv("output.csv")
    (data[["short_rate"]] / 100).assign(unit="US").to_csv("rate.csv")
    study = {"method": "recursive", "units": "US", "variables": ["gdp", "short_rate"]}

    def run(revision=1.0, archive="archive", files=("output.csv", "rate.csv")):
        (revision * data[["gdp"]]).assign(unit="US").to_csv("archive/series/countries.csv")
        return own_study(study, archive, stop="panel", files=list(files))

    return run


def test_a_revision_to_a_replaced_series_leaves_the_panel_as_it_was(replacing):
    before, after = replacing(), replacing(revision=1.05)
    assert "about 4 times" in before.notes[-1]
    assert (before.notes, before.origins) == (after.notes, after.origins)


@pytest.mark.parametrize("content", [b"", b"<html>", b"\xff\x00\x01", b"DATE,TB3MS\n1999-01-01,x\n"])
def test_a_broken_replaced_series_does_not_stop_the_study(replacing, content):
    Path("archive/fred/TB3MS.csv").write_bytes(content)
    assert [bool(origin.warning) for origin in replacing().origins] == [True, False]


def test_a_frozen_archive_keeps_the_notes_on_several_files(replacing):
    before = replacing()
    config = {"data": "archive", "archive": "archive", "files": ["output.csv", "rate.csv"]}
    freeze(Plan(config | {"studies": ["mine"]}), Path("frozen"))
    assert replacing(archive="frozen", files=()).notes == before.notes


@pytest.mark.parametrize(
    ("paper", "method"),
    [
        ("canova_pappa", "sign_restrictions"),
        ("Afonso-Sousa", "simultaneous"),
        ("thams", "switching_rule"),
        ("beraja", "policy_counterfactual"),
    ],
)
def test_a_papers_name_leads_to_its_method(own_study, paper, method):
    with pytest.raises(ff.ConfigError, match=f"paper's method, write {method}"):
        own_study({"method": paper})


def test_a_dispersion_that_dwarfs_the_data_is_pointed_out(macro):
    small = pd.concat({"a": macro[:300], "b": macro[300:]}).swaplevel() / 100
    shocks = {"demand": {"g": "rises", "y": "rises"}}
    assert (
        "'dispersion'" in ff.SignRestrictions(shocks=shocks, draws=200, dispersion=0.2).fit(small).warnings[0]
    )
    assert not ff.SignRestrictions(shocks=shocks, draws=200).fit(small).warnings
    assert not ff.SignRestrictions(shocks=shocks, draws=200, dispersion=1e-12).fit(small).warnings

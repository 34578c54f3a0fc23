"""Panels that stand alone, on small files whose right values can be worked out by hand."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import fiscalflow as ff
from fiscalflow.cli import app

SERIES = {
    ("US-CA", "state_gdp_sic"): (1995, [80, 90, 100]),
    ("US-CA", "state_gdp_naics"): (1997, [110, 121, 130]),
    ("US-TX", "state_gdp_naics"): (1997, [50, 55]),
    ("US-CA", "state_taxes"): (1996, [9, 11, None, -13]),
    ("US", "cpi"): (1995, [50, 50, 100, 110, 125]),
    ("US-CA", "old_rate"): (1995, [0.0, 1.0, 0.5]),
    ("US-CA", "unemployment_rate"): (1997, [2.5, 4.0]),
}
MONTHS = pd.date_range("2000-01", periods=7, freq="MS").strftime("%Y-%m-%d")
quietly = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def archive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [
        f"{unit},{year},{name},{value}"
        for (unit, name), (first, values) in SERIES.items()
        for year, value in enumerate(values, first)
        if value is not None
    ]
    write("series/us_states.csv", "unit,period,variable,value", *rows)
    write("fred/XYZ.csv", "observation_date,XYZ", *(f"{day},{at}" for at, day in enumerate(MONTHS, 1)))


def write(name, *lines):
    path = Path("raw", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*lines, ""]))


def panel(variables, units="US-CA", **options):
    return ff.panel(variables, units, data="archive", archive="raw", **options)


def codebook(frame):
    return pd.DataFrame(frame.attrs["codebook"])


def fiscalflow(line):
    done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def test_state_product_keeps_the_later_level_and_the_earlier_growth():
    frame = panel(["state_gdp"], ["California", "US-TX"])
    assert frame.index.names == ["unit", "period"] and frame.index[0] == ("US-CA", pd.Period("1995", "Y"))
    assert frame.loc["US-CA", "state_gdp"].tolist() == pytest.approx([88, 99, 110, 121, 130])
    assert frame.loc["US-TX", "state_gdp"].tolist() == [50, 55]
    book = codebook(frame).set_index(["unit", "series"])
    assert "before 1997, multiplied by 1.1 " in book.at[("US-CA", "state_gdp_sic"), "conversion"]
    assert book.loc["US-TX", ["first", "last", "conversion"]].to_numpy().tolist() == [["1997", "1998", ""]]


@pytest.mark.parametrize(
    "definition",
    [
        {"series": "state_gdp_naics", "splice": "state_gdp_sic"},
        {"splice": ["state_gdp_sic", "state_gdp_naics"]},
    ],
)
def test_a_definition_splices_and_then_deflates_by_the_nations_prices(definition):
    frame = panel({"y": definition | {"divide_by": "cpi@US", "scale": 100}})
    assert frame["y"].tolist() == pytest.approx([176, 198, 110, 110, 104])
    assert codebook(frame)["series"].tolist() == ["state_gdp_sic", "state_gdp_naics", "cpi@US"]
    assert codebook(frame).at[0, "units"].endswith("per period, over Consumer prices (index), times 100")


def test_a_rate_is_spliced_by_its_changes_and_a_splice_in_the_wrong_order_is_refused():
    assert panel({"unemployment_rate": {"splice": "old_rate"}}).iloc[:, 0].tolist() == [2, 3, 2.5, 4]
    with pytest.raises(ff.DataError, match="oldest first"):
        panel({"y": {"splice": ["state_gdp_naics", "state_gdp_sic"]}})


def test_ones_own_series_of_a_spliced_name_is_taken_whole():
    write("series/mine.csv", "unit,period,state_gdp", "US-TX,1990,7", "US-TX,1991,8")
    frame = panel(["state_gdp", "state_gdp_naics"], ["US-CA", "US-TX"])
    assert frame.loc["US-TX", "state_gdp"].dropna().tolist() == [7, 8]
    assert frame.loc["US-CA", "state_gdp"].count() == 5 and frame["state_gdp_naics"].count() == 5


def test_gaps_stay_empty_and_whatever_is_lacking_is_named():
    variables = {"share": {"series": "state_taxes", "divide_by": "state_gdp", "scale": 100}}
    with pytest.warns(UserWarning) as caught:
        frame = panel(
            variables | {"t": {"series": "state_taxes", "transform": "log"}}, ["US-CA", "US-TX", "CA"]
        )
    np.testing.assert_allclose(frame, [[100 / 11, np.log(9)], [10, np.log(11)], [np.nan] * 2, [-10, np.nan]])
    said = " ".join(str(warning.message) for warning in caught)
    assert "'share' or 't' for US-TX and CA" in said and "write US-CA" in said
    assert "not positive in 1999" in said
    book = codebook(frame).query("column == 'share'").drop_duplicates("unit").set_index("unit")
    assert set(book["units"]) == {"percent of State product"} and book.at["US-CA", "missing"] == "1998"
    assert "no series 'state_taxes' for US-TX" in book.at["US-TX", "note"]


def test_the_codebook_does_not_get_in_pandas_way():
    frame = panel(["state_gdp", "state_taxes"], start=1997, end="1998")
    assert frame.describe().at["count", "state_gdp"] == 2 and len(pd.concat([frame, frame])) == 4
    frame.to_parquet("mine.parquet")
    assert pd.read_parquet("mine.parquet").attrs == json.loads(json.dumps(frame.attrs))


@pytest.mark.parametrize(
    ("variables", "units", "message"),
    [
        (["state_gpd"], "states", "Did you mean state_gdp"),
        (["frd:XYZ"], "US", "Did you mean fred:XYZ"),
        (["fred:XYZ"], "states", "fred:XYZ@US"),
        (["fred:../XYZ"], "US", "must look like UNRATE"),
        (["state_gdp"], "Califronia", r"did you mean California \(US-CA\)"),
        ({"period": "cpi"}, "US", "cannot be called 'period'"),
    ],
)
def test_a_slip_has_a_remedy(variables, units, message):
    with pytest.raises(ff.FiscalflowError, match=message):
        panel(variables, units)


def test_a_code_has_the_frequency_of_its_reply_and_nothing_else_is_guessed():
    with pytest.warns(UserWarning, match="units of 'fred:XYZ' are not stated.*'measure'"):
        assert panel(["fred:XYZ"], "US").index[-1] == ("US", pd.Period("2000-07"))
    named = {"x": {"series": "fred:XYZ@US", "measure": "tons"}}
    with pytest.raises(ff.DataError, match=r"kind is not known.*'kinds'"):
        panel(named, frequency="Q")
    for kind, expected in {"flow": [6, 15], "stock": [3, 6], "rate": [2, 5]}.items():
        frame = panel(named, ["US-CA", "US-TX"], frequency="Q", kinds={"fred:XYZ": kind})
        assert frame["x"].tolist() == 2 * expected
    write("fred/DAY.csv", "observation_date,DAY", "2000-01-03,1", "2000-01-04,2")
    with pytest.raises(ff.DataError, match="daily or weekly"):
        panel(["fred:DAY"], "US")


def test_a_code_keeps_the_values_and_units_that_the_agency_states():
    header = "%SeriesCode,SeriesLabel,MetricName,CalculationType,DefaultScale"
    register = [
        "A,Output,Current Dollars,Level,-6",
        'P,Output,Current Dollars,"Percent change, annual rate",0',
    ]
    write("bea/SeriesRegister.txt", header, *register)
    write("bea/NipaDataQ.txt", "%SeriesCode,Period,Value", 'A,2000Q1,"4,000"', "P,2000Q1,2.5")
    frame = panel(["bea_nipa:A", "bea_nipa:P"], "US")
    assert frame.to_numpy().tolist() == [[4000, 2.5]]
    assert codebook(frame)["units"].tolist() == [
        "millions of current dollars, at annual rates if a flow",
        "percent change, annual rate, of current dollars",
    ]
    about = ["Title,Jobs", "CDID,ABCD", "PreUnit,£", "Unit,bn"]
    write("ons/ABCD.csv", *about, "2000,10", "2000 Q1,1", "2000 Q2,2")
    assert panel(["ons:a/timeseries/abcd/x"], "GB").iloc[:, 0].tolist() == [1, 2]
    yearly = panel(["ons:a/timeseries/abcd/x"], "GB", frequency="Y")
    assert yearly.iloc[:, 0].tolist() == [10] and codebook(yearly).loc[0, ["title", "units"]].tolist() == [
        "Jobs",
        "£bn",
    ]


@quietly
def test_every_format_holds_the_same_panel_and_its_codebook():
    expected = panel({"y": "state_gdp", "state_taxes": None}, ["US-TX", "US-CA"]).reset_index()
    for suffix, read in {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": pd.read_excel}.items():
        said = fiscalflow(
            f"data get y=state_gdp state_taxes --units US-TX US-CA --to p.{suffix} --archive raw"
        )
        assert "'state_taxes' for US-TX" in said and "2 variables for 2 units, 1995 to 1999" in said
        found = read(f"p.{suffix}")
        assert found[["unit", "period"]].astype(str).equals(expected[["unit", "period"]].astype(str))
        np.testing.assert_allclose(found[["y", "state_taxes"]], expected[["y", "state_taxes"]], rtol=1e-14)
    pd.testing.assert_frame_equal(pd.read_excel("p.xlsx", "codebook"), pd.read_csv("p_codebook.csv"))


def test_stata_gets_labels_and_dates_that_count_periods():
    long = "a_name_of_more_than_thirty_two_characters"
    names = f"fred:XYZ {long}=fred:XYZ x{long}=fred:XYZ if=fred:XYZ"
    options = "--frequency Q --kind fred:XYZ=flow --measure fred:XYZ=tons"
    fiscalflow(f"data get {names} --units US --to p.dta --archive raw {options}")
    with pd.read_stata("p.dta", iterator=True, convert_dates=False, convert_categoricals=False) as file:
        stored, labels, units = file.read(), file.variable_labels(), file.value_labels()["unit"]
    assert stored["period"].tolist() == [160, 161] and b"%tq" in Path("p.dta").read_bytes()
    assert stored["unit"].dtype.kind == "i" and list(units.values()) == ["US"] == [*set(stored["unit_code"])]
    assert labels["fred_XYZ"] == "fred:XYZ (tons)" and stored["v_if"].tolist() == [6, 15]
    assert pd.read_csv("p_codebook.csv")["column"].tolist() == list(stored.columns[2:-1])


def test_a_title_is_never_a_formula():
    write("ons/ABCD.csv", "Title,=1+1", "CDID,ABCD", "Unit,%", "2000,10")
    for suffix in ("xlsx", "csv"):
        fiscalflow(f"data get x=ons:a/timeseries/abcd/x --units GB --to p.{suffix} --archive raw")
    assert openpyxl.load_workbook("p.xlsx")["codebook"]["B2"].data_type == "s"
    assert pd.read_csv("p_codebook.csv").at[0, "title"] == "'=1+1"


def test_series_are_found_by_their_words_or_nearly():
    found = ff.catalogue().set_index("name")
    assert found.loc["state_gdp"].tolist() == [
        "State product",
        "millions of dollars per period",
        "annual",
        "states, US",
        "BEA",
    ]
    assert set(ff.catalogue("debt Poland")["name"]) == {"gov_debt", "gov_debt_annual", "gov_debt_ratio"}
    assert "state_sales_tax" in fiscalflow("data list state TAX")
    with pytest.raises(ff.ConfigError, match=r"Did you mean .*unemployment_rate"):
        fiscalflow("data list unemploymnt")


def test_a_studys_panel_keeps_every_variable_and_no_result_rests_on_the_further_ones(own_study, demo_archive):
    used = {"y": {"series": "state_gdp", "transform": "log100"}, "u": "unemployment_rate"}
    further = {"people": "state_population", "old": "state_gdp_sic", "absent": "euribor_3m"}
    study = {"method": "recursive", "units": ["US-CA"], "sample": {"start": 1980}}
    study["settings"] = {"order": ["y", "u"], "lags": 1, "draws": 40}
    plain, full = (own_study(study | {"variables": one}, demo_archive) for one in (used, used | further))
    kept = full.panels["data"]
    assert list(kept.frame) == ["y", "u", "people", "old", "absent"] and kept.frame["people"].notna().all()
    assert kept.frame["old"].last_valid_index().year == 1997 and kept.frame.index[-1].year > 2020
    assert [kept.units[name] for name in ("u", "people", "old")] == [
        "percent",
        "thousands",
        "millions of dollars per period",
    ]
    assert {entry["code"] for entry in kept.codebook if entry["column"] == "y"} == {"SAGDP2S/1", "SAGDP2N/1"}
    assert any("'state_gdp_naics' is extended backwards" in note for note in kept.notes)
    assert kept.origins == plain.panels["data"].origins
    pd.testing.assert_frame_equal(full.estimates.responses, plain.estimates.responses)


def test_a_study_reads_a_code_and_outlasts_a_broken_series_that_it_does_not_use(own_study):
    days = pd.date_range("1980-01", periods=120, freq="QS").strftime("%Y-%m-%d")
    values = np.random.default_rng(0).normal(size=(120, 2)).round(3)
    for code, column in zip(("A", "B"), values.T, strict=True):
        write(f"fred/{code}.csv", f"observation_date,{code}", *map("{},{}".format, days, column))
    write("fred/BAD.csv", "<html>")
    study = {"method": "recursive", "units": "US", "variables": ["fred:A", "fred:B", "fred:BAD"]}
    run = own_study(study | {"settings": {"order": ["fred:A", "fred:B"], "lags": 1, "draws": 40}}, "raw")
    np.testing.assert_array_equal(run.panels["data"].frame[["fred:A", "fred:B"]], values)
    assert run.panels["data"].frame["fred:BAD"].isna().all() and len(run.estimates.responses)

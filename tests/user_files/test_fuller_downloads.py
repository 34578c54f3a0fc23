"""Agencies' layouts with what their small cases leave out. All numbers are invented."""

import datetime as dt
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fiscalflow as ff

MONTHS = [
    *("Januar", "Februar", "März", "April", "Mai", "Juni"),
    *("Juli", "August", "September", "Oktober", "November", "Dezember"),
]


@pytest.fixture
def table(tmp_path):
    """Read text, bytes, or a workbook that is given as rows by sheet."""

    def table(content, **settings):
        path = tmp_path / "sample.dat"
        if isinstance(content, dict):
            content = workbook(content)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ff.read(path, **settings)

    return table


def workbook(sheets):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def genesis(parts, measures):
    head = (
        "statistics_code;statistics_label;time_code;time_label;time;1_variable_code;1_variable_label;"
        "1_variable_attribute_code;1_variable_attribute_label;2_variable_code;2_variable_label;"
        "2_variable_attribute_code;2_variable_attribute_label;value;value_unit;value_variable_code;"
        "value_variable_label;value_q\n"
    )
    return head + "".join(
        f"00000;Erfunden;JAHR;Jahr;{year};DINSG;Insgesamt;DG;Deutschland;ZEIT;Teile;{code};{label};"
        f"{year - 1900 + 1000 * at},{number:02};{unit};{name};Etwas {name};e\n"
        for number, (code, label) in enumerate(parts, start=1)
        for year in range(1950, 2010)
        for at, (name, unit) in enumerate(measures)
    )


@pytest.mark.parametrize(
    ("parts", "period"),
    [
        ([(f"MONAT{n:02}", name) for n, name in enumerate(MONTHS, start=1)], "2002-03"),
        ([(f"QUART{n}", f"{n}. Quartal") for n in range(1, 5)], "2002Q3"),
    ],
)
def test_genesis_flat_file_that_is_sorted_by_month(table, parts, period):
    found = table(genesis(parts, [("ZZ1", "2000=100"), ("ZZ2", "%"), ("ZZ3", "%")]))
    assert len(found) == 60 * len(parts)
    assert found.loc[period].to_dict() == {"ZZ1": 102.03, "ZZ2": 1102.03, "ZZ3": 2102.03}
    found = table(genesis(parts, [("ZZ1", "2000=100"), ("ZZ1", "%")]))
    assert found.loc[period].to_dict() == {"2000=100": 102.03, "%": 1102.03}


def test_genesis_table_with_signs_gaps_and_a_long_note(table):
    rows = [f"{2001 * (n == 0) or ''};{name};10{n},5;e;+1,{n};p" for n, name in enumerate(MONTHS[:10])]
    found = table(
        "Tabelle: 00000-0000\nErfunden: Deutschland, Monate;;;;;\nDeutschland;;;;;\n;;Index;;Zuwachs;\n"
        ";;2000=100;2000=100;in (%);in (%)\n" + "\n".join(rows) + "\n;November;...;;...;\n__________\n"
        '"Dezember 2001:\nEine Anmerkung."\n© Amt, 2002\nStand: 01.02.2002 / 10:00:00\n'
    )
    assert found.loc["2001-10"].to_dict() == {"Index": 109.5, "Zuwachs": 1.9}


def test_a_misspelt_first_month_does_not_make_a_row_of_values_the_header(table):
    rows = [
        f"{year if n == 0 else ''};{name};1{n},5" for year in (2001, 2002) for n, name in enumerate(MONTHS)
    ]
    with pytest.raises(ff.DataError):
        table(";;Index\n" + "\n".join(rows).replace("Januar", "Jnauar", 1))


def test_abs_workbook_with_its_index_and_series_of_different_lengths(table):
    dates = [dt.datetime(2001 + n // 4, 3 * (n % 4) + 3, 1) for n in range(8)]
    listing = [["Outlays ;", "Trend", f"Z10000{n}A", dates[n], dates[-1], 8 - n] for n in range(3)]
    index = [
        ["Time Series Workbook"],
        ["Item", "Series Type", "Series ID", "Series Start", "Series End", "Obs"],
    ]
    data = [
        [None, "Outlays ;", "Outlays ;", "Outlays ;"],
        ["Series Start", *dates[:3]],
        ["No. Obs", 8, 7, 6],
        ["Series ID", "Z100000A", "Z100001A", "Z100002A"],
        *(
            [date, *(100 * c + n + 0.125 if n >= c else None for c in range(3))]
            for n, date in enumerate(dates)
        ),
    ]
    found = table({"Index": index + listing, "Data1": data, "Inquiries": [["Call us"]]})
    np.testing.assert_array_equal(found.loc["2001Q2"], [1.125, 101.125, np.nan])


AREAS = {"EA20": "Euro area", "EA19": "Euro area", "DU15": "EU15", "BEL": "Belgium", "DEU": "Germany"}
AREAS |= {"D_W": "West Germany", "ROM": "Romania", "ESP": "Spain"}


@pytest.mark.parametrize("heading", ["SERIES", "CODE"])
def test_ameco_with_its_own_codes_for_countries_and_sums(table, heading):
    text = f"{heading};COUNTRY;SUB-CHAPTER;TITLE;UNIT;2001;2002;2003;\n" + "".join(
        f"{code}.1.0.{unit}.0.{item};{name};01 Stocks;Title {item};{measure};NA;{n}.5;{unit}.25;\n"
        for item in ("ZZDB", "ZZGE")
        for unit, measure in ((0, "Mrd EUR"), (319, "Share of output"))
        for n, (code, name) in enumerate(AREAS.items())
    )
    found = table(text)
    assert list(found) == [f"1.0.{unit}.0.{item}" for item in ("ZZDB", "ZZGE") for unit in (0, 319)]
    units = ["EA20", "EA19", "EU15", "BE", "DE", "WEST GERMANY", "RO", "ES"]
    assert found["1.0.319.0.ZZGE"].xs("2002", level="period").to_dict() == dict(
        zip(units, np.arange(8) + 0.5, strict=True)
    )
    assert table(text, columns=["BEL.1.0.0.0.ZZDB"]).iloc[0, 0] == 3.5
    assert table(text, columns=["1.0.0.0.ZZDB"], where={"COUNTRY": "Spain"}).iloc[0, 0] == 7.5


def explorer(coded):
    def label(code, name):
        return f"({code}) {name}" if coded else name

    rows = [
        [None, label("DF_ZZ", "A made-up table")],
        [],
        [None, label("TIME_PERIOD", "Time period"), None, *(label(y, y) for y in ("2001", "2002", "2003"))],
        [None, label("MEASURE", "Measure")],
    ]
    for a, area in enumerate([("ESP", "Spain"), ("ITA", "Italy")]):
        for s, scenario in enumerate([("S1", "Baseline"), ("S2", "Reform")]):
            rows.append([None, f"{label('REF_AREA', 'Reference area')}: {label(*area)}"])
            rows.append([None, f"{label('SCENARIO', 'Scenario')}: {label(*scenario)}"])
            rows.append([None, label("OUT", "Outlays"), None, 1.5, 100 * a + 10 * s + 0.5, 2.5])
            rows.append([None, "·\u2007\u2007" + label("PAY", "Pay"), None, 1.5, 100 * a + 10 * s + 1.5, 2.5])
    return {"Table": [*rows, [], [None, "© Terms & conditions"]], "Overview": [["A made-up table"]]}


@pytest.mark.parametrize(("coded", "name"), [(True, "PAY.S2"), (False, "Pay.Reform")])
def test_oecd_rows_that_repeat_under_headings(table, coded, name):
    found = table(explorer(coded))
    assert found.shape == (6, 4)
    assert found[name].xs("2002", level="period").to_dict() == {"ES": 11.5, "IT": 111.5}
    one = table(explorer(coded), where={"scenario": name.partition(".")[2]})
    assert one[name.partition(".")[0]].tolist() == found[name].tolist()


def test_an_empty_fill_keeps_the_formats_and_the_file(table, tmp_path):
    rows = [["date", "gdp"], *([dt.date(2001, month, 1), month + 0.5] for month in (1, 4, 7))]
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook({"a": rows}))) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</fills>", b"<fill></fill><fill /></fills>"))
    assert table(content.getvalue()).loc["2001Q2", "gdp"] == 4.5
    assert (tmp_path / "sample.dat").read_bytes() == content.getvalue()


NOTES = (
    '\nSymbol legend:\n..,not available for a period\n\nCorrections:\nDate,Note\n"2003-05-06",'
    '"On 7 May 2003 a figure was amended."\n\nFootnotes:\n1,"The base of the index is 2000=100 since 2001."\n'
    '2,"See table 00-00-0000-01."\n\n"How to cite: An agency. Table 00-00-0000-01"\n"https://example.org/1"\n'
)


def test_statistics_canada_either_way_round(table):
    top = '"A made-up table 1 2"\n"Frequency: Quarterly"\n"Release date: 2003-01-01"\n""\n\n'
    across = (
        '"Geography","Canada",,\n"Prices","2000 dollars",,\n"Estimates","Q1 2001","Q2 2001","Q3 2001"\n'
        ',"Dollars (x 1,000)",,\n"Total","1,000,500","1,001,500",".."\n,"Index, 2000=100",,\n'
        '"Prices","101.5","102.5","103.5"\n'
    )
    down = (
        '"Geography","Canada",\n"Reference period","Total","Prices"\n,"Dollars","2000=100"\n'
        '"Q1 2001","1,000,500","101.5"\n"Q2 2001","1,001,500","102.5"\n"Q3 2001","..","103.5"\n'
    )
    for body in (across, down):
        found = table(top + body + NOTES)
        assert len(found) == 3
        assert found.loc["2001Q2"].to_dict() == {"Total": 1001500, "Prices": 102.5}
        assert table(top + body + NOTES, columns=["Total"])["Total"].tolist() == [1000500, 1001500]


def test_cbo_names_that_are_indented_and_repeat_in_sections(table):
    rows = [
        [None, None, None, "Units", 2001, 2002, 2003],
        ["Nominal"],
        [None, "Investment", None, "Billions", 1.5, 1, 1.5],
        [None, None, None, "Change", 1.5, 2, 1.5],
        [None, None, "Housing", "Billions", 1.5, 3, 1.5],
        [],
        ["Real"],
        [None, "Investment", None, "Billions of 2000 dollars", 1.5, 4, 1.5],
        [None, None, None, "Change", "n.a.", 5, 1.5],
        ["Source: an office."],
    ]
    assert table({"a": rows}).loc["2002"].to_dict() == {
        "Investment (Billions)": 1,
        "Investment (Change) (Nominal)": 2,
        "Housing": 3,
        "Investment (Billions of 2000 dollars)": 4,
        "Investment (Change) (Real)": 5,
    }


ESRI = (
    "実質系列,,,,,,,(単位:10億円)\nReal Series,,,,,,,(Billions of Yen)\n"
    ",生産,消費,財貨,,,,需要\n,,,純輸出,輸出,輸入,,\n"
    ",,,,,,,\n,Output,PrivateConsumption,Goods & Services,,,,Demand\n{},,,Net Exports,Exports,Imports,,\n"
)


@pytest.mark.parametrize(
    ("corner", "labels", "last"),
    [
        ("", ["2001/ 7- 9.", "10-12.", "2002/ 1- 3.", "4- 6."], "2002Q2"),
        ("Calendar Year", [f"{year}/1-12." for year in range(2001, 2005)], "2004"),
        ("", ["2001 Nov", "Dec", "2002 Jan", "Feb"], "2002-02"),
    ],
)
def test_esri_with_two_languages_and_divided_headings(table, corner, labels, last):
    rows = "".join(f'{label},"1,00{n}.5 ",2.5 ,-3.5 ,4.5 ,***,,6.5\n' for n, label in enumerate(labels))
    found = table((ESRI.format(corner) + rows + "※年率で表示している。,,,,,,,\n").encode("cp932"))
    assert list(found) == ["Output", "PrivateConsumption", "Net Exports", "Exports", "Imports", "Demand"]
    np.testing.assert_array_equal(found.loc[last], [1003.5, 2.5, -3.5, 4.5, np.nan, 6.5])


@pytest.mark.parametrize(
    "labels", [["2001/4-3.", "2002/4-3.", "2003/4-3."], ["2001 Q3", "Q4", "Q1", "2002 Q2", "Q3"]]
)
def test_fiscal_years_and_a_year_that_does_not_carry_down_are_refused(table, labels):
    with pytest.raises(ff.DataError):
        table(",gdp\n" + "".join(f"{label},1.5\n" for label in labels))


def long(names, years=(2001, 2002, 2003)):
    return "year,variable,value\n" + "".join(f"{year},{name},1.5\n" for year in years for name in names)


@pytest.mark.parametrize(
    "names",
    [
        ["2001-03-01", "2001-06-01"],
        [f"{month} / Index" for month in MONTHS],
        [f"gdp.Q{n}" for n in range(1, 5)],
    ],
)
def test_variables_that_are_named_by_periods_are_refused_unless_asked_for(table, names):
    with pytest.raises(ff.DataError, match="variables that are named by periods"):
        table(long(names))
    assert table(long(names), columns=names).shape == (3, len(names))


def test_a_table_that_is_nearly_empty_is_refused(table):
    states = ["AL", "AK", "AZ", "AR", "CO", "CT", "FL", "HI", "IA", "KS", "NY", "TX"]
    text = "state,year,variable,value\n" + "".join(
        f"{s},{y},{s}UR,1.5\n" for s in states for y in (2001, 2002)
    )
    with pytest.raises(ff.DataError, match="only 24 of its 288 cells"):
        table(text)
    assert table(text, columns=["TXUR"]).shape == (2, 1)


def test_money_codes_dummies_and_rare_events_are_not_absurd(table):
    assert list(table(long(["M1", "M2", "M3"]))) == ["M1", "M2", "M3"]
    assert list(table(long(["2100", "2110", "11000"]))) == ["2100", "2110", "11000"]
    months = pd.period_range("2001-01", periods=48, freq="M").rename("date")
    dummies = pd.get_dummies(months.strftime("%b")).astype(int).set_axis(months)
    assert table(dummies.assign(gdp=1.5).to_csv()).shape == (48, 13)
    assert table(pd.DataFrame({"gdp": 1.5, "shock": [1] + [None] * 47}, months).to_csv()).shape == (48, 2)


def test_units_that_differ_only_in_punctuation_are_pointed_out(table, caplog):
    text = (
        "region,year,gdp\nIle-de-France,2001,1\nIle de France,2002,2\nRhone,2001,3\nU.S.,2001,4\nUS,2002,5\n"
    )
    assert table(text).index.get_level_values("unit").nunique() == 4
    (message,) = caplog.messages
    assert "units: 'Ile-de-France' beside 'Ile de France'. " in message
    assert "{'Ile de France': 'Ile-de-France'}" in message
    caplog.clear()
    assert table(text, unit_names={"Ile de France": "Ile-de-France"}).loc["ILE-DE-FRANCE"].shape == (2, 1)
    assert not caplog.messages

"""What is ambiguous or broken is refused, with its file, row and remedy. The remedy then works."""

import io
import zipfile

import pandas as pd
import pytest

from fiscalflow.errors import DataError
from fiscalflow.sources.user_files import formats, grid

# The text, what the message says, the settings that resolve it, and the first period and value then.
AMBIGUOUS = [
    (
        "date,gdp\n01/04/1999,1\n01/07/1999,2",
        "row 2: '01/04/1999'.*'date_order'",
        {"date_order": "dmy"},
        "1999Q2",
        1,
    ),
    ("date,gdp\n01/04/1999,1\n02/04/1999,2", "row 2.*'date_order'", {"date_order": "mdy"}, "1999-01", 1),
    ('year,gdp\n1999,"1,234"\n2000,5', "row 2: '1,234' in 'gdp'.*'decimal'", {"decimal": "."}, "1999", 1234),
    ("year;gdp\n1999;1,234\n2000;5", "row 2: '1,234'.*'decimal'", {"decimal": ","}, "1999", 1.234),
    ("year;gdp\n1999;1.234\n2000;5", "row 2: '1.234'.*'decimal'", {"decimal": ","}, "1999", 1234),
    ("year;gdp\n1999;1,234\n2000;1.25", "row 2: '1,234'.*'decimal'", {"decimal": "."}, "1999", 1234),
    ("period,gdp\n1999:1,1\n1999:2,2", "row 2: '1999:1'.*'frequency'", {"frequency": "M"}, "1999-01", 1),
    ("date,gdp\n1999-12-31,1", "row 2.*'frequency'", {"frequency": "Q"}, "1999Q4", 1),
    ("date,gdp\n1999-06-30,1\n2000-06-30,2", "row 2.*'frequency'", {"frequency": "Y"}, "1999", 1),
    ("date,gdp\n36175,1\n36206,2", "row 2.*Excel date.*'frequency'", {"frequency": "M"}, "1999-01", 1),
    ("obs,gdp\n39Q4,1\n40Q1,2", "row 2.*1939 or 2039.*'first_year'", {"first_year": 1939}, "1939Q4", 1),
    ("year,gdp\n1999,1\n2000,secret", "row 3: 'secret'.*'missing'", {"missing": ["Secret"]}, "1999", 1),
]


@pytest.mark.parametrize(("text", "message", "settings", "period", "value"), AMBIGUOUS)
def test_an_ambiguity_names_the_setting_that_resolves_it(read, text, message, settings, period, value):
    with pytest.raises(DataError, match=f"sample.csv, {message}"):
        read(text, unit="US")
    assert next(iter(read(text, unit="US", **settings).items())) == (("US", period, "gdp"), value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no header"),
        ("1999,1\n2000,2\n2001,3\n", "has no header"),
        (b"\x1f\x8b\x08\x00 and more bytes of a gzip file", "binary data"),
        (b"PK\x03\x04 cut short", "cannot be read as an Excel workbook"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be read as an Excel workbook"),
        (b"PAR1 cut short", "cannot be read as a parquet file"),
        (b"<stata_dta> cut short", "cannot be read as a Stata file"),
        ("year,gdp\n1999,1\n".encode("utf-16")[:-1], "not valid utf-16"),
        ("year,gdp,GDP\n1999,1,2\n", "row 1: two columns are called 'GDP'"),
        ("year,gdp\n1999,1,234\n2000,5\n", "row 2 has 3 cells.*quotes"),
        ("year,gdp,cpi\n1998,1,\n1999,1,234,\n2000,5,\n", "row 3 has 4 cells"),
        ("year,x,gdp,cpi\n1999,1,2,3\n2000,2,3\n", "row 3 has 3 cells"),
        ('year,gdp,note\n1999,1,"oops\n2000,2,\n2001,3,\n', "row 2: a quotation mark"),
        ("period,gdp\n1999Q4,1\n1999Q5,2\n", "row 3: '1999Q5' is not a period"),
        ("period,gdp\n1999Q3,1\n1999Q4 first estimate,2\n", "row 3.*is not a period"),
        ("period,gdp\n1999,1\n,2\n2001,3\n", "row 3: '' is not a period"),
        ("period,gdp\n1999,1\nTotal,2\n2001,3\n", "row 3: 'Total' is not a period"),
        ("variable,1999Q2,1999Q3,1999Q4,1999Q5\ngdp,1,2,3,4\n", "row 1: '1999Q5' is not a period"),
        ("period,gdp\n1999.9,1\n1999.1,2\n", "1999.1 and 1999.10 are one number"),
        ("date,gdp\n1999-01-31,1\n1999-02-31,2\n", "row 3.*is not a date"),
        ("date,gdp\n31/03/1999,1\n06/30/1999,2\n", "date_order"),
        ("date,gdp\n1999-01-29,1\n1999-01-30,1\n1999-01-31,1\n", "row 2.*'frequency'"),
        ("date,gdp\n" + "".join(f"1999-0{m}-0{d},1\n" for m in (1, 2) for d in (1, 2, 3)), "row 3.*daily"),
        (
            "year;gdp\n1999;1.5\n2000;2,5\n2001;3.5\n",
            "row 3: '2,5'.*another decimal mark than '1.5' in row 2",
        ),
        ("unit,year,gdp\nDE,1999,1\n,2000,2\n", "row 3 has a value but no 'unit'"),
        *(
            (f"year;gdp\n1999;{cell}\n", "row 2.*not a number")
            for cell in ("inf", "#DIV/0!", "12,34,5", "(2.7)", "1_0")
        ),
        ("year,gdp\n1999,1e999\n", "row 2.*too large"),
    ],
)
def test_a_broken_file_is_refused(read, content, message):
    with pytest.raises(DataError, match=f"sample.csv.*{message}"):
        read(content, unit="US")


def test_another_column_can_settle_the_decimal_mark(read):
    assert read("year;gdp;other\n1999;1.234;2,5\n", unit="US") == {("US", "1999", "gdp"): 1234}
    assert read("year;gdp;other\n1999;1.234;2.5\n", unit="US") == {("US", "1999", "gdp"): 1.234}


def test_a_fault_in_a_series_that_is_not_wanted_does_no_harm(read):
    text = "unit,period,variable,value\nDE,1999,gdp,1\nDE,soon,debt,lots,of it\nFR,1999Q7,gdp,?\n"
    assert read(text, {"gdp": ["DE"]}) == {("DE", "1999", "gdp"): 1}


def test_a_unit_is_never_guessed(read):
    wanted, lone = {"gdp": ["US-CA"]}, "unit,period,gdp\nCA,1999,1\n"
    for text in (lone, lone + "TX,1999,2\nFR,1999,3\n"):
        with pytest.raises(
            DataError, match=r"row 2: 'CA' could be the state US-CA or the country CA.*'areas'"
        ):
            read(text, wanted)
        assert read(text, wanted, areas="states") == {("US-CA", "1999", "gdp"): 1}
    with pytest.raises(DataError, match=r"could be the state US-CA.*'areas'"):
        read("period,gdp\n1999,1\n", wanted, unit="CA")
    with pytest.raises(DataError, match="does not say which state or country"):
        read("period,gdp\n1999,1\n", wanted)
    misspelt = lone.replace("CA", "Calfornia")
    with pytest.raises(DataError, match=r"row 2: 'Calfornia'.*If it is US-CA.*'unit_names'"):
        read(misspelt, wanted)
    assert read(misspelt, wanted, unit_names={"calfornia": "US-CA"}) == {("US-CA", "1999", "gdp"): 1}


def test_a_code_page_is_assumed_aloud_and_can_be_set(read, caplog):
    content, variables = "year,ВВП\n1999,1\n".encode("cp1251"), {"gdp": "ВВП"}
    with pytest.raises(DataError, match=r"has no variable.*'encoding'"):
        read(content, unit="RU", variables=variables)
    assert "read as Western" in caplog.text
    assert read(content, unit="RU", variables=variables, encoding="cp1251") == {("RU", "1999", "gdp"): 1}


def test_several_sheets_need_a_choice(read, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for value, sheet in enumerate(("Old", "New")):
            pd.DataFrame({"year": [1999], "gdp": [value]}).to_excel(book, sheet_name=sheet, index=False)
    with pytest.raises(DataError, match="Set 'sheet' to one of: Old or New"):
        read(None, name="book.xlsx", unit="US")
    assert read(None, name="book.xlsx", unit="US", sheet="new") == {("US", "1999", "gdp"): 1}


def test_a_file_above_the_limits_is_refused(read, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(formats.MAX_BYTES + 10**6)
    with pytest.raises(DataError, match="is 101 MB, above the limit of 100 MB"):
        read(None, name="huge.csv")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(formats.MAX_BYTES + 1)
    with pytest.raises(DataError, match=r"is 100\.1 MB, above the limit of 100 MB"):
        read(None, name="huge.csv")
    monkeypatch.setattr(formats, "MAX_UNPACKED_BYTES", 10**6)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 2 * 10**6)
    with pytest.raises(DataError, match="unpacks to 2 MB"):
        read(packed.getvalue())
    monkeypatch.setattr(grid, "MAX_CELLS", 100)
    for line in ("1999,1\n", '1999,"1"\n'):
        with pytest.raises(DataError, match="more than 100 cells"):
            read("year,gdp\n" + line * 60)

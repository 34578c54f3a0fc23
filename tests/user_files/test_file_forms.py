"""Files as people save them give the same rows as a clean one."""

import datetime as dt
import io
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from fiscalflow.config.user_files import UserFile
from fiscalflow.sources import tidy

QUARTERS = pd.period_range("1998Q3", periods=6, freq="Q")
WIDE = pd.DataFrame(
    {
        "unit": np.repeat(["DE", "ES"], 6),
        "period": np.tile(QUARTERS.astype(str), 2),
        "gdp": [999.5, 1234.25, 1234567.1, 2000, 2100.75, 2200, 10.1, 11.2, 12.3, 13.4, 14.5, 15.6],
        "cpi": [1.234, -2.5, 0.125, 4, 5.5, 6.25, 7.1, 8.2, 9.3, 10.4, 11.5, 100.125],
    }
)
LONG = WIDE.melt(["unit", "period"])
EXPECTED = {(row.unit, row.period, row.variable): row.value for row in LONG.itertuples()}


def csv(frame, **options):
    return frame.to_csv(index=False, lineterminator="\n", **options)


def grouped(frame, thousands, decimal, **options):
    marks = str.maketrans({",": thousands, ".": decimal})
    return csv(frame.map(lambda v: f"{v:,}".translate(marks) if isinstance(v, float) else v), **options)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    return saved(book.save)


def rows_of(frame):
    return [list(frame.columns), *frame.to_numpy().tolist()]


TITLE = "Table 1; Comptes trimestriels, été 2024\nDate:,2024-01-31\nPeriod,1998-1999\n\n"
FORMS = {
    "clean": csv,
    "utf8_bom": lambda f: csv(f).encode("utf-8-sig"),
    "utf16": lambda f: csv(f, sep="\t").encode("utf-16"),
    "utf16_big_endian_without_mark": lambda f: csv(f).encode("utf-16-be"),
    "utf32": lambda f: csv(f).encode("utf-32"),
    "cp1252": lambda f: (TITLE + csv(f)).encode("cp1252"),
    "cp1251": lambda f: ("Таблица\n" + grouped(f, "\xa0", ",", sep=";")).encode("cp1251"),
    "crlf": lambda f: csv(f).replace("\n", "\r\n") + "\x1a",
    "cr": lambda f: csv(f).replace("\n", "\r"),
    "semicolons": lambda f: csv(f, sep=";"),
    "pipes": lambda f: csv(f, sep="|"),
    "decimal_commas": lambda f: csv(f, sep=";", decimal=","),
    "quoted_decimal_commas": lambda f: csv(f, decimal=","),
    "sep_line": lambda f: "sep=;\n" + csv(f, sep=";", decimal=","),
    "thousands_commas": lambda f: grouped(f, ",", "."),
    "thousands_points": lambda f: grouped(f, ".", ",", sep=";"),
    "thousands_narrow_spaces": lambda f: grouped(f, "\u202f", ",", sep=";"),
    "thousands_apostrophes": lambda f: grouped(f, "'", ".", sep=";"),
    "unicode_minus": lambda f: csv(f).replace("-", "\u2212"),
    "exponents": lambda f: csv(f, float_format="%.10E"),
    "all_quoted": lambda f: csv(f, quoting=1),
    "titles": lambda f: TITLE + csv(f),
    "title_of_two_lines": lambda f: '"Accounts,\nrevised"\n' + csv(f),
    "footnotes": lambda f: (
        csv(f) + "\nSource: the office, 2024, table 3, 4\n1/ Provisional\n# end, 1, 2, 3\n"
    ),
    "units_row": lambda f: csv(f).replace("\n", "\n,,bn EUR,2015=100\n", 1),
    "total_row": lambda f: csv(f) + "Total,,123.5,456.5\n",
    "empty_rows": lambda f: "\n,,,\n" + csv(f).replace("\n", "\n\n,,,\n", 3),
    "repeated_header": lambda f: csv(f[:5]) + csv(f[5:]),
    "trailing_delimiters": lambda f: csv(f).replace("\n", ",,\n"),
    "empty_first_column": lambda f: "".join(f",{line}\n" for line in csv(f).splitlines()),
    "index_column": lambda f: f.to_csv(),
    "upper_case": lambda f: csv(f).upper(),
    "lower_case": lambda f: csv(f).lower(),
    "stray_spaces": lambda f: csv(f).replace(",", " ,\xa0 ").replace("\n", " \n "),
    "unsorted": lambda f: csv(f.sample(frac=1, random_state=0)),
    "columns_reversed": lambda f: csv(f.iloc[:, ::-1]),
    "text_column": lambda f: csv(f.assign(comment='said "so", twice')),
    "names": lambda f: csv(f.replace({"DE": "germany", "ES": "ESP"}).rename(columns={"unit": "Country"})),
    "excel": lambda f: saved(lambda to: f.to_excel(to, index=False)),
    "excel_with_titles": lambda f: workbook(
        {"About": [["Notes"]], "Data": [["Title"], [], *([None, *row] for row in rows_of(f)), ["Source: us"]]}
    ),
    "excel_numbers_as_text": lambda f: workbook({"Data": rows_of(f.astype(str))}),
    "stata": lambda f: saved(lambda to: f.to_stata(to, write_index=False, version=118)),
    "parquet": lambda f: saved(f.to_parquet),
    "parquet_indexed": lambda f: saved(f.set_index(["unit", "period"]).to_parquet),
}


@pytest.mark.parametrize("frame", [LONG, WIDE], ids=["long", "wide"])
@pytest.mark.parametrize("form", FORMS)
def test_a_resaved_file_gives_the_clean_ones_rows(read, form, frame):
    assert read(FORMS[form](frame)) == EXPECTED


@pytest.mark.parametrize("across", ["unit", "period"])
@pytest.mark.parametrize("form", ["clean", "titles", "decimal_commas", "excel"])
def test_units_or_periods_may_run_across(read, form, across):
    down = [name for name in ("unit", "period", "variable") if name != across]
    assert read(FORMS[form](LONG.pivot(index=down, columns=across, values="value").reset_index())) == EXPECTED


def test_a_files_name_can_give_its_unit_or_its_variable(read):
    germany = {key: value for key, value in EXPECTED.items() if key[0] == "DE"}
    assert read(csv(WIDE[:6].drop(columns="unit")), name="Germany.csv") == germany
    by_unit = WIDE.pivot(index="period", columns="unit", values="gdp")
    gdp = {key: value for key, value in EXPECTED.items() if key[2] == "gdp"}
    assert read(by_unit.to_csv(), name="GDP.csv") == gdp
    assert read(by_unit.T.rename_axis(None).to_csv(), variable="gdp") == gdp
    assert read(WIDE[:6].set_index("period")[["gdp", "cpi"]].T.to_csv(), unit="deu") == germany


def test_settings_name_columns_scale_them_and_select_rows(read):
    text = "land,when,what,adj,unit,x\nDE,1999,B1G,SA,EUR,2\nDE,1999,B1G,NSA,EUR,3\nDE,2000,B1G,SA,EUR,-999\n"
    columns = {"unit_column": "Land", "period_column": "when", "variable_column": "what", "value_column": "x"}
    variables = {"gdp": {"name": "b1g", "scale": 1000}}
    found = read(text, variables=variables, where={"adj": "sa"}, missing=["-999"], **columns)
    assert found == {("DE", "1999", "gdp"): 2000}


@pytest.mark.parametrize("mark", ["", "NA", "na", ".", "..", ":", "#N/A", "n/a", "NaN", "-"])
def test_a_missing_mark_is_no_value(read, mark):
    assert read(f"unit,year,gdp\nDE,1999,{mark}\nDE,2000,5\n") == {("DE", "2000", "gdp"): 5}


def strftime(pattern, how="start"):
    return lambda period: period.to_timestamp(how=how).strftime(pattern)


def serial(how):
    return lambda period: (period.to_timestamp(how=how).date() - dt.date(1899, 12, 30)).days


DATES = [
    *(
        strftime(p, how)
        for p in ("%Y-%m-%d", "%d.%m.%Y", "%Y%m%d", "%d%b%Y", "%b %Y")
        for how in ("start", "end")
    ),
    *(strftime(p, "end") for p in ("%d/%m/%Y", "%m/%d/%y", "%B %d, %Y", "%Y-%m-%dT%H:%M:%S", "%b-%y")),
    serial("start"),
    serial("end"),
]
PATTERNS = {
    "Q": ["%YQ%q", "%Y-Q%q", "%Y Q%q", "Q%q %Y", "%Y:%q", "%yQ%q", "%Yq%q", "%qQ%y", "%Y:0%q", "%Y.%q"],
    "M": ["%YM%m", "%Y-%m", "%Ym%m", "%Y:%m", "%Y%m", "%m/%Y"],
    "Y": ["%Y", "%Y.0", "FY%Y"],
}
WRITERS = [
    *((f, lambda period, p=p: period.strftime(p)) for f, patterns in PATTERNS.items() for p in patterns),
    *((frequency, write) for frequency in PATTERNS for write in DATES),
    ("Q", lambda period: period.year + (period.quarter - 1) / 4),
]


@pytest.mark.parametrize(("frequency", "write"), WRITERS)
def test_periods_in_any_spelling(read, frequency, write):
    periods = pd.period_range("1999-07", periods=9, freq=frequency)
    text = "when;gdp\n" + "".join(f"{write(period)};{n}\n" for n, period in enumerate(periods))
    assert read(text, unit="US") == {("US", str(period), "gdp"): n for n, period in enumerate(periods)}


@pytest.mark.parametrize(
    ("name", "part", "period"),
    [("quarter", "2", "1999Q2"), ("Qtr", "Q2", "1999Q2"), ("month", "2", "1999-02")],
)
def test_the_year_may_have_its_own_column(read, name, part, period):
    assert read(f"year,{name},gdp\n1999,{part},5\n", unit="US") == {("US", period, "gdp"): 5}


def test_each_dated_series_has_its_own_frequency(read):
    lines = (f"1999-{month:02}-01,{month},{month if month % 3 == 1 else ''}\n" for month in range(1, 13))
    found = read("date,cpi,gdp\n" + "".join(lines), unit="US")
    assert (found["US", "1999-04", "cpi"], found["US", "1999Q2", "gdp"], len(found)) == (4, 4, 16)


@pytest.mark.parametrize(
    ("labels", "codes"),
    [
        (["US-CA", "us-de", "DE"], ["US-CA", "US-DE", "DE"]),
        (["CA", "de", "TX", "US"], ["US-CA", "US-DE", "US-TX", "US"]),
        (["CA", "DE", "FR"], ["CA", "DE", "FR"]),
        (["6", "10", "48"], ["US-CA", "US-DE", "US-TX"]),
        (["06000", "01", "00000"], ["US-CA", "US-AL", "US"]),
        (["Georgia", "new  york", "Alaska *"], ["US-GA", "US-NY", "US-AK"]),
        (["Georgia", "UK", "Euro area", "Côte d'Ivoire", "NA"], ["GE", "GB", "EA", "CI", "NA"]),
        (["DE"], ["DE"]),
        (["Su\u0308dtirol"], ["SÜDTIROL"]),
    ],
)
def test_states_and_countries_by_code_or_name(read, labels, codes):
    text = "unit,period,gdp\n" + "".join(f"{label},1999,{n}\n" for n, label in enumerate(labels))
    assert read(text) == {(code, "1999", "gdp"): n for n, code in enumerate(codes)}


def test_typed_cells_keep_their_meaning(read):
    expected = {("US", f"1999Q{q}", "gdp"): 1.234 for q in (1, 2, 3)}
    dates = pd.date_range("1999-01-01", periods=3, freq="QS")
    frame = pd.DataFrame({"date": dates, "gdp": 1.234})
    assert read(saved(frame.set_index("date").to_excel), unit="US") == expected
    single = frame.astype({"gdp": "float32"})
    stata = saved(lambda to: single.to_stata(to, convert_dates={"date": "tq"}, write_index=False))
    assert read(stata, name="old.dta", unit="US") == expected
    by_period = pd.DataFrame({"gdp": Decimal("1.234")}, dates.to_period("Q"))
    assert read(saved(by_period.to_parquet), unit="US") == expected


def test_eurostats_description_of_a_workbook_is_not_a_second_table(read):
    structure = [["Dimension", "Label"], ["Country", "Germany"], ["Time", "2001"], ["Time", "2002"]]
    data = [["Data extracted from [ESTAT]"], ["TIME", "2001", "2002"], ["GEO (Labels)"], ["Germany", 1, ":"]]
    content = workbook({"Summary": [["Contents"]], "Structure": structure, "Sheet 1": data})
    assert read(content, variable="gdp") == {("DE", "2001", "gdp"): 1}


def test_an_old_excel_workbook(read):
    """The file has a title, then quarter-end dates, numbers, a percentage and a missing value."""
    found = read(Path(__file__).with_name("old_excel.xls").read_bytes(), unit="US")
    assert found == {("US", "1999Q1", "gdp"): 1.234, ("US", "1999Q2", "gdp"): 2, ("US", "1999Q1", "cpi"): 7}


def test_excel_percentages_and_its_1904_calendar(read):
    def change(book):
        book.epoch = CALENDAR_MAC_1904
        book["Data"]["B2"].number_format = "0.0%"

    content = workbook({"Data": [["date", "cpi"], [34699, 0.07], [35064, 8]]}, change)
    assert read(content, unit="US") == {("US", "1999", "cpi"): 7, ("US", "2000", "cpi"): 8}


@pytest.mark.parametrize("form", ["clean", "decimal_commas", "parquet"])
def test_floats_come_back_to_the_bit(read, form):
    rng = np.random.default_rng(0)
    values = rng.standard_normal(400) * 10.0 ** rng.integers(-20, 20, 400)
    frame = pd.DataFrame({"unit": "US", "period": range(1600, 2000), "variable": "gdp", "value": values})
    assert list(read(FORMS[form](frame)).values()) == values.tolist()


def test_row_numbers_hold_across_chunks_and_blank_lines(tmp_path):
    path = tmp_path / "big.csv"
    for quote in ("", '"'):
        path.write_text(
            "unit,period,variable,value\n\n" + "US,1999,x,1\n" * 30_000 + f"US,1999,gdp,{quote}2{quote}"
        )
        assert tidy.read(UserFile(path=path), {"gdp": None}).index.tolist() == [30_003]

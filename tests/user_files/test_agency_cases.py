"""Small files in agencies' layouts, with invented numbers, and the right reading of each."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest

import fiscalflow as ff

CASES = Path(__file__).with_name("cases")
DEBT, INVESTMENT = "General government gross debt", "Total investment"
RATIOS = [f"Invented ratio (ZZZ.Q.{country}.X)" for country in ("AT", "DE", "SK")]
RECEIPTS = ["Current receipts", "Current tax receipts", "Personal current taxes1", "Net lending"]
CODES = ["Z100001A", "Z100002B", "Z100003C"]
FORECASTS = ["Total output (Billions)", "Total output (Growth, percent)", "Jobless rate"]
# The file, its settings, its variables (None if named after the file), its rows, and some of their values.
READINGS = [
    ("s1", {}, ["BIP", "Zins"], 8, {"2001Q1": [510.5, 3.25]}),
    ("s1", {"header_row": 1}, ["BIP", "Zins"], 8, {"2001Q1": [510.5, 3.25]}),
    ("s1", {"header_row": 2}, ["Mrd. EUR", "Prozent"], 8, {"2001Q1": [510.5, 3.25]}),
    ("s2", {}, ["XYZ0001"], 36, {"2001-01": [150.5], "2003-12": [185.5]}),
    ("s3", {}, ["debt"], 8, {"2001Q1": [700], "2002Q4": [735]}),
    ("s3", {"frequency": "M"}, ["debt"], 8, {"2001-04": [705]}),
    ("s5", {}, ["gdp"], 8, {"2001Q1": [900.5], "2002Q4": [907.5]}),
    ("s6", {}, ["gdp"], 16, {"EA19 2001Q4": [2003.5], "EA20 2002Q1": [2104.5]}),
    ("m1", {}, [INVESTMENT, DEBT], 8, {"FR 2001": [21.101, np.nan], "FR 2003": [21.303, 61.303]}),
    ("m1", {"duplicates": "last"}, [INVESTMENT, DEBT], 8, {"FR 2001": [21.101, np.nan]}),
    ("m2", {"duplicates": "first"}, ["income"], 6, {"US-AL 2001": [100.5], "US-OH 2002": [301.5]}),
    ("m3", {}, ["gdp"], 12, {"EA 2001Q1": [2000.5], "EA20 2001Q1": [2100.5]}),
    ("m4", {}, ["BIP"], 8, {"2001Q1": [500.5], "2002Q4": [507.5]}),
    (
        "r1",
        {},
        RECEIPTS,
        8,
        {"2001Q1": [400.5, 300.5, np.nan, -10.5], "2001Q3": [402.5, 302.5, 202.5, -12.5]},
    ),
    ("r2", {"frequency": "Q"}, ["ZZAB"], 8, {"2001Q1": [300], "2002Q4": [307]}),
    ("r2", {"frequency": "Y"}, ["ZZAB"], 2, {"2001": [1206]}),
    ("r2", {"frequency": "M"}, ["ZZAB"], 3, {"2002-12": [105]}),
    ("r2", {"frequency": "Y", "header_row": 1}, ["Invented receipts: £m"], 2, {"2001": [1206]}),
    ("r3", {}, ["BBZZ1.M.DE.X.01"], 4, {"2001-01": [4.81], "2001-05": [4.45]}),
    ("r4", {}, ["OUTPUT", "SPEND", "RATE"], 8, {"2001Q1": [9000.125, 2000.25, 3.5]}),
    ("r5", {}, ["TE", "TR"], 8, {"DE 2001Q3": [252.5, 242.5], "ES 2001Q2": [np.nan, 61.5]}),
    ("r6", {}, None, 8, {"DE 2002": [2.2], "EA 2001": [1.1], "ES 2002": [3.2]}),
    ("r7", {}, RATIOS, 4, {"2001Q2": [42.25, np.nan, np.nan], "2001Q3": [43.35, 63.35, 13.35]}),
    ("r8", {}, ["Dépenses inventées - Données brutes"], 8, {"2001Q1": [40], "2002Q4": [47]}),
    ("r9", {}, ["LIP", "FFR"], 15, {"2001-04": [4.03, 4.7]}),
    ("r10", {}, ["P"], 15, {"2001-01": [100.5], "2001-10": [109.5]}),
    ("r11", {}, ["PIB", "Consumo"], 8, {"2001Q1": [160100.5, 30100.5]}),
    ("r12", {}, ["gdp"], 8, {"DE 2001Q1": [500.5]}),
    ("r13", {}, ["gdp"], 8, {"2001Q1": [900.5]}),
    ("r14", {}, ["gdp", "g"], 8, {"2001Q1": [900.5, 200.5]}),
    ("r15", {}, None, 6, {"DE 2002": [2.5]}),
    ("r16", {}, ["GDP"], 8, {"2002Q4": [507.5]}),
    ("ds1", {}, None, 24, {"2002-03": [215.5]}),
    ("ds2", {}, CODES, 8, {"2001Q2": [501.5, 601.5, 701.5]}),
    ("ds2", {"header_row": 9}, CODES, 8, {"2001Q2": [501.5, 601.5, 701.5]}),
    ("ds3", {}, ["1.0.0.0.ZZDB", "1.0.319.0.ZZDB"], 6, {"ES 2002": [311.5, 71.5], "BE 2001": [300.5, 60.5]}),
    ("ds4", {}, ["Output", "Current receipts", "Total number of people"], 8, {"2001Q3": [302.5, 52.5, 9002]}),
    ("dr1", {}, ["outlays"], 3, {"2002": [11.5]}),
    ("dr2", {}, ["OUT", "REC"], 3, {"2002": [41.5, 31.5]}),
    ("dr3", {}, ["Total", "Bread 5"], 3, {"2001-02": [102.5, 105.5]}),
    ("dr4", {}, ["Total", "Mills"], 3, {"2001Q2": [1001500, 201500]}),
    ("dr5", {}, FORECASTS, 3, {"2002": [910.5, 1.1, 5.6]}),
    ("dr6", {}, ["Index", "Zuwachs im Jahr", "Zuwachs im Monat"], 24, {"2002-02": [113.5, 1.1, 0.1]}),
    ("dr7", {}, ["Output", "Outlays"], 8, {"2002Q2": [405100.5, 75200.5]}),
    ("dr8", {}, ["Deuda", "Gasto"], 8, {"2001Q1": [500.5, np.nan], "2002Q4": [507.5, 83.5]}),
    ("r17", {}, ["TE", "TR"], 8, {"DE 2001Q1": [250.5, 240.5]}),
]


def case(name):
    (path,) = CASES.glob(f"{name}_*")
    return path


def check(frame, variables, count, values):
    assert [name.lower() for name in frame] == [name.lower() for name in variables]
    labels = [" ".join(map(str, row)) if isinstance(row, tuple) else str(row) for row in frame.index]
    assert len(labels) == count
    np.testing.assert_array_equal(frame.set_axis(labels).loc[list(values)], list(values.values()))


@pytest.mark.parametrize(("name", "settings", "variables", "count", "values"), READINGS)
def test_a_case_is_read_rightly_however_it_is_saved(tmp_path, name, settings, variables, count, values):
    path = case(name)
    check(ff.read(path, **settings), variables or [path.stem], count, values)
    if path.suffix in (".xlsx", ".dta"):
        return
    text = path.read_text(encoding="cp1252" if name == "dr8" else "utf-8-sig")
    own = next((mark for mark in "\t;," if mark in text), " ")
    for delimiter, encoding, letters in ((";", "utf-16", str.upper), (",", "cp1252", str.lower)):
        again = io.StringIO()
        csv.writer(again, delimiter=delimiter).writerows(csv.reader(io.StringIO(text), delimiter=own))
        if name == "r14" and delimiter == ",":
            continue  # without its quotes, a row's extra cell could be half of 1,234
        (tmp_path / path.name).write_bytes(letters(again.getvalue()).encode(encoding))
        check(ff.read(tmp_path / path.name, **settings), variables or [path.stem], count, values)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("s4", "row 8: '0.186' in 'tax_rate' has no percent"),
        ("s7", r"row 2: '2000Q4\*' is not a period"),
        ("r2", "Set the file's 'frequency' to Y or Q or M"),
    ],
)
def test_a_case_with_two_readings_is_refused_by_name(name, message):
    with pytest.raises(ff.DataError, match=message):
        ff.read(case(name))


def test_real_downloads(shared):
    responses = shared / "providers/responses"
    finances = ff.read(shared / "data/extra/gov_10q_ggnfa_six.sdmx.csv").dropna(subset=["TE", "TR", "B9"])
    np.testing.assert_allclose(finances["TR"] - finances["TE"], finances["B9"], atol=1.5)
    years, quarters = (ff.read(responses / "ons/generator_ABMI_qna.csv", frequency=f)["ABMI"] for f in "YQ")
    sums = quarters.groupby(quarters.index.asfreq("Y")).sum().loc["1955":"2023"]
    np.testing.assert_allclose(sums, years.loc["1955":"2023"], atol=2)
    tsv, sdmx = (
        ff.read(responses / f"eurostat/{name}")
        for name in ("tsv_nama_10_gdp.tsv", "sdmx_csv_nama_10_gdp.csv")
    )
    np.testing.assert_array_equal(tsv.loc[sdmx.index], sdmx)

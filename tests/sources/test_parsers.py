import zipfile

import pytest

from fiscalflow.config.catalogue import Source
from fiscalflow.errors import DataError
from fiscalflow.sources.providers import bea_nipa, bea_regional, fred

FRED = Source(provider="fred", code="ABC", frequency="Q", scale=1000, annual_rate=True)
REGISTER = "%SeriesCode,SeriesLabel,MetricName,CalculationType,DefaultScale,TableId:LineNo\r\n"


def write(folder, name, text):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding="latin-1")


def values(rows):
    return {(row.unit, row.period): row.value for row in rows.dropna().itertuples()}


@pytest.mark.parametrize("header", ["observation_date,ABC", "DATE,ABC", "observation_date,ABC_20200131"])
def test_fred_headers_and_missing_marks(tmp_path, header):
    write(tmp_path, "fred/ABC.csv", f"{header}\n2000-01-01,4\n2000-04-01,.\n2000-07-01,\n2000-10-01,8\n")
    assert values(fred.read(tmp_path, FRED)) == {("US", "2000Q1"): 1000, ("US", "2000Q4"): 2000}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not a FRED CSV"),
        ("<html><body>Error</body></html>", "header"),
        ("DATE,OTHER\n2000-01-01,1\n", "header"),
        ("DATE,ABC\n", "no observations"),
        ("DATE,ABC\n01/02/2000,1\n", "not a date"),
        ("DATE,ABC\n2000-01-01,n/a\n", "2000Q1: 'n/a' is not a number"),
        ("DATE,ABC\n2000-01-01,inf\n", "not a number"),
    ],
)
def test_a_broken_fred_file_is_named(tmp_path, text, words):
    write(tmp_path, "fred/ABC.csv", text)
    with pytest.raises(DataError, match=rf"ABC\.csv.*{words}"):
        fred.read(tmp_path, FRED)


@pytest.mark.parametrize(
    ("metric", "scale", "annual_rate", "expected"),
    [
        ("Current Dollars", -6, True, 300),
        ("Current Dollars", -9, True, 300_000),
        ("Persons", -3, False, 1200),
        ("Persons", 0, False, 1.2),
        ("Chained Dollar IPDs", 0, False, 1200),
    ],
)
def test_national_accounts_take_their_units_from_the_register(tmp_path, metric, scale, annual_rate, expected):
    write(
        tmp_path, "bea/NipaDataQ.txt", '%SeriesCode,Period,Value\r\nX1,2000Q1,"1,200"\r\nX2,2000Q1,"bad"\r\n'
    )
    write(tmp_path, "bea/SeriesRegister.txt", f'{REGISTER}X1,"A, b","{metric}","Level",{scale},T1:1\r\n')
    source = Source(provider="bea_nipa", code="X1", frequency="Q", annual_rate=annual_rate)
    assert values(bea_nipa.read(tmp_path, source)) == {("US", "2000Q1"): pytest.approx(expected)}


def test_national_accounts_are_not_read_without_their_units(tmp_path):
    write(tmp_path, "bea/NipaDataQ.txt", '%SeriesCode,Period,Value\nX1,2000Q1,"1"\n')
    with pytest.raises(DataError, match=r"SeriesRegister\.txt is missing"):
        bea_nipa.read(tmp_path, Source(provider="bea_nipa", code="X1", frequency="Q"))


def regional(folder, unit, table="SAGDP2N", line_column="LineCode"):
    lines = [
        f"GeoFIPS,GeoName,Region,TableName,{line_column},IndustryClassification,Description,Unit,2000,2001",
        f' "02000","Alaska *",8,{table},1,"...","  All, \xe9","{unit}",5000,(D)',
        f' "02000","Alaska *",8,{table},10,"...","Other","{unit}",1,1',
        f' "98000","Far West",8,{table},1,"...","All","{unit}",9,9',
        '"Note: a footer."',
    ]
    (folder / "bea").mkdir()
    with zipfile.ZipFile(folder / "bea" / "SAGDP.zip", "w") as bundle:
        bundle.writestr(f"{table}__ALL_AREAS_2000_2001.csv", "\r\n".join(lines).encode("latin-1"))
    return Source(provider="bea_regional", code="SAGDP2N/1", frequency="Y", areas=("states",))


@pytest.mark.parametrize(
    ("unit", "table", "line_column", "expected"),
    [
        ("Millions of current dollars", "SAGDP2N", "LineCode", 5000),
        ("Thousands of dollars", "SAGDP2", "LineCode", 5),
        ("Number of jobs", "SAGDP2N", "IndustryId", 5),
    ],
)
def test_state_accounts_take_their_units_from_each_row(tmp_path, unit, table, line_column, expected):
    source = regional(tmp_path, unit, table, line_column)
    assert values(bea_regional.read(tmp_path, source)) == {("US-AK", "2000"): expected}


def test_an_unknown_unit_or_a_cut_zip_is_refused(tmp_path):
    source = regional(tmp_path, "Percent change")
    with pytest.raises(DataError, match="percent change"):
        bea_regional.read(tmp_path, source)
    bundle = tmp_path / "bea" / "SAGDP.zip"
    bundle.write_bytes(bundle.read_bytes()[:100])
    with pytest.raises(DataError, match=r"SAGDP\.zip"):
        bea_regional.read(tmp_path, source)


def test_real_state_and_national_accounts_agree_once_normalised(real_archive):
    national = bea_nipa.read(
        real_archive, Source(provider="bea_nipa", code="A191RC", frequency="Q", annual_rate=True)
    )
    states = bea_regional.read(
        real_archive, Source(provider="bea_regional", code="SAGDP2N/1", frequency="Y", areas=("states",))
    )
    totals = [rows.loc[rows["period"].str.startswith("2010"), "value"].sum() for rows in (national, states)]
    assert totals[1] == pytest.approx(totals[0], rel=0.02)

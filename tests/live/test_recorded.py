"""Replies recorded from the real services, served on loopback or read as an archive."""

import csv
import gzip
import io
import json
import zipfile

import pandas as pd
import pytest
import xlrd
from live.agencies import BEA_KEY, FRED_KEY
from live.census_files import zipped
from live.server import Answer

from fiscalflow.config.catalogue import Source, Variable
from fiscalflow.errors import DataError
from fiscalflow.geography import STATES
from fiscalflow.sources.agency_files import false_zeros
from fiscalflow.sources.live import vetting
from fiscalflow.sources.live.download_list import Series
from fiscalflow.sources.providers import census


@pytest.fixture
def recorded(shared):
    return lambda name: (shared / "providers/responses" / name).read_bytes()


def fetch_one(desk, provider, code, areas, frequency, **more):
    source = Source(provider=provider, code=code, areas=areas.split(), frequency=frequency, **more)
    desk.catalogue = {"x": Variable(title="x", sources=[source])}
    return desk.fetch(x=areas)["x"]


OECD = "OECD.SDD.TPS,DSD_RHPI_TARGET@DF_RHPI_TARGET,1.0/COU.{area}.Q.RHPI.IX.N..."
REPLIES = [
    ("fred/fredgraph_CPIAUCSL.csv", ("fred", "CPIAUCSL", "US", "M"), "2026-04", 332.407),
    ("ons/generator_ABMI_qna.csv", ("ons", "economy/timeseries/abmi/qna", "GB", "Q"), "2024Q3", 639452),
    ("ons/generator_ABMI_qna.csv", ("ons", "economy/timeseries/abmi/qna", "GB", "Y"), "1948", 422621),
    ("oecd/sdmx_csv_house_prices_GBR.csv", ("oecd", OECD, "GB", "Q"), "2022Q3", 145.168),
    (
        "eurostat/sdmx_csv_nama_10_gdp.csv",
        ("eurostat", "a/A.CP_MEUR.B1GQ.{area}", "FR", "Y"),
        "2024",
        2935236.2,
    ),
    ("eurostat/prc_hicp_midx_DE_SE.csv", ("eurostat", "a/M.I15.CP00.{area}", "DE", "M"), "2000-01", 78.5),
]


@pytest.mark.parametrize(("name", "source", "period", "value"), REPLIES, ids=[reply[0] for reply in REPLIES])
def test_a_recorded_reply_is_stored_untouched_and_read(desk, server, recorded, name, source, period, value):
    server.always("", Answer(recorded(name)))
    assert fetch_one(desk, *source)[source[2], period] == value
    assert list(desk.stored().values()) == [recorded(name)]


ERRORS = [
    ("eurostat/error_not_found.json", 404, "not available for dissemination"),
    ("eurostat/error_not_found.json", 200, "error object"),
    ("eurostat/error_too_big.json", 413, "EXTRACTION_TOO_BIG.*Narrow the key"),
    ("eurostat/error_unknown_dimension.json", 400, "INVALID_QUERY_DIMENSION"),
    ("eurostat/fault_invalid_value.xml", 400, "GEO=XX"),
    ("eurostat/jsonstat_unknown_geo_empty.json", 200, "error object"),
    ("eurostat/tsv_nama_10_gdp.tsv", 200, "no column 'TIME_PERIOD'"),
    ("census/www2_forbidden.html", 403, "403 Forbidden"),
]


@pytest.mark.parametrize(("name", "status", "message"), ERRORS)
def test_a_recorded_error_is_explained_at_once(desk, server, recorded, name, status, message):
    server.always("", Answer(recorded(name), status))
    with pytest.raises(DataError, match=f"Eurostat, .*'gdp'.*{message}"):
        desk.fetch(gdp="DE")
    assert (len(server.requests), desk.stored()) == (1, {})


def test_eurostats_recorded_deferrals(desk, server, recorded):
    later, queued = recorded("eurostat/error_asynchronous.json"), recorded("eurostat/async_queued.xml")
    server.first("sdmx", Answer(later, 413), Answer(queued))
    server.first("async/status/91430d7b", Answer(recorded("eurostat/async_status_available.xml")))
    server.first("async/data/91430d7b", Answer(recorded("eurostat/sdmx_csv_nama_10_gdp.csv")))
    assert fetch_one(desk, "eurostat", "a/A.CP_MEUR.B1GQ.{area}", "DE", "Y")["DE", "2025"] == 4529710


def test_freds_missing_month_frozen_series_vintage_and_key_error(desk, server, recorded, caplog, monkeypatch):
    server.always("KOR", Answer(recorded("fred/fredgraph_KORCPIALLMINMEI.csv")))
    server.always("CPIAUCSL", Answer(recorded("fred/fredgraph_CPIAUCSL.csv")))
    server.always("alfred", Answer(recorded("fred/alfredgraph_CPIAUCSL_20260714.csv")))
    server.always("fred_api", Answer(recorded("fred/api_error_key_not_registered.json"), 400))
    fetch_one(desk, "fred", "KORCPIALLMINMEI", "KR", "M")
    assert "stops at 2023-11 and looks frozen" in desk.said()
    fetch_one(desk, "fred", "CPIAUCSL", "US", "M")
    assert "no value for US 2025-10" in caplog.text
    desk.settings["vintage"] = "2026-07-14"
    assert desk.fetch()["x", "US", "2026-06"] == 332.568
    monkeypatch.setenv("FRED_API_KEY", FRED_KEY)
    with pytest.raises(DataError, match="refuses the key"):
        desk.refresh()


def test_beas_files_as_served(desk, server, recorded, real_archive):
    member = "SAGDP2S__ALL_AREAS_1963_1997.csv"
    server.always("SAGDP_SIC", Answer(zipped({member: recorded(f"bea/{member}")})))
    server.always("Register", Answer((real_archive / "bea/SeriesRegister.txt").read_bytes()))
    server.always("NipaData", Answer(recorded("bea/NipaDataQ_trimmed.txt")))
    assert len(desk.fetch(state_gdp_sic=" ".join(STATES))) == 50 * 35
    assert fetch_one(desk, "bea_nipa", "A014RC", "US", "Q")["US", "2024Q1"] == -6630


def test_beas_recorded_api_replies(desk, server, recorded, real_archive, monkeypatch):
    monkeypatch.setenv("BEA_API_KEY", BEA_KEY)
    server.always("Register", Answer((real_archive / "bea/SeriesRegister.txt").read_bytes()))
    national = json.loads(recorded("bea/api_nipa_T10101.json"))
    rows = national["BEAAPI"]["Results"]["Data"]
    rows[:] = [row for row in rows if "Q" not in row["TimePeriod"]]
    server.always("T10101", Answer(json.dumps(national)))
    assert fetch_one(desk, "bea_nipa", "A191RL", "US", "Y")["US", "2011"] == 1.6

    # The recordings are of counties, so one county stands in for its state.
    def as_alabama(name):
        return Answer(recorded(name).replace(b'"01000"', b'"01999"').replace(b'"01001"', b'"01000"'))

    server.always("CAINC1", as_alabama("bea/api_regional_CAINC1_trimmed.json"))
    assert fetch_one(desk, "bea_regional", "CAINC1/1", "US-AL", "Y")["US-AL", "2012"] == pytest.approx(
        1968.559
    )
    server.always("CAGDP2", as_alabama("bea/api_regional_suppressed_as_zero.json"))
    with pytest.raises(DataError, match="has no values"):
        fetch_one(desk, "bea_regional", "CAGDP2/64", "US-AL", "Y")


def test_the_british_codes_give_the_archives_series(desk, server, recorded, real_archive):
    table = list(csv.reader(io.StringIO(gzip.decompress(recorded("ons/pusf.csv.gz")).decode())))
    for code in ("JW2O", "KX5Q", "JW2P", "JW2L"):
        column, text = table[1].index(code), io.StringIO()
        csv.writer(text).writerows((row[0], row[column]) for row in table)
        server.always(code.lower(), Answer(text.getvalue()))
    ours = desk.fetch(**dict.fromkeys(["gov_revenue_nsa", "gov_expenditure_nsa", "gov_interest_nsa"], "GB"))
    archive = pd.read_csv(real_archive / "series/countries.csv", index_col=["variable", "unit", "period"])
    common = ours.dropna().index.intersection(archive.index)
    assert len(common) > 750
    assert ours[common].tolist() == archive["value"][common].tolist()


def test_summed_census_items_agree_with_the_bureaus_separate_tax_survey(recorded, tmp_path):
    """The recorded 2010 file has the fixed-width years' items in a shorter record."""
    records = [
        line.split()
        for line in gzip.decompress(recorded("census/10statetypepu.txt.gz")).decode().splitlines()
    ]
    lines = [
        f"{who[:2]}{0:012}{item}{amount:>12}101024" for who, item, amount, *_ in records if who[2] == "2"
    ]
    (tmp_path / "10state35.txt").write_text("\n".join(lines))
    with zipfile.ZipFile(io.BytesIO(recorded("census/STC_Historical_2019.zip"))) as bundle:
        sheet = xlrd.open_workbook(file_contents=bundle.read("STC_Historical_DB (2019).xls")).sheet_by_index(
            0
        )
    labels, *rows = (sheet.row_values(number) for number in range(1, sheet.nrows))
    survey = {f"US-{row[2][:2]}": dict(zip(labels, row, strict=True)) for row in rows if row[0] == 2010}
    for name in ("taxes", "sales_tax", "income_tax", "corporate_tax"):
        item = census.ITEMS[name]
        ours = census._fixed_width(tmp_path / "10state35.txt", 2010, item).set_index("unit")["value"]
        theirs = {
            state: 0 if survey[state][item.column] == "X" else survey[state][item.column] for state in STATES
        }
        close = [ours[state] == pytest.approx(theirs[state], rel=0.02) for state in STATES]
        assert all(close)


def test_the_real_fixed_width_years_give_the_archives_totals(recorded, real_archive, tmp_path, catalogue):
    (tmp_path / "census").mkdir()
    for year in ("09", "11"):
        content = gzip.decompress(recorded(f"census/{year}state35.txt.gz"))
        (tmp_path / f"census/{year}state35.txt").write_bytes(content.replace(b"\n", b"\r\n"))
    archive = pd.read_csv(real_archive / "series/us_states.csv", dtype={"period": str}).set_index(
        ["variable", "unit", "period"]
    )["value"]
    for name in ("state_taxes", "state_revenue", "state_direct_expenditure", "state_debt"):
        ours = census.read(tmp_path, catalogue[name].sources[0]).set_index(["unit", "period"])["value"]
        assert len(ours) == 100
        gaps = (ours / archive[name].reindex(ours.index) - 1).abs()
        if name == "state_direct_expenditure":  # the archive's compiler counts function 27, and we do not
            assert gaps.max() < 0.01
        else:  # some states were revised after these files
            assert (gaps < 1e-6).sum() >= 80, name


def test_no_series_of_the_real_archive_is_taken_for_rates_or_false_zeros(real_archive, catalogue):
    rows = pd.concat(
        pd.read_csv(real_archive / f"series/{name}.csv", dtype={"period": str})
        for name in ("countries", "us_states")
    )
    for name, table in rows.groupby("variable"):
        variable, areas = catalogue[name], tuple(table["unit"].unique())
        source = Source(provider="oecd", code="a/{area}", areas=areas, frequency="Q")
        series = Series(name, source, variable.kind, variable.units == "index")
        vetting.require_usable(series, table.set_index(["unit", "period"])["value"].sort_index())
        assert not false_zeros(table, variable.kind, source).any(), name


def test_the_real_archives_agency_files_pass_every_guard(desk, server, real_archive, catalogue):
    """Both at first and as a new copy, so that no real series is mistaken for a fault."""
    files = [*real_archive.glob("fred/*.csv"), *real_archive.glob("bea/*")]
    for path in files:
        server.always(rf"={path.stem}$|/{path.name}", Answer(path.read_bytes()))
    served = {path.relative_to(real_archive).as_posix() for path in files}
    desk.settings["skip"] = ["eurostat/*", "bis/*"]
    needs = {
        name: " ".join(source.areas)
        for name, variable in catalogue.items()
        for source in variable.sources
        if served.issuperset(source.files)
    }
    first = desk.fetch(**needs)
    assert set(first.index.unique("variable")) == set(needs)
    for path in real_archive.glob("fred/*.csv"):
        server.always(f"={path.stem}$", Answer(path.read_bytes() + b"\n"))
    assert desk.refresh().equals(first)

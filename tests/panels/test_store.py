import numpy as np
import pandas as pd
import pytest

from fiscalflow.config.study import Window
from fiscalflow.errors import DataError, MissingSeriesError
from fiscalflow.panels.panel import PanelBuilder, Panels
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.transforms import log
from fiscalflow.series import Origin, TidySeries

MONTHS = [(f"2000-{month:02}", float(month)) for month in range(1, 13)]
YEAR = Window(start="2000", end="2000")


def store_of(rows, kind="flow", sha256=""):
    frame = pd.DataFrame(rows, columns=["period", "value"]).assign(unit="DE", variable="x")
    origin = Origin("x", ["DE"], "X", kind, "euros", "file", "x", "series/x.csv", "Us", sha256=sha256)
    return SeriesStore(TidySeries(frame, [origin]))


@pytest.mark.parametrize(
    ("kind", "expected"), [("flow", [6, 15, 24, 33]), ("stock", [3, 6, 9, 12]), ("price", [2, 5, 8, 11])]
)
def test_conversion_knows_flows_stocks_and_prices(kind, expected):
    series = store_of(MONTHS[::-1], kind).get("x", "DE", "Q", YEAR)
    assert series.tolist() == expected
    assert list(series.index.astype(str)) == ["2000Q1", "2000Q2", "2000Q3", "2000Q4"]


def test_an_open_window_stops_at_the_last_complete_quarter():
    series = store_of(MONTHS[1:11], "price").get("x", "DE", "Q")
    assert list(series.index.astype(str)) == ["2000Q2", "2000Q3"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (MONTHS[:4] + MONTHS[5:], "no value for 2000-05"),
        ([*MONTHS[:4], ("2000-05", np.nan), *MONTHS[5:]], "no value for 2000-05"),
        (MONTHS[:11], "no value for 2000-12"),
        ([*MONTHS, ("2000-05", 7.0)], "two values for 2000-05"),
        ([*MONTHS, ("2001Q1", 7.0)], "mixes frequencies"),
        ([("2000", 7.0)], "is annual"),
        ([("2000-01", np.nan)], "no values"),
    ],
)
def test_faults_inside_the_window_name_series_unit_and_period(rows, words):
    with pytest.raises(DataError, match=rf"'x' for DE \(series/x.csv\).*{words}"):
        store_of(rows).get("x", "DE", "Q", YEAR)


def test_faults_outside_the_window_do_no_harm():
    rows = [*MONTHS, ("2001-03", 1.0), ("2001-03", 2.0), ("1998-01", -1.0)]
    assert store_of(rows).get("x", "DE", "Y", YEAR).tolist() == [78]


def test_a_filled_gap_is_noted():
    store = store_of(MONTHS[:4] + MONTHS[5:])
    assert store.get("x", "DE", "Y", YEAR, fill=1).tolist() == [78]
    assert "2000-05" in store.notes[0]


def test_a_log_names_the_non_positive_value():
    series = store_of([("1999", 1.0), ("2000", 0.0)]).get("x", "DE", "Y")
    with pytest.raises(DataError, match=r"'x' for DE must be positive.* 0 in 2000"):
        log(series)


def test_absent_data_are_told_from_broken_data():
    store = store_of(MONTHS)
    with pytest.raises(MissingSeriesError, match="'x' for FR"):
        store.get("x", "FR", "Q")
    with pytest.raises(MissingSeriesError, match="covers 2000Q1 to 2000Q4"):
        store.get("x", "DE", "Q", Window(start="1970", end="1990"))
    assert store.covers([("x", "DE")], "Q", YEAR)
    assert not store.covers([("x", "DE")], "Q", Window(start="1999Q4", end="2000"))


def build(store):
    builder = PanelBuilder(store)
    with builder.panel("main", {"level": "euros"}) as panel:
        panel.add("DE", {"level": store.get("x", "DE", "Q", YEAR)})
        panel.note("A substitute.")
    with builder.panel("other", {}) as panel:
        store.get("y", "DE", "Q")
    return builder.panels


def test_panels_keep_their_units_and_provenance_in_parquet(tmp_path):
    built = build(store_of(MONTHS))
    built.save(tmp_path / "panels.parquet")
    loaded = Panels.load(tmp_path / "panels.parquet")
    pd.testing.assert_frame_equal(loaded["main"].frame, built["main"].frame)
    assert (loaded["main"].units, loaded["main"].notes) == ({"level": "euros"}, ["A substitute."])
    assert [origin.file for origin in loaded["main"].origins] == ["series/x.csv"]
    assert loaded.skipped == {"other": "no series 'y' for DE"}


def test_a_revision_outside_the_window_changes_no_byte(tmp_path):
    build(store_of(MONTHS, sha256="a")).save(tmp_path / "before")
    build(store_of([*MONTHS, ("2001-01", 5.0)], sha256="b")).save(tmp_path / "after")
    assert (tmp_path / "before").read_bytes() == (tmp_path / "after").read_bytes()

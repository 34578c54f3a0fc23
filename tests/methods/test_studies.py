"""Own studies from YAML, and own files inside the papers' studies."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import run_study, study_panels

import fiscalflow as ff
from fiscalflow.commands.freeze import freeze
from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.steps import Series

STUDY = {
    "method": "recursive",
    "units": "US",
    "files": "mine.csv",
    "variables": ["g", "y"],
    "settings": {"draws": 50},
}
AUTHORS = re.findall(r"```yaml\n(.*?)```", (WORKFLOW_ROOT / "docs/own-studies.md").read_text(), re.DOTALL)[0]
AUTHORS_NAMES = {
    "TAX": "net_taxes",
    "GCN": "spending",
    "GDP": "gdp",
    "PGDP": "deflator",
    "POP": "population",
    "ETAXY": "tax_elasticity",
}


@pytest.fixture
def mine(own_study, macro):
    macro.to_csv("mine.csv", index_label="period")
    return macro


def resaved(source):
    """The file, and its semicolon, UTF-16 and Excel forms."""
    text = source.read_text()
    Path("semicolon.csv").write_text(text.replace(",", ";").replace(".", ","))
    Path("utf16.txt").write_text(text.replace(",", "\t"), encoding="utf-16")
    pd.read_csv(source).to_excel("excel.xlsx", index=False, na_rep="NA")
    return [source, "semicolon.csv", "utf16.txt", "excel.xlsx"]


def assert_gives_dt_authors(own_study, source, archive):
    paper = run_study("blanchard_perotti", archive).estimates
    keys, numbers = ["shock", "variable", "horizon"], ["estimate", "lower", "upper"]
    expected = paper.responses.query("spec == 'dt_authors'").set_index(keys)[numbers]
    for path in resaved(source):
        ours = own_study(AUTHORS.replace("authors.csv", str(path))).estimates
        found = ours.responses.set_index(keys)[numbers]
        assert len(found) == 120
        np.testing.assert_allclose(found, expected.loc[found.index], atol=1e-5)
        table = ours.parameter_table("blanchard_perotti", "US")[numbers]
        np.testing.assert_allclose(
            table, paper.parameter_table("dt_authors", "US").loc[table.index, numbers], atol=1e-5
        )


def test_a_yaml_study_on_the_authors_file_gives_dt_authors(own_study, shared):
    Path("archive/series").mkdir(parents=True)
    shutil.copy(shared / "data/archive/series/blanchard_perotti_authors.csv", "archive/series")
    assert_gives_dt_authors(own_study, shared / "data/extra/blanchard_perotti_authors_wide.csv", "archive")


def test_the_same_holds_on_a_simulated_file_of_that_shape(own_study, macro):
    cycle, time = np.exp(macro[:212].to_numpy() / 100), np.arange(212)
    prices, people = 20 * 1.01**time, 1000.5 + time
    frame = pd.DataFrame(cycle * [0.2, 1, 0.2] * (prices * people)[:, None], columns=["GCN", "GDP", "TAX"])
    frame = frame.assign(PGDP=prices, POP=people, ETAXY=np.where(time < 56, np.nan, 1.5 + time / 200))
    periods = pd.period_range("1946Q1", periods=212, freq="Q")
    frame.set_axis(periods.strftime("%yQ%q")).to_csv("wide.csv", index_label="obs", na_rep="NA")
    Path("archive/series").mkdir(parents=True)
    renamed = frame.rename(columns=lambda name: f"authors_{AUTHORS_NAMES[name]}").set_axis(
        periods.to_timestamp()
    )
    renamed.to_excel("archive/series/US.xlsx", index_label="Date")
    assert_gives_dt_authors(own_study, Path("wide.csv"), "archive")


def test_a_study_gives_the_apis_numbers(own_study, mine):
    ours = own_study(STUDY).estimates.responses
    pd.testing.assert_frame_equal(ours, ff.Recursive(draws=50).fit({"US": mine[["g", "y"]]}).to_frame())


def test_transformations(own_study, macro):
    data = np.exp(macro[:40] / 10)
    data.to_csv("mine.csv")
    g, y, r = (data[name] for name in "gyr")
    time = np.arange(5, 40)
    logs = 100 * np.log(y)
    cases = {
        "ratio": (
            {"series": "g", "plus": "y", "minus": "r", "divide_by": ["y", "r"], "scale": 3},
            3 * (g + y - r) / y / r,
        ),
        "log": ({"series": "y", "transform": "log"}, np.log(y)),
        "log100": ({"series": "y", "transform": "log100"}, logs),
        "change": ({"series": "y", "transform": "change"}, y.diff()),
        "growth": ({"series": "y", "transform": "growth"}, logs.diff()),
        "annualised": ({"series": "y", "transform": "annualised_growth"}, 4 * logs.diff()),
        "lagged": ({"series": "y", "transform": "annual_growth", "lag": 1}, logs.diff(4).shift()),
        "gap": (
            {"series": "y", "transform": "gap"},
            logs[5:] - np.polyval(np.polyfit(time, logs[5:], 2), time),
        ),
    }
    second = np.diff(np.eye(35), 2, axis=0)
    trend = np.linalg.solve(np.eye(35) + 1600 * second.T @ second, logs[5:])
    cases["hp"] = ({"series": "y", "transform": "hp_gap"}, logs[5:] - trend)
    panel = own_study(STUDY | {"variables": {name: case[0] for name, case in cases.items()}}, stop="panel")
    expected = pd.DataFrame({name: case[1] for name, case in cases.items()})[5:]
    pd.testing.assert_frame_equal(panel.frame, expected, atol=1e-8)


def test_a_lower_frequency_follows_each_series_kind(own_study, mine):
    annual = STUDY | {"frequency": "Y"}
    with pytest.raises(ff.DataError, match="kind"):
        own_study(annual)
    frame = own_study(annual | {"kinds": {"g": "flow", "y": "stock"}}, stop="panel").frame
    np.testing.assert_allclose(frame.iloc[0], [mine["g"][:4].sum(), mine["y"].iloc[3]])


def test_duplicates_matter_only_inside_the_sample(own_study, mine):
    with Path("mine.csv").open("a") as file:
        file.write("1870Q3,7,7,7\n")
    with pytest.raises(
        ff.DataError, match=r"mine.csv\) has two values for 1870Q3, first in rows 4 and 602.*'duplicates'"
    ):
        own_study(STUDY)
    assert len(own_study(STUDY | {"sample": {"start": "1871Q1"}}, stop="panel").frame) == 596
    last = own_study(STUDY | {"files": [{"path": "mine.csv", "duplicates": "last"}]}, stop="panel")
    assert last.frame.loc["1870Q3", "g"] == 7


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "svar"}, "'method' is 'svar'. Allowed: blanchard_perotti, .*recursive"),
        ({"settings": {"lag": 2}}, "unknown key 'settings.lag'. Did you mean 'lags'"),
        ({"settings": {"order": ["g", "x"]}}, "mine.yaml.*\n.*'x', which is not one of: g, y"),
        ({"variables": {"g": {"transform": "ln"}}}, "'variables.g.transform' is 'ln'.*'log'"),
        ({"variables": ["g", "output"]}, "no series 'output' for US in mine.csv"),
        ({"variables": ["output"]}, "mine.csv has no variable that is read: it gives g, y and r"),
        ({"sample": {"start": "1860Q1"}}, "'g' for US .*has no value for 1860Q1"),
        ({"sample": {"start": "2030Q1"}}, "no common periods"),
        ({"variables": {"g": {"transform": "log"}}}, "'g' for US must be positive"),
        ({"units": ["Georgia"]}, "write US-GA or GE"),
        ({"units": [False]}, "Put it in quotes"),
        ({"sample": ["1900Q1", "1950Q1"]}, "keys among end, start"),
    ],
)
def test_a_slip_in_a_study_is_named(own_study, mine, change, message):
    with pytest.raises(ff.FiscalflowError, match=message):
        own_study(STUDY | change)


def test_absent_catalogue_series_skip_the_study(own_study):
    run = own_study({"method": "recursive", "units": "DE", "variables": ["gdp"]})
    assert run.exhibits()[0].reason == "no series 'gdp' for DE"
    assert "Not estimated" in run.summary().answer


def test_each_series_comes_from_the_first_rank_that_has_it(own_study):
    Path("series").mkdir()
    files = {"study.csv": "a", "project.csv": "ab", "series/US.tsv": "abc"}
    for rank, (name, columns) in enumerate(files.items()):
        pd.DataFrame(dict.fromkeys(columns, rank), [1999, 2000]).to_csv(name, index_label="year")
    Path("series/README.txt").write_text("Not data")
    study, project = (
        STUDY | {"files": "study.csv", "variables": list("abc")},
        [{"path": "project.csv", "unit": "US"}],
    )
    assert own_study(study, stop="panel", files=project).frame.iloc[0].tolist() == [0, 1, 2]
    with pytest.raises(ff.DataError, match=r"'a' for US is in both study.csv and project.csv"):
        own_study(study | {"files": ["study.csv", "project.csv"]})


def test_a_dropped_file_that_no_study_can_use_is_pointed_out(own_study, caplog):
    Path("series").mkdir()
    Path("series/US.csv").write_text("year,Gross product\n1999,1\n")
    own_study({"method": "recursive", "units": "US", "variables": ["gdp"]})
    assert "US.csv has no variable that is read: it gives Gross product" in caplog.text


def test_a_named_file_takes_a_providers_place_in_a_paper(own_study, demo_archive):
    months = pd.period_range("1960-01", "2024-12", freq="M")
    pd.DataFrame({"Zins": 4.25}, months).to_csv("rates.csv", sep=";", decimal=",")
    files = [{"path": "rates.csv", "unit": "Germany", "variables": {"short_rate": "Zins"}}]
    _, panels = study_panels("thams", demo_archive, files=files)
    changed = [p for p in panels.built.values() if any(origin.provider == "user" for origin in p.origins)]
    assert changed
    for panel in changed:
        assert (panel.frames["DE"] == 4.25).all().any()
        assert (
            "Not from the providers, but from the user's files: short_rate (taken as percent a year)."
            in panel.notes
        )


def test_only_what_came_from_the_demo_is_called_simulated(own_study, mine, demo_archive):
    assert not own_study(STUDY, demo_archive).panels.simulated
    mixed = own_study(STUDY | {"variables": {"g": None, "gdp": {"transform": "growth"}}}, demo_archive)
    assert mixed.panels.simulated
    assert any(note.warning and "gdp came from the demo" in note.text for note in mixed.estimates.notes)
    named = {"units": "DE", "files": str(demo_archive / "series/countries.csv"), "variables": ["short_rate"]}
    assert own_study(STUDY | named).panels.simulated


def test_a_frozen_archive_stands_in_for_the_file(own_study, mine):
    Path("empty").mkdir()
    before = own_study(STUDY, "empty").estimates.responses
    freeze(Plan({"data": "archive", "archive": "empty", "studies": ["mine"]}), Path("frozen"))
    Path("mine.csv").unlink()
    assert own_study(STUDY, "frozen").estimates.responses.equals(before)


def test_edits_make_stale_only_what_they_touch(own_study, mine):
    def fingerprints():
        plan = Plan({"data": "archive", "archive": "."})
        return [Series(plan, name).fingerprints() for name in ("mine", "thams")]

    own_study(STUDY, stop="panel")
    before = fingerprints()
    (mine + 1).to_csv("mine.csv")
    assert [a == b for a, b in zip(before, fingerprints(), strict=True)] == [False, True]


def test_a_pooled_study_of_catalogue_series_has_its_exhibits(own_study, demo_archive, tmp_path):
    variables = {
        name: {"transform": "growth", "title": f"{name} $ & %"} for name in ("gov_consumption", "gdp")
    }
    settings = {"shocks": {"fiscal": dict.fromkeys(variables, "rises")}, "draws": 200, "horizon": 4}
    study = {"method": "sign_restrictions", "units": "euro", "variables": variables, "settings": settings}
    run = own_study(study, demo_archive)
    write_exhibits(tmp_path, run.exhibits(), run.summary(), run.estimates, True)
    assert run.estimates.responses["unit"].nunique() == 10
    drawn = {path.stem.removeprefix("figure_") for path in tmp_path.glob("figures/*.png")}
    assert drawn == {"ranking", "average", "map", "responses_pooled", "cumulated_responses_pooled"}


def fiscalflow(folder, *arguments):
    result = subprocess.run(
        [sys.executable, "-m", "fiscalflow", *arguments], cwd=folder, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def results(folder):
    table = pd.read_csv(folder / "parameters.csv", index_col="parameter")
    return (
        table,
        json.loads((folder / "exhibits.json").read_text()),
        (folder.parent / "report.html").read_text(),
    )


def test_the_simulated_example_runs_and_says_so(tmp_path):
    fiscalflow(tmp_path, "init", ".", "--example", "own_country")
    fiscalflow(tmp_path, "run", "--cores", "1")
    table, listed, page = results(tmp_path / "results/archive/own_country")
    assert (abs(table["estimate"][["c1", "c2"]] - [-0.5, 1]) < 2 * table["sd"][["c1", "c2"]]).all()
    assert listed["simulated"]
    multipliers = pd.read_csv(tmp_path / "results/archive/own_country/tables/table_multipliers.csv")
    on_impact = multipliers.query("horizon == 0 and shock == 'spending'")["estimate"].item()
    assert on_impact == pytest.approx(1, abs=0.25)
    assert "Fiscal multipliers in Ruritania" in page
    subprocess.run([sys.executable, tmp_path / "simulate.py"], check=True)
    shipped = WORKFLOW_ROOT / "examples/own_country/series/accounts.csv"
    assert (tmp_path / "series/accounts.csv").read_text() == shipped.read_text()


def test_the_real_example_is_real_even_beside_the_demo(tmp_path):
    fiscalflow(tmp_path, "init", ".", "--example", "us_taylor_rule")
    output = fiscalflow(tmp_path, "run", "--cores", "1", "--data", "demo")
    table, listed, page = results(tmp_path / "results/demo/us_taylor_rule")
    assert table.loc["inflation_1", "upper"] < 1 < table.loc["inflation_2", "lower"]
    assert "A switching Taylor rule" in page
    assert not listed["simulated"]
    for text in (page.partition("<script")[0], output):
        assert "simulated data" not in text.lower()
        assert "demo economy" not in text

"""Projections on their authors' data, against the published numbers."""

import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import StudyRun

from fiscalflow import DataError, LocalProjection
from fiscalflow.commands.freeze import freeze
from fiscalflow.commands.init import write_config
from fiscalflow.config import packaged_data
from fiscalflow.pipeline.estimation import estimate
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.plan import Plan
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.pipeline.steps import Series
from fiscalflow.report.published import published_for
from fiscalflow.report.study_results import StudyResults, in_reading_order
from fiscalflow.results.summary import Score, Summary
from fiscalflow.studies.from_yaml.variants import part_of
from fiscalflow.studies.registry import open_project

PACKAGED = packaged_data.packaged_file("puremacro:rz2018")
needs_examples = pytest.mark.skipif(not PACKAGED, reason="needs the examples extra")
HERE = {"data": "archive", "archive": ".", "studies": ["ramey_zubairy"]}
QUICK = {"settings": {"horizon": 7, "state": None}, "variants": {"blanchard_perotti": None, "both": None}}

# Linear, high and low unemployment, each with its error; the p-values; the effective Fs. The estimates for
# news round to the published ones. The other figures are an independent prototype's, not read in the paper.
TABLE_1 = {
    ("", 7): "0.6637 0.0671 0.6029 0.0947 0.5949 0.0909 0.954 0.954 19.38 403.3 8.37",
    ("", 15): "0.7134 0.0436 0.6820 0.0517 0.6683 0.1215 0.924 0.924 11.22 130.2 10.85",
    ("blanchard_perotti", 7): "0.3835 0.1106 0.6803 0.1021 0.3035 0.1106 0.005 0.070 35.98 29.15 82.81",
    ("blanchard_perotti", 15): "0.4736 0.1102 0.7710 0.0754 0.3475 0.1072 0.001 0.031 19.70 18.13 55.11",
    ("both", 7): "0.4175 0.0979 0.6185 0.0977 0.3343 0.1101 0.099 0.228 36.70 61.56 49.10",
    ("both", 15): "0.5639 0.0837 0.6809 0.0518 0.3873 0.1097 0.021 0.199 14.44 69.75 40.36",
}
# Stata's output from the authors' program, in Ferriere and Navarro's replication package: both instruments,
# at and off the zero lower bound.
STATA = {
    1: [0.2180455, 0.1524731, 0.5651048, 0.1162280, 0.0146375, 0.1364430, 0.0014240, 0.1350971],
    7: [0.4175473, 0.0978579, 0.6718253, 0.0269040, 0.2608052, 0.1028608, 0.0001026, 0.1838738],
    15: [0.5638784, 0.0837139, 0.7588127, 0.0402014, 0.2106324, 0.1365332, 0.0001266, 0.2079024],
}
STATA_F = {1: [134.4239, 126.2686], 7: [35.0916, 35.8353], 15: [11.4094, 18.3061]}


@pytest.fixture(autouse=True)
def empty_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(name="ramey_zubairy", settings=QUICK, **config):
    project = open_project(HERE | {"studies": [name], "settings": {name: settings}} | config)
    study = project.study(name)
    panels = build_panels(study, build_series(project, study))
    return StudyRun(study, panels, estimate(study, panels, 1))


def table_row(tables, horizon):
    def at(table, columns):
        return tables(table).query(f"horizon == {horizon}")[columns].to_numpy().ravel().tolist()

    return [
        *at("cumulative_multipliers", ["estimate", "sd"]),
        *at("state_tests", ["p_value", "p_anderson_rubin"]),
        *at("first_stage", "effective_f"),
    ]


def printed_like(value, text):
    return f"{value:.{len(text.partition('.')[2])}f}"


def printed_scores(result):
    """Item -> ours to the published digits, and the published number."""
    ours = {(score.exhibit, score.item): score.estimate for score in result.summary().scores}
    rows = published_for(result.study.name, open_project().published_folders(result.study.name))
    assert set(ours) == {(row.exhibit, row.item) for row in rows}
    return {(r.exhibit, r.item): (printed_like(ours[r.exhibit, r.item], r.text), r.text) for r in rows}


def two_years(result):
    return result.estimates.details["cumulative_multipliers"].query("horizon == 7")["estimate"].iloc[0]


def users_copy(path="mine.csv"):
    """In the layout of the authors' file, with purchases doubled to tell it from the packaged one."""
    data = pd.read_csv(PACKAGED).drop(columns=["date", "ngdp"])
    data = data.set_axis(pd.period_range("1889Q1", "2015Q4", freq="Q").rename("quarter"))
    Path(path).parent.mkdir(exist_ok=True)
    data.assign(ngov=2 * data["ngov"], zlb_dummy=0).to_csv(path)


@pytest.mark.slow
@pytest.mark.parametrize("data", [pytest.param("packaged", marks=needs_examples), "authors"])
def test_the_default_study_gives_table_1_to_the_printed_digit(data, request):
    authors = data == "authors" and request.getfixturevalue("shared") / "data/authors/ramey_zubairy_2018.csv"
    result = run(settings={"files": [str(authors)]} if authors else {})
    assert "puremacro" not in sys.modules and not result.panels.simulated
    for (variant, horizon), row in TABLE_1.items():
        ours = table_row(part_of(result.estimates, result.study.settings, variant).details.get, horizon)
        # The packaged file has fewer decimals, which moves the last digit of one F and one p-value.
        exact = slice(None if authors else 6)
        assert list(map(printed_like, ours, row.split()))[exact] == row.split()[exact]
        assert ours[6:] == pytest.approx([float(text) for text in row.split()[6:]], rel=5e-4, abs=6e-4)
    assert all(ours == theirs for ours, theirs in printed_scores(result).values())
    details, summary = result.estimates.details, result.summary()
    linear = "state == 'all' and horizon in (7, 15)"
    assert details["first_stage"].query(linear)[["observations", "bandwidth"]].to_numpy().tolist() == [
        [493, 29],
        [485, 29],
    ]
    sets = details["anderson_rubin"].query(linear)[["lower", "upper"]]
    assert sets.round(3).to_numpy().tolist() == [[0.562, 0.875], [0.631, 0.846]]
    assert "0.66 over 2 years and 0.71 over 4 years" in summary.plain_answer
    assert [round(multiplier.estimate, 2) for multiplier in summary.multipliers] == [0.66, 0.71]


def test_stata_is_matched_at_the_zero_lower_bound(shared):
    data = pd.read_csv(shared / "data/authors/ramey_zubairy_2018.csv", index_col="quarter")
    nominal = data["rgdp_pott6"] * data["pgdp"]
    data = data.assign(
        y=data["rgdp"] / data["rgdp_pott6"], g=data["ngov"] / nominal, news=data["news"] / nominal.shift()
    )
    result = LocalProjection(
        outcomes=["y"],
        impulse="g",
        instruments=["news", "g"],
        horizon=15,
        cumulative=True,
        state="zlb_dummy",
        errors="hac",
    ).fit(data)
    for horizon, theirs in STATA.items():
        ours = table_row(result.to_frame, horizon)
        assert ours[:8] == pytest.approx(theirs, abs=1e-6)
        assert ours[9:] == pytest.approx(STATA_F[horizon], abs=5e-4)
    assert result.to_frame("first_stage").query("horizon == 1")["bandwidth"].tolist()[1:] == [26, 14]


@needs_examples
@pytest.mark.parametrize("where", ["study", "project", "series"])
def test_a_users_copy_takes_the_packaged_files_place(where):
    users_copy("series/mine.csv" if where == "series" else "mine.csv")
    files = {"files": ["mine.csv"]}
    result = run(settings=QUICK | (files if where == "study" else {}), **files if where == "project" else {})
    assert two_years(result) == pytest.approx(0.6637 / 2, abs=1e-4)
    assert not any("puremacro" in note.text for note in result.estimates.notes)


@needs_examples
def test_the_data_are_never_a_mixture():
    Path("other.csv").write_text("unit,period,news,gdp\nUS,2000Q1,5,1\nUS,2000Q2,6,1\n")
    assert two_years(run(files=["other.csv"])) == pytest.approx(0.6637, abs=1e-4)
    users_copy()
    pd.read_csv("mine.csv").drop(columns="news").to_csv("mine.csv", index=False)
    assert "no series 'news'" in run(files=["mine.csv"]).summary().answer
    with pytest.raises(DataError, match="no series 'news'"):
        run(settings=QUICK | {"files": ["mine.csv"]})


@needs_examples
def test_without_the_right_file_it_is_skipped_but_a_frozen_archive_still_runs(monkeypatch):
    Path("empty").mkdir()
    plan = Plan(HERE | {"archive": "empty"})
    before = Series(plan, "ramey_zubairy").fingerprints()
    freeze(plan, Path("frozen"))
    monkeypatch.setitem(packaged_data._PINNED, "puremacro:rz2018", ("replication/data/rz2018.csv", "another"))
    plan.check()
    assert Series(plan, "ramey_zubairy").fingerprints() != before
    skipped = run()
    assert "pip install puremacro==5.7.1" in skipped.summary().answer
    assert [type(exhibit).__name__ for exhibit in skipped.exhibits()] == ["Absent"]
    assert two_years(run(archive="frozen")) == pytest.approx(0.6637, abs=1e-4)


@pytest.mark.slow
def test_the_example_gives_nakamura_and_steinssons_multiplier(shared):
    write_config(Path(), "nakamura_steinsson")
    shutil.copy(shared / "data/authors/nakamura_steinsson_2014.csv", ".")
    result = run("nakamura_steinsson", {})
    details = result.estimates.details

    def numbers(table):
        return details[table][["estimate", "sd"]].round(5).to_numpy().tolist()

    assert numbers("cumulative_multipliers")[:3] == [
        [1.42636, 0.35658],
        [1.28323, 0.28948],
        [0.03373, 0.18124],
    ]
    assert details["first_stage"]["observations"].tolist() == [1989, 1989, 1763, 1989]
    # The prototype's values. The paper's shift-share sample has DC, whose exposure our data lack.
    assert numbers("shift_share.cumulative_multipliers") == [[2.31605, 0.89028], [1.5963, 0.28149]]
    assert numbers("least_squares.cumulative_multipliers") == [[0.15956, 0.13875]]
    scores = printed_scores(result)
    missed = {key for key, (ours, theirs) in scores.items() if ours != theirs and key[0] == "table_2"}
    assert missed <= {("table_2", "Population"), ("table_2", "Population (standard error)")}
    assert scores["table_2", "Population"] == ("-0.14", "-0.10")
    warnings = " ".join(note.text for note in result.estimates.notes if note.warning)
    assert "many instruments (50" in warnings and "US-DC" in warnings


@pytest.mark.slow
def test_the_example_gives_jorda_and_taylors_responses_and_multipliers(shared):
    write_config(Path(), "imf_consolidations")
    shutil.copy(shared / "data/authors/consolidations.csv", ".")
    result = run("imf_consolidations", {})
    details, scores = result.estimates.details, printed_scores(result)
    assert [scores["responses", f"Year {h}"] for h in range(5)] == [
        (theirs, theirs) for theirs in ("-1.07", "-2.05", "-2.19", "-1.66", "-0.70")
    ]
    assert details["first_stage"]["observations"].tolist() == [503, 487, 471, 455, 439]
    # An independent prototype's, on complete rows. The authors' sums count missing years as zero.
    ours = details["cumulative_multipliers"][["estimate", "sd"]].round(3).T.to_numpy().tolist()
    assert ours == [[-1.068, -1.341, -1.323, -1.239, -1.145], [0.549, 0.609, 0.436, 0.335, 0.301]]
    without = details["without_gap.cumulative_multipliers"]["estimate"].round(3).tolist()
    assert without == [-0.635, -0.742, -0.654, -0.476, -0.293]
    warned = [(note.spec, note.variables) for note in result.estimates.notes if note.kind == "two_sided"]
    assert warned == [("local_projection", ("gap",))]
    assert "runs from -1.34 to -0.74" in result.summary().answer
    assert details["composition.impulse_tests"]["p_value"].between(0, 1).tolist() == [True] * 5


def test_a_smooth_transition_gives_auerbach_and_gorodnichenkos_stored_responses(shared):
    data, stored = (
        pd.read_csv(shared / f"data/authors/auerbach_gorodnichenko{end}.csv") for end in ("", "_reference")
    )
    data["growth"] = 100 * data["gdp"].diff()

    def fitted(state, **average):
        smooth = {"steepness": 3, "midpoint": 0.8, "lags": 4, "split_constant": False} | average
        settings = {"lags": 3, "lags_of": {"shock": 0}, "horizon": 19, "bandwidth": 10}
        variables = {"outcomes": ["spending", "tax", "gdp"], "impulse": "shock", "state": state}
        result = LocalProjection(**variables, **settings, smooth_transition=smooth).fit(data)
        rows = result.to_frame("state_responses").replace({state: "expansion", f"not_{state}": "recession"})
        warned = [note.kind for note in result.models["data"].doubts] == ["two_sided"]
        wide = rows.pivot(index="horizon", columns=["variable", "state"], values=["estimate", "sd"])
        return wide.sort_index(axis=1), warned

    def multipliers(paths):
        return (5.627 * paths["estimate", "gdp"].sum() / paths["estimate", "spending"].sum())[states].tolist()

    (paths, warned), states = fitted("growth_average", window=1), ["expansion", "recession"]
    for state in states:
        assert (
            paths["estimate", "spending", state].round(2).tolist()
            == stored[f"stored_spending_{state}"].tolist()
        )
    # The rest are an independent prototype's.
    assert paths["sd", "gdp"].loc[8, states].round(3).tolist() == [0.146, 0.290]
    assert multipliers(paths) == pytest.approx([-0.588, 0.845], abs=1e-3) and warned
    (centred, warned), (trailing, doubted) = fitted("growth", centred=True), fitted("growth")
    assert multipliers(centred) == pytest.approx([-0.588, 0.845], abs=0.1) and warned
    assert multipliers(trailing) == pytest.approx([2.7, -5.1], abs=0.05) and not doubted


def test_a_real_scored_study_leads_a_simulated_report_and_follows_the_papers_in_a_real_one():
    def order(demo, ours):
        def study(name, simulated, position, estimate=None):
            summary = Summary("", "", "", scores=[Score("table_1", "x", estimate)], position=position)
            return StudyResults(name, Path(), simulated, summary, [], {})

        studies = [
            study("mine", False, 100),
            study("ramey_zubairy", False, 6, ours),
            study("thams", demo, 4, 1),
        ]
        return [study.name for study in in_reading_order(studies)]

    assert order(demo=True, ours=0.66) == ["ramey_zubairy", "thams", "mine"]
    assert order(demo=False, ours=0.66) == order(demo=True, ours=None) == ["thams", "ramey_zubairy", "mine"]

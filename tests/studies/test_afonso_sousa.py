import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from support import run_study, study_panels

from fiscalflow.errors import ConfigError, DataError
from fiscalflow.exhibits.records import Absent
from fiscalflow.models.errors import ModelError
from fiscalflow.panels.benchmarking import benchmark, us_fiscal_year
from fiscalflow.pipeline.estimation import estimate, sample
from fiscalflow.report.published import read_published
from fiscalflow.studies.afonso_sousa.features import added_volatility, timings
from fiscalflow.studies.afonso_sousa.settings import Settings
from fiscalflow.studies.afonso_sousa.specs import FEEDBACK, NO_FEEDBACK
from fiscalflow.studies.afonso_sousa.system import budget_shares, estimate_system
from fiscalflow.tasks import Streams
from validation.afonso_sousa_germany import german_rows

NAME = "afonso_sousa"
CONFIG = Path(__file__).parents[2] / "config"
PAPER_EXHIBITS = {"table_1", *(f"figure_{number}" for number in range(1, 13))}
GERMANY = {"countries": ["DE"], "draws": 100}


@pytest.fixture(scope="module")
def demo(demo_archive):
    return run_study(NAME, demo_archive, draws=100)


@pytest.fixture
def edited(demo_archive, tmp_path):
    """A copy of the demo archive whose country rows have passed through a function."""

    def edit(change):
        folder = shutil.copytree(demo_archive, tmp_path / "archive", dirs_exist_ok=True)
        for file in (folder / "series").glob("countries*.csv"):
            change(pd.read_csv(file, dtype={"period": str}, comment="#")).to_csv(file, index=False)
        return folder

    return edit


def without(variable, condition="True"):
    return lambda rows: rows.query(f"not (unit == 'DE' and variable == '{variable}' and {condition})")


def notes(run, spec, unit):
    return " ".join(note.text for note in run.estimates.notes_on([spec], [unit]))


def test_the_yaml_file_lists_every_default():
    listed = yaml.safe_load((CONFIG / "studies" / f"{NAME}.yaml").read_text())
    assert set(listed) == set(Settings().model_dump())
    assert Settings(**listed) == Settings()


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"countries": ["FR"]}, "'US', 'GB', 'DE' or 'IT'"),
        ({"countries": ["US", "US"]}, "twice"),
        ({"dummies": {"DE": ["1991"]}}, "1999Q1"),
        ({"exclude": [{"start": "2021Q1", "end": "2020Q1"}]}, "must not come after"),
        ({"elasticities": {"US": {"revenue": {"gdp": 1}}}}, "unknown key"),
        (GERMANY | {"response_start": {"DE": "1950Q1"}}, "outside the sample"),
    ],
)
def test_bad_settings_are_named(demo_archive, settings, message):
    with pytest.raises(ConfigError, match=message):
        run_study(NAME, demo_archive, **settings)


def test_a_window_too_short_for_the_model_is_explained(demo_archive):
    with pytest.raises(ModelError, match=r"feedback \(DE\).*too few"):
        run_study(NAME, demo_archive, **GERMANY, windows={"DE": {"start": "2002Q1"}})


def test_the_demo_gives_every_exhibit_and_specification(demo):
    exhibits = demo.exhibits()
    assert {exhibit.name for exhibit in exhibits} >= PAPER_EXHIBITS | {
        "figure_debt_identity",
        "figure_9_latest",
    }
    assert not [exhibit.name for exhibit in exhibits if isinstance(exhibit, Absent)]
    responses = demo.estimates.responses
    assert len(responses.groupby(["spec", "unit"])) == 16
    assert responses["horizon"].max() == 20
    assert (responses["lower"] <= responses["estimate"]).all() and (
        responses["estimate"] <= responses["upper"]
    ).all()
    assert demo.estimates.parameters["sampler"].isin(["importance", "gibbs"]).all()


def test_every_published_row_has_one_score(demo):
    published = [(row.exhibit, row.item) for row in read_published(CONFIG / "published" / f"{NAME}.csv")]
    scores = demo.summary().scores
    assert sorted((score.exhibit, score.item) for score in scores) == sorted(published)
    assert all(np.isfinite(score.estimate) for score in scores)
    assert all(score.comparable == (score.exhibit != "table_1") for score in scores)


@pytest.mark.parametrize(("share", "in_brief", "in_full"), [(14.41, "15%", "14.5%"), (9.0, "9%", "9.0%")])
def test_an_upper_bound_in_words_is_never_rounded_down(demo, monkeypatch, share, in_brief, in_full):
    monkeypatch.setattr(f"fiscalflow.studies.{NAME}.summary._largest_share", lambda *_: share)
    found = demo.summary()
    assert f"more than {in_brief} " in found.plain_answer and f"more than {in_full} " in found.answer


def test_impact_responses_obey_table_1(demo):
    frame, settings = demo.panels["DE"].frame, demo.study.settings
    impact = estimate_system(frame, "DE", FEEDBACK, settings, np.random.default_rng(1)).draws.impact[
        ..., [1, 2]
    ]
    np.testing.assert_allclose(impact[:, 1, 1], -1 * impact[:, 4, 1])  # spending, after a revenue shock
    settings = settings.model_copy(update={"first": "revenue"})
    impact = estimate_system(frame, "DE", FEEDBACK, settings, np.random.default_rng(1)).draws.impact[
        ..., [1, 2]
    ]
    np.testing.assert_allclose(impact[:, 2, 0], 0.95 * impact[:, 3, 0] - 0.05 * impact[:, 4, 0])


def test_unadjusted_series_lose_their_seasons(demo, demo_archive):
    def seasonality(logs):
        return logs.diff().groupby(logs.index.quarter).mean().std()

    rows = pd.read_csv(demo_archive / "series" / "countries.csv", comment="#")
    raw = rows.query("unit == 'GB' and variable == 'gov_revenue_nsa'")
    unadjusted = pd.Series(np.log(raw["value"].to_numpy()), pd.PeriodIndex(raw["period"], freq="Q"))
    assert seasonality(demo.panels["GB"].frame["revenue"]) < 0.2 * seasonality(unadjusted)
    assert "government accounts" in notes(demo, "feedback", "GB")


def test_the_panel_obeys_the_budget_identity_up_to_small_adjustments(demo):
    debt = demo.estimates.details["debt"].query("spec == 'feedback'")
    for _, rows in debt.groupby("unit"):
        assert abs(rows["adjustment"].mean()) < 0.15


def test_dummies_and_the_pandemic_are_handled_and_said(demo):
    assert "a dummy for 1991Q1 and 2000Q3" in notes(demo, "feedback", "DE")
    assert "2020Q1-2021Q2 is left out" in notes(demo, "latest", "DE")
    assert "pandemic" not in notes(demo, "feedback", "DE")
    used = demo.estimates.parameter_table("latest", "DE").loc["observations", "estimate"]
    assert used == len(demo.panels["DE_latest"].frame) - 2 - 6 - 2


def test_results_depend_neither_on_the_split_nor_on_other_specifications(demo, demo_archive):
    study, panels = study_panels(NAME, demo_archive, **GERMANY, latest=False)
    parts = sample(study, panels, 1, 1, 2) | sample(study, panels, 1, 0, 2)
    alone = estimate(study, panels, 1, parts).responses
    among = demo.estimates.responses.query("unit == 'DE' and spec in ('feedback', 'no_feedback')")
    pd.testing.assert_frame_equal(alone, among.reset_index(drop=True), check_exact=True)


def test_a_shock_of_one_percent_of_gdp_moves_gdp_by_the_multiplier(demo_archive):
    options = {
        "trend_degree": 2,
        "seasonal_dummies": True,
        "debt_without_feedback": "exogenous",
        "horizon": 8,
    }
    run = run_study(NAME, demo_archive, **GERMANY, **options, shock_size=1, sampler="gibbs", latest=False)
    for spec in ("feedback", "no_feedback"):
        multiplier = run.estimates.parameter_table(spec, "DE").loc["multiplier.spending.4", "estimate"]
        assert run.estimates.response(spec, "DE", "spending", "gdp")["estimate"][4] == pytest.approx(
            multiplier
        )
    spending = run.estimates.response("feedback", "DE", "spending", "spending")["estimate"]
    assert spending[0] * budget_shares(run.panels["DE"].frame, run.study.settings)[0] == pytest.approx(
        1, abs=0.1
    )
    assert len(spending) == 9 and "Gibbs sampling" in notes(run, "feedback", "DE")
    assert any(note.warning and "mix poorly" in note.text for note in run.estimates.notes)
    assert "figure_5" in {exhibit.name for exhibit in run.exhibits()}


def test_an_absent_series_skips_the_country_and_is_named(edited):
    run = run_study(NAME, edited(without("gov_debt")), **GERMANY)
    assert "'gov_debt' for DE" in run.estimates.skipped["feedback (DE)"]
    absent = {exhibit.name: exhibit.reason for exhibit in run.exhibits() if isinstance(exhibit, Absent)}
    assert set(absent) >= PAPER_EXHIBITS - {"table_1"} and "gov_debt" in absent["figure_5"]
    assert all(score.estimate is None for score in run.summary().scores if score.exhibit != "table_1")


def test_late_data_move_the_window_and_are_not_compared(edited):
    archive = edited(without("gov_debt", "period < '2000'"))
    run = run_study(NAME, archive, **GERMANY)
    assert "2000Q2-2019Q4, where the paper has" in notes(run, "feedback", "DE")
    assert "no dummy for 1991Q1 and 2000Q3" in notes(run, "feedback", "DE")
    assert not any(score.comparable for score in run.summary().scores if score.exhibit == "figure_5")
    run = run_study(NAME, archive, **GERMANY, fallback_end=None)
    assert "under half" in run.estimates.skipped["feedback (DE)"]
    assert run.estimates.specs == {"latest", "latest_no_feedback"}
    assert "figure_11_latest" in {exhibit.name for exhibit in run.exhibits()} and run.summary().multipliers


def test_latest_is_skipped_if_it_adds_only_pandemic_quarters(edited):
    archive = edited(without("gov_debt", "(period < '2000' or period > '2021Q4')"))
    assert "clear of the excluded quarters" in study_panels(NAME, archive, **GERMANY)[1].skipped["DE_latest"]
    assert "DE_latest" in study_panels(NAME, archive, **GERMANY, exclude=[])[1]


def test_a_gap_or_a_negative_value_stops_the_study(edited):
    with pytest.raises(DataError, match=r"'gov_revenue' for DE.*1995Q2"):
        study_panels(NAME, edited(without("gov_revenue", "period == '1995Q2'")), **GERMANY)

    def negative(rows):
        return rows.assign(
            value=rows["value"].mask(rows.eval("variable == 'gov_debt' and period == '1990Q1'"), -1)
        )

    with pytest.raises(DataError, match=r"'gov_debt' for DE must be positive.*1990Q1"):
        study_panels(NAME, edited(negative), **GERMANY)


def test_a_revision_outside_the_window_leaves_the_panel_alone(demo, edited):
    archive = edited(lambda rows: rows.assign(value=rows["value"].mask(rows["period"] >= "2007", 1.0)))
    revised = study_panels(NAME, archive, **GERMANY, latest=False)[1]["DE"].frame
    pd.testing.assert_frame_equal(revised, demo.panels["DE"].frame)


def test_us_house_prices_that_start_late_are_extended_and_labelled(edited):
    archive = edited(lambda rows: rows.query("not (unit == 'US' and variable == 'house_prices')"))
    file = archive / "fred" / "USSTHPI.csv"
    header, *lines = file.read_text().splitlines()
    file.write_text("\n".join([header, *(line for line in lines if line >= "1975")]) + "\n")
    panel = study_panels(NAME, archive, countries=["US"], latest=False)[1]["US"]
    assert str(panel.frame.index[0]) == "1970Q3"
    assert any("before 1975Q1" in note for note in panel.notes)


def test_benchmarking_meets_each_fiscal_year_without_steps():
    quarters = pd.period_range("1974Q3", "1979Q4", freq="Q")
    years = us_fiscal_year(quarters)
    assert years.tolist() == [*[1975] * 4, *[1976] * 4, 0, *np.repeat([1977, 1978, 1979], 4), 1980]
    indicator, ratio = (
        pd.Series(np.linspace(10, 20, len(quarters)), quarters),
        np.linspace(0.9, 0.5, len(quarters)),
    )
    totals = (indicator * ratio).groupby(years).sum().loc[1975:1979]
    found = benchmark(indicator, totals, years)
    np.testing.assert_allclose(found.groupby(years).sum()[totals.index], totals)
    np.testing.assert_allclose((found / indicator)[4:-5], ratio[4:-5], atol=0.005)


def test_us_interest_follows_the_budget_and_without_it_the_accounts(edited):
    archive, only_us = edited(lambda rows: rows), {"countries": ["US"], "latest": False}
    whole, accounts = (
        study_panels(NAME, archive, **only_us, us_interest=kind)[1]["US"] for kind in ("budget", "accounts")
    )
    file = archive / "fred" / "FYOINT.csv"
    budget = pd.read_csv(file)
    budget.assign(FYOINT=budget["FYOINT"] / 2).to_csv(file, index=False)
    halved = study_panels(NAME, archive, **only_us)[1]["US"].frame
    pd.testing.assert_frame_equal(halved, whole.frame.assign(cost_of_debt=whole.frame["cost_of_debt"] / 2))
    file.unlink()
    lacking = study_panels(NAME, archive, **only_us)[1]["US"]
    pd.testing.assert_frame_equal(lacking.frame, accounts.frame, check_exact=True)
    assert "Without 'federal_net_interest'" in " ".join(lacking.notes)
    assert "federal_net_interest" not in " ".join(lacking.warnings)


def test_british_spending_that_lacks_part_of_the_deficit_is_flagged(demo, edited):
    def lower(rows):
        return rows.assign(
            value=rows["value"].mask(rows["variable"] == "gov_expenditure_nsa", 0.88 * rows["value"])
        )

    run = run_study(NAME, edited(lower), countries=["GB"], latest=False, draws=100)
    assert any(note.warning and "may lack depreciation" in note.text for note in run.estimates.notes)
    assert "than the deficit explains" not in notes(demo, "feedback", "GB")


def test_timings_and_volatility_follow_their_definitions():
    path = np.interp(np.arange(41), [0, 1, 4, 14, 18, 40], [-0.1, 1, 10, -0.5, -3, -1])
    found = timings(np.column_stack([path, -path, np.ones(41)]))
    expected = [[4, 13, 14, 18, 1, 1], [18, 1, 1, 4, 13, 14], [0, 40, 40, 0, 40, 40]]
    np.testing.assert_array_equal(found.T, expected)
    assert added_volatility(1.2 * path[:, None], path[:, None]) == pytest.approx(20)


def test_the_one_off_tax_of_2017_moves_no_lag_coefficient(demo):
    frame, settings = demo.panels["US_latest"].frame, demo.study.settings
    spiked = frame.assign(revenue=frame["revenue"] + 0.25 * (frame.index == "2017Q4"))
    fits = [
        estimate_system(each, "US", NO_FEEDBACK, settings, np.random.default_rng(1)).design.fit
        for each in (frame, spiked)
    ]
    np.testing.assert_allclose(*(fit.coefficients[:16] for fit in fits), atol=1e-6)


def test_the_archive_gives_the_windows_that_its_data_allow(real_archive):
    run = run_study(NAME, real_archive, draws=200)
    windows = {name: f"{p.frame.index[0]}-{p.frame.index[-1]}" for name, p in run.panels.built.items()}
    assert (windows["US"], windows["GB"]) == ("1970Q3-2007Q4", "1971Q2-2007Q4")
    assert (windows["DE"], windows["US_latest"]) == ("2002Q1-2019Q4", "1970Q3-2023Q3")
    assert windows["GB_latest"] == "1971Q2-2016Q4"
    assert run.panels["US"].frame["cost_of_debt"].mean() == pytest.approx(6.6, abs=0.1)
    debt = run.estimates.details["debt"].query("spec == 'feedback' and period == '2007Q4'").set_index("unit")
    assert debt.at["GB", "identity"] == pytest.approx(32, abs=1)
    assert run.estimates.parameter_table("feedback", "US").at["identity_rmse", "estimate"] == pytest.approx(
        8, abs=1
    )
    assert not [note for note in run.estimates.notes if "than the deficit explains" in note.text]
    assert run.panels["US"].frame["debt"]["2007Q4"] == pytest.approx(35, abs=1)
    for country in ("US", "GB", "DE", "IT"):
        for shock in ("spending", "revenue"):
            assert run.estimates.response("feedback", country, shock, shock)["lower"][0] > 0


def test_the_two_year_multiplier_is_summed_output_over_summed_spending_in_money(demo):
    frame, settings = demo.panels["DE"].frame, demo.study.settings
    model = estimate_system(frame, "DE", FEEDBACK, settings, Streams(1)(FEEDBACK.task("DE")))
    sums = model.draws.values(model.paths)[:, :8, :, 0].sum(axis=1)
    ratios = sums[:, 3] / sums[:, 1] / np.exp(frame["spending"] - frame["gdp"])[settings.lags :].mean()
    (found,) = (
        one
        for one in demo.summary().multipliers
        if (one.years, one.unit, one.instrument, one.latest) == (2, "DE", "spending", False)
    )
    below = [model.draws.mean(ratios <= end) for end in (found.lower, found.estimate, found.upper)]
    assert below == pytest.approx([0.16, 0.5, 0.84], abs=0.03)


def test_germanys_own_window_runs_on_modelled_interest_and_says_so(shared, real_archive, tmp_path):
    rows = german_rows(real_archive, shared / "data" / "extra" / "de_interest_modelled.csv")
    rows.to_csv(tmp_path / "germany.csv", index=False)
    files = [{"path": str(tmp_path / "germany.csv"), "citation": "federal budget, with modelled interest"}]
    panel = study_panels(NAME, real_archive, countries=["DE"], latest=False, files=files)[1]["DE"]
    assert [str(period) for period in panel.frame.index[[0, -1]]] == ["1979Q2", "2006Q4"]
    assert any("modelled interest" in note for note in panel.notes)
    assert any("'gov_debt' for DE looks interpolated" in warning for warning in panel.warnings)

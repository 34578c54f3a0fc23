import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from fiscal_economy import EVENT, simulate
from support import run_study, study_panels

from fiscalflow.config.validation import validate
from fiscalflow.errors import ConfigError, DataError
from fiscalflow.exhibits.records import Absent
from fiscalflow.models.elasticity.estimation import estimate_fiscal_var
from fiscalflow.studies.blanchard_perotti.settings import Elasticity, Settings
from fiscalflow.studies.blanchard_perotti.tax_elasticity import Bases, base_regression, net_tax_elasticity
from fiscalflow.tasks import Streams

NAME = "blanchard_perotti"
CONFIG = Path(__file__).parents[2] / "config"
PUBLISHED = pd.read_csv(CONFIG / "published" / f"{NAME}.csv", dtype=str).set_index(["exhibit", "item"])
PAPER_EXHIBITS = {f"table_{n}" for n in range(1, 7)} | {f"figure_{n}" for n in range(1, 10)}
OFF = {"enabled": False}
BENCHMARK_ONLY = {"robustness": False, "components": False, "fifties": OFF, "latest": OFF, "draws": 20}
LEVELS, ELASTICITY, _ = simulate(np.random.default_rng(1))


def with_series(archive, folder, series):
    """A copy of the archive in which these US series take the place of any others."""
    shutil.copytree(archive, folder)
    rows = pd.DataFrame(series).rename_axis("period").melt(ignore_index=False).dropna().assign(unit="US")
    rows.reset_index()[["unit", "period", "variable", "value"]].to_csv(
        folder / "series" / "mine.csv", index=False
    )
    return folder


def quarterly(value, start="1947Q1", end="2024Q4"):
    return pd.Series(value, pd.period_range(start, end, freq="Q"), dtype=float)


@pytest.fixture(scope="module")
def demo(demo_archive):
    return run_study(NAME, demo_archive, draws=20)


@pytest.fixture(scope="module")
def with_authors_archive(demo_archive, tmp_path_factory):
    values = dict(zip(("net_taxes", "spending", "gdp"), LEVELS.T, strict=True))
    values |= {"tax_elasticity": ELASTICITY, "deflator": 100, "population": 1}
    series = {f"authors_{name}": quarterly(value, "1960Q1", "1997Q4") for name, value in values.items()}
    return with_series(demo_archive, tmp_path_factory.mktemp("bp") / "a", series)


@pytest.fixture(scope="module")
def with_authors(with_authors_archive):
    return run_study(NAME, with_authors_archive, draws=20)


@pytest.fixture(scope="module")
def real(real_archive):
    return run_study(NAME, real_archive, draws=20)


def test_the_yaml_lists_every_setting_at_its_default():
    listed = yaml.safe_load((CONFIG / "studies" / f"{NAME}.yaml").read_text(encoding="utf-8"))
    assert listed == Settings().model_dump(mode="json")


def test_the_demo_has_the_contract_and_skips_the_authors(demo):
    rows = demo.estimates.responses.query("spec in ('dt', 'st')")
    assert (set(rows["shock"]), set(rows["variable"])) == ({"tax", "spending"}, {"gdp", "tax", "spending"})
    assert len(rows) == 2 * 2 * 3 * 20
    assert {"c1", "c2", "a2", "b2"} <= set(demo.estimates.parameter_table("st", "US").index)
    assert np.isfinite(demo.estimates.responses["estimate"]).all()
    assert set(demo.estimates.skipped) == {"dt_authors", "st_authors"}
    assert "authors_net_taxes" in demo.estimates.skipped["dt_authors"]


def test_every_exhibit_is_made_and_every_published_number_scored(with_authors):
    exhibits = {exhibit.name: exhibit for exhibit in with_authors.exhibits()}
    assert set(exhibits) >= PAPER_EXHIBITS
    assert not any(isinstance(exhibit, Absent) for exhibit in exhibits.values())
    for name, spec, words in (
        ("table_3", "dt", "today's accounts"),
        ("table_3_authors", "dt_authors", "authors'"),
    ):
        assert words in exhibits[name].title
        path = with_authors.estimates.response(spec, "US", "tax", "gdp")["estimate"]
        assert exhibits[name].frame.loc[0, ["Quarter 1", "Quarter 20"]].tolist() == path[[0, 19]].tolist()
    path = with_authors.estimates.response("dt", "US", "tax", "tax")
    cells = "{estimate:.2f}† [{bias_corrected:.2f}*]".format(**path.loc[0]).split()
    assert exhibits["table_3"].display.loc[[2, 3], "Quarter 1"].tolist() == cells
    assert exhibits["table_3"].frame.loc[1, "Quarter 8, bias-corrected"] == path["bias_corrected"][7]
    lines = {line.get_label(): line.get_ydata() for line in exhibits["figure_8"].figure.axes[0].lines}
    alike = with_authors.estimates.response("st_no_quarter_dependence", "US", "spending", "gdp")
    np.testing.assert_array_equal(lines["Not anticipated"], alike["estimate"])
    lines = {line.get_label(): line.get_ydata() for line in exhibits["figure_5"].figure.axes[0].lines}
    drawn = with_authors.estimates.response("dt", "US", "spending", "gdp")
    np.testing.assert_array_equal(lines["Least squares"], drawn["estimate"])
    np.testing.assert_array_equal(lines["Corrected for bias"], drawn["bias_corrected"])
    scores = with_authors.summary().scores
    assert sorted((score.exhibit, score.item) for score in scores) == sorted(PUBLISHED.index)
    assert all(score.estimate is not None or score.note for score in scores)


def test_the_entry_point_alone_gives_the_authors_specification_with_its_bands(with_authors):
    options = {"quarters": np.arange(152) % 4, "dummies": EVENT, "draws": 20, "band": "bias_corrected"}
    band = estimate_fiscal_var(LEVELS, [ELASTICITY, 0], Streams(1)("dt"), **options).responses()[:, 2, 0]
    path = with_authors.estimates.response("dt_authors", "US", "tax", "gdp")
    np.testing.assert_allclose(
        path[["estimate", "lower", "upper"]].T, [band.estimate, band.lower, band.upper], atol=1e-8
    )


def test_the_papers_band_is_one_sd_of_the_uncorrected_replications(with_authors):
    options = {"quarters": np.arange(152) % 4, "dummies": EVENT, "draws": 20, "band": "sd"}
    band = estimate_fiscal_var(LEVELS, [ELASTICITY, 0], Streams(1)("dt"), **options).responses()[:, 2, 0]
    path = with_authors.estimates.response("dt_authors_paper_band", "US", "tax", "gdp")
    np.testing.assert_allclose(path[["lower", "upper"]].T, band.estimate + np.outer([-1, 1], band.sd))


def test_scores_have_least_squares_in_the_papers_band_and_the_chart_has_it_too(with_authors):
    summary, response = with_authors.summary(), with_authors.estimates.response
    scores = {(score.exhibit, score.item): score for score in summary.scores}
    score = scores["table_4", "DT GDP, quarter 12"]
    paper = response("dt_authors_paper_band", "US", "spending", "gdp").loc[11]
    assert [score.estimate, score.lower, score.upper] == paper[["estimate", "lower", "upper"]].tolist()
    for key in PUBLISHED.index[PUBLISHED["kind"] == "sign"]:
        assert (scores[key].lower + scores[key].upper) / 2 == pytest.approx(scores[key].estimate), key
    path = response("dt_authors", "US", "spending", "gdp")
    peak = path["estimate"].abs().idxmax()
    found = {
        row.horizon: row
        for row in summary.multipliers
        if (row.spec, row.instrument) == ("dt_authors", "spending")
    }
    assert found[f"Peak (quarter {peak + 1})"].estimate == path["estimate"][peak]
    assert summary.sketch.curves[0].y == path["estimate"].tolist()


def test_a_released_band_is_still_given_by_its_released_name(with_authors_archive):
    run = run_study(NAME, with_authors_archive, **BENCHMARK_ONLY, band="bias_aware")
    options = {"quarters": np.arange(152) % 4, "dummies": EVENT, "draws": 20}
    band = estimate_fiscal_var(LEVELS, [ELASTICITY, 0], Streams(1)("dt"), **options).responses()[:, 2, 0]
    np.testing.assert_allclose(run.estimates.response("dt_authors", "US", "tax", "gdp")["lower"], band.lower)
    assert "bias_corrected" not in run.estimates.responses
    assert "orrected" not in repr(run.summary())


def test_a_dropped_decade_supplies_lags_only_in_the_variant_that_says_so(with_authors):
    logs = np.log(LEVELS)
    for variant, first in (("", 84), ("_lags_kept", 80)):
        rows = np.r_[4:40, first:152]
        terms = [*(logs[rows - lag] for lag in range(1, 5)), rows[:, None] % 4 == range(4), rows, rows**2]
        slopes = np.linalg.lstsq(np.column_stack(terms), logs[rows])[0]
        shares = np.delete(LEVELS / LEVELS[:, 2:], [] if variant else range(40, 80), axis=0).mean(axis=0)
        paths = [
            with_authors.estimates.response(f"dt_authors_without_1970_1979{variant}", "US", "tax", name)
            for name in ("tax", "spending", "gdp")
        ]
        impact, after = np.array([path["estimate"][:2] for path in paths]).T / shares
        np.testing.assert_allclose(after, impact @ slopes[:3], rtol=1e-6)


def test_the_components_sum_takes_imports_away(demo):
    path = {
        name: demo.estimates.response("dt_components", "US", "tax", name)["estimate"]
        for name in ("sum", "spending", "consumption", "investment", "exports", "imports")
    }
    total = path["spending"] + path["consumption"] + path["investment"] + path["exports"] - path["imports"]
    np.testing.assert_allclose(path["sum"], total)


def test_turning_parts_off_changes_no_number_and_leaves_their_exhibits_absent(demo, demo_archive):
    run = run_study(NAME, demo_archive, **BENCHMARK_ONLY)
    pd.testing.assert_frame_equal(*(one.estimates.response("st", "US", "tax", "gdp") for one in (run, demo)))
    absent = {exhibit.name: exhibit.reason for exhibit in run.exhibits() if isinstance(exhibit, Absent)}
    assert set(absent) & PAPER_EXHIBITS == {"table_5", "table_6", *(f"figure_{n}" for n in (6, 7, 8, 9))}
    assert absent["table_6"] == "turned off in the settings"
    assert len(run.summary().scores) == len(PUBLISHED)


def test_a_short_late_sample_skips_what_it_cannot_support_and_is_not_comparable(demo_archive):
    sample = {"start": "1985Q1", "end": "2003Q4"}
    run = run_study(NAME, demo_archive, sample=sample, event=None, tax_elasticity=2.08, draws=20, fifties=OFF)
    assert "too few" in run.estimates.skipped["dt_without_1990_1999"]
    assert run.estimates.parameter_table("dt", "US").loc["a1", "estimate"] == pytest.approx(2.08)
    assert {exhibit.name for exhibit in run.exhibits()} >= PAPER_EXHIBITS
    assert not any(score.comparable for score in run.summary().scores if score.exhibit == "table_3")


def test_a_sample_that_leaves_the_authors_few_quarters_skips_them_alone(with_authors_archive):
    settings = BENCHMARK_ONLY | {"sample": {"start": "1990Q1", "end": "2009Q4"}, "event": None}
    run = run_study(NAME, with_authors_archive, **settings)
    assert "too few" in run.estimates.skipped["dt_authors"]
    assert any("22 degrees of freedom" in note.text for note in run.estimates.notes_on(["dt"]))
    assert "today's accounts (1990Q1-2009Q4)" in run.summary().answer


def test_the_pandemic_does_not_enter_the_base_regressions(demo_archive, tmp_path):
    settings = BENCHMARK_ONLY | {"sample": {"start": "1960Q1", "end": "2024Q4"}}
    profits = quarterly(np.random.default_rng(1).uniform(90, 110, 312))
    estimates = []
    for factor in (1, 5):
        profits["2020Q2"] *= factor
        archive = with_series(demo_archive, tmp_path / str(factor), {"corporate_profits": profits})
        estimates.append(run_study(NAME, archive, **settings).estimates.parameter_table("elasticity", "US"))
    pd.testing.assert_frame_equal(*estimates)


def test_negative_net_taxes_are_left_out_in_the_pandemic_and_refused_elsewhere(demo_archive, tmp_path):
    benefits = quarterly(1.0)
    benefits["2020Q2"] = 1e9
    archive = with_series(demo_archive, tmp_path / "a", {"social_benefits": benefits})
    settings = BENCHMARK_ONLY | {"latest": {"enabled": True}}
    estimates = run_study(NAME, archive, **settings).estimates
    assert any("2020Q1-2021Q4" in note.text for note in estimates.notes_on(["dt_latest"]))
    assert estimates.parameter_table("dt_latest", "US").loc["observations", "estimate"] == 260 - 4 - 8 - 4
    (warning,) = study_panels(NAME, archive, **settings, exclude=[])[1]["latest"].warnings
    assert "stops in 2020Q1" in warning
    with pytest.raises(DataError, match=r"'net taxes' for US.*2020Q2"):
        study_panels(NAME, archive, **settings, exclude=[], sample={"end": "2021Q4"})


def test_a_gap_stops_the_study_and_a_late_start_is_labelled(demo_archive, tmp_path):
    people = quarterly(200_000.0, start="1962Q1")
    run = run_study(NAME, with_series(demo_archive, tmp_path / "a", {"population": people}), draws=20)
    assert any("1962Q1-1997Q4, not 1960Q1" in note.text for note in run.estimates.notes_on(["dt"]))
    assert "too late for the 1950s" in run.estimates.skipped["dt_fifties"]
    assert {exhibit.name for exhibit in run.exhibits()} >= PAPER_EXHIBITS
    assert len(run.summary().scores) == len(PUBLISHED)
    people["1980Q3"] = np.nan
    with pytest.raises(DataError, match=r"'population' for US.*1980Q3"):
        study_panels(NAME, with_series(demo_archive, tmp_path / "b", {"population": people}))


def test_without_the_accounts_everything_is_skipped_by_name(demo_archive, tmp_path):
    shutil.copytree(demo_archive, tmp_path / "a", ignore=shutil.ignore_patterns("NipaDataQ.txt"))
    run = run_study(NAME, tmp_path / "a")
    assert "gov_purchases" in run.estimates.skipped["dt"]
    assert all(isinstance(exhibit, Absent) for exhibit in run.exhibits())
    assert all(score.estimate is None for score in run.summary().scores)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"event": "1960Q3"}, "'event'.*set it to null"),
        ({"sample": {"start": "1960Q1", "end": "1975Q4"}}, "'event'"),
        ({"latest": {"end": "1990Q1"}}, "latest.end"),
        ({"lags": 10}, "fifties.dummies"),
        ({"net_taxes": {"interest": "net"}}, "federal_net"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ConfigError, match=message):
        validate(Settings, settings, "a test")


def test_equation_5_weights_the_appendix_elasticities_by_their_shares():
    accounts = pd.DataFrame(
        {"personal": [50], "social": 30, "corporate": 10, "indirect": 40, "transfers": 30}
    )
    h, f, d = 0.4, 0.6, 2.0
    bases = Bases(np.array([h, 0.3]), np.array([f, -0.2]), np.array([4.0, -1.0]))
    arguments = accounts.assign(tax=100), bases, Elasticity(income_tax_to_earnings=d)
    income = h * (f + 1) * (f * d + 1) / (f + 1)
    assert net_tax_elasticity(*arguments)[0] == pytest.approx(
        0.5 * income + 0.3 * h * (f + 1) + 0.4 + 0.4 + 0.06
    )
    earnings = f * 0.3 - 0.2 * h
    assert net_tax_elasticity(*arguments, 1)[0] == pytest.approx(0.8 * 0.3 + (0.5 * d + 0.3) * earnings - 0.1)


def test_a_base_regression_picks_lags_zero_and_one():
    driver = pd.Series(np.random.default_rng(1).standard_normal(60).cumsum())
    base = sum(weight * np.roll(driver, lag) for lag, weight in {-1: 0.2, 0: 0.7, 1: -0.3, 4: 0.1}.items())
    assert base_regression(pd.Series(base[4:-1]), driver[4:-1]) == pytest.approx([0.7, -0.3])


@pytest.mark.parametrize(("trend", "tolerance"), [("DT", 0.02), ("ST", 0.05)])
def test_the_authors_series_give_tables_2_to_4(real, trend, tolerance):
    gaps = [
        abs(score.estimate - float(PUBLISHED.loc[(score.exhibit, score.item), "published"]))
        for score in real.summary().scores
        if score.spec == f"{trend.lower()}_authors"
        and (
            " coefficient" in score.item
            or (score.exhibit in ("table_3", "table_4") and "peak" not in score.item)
        )
    ]
    assert len(gaps) == 30 + 4
    assert max(gaps) < tolerance


def test_the_default_net_taxes_and_d_are_those_that_fit_the_authors_series(real):
    fit = real.estimates.details["net_tax_fit"].set_index("Definition")["RMS gap, %"].drop("Authors")
    assert fit["In use"] == fit.min() < 3
    implied = real.estimates.parameter_table("elasticity", "US").loc[
        "implied_income_tax_to_earnings", "estimate"
    ]
    assert Elasticity().income_tax_to_earnings == pytest.approx(implied, abs=0.05)


def test_the_brief_gets_least_squares_summed_over_two_years_on_each_sample(demo):
    summary = demo.summary()
    found = {one.spec: one for one in summary.multipliers if one.years == 2 and one.instrument == "spending"}
    assert {spec: one.latest for spec, one in found.items()} == {"dt": False, "dt_latest": True}
    for spec, one in found.items():
        output, spending = (demo.estimates.response(spec, "US", "spending", v) for v in ("gdp", "spending"))
        assert one.estimate == pytest.approx(output["estimate"][:8].sum() / spending["estimate"][:8].sum())
        assert one.level == 0.68 and one.lower < one.upper
    assert f"{found['dt'].estimate:.2f}" in summary.plain_answer
    assert (
        summary.sketch.curves[0].y
        == demo.estimates.response("dt", "US", "spending", "gdp")["estimate"].tolist()
    )

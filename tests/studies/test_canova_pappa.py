import csv
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import yaml
from support import run_study, study_panels

from fiscalflow.config.study import StudySettings
from fiscalflow.errors import ConfigError, DataError
from fiscalflow.exhibits.records import Absent
from fiscalflow.exhibits.tile_map import STATE_TILES
from fiscalflow.geography import STATES
from fiscalflow.models.bands import Band
from fiscalflow.models.draws import Draws
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.sampler import sample_signs
from fiscalflow.models.signs.svar import SignSvar
from fiscalflow.models.var import fit_var
from fiscalflow.models.var_design import VarDesign
from fiscalflow.pipeline.estimation import estimate, sample
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.canova_pappa import further_tables
from fiscalflow.studies.canova_pappa.design import design, table_1
from fiscalflow.studies.canova_pappa.estimate import omitted_variable_tests
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.pooling import pool_spec, quarterly_prior
from fiscalflow.studies.canova_pappa.recording import Recording
from fiscalflow.studies.canova_pappa.sampling import _summarise
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import EURO, SHOCKS, VARIABLES, Spec, all_specs

NAME = "canova_pappa"
CONFIG = Path(__file__).parents[2] / "config"
SMALL = {"states": ["US-AR", "US-CO", "US-TX"], "countries": ["DE", "IE"], "draws": 300, "variant_draws": 60}
BARE = SMALL | {"latest": False, "variants": []}


@pytest.fixture(scope="module")
def run(demo_archive):
    return run_study(NAME, demo_archive, **SMALL)


@pytest.fixture(scope="module")
def scaled_first(demo_archive):
    """Pooling responses that are already scaled, so that the recorded ones are those that were pooled."""
    return run_study(NAME, demo_archive, **BARE, pooled_shock="one_percent")


def edited(archive, folder, change):
    """A copy of the archive in which `change` has been applied to the rows of every tidy file."""
    copy = Path(shutil.copytree(archive, folder / "archive"))
    for path in (copy / "series").glob("*.csv"):
        change(pd.read_csv(path, dtype={"period": str})).to_csv(path, index=False)
    return copy


def data_of(run, spec, unit):
    specs = {spec.name: spec for spec in all_specs(run.study.settings)}
    return design(specs[spec], unit, run.panels, run.study.settings)


def model(run, spec, unit):
    data = data_of(run, spec, unit)
    return table_1(SHOCKS, data.means, "uniform", Settings(), **data.settings).design(data.frame)


def observed(run, spec, unit):
    built = model(run, spec, unit)
    return built.periods[built.rows].astype(str).tolist()


def published():
    with (CONFIG / "published" / f"{NAME}.csv").open() as file:
        return {(row["exhibit"], row["item"]): row["published"] for row in csv.DictReader(file)}


def test_the_yaml_lists_every_setting_at_its_default():
    content = yaml.safe_load((CONFIG / "studies" / f"{NAME}.yaml").read_text())
    assert set(content) >= set(Settings.model_fields) - set(StudySettings.model_fields)
    assert Settings(**content) == Settings()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"states": ["CA"]}, "CA is not one of US-AK"),
        ({"states": [], "countries": []}, "both empty"),
        ({"variants": ["levels"]}, "two_lags"),
        ({"dispersion": 0}, "dispersion"),
    ],
)
def test_bad_settings_are_named(demo_archive, settings, message):
    with pytest.raises(ConfigError, match=message):
        study_panels(NAME, demo_archive, **settings)


def test_every_specification_exhibit_and_score_is_made(run):
    assert not run.estimates.skipped
    assert {spec.name for spec in all_specs(run.study.settings)} <= run.estimates.specs
    assert np.isfinite(run.estimates.responses[["estimate", "lower", "upper"]]).all().all()
    made = {exhibit.name for exhibit in run.exhibits() if not isinstance(exhibit, Absent)}
    assert {f"{kind}_{number}" for kind in ("table", "figure") for number in range(1, 6)} <= made
    assert {"figure_map", "figure_1_latest", "table_omitted_variables", "table_aggregate"} <= made
    assert sorted((score.exhibit, score.item) for score in run.summary().scores) == sorted(published())
    assert sorted(STATE_TILES) == list(STATES)


def test_the_var_is_that_of_section_1(run):
    state, nation = (run.panels["us"].frames[unit] for unit in ("US-CO", "US"))
    real = 1 / (state.price * state.population)
    relative_output = state.output / state.population / (nation.output / nation.population)
    ratios = [state.price / nation.price, relative_output, state.employment / nation.employment]
    data = 100 * np.log(np.column_stack([*ratios, state.revenue * real, state.spending * real]))
    controls = np.column_stack([nation[["interest_rate", "oil_price", "deficit"]], np.log(state.debt * real)])
    expected = sm.tsa.VAR(data, exog=controls).fit(1)
    assert np.allclose(model(run, "us", "US-CO").fit.residuals, expected.resid, atol=1e-6)
    assert np.allclose(model(run, "us", "US-CO").fit.lag_matrices, expected.coefs, atol=1e-6)


def test_each_variant_changes_what_it_says(run):
    base = model(run, "us", "US-CO").fit.targets
    changed = {
        "shares": [3, 4],
        "unscaled": [1, 2],
        "deflator": [0, 3, 4],
        "purged_union": [3, 4],
        "purged_region": [3, 4],
        "regional_prices": [0],
        "income_tax": [3],
    }
    for variant, columns in changed.items():
        targets = model(run, f"us_{variant}", "US-CO").fit.targets
        assert np.flatnonzero(abs(targets - base).max(axis=0) > 1e-9).tolist() == columns, variant
    assert np.allclose(model(run, "us_growth", "US-CO").fit.targets[:, 0], np.diff(base[:, 0]))
    assert model(run, "us_two_lags", "US-CO").fit.lags == 2
    assert observed(run, "euro_from_1999", "DE")[0] == "1999Q2"


def test_the_pandemic_is_neither_an_observation_nor_a_lag(run):
    periods = observed(run, "euro_latest", "DE")
    assert periods[periods.index("2019Q4") + 1] == "2022Q2"
    assert any("2020-2021 is left out" in note.text for note in run.estimates.notes_on(["latest"]))


@pytest.mark.parametrize("rotations", ["uniform", "pair"])
def test_every_draw_meets_table_1(run, rotations):
    built, margin = data_of(run, "us", "US-AR"), 1e-9 if rotations == "uniform" else 0.1
    impacts = {}
    for shocks in [SHOCKS] if rotations == "uniform" else [(shock,) for shock in SHOCKS]:
        method = table_1(shocks, built.means, rotations, Settings(), draws=100, **built.settings)
        draws = method.estimate(built.frame, np.random.default_rng(0)).draws
        for shock, (_, y, _, t, g) in zip(shocks, draws.impact.T, strict=True):
            impacts[shock] = y, built.means[0] * t, built.means[1] * g
    y, t, g = impacts["G"]
    assert ((y > 0) & (t > 0) & (g > t)).all()
    y, t, g = impacts["BB"]
    assert ((y < 0) & (abs(g - t) < margin * g)).all()
    y, t, g = impacts["T"]
    assert ((y > 0) & (abs(g) < -margin * t)).all()


def test_table_1_recovers_the_price_responses_of_a_simulated_economy():
    """The fiscal shocks dominate the budget and output, and nothing is imposed on prices."""
    impact = np.array(
        [
            [0.3, -0.4, 0.2, 0.02, 0.0],
            [0.5, -0.5, 0.5, 0.0, 0.02],
            [0.1, -0.1, 0.1, 0.0, 0.3],
            [0.1, 1.0, -1.0, 0.0, 0.0],
            [1.0, 1.0, 0.0, 0.0, 0.0],
        ]
    )
    rng = np.random.default_rng(0)
    fit = fit_var(rng.standard_normal((2000, 5)) @ impact.T, 1)
    draws = sample_signs(fit, table_1(SHOCKS, np.ones(2), "uniform", Settings()).restrictions(VARIABLES), rng)
    band = draws.band(draws.responses[:, 0, 0] / abs(draws.responses[:, 0, [4, 4, 3], [0, 1, 2]]), 0.95)
    assert ((band.lower < impact[0, :3]) & (impact[0, :3] < band.upper)).all()
    assert np.array_equal(np.sign(band.estimate), np.sign(impact[0, :3]))


def test_impulses_are_one_percent_and_multipliers_are_in_money(run):
    for unit in ("US", "US-CO"):
        for shock, variable, size in (("G", "spending", 1), ("T", "revenue", -1), ("T", "spending", 0)):
            row = run.estimates.response("us", unit, shock, variable).loc[0, ["estimate", "lower", "upper"]]
            assert np.allclose(row.astype(float), size, atol=1e-7)
    levels, parameters = run.panels["us"].frames["US-CO"], run.estimates.parameter_table("us", "US-CO")
    for shock, instrument in (("G", "spending"), ("T", "revenue")):
        output = run.estimates.response("us", "US-CO", shock, "output").at[0, "estimate"]
        expected = output / (levels[instrument] / levels["gdp"]).mean()
        assert parameters.at[f"output_multiplier_{shock}", "estimate"] == pytest.approx(expected)


def test_shocks_of_one_standard_deviation_are_pooled_and_then_scaled(run):
    study, panels = replace(run.study, settings=Settings(**BARE | {"countries": []})), run.panels
    sampled = sample(study, panels, 1)
    own = Band(*np.stack([sampled[f"us {state}"]["to_pool"][..., 0] for state in SMALL["states"]], axis=1))
    unscaled = run.estimates.response("us_one_sd", "US", "G", "price").at[1, "estimate"]
    assert abs(own.estimate[:, 0, 4] - 1).max() > 0.1  # spending's impact is not yet 1%
    price = np.average(own.estimate[:, 1, 0], weights=1 / (own.sd[:, 1, 0] ** 2 + 0.2 / 2))
    assert unscaled == pytest.approx(price)
    impulse = np.average(own.estimate[:, 0, 4], weights=1 / (own.sd[:, 0, 4] ** 2 + 0.2))
    assert run.estimates.response("us", "US", "G", "price").at[1, "estimate"] == pytest.approx(
        price / impulse
    )


def test_the_euro_multiplier_is_per_unit_of_the_years_spending():
    """Spending stays 1% up for a year, and output 0.3%: with spending a fifth of GDP, that is 1.5, not 6."""
    # Output and spending stay where the shock put them, by the lags of a random walk.
    impact = np.linspace(0.5, 2, 50)[:, None, None] * np.array([0, 0.3, 0, 0, 1.0])[:, None]
    lags, covariances = np.tile(np.eye(6, 5), (50, 1, 1)), np.tile(10 * np.eye(5), (50, 1, 1))
    draws = SignSvar(
        design=VarDesign(np.zeros((9, 5)), 1, np.ones((9, 1))),
        draws=Draws(lags, covariances, identified=impact),
        steps=9,
        identified=("G",),
        impulses={0: (4, 1.0)},
        sampled=SimpleNamespace(acceptance=1.0, effective_draws=1.0),
    )
    spec, settings = Spec("euro", EURO, "uniform", 8), Settings(euro_prior="flat")
    one = {name: values.repeat(3, axis=-1) for name, values in _summarise(spec, draws, settings).items()}
    found, recorder = {"DE": one | {"gdp_shares": np.full(3, 0.2), "limit": np.inf}}, Recorder()
    out = Recording(recorder, spec, found, settings)
    out.single("euro_single")
    pool_spec(out, {})
    for name in ("euro_single", "euro"):
        table = recorder.finish().parameter_table(name, "DE")["estimate"]
        assert table[["output_multiplier_G", "output_per_impact_G"]].tolist() == pytest.approx([1.5, 6])


def test_the_years_of_pension_losses_are_neither_observations_nor_lags(run):
    years = observed(run, "latest", "US-CO")
    assert years[years.index("2007") + 1] == "2012"
    assert ["pension" in " ".join(n.text for n in run.estimates.notes_on([s])) for s in ("latest", "us")] == [
        True,
        False,
    ]
    kept = replace(run, study=replace(run.study, settings=Settings(**SMALL, pension_losses=None)))
    assert "2009" in observed(kept, "latest", "US-CO") and "2009Q1" in observed(run, "euro_latest", "DE")


def test_a_pooled_euro_multiplier_is_the_posterior_of_the_first_years_sum(scaled_first):
    """The joint normal of (DE, IE, average), whose quarterly priors add up to the US impact posterior."""
    run = scaled_first
    frames, name = run.panels["euro"].frames, "output_per_impact_G"
    shares = np.array([(frames[unit].spending / frames[unit].gdp).mean() for unit in ("DE", "IE")])
    own = pd.DataFrame([run.estimates.parameter_table("euro_single", u).loc[name] for u in ("DE", "IE")])
    us = run.estimates.response("us", "US", "G", "output").loc[0]
    means = np.r_[own["estimate"] * shares, us.estimate]
    precisions = np.r_[own["sd"] * shares, (us.upper - us.estimate) / 0.994458] ** -2.0
    gaps, tau = np.array([[1, 0, -1], [0, 1, -1]]), 0.2 * (1 + 1 / 2 + 1 / 3 + 1 / 4)
    covariance = np.linalg.inv(gaps.T @ gaps / tau + np.diag(precisions))
    pooled = run.estimates.parameter_table("euro", "DE").loc[name]
    assert pooled["estimate"] * shares[0] == pytest.approx((covariance @ (precisions * means))[0], rel=1e-5)
    assert pooled["sd"] * shares[0] == pytest.approx(covariance[0, 0] ** 0.5, rel=1e-5)
    assert pooled["lower"] < pooled["estimate"] < pooled["upper"]


def test_the_tables_of_averages_show_the_dispersions_role_and_omit_the_us_prior(scaled_first):
    run = scaled_first
    findings = Findings(run.estimates, run.panels, run.study.settings)
    variants = further_tables.variants(findings)["frame"].set_index(["Union", "Variant"])
    for union, spec, code, year in (
        ("US states", "us", "US", 1),
        ("Euro countries", "euro_flat_prior", "EA", 4),
    ):
        expected = run.estimates.response(spec, code, "T", "price").at[year, "estimate"]
        assert variants.at[(union, "Baseline"), "T 1 year"] == pytest.approx(expected)
    own = pd.DataFrame([run.estimates.response("us_single", u, "G", "price").loc[1] for u in SMALL["states"]])
    variances = ((own["upper"] - own["lower"]) / 2) ** 2
    rows = run.estimates.details["dispersions"].query("spec == 'us' and shock == 'G' and horizon == 1")
    expected = [(1 / (variances + tau)).sum() ** -0.5 for tau in (0.1, 0.01, 0.0)]
    assert np.allclose((rows["upper"] - rows["lower"]) / 2, expected, rtol=0.03)
    assert any(note.warning and "'dispersion'" in note.text for note in run.estimates.notes_on(["us"]))


def test_the_euro_average_combines_the_us_posterior_with_the_euro_data(scaled_first):
    run = scaled_first
    us, flat, euro = (
        run.estimates.response(spec, unit, "G", "price").loc[horizon]
        for spec, unit, horizon in (("us", "US", 1), ("euro_flat_prior", "EA", 5), ("euro", "EA", 5))
    )
    precisions = [((us.upper - us.lower) / 2) ** -2, (flat.upper - flat.lower) ** -2]
    assert euro.estimate == pytest.approx(np.average([us.estimate / 4, flat.estimate], weights=precisions))
    assert (
        np.isnan(quarterly_prior(Band.around([1.0, 2.0], 1.0), 9).estimate).tolist()
        == [False] * 8 + [True] * 2
    )


def test_the_omitted_variable_test_matches_statsmodels(run):
    years, rng = np.arange(1980, 1996), np.random.default_rng(0)
    frames = run.panels["indicators"].frames
    growth = np.log(
        pd.concat([run.panels["us"].frames["US-CO"].region_output, frames["US"].money], axis=1)
    ).diff()
    known = pd.concat([frames["US-CO"], growth], axis=1).loc["1980":].to_numpy()
    series = rng.standard_normal((len(years), 3))
    series[:, 0] += 10 * known[:, 0] / known[:, 0].std()
    found = omitted_variable_tests(run.panels, {"US-CO": {"years": years, "series": series}})
    expected = [sm.OLS(shock, sm.add_constant(known)).fit().f_pvalue for shock in series.T]
    assert np.allclose(found.loc[found["timing"] == "same year", "p_value"], expected, atol=0)
    assert expected[0] < 1e-6


def test_results_depend_neither_on_the_split_nor_on_other_specifications(run, demo_archive):
    study, panels = study_panels(NAME, demo_archive, **BARE)
    parts = sample(study, panels, 1, 1, 2) | sample(study, panels, 1, 0, 2)
    alone = estimate(study, panels, 1, parts).responses
    together = run.estimates.responses
    pd.testing.assert_frame_equal(
        alone, together[together["spec"].isin(alone["spec"])].reset_index(drop=True)
    )


def test_absent_series_bring_labelled_substitutes_and_skips(demo_archive, tmp_path):
    def thin(rows):
        state_cpi = (rows["variable"] == "cpi") & rows["unit"].str.startswith("US-")
        irish = (rows["variable"] == "gov_consumption") & (rows["unit"] == "IE")
        rows.loc[(rows["variable"] == "state_income_tax") & (rows["unit"] == "US-CO"), "value"] = 0.0
        return rows[~(state_cpi | irish | (rows["variable"] == "state_sales_tax"))]

    variants = {"variants": ["deflator", "sales_tax", "income_tax", "purged_union"]}
    run = run_study(NAME, edited(demo_archive, tmp_path, thin), **BARE | variants)
    notes = " ".join(note.text for note in run.estimates.notes)
    assert "State prices are the product deflator" in notes
    assert "IE (gov_consumption)" in notes
    assert "US states, income tax: CO and TX left out" in notes
    assert set(run.estimates.skipped) == {"us_deflator", "us_sales_tax", "euro_purged_union"}
    absent = {exhibit.name: exhibit.reason for exhibit in run.exhibits() if isinstance(exhibit, Absent)}
    assert "state_sales_tax" in absent["table_5"]
    assert "turned off" in absent["figure_4"]
    assert len(run.summary().scores) == len(published())


@pytest.mark.parametrize("without", ["states", "countries"])
def test_either_union_runs_alone_under_pair_rotations(demo_archive, without):
    run = run_study(NAME, demo_archive, **BARE | {without: [], "rotations": "pair"})
    absent = {exhibit.name for exhibit in run.exhibits() if isinstance(exhibit, Absent)}
    assert ("figure_1" in absent, "figure_2" in absent) == (without == "states", without == "countries")
    assert any("prior for the euro average is flat" in n.text for n in run.estimates.notes) == (
        without == "states"
    )
    assert len(run.summary().scores) == len(published())


def test_a_search_that_finds_nothing_names_the_restriction(run):
    settings = Settings(**BARE | {"draws": 20, "tries_per_draw": 1})
    estimates = estimate(replace(run.study, settings=settings), run.panels, 1)
    assert "fails most is on shock" in estimates.skipped["us"]
    settings = Settings(**BARE | {"draws": 20, "tries_per_draw": 50})
    estimates = estimate(replace(run.study, settings=settings), run.panels, 1)
    assert any("under 100 effective draws" in note.text for note in estimates.notes if note.warning)


@pytest.mark.parametrize(("value", "message"), [(np.nan, "no value for 1980"), (-1.0, "must be positive")])
def test_broken_data_stop_the_study(demo_archive, tmp_path, value, message):
    def spoil(rows):
        cell = (rows["variable"] == "state_revenue") & (rows["unit"] == "US-CO") & (rows["period"] == "1980")
        return rows.assign(value=rows["value"].mask(cell, value)).dropna()

    with pytest.raises(DataError, match=f"'state_revenue' for US-CO.*{message}"):
        study_panels(NAME, edited(demo_archive, tmp_path, spoil), **BARE)


def test_a_window_too_short_is_explained(demo_archive):
    with pytest.raises(ModelError, match="us US-AR: 10 observations are too few"):
        run_study(NAME, demo_archive, **BARE | {"us": {"start": "1985", "end": "1995"}, "countries": []})


def test_the_archive_gives_the_documented_windows_and_the_papers_tax_shares(real_archive):
    run = run_study(NAME, real_archive, **SMALL | {"variants": []})
    assert run.panels["latest"].notes[0] == "US states, 1977-2016."
    assert run.panels["euro"].notes[0].startswith("Euro countries, 1998Q1-2003Q3")
    scores = {(score.exhibit, score.item): score.estimate for score in run.summary().scores}
    for key in [("table_5", f"CO, {tax} tax") for tax in ("sales", "income", "corporate")]:
        assert scores[key] == pytest.approx(float(published()[key]), abs=0.005)


def test_the_two_year_band_is_that_of_a_unit_picked_at_random():
    slices, recorder = (np.arange(100) + 0.5) / 100, Recorder()
    uniform = {"DE": (0.0, 0.2), "IE": (0.1, 0.1)}  # from there over 0.2, at this share of GDP: 0-1 and 1-3
    found = {
        unit: {
            "two_years": np.tile([[low + 0.2 * slices], [1 + slices]], (1, 3, 1)).swapaxes(1, 2),
            "gdp_shares": np.full(3, share),
        }
        for unit, (low, share) in uniform.items()
    }
    Recording(recorder, Spec("euro", EURO, "uniform", 8), found, Settings()).two_years()
    row = recorder.finish().parameter_table("euro", "EA").loc["two_year_multiplier_G"]
    assert row[["lower", "estimate", "upper"]].tolist() == pytest.approx([0.32, 1.0, 2.36], abs=0.02)


def test_a_units_two_year_multiplier_sums_two_years_and_a_tax_rise_has_the_cuts_sign_reversed(run):
    state = SMALL["states"][0]
    data, settings = (
        design(all_specs(run.study.settings)[0], state, run.panels, run.study.settings),
        run.study.settings,
    )
    method = table_1(SHOCKS, data.means, "uniform", settings, horizon=10, **data.settings)
    model = method.estimate(data.frame, np.random.default_rng(0), draws=200)
    sums = model.paths(model.draws)[:, :2, :, 0].sum(axis=1)
    middle = _summarise(all_specs(settings)[0], model, settings)["two_years"][0, 50, 0]
    assert model.draws.mean(sums[:, 1] / sums[:, 4] <= middle) == pytest.approx(0.5, abs=0.03)
    cut = run.estimates.parameter_table("us", "US").loc["two_year_multiplier_T"]
    (rise,) = (m for m in run.summary().multipliers if (m.years, m.spec, m.instrument) == (2, "us", "tax"))
    assert (rise.lower, rise.estimate, rise.upper) == (-cut["upper"], -cut["estimate"], -cut["lower"])


def test_durations_count_the_periods_whose_band_excludes_zero_and_the_hump_comes_after_impact(run):
    findings = Findings(run.estimates, run.panels, run.study.settings)
    for shock in SHOCKS:
        paths = {state: run.estimates.response("us", state, shock, "price") for state in SMALL["states"]}
        expected = {state: (path["lower"] * path["upper"] > 0).sum() for state, path in paths.items()}
        assert findings.significant("us", shock).to_dict() == expected
    (hump,) = (score for score in run.summary().scores if score.item == "G shock, hump in price")
    assert hump.estimate == run.estimates.response("us", "US", "G", "price")["estimate"][1:].max()

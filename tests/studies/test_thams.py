from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import invwishart
from support import run_study, study_panels

from fiscalflow.config.validation import read_yaml
from fiscalflow.errors import ConfigError, DataError
from fiscalflow.exhibits.records import Absent
from fiscalflow.exhibits.render.writer import write_exhibits
from fiscalflow.models.bands import Band
from fiscalflow.models.signs.sampler import acceptance_share
from fiscalflow.models.var import fit_var
from fiscalflow.panels.panel import Panels
from fiscalflow.pipeline.estimation import estimate, sample
from fiscalflow.pipeline.panel_stage import build_panels
from fiscalflow.pipeline.series_stage import build_series
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.registry import open_project
from fiscalflow.studies.thams.findings import Findings
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.surplus_var import RICARDIAN, closed_form_share
from fiscalflow.studies.thams.switching_rules import switching_rule

CONFIG = Path(__file__).parents[2] / "config"
QUICK = {"draws": 1200, "chains": 2, "burn_in": 200, "thin": 1, "var_draws": 2000, "other_lags": [4]}
GERMANY = QUICK | {"countries": ["DE"]}
EXHIBITS = {*(f"figure_{n}" for n in range(1, 11)), *(f"table_a{n}" for n in range(1, 7))}
ACCOUNTS = ["gov_revenue", "gov_expenditure"]
QUARTERS = pd.period_range("1968Q1", "2023Q4", freq="Q")
SECOND_REGIME = pd.Series(QUARTERS.year // 5 % 2 == 0, QUARTERS)


@pytest.fixture
def economy():
    """Germany under known rules. In the second regime monetary policy is active and fiscal policy passive."""
    rng = np.random.default_rng(0)
    inflation, output, spending, debt, *noise = rng.standard_normal((6, len(QUARTERS)))
    inflation, output, spending, debt = 3 + inflation, 2 + output, 4 + 2 * spending, 4 + 3 * debt
    revenue = 0.5 * spending + 0.5 * output + np.where(SECOND_REGIME, 0.8, -0.3) * np.roll(debt, 1)

    def levels(start, growth):
        return start * np.cumprod(1 + growth.reshape(-1, 4) / 100, axis=0).ravel()

    columns = {
        "short_rate": 2 + np.where(SECOND_REGIME, 1.5, 0.5) * inflation + 0.3 * output + 0.2 * noise[0],
        "cpi": levels(30, inflation),
        "real_gdp_index": levels(50, output),
        "gdp": levels(1000, output + 2),
        "gov_revenue": levels(400, revenue + 0.2 * noise[1]),
        "gov_expenditure": levels(410, spending),
        "gov_interest": levels(20, debt),
        "gov_debt": levels(2000, debt),
    }
    return pd.DataFrame(columns, QUARTERS)


@pytest.fixture
def archive(tmp_path):
    def write(frame):
        rows = frame.rename_axis("period").reset_index().melt("period").dropna().assign(unit="DE")
        (tmp_path / "series").mkdir(exist_ok=True)
        rows[["unit", "period", "variable", "value"]].to_csv(tmp_path / "series" / "de.csv", index=False)
        return tmp_path

    return write


@pytest.fixture(scope="module")
def demo(demo_archive):
    return run_study("thams", demo_archive, **QUICK)


def panels_of(folder, **settings):
    return study_panels("thams", folder, **GERMANY | settings)[1]


def ends(panel):
    return tuple(panel.frame.index[[0, -1]].astype(str))


def published_items():
    rows = pd.read_csv(CONFIG / "published" / "thams.csv")
    return sorted(zip(rows["exhibit"], rows["item"], strict=True))


def scored_items(run):
    return sorted((score.exhibit, score.item) for score in run.summary().scores)


def test_config_file_lists_the_defaults():
    assert read_yaml(CONFIG / "studies" / "thams.yaml") == Settings().model_dump(mode="json")


@pytest.mark.parametrize("rho", [-0.9, -0.3, 0.0, 0.7])
def test_ricardian_share_matches_its_closed_form(rho):
    rng = np.random.default_rng(0)
    fit = fit_var(rng.multivariate_normal([0, 0], [[1, 5 * rho], [5 * rho, 25]], 4000), 2)
    exact = np.arccos(np.corrcoef(fit.residuals.T)[0, 1]) / np.pi
    assert acceptance_share(
        fit, RICARDIAN.restrictions(RICARDIAN.order), rng, tries=200_000, posterior=False
    ) == pytest.approx(exact, abs=0.004)
    assert closed_form_share(fit.covariance) == pytest.approx(exact)
    assert exact == pytest.approx(np.arccos(rho) / np.pi, abs=0.015)


def test_var_recovers_a_simulated_truth(archive):
    rng, periods = np.random.default_rng(0), pd.period_range("1700Q1", "2199Q4", freq="Q")
    lag, root = np.array([[0.6, 0.0], [-0.25, 0.8]]), np.array([[1.0, 0.0], [-0.6, 0.8]])
    path = np.zeros((len(periods), 2))
    for t in range(1, len(path)):
        path[t] = lag @ path[t - 1] + root @ rng.standard_normal(2)
    columns = {
        "gdp": 100,
        "gov_expenditure": 40,
        "gov_revenue": 40 + path[:, 0],
        "gov_debt": 4 * (60 + path[:, 1]),
    }
    windows = {"germany_early": {"var": {"start": "1700Q1", "end": "2199Q4"}}}
    options = GERMANY | {"windows": windows, "var_draws": 20_000, "latest": False, "horizon": 4}
    found = run_study("thams", archive(pd.DataFrame(columns, periods)), **options).estimates

    angles = np.linspace(0, 2 * np.pi, 10_000)
    impacts = root @ [np.cos(angles), np.sin(angles)]
    impacts = impacts[:, (impacts[0] > 0) & (impacts[1] < 0)]
    truth = np.median([np.linalg.matrix_power(lag, step) @ impacts for step in range(5)], axis=-1)
    ours = [
        found.response("var_1700_2199", "DE", "surplus", name)["estimate"]
        for name in ("surplus", "liabilities")
    ]
    np.testing.assert_allclose(np.transpose(ours), truth, atol=0.08)
    values = found.parameter_table("var_1700_2199", "DE")["estimate"]
    for name in ("ricardian_share", "ricardian_share_lags_4"):
        assert values[name] == pytest.approx(np.arccos(-0.6) / np.pi, abs=0.02)
    assert values["liabilities_unit_root_p"] < 0.01


def test_short_var_has_the_papers_degrees_of_freedom(economy, archive):
    folder = archive(economy.loc["1991Q1":"1994Q4", [*ACCOUNTS, "gdp", "gov_debt"]])
    run = run_study("thams", folder, **GERMANY | {"var_draws": 40_000, "horizon": 1})
    errors, rng = fit_var(run.panels["var_1991_1998"].frame.to_numpy(), 2).residuals, np.random.default_rng(0)
    roots = np.linalg.cholesky(invwishart(len(errors), errors.T @ errors).rvs(40_000, rng))
    angles = rng.uniform(0, 2 * np.pi, 40_000)
    surplus, liabilities = np.einsum("nij,jn->in", roots, [np.cos(angles), np.sin(angles)])
    expected = np.median(np.abs(surplus[surplus * liabilities < 0]))  # T - k would give a quarter more
    impact = run.estimates.response("var_1991_1998", "DE", "surplus", "surplus")["estimate"][0]
    assert impact == pytest.approx(expected, rel=0.04)


def test_rules_recover_a_simulated_truth_from_raw_series(economy, archive):
    found = run_study("thams", archive(economy), **GERMANY, latest=False).estimates
    truths = {
        "monetary_1970_1990": {
            "alpha_pi_1": 0.5,
            "alpha_pi_2": 1.5,
            "alpha_y_1": 0.3,
            "active_1": 0,
            "active_2": 1,
        },
        "fiscal_1970_1990": {
            "gamma_b_1": -0.3,
            "gamma_b_2": 0.8,
            "gamma_g_2": 0.5,
            "active_1": 1,
            "active_2": 0,
        },
    }
    for spec, truth in truths.items():
        values = found.parameter_table(spec, "DE")["estimate"]
        assert values[list(truth)].to_dict() == pytest.approx(truth, abs=0.08)
        paths = found.details["regime_probabilities"].query("spec == @spec")
        second = SECOND_REGIME["1970Q1":"1990Q4"].to_numpy()
        assert np.abs(paths["regime_2"] - second).mean() < 0.03
        assert np.abs(paths["active"] - (second == truth["active_2"])).mean() < 0.03
        assert not any(note.warning for note in found.notes_on([spec]))


def test_demo_has_every_exhibit_score_and_contract_name(demo):
    exhibits = demo.exhibits()
    assert not demo.estimates.skipped
    assert not any("IMF" in note.text for note in demo.estimates.notes)
    assert not any(isinstance(exhibit, Absent) for exhibit in exhibits)
    assert {exhibit.name for exhibit in exhibits} >= EXHIBITS | {"figure_3_latest", "table_a6_latest"}
    assert scored_items(demo) == published_items()
    scores = demo.summary().scores
    assert all(np.isfinite(score.estimate) for score in scores)
    labelled = {score.exhibit for score in scores if not score.comparable}
    assert labelled == {"figure_9", "figure_10", "table_a5", "table_a6"}
    assert all(score.comparable for score in scores if score.item.startswith(("constant", "variance")))
    names = ["alpha_pi_1", "alpha_pi_2", "alpha_y_1", "alpha_y_2", "p_11", "p_22"]
    for years, unit in (("1970_1990", "DE"), ("1992_1998", "DE"), ("1986_1998", "ES")):
        values = demo.estimates.parameter_table(f"monetary_{years}", unit).loc[names, "estimate"]
        assert values["alpha_pi_1"] < values["alpha_pi_2"]


def test_published_tables_are_consistent_with_themselves():
    rows = pd.read_csv(CONFIG / "published" / "thams.csv").query("exhibit.str.startswith('table_a')")
    rows[["row", "column"]] = rows["item"].str.split(", ", expand=True)
    cells = rows.pivot(index=["exhibit", "row"], columns="column", values="published").astype(float)
    assert ((cells["10%"] < cells["Median"]) & (cells["Median"] < cells["90%"])).all()
    means = cells["Mean"].unstack()
    np.testing.assert_allclose([means["p_11"] + means["p_12"], means["p_21"] + means["p_22"]], 1)
    assert not ((means["alpha_pi_1"] > means["alpha_pi_2"]) | (means["gamma_b_1"] > means["gamma_b_2"])).any()


def test_numbers_depend_on_neither_the_split_nor_the_other_specs(demo, demo_archive):
    study, panels = study_panels("thams", demo_archive, **QUICK, countries=["ES"], latest=False)
    parts = {name: arrays for part in (2, 0, 1) for name, arrays in sample(study, panels, 1, part, 3).items()}
    whole = demo.estimates.parameters.query("spec.str.contains('1986_1998')").reset_index(drop=True)
    pd.testing.assert_frame_equal(estimate(study, panels, 1, parts).parameters, whole, check_exact=True)


def test_late_accounts_give_a_labelled_window_that_is_not_scored(economy, archive):
    economy.loc[:"2001Q4", ACCOUNTS] = np.nan
    run = run_study("thams", archive(economy), **GERMANY)
    assert "'gov_revenue' for DE allows a start in 2002Q1" in run.estimates.skipped["var_1970_1990"]
    assert ends(run.panels["fiscal_de_public"]) == ("2003Q1", "2019Q4")
    assert ends(run.panels["var_de_latest"]) == ("2002Q1", "2023Q4")
    exhibits = {exhibit.name: exhibit for exhibit in run.exhibits()}
    assert "gov_revenue" in exhibits["figure_2"].reason
    assert "countries" in exhibits["figure_4"].reason
    notes = run.estimates.notes_on(exhibits["figure_3"].specs)
    assert any("2002Q1-2019Q4, where the paper has 1991Q1-1998Q4" in note.text for note in notes)
    assert not any(score.comparable for score in run.summary().scores if score.exhibit == "table_a4")
    later = run.estimates.parameter_table("var_de_latest", "DE")["estimate"]["ricardian_share"]
    assert f"Germany 2002-2019 ({later:.0%} in 2002-2023)" in run.summary().answer
    assert scored_items(run) == published_items()


def test_users_series_bring_back_the_papers_windows(economy, archive, tmp_path):
    own = economy.loc["1970Q1":"1998Q4", ACCOUNTS].assign(currency_in_circulation=300.0)
    rows = own.rename_axis("period").reset_index().melt("period").assign(unit="DE")
    rows.to_csv(tmp_path / "imf.csv", index=False)
    project = open_project(
        {
            "data": "archive",
            "archive": str(archive(economy.drop(columns=ACCOUNTS))),
            "files": [{"path": str(tmp_path / "imf.csv")}],
        }
    )
    study = project.study("thams")
    panels = build_panels(study, build_series(project, study))
    assert ends(panels["fiscal_1970_1990"]) == ("1971Q1", "1990Q4")
    assert "var_de_public" not in panels
    assert "no data after 1998Q4" in panels.skipped["var_de_latest"]
    notes = " ".join(panels["var_1991_1998"].notes)
    assert "supplied by the user" in notes
    assert "debt alone" not in notes
    liabilities = 25 * (economy["gov_debt"] + 300) / economy["gdp"]
    np.testing.assert_allclose(panels["var_1991_1998"].frame["liabilities"], liabilities["1991Q1":"1998Q4"])


def with_history(economy, archive):
    """General government's accounts start in 2002. The federal budget is half of them, and debt is annual."""
    flows = economy[ACCOUNTS].set_axis(["central_revenue_nsa", "central_expenditure_nsa"], axis=1) / 2
    debt = economy["gov_debt"][3::4].set_axis(QUARTERS[3::4].asfreq("Y"))
    annual = pd.DataFrame({"public_debt_year_end": debt, "federal_debt_year_end": debt / 2})
    parts = (flows.assign(historical_gdp=economy["gdp"]), annual)
    rows = pd.concat(
        part.rename_axis("period").reset_index().astype({"period": str}).melt("period") for part in parts
    )
    late = economy.copy()
    late.loc[:"2001Q4", [*ACCOUNTS, "gov_debt"]] = np.nan
    folder = archive(late)
    rows.assign(unit="DE").to_csv(folder / "series" / "germany_history.csv", index=False)
    return folder


def test_the_german_history_fills_the_papers_windows_and_leaves_the_others(economy, archive):
    folder = with_history(economy, archive)
    found, off = panels_of(folder), panels_of(folder, german_history={"enabled": False})
    (folder / "series" / "germany_history.csv").unlink()
    without = panels_of(folder)
    assert off.skipped == without.skipped and set(off.built) == set(without.built)
    assert {"var_de_public", "fiscal_de_latest"} < set(without.built)
    for name, panel in without.built.items():
        assert found[name].notes == panel.notes and found[name].frames["DE"].equals(panel.frames["DE"])
    assert ends(found["fiscal_1970_1990"]) == ("1970Q1", "1990Q4")
    ratio = 25 * economy["gov_debt"] / economy["gdp"]
    np.testing.assert_allclose(found["var_1970_1990"].frame["liabilities"][3::4], ratio["1970Q4":"1990Q4":4])
    growth = 100 * economy["gov_debt"].pct_change(4).shift()
    np.testing.assert_allclose(found["fiscal_1992_1998"].frame["debt"][::4], growth["1992Q1":"1998Q4":4])


def test_every_exhibit_of_the_german_history_says_what_it_is(economy, archive):
    run = run_study("thams", with_history(economy, archive), **GERMANY | {"draws": 100, "latest": False})
    exhibits = {exhibit.name: exhibit for exhibit in run.exhibits()}
    figures, tables = (
        ("2", "3", "6", "8"),
        ("a2", "a4", "ricardian", "ricardian_choices", "regimes", "samplers"),
    )
    for name in (*(f"figure_{n}" for n in figures), *(f"table_{n}" for n in tables)):
        said = " ".join(
            [*exhibits[name].notes, *(n.text for n in run.estimates.notes_on(exhibits[name].specs))]
        )
        assert all(words in said for words in ("federal only", "interpolated", "1990Q4", "Not a replication"))
    assert exhibits["figure_3_public"].specs == ("var_de_public",)
    assert "no replication" in run.summary().answer
    choices = exhibits["table_ricardian_choices"].frame.query("Sample == 'Germany 1970-1990'")
    shares = choices.set_index("Choice")["estimate"]
    counted = run.estimates.parameter_table("var_1970_1990", "DE").at["ricardian_share", "estimate"]
    assert shares["As in the study"] == pytest.approx(100 * counted, abs=3.5)
    assert shares["Federal debt alone"] == pytest.approx(shares["As in the study"])  # a constant half of it
    assert shares["Lowest of any combination"] == shares.min() < shares["Highest of any combination"]


def test_unlabelled_statistics_are_those_of_draws_whose_labels_were_shuffled():
    rng = np.random.default_rng(0)
    draws = np.sort(rng.normal([0.8, 2.0], [0.1, 0.3], (5000, 2)))
    found = []
    for version in (draws, rng.permuted(draws, axis=1)):
        recorder = Recorder()
        for regime, values in enumerate(version.T, start=1):
            recorder.parameter("rule", "ES", f"alpha_pi_{regime}", Band.around(values.mean(), values.std()))
        found.append(Findings(recorder.finish(), Panels(), Settings()).unlabelled("rule", "alpha_pi"))
    assert found == [pytest.approx({"Mean": draws.mean(), "Std. dev.": draws.std()})] * 2


def test_unadjusted_accounts_are_adjusted_for_the_var(economy, archive):
    economy[["gdp", "gov_expenditure", "gov_interest", "gov_debt"]] = 1000, 400, 20, 2000
    economy["gov_revenue"] = 400 * np.tile([1.2, 1 / 1.2, 1, 1], len(economy) // 4)
    unadjusted = economy.rename(columns={name: f"{name}_nsa" for name in [*ACCOUNTS, "gov_interest"]})
    panel = panels_of(archive(unadjusted), surplus="primary")["var_1970_1990"]
    np.testing.assert_allclose(panel.frame["surplus"], 2.0, atol=1e-6)
    assert any("STL" in note for note in panel.notes)


@pytest.mark.parametrize("index_ends", ["1967Q4", "2010Q4"])
def test_gdp_over_its_deflator_stands_in_for_the_real_index(economy, archive, index_ends):
    economy["gdp_deflator"] = economy["gdp"] / economy["real_gdp_index"]
    whole = panels_of(archive(economy))["monetary_de_latest"]
    economy.loc[pd.Period(index_ends) + 1 :, "real_gdp_index"] = np.nan
    joined = panels_of(archive(economy))["monetary_de_latest"]
    pd.testing.assert_frame_equal(joined.frame, whole.frame)
    assert ["deflator" in " ".join(panel.notes) for panel in (whole, joined)] == [False, True]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("short_rate", np.nan, "'short_rate' for DE .* no value for 1980Q2"),
        ("cpi", 0.0, "'cpi' for DE must be positive .* 1980Q2"),
        ("gov_debt", 2.5, "'gov_debt' for DE is .*% of GDP in 1980Q2"),
        ("gov_revenue", 2600, "'gov_revenue' for DE is 1.*% of GDP in 1980Q2.* per quarter"),
    ],
)
def test_broken_data_stop_the_study(economy, archive, name, value, message):
    economy.loc["1980Q2", name] = value
    with pytest.raises(DataError, match=message):
        panels_of(archive(economy))


def test_revision_outside_the_windows_changes_no_byte(economy, archive, tmp_path):
    def saved():
        panels_of(archive(economy), latest=False).save(tmp_path / "panels.parquet")
        return (tmp_path / "panels.parquet").read_bytes()

    before = saved()
    economy.loc["2010Q1"] *= 1.1
    assert saved() == before
    economy.loc["1980Q1", "cpi"] *= 1.1
    assert saved() != before


def test_left_out_quarters_have_no_effect(economy, archive):
    def results():
        found = run_study(
            "thams", archive(economy), **GERMANY, exclude=[{"start": "2020Q1", "end": "2021Q2"}]
        )
        return found.estimates.parameters.query("not parameter.str.contains('unit_root')")

    before = results()
    economy.loc["2020Q1":"2021Q2", ["cpi", "short_rate", "gov_debt", "gov_revenue"]] *= 1.3
    pd.testing.assert_frame_equal(results(), before)


def test_a_sample_that_exclude_does_not_reach_says_so(economy, archive):
    windows = [{"start": "1980Q1", "end": "1980Q2"}]
    run = run_study("thams", archive(economy), **GERMANY, latest=False, exclude=windows)
    warned = {n.spec for n in run.estimates.notes if n.warning and "still has 1980Q1-1980Q2" in n.text}
    assert {"var_1970_1990", "fiscal_1970_1990"} <= warned and "var_1991_1998" not in warned


@pytest.mark.parametrize("regimes", [1, 3])
def test_other_numbers_of_regimes(economy, archive, regimes):
    options = {"switching_variance": True, "switching_constant": True, "fiscal_constant": True}
    run = run_study("thams", archive(economy), **GERMANY, regimes=regimes, latest=False, **options)
    table = next(exhibit for exhibit in run.exhibits() if exhibit.name == "table_a2")
    assert len(table.frame) == 5 * regimes + regimes**2
    scores = [score for score in run.summary().scores if score.exhibit == "table_a2"]
    assert not any(score.comparable and score.estimate is not None for score in scores)
    assert any("'fiscal_constant' departs" in score.note for score in scores)
    warned = " ".join(note.text for note in run.estimates.notes_on(table.specs) if note.warning)
    assert ("cannot be told apart" in warned) == (regimes == 3)


def test_poor_mixing_is_flagged_wherever_the_rule_is_shown(economy, archive, tmp_path):
    folder = archive(economy[["short_rate", "cpi", "real_gdp_index"]])
    run = run_study("thams", folder, **GERMANY | {"draws": 100, "latest": False})
    tables = [exhibit for exhibit in run.exhibits() if exhibit.name.startswith("table")]
    write_exhibits(tmp_path / "out", tables, run.summary(), run.estimates, False)
    assert "mix poorly" in (tmp_path / "out" / "tables" / "table_a1.tex").read_text()
    assert "mixing" in (tmp_path / "out" / "tables" / "table_regimes.csv").read_text()
    assert "mix poorly" in run.summary().answer


def test_with_no_data_every_exhibit_says_why(economy, archive):
    run = run_study("thams", archive(economy[["gdp"]]), **QUICK)
    assert {exhibit.name for exhibit in run.exhibits() if "no series" in exhibit.reason} == EXHIBITS
    assert scored_items(run) == published_items()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"countries": ["FR"]}, "'DE' or 'ES'"),
        ({"windows": {"spain": {"rules": {"start": "1992Q1"}}}}, "same years"),
        ({"prior": {"stay": 0}}, "prior.stay"),
    ],
)
def test_bad_settings_are_named(tmp_path, settings, message):
    with pytest.raises(ConfigError, match=message):
        study_panels("thams", tmp_path, **settings)


def test_real_archive(real_archive):
    run = run_study("thams", real_archive, **QUICK)
    assert ends(run.panels["var_de_latest"]) == ("2002Q1", "2021Q3")
    assert ends(run.panels["var_es_latest"]) == ("1995Q1", "2021Q3")
    values = run.estimates.parameter_table("monetary_1970_1990", "DE")["estimate"]
    maximum_likelihood = {"alpha_pi_1": 0.28, "alpha_pi_2": 1.02, "p_11": 0.92, "p_22": 0.91}
    assert values[list(maximum_likelihood)].to_dict() == pytest.approx(maximum_likelihood, abs=0.1)
    assert not any(isinstance(exhibit, Absent) for exhibit in run.exhibits())
    fiscal = run.estimates.parameter_table("fiscal_1970_1990", "DE")["estimate"]
    checked = {"gamma_b_1": 0.13, "gamma_b_2": 1.19, "p_11": 0.93, "p_22": 0.70}
    assert fiscal[list(checked)].to_dict() == pytest.approx(checked, abs=0.06)
    shares = run.estimates.parameters.query("parameter == 'ricardian_share'").set_index("spec")["estimate"]
    assert shares[["var_1970_1990", "var_1991_1998"]].tolist() == pytest.approx([0.61, 0.44], abs=0.03)
    assert scored_items(run) == published_items()


def test_the_inferred_prior_is_standard_normal_labelled_and_never_scored(demo):
    method = switching_rule("monetary", Settings(), inferred_prior=True)
    model = method.rule(demo.panels["monetary_1970_1990"].frame)
    assert not np.any(model.prior_mean) and np.all(model.prior_sd == 1)
    name = "monetary_1970_1990_inferred_prior"
    assert "not a replication" in " ".join(note.text for note in demo.estimates.notes_on([name]))
    assert "inferred" in demo.summary().labels[name]
    assert not [score for score in demo.summary().scores if "inferred" in score.spec]


@pytest.mark.slow
def test_the_inferred_prior_gives_the_checked_figures(real_archive):
    run = run_study("thams", real_archive, **GERMANY | {"draws": 6000, "latest": False, "public_end": None})
    found = run.estimates.parameter_table("monetary_1970_1990_inferred_prior", "DE")["estimate"]
    names = ["constant", "alpha_pi_1", "alpha_pi_2", "alpha_y_1", "alpha_y_2"]
    assert found[names].tolist() == pytest.approx([2.71, 0.43, 1.17, 0.19, 0.33], abs=0.05)

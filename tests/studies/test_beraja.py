import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from linear_models import random_union
from support import run_study, study_panels

from fiscalflow.config.validation import validate
from fiscalflow.errors import ConfigError, DataError
from fiscalflow.exhibits.records import Absent
from fiscalflow.models.counterfactual.mapping import policy_counterfactual
from fiscalflow.models.counterfactual.moments import history
from fiscalflow.models.counterfactual.system import Structure, solve
from fiscalflow.panels.panel import Panel
from fiscalflow.studies.beraja import outcomes
from fiscalflow.studies.beraja.calibrated import fiscal_union, impact_elasticities
from fiscalflow.studies.beraja.experiments import (
    ending_transfers,
    fully_restricted,
    no_transfers,
    transfer_policy,
)
from fiscalflow.studies.beraja.panel import accumulate_assets
from fiscalflow.studies.beraja.sample import Sample
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS

CONFIG = Path(__file__).parents[2] / "config"
QUICK = {"latest": False, "other_assets": []}
EXHIBITS = {*(f"table_{n}" for n in range(2, 7)), *(f"figure_{n}" for n in range(1, 5))}
RULE = (-1.6, -0.9, -0.03)


@pytest.fixture(scope="module")
def demo(demo_archive):
    return run_study("beraja", demo_archive, draws=2000, other_rules=[RULE], other_assets=["property_income"])


@pytest.fixture
def archive(demo_archive, tmp_path):
    return shutil.copytree(demo_archive, tmp_path / "archive")


def supply(archive, variable, values):
    rows = [f"{unit},{year},{variable},{value}" for (unit, year), value in values.items()]
    (archive / "series" / "mine.csv").write_text("\n".join(["unit,period,variable,value", *rows]))


def drop_rows(archive, query):
    path = archive / "series" / "us_states.csv"
    pd.read_csv(path, dtype=str).query(f"not ({query})").to_csv(path, index=False)


def assert_scores_cover_the_published_numbers(run):
    published = pd.read_csv(CONFIG / "published" / "beraja.csv")
    scores = run.summary().scores
    assert sorted((s.exhibit, s.item) for s in scores) == sorted(
        zip(published.exhibit, published.item, strict=True)
    )
    assert all(score.note if score.estimate is None else np.isfinite(score.estimate) for score in scores)


def test_the_yaml_file_lists_the_defaults():
    listed = yaml.safe_load((CONFIG / "studies" / "beraja.yaml").read_text())
    assert Settings(**listed) == Settings() and set(listed) >= set(Settings.model_fields) - {"files"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"report_year": 2012}, "report_year <= end"),
        ({"exclude_states": ["Alaska"]}, "US-AK"),
        ({"wages": "acs", "latest_end": 2021}, "2020"),
        ({"end": 2019}, "latest_end must come after"),
        ({"calibration": {"labour_share": 0.8}}, "less than 1"),
    ],
)
def test_bad_settings_are_explained(settings, message):
    with pytest.raises(ConfigError, match=message):
        validate(Settings, settings, "here")


def test_the_demo_gives_every_exhibit_and_score(demo):
    made = {exhibit.name for exhibit in demo.exhibits() if not isinstance(exhibit, Absent)}
    assert made >= EXHIBITS | {
        "table_factorisations",
        "table_sensitivity",
        "table_4_latest",
        "table_4_paper_ratio",
    }
    assert_scores_cover_the_published_numbers(demo)
    numbers = demo.estimates.parameter_table("ols", "US")
    assert {"theta_n", "theta_w", "theta_b"} <= set(numbers.index)
    assert numbers.loc["sd_actual", "lower"] == pytest.approx(numbers.loc["sd_data", "estimate"])
    error, gain = numbers.loc["simulation_error", "estimate"], numbers.loc["gain_worst_fifth", "estimate"]
    assert f"simulation error {error:.2f}" in demo.summary().answer
    assert (numbers.loc["probability_worst_fifth_gain", "estimate"] > 0.5) == (gain > 0)
    assert any("admissible" in note.text and note.warning for note in demo.estimates.notes_on(["ols"]))


def test_every_specification_has_a_name_in_words(demo):
    specs = {*demo.estimates.parameters["spec"], *demo.estimates.skipped}
    assert "iv_shocks" in specs and specs <= set(demo.summary().labels)


def test_the_measured_asset_ratio_leads_and_the_papers_stands_beside_it(demo, demo_archive):
    def dispersion(run, spec):
        return run.estimates.parameter_table(spec, "US").loc["sd_no_transfers", "estimate"]

    numbers, answer = demo.estimates.parameter_table("ols", "US")["estimate"], demo.summary().answer
    assert numbers["asset_ratio"] == numbers["measured_asset_ratio"]
    assert dispersion(demo, "ols") == pytest.approx(dispersion(demo, "measured_ratio"))
    assert dispersion(demo, "ols") != pytest.approx(dispersion(demo, "paper_ratio"))
    own, papers = (
        demo.estimates.parameter_table(s, "US").loc["sd_reduction"] for s in ("ols", "paper_ratio")
    )
    beside = f"the paper's calibration, the change is {papers['estimate']:z.2f}"
    assert answer.index(f"by {own['lower']:+.2f} to {own['upper']:+.2f}") < answer.index(beside)

    given = run_study("beraja", demo_archive, draws=600, asset_ratio=2.25, other_rules=[], **QUICK)
    assert dispersion(given, "ols") == pytest.approx(dispersion(given, "paper_ratio"))
    assert "as in these data" in given.summary().answer
    flagged = [
        any(n.warning and "times transfers" in n.text for n in run.estimates.notes_on(["ols"]))
        for run in (given, demo)
    ]
    assert flagged == [True, False]


def test_assets_follow_their_law_of_motion_and_grow_like_national_net_worth():
    saving, national = pd.DataFrame({"a": [9, 5, -2], "b": [9, -1, 4]}), pd.Series([100.0, 110, 99])
    assets = accumulate_assets(pd.Series({"a": 30.0, "b": 20.0}), saving, national)
    np.testing.assert_allclose(assets.sum(axis=1), national / 2)
    np.testing.assert_allclose(assets.iloc[1], [30 * 1.02 + 5, 20 * 1.02 - 1])
    assert np.ptp((assets.iloc[2] - saving.iloc[2]) / assets.iloc[1]) < 1e-12


def test_the_users_net_worth_replaces_the_proxy(archive, demo):
    proxy = demo.panels["ols"]
    totals = {
        (s, 2006): np.exp(f["assets"].iloc[0]) * f["population"].iloc[0] for s, f in proxy.frames.items()
    }
    supply(archive, "state_net_worth", {key: 1.5 * value for key, value in totals.items()})
    own = study_panels("beraja", archive, **QUICK)[1]["ols"]
    assert own.frames["US-CA"]["assets"].iloc[0] == pytest.approx(
        proxy.frames["US-CA"]["assets"].iloc[0] + np.log(1.5)
    )
    assert ["proxy" in " ".join(panel.notes) for panel in (proxy, own)] == [True, False]
    for values, message in (
        ({key: value for key, value in totals.items() if key[0] != "US-OH"}, "no value in 2006 for US-OH"),
        ({key: 1000 * value for key, value in totals.items()}, "millions of dollars"),
    ):
        supply(archive, "state_net_worth", values)
        with pytest.raises(DataError, match=message):
            study_panels("beraja", archive, **QUICK)


def test_short_series_shorten_or_skip_but_a_gap_stops(archive):
    drop_rows(archive, "variable == 'house_prices' or (variable == 'laus_employment' and period > '2015')")
    run = run_study("beraja", archive, draws=10, other_assets=[])
    assert "2006-2015" in " ".join(run.panels["latest"].notes)
    assert "house_prices" in run.estimates.skipped["iv_house_prices"]
    assert "raise 'draws'" in next(e.reason for e in run.exhibits() if e.name == "table_4")
    assert "not identified" in run.summary().answer
    assert_scores_cover_the_published_numbers(run)
    drop_rows(archive, "variable == 'laus_employment' and unit == 'US-OH' and period == '2009'")
    with pytest.raises(DataError, match=r"'laus_employment' for US-OH.*2009"):
        study_panels("beraja", archive, **QUICK)


def test_without_its_wages_the_study_is_skipped(demo_archive):
    run = run_study("beraja", demo_archive, wages="supplied")
    assert "state_adjusted_wage" in run.estimates.skipped["ols"]
    assert {e.name for e in run.exhibits() if isinstance(e, Absent)} == EXHIBITS - {"table_2"}
    assert_scores_cover_the_published_numbers(run)


def test_a_pinned_factorisation_is_the_tables_row(demo, demo_archive):
    rows = demo.estimates.details["factorisations"].query("spec == 'ols'").dropna()
    row = rows.iloc[-1]
    run = run_study("beraja", demo_archive, draws=10, pin=int(row["number"]), **QUICK)
    found = run.estimates.parameter_table("pinned", "US").loc["sd_no_transfers", "estimate"]
    assert found == pytest.approx(row["sd_no_transfers"])
    assert {"table_4_pinned", "figure_2_pinned", "figure_3_pinned"} <= {e.name for e in run.exhibits()}
    with pytest.raises(ConfigError, match="Allowed: "):
        run_study("beraja", demo_archive, draws=10, pin=min({*range(1, 21)} - {*rows["number"]}), **QUICK)


def test_the_study_recovers_a_simulated_union():
    rng, states = np.random.default_rng(0), 1500
    structure = random_union(np.random.default_rng(1), transfer_policy(RULE))
    old, new = (solve(structure, transfer_policy(rule)).equilibrium[None] for rule in (RULE, (0, 0, 0)))
    shocks = rng.standard_normal((1, states, 6, 3)) * (np.arange(6) > 0)[:, None]
    shocks -= shocks.mean(axis=1, keepdims=True)
    data, truth = (history(old, regime, shocks, 2)[0] for regime in (old, new))
    transfers = data[..., :2] @ RULE[:2] + RULE[2] * np.roll(data[..., 2], 1, axis=1) * (np.arange(6) > 0)
    columns = np.dstack(
        [data / 100, transfers / 100 + rng.normal(0, 1e-4, (states, 6)), np.ones((states, 6))]
    )
    names = ["employment", "wages", "assets", "net_transfers", "population"]
    panel = Panel({str(unit): pd.DataFrame(values, columns=names) for unit, values in enumerate(columns)}, {})
    sample = Sample.of(panel, Settings())
    np.testing.assert_allclose(REGRESSIONS["ols"].fit(sample).coefficients, RULE, atol=0.002)
    fit = ending_transfers(RULE, 2.25).reduced_form(sample.frame)
    errors = np.outer(np.linalg.norm(fit.regressor_root, axis=1), np.diag(fit.covariance) ** 0.5)
    assert np.abs((fit.coefficients - np.hstack(old.lag_matrices[0]).T) / errors).max() < 3.5
    exact = policy_counterfactual(
        old.lag_matrices[0], old.covariance[0], no_transfers(RULE, 2.25), old.transition[0]
    )
    found = outcomes.statistics(exact, sample) | outcomes.paths(exact, sample, Settings())
    assert found["sd_no_transfers"][0] == pytest.approx(truth[:, 4, 0].std())
    assert found["sd_actual_discount_rate"][0] == pytest.approx(
        history(old, old, shocks * [1, 0, 0], 2)[0, :, 4, 0].std()
    )
    np.testing.assert_allclose(found["gains"][0], data[:, 4, 0] - truth[:, 4, 0], atol=1e-8)
    np.testing.assert_allclose(np.abs(found["instruments"][0]), np.abs(shocks[0, :, 2, :2]), atol=1e-8)


def test_transfers_help_a_poor_state_when_wealth_raises_its_employment():
    # The sign of Figure 3, from present values alone. With no dynamics but the assets' own, a state whose
    # transfers end must cut its spending on imports, and so its employment, further.
    structure = Structure(
        forward=[[1, 0, 0], [0, 0, 0], [0, 0, 0]],
        current=[[-0.95, 0, 0], [1, -1, 0], [-2, 0, -2.25]],
        lagged=np.diag([0, 0.3, 2.5]),
        shocks=np.eye(3),
        persistence=np.diag([0.1, 0.2, 0.5]),
    )
    old, new = (solve(structure, transfer_policy(r)).equilibrium[None] for r in ((-1.6, 0, 0), (0, 0, 0)))
    shocks = np.zeros((1, 10, 6, 3))
    shocks[0, :, 2, 2] = np.linspace(-1, 1, 10)
    data = history(old, old, shocks, 2)[0]
    sample = Sample(list("abcdefghij"), np.ones(10), data, data[..., 0], reform=2, report=4)
    kept = SimpleNamespace(actual=old, counterfactual=new)
    gains = outcomes.paths(kept, sample, Settings())["gains"][0]
    assert data[0, 4, 0] < 0 < gains[0]
    assert old.impact[0, 0, 2] / new.impact[0, 0, 2] == pytest.approx(2 / 3.6)


def test_a_flat_tax_distorts_nothing():
    flat, steep = (
        fully_restricted(rule, Settings(), 0.17).policy.stacked(3)[1] for rule in ((-1, -1, 0), RULE)
    )
    assert not flat.any()
    assert steep[3] == pytest.approx(0.272 / 1.272 * 0.6)


def test_the_calibrated_impact_has_its_closed_form():
    # The budget sets the present value of employment to zero, which fixes its jump in the Euler equation.
    settings = Settings()
    for row in impact_elasticities(settings).to_dict("records"):
        model = fiscal_union(settings.calibration, 2.25, row["lambda"], row["kappa"])
        lead = model.forward[0, 0] - model.forward[0, 1] * model.current[1, 0] / model.current[1, 1]
        assert row["discount_rate"] == pytest.approx(-0.8 / (1.04 - 0.8) / lead)


def test_the_archive_gives_the_checked_figures(real_archive):
    run = run_study("beraja", real_archive, draws=1000, **QUICK)
    numbers = run.estimates.parameter_table("ols", "US")["estimate"]
    assert numbers[["theta_n", "sd_data", "largest_root"]].tolist() == pytest.approx(
        [-1.57, 2.66, 1.2], abs=0.01
    )
    assert numbers[["observations", "real_factorisations", "admissible_factorisations"]].tolist() == [
        240,
        8,
        0,
    ]
    # From weighted least squares on the archive's raw files, with none of our readers.
    assert numbers[["theta_w", "theta_b", "measured_asset_ratio"]].tolist() == pytest.approx(
        [-1.431, -0.607, 42.95], abs=0.001
    )
    assert numbers["sd_no_transfers"] == pytest.approx(2.7, abs=0.15)
    assert 0.11 < run.estimates.parameter_table("paper_ratio", "US").at["admissible_share", "estimate"] < 0.19
    assert "identify neither the size nor the sign" in run.summary().answer
    assert "substitute series: wages per job and a proxy for net worth" in run.summary().answer


def test_a_counterfactual_is_scored_by_its_effect_and_a_band_around_zero_is_called_unidentified(demo):
    summary, values = demo.summary(), demo.estimates.parameter_table("ols", "US")
    scores = {score.item: score.estimate for score in summary.scores}
    effect = values.at["sd_no_transfers", "estimate"] - values.at["sd_data", "estimate"]
    assert scores["Standard deviation without transfers less with, All shocks"] == pytest.approx(effect)
    assert not [item for item in scores if "without transfers" in item and "less with" not in item]
    unidentified = values.at["sd_reduction", "lower"] <= 0 <= values.at["sd_reduction", "upper"]
    assert ("neither the size nor the sign" in summary.plain_answer) == unidentified

"""The debt analysis against closed forms, on bad input, and as a study. None of it needs real data."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from scipy.stats import norm
from updated_project import UpdatedProject

import fiscalflow as ff
from fiscalflow.config.project import WORKFLOW_ROOT

EXAMPLE = WORKFLOW_ROOT / "examples/debt_analysis"
LEAST = {
    "year": 2025,
    "debt_ratio": 100,
    "primary_balance": -1,
    "growth": 1,
    "inflation": 2,
    "interest_rate": 4,
}
RATIO = 1.04 / (1.01 * 1.02)


def least(changes=(), **options):
    return ff.DebtAnalysis(start=LEAST | dict(changes), **options)


@pytest.fixture(scope="module")
def table():
    return ff.read(EXAMPLE / "series/inputs.csv")


def test_five_numbers_give_the_textbook_path_with_every_assumption_stated():
    analysis, years = least(), np.arange(18)
    expected = 100 * RATIO**years + (RATIO**years - 1) / (RATIO - 1)
    np.testing.assert_allclose(analysis.project(0, scenario="no_policy_change")["debt_ratio"], expected)
    stated = " ".join(analysis.assumptions)
    assert all(
        f"'{name}' is not given" in stated for name in ("output_gap", "semi_elasticity", "long_rate", "spb")
    )
    (warning,) = analysis.warnings
    assert "No market rate" in warning and not least({"long_rate": 4, "short_rate": 3}).warnings


def test_a_step_costs_output_and_the_stabilisers_take_part_of_it_back():
    rows = least().project([1.0], multiplier=0.8)
    gap = -0.8 / 1.01
    np.testing.assert_allclose(rows["output_gap"].loc[2026:2029], [gap, gap * 2 / 3, gap / 3, 0], atol=1e-12)
    assert rows.at[2026, "primary_balance"] == pytest.approx(-1 + 1 + 0.5 * gap)
    lasting = least().project([1.0], multiplier=[0.5, 0.2])
    np.testing.assert_allclose(lasting["output_gap"].loc[2026:2029], [-0.5, -0.2, -0.1, 0], atol=1e-12)


def test_with_no_multiplier_a_plan_leaves_output_alone():
    for multiplier in (0, [0.0], {"size": 0, "fading": 3}):
        np.testing.assert_allclose(least().project(0.5, 7, multiplier=multiplier)["growth"], 1)


def test_the_parts_add_up_to_the_change_in_debt(table):
    rows = (
        ff.DebtAnalysis(table.assign(other_flows=0.3))
        .project([0.2, 0.9, -0.1], scenario="financial_stress")
        .iloc[1:]
    )
    parts = rows[["primary_deficit", "interest", "growth_effect", "inflation_effect", "other_flows"]]
    np.testing.assert_allclose(parts.sum(axis=1), rows["debt_change"])
    np.testing.assert_allclose(95 + rows["debt_change"].cumsum(), rows["debt_ratio"])


def test_shocks_to_the_balance_alone_give_a_normal_fan():
    analysis = least(covariance=pd.DataFrame({"pb": {"pb": 0.25}}))  # a quarter's, so a year's sd is one
    debt, sds = analysis.project(0.6)["debt_ratio"], np.ones(5)
    growth = analysis.project(0.6)["nominal_growth"].loc[2030:2034].to_numpy()
    for year in range(1, 5):
        sds[year] = np.hypot(sds[year - 1] * 104 / (100 + growth[year]), 1)
    expected = debt.loc[2030:2034].to_numpy()[:, None] + sds[:, None] * norm.ppf([0.1, 0.3, 0.5, 0.7, 0.9])
    np.testing.assert_allclose(analysis.fan(0.6).loc[2030:], expected, atol=0.04)
    assert analysis.probability_falling(0.6) == pytest.approx(
        norm.cdf(debt[2029], debt[2034], sds[-1]), abs=0.005
    )


def test_a_shock_to_the_long_rate_reaches_the_debt_that_is_renewed():
    analysis = least(covariance=pd.DataFrame({"long": {"long": 1.0}}), shock_frequency="Y")
    rows, fan = analysis.project(0.6), analysis.fan(0.6).loc[2030]
    sd = rows.at[2029, "debt_ratio"] * 0.9 * 0.1 / (100 + rows.at[2030, "nominal_growth"])
    assert fan["p90"] - fan["p10"] == pytest.approx(2 * norm.ppf(0.9) * sd, rel=0.02)


def test_a_history_is_scaled_by_its_frequency_and_the_seed_alone_decides():
    values = {"growth": np.random.default_rng(0).standard_normal(60)}
    fans = [
        least(
            shocks=pd.DataFrame(values, pd.period_range("1960", periods=60, freq=frequency)), draws=5000
        ).fan(0.6)
        for frequency in "YQQ"
    ]
    widths = [(fan["p70"] - fan["p30"]).iloc[1] for fan in fans]
    assert widths[1] == widths[2] == pytest.approx(2 * widths[0], rel=0.01)


def test_the_required_step_is_the_first_that_passes_and_uncertainty_can_bind():
    calm, rough = (
        least({"primary_balance": 3, "debt_ratio": 150}, **more)
        for more in ({}, {"covariance": pd.DataFrame({"pb": {"pb": 25.0}})})
    )
    found = calm.required(4)

    def falls(step):
        paths = (
            calm.project(step, 4, name)["debt_ratio"]
            for name in ("adjustment", "lower_spb", "adverse_r_g", "financial_stress")
        )
        return all((debt.loc[2029:2039].diff().dropna() < 0).all() for debt in paths)

    assert (
        falls(found.dsa_step)
        and found.stochastic == "none"
        and (not found.dsa_step or not falls(found.dsa_step - 0.02))
    )
    risky = rough.required(4)
    assert (risky.binding, risky.stochastic) == (
        "stochastic",
        "simulated",
    ) and risky.dsa_step > found.dsa_step
    assert rough.probability_falling(risky.dsa_step) >= 0.7 > rough.probability_falling(risky.dsa_step - 0.02)


def test_floors_raise_the_first_years(table):
    found = ff.DebtAnalysis(table).required(7)
    assert found.final_step < 0.5 == found.steps[0] and found.steps[-1] == found.final_step
    expected = 1.2 + table["inflation"].iloc[1] - 100 * 0.5 / 48
    assert found.path["net_expenditure_growth"].iloc[1] == pytest.approx(expected)


def test_if_no_step_complies_it_says_so():
    found = least().required(4, {"size": 2.5, "fading": "never"})  # lost revenue exceeds the saving
    assert (
        found.final_step is None and found.path is None and "No yearly step up to 5 complies" in repr(found)
    )


def test_an_uncertain_multiplier_gives_the_share_of_draws_that_comply(table):
    analysis = ff.DebtAnalysis(table)
    sizes = norm.ppf((np.arange(40) + 0.5) / 40, 0.75, 0.3)
    each = analysis.sensitivity({str(size): size for size in sizes})["share_complying"][1:]
    rows = analysis.sensitivity({"Uncertain": {"size": 0.75, "sd": 0.3}})
    assert set(each) == {0, 1} and rows["share_complying"].tolist() == pytest.approx(
        [1, each.mean()], abs=0.025
    )


def test_a_scenarios_output_becomes_yearly_losses():
    rows = pd.DataFrame({"horizon": range(12), "estimate": -np.arange(12.0), "reliable": np.arange(12) < 10})
    cost = ff.DebtAnalysis.losses_from(
        rows.assign(lower=rows["estimate"] - 1, upper=rows["estimate"] + 1), 4, level=0.6827
    )
    assert cost["losses"] == [1.5, 5.5] and cost["sd"] == pytest.approx([1, 1], abs=0.001)
    assert least().sensitivity({"Ours": cost}, step=0.5)["estimated"].tolist() == [False, True]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(index=pd.Period("2030")), "no value for 2030"),
        (lambda t: t.iloc[:12], "the paths end in 2036, and this needs them to 2039"),
        (lambda t: t.drop(columns="inflation"), "lacks 'inflation'"),
        (lambda t: t.assign(long_rate=t["long_rate"] / 100), "'long_rate' is 0.032 in 2025.*fraction"),
        (lambda t: t.assign(debt_ratio=t["debt_ratio"] / 100), "'debt_ratio' is 0.95"),
        (lambda t: t.assign(maturing_share=9), "'maturing_share' is 9 in 2025. Give it as a fraction"),
        (lambda t: t.rename(columns={"long_rate": "long_rates"}), "Did you mean 'long_rate'"),
        (lambda t: t.assign(one_offs="none"), "'one_offs' in 2025 is not a number"),
    ],
)
def test_bad_inputs_are_named(table, change, message):
    with pytest.raises(ff.DataError, match=message):
        ff.DebtAnalysis(change(table)).required()


def test_negative_debt_and_another_workbook_are_refused(tmp_path):
    with pytest.raises(ff.ModelError, match="debt turns negative in 2034"):
        least().project(5)
    openpyxl.Workbook().save(tmp_path / "other.xlsx")
    with pytest.raises(ff.DataError, match=r"other\.xlsx is not the Commission's workbook"):
        ff.DebtAnalysis.from_workbook(tmp_path / "other.xlsx")


def example_study():
    shutil.copytree(EXAMPLE / "series", "series")
    return yaml.safe_load((EXAMPLE / "config/studies/debt.yaml").read_text()) | {"draws": 2000}


def test_a_study_of_two_countries_shows_and_quotes_its_tables(own_study, table):
    study = example_study() | {"units": ["Ruritania", "FR"]}
    table.assign(spb=table["spb"] - 2, structural_balance=table["structural_balance"] - 2).drop(
        columns="long_rate"
    ).to_csv("FR.csv", index_label="year")
    study["files"].append("FR.csv")
    run = own_study(study)
    exhibits, summary = {exhibit.name: exhibit for exhibit in run.exhibits()}, run.summary()
    required = exhibits["table_required"].frame.set_index(["unit", "years"])
    assert required.at[("RURITANIA", 4), "final_step"] == ff.DebtAnalysis(table).required().final_step
    assert f"{required.at[('FR', 4), 'final_step']:.2f} in France" in summary.plain_answer
    paths = exhibits["table_projections"].frame.query("unit == 'RURITANIA'").groupby("scenario")["debt_ratio"]
    plan, unchanged = exhibits[summary.headline_exhibit].figure.axes[0].lines[:2]
    np.testing.assert_array_equal(plan.get_ydata(), paths.get_group("plan"))
    np.testing.assert_array_equal(unchanged.get_ydata(), paths.get_group("no_policy_change"))
    assert [(note.unit, note.kind) for note in run.estimates.notes if note.warning] == [
        ("FR", "market_anchor")
    ]


def test_a_revised_input_is_a_revision_in_a_comparison(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = UpdatedProject(monkeypatch)
    Path("config/studies/mine.yaml").write_text(yaml.safe_dump(example_study()))
    project.run()
    project.snapshot("spring")
    inputs = Path("series/inputs.csv")
    inputs.write_text(inputs.read_text().replace(",95,", ",105,"))
    project.run()
    project.compare("spring")
    changes = pd.read_csv("results/archive/comparison/changes.csv").set_index("quantity")
    debt = changes.loc["debt after ten years with no change of policy"]
    assert debt["revisions"] == pytest.approx(debt["new"] - debt["old"]) and debt["revisions"] > 9
    assert not changes[["new_periods", "settings", "other"]].abs().gt(1e-9).any(axis=None)


@pytest.mark.parametrize("gap", [-2, 3])
def test_a_step_of_next_to_nothing_is_not_credited_with_closing_the_output_gap(gap):
    analysis = least({"output_gap": gap, "long_rate": 4, "short_rate": 4})
    without = analysis.project(scenario="no_policy_change")
    assert without["output_gap"].iloc[1:5].tolist() == pytest.approx([gap, 2 * gap / 3, gap / 3, 0], abs=1e-9)
    assert without["growth"].tolist() == pytest.approx([1] * 18) and not analysis.warnings
    assert (analysis.project(0.001)["debt_ratio"] - without["debt_ratio"]).abs().max() < 0.6 * abs(
        gap
    )  # the rule's own jump


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"growth": 2, "potential_growth": 1.2}, "output gap is still 6.5% in 2033"),
        ({"spb": -0.01, "structural_balance": -5, "interest": 4}, "add up to -1"),
    ],
)
def test_inputs_that_disagree_draw_a_warning(changes, warning):
    assert warning in least(changes).warnings[-1]


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("primary_balance", [-1, 0, 1, 2], "values up to 2028.*plan's steps"),
        ("interest_rate", [4, 5, 6, 7], "values up to 2028.*'long_rate'"),
        ("inflation", [2, 0.02, 0.02, 0.02], "0.02 in 2026.*fraction"),
    ],
)
def test_no_path_is_dropped_or_misread_in_silence(name, values, message):
    start = {key: value for key, value in LEAST.items() if key != name}
    with pytest.raises(ff.DataError, match=message):
        ff.DebtAnalysis(pd.DataFrame({name: values}, range(2025, 2029)), start)
    with pytest.raises(ff.DataError, match="debt ratios after 2025"):
        ff.DebtAnalysis(pd.DataFrame({"debt_ratio": [100, 101]}, [2025, 2026]), LEAST)


def test_a_year_that_is_inferred_is_stated():
    start = {key: value for key, value in LEAST.items() if key != "year"}
    analysis = ff.DebtAnalysis(pd.DataFrame({"one_offs": 0.0}, range(2030, 2048)), start)
    assert "plan starts in 2031" in " ".join(analysis.assumptions) and "from 2031" in repr(
        analysis.required()
    )


def test_shocks_give_the_same_fan_in_every_form():
    history = pd.read_csv(EXAMPLE / "series/shocks.csv")
    wide = history.drop(columns="unit").set_index("period").rename(columns=lambda name: name[6:])
    years = range(1940, 1940 + len(wide))

    def width(shocks):
        fan = least(shocks=shocks, draws=500).fan(0.5)
        return (fan["p90"] - fan["p10"]).iloc[-1]

    assert width(history) == width(wide) == pytest.approx(width(wide.reset_index().melt("period")))
    yearly = width(wide.set_axis([f"{year}-12-31" for year in years]))
    assert yearly == width(wide.set_axis(years)) == pytest.approx(width(wide) / 2, rel=0.05)
    assert yearly == width(wide.set_axis([f"31/12/{year}" for year in years]))
    with pytest.raises(ff.DataError, match=r"'shocks', row \d+: .* several dates in its month"):
        width(wide.set_axis(pd.date_range("2000", periods=len(wide), freq="W")))


def test_nothing_shows_debt_below_zero():
    analysis = least(covariance=pd.DataFrame({"pb": {"pb": 1.0}}), draws=500)
    with pytest.raises(ff.FiscalflowError, match="turns negative"):
        analysis.fan(5, 7)
    assert analysis.sensitivity({}, 7, 4)["debt_ten_years_later"].isna().all()


def test_the_sensitivity_holds_the_required_plan_with_its_floors(table):
    analysis = ff.DebtAnalysis(table)
    required = analysis.required(7)
    assert max(required.steps) > required.final_step
    row = analysis.sensitivity({}, 7).iloc[0]
    assert row["debt_ten_years_later"] == pytest.approx(required.path["debt_ratio"].iloc[17])

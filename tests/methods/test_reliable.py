"""The column `reliable`, and that sentences and figures stop where it does."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import fiscalflow as ff
from fiscalflow.results.reliability import explodes_at, with_reliable

ROLES = {"output": "y", "spending": "g", "tax": "t", "shares": {"g": 0.2, "t": 0.2}}
BUDGET = {"debt_ratio": 60, "interest_rate": 4, "growth_rate": 4}


def economy(root=0.5, periods=240, seed=0, effect=0.2):
    """Spending and taxes are AR(1), and output is `effect` times spending plus its own noise."""
    g, t, noise = np.random.default_rng(seed).standard_normal((3, periods))
    for at in range(1, periods):
        g[at] += root * g[at - 1]
        t[at] += 0.5 * t[at - 1]
    index = pd.period_range("1960Q1", periods=periods, freq="Q")
    return pd.DataFrame({"g": g, "y": effect * g + 0.3 * noise, "t": t}, index)


def first_unreliable(rows):
    return rows.loc[~rows["reliable"], "horizon"].min()


def finding(result):
    return " ".join(result.summary().split("\n\n")[1].split())


def test_a_path_stops_at_its_first_fault_and_the_next_path_starts_afresh():
    rows = pd.DataFrame(
        {
            "horizon": [0, 1, 2, 3, 0, 1, 2, 0],
            "estimate": [1, 1, 3, 1, 1, np.nan, 1, 5],
            "lower": [0, 0, 0, 0, 0, np.nan, 0, np.nan],
            "upper": [2, 2, 2, 2, 2, np.nan, 2, np.nan],
        }
    )
    assert with_reliable(rows)["reliable"].tolist() == [True, True, False, False, True, False, False, True]


@pytest.mark.parametrize("root", [1.005, 1.02, 1.2, 2])
def test_an_explosive_root_is_borne_until_it_has_added_half(root):
    assert root ** (explodes_at(root) - 1) <= 1.5 < root ** explodes_at(root)


def test_a_calm_economy_and_a_modest_plan_are_reliable_throughout():
    result = ff.Recursive(lags=1, horizon=8, draws=200, fiscal=ROLES).fit(economy())
    plan = result.scenario({"g": [-0.1, -0.1]}, budget=BUDGET)
    for rows in (
        *map(result.to_frame, ("responses", "cumulative_multipliers", "multipliers")),
        plan.to_frame(),
    ):
        assert rows.columns[-1] == "reliable" and rows["reliable"].dtype == bool and rows["reliable"].all()
    assert not plan.warnings and "Not reliable" not in [
        line.get_label() for line in plan.plot().axes[0].lines
    ]


def test_an_explosive_var_is_quoted_and_coloured_only_up_to_its_limit():
    result = ff.Recursive(lags=1, horizon=40, draws=100, bands="sd").fit(data := economy(1.03, 120)[["g"]])
    root = np.polyfit(data["g"][:-1], data["g"][1:], 1)[0]
    limit = int(np.argmax(root ** np.arange(41) > 1.5))
    rows = result.to_frame()
    assert len(rows) == 41 and first_unreliable(rows) == limit > 0
    assert f"{rows['estimate'][limit - 1]:.2f} [" in finding(result) and f"horizon {limit - 1}" in finding(
        result
    )
    assert f"{rows['estimate'].max():.2f}" not in finding(result)
    (grey,) = [line for line in result.plot().axes[0].lines if line.get_label() == "Not reliable"]
    assert np.flatnonzero(np.isfinite(grey.get_ydata())).tolist() == list(range(limit - 1, 41))
    assert "\u2020" in result.summary()


def test_a_forecast_is_quoted_only_as_far_as_it_is_reliable():
    result = ff.Recursive(lags=1, draws=200).fit(economy(root=1.04, periods=120))
    forecast = result.forecast(20)
    rows = forecast.to_frame()
    sound = rows.groupby("period")["reliable"].all()
    assert 0 < sound.sum() <= explodes_at(1.03) and not sound.iloc[-1]
    assert f"The forecast for {sound.index[sound][-1]} is" in " ".join(forecast.summary().split())
    assert "Not reliable" in [line.get_label() for line in forecast.plot().axes[0].lines]
    assert ff.Recursive(lags=1, draws=200).fit(economy()).forecast(20).to_frame()["reliable"].all()


def test_a_plan_stops_at_its_first_step_beyond_the_sample_with_one_verdict():
    result = ff.Recursive(lags=1, horizon=8, draws=200, fiscal=ROLES).fit(economy())
    # One standard deviation of spending is 0.2% of GDP, so the fourth step is about fifteen.
    plans = result.scenarios(
        {"Leap": {"g": [-0.1, -0.1, -0.1, -3, -6, -9]}, "Step": {"g": [-0.1]}}, budget=BUDGET
    )
    rows = plans.to_frame()
    leap = rows[rows["scenario"] == "Leap"]
    assert (leap["reliable"] == (leap["horizon"] < 3)).all() and rows[rows["scenario"] == "Step"][
        "reliable"
    ].all()
    (verdict,) = plans.warnings
    assert verdict.startswith("Leap: The plan can be quoted only up to horizon 2.")
    quoted = set(re.findall(r"(-?[\d.]+) \[", finding(plans).partition("Step:")[0]))
    assert len(quoted) == 3 and all(
        np.isclose(leap[leap["reliable"]]["estimate"], float(n), atol=0.005).any() for n in quoted
    )
    assert "leaves t to the model" in finding(plans)


def test_a_plan_that_is_never_reliable_quotes_no_number():
    result = ff.Recursive(lags=1, horizon=4, draws=100, fiscal=ROLES).fit(economy())
    plan = result.scenario({"g": [-30]})
    assert not plan.to_frame()["reliable"].any() and "[" not in finding(plan)


def test_large_log_changes_are_not_called_percent():
    data = economy(effect=0.8) * [8, 8, 1]
    result = ff.Recursive(lags=1, horizon=2, draws=100, fiscal=ROLES).fit(data)
    small, large = (result.scenario({"g": [size]}) for size in (-0.5, -4))
    output = large.to_frame().query("variable == 'y'").iloc[0]
    assert output["estimate"] == pytest.approx(-16, abs=0.5) and output["measure"] == "log points times 100"
    assert f"which is {100 * np.expm1(output['estimate'] / 100):.2f} percent" in finding(large)
    assert small.to_frame().query("variable == 'y'")["measure"].eq("percent").all()


def test_a_projections_multiplier_is_unreliable_while_its_denominator_is_zero():
    news, noise, other = np.random.default_rng(1).standard_normal((3, 400))
    g = np.r_[0, 0, news[:-2]] + 0.5 * other  # the news arrives two quarters ahead
    data = pd.DataFrame(
        {"news": news, "g": g, "y": g + noise}, pd.period_range("1900Q1", periods=400, freq="Q")
    )
    roles = {"output": "y", "spending": "g", "shares": {"g": 1}}
    method = ff.LocalProjection(
        outcomes=["y"],
        impulse="g",
        instruments=["news"],
        cumulative=True,
        fiscal=roles,
        horizon=4,
        level=0.99,
    )
    result = method.fit(data)
    assert result.to_frame("cumulative_multipliers")["reliable"].tolist() == [False, False, True, True, True]
    assert not result.to_frame()["reliable"].any()  # they are per unit of a move on impact, which is zero
    quoted = result.to_frame("multipliers").query("reliable").groupby("kind")["horizon"].agg(list)
    assert quoted.to_dict() == {"cumulative": [2, 3, 4], "present_value": [2, 3, 4]}


def test_under_pooling_a_unit_keeps_its_limit_and_the_average_has_the_median():
    sizes = {"A": 1, "B": 1, "C": 0.02}  # the same cut is ordinary in two units and unheard of in the third
    data = {unit: economy(seed=at) * [size, 1, 1] for at, (unit, size) in enumerate(sizes.items())}
    result = ff.Recursive(lags=1, horizon=3, draws=100, fiscal=ROLES, pooling=True).fit(data)
    sound = result.scenario({"g": [-0.1]}).to_frame().groupby("unit")["reliable"].all()
    assert sound.to_dict() == {"A": True, "B": True, "C": False, "pooled": True}
    hopeless = result.scenario({"g": [-30]})
    assert not hopeless.to_frame()["reliable"].any() and "for the average" in " ".join(hopeless.warnings)


def test_seven_year_plans_for_italy_quote_nothing_beyond_their_limits(own_study, shared, real_archive):
    run = own_study((shared / "cases/methods/long_plans.yaml").read_text(), real_archive)
    rows = run.estimates.details["scenarios"]
    assert len(rows.query("unit == 'IT' and scenario == 'Tax 7y' and role == 'output'")) == 48
    assert rows.query("reliable and role == 'output'")["estimate"].abs().max() < 10
    verdicts = [note for note in run.estimates.notes if note.kind == "plan_verdict"]
    assert len(verdicts) == rows.groupby(["unit", "scenario"]).ngroups == 12
    tables = [table for table in run.estimates.tables.values() if "reliable" in table]
    sound = pd.concat(table.loc[table["reliable"], "estimate"] for table in tables)
    summary = run.summary()
    quoted = re.findall(r"(-?[\d.]+) \[", json.dumps([summary.answer, summary.plain_answer]))
    assert quoted and all(np.isclose(sound, float(number), atol=0.005).any() for number in quoted)

"""Multipliers of output's components, in an economy where a dollar of spending raises investment by 0.20."""

import numpy as np
import pandas as pd
import pytest

import fiscalflow as ff

ROLES = {"output": "y", "spending": "g", "components": ["i"]}
CURRENCY = "currency per unit of currency"


def economy(seed=0, investment=10.0, periods=300):
    rng = np.random.default_rng(seed)
    shock = rng.normal(0, 0.2, periods)
    g, i = 20 + shock, investment + 0.2 * shock + rng.normal(0, 0.01, periods)
    y = g + i + 70 + rng.normal(0, 0.02, periods)
    index = pd.period_range("1940Q1", periods=periods, freq="Q")
    return 100 * np.log(pd.DataFrame({"g": g, "y": y, "i": i}, index))


def impacts(result):
    rows = result.to_frame("cumulative_multipliers").query("horizon == 0")
    rows = rows[rows["unit"] == rows["unit"].iloc[0]]
    return rows.drop_duplicates("variable").set_index("variable")


def var(**settings):
    return ff.Recursive(**{"fiscal": ROLES, "lags": 1, "horizon": 2, "draws": 40} | settings)


@pytest.mark.parametrize("scale", [1, 100])
def test_a_var_gives_each_component_in_currency(scale):
    result = var(fiscal=ROLES | {"log_scale": scale}).fit(economy() * scale / 100)
    found = impacts(result)
    assert found["estimate"].to_dict() == pytest.approx({"y": 1.2, "i": 0.2}, abs=0.02)
    assert list(found["measure"]) == [CURRENCY] * 2
    drawn = {panel.get_title(): panel.lines for panel in result.plot("multipliers").axes}
    assert found["estimate"]["i"] == pytest.approx(drawn["g \u2192 i"][-1].get_ydata()[0], abs=0.005)


def test_a_component_in_differences_is_summed_to_its_level():
    frame = economy()
    method = var(fiscal=ROLES | {"shares": {"i": 0.1}}, differenced=["i"])
    assert impacts(method.fit(frame.assign(i=frame["i"].diff())))["estimate"]["i"] == pytest.approx(
        0.2, abs=0.02
    )
    with pytest.raises(ff.ConfigError, match="share of 'i'"):
        var(differenced=["i"]).fit(frame)


def test_pooled_components_use_each_units_share():
    units = {name: economy(at, 5.0 + 10 * at, 120) for at, name in enumerate("abc")}
    assert impacts(var(pooling=True).fit(units))["estimate"]["i"] == pytest.approx(0.2, abs=0.02)


def test_the_brief_quotes_output_and_not_the_last_component(own_study):
    np.exp(economy() / 100).rename_axis("period").to_csv("data.csv")
    study = {"method": "recursive", "units": "US", "files": "data.csv"}
    study["variables"] = {name: {"transform": "log"} for name in "gyi"}
    run = own_study(study | {"settings": {"fiscal": ROLES, "lags": 1, "horizon": 1, "draws": 40}})
    (charted,) = run.summary().multipliers
    assert charted.estimate == pytest.approx(1.2, abs=0.1)
    rows = run.estimates.details["cumulative_multipliers"]
    assert rows.query("variable == 'i'")["estimate"].tolist() == pytest.approx([0.2, 0.2], abs=0.03)


def test_levels_that_would_pass_for_logs_are_warned_of():
    noise, method = np.random.default_rng(1).standard_normal((2, 120)), var(fiscal=ROLES | {"components": []})
    levels = pd.DataFrame({"g": 60 + 0.6 * noise[0], "y": 300 + 3 * noise[1]}, economy().index[:120])
    assert any("look like levels" in text for text in method.fit(levels).warnings)
    assert not method.fit(100 * np.log(levels)).warnings

"""Long differences, several impulses and smooth states, as a user calls them."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from projection_economy import economy, with_smooth_states, with_two_impulses
from statsmodels.tsa.filters.hp_filter import hpfilter

import fiscalflow as ff

BASE = {"outcomes": "y", "impulse": "g", "instruments": "news", "lags": 1, "horizon": 2, "cumulative": True}
TWO = {"impulse": ["g", "t"], "instruments": ["news", "more"]}
SMOOTH = {"state": "x", "smooth_transition": {"window": 1, "steepness": 2, "midpoint": 0}}


def fitted(data, **settings):
    return ff.LocalProjection(**BASE | settings).fit(data)


def multipliers(result, key="state", horizon=2):
    rows = result.to_frame("cumulative_multipliers")
    return rows[rows["horizon"] == horizon].set_index(key)["estimate"].to_dict()


def drawn(figure):
    lines = ((panel.get_title(), line) for panel in figure.axes for line in panel.lines)
    return {
        (title, line.get_label()): list(line.get_ydata())
        for title, line in lines
        if line.get_label()[0] != "_"
    }


def test_long_differences_equal_linearmodels():
    frame = economy(np.random.default_rng(1), 120, root=1)
    result = fitted(frame, long_differences=["y", "g"], lags=2, lags_of={"news": 0, "g": 1}, errors="robust")
    changes = frame[["y", "g"]].diff()
    controls = sm.add_constant(changes.shift().assign(earlier=changes["y"].shift(2)))[3:-2]
    long = [(frame[["y", "g"]].shift(-h) - frame[["y", "g"]].shift())[3:-2] for h in range(3)]
    sides = {
        "responses": (long[2]["y"], long[0]["g"]),
        "cumulative_multipliers": (sum(long)["y"], sum(long)["g"]),
    }
    for table, (outcome, impulse) in sides.items():
        theirs = IV2SLS(outcome, controls, impulse.rename("x"), frame["news"][3:-2]).fit()
        ours = result.to_frame(table).iloc[-1]
        assert [ours["estimate"], ours["upper"]] == pytest.approx(
            [theirs.params["x"], theirs.conf_int(0.68)["upper"]["x"]]
        )


def test_two_impulses_are_told_apart_and_each_is_shown():
    result = fitted(with_two_impulses(np.random.default_rng(2), 1500), **TWO)
    found = multipliers(result, "shock")
    assert found == pytest.approx({"g": 0.7, "t": 1.5}, abs=0.12)
    test = result.to_frame("impulse_tests").iloc[-1]
    assert test["difference"] == pytest.approx(found["g"] - found["t"]) and test["p_value"] < 1e-4
    rows, summary = result.to_frame("cumulative_multipliers"), " ".join(result.summary().split())
    for shock, path in rows.groupby("shock"):
        assert drawn(result.plot("multipliers"))[f"{shock} \u2192 y", "Estimate"] == path["estimate"].tolist()
        assert f"of {shock} on y is {found[shock]:.2f}" in summary
    assert "effects are equal has a p-value of 0.000" in summary
    assert set(result.to_frame("first_stage")["shock"]) == {"g", "t"}


def test_spending_and_taxes_are_in_currency_and_a_rise_is_set_against_a_cut():
    frame = with_two_impulses(np.random.default_rng(3), 1500, second=-0.7)
    logs = frame.assign(g=frame["g"] / 0.2 + 100 * np.log(0.2), t=frame["t"] / 0.4 + 100 * np.log(0.4))
    result = fitted(logs, **TWO, fiscal={"output": "y", "spending": "g", "tax": "t"})
    assert multipliers(result, "shock") == pytest.approx({"g": 0.7, "t": -0.7}, abs=0.12)
    assert result.to_frame("impulse_tests")["p_value"].min() > 0.01


def test_only_the_impulse_with_a_weak_instrument_is_warned_of():
    frame = with_two_impulses(rng := np.random.default_rng(4), 400)
    frame["t"] = frame["t"].to_numpy()[::-1] + rng.standard_normal(400)
    assert any("weak for 't'" in text for text in fitted(frame, **TWO).warnings)


def test_smooth_states_are_recovered_and_drawn():
    result = fitted(with_smooth_states(np.random.default_rng(5), 3000), **SMOOTH)
    assert multipliers(result) == pytest.approx({"all": 1, "x": 0.5, "not_x": 1.5}, abs=0.12)
    assert result.to_frame("state_tests")[["p_value", "p_anderson_rubin"]].to_numpy().max() < 1e-4
    lines, rows = drawn(result.plot("multipliers")), result.to_frame("cumulative_multipliers")
    for state, label in {"x": "High x", "not_x": "Low x"}.items():
        assert lines["Y, by state", label] == rows.loc[rows["state"] == state, "estimate"].tolist()
    assert not result.warnings


def test_the_default_transition_trails_and_ignores_levels_and_scales():
    rng = np.random.default_rng(6)
    units = {name: with_smooth_states(rng, 80) for name in "abc"}
    settings = {"state": "x", "smooth_transition": True, "unit_effects": True}
    found = multipliers(fitted(units, **settings))
    moved = {
        name: f.assign(y=f["y"] + 500 * at, x=3 + 100 * f["x"]) for at, (name, f) in enumerate(units.items())
    }
    assert multipliers(fitted(moved, **settings)) == pytest.approx(found)
    averaged = {name: frame.assign(x=frame["x"].rolling(7).mean()) for name, frame in units.items()}
    x = pd.concat(averaged)["x"]
    own = {"window": 1, "steepness": 1.5 / x.std(ddof=0), "midpoint": x.mean()}
    assert multipliers(fitted(averaged, **settings | {"smooth_transition": own})) == pytest.approx(found)


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"controls": "gap"}, "gap"),
        ({"exogenous": ["around"]}, "around"),
        ({"state": "around", "smooth_transition": {"window": 1}}, "around"),
        ({"state": "growth", "smooth_transition": {"centred": True}}, "growth"),
        ({"state": "growth", "smooth_transition": {}}, None),
        ({"controls": "behind"}, None),
    ],
)
def test_regressors_that_hold_the_future_are_warned_of(settings, name):
    frame = economy(np.random.default_rng(7), 160, root=1)
    growth = frame["y"].diff()
    averages = {"around": growth.rolling(7, center=True).mean(), "behind": growth.rolling(7).mean()}
    result = fitted(frame.assign(gap=hpfilter(frame["y"])[0], growth=growth, **averages), **settings)
    warned = [text for text in result.warnings if "future values" in text]
    assert [f"'{name}'" in text for text in warned] == ([True] if name else [])


def test_a_study_warns_of_a_state_cut_from_a_filter_and_takes_every_feature(own_study):
    frame = with_two_impulses(np.random.default_rng(8), 200, root=1)
    frame = frame.assign(activity=np.exp(np.sin(np.arange(200) / 5)), x=np.cos(np.arange(200) / 3))
    frame.rename_axis("period").to_csv("data.csv")
    variables = dict.fromkeys(["y", "g", "t", "news", "more", "x"])
    variables["slump"] = {"series": "activity", "transform": "hp_gap", "below": 0}
    settings = BASE | TWO | {"long_differences": ["y", "g", "t"]}
    study = {"method": "local_projection", "units": "US", "files": "data.csv", "variables": variables}
    study["variants"] = {"cut": {"title": "Cut", "settings": {"state": "slump", "smooth_transition": None}}}
    run = own_study(study | {"settings": settings | SMOOTH})
    in_python = fitted(frame, **settings | SMOOTH).to_frame("cumulative_multipliers")["estimate"]
    assert run.estimates.details["cumulative_multipliers"]["estimate"].tolist() == pytest.approx(
        in_python.tolist()
    )
    assert [(n.spec, n.variables) for n in run.estimates.notes if n.kind == "two_sided"] == [
        ("cut", ("slump",))
    ]
    assert "table_impulse_tests" in [exhibit.name for exhibit in run.exhibits()]
    assert "effects are equal" in run.summary().answer
    variables["y"] = {"transform": "change"}
    with pytest.raises(ff.ConfigError, match="is a change already"):
        own_study(study | {"settings": settings})


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"impulse": []}, ff.ConfigError, "name a variable"),
        ({"impulse": ["g", "g"]}, ff.ConfigError, "use 'g' twice"),
        ({"impulse": ["g", "t"]}, ff.ConfigError, "at least as many 'instruments'"),
        (TWO | {"pooling": True}, ff.ConfigError, "with 'unit_effects'"),
        (TWO | {"responses_to": "instrument"}, ff.ConfigError, "need exactly one"),
        ({"long_differences": "slack"}, ff.ConfigError, "'long_differences' names 'slack'"),
        ({"lags_of": {"debt": 1}}, ff.ConfigError, "'lags_of' names 'debt'"),
        ({"controls": "t", "lags_of": {"t": 0}}, ff.ConfigError, "enter by their lags"),
        ({"smooth_transition": {}}, ff.ConfigError, "needs a 'state'"),
        ({"state": "t", "smooth_transition": {"window": 100}}, ff.ModelError, "too short for its average"),
        ({"state": "t", "smooth_transition": {"midpoint": 1e6}}, ff.ModelError, "never leaves one"),
    ],
)
def test_bad_input_is_named(settings, error, words):
    with pytest.raises(error, match=words):
        fitted(with_two_impulses(np.random.default_rng(9), 60), **settings)

"""Slips that only show where two features meet: units and columns, shares and growth rates, and the like."""

import numpy as np
import pandas as pd
import pytest
from proxy_economy import VARIABLES, proxy_economy

import fiscalflow as ff

QUARTERS = pd.period_range("2000Q1", periods=80, freq="Q")
FISCAL = {"output": "y", "spending": "g", "shares": {"g": 0.2}}
QUICK = {"lags": 1, "horizon": 2, "draws": 40}
BUDGET = {"debt_ratio": {"DE": 60, "FR": 110, "IT": 140}, "interest_rate": 4, "growth_rate": 4}


def units(*names):
    """The multiplier is one."""
    noise = np.random.default_rng(0).standard_normal((len(names), 2, len(QUARTERS)))
    return {
        name: pd.DataFrame({"g": g, "y": 0.2 * g + 0.1 * e}, QUARTERS)
        for name, (g, e) in zip(names, noise, strict=True)
    }


def said(result, word):
    return [text for text in result.warnings if word in text]


def multipliers(result, horizon=0):
    rows = result.to_frame("cumulative_multipliers").query("horizon == @horizon")
    return rows.groupby("unit")["estimate"].first()


@pytest.mark.parametrize(
    ("change", "named", "fitted"),
    [
        (lambda frame: frame[["y", "g"]], "FR has y, g", ["AT", "BE", "FR"]),
        (lambda frame: frame.assign(tax=np.sin(frame["g"] * 9)), "leaves out tax", ["AT", "BE", "FR"]),
        (lambda frame: frame[["g"]], "FR has g.", ["AT", "BE"]),
    ],
)
def test_most_units_decide_the_columns_whichever_comes_first(change, named, fitted):
    data = units("FR", "AT", "BE")
    data["FR"] = change(data["FR"])
    method = ff.Recursive(fiscal=FISCAL, **QUICK)
    first, last = method.fit(data), method.fit(dict(reversed(data.items())))
    assert multipliers(first).to_dict() == multipliers(last).to_dict()
    assert multipliers(first).to_dict() == pytest.approx(dict.fromkeys(fitted, 1), abs=0.15)
    (warning,) = said(first, "'order'")
    assert named in warning and said(last, "'order'") == [warning]
    assert not said(ff.Recursive(order=["g", "y"], **QUICK).fit(data), "'order'")


def test_a_tie_between_units_keeps_the_most_variables_and_does_not_follow_the_dictionary():
    data = units("B", "A", "C")
    data = {"B": data["B"][["y", "g"]], "A": data["A"], "C": data["C"][["g"]]}
    for listed in (data, dict(reversed(data.items()))):
        assert ff.Recursive(**QUICK).fit(listed).models["B"].variables == ("g", "y")


@pytest.fixture(scope="module")
def levels():
    """Over eight quarters the multiplier is 7.5 / 8."""
    e, u = np.random.default_rng(0).standard_normal((2, 400))
    g = np.cumsum(e)
    y = 0.1 * (g + np.r_[0, g[:-1]]) + np.cumsum(0.05 * u)
    return pd.DataFrame({"g": 500 + g, "y": 661 + y}, pd.period_range("1920Q1", periods=400, freq="Q"))


@pytest.mark.parametrize(
    ("changes", "told", "advice"),
    [(["y"], [], '["y"]'), (["g"], [], '["g"]'), (["g", "y"], ["y"], '["y", "g"]'), ([], ["y"], "List only")],
)
def test_growth_rates_beside_levels_draw_a_warning_whose_advice_gives_the_truth(
    levels, changes, told, advice
):
    data = levels.assign(**levels[changes].diff())
    settings = {"fiscal": FISCAL, "lags": 2, "horizon": 7, "draws": 40}
    (warning,) = said(ff.Recursive(differenced=told, **settings).fit(data), "differenced")
    assert advice in warning
    cured = ff.Recursive(differenced=changes, **settings).fit(data)
    assert not said(cured, "differenced")
    assert multipliers(cured, 7).item() == pytest.approx(7.5 / 8, abs=0.15)


def test_projections_warn_of_growth_rates_and_gaps_from_trend_pass(levels):
    method = ff.LocalProjection(outcomes=["y"], impulse="g", cumulative=True, horizon=1, fiscal=FISCAL)
    assert said(method.fit(levels.assign(y=levels["y"].diff())), "'differenced'")
    assert not said(method.fit(levels), "differenced")
    assert not said(method.fit(units("AT")), "differenced")


@pytest.fixture(scope="module")
def countries():
    return ff.Recursive(fiscal=FISCAL, **QUICK).fit(units("DE", "FR", "IT"))


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"debt_ratio": {"DE": 60, "FR": 110, "Italy": 140}}, "called 'Italy'. Write IT"),
        ({"growth_rate": {"DE": 4, "FR": 4, "TI": 4}}, "'budget.growth_rate' has no number for IT"),
        ({"interest_rate": 0.04}, "'budget.interest_rate' is 0.04"),
        ({"growth_rate": {"DE": 4, "FR": 0.04, "IT": 4}}, "FR: 'budget.growth_rate' is 0.04"),
        ({"interest_rate": 400}, "'budget.interest_rate' is 400"),
        ({"budget_response": 50}, "'budget.budget_response' is 50"),
        ({"budget_response": -0.5}, "'budget.budget_response' is -0.5"),
        ({"debt_ratio": -60}, "'budget.debt_ratio' is -60"),
        ({"debt_ratio": 0.6}, "'budget.debt_ratio' is 0.6"),
    ],
)
def test_a_slip_in_the_budget_is_named_once(countries, slip, words):
    (warning,) = said(countries.scenario({"g": [-0.1]}, budget=BUDGET | slip), "'budget")
    assert words in warning


def test_a_budget_may_have_more_units_than_the_data(countries):
    more = BUDGET | {"debt_ratio": BUDGET["debt_ratio"] | {"ES": 100}, "growth_rate": 0}
    assert not said(countries.scenario({"g": [-0.1]}, budget=more), "'budget")


def test_a_discount_rate_given_as_a_fraction_is_named():
    projection = {"outcomes": ["y"], "impulse": "g", "cumulative": True}
    for method, own in ((ff.Recursive, {}), (ff.LocalProjection, projection)):
        for rate in (0.02, 2, 0):
            result = method(fiscal=FISCAL, discount_rate=rate, **own, **QUICK).fit(units("DE", "FR"))
            assert len(said(result, "'discount_rate'")) == (rate == 0.02)


def test_a_study_names_its_slips_and_the_variables_that_it_does_not_use(own_study):
    frames = {unit: frame.assign(spare=1.0) for unit, frame in units("DE", "IT").items()}
    pd.concat(frames, names=["unit", "period"]).to_csv("mine.csv")
    run = own_study(
        {
            "method": "recursive",
            "units": ["DE", "Italy"],
            "files": ["mine.csv"],
            "variables": ["g", "y", "spare"],
            "settings": {"order": ["g", "y"], "fiscal": FISCAL, **QUICK},
            "analyses": [],
            "scenarios": {"Cut": {"g": [-0.1]}},
            "budget": {"debt_ratio": {"DE": 60, "Italy": 140}, "interest_rate": 0.04, "growth_rate": 4},
        }
    )
    assert [note.variables for note in run.panels["data"].remarks if note.kind == "unused"] == [("spare",)]
    assert sorted(note.units for note in run.estimates.notes if note.kind == "budget") == [(), ("IT",)]


def test_a_warning_says_when_the_two_centrings_of_a_proxy_disagree():
    frame, shocks = proxy_economy(400, noise=0.1)
    # Most of the news is in when the events happen, and their sizes mostly follow another shock.
    frame["m"] = np.where(shocks[:, 0] > 1.3, 3 + shocks[:, 2], 0)
    settings = {"order": VARIABLES, **QUICK}
    default, chosen = (
        ff.ProxySvar(instruments={"tax": "m"}, **settings, **more).fit(frame)
        for more in ({}, {"centre": "all"})
    )
    (warning,) = said(default, "'centre'")
    moved = next(name for name in VARIABLES[1:] if f"{name} moves on impact" in warning)
    for result in (default, chosen):
        impact = result.to_frame().set_index(["horizon", "variable"]).loc[(0, moved), "estimate"]
        assert f"by {impact:.3g} with" in warning
        assert f"'centre' is {result.method.centre}" in " ".join(result.summary().split())
    assert not said(chosen, "'centre'")
    assert not said(ff.ProxySvar(instruments={"tax": "m_tax"}, **settings).fit(frame), "'centre'")


@pytest.mark.parametrize("base", [0, 200])
def test_the_sum_of_coefficients_prior_warns_of_index_numbers(levels, base):
    method = ff.Recursive(prior="minnesota", minnesota={"sum_of_coefficients": True}, fiscal=FISCAL, **QUICK)
    assert said(method.fit(levels - levels.iloc[base]), "index numbers")
    amounts, hundreds = method.fit(levels), method.fit(levels - levels.iloc[base] + 100 * np.log(100))
    assert not said(amounts, "index numbers") and not said(hundreds, "index numbers")
    assert multipliers(hundreds, 2).item() == pytest.approx(multipliers(amounts, 2).item(), abs=0.02)


def test_the_plain_prior_does_not_depend_on_the_level_of_the_logs(levels):
    method = ff.Recursive(prior="minnesota", lags=2, horizon=12, draws=40)
    short, columns = levels.iloc[:60], ["estimate", "lower", "upper"]
    large, indexed = (method.fit(data).to_frame()[columns] for data in (short + 1000, short - short.iloc[0]))
    np.testing.assert_allclose(large, indexed, atol=1e-4)


def test_a_unit_has_one_suffix_in_every_file_and_no_other_unit_has_it():
    names = ["Rhône", "Côte d'Or", "2", "A-B", "AB"]
    result = ff.Recursive(fiscal=FISCAL, pooling=True, **QUICK).fit(units(*names[:3]))
    shocks = result.to_frame("shocks")
    for name, suffix in {"Rhône": "2x", "Côte d'Or": "3", "2": "2"}.items():
        own = result.plot(f"shocks_{suffix}").axes[0].lines[-1].get_ydata()
        rows = shocks[(shocks["unit"] == name) & (shocks["shock"] == "g")]
        assert np.allclose(own, rows["bias_corrected"]) or np.allclose(own, rows["estimate"])
        assert f"multipliers_{suffix}" in result.figures
    figures = ff.Recursive(**QUICK).fit(units(*names[3:])).figures
    assert {"responses_AB", "responses_ABx"} <= set(figures)


def test_a_title_that_starts_with_an_underscore_is_in_the_legend(countries):
    figure = countries.scenarios({"_low": {"g": [-0.1]}, "high": {"g": [0.1]}}).plot()
    assert {"_low", "high"} <= {text.get_text() for text in figure.legends[0].get_texts()}

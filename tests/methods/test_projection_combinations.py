"""Projections where features meet, each on an economy whose multiplier is known."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from projection_economy import economy

import fiscalflow as ff

SPENDING = {"output": "y", "spending": "g"}
TAX = {"outcomes": ["gdp"], "impulse": "tax", "controls": ["spending"], "cumulative": True}
TAX |= {"lags": 1, "horizon": 1, "fiscal": {"output": "gdp", "tax": "tax"}}
ELASTICITY = {"tax_elasticity": 1.1, "lags": 1, "draws": 40, "horizon": 1, "quarter_dependence": False}


def quarters(count):
    return pd.period_range("1800Q1", periods=count, freq="Q")


def at(result, horizon=0):
    rows = result.to_frame("cumulative_multipliers")
    return rows[rows["horizon"] == horizon].set_index(["variable", "state"])


def with_investment(seed=0, investment=10.0):
    """A dollar of spending raises investment by 0.2, and the interest rate by half a point."""
    rng = np.random.default_rng(seed)
    shock, noise = rng.normal(0, 0.2, 200), rng.normal(0, 0.01, (3, 200))
    g, i = 20 + shock, investment + 0.2 * shock + noise[0]
    levels = pd.DataFrame({"y": g + i + 70 + noise[1], "i": i, "g": g}, quarters(200))
    return (100 * np.log(levels)).assign(rate=0.5 * shock + noise[2], s=rng.integers(0, 2, 200))


def projection(**settings):
    base = {"outcomes": ["i", "y", "rate"], "impulse": "g", "cumulative": True, "lags": 1, "horizon": 2}
    return ff.LocalProjection(**base | {"fiscal": SPENDING | {"components": "i"}} | settings)


def test_components_are_in_currency_and_other_outcomes_say_their_units():
    result = projection().fit(with_investment())
    found = at(result).xs("all", level="state")
    assert found["estimate"].to_dict() == pytest.approx({"y": 1.2, "i": 0.2, "rate": 0.5}, abs=0.02)
    measures = ["currency per unit of currency"] * 2 + ["units of rate per 1% of output"]
    assert found["measure"].tolist() == measures
    labels = [" ".join(panel.get_ylabel().lower().split()) for panel in result.plot("multipliers").axes]
    assert labels == measures and measures[-1] in result.summary()
    unlisted = at(projection(fiscal=SPENDING).fit(with_investment())).loc["i", "all"]
    assert (round(unlisted["estimate"]), unlisted["measure"]) == (2, "units of i per 1% of output")


def test_a_panel_takes_each_units_share_of_a_component():
    units = {name: with_investment(at, 5.0 + 15 * at) for at, name in enumerate("abc")}
    assert at(projection(unit_effects=True).fit(units))["estimate"]["i", "all"] == pytest.approx(
        0.2, abs=0.01
    )


@pytest.mark.parametrize("pooling", [False, True])
def test_every_state_is_drawn_with_fiscal_roles(pooling):
    data = {name: with_investment(at) for at, name in enumerate("ab")} if pooling else with_investment()
    result = projection(outcomes=["y"], fiscal=SPENDING, state="s", pooling=pooling).fit(data)
    rows = result.to_frame("cumulative_multipliers").query("unit in ('data', 'pooled')")
    figure = result.plot("multipliers_pooled" if pooling else "multipliers")
    lines = {line.get_label(): line.get_ydata() for panel in figure.axes for line in panel.lines}
    for state, label in {"all": "All periods", "s": "S", "not_s": "Other periods"}.items():
        assert list(lines[label]) == rows.loc[rows["state"] == state, "estimate"].tolist()


def test_every_state_is_drawn_for_a_lone_horizon():
    result = projection(outcomes=["y"], fiscal=SPENDING, state="s", horizon=0).fit(with_investment())
    assert list(result.plot("multipliers").axes[0].lines[-1].get_ydata()) == at(result)["estimate"].tolist()


@pytest.mark.parametrize("own", [0, 1])
def test_time_effects_refuse_a_national_impulse_whatever_the_shares(own):
    rng = np.random.default_rng(1)
    national, units = 3 * rng.standard_normal(60), {}
    for number, share in enumerate(np.linspace(0.1, 0.4, 20)):
        g = national + own * rng.standard_normal(60)
        y = share * g + 0.5 * national + 0.1 * rng.standard_normal(60)
        units[f"u{number}"] = pd.DataFrame({"g": 100 * np.log(share) + g, "y": y}, quarters(60))
    method = projection(outcomes=["y"], fiscal=SPENDING, unit_effects=True, time_effects=True, horizon=0)
    if own:
        assert at(method.fit(units))["estimate"].item() == pytest.approx(1, abs=0.02)
    else:
        with pytest.raises(ff.ModelError, match="the same for every unit"):
            method.fit(units)


def with_taxes(periods=800, seed=0):
    """Levels on a trend. Revenue has an elasticity of 1.1; the multipliers are -0.5 and, for spending, 1."""
    e, s, u = np.random.default_rng(seed).standard_normal((3, periods))
    y = (0.3 * u + 0.2 * s - 0.5 * 0.3 * e) / (1 + 0.5 * 0.3 * 1.1)
    gaps = pd.DataFrame({"tax": 1.1 * y + e, "spending": s, "gdp": y}, quarters(periods))
    return np.exp(gaps.add(0.5 * np.arange(periods), axis=0) / 100) * [30, 20, 100]


@pytest.mark.parametrize("fiscal", [TAX["fiscal"], None])
def test_revenue_without_an_instrument_is_warned_of(fiscal):
    logs, method = 100 * np.log(with_taxes(200)), ff.LocalProjection(**TAX | {"fiscal": fiscal})
    (warning,) = method.fit(logs).warnings
    assert "Revenue follows output" in warning and "shock_from" in warning
    narrative = logs.assign(tax=logs["tax"].diff().where(np.arange(200) % 5 == 0, 0))
    if fiscal:
        method = ff.LocalProjection(**TAX | {"fiscal": fiscal | {"shares": {"tax": 1}}})
    assert not any("Revenue" in text for text in method.fit(narrative).warnings)


@pytest.mark.parametrize(("shocks", "warned"), [((), True), (["spending"], False)])
def test_a_recursive_tax_shock_before_output_is_warned_of(shocks, warned):
    settings = {"fiscal": TAX["fiscal"], "shocks": shocks, "trend_degree": 1, "horizon": 1, "draws": 40}
    result = ff.Recursive(**settings).fit(100 * np.log(with_taxes(200)))
    assert any("Revenue follows output" in text for text in result.warnings) == warned


def test_a_vars_shock_gives_the_tax_multiplier_in_python_and_in_a_study(own_study):
    levels, var = with_taxes(), ff.BlanchardPerotti(**ELASTICITY)
    result = ff.LocalProjection(**TAX, trend_degree=1, shock_from=var).fit(100 * np.log(levels))
    assert at(result)["estimate"].item() == pytest.approx(-0.5, abs=0.1) and not result.warnings
    own = var.fit(levels).to_frame("cumulative_multipliers").query("shock == 'tax'")["estimate"].iloc[0]
    assert at(result)["estimate"].item() == pytest.approx(own, abs=0.02)

    levels.rename_axis("period").to_csv("data.csv")
    source = {"method": "blanchard_perotti", "settings": ELASTICITY}
    study = {"method": "local_projection", "units": "US", "files": "data.csv"}
    study["variables"] = {name: {"transform": "log"} for name in levels}
    run = own_study(study | {"settings": TAX | {"trend_degree": 1, "shock_from": source}})
    assert run.estimates.details["cumulative_multipliers"]["estimate"].tolist() == pytest.approx(
        result.to_frame("cumulative_multipliers")["estimate"].tolist()
    )


def test_a_proxy_vars_shock_is_an_instrument_in_each_unit_of_a_panel():
    def unit(seed):
        proxy = np.random.default_rng(seed).standard_normal((3, 400))[0]
        return (100 * np.log(with_taxes(400, seed))).assign(narrative=proxy)

    var = ff.ProxySvar(instruments={"tax": "narrative"}, lags=1, trend_degree=1, draws=40, horizon=1)
    method = ff.LocalProjection(**TAX, trend_degree=1, unit_effects=True, shock_from=var)
    assert at(method.fit({"a": unit(1), "b": unit(2)}))["estimate"].item() == pytest.approx(-0.5, abs=0.12)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"shock_from": {"method": "local_projection"}}, "needs a VAR"),
        ({"shock_from": {"method": "recursive"}}, "depend on its 'order'"),
        ({"controls": []}, "must be outcomes, the impulse or controls"),
        ({"fiscal": None}, "how to undo the logs"),
        (
            {"shock_from": {"method": "blanchard_perotti", "settings": ELASTICITY, "shock": "oil"}},
            "names 'oil'",
        ),
    ],
)
def test_a_bad_source_of_the_shock_is_named(settings, words):
    source = {"shock_from": ff.BlanchardPerotti(**ELASTICITY)}
    with pytest.raises(ff.ConfigError, match=words):
        ff.LocalProjection(**TAX | source | settings).fit(100 * np.log(with_taxes(100)))


def test_alternatives_by_other_methods_get_the_baselines_logs_trend_and_roles(own_study):
    levels = with_taxes(300)
    given = {"outcomes": ["gdp", "spending"], "impulse": "spending", "controls": ["tax"], "lags": 1}
    roles = {"output": "gdp", "spending": "spending"}
    whole = ff.LocalProjection(**given, cumulative=True, trend_degree=2, seasonal_dummies=True, fiscal=roles)
    wanted = at(whole.fit(100 * np.log(levels)))["estimate"].item()
    assert wanted == pytest.approx(1 / 1.165, abs=0.15)  # taxes rise with output

    order = {"order": ["spending", "gdp", "tax"], "lags": 1, "draws": 40}
    others = {
        "Projection": ff.LocalProjection(**given),
        "With roles": ff.LocalProjection(**given, cumulative=True, fiscal=roles),
        "Recursive": ff.Recursive(**order),
    }
    in_python = ff.BlanchardPerotti(**ELASTICITY).fit(levels).robustness(others).to_frame()
    levels.rename_axis("period").to_csv("data.csv")
    study = {"method": "blanchard_perotti", "units": "US", "files": "data.csv", "variables": list(levels)}
    study["robustness"] = {
        name: {"method": method.name, "settings": method.model_dump(exclude_unset=True, mode="json")}
        for name, method in others.items()
    }
    run = own_study(study | {"settings": ELASTICITY})
    for rows in (in_python, run.estimates.details["robustness"]):
        found = rows.query("horizon == 0 and shock == 'spending'").set_index("alternative")["estimate"]
        assert found[["Projection", "With roles"]].tolist() == pytest.approx([wanted] * 2)
        assert found["Recursive"] == pytest.approx(wanted, abs=0.01)
    assert not [note.text for note in run.estimates.notes if note.warning]


NEWS = {"outcomes": ["y"], "impulse": "g", "instruments": ["news"], "lags": 1, "horizon": 0}


@pytest.mark.parametrize("panel", [{}, {"unit_effects": True}])
def test_a_bandwidth_near_the_samples_length_is_refused(panel):
    data = {name: economy(np.random.default_rng(at), 61) for at, name in enumerate("ab")}
    data = data if panel else data["a"]
    assert (
        ff.LocalProjection(**NEWS, **panel, bandwidth=20).fit(data).to_frame("first_stage")["bandwidth"][0]
        == 20
    )
    with pytest.raises(ff.ModelError, match="too long for 60 periods"):
        ff.LocalProjection(**NEWS, **panel, bandwidth=21).fit(data)
    by_rule = ff.LocalProjection(**NEWS | {"horizon": 16}, **panel, bandwidth="horizon").fit(data)
    assert any("over a third of the sample at horizons 15-16" in text for text in by_rule.warnings)


def test_the_default_errors_of_one_series_are_hc3():
    frame = economy(np.random.default_rng(2), 80)
    result = ff.LocalProjection(outcomes=["y"], impulse="g", lags=1, horizon=2).fit(frame)
    regressors = sm.add_constant(frame[["g"]].join(frame[["y", "g"]].shift().add_suffix("1")))
    theirs = sm.OLS(frame["y"].shift(-2), regressors, missing="drop").fit(cov_type="HC3")
    assert result.models["data"].responses["y"].states["all"][2].error == pytest.approx(theirs.bse["g"])


@pytest.mark.parametrize(("time_effects", "group"), [(False, "period"), (True, "unit")])
def test_the_default_errors_of_a_panel_are_the_jackknifes(time_effects, group):
    rng = np.random.default_rng(3)
    units = {f"u{number}": economy(rng, 25) for number in range(10)}
    method = ff.LocalProjection(
        outcomes="y", impulse="g", lags=1, horizon=0, unit_effects=True, time_effects=time_effects
    )
    (ours,) = method.fit(units).models["pooled"].responses["y"].states["all"]
    lagged = {unit: f.assign(y1=f["y"].shift(), g1=f["g"].shift()).dropna() for unit, f in units.items()}
    long = pd.concat(lagged, names=["unit", "period"]).reset_index()
    effects = pd.get_dummies(long[["unit", "period"] if time_effects else ["unit"]].astype(str), dtype=float)
    x, y = np.c_[long[["g", "y1", "g1"]], effects], long["y"].to_numpy()
    without = [
        np.linalg.lstsq(x[rest], y[rest])[0][0] for rest in (long[group] != g for g in long[group].unique())
    ]
    assert ours.error == pytest.approx(np.linalg.norm(np.array(without) - ours.estimate), rel=0.02)


@pytest.mark.parametrize(
    ("settings", "kind"),
    [
        ({"lags": 0}, "hac"),
        ({"bandwidth": 4}, "hac"),
        ({"lags": 0, "unit_effects": True}, "driscoll_kraay"),
        ({"errors": "hac"}, "hac"),
        ({"errors": "cluster", "time_effects": True}, "cluster"),
    ],
)
def test_leverage_is_not_the_default_where_it_does_not_apply(settings, kind):
    assert ff.LocalProjection(**NEWS | settings).error_kind == kind


def test_a_large_panel_finds_its_one_mistyped_cell_and_says_what_was_screened():
    rng = np.random.default_rng(4)
    units = {f"u{number}": economy(rng, 30) for number in range(110)}
    units["u77"].iloc[12, 0] += 100
    result = ff.LocalProjection(**NEWS, unit_effects=True, time_effects=True).fit(units)
    assert any(text.startswith("u77: Outliers") for text in result.warnings)
    assert any("Only the 30 units" in text for text in result.notes)
    assert result.to_frame("diagnostics")["units"].item() == 110

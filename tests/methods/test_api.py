"""The Python API: every method against a known truth, and the checks that come first."""

import subprocess
import sys
from itertools import pairwise

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import fiscalflow as ff
from fiscalflow.config.project import WORKFLOW_ROOT
from fiscalflow.models.counterfactual.system import Policy, Structure, solve

IMPACT = np.array([[1.0, 0, 0], [0.5, 1, 0], [0.1, 0.4, 0.5]])
SIGNS = {"demand": {"g": "rises", "y": "rises"}, "supply": {"g": "unchanged", "y": "rises", "r": "falls"}}


def impact(result, spec=None):
    rows = result.to_frame()
    rows = rows[(rows["horizon"] == 0) & (rows["spec"] == (spec or result.method.name))]
    return rows.pivot(index="variable", columns="shock", values="estimate")


def parameters(result):
    return result.to_frame("parameters").set_index("parameter")["estimate"]


def test_importing_the_package_imports_nothing_else():
    code = "import sys, fiscalflow; print(*{'numpy', 'pydantic', 'fiscalflow.methods'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
    assert all(getattr(ff, name) for name in ff.__all__)


def test_recursive_responses_equal_statsmodels(macro):
    from statsmodels.tsa.api import VAR

    order, data = ["y", "g"], macro.assign(event=(macro.index == "1900Q1") * 1.0)
    method = ff.Recursive(
        order=order, exogenous=["r"], dummies=["1900Q1"], trend_degree=1, horizon=6, draws=50
    )
    ours = method.fit(macro).to_frame().set_index(["horizon", "variable", "shock"])["estimate"]
    theirs = VAR(macro[order].to_numpy(), data[["r", "event"]].to_numpy()).fit(2, trend="ct").irf(6).orth_irfs
    np.testing.assert_allclose(
        ours[pd.MultiIndex.from_product([range(7), order, order])], theirs.ravel(), atol=1e-9
    )


def test_excluded_periods_have_no_say(macro):
    method = ff.Recursive(exclude=[{"start": "1900Q1", "end": "1900Q4"}], draws=50)
    spoilt = macro.copy()
    spoilt.loc["1900Q2":"1900Q4"] = 99.0
    pd.testing.assert_frame_equal(method.fit(spoilt).to_frame(), method.fit(macro).to_frame())


def test_blanchard_perotti_finds_the_examples_truth():
    raw = ff.read(WORKFLOW_ROOT / "examples/own_country/series/accounts.csv")
    data = raw.assign(tax=raw["Revenue"] - raw["Transfers"]).div(raw["Deflator"] * raw["Population"], axis=0)
    method = ff.BlanchardPerotti(spending="Purchases", output="GDP", tax_elasticity=1.5, lags=1, draws=100)
    np.testing.assert_allclose(parameters(method.fit(data))[["c1", "c2"]], [-0.5, 1.0], atol=0.2)
    assert "same units" in method.fit(data.assign(GDP=data["GDP"] / 1000)).warnings[0]
    with pytest.raises(ff.DataError, match="levels, not logs"):
        method.fit(np.log(data))


def test_zeros_and_a_sign_give_the_recursive_shock(macro):
    signs = {"last": {"g": "unchanged", "gap": "unchanged", "r": {"sign": "rises", "horizons": [0, 1]}}}
    method = ff.SignRestrictions(shocks=signs, combinations={"gap": {"y": 1, "g": -1}}, lags=1, draws=200)
    np.testing.assert_allclose(
        impact(method.fit(macro)).loc[["g", "y", "r"], "last"], IMPACT[:, 2], atol=0.04
    )


def test_units_are_pooled_however_they_are_given(macro):
    frames = {"A": macro[:300], "B": macro[300:]}
    method = ff.SignRestrictions(shocks=SIGNS, scale_by={"demand": "g"}, draws=100, horizon=2)
    rows = method.fit(frames).to_frame()
    assert set(zip(rows["spec"], rows["unit"], strict=True)) == {
        *(("sign_restrictions", unit) for unit in ("pooled", "A", "B")),
        *(("unpooled", unit) for unit in "AB"),
    }
    np.testing.assert_allclose(
        rows.query("shock == 'demand' and variable == 'g' and horizon == 0")["estimate"], 1
    )
    stacked = pd.concat(frames, names=["unit", "period"])
    for data in (stacked, stacked.reset_index().sample(frac=1, random_state=0)):
        pd.testing.assert_frame_equal(method.fit(data).to_frame(), rows)


def test_the_simultaneous_system_finds_the_truth_by_either_notation(macro):
    equations = {"y": {"g": 0.5}, "r": {"g": "free", "y": "free"}}
    for settings in (
        {"equations": equations},
        {"policy": {"g": {"y": 0}}, "fast": ["r"], "shocks": list("gyr")},
    ):
        result = ff.Simultaneous(**settings, lags=1, draws=200).fit(macro)
        np.testing.assert_allclose(impact(result).loc[list("gyr"), list("gyr")], IMPACT, atol=0.08)
        assert parameters(result)["y in r"] == pytest.approx(0.4, abs=0.05)


def test_debt_follows_the_budget_identity_on_impact(macro):
    noise = np.random.default_rng(2).standard_normal((600, 2))
    data = macro.assign(
        g=macro["g"] + 100 * np.log(0.2), t=macro["r"] + 100 * np.log(0.2), r=4 + noise[:, 0] / 10
    )
    data["p"] = np.cumsum(1 + noise[:, 1] / 10)
    debt = [50.0]
    for before, now in pairwise(data.itertuples()):
        carried = (1 + now.r / 400) / np.exp((now.y - before.y + now.p - before.p) / 100) * debt[-1]
        debt.append(carried + 25 * (np.exp((now.g - now.y) / 100) - np.exp((now.t - now.y) / 100)))
    roles = {"ratio": "d", "spending": "g", "revenue": "t", "output": "y", "prices": "p", "rate": "r"}
    method = ff.Simultaneous(policy={"g": {}, "t": {}}, debt=roles, lags=1, horizon=2, draws=200)
    moved = impact(method.fit(data.assign(d=debt)))["g"]
    linear = 0.05 * (moved["g"] - moved["t"]) - np.mean(debt) / 100 * (
        moved["y"] + moved["p"] - moved["r"] / 4
    )
    assert moved["d"] == pytest.approx(linear, rel=0.1)


def test_the_switching_rule_finds_its_regimes(macro):
    active = np.arange(len(macro)) // 100 % 2
    data = macro.assign(
        rate=2 + (0.5 + active) * macro["y"] + 0.2 * np.random.default_rng(1).normal(size=600)
    )
    result = ff.SwitchingRule(target="rate", regressors=["y"], threshold=1, draws=1000, burn_in=200).fit(data)
    np.testing.assert_allclose(parameters(result)[["y_1", "y_2", "constant"]], [0.5, 1.5, 2], atol=0.04)
    assert np.mean((result.to_frame("regimes")["above_threshold"] > 0.5) == active) > 0.97
    assert "Regime 2 is the likeliest in 189" in " ".join(result.summary().split())


def test_a_regime_is_not_said_or_drawn_to_last_through_excluded_periods(macro):
    data = macro[:120].assign(rate=np.repeat([0.5, 3], 60) * macro["y"][:120] + 0.05 * macro["g"][:120])
    gap = {"start": "1890Q1", "end": "1891Q4"}
    result = ff.SwitchingRule(target="rate", regressors=["y"], exclude=[gap], draws=200, burn_in=100).fit(
        data
    )
    assert "to 1889Q4, 1892Q1 to 1899Q4." in " ".join(result.summary().split())
    for panel in result.plot("regimes").axes:
        years, values = panel.lines[0].get_data()
        assert np.isnan(values[(years >= 1890) & (years < 1892)]).sum() == 8


ECONOMY = Structure(
    forward=[[0.7, 0.5, 0], [0, 0.65, 0], [0, 0, 0]],
    current=[[-1, 0, -0.5], [0.1, -1, 0], [0, 0, -1]],
    lagged=np.diag([0.3, 0.3, 0.6]),
    shocks=np.eye(3),
    persistence=np.diag([0.8, 0.5, 0.1]),
)
EXPERIMENT = {
    "equations": {
        "demand": {"y(+1)": "free", "p(+1)": "free", "y": "free", "r": "free", "y(-1)": "free"},
        "prices": {"p(+1)": "free", "y": "free", "p": "free", "p(-1)": "free"},
        "rule": {"r": -1, "y(-1)": "free", "p(-1)": "free", "r(-1)": "free"},
    },
    "policy": {"rule": {"y": 0.1, "p": 0.6}},
    "new_policy": {"rule": {"y": 0.1, "p": 1.2}},
    "restrictions": [{"equation": "demand", "terms": {"p(+1)": 1, "r": 1}}],
    "draws": 100,
}


def economy(response):
    return solve(ECONOMY, Policy(current=[[0, 0, 0], [0, 0, 0], [0.1, response, 0]])).equilibrium


@pytest.fixture(scope="module")
def regions():
    """Forty regions with one structure and means of their own."""
    matrix, shocks = economy(0.6).state_form()
    states = np.random.default_rng(0).standard_normal((700, 40, 3)) @ shocks.T
    for t in range(1, len(states)):
        states[t] += states[t - 1] @ matrix.T
    periods = pd.period_range("1850Q1", periods=600, freq="Q")
    return {f"R{n}": pd.DataFrame(states[100:, n, :3] + 10 * n, periods, list("ypr")) for n in range(40)}


def test_the_counterfactual_agrees_with_the_model_solved_again(regions):
    exact = EXPERIMENT["equations"] | {"rule": {"r": -1, "p(-1)": "free", "r(-1)": "free"}}
    result = ff.PolicyCounterfactual(**EXPERIMENT | {"equations": exact, "tolerance": 0.02}).fit(regions)
    old, new = (np.sqrt((economy(response).responses(21) ** 2).sum(axis=(0, 2))) for response in (0.6, 1.2))
    np.testing.assert_allclose(parameters(result)[[f"sd_actual_{v}" for v in "ypr"]], old, rtol=0.03)
    np.testing.assert_allclose(parameters(result)[[f"sd_ratio_{v}" for v in "ypr"]], new / old, rtol=0.1)


METHODS = [
    ff.Recursive(draws=50),
    ff.BlanchardPerotti(tax="g", spending="r", output="y", tax_elasticity=1, draws=50),
    ff.SignRestrictions(shocks=SIGNS, draws=50),
    ff.Simultaneous(policy={"g": {}}, draws=50),
    ff.SwitchingRule(target="r", regressors=["y"], draws=200, burn_in=50),
    ff.PolicyCounterfactual(**EXPERIMENT),
]


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_result_reads_the_same_way(method, macro, regions):
    data = regions["R1"] if "counter" in method.name else np.exp(macro / 50) * [0.2, 1, 0.2]
    before, style = data.copy(), dict(mpl.rcParams)
    result = method.fit(data)
    assert method.title in result.summary()
    assert f"{data.index[0]} to {data.index[-1]}" in result.summary()
    rows = result.to_frame()
    assert (rows["lower"] <= rows["upper"]).all()
    assert all(axes.lines for axes in result.plot().axes)
    assert rows.equals(method.fit(data).to_frame())
    assert not rows.equals(method.fit(data, seed=2).to_frame())
    assert data.equals(before)
    assert dict(mpl.rcParams) == style


def explosive(frame):
    return frame[:60].assign(y=1.2 ** np.arange(60) + frame["y"][:60])


@pytest.mark.parametrize(
    ("method", "change", "message"),
    [
        (ff.Recursive(lags=4), lambda f: f[:15], "too few observations: 11 after 4 lags.*At least 16"),
        (ff.Recursive(), lambda f: f.assign(s=f["g"] - 2 * f["r"]), "collinear: 'g' and 'r' and 's' are"),
        (ff.Recursive(), lambda f: f.assign(one=3.0), "collinear: 'one' and the constant"),
        (ff.Recursive(), explosive, r"unstable: its largest root is 1\.2.*'root_limit'"),
        (ff.Recursive(dummies=["1870Q1"]), None, "dummy for 1870Q1 is not among the observations"),
        (
            ff.SignRestrictions(shocks=SIGNS),
            lambda f: {"A": f[:9], "B": f[:8]},
            "A: There.*B: There are too few",
        ),
        (
            ff.SignRestrictions(shocks={"a": {"g": "rises"}, "b": {"g": "falls"}}),
            None,
            "not identified.*'a' and 'b'",
        ),
        (
            ff.Simultaneous(equations={v: {w: "free" for w in "gyr" if w != v} for v in "gyr"}),
            None,
            "not identified",
        ),
        (ff.Simultaneous(equations={"g": {"y": "free"}, "y": {"g": "free"}}), None, "not identified"),
        (ff.Simultaneous(policy={"g": {}}), explosive, "unstable"),
        (ff.SwitchingRule(target="r", regressors=["y", "g"]), lambda f: f[:6], "too few"),
        (
            ff.SwitchingRule(target="r", regressors=["y", "g"]),
            lambda f: f.assign(g=2 * f["y"]),
            "'y' and 'g'",
        ),
        (
            ff.BlanchardPerotti(tax="g", spending="r", output="y", tax_elasticity=2, quarter_dependence=True),
            lambda f: np.exp(f[:50]),
            "too few",
        ),
    ],
)
def test_a_hopeless_model_is_reported_before_any_sampling(macro, method, change, message, monkeypatch):
    monkeypatch.setenv("FISCALFLOW_MEMORY_GB", "inf")
    endless = method.model_copy(update={"draws": 10**12})  # drawing these could only fail
    with pytest.raises(ff.ModelError, match=message):
        endless.fit(change(macro) if change else macro)


def test_a_counterfactual_says_which_equation_lacks_restrictions(regions):
    with pytest.raises(ff.ModelError, match=r"not identified.*1 missing \(1 in 'demand'\)"):
        ff.PolicyCounterfactual(**EXPERIMENT | {"restrictions": []}).fit(regions)


def test_a_root_within_the_limit_is_a_warning(macro, caplog):
    result = ff.Recursive(root_limit=2, draws=50).fit(explosive(macro))
    assert "not stable" in result.warnings[0]
    assert "not stable" in caplog.text
    assert "Warning: The VAR is not stable" in result.summary()


def test_periods_may_be_dates_labels_or_a_column(macro):
    data, method = macro[400:], ff.Recursive(draws=50)
    expected = method.fit(data).to_frame()
    padded = data.reindex(pd.period_range(data.index[0] - 3, data.index[-1] + 2))
    for form in (
        data.to_timestamp(how="end"),
        data.rename(index=str)[::-1],
        data.reset_index(names="Date"),
        padded,
    ):
        pd.testing.assert_frame_equal(method.fit(form).to_frame(), expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.drop(f.index[5]), "no finite value of 'g' for 1871Q2"),
        (lambda f: pd.concat([f, f[:1]]), "two rows for 1870Q1"),
        (lambda f: f.reset_index(drop=True), "no periods or dates"),
        (lambda f: f.set_axis(pd.date_range("2000-01-01", periods=600)), "several dates in its month"),
        (lambda f: f.assign(name="x"), "text or dates in 'name'"),
        (lambda f: f[:0], "empty"),
        (lambda f: f.to_numpy(), "must be a DataFrame"),
    ],
)
def test_bad_data_are_named(macro, change, message):
    with pytest.raises(ff.DataError, match=message):
        ff.Recursive().fit(change(macro))


def test_bad_settings_are_named(macro):
    with pytest.raises(ff.ConfigError, match=r"unknown key 'lag'\. Did you mean 'lags'"):
        ff.Recursive(lag=2)
    with pytest.raises(ff.ConfigError, match="'gdp', which is not one of: g, y, r"):
        ff.Recursive(order=["gdp"]).fit(macro)

"""`prior="minnesota"` in each VAR method."""

import numpy as np
import pandas as pd
import pytest
from proxy_economy import VARIABLES, proxy_economy

import fiscalflow as ff

FRAME = proxy_economy(300)[0]
LEVELS = np.exp(FRAME[VARIABLES] / 100) * [20, 20, 100]
ORDER = {"order": VARIABLES}
METHODS = {
    "recursive": (ff.Recursive, ORDER, FRAME),
    "signs": (ff.SignRestrictions, ORDER | {"shocks": {"up": {"spending": "rises", "gdp": "rises"}}}, FRAME),
    "simultaneous": (ff.Simultaneous, ORDER | {"policy": {"tax": {"gdp": 2}, "spending": {}}}, FRAME),
    "elasticities": (ff.BlanchardPerotti, {"tax_elasticity": 2, "trend_degree": 0}, LEVELS),
    "proxy": (ff.ProxySvar, ORDER | {"instruments": {"tax": "m_tax"}}, FRAME),
}


def fit(name, data=None, **settings):
    method, own, frame = METHODS[name]
    settings = own | {"lags": 2, "horizon": 4, "draws": 200, "prior": "minnesota"} | settings
    return method(**settings).fit(frame if data is None else data)


def paths(result):
    """(variable and shock, horizon)."""
    return (
        result.to_frame().pivot(index=["shock", "variable"], columns="horizon", values="estimate").to_numpy()
    )


def hyperparameters(result):
    values = result.to_frame("parameters").set_index("parameter")["estimate"]
    return values.filter(like="minnesota.").to_dict()


@pytest.mark.parametrize("name", METHODS)
def test_a_tight_prior_gives_random_walks_and_a_chosen_one_follows_the_data(name):
    tight = paths(fit(name, minnesota={"tightness": 1e-5}))
    assert np.allclose(tight, tight[:, :1], atol=1e-3)
    chosen, flat = fit(name), fit(name, prior=None)
    assert np.allclose(paths(chosen), paths(flat), atol=0.25 * abs(paths(flat)).max())
    assert abs(paths(chosen)[:, 4] - paths(chosen)[:, 0]).max() > 0.3
    assert list(hyperparameters(chosen)) == ["minnesota.tightness"]
    assert chosen.method.band == "68% posterior band"
    assert "bias_corrected" not in chosen.to_frame()


def test_differences_and_stationary_variables_are_pulled_toward_white_noise():
    tight = {"tightness": 1e-5}
    levels = paths(fit("elasticities", trend="stochastic", minnesota=tight))
    assert np.allclose(levels, levels[:, :1], atol=1e-3)
    assert np.allclose(
        paths(fit("recursive", minnesota=tight | {"stationary": VARIABLES}))[:, 1:], 0, atol=1e-3
    )
    text = str(fit("recursive", FRAME.assign(gdp=FRAME["gdp"].diff())).summary())
    assert "minnesota: {stationary: [gdp]}" in " ".join(text.split())


def test_varying_elasticities_identify_the_posterior_as_they_do_least_squares():
    data = LEVELS.assign(a=np.linspace(-4, 8, 300))
    settings = {"tax_elasticity": "a", "quarter_dependence": False, "draws": 1000}
    bayes, flat = (paths(fit("elasticities", data, prior=p, **settings))[:, 0] for p in ("minnesota", None))
    constant = paths(fit("elasticities", data, **settings | {"tax_elasticity": 2}))[:, 0]
    assert abs(bayes - flat).max() < 0.3 * abs(constant - flat).max()


def test_the_prior_allows_more_coefficients_than_observations():
    short = FRAME.iloc[:30]
    with pytest.raises(ff.ModelError, match="set 'prior' to minnesota"):
        fit("recursive", short, lags=8, prior=None)
    assert np.isfinite(paths(fit("recursive", short, lags=8))).all()


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("recursive", {"prior": "litterman"}, "minnesota"),
        ("recursive", {"prior": None, "minnesota": {"tightness": 0.2}}, "Set 'prior'"),
        ("recursive", {"bands": "sd"}, "'bands' is for a bootstrap"),
        ("recursive", {"minnesota": {"tightness": 0}}, "tightness"),
        ("recursive", {"minnesota": {"stationary": ["y"]}}, "'minnesota.stationary' names 'y'"),
        ("recursive", {"minnesota": {"scales": {"tax": 1}}}, "Add spending, gdp"),
        ("elasticities", {"quarter_dependence": True}, "Remove 'quarter_dependence'"),
        ("elasticities", {"trend": "stochastic", "minnesota": {"sum_of_coefficients": True}}, "differenced"),
    ],
)
def test_combinations_without_meaning_are_refused(name, settings, message):
    with pytest.raises(ff.FiscalflowError, match=message):
        fit(name, **settings)


def test_the_published_hyperparameters(shared):
    def chosen(frame, **options):
        method = ff.Recursive(lags=5, horizon=1, draws=40, prior="minnesota", minnesota=options)
        return list(hyperparameters(method.fit(frame)).values())

    medium = pd.read_csv(shared / "data/authors/giannone_lenza_primiceri_2015.csv", index_col=0)
    assert chosen(medium) == pytest.approx([0.1719], abs=5e-5)
    data = pd.read_csv(shared / "data/authors/kuschnig_vashold_2021.csv", index_col=0)
    data = np.log(data).assign(FEDFUNDS=data["FEDFUNDS"])
    scales = [0.007751703096, 0.006043859423, 0.038277071, 0.006270230242, 0.002380762693, 0.8249209954]
    options = {"scales": dict(zip(data, scales, strict=True)), "initial": data.iloc[5:10].mean().to_dict()}
    found = chosen(data, sum_of_coefficients=True, single_unit_root=True, **options)
    assert found == pytest.approx([1.51378, 0.12618, 0.47674], abs=1e-5)

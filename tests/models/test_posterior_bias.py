"""The shift that takes the small-sample bias out of a posterior."""

import numpy as np
import pandas as pd
import pytest
from persistent_economies import covered, invented
from scipy.signal import lfilter

import fiscalflow as ff

METHODS = {
    "minnesota": (ff.Recursive, {"prior": "minnesota"}),
    "simultaneous": (ff.Simultaneous, {"policy": {"tax": {}, "spending": {}}}),
}


def test_the_shift_of_an_autoregression_is_kendalls_bias():
    rng, periods, path = np.random.default_rng(0), 100, [0.0]
    for shock in rng.standard_normal(periods):
        path.append(0.7 * path[-1] + shock)
    frame = pd.DataFrame({"y": path}, pd.period_range("1990Q1", periods=periods + 1, freq="Q")) + 50
    method = ff.Recursive(lags=1, draws=40, prior="minnesota", minnesota={"tightness": 100})
    models = [method.estimate(frame, rng) for _ in range(20)]
    slope, constant = np.mean([model.draws.shift[0, :, 0] for model in models], axis=0)
    assert slope == pytest.approx((1 + 3 * models[0].design.fit.coefficients[0, 0]) / periods, rel=0.15)
    assert constant == pytest.approx(-slope * frame["y"][:-1].mean())


@pytest.mark.parametrize("name", METHODS)
def test_bands_cover_at_a_unit_root(name):
    economy, (method, own) = invented(1.0)["Short"], METHODS[name]
    own = {key: value for key, value in own.items() if key != "policy"} | {"draws": 100, "lags": 1}
    on, off = (
        np.mean([covered(economy, method, np.random.default_rng(n), **own, **more)[-1] for n in range(50)])
        for more in ({}, {"bias_correction": False})
    )
    assert off + 0.15 < on == pytest.approx(0.68, abs=0.15)  # three standard errors


@pytest.mark.parametrize("name", METHODS)
def test_the_estimates_the_shocks_and_the_history_are_those_of_the_posterior_itself(name):
    (method, own), frame = METHODS[name], invented(1.0)["Short"].sample(np.random.default_rng(1))
    on, off = (method(draws=40, bias_correction=shift, **own).fit(frame) for shift in (True, False))
    for table in ("shocks", "history"):
        pd.testing.assert_frame_equal(on.to_frame(table), off.to_frame(table))
    for ask in (ff.Result.to_frame, lambda result: result.forecast(8).to_frame()):
        np.testing.assert_allclose(ask(on)["estimate"], ask(off)["estimate"], atol=1e-12)
        assert not np.allclose(ask(on)["upper"], ask(off)["upper"])
    assert (on.to_frame("diagnostics").eval("corrected_root - largest_root") > 0).all()


@pytest.mark.parametrize("name", METHODS)
def test_the_average_of_many_units_is_shifted_once(name):
    """Each variable is an AR(1), whose root least squares understates by Kendall's (1 + 3 root) / T."""
    noise = np.random.default_rng(0).standard_normal((20, 80, 2))
    paths = lfilter([1], [1, -0.9], noise, axis=1)[:, 40:]
    quarters = pd.period_range("2000Q1", periods=40, freq="Q")
    data = {f"U{at}": pd.DataFrame(path, quarters, ["tax", "spending"]) for at, path in enumerate(paths)}
    method, own = METHODS[name]
    loose = {"minnesota": {"tightness": 100}} if name == "minnesota" else {}
    result = method(lags=1, horizon=1, draws=40, pooling=True, shock_size="unit", **own, **loose).fit(data)
    rows = result.to_frame().query("unit == 'pooled' and horizon == 1 and shock == variable")
    fitted = np.mean([model.design.fit.coefficients.diagonal() for model in result.models.values()])
    assert rows["estimate"].mean() - fitted == pytest.approx((1 + 3 * fitted) / 39, rel=0.4)


def test_with_few_observations_a_note_says_that_the_bias_stays():
    frame = invented(1.0)["Short"].sample(np.random.default_rng(1))[:40]
    result = ff.Recursive(lags=8, draws=40, prior="minnesota").fit(frame)
    assert result.models["data"].draws.shift is None
    assert any("keeps its small-sample bias" in note for note in result.notes)

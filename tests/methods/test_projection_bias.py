"""What is taken out of a unit's projections before they are pooled."""

from dataclasses import replace

import numpy as np
import pytest
from feedback_economy import ECONOMIES, METHODS, PLAN
from projection_economy import economy

import fiscalflow as ff
from fiscalflow.methods.projections.pooling import unbiased_responses
from fiscalflow.models.multipliers import clear_of_zero
from fiscalflow.models.projections.bias import replicas

STEPS = 5
DECAY = 0.8 ** np.arange(STEPS)


def fitted(frame, **settings):
    settings = {"lags": 1, "horizon": STEPS - 1, "instruments": ["news"]} | settings
    method = ff.LocalProjection(outcomes=["y"], impulse="g", pooling=True, **settings)
    return method.estimate(frame, np.random.default_rng(0))


def simulated(model):
    return replicas(model.design, model.series["y"].T, np.random.default_rng(0))


@pytest.mark.parametrize("summed", [False, True])
def test_replicas_have_the_economys_responses_and_the_projections_errors(summed):
    frame = economy(np.random.default_rng(0), 1200)
    frame = frame.assign(y=frame["y"].cumsum()) if summed else frame
    frame.iloc[500:508] = np.nan
    model = fitted(frame, long_differences=["y"] if summed else [])
    path = model.responses["y"].states["all"]
    truth, estimates = simulated(model).projections(path, 0, summed)
    errors = np.array([fit.error for fit in path])
    assert (np.abs(truth - 0.7 * (DECAY.cumsum() if summed else DECAY)) < 2.5 * errors).all()
    assert (np.abs(estimates.mean(axis=0) - truth) < 0.2 * errors).all()
    np.testing.assert_allclose(estimates.std(axis=0), errors, rtol=0.25)


def test_a_persistent_response_loses_its_bias():
    """Least squares is 0.18 too low at horizon 3, and the first-order formula alone 0.055."""
    persistent, rng = (
        replace(ECONOMIES["common"], common_spending=0, common_output=0),
        np.random.default_rng(0),
    )
    method = METHODS["projection"].model_copy(update={"horizon": 3, "cumulative": False, "fiscal": None})
    frames, effects = persistent.sample(rng, 400)
    found = [
        unbiased_responses(method.estimate(f[["g", "y"]], rng), ())["g", "all"][0] for f in frames.values()
    ]
    truth = persistent.truth(effects, PLAN)["spending"].mean(axis=1)[:4]
    np.testing.assert_allclose(np.mean(found, axis=0), truth, atol=0.025)


def test_a_short_explosive_or_weakly_instrumented_sample_has_the_formula_alone():
    frame = economy(np.random.default_rng(0), 80)
    explosive = frame.assign(y=frame["y"] + 1.12 ** np.arange(80))
    weak = economy(np.random.default_rng(0), 80, strength=0)
    for model in (fitted(frame[:30], lags=4), fitted(explosive), fitted(weak)):
        assert simulated(model) is None
        assert np.isfinite(unbiased_responses(model, ())["y", "all"]).all()


def test_a_trend_among_the_exogenous_columns_counts_as_a_trend():
    frame = economy(np.random.default_rng(0), 80).assign(square=np.arange(80) ** 2)
    own, given = fitted(frame, trend_degree=2), fitted(frame, trend_degree=1, exogenous=["square"])
    own, given = (unbiased_responses(model, ())["y", "all"] for model in (own, given))
    np.testing.assert_allclose(given, own, atol=0.005)


def test_a_calm_state_keeps_its_small_error():
    frame = economy(np.random.default_rng(0), 200)
    noise = 10 * np.random.default_rng(1).standard_normal(200) * frame["slack"].shift(fill_value=0)
    model = fitted(frame.assign(y=frame["y"] + noise), state="slack")
    error = np.linalg.norm(unbiased_responses(model, ())["y", "not_slack"][1:, 0])
    assert error < 1.5 * model.responses["y"].states["not_slack"][0].error < model.on_impact.error


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pooled_multiplier_starts_once_news_has_moved_spending(sign):
    rng, frames = np.random.default_rng(0), {}
    for unit in "abcdef":
        frame = economy(rng, 152)
        frames[unit] = frame.assign(news=sign * frame["news"].shift(-2))[:-2]
    settings = {"instruments": ["news"], "responses_to": "instrument", "lags": 3, "horizon": 5, "level": 0.95}
    result = ff.LocalProjection(outcomes=["y"], impulse="g", cumulative=True, pooling=True, **settings).fit(
        frames
    )
    for _, rows in result.to_frame("cumulative_multipliers").groupby("unit"):
        assert rows["reliable"].tolist() == rows["estimate"].notna().tolist() == [False] * 2 + [True] * 4
        np.testing.assert_allclose(rows["estimate"][2:], 0.7, atol=0.3)
    assert "nan" not in result.summary().lower().split()


def test_a_cost_that_passes_by_chance_before_the_news_arrives_ends_no_path():
    ratios = np.array(
        [[1.2, 0.3, 4, 6, 2, 0.5, 1.5], [-1.2, 3, 4, 6, 2, -2, 1.5], [np.inf, 3, 0, 6, 7, 8, 9]]
    ).T
    steps = [np.flatnonzero(known).tolist() for known in clear_of_zero(ratios, 0.68).T]
    assert steps == [[2, 3, 4], [1, 2, 3, 4], [0, 1]]

"""What is taken out of a unit's projections before they are pooled."""

from dataclasses import replace

import numpy as np
import pytest
from feedback_economy import ECONOMIES, METHODS, PLAN
from projection_economy import economy

import fiscalflow as ff
from fiscalflow.methods.projections.pooling import unbiased_responses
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


def test_a_short_or_explosive_sample_has_the_formula_alone():
    frame = economy(np.random.default_rng(0), 80)
    explosive = frame.assign(y=frame["y"] + 1.12 ** np.arange(80))
    for model in (fitted(frame[:30], lags=4), fitted(explosive)):
        assert simulated(model) is None
        assert np.isfinite(unbiased_responses(model, ())["y", "all"]).all()

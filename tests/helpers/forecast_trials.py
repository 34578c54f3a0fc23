"""Forecasts of simulated economies, set against what then happened."""

import numpy as np
import pandas as pd

import fiscalflow as ff
from fiscalflow.models.forecast import forecast

PERIODS, STEPS, LEVELS = 120, 12, (0.68, 0.9)


def forecast_coverage(root, trend_degree, samples, rng):
    """(level, step): the share of bands that hold the outcome, for three trending series with this root."""
    periods, inside = pd.period_range("1990Q1", periods=PERIODS + STEPS, freq="Q"), []
    method = ff.Recursive(trend_degree=trend_degree, draws=100)
    for _ in range(samples):
        values = rng.standard_normal((len(periods), 3))
        for t in range(1, len(periods)):
            values[t] += root * values[t - 1]
        values += 0.1 * np.arange(len(periods))[:, None]
        model = method.estimate(pd.DataFrame(values, periods, list("abc"))[:PERIODS], rng)
        bands = forecast(model, np.empty((STEPS, 0)), LEVELS, rng)
        inside.append([(band.lower <= values[PERIODS:]) & (values[PERIODS:] <= band.upper) for band in bands])
    return np.mean(inside, axis=(0, 3))

"""A synthetic sample."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def macro():
    """A stable VAR(1) in g, y and r, whose shocks have a known recursive impact."""
    impact = np.array([[1.0, 0, 0], [0.5, 1, 0], [0.1, 0.4, 0.5]])
    noise = np.random.default_rng(0).standard_normal((600, 3)) @ impact.T
    for t in range(1, len(noise)):
        noise[t] += 0.6 * noise[t - 1]
    return pd.DataFrame(noise, pd.period_range("1870Q1", periods=600, freq="Q"), ["g", "y", "r"])

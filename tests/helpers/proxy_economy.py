"""An economy with known fiscal shocks, and noisy instruments for them."""

import numpy as np
import pandas as pd

# Taxes follow output with an elasticity of 2, and spending follows the tax shock.
IMPACT = np.linalg.solve([[1, 0, -2], [0, 1, 0], [0.2, -0.2, 1]], [[1, 0, 0], [0.2, 1, 0], [0, 0, 0.5]])
DYNAMICS = np.array([[0.6, 0.0, 0.3], [0.0, 0.8, 0.05], [-0.05, 0.0, 0.8]])
VARIABLES = ["tax", "spending", "gdp"]


def proxy_economy(periods=400, noise=0.5, events=1.0, seed=0):
    """The variables, the instruments `m_tax` and `m_spending`, and beside that frame the true shocks."""
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((periods, 3))
    data = shocks @ IMPACT.T
    for period in range(1, periods):
        data[period] += DYNAMICS @ data[period - 1]
    proxies = (shocks[:, :2] + noise * rng.standard_normal((periods, 2))) * (
        rng.random((periods, 2)) < events
    )
    index = pd.period_range("1900Q1", periods=periods, freq="Q")
    return pd.DataFrame(np.hstack([data, proxies]), index, [*VARIABLES, "m_tax", "m_spending"]), shocks


def true_responses(steps):
    """(step, variable, shock), to a rise of one in the shock's own variable."""
    return np.array(
        [np.linalg.matrix_power(DYNAMICS, step) @ IMPACT / np.diag(IMPACT) for step in range(steps)]
    )

"""Simulated countries with known multipliers, whose shocks are partly common to all."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

AVERAGE, SHARE = 0.5, 0.2
SPENDING_ROOT, OUTPUT_ROOT = 0.8, 0.9
FISCAL = {"output": "y", "spending": "g", "shares": {"g": SHARE}}
_BURN_IN = 50


def union(rng, units=27, periods=80, spread=0.4, common=0.5):
    """Each country's frame, its multiplier at every horizon, and spending's share of its output's variance
    on impact. `common` is the correlation between two countries' shocks of one kind."""
    multipliers = AVERAGE + spread * rng.standard_normal(units)
    sizes = np.exp(rng.uniform(np.log([0.7, 0.5]), np.log([3.0, 1.5]), (units, 2)))
    shared, own = (rng.standard_normal((count, _BURN_IN + periods, 2)) for count in (1, units))
    shocks = sizes[:, None] * (np.sqrt(common) * shared + np.sqrt(1 - common) * own)
    spending = lfilter([1], [1, -SPENDING_ROOT], shocks[..., 0])
    output = SHARE * multipliers[:, None] * spending + lfilter([1], [1, -OUTPUT_ROOT], shocks[..., 1])
    index = pd.period_range("2000Q1", periods=periods, freq="Q")
    frames = {
        f"unit{at}": pd.DataFrame({"g": spending[at, _BURN_IN:], "y": output[at, _BURN_IN:]}, index)
        for at in range(units)
    }
    explained = (SHARE * multipliers * sizes[:, 0]) ** 2
    return frames, multipliers, explained / (explained + sizes[:, 1] ** 2)

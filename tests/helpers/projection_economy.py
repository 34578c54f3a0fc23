"""Simulated economies whose cumulative multiplier is known at every horizon."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def economy(rng, periods=300, multiplier=0.7, slack_multiplier=None, strength=1.0, root=0.8, common=None):
    """Spending follows news and leans against a demand shock, so least squares is biased down.

    Spending that starts in a period after slack has its own multiplier. `common` is a demand shock that
    other units share.
    """
    news, demand, other = rng.standard_normal((3, periods + 50))
    if common is not None:
        demand[50:] += common
    slack = (lfilter([1], [1, -0.9], rng.standard_normal(periods + 50)) > 0).astype(float)
    pushes = strength * news - 0.6 * demand + 0.5 * other
    by_state = multiplier + ((slack_multiplier or multiplier) - multiplier) * np.roll(slack, 1)
    g, y = (lfilter([1], [1, -root], shock) for shock in (pushes, by_state * pushes + demand))
    index = pd.PeriodIndex.from_ordinals(np.arange(periods) - 280, freq="Q")  # from 1900Q1
    return pd.DataFrame(np.c_[y, g, news, slack][50:], index, ["y", "g", "news", "slack"])

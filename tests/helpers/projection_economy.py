"""Simulated economies whose cumulative multiplier is known at every horizon."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def economy(
    rng, periods=300, multiplier=0.7, slack_multiplier=None, strength=1.0, root=0.8, common=None, events=None
):
    """Spending follows news and leans against a demand shock, so least squares is biased down.

    Spending that starts in a period after slack has its own multiplier. `common` is a demand shock that
    other units share. `events` makes the news fat-tailed, and zero but in that share of the periods.
    """
    news, demand, other = rng.standard_normal((3, periods + 50))
    if events:
        news = rng.standard_t(5, periods + 50) * (rng.random(periods + 50) < events) / np.sqrt(events)
    if common is not None:
        demand[50:] += common
    slack = (lfilter([1], [1, -0.9], rng.standard_normal(periods + 50)) > 0).astype(float)
    pushes = strength * news - 0.6 * demand + 0.5 * other
    by_state = multiplier + ((slack_multiplier or multiplier) - multiplier) * np.roll(slack, 1)
    g, y = (lfilter([1], [1, -root], shock) for shock in (pushes, by_state * pushes + demand))
    index = pd.PeriodIndex.from_ordinals(np.arange(periods) - 280, freq="Q")  # from 1900Q1
    return pd.DataFrame(np.c_[y, g, news, slack][50:], index, ["y", "g", "news", "slack"])


def with_two_impulses(rng, periods=300, second=1.5, **options):
    """Output takes 0.7 of `g`, and `second` of `t`. The latter's instrument, `more`, moves with `news`."""
    one, other = economy(rng, periods, **options), economy(rng, periods, second, **options)
    return one.assign(y=one["y"] + other["y"], t=other["g"], more=other["news"] + 0.3 * one["news"])


def with_smooth_states(rng, periods=300, high=0.5, low=1.5, root=0.8):
    """The multiplier moves from `low` to `high` with the weight 1 / (1 + exp(-2 x)) of last period's `x`."""
    frame, x = economy(rng, periods, low, root=root), lfilter([0.6], [1, -0.8], rng.standard_normal(periods))
    pushes, weight = lfilter([1, -root], [1], frame["g"]), np.r_[0, 1 / (1 + np.exp(-2 * x[:-1]))]
    return frame.assign(y=frame["y"] + lfilter([high - low], [1, -root], weight * pushes), x=x)

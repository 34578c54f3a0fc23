"""Economies whose sample moments are the true ones, so that a right estimate is near the truth in one sample.

The shocks come in two blocks, in each of which they are orthogonal to each other, to their own past and to a
trend. The blocks are the two states. The quiet periods between them can be spoiled and excluded at no loss.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

G, T, Y, C = VARIABLES = ("purchases", "revenue", "gdp", "consumption")
HORIZON = 4
TAX_ELASTICITY = 2.0
SPOILED = slice(103, 106)
PER_YEAR = {"M": 12, "Q": 4, "Y": 1}
UNITS = {  # the multiplier on impact, and spending's share of output
    "FR": (1.4, 0.25),
    "AT": (0.8, 0.16),
    "IT": (1.1, 0.2),
    "BE": (1.0, 0.18),
    "ES": (1.2, 0.22),
    "DE": (0.9, 0.2),
}
_BLOCK, _QUIET, _ORTHOGONAL_LAGS = 90, 8, 7
_LAGS = np.array([[0.5, 0, 0.3, 0], [0.1, 0.6, -0.4, 0], [0.05, 0, 0.4, 0], [0, 0, 0.3, 0.3]])
_IN_STATE = {"all": 1.0, "slack": 1.4, "not_slack": 0.6}


@cache
def _block(seed):
    shocks = np.random.default_rng(seed).standard_normal((_BLOCK, 6))
    for _ in range(30):
        padded = np.pad(shocks, [(_ORTHOGONAL_LAGS, 0), (0, 0)])
        past = np.hstack([padded[at : at + _BLOCK] for at in range(_ORTHOGONAL_LAGS)])
        known = np.column_stack([past, np.ones(_BLOCK), np.linspace(-1, 1, _BLOCK)])
        left, _, right = np.linalg.svd(shocks - known @ np.linalg.lstsq(known, shocks)[0], False)
        shocks = left @ right * _BLOCK**0.5
    return shocks


def shocks_of(unit):
    """(period, shock), and whether each period is slack."""
    seed = 2 * list(UNITS).index(unit)
    shocks = np.vstack([np.pad(_block(seed + at), [(_QUIET, _QUIET), (0, 0)]) for at in (0, 1)])
    return shocks, np.arange(len(shocks)) < SPOILED.stop


def simulate(lags, pushes):
    path = np.array(pushes, float)
    for row in range(1, len(path)):
        path[row] += lags @ path[row - 1]
    return path


@dataclass(frozen=True)
class Economy:
    units: int = 1
    frequency: str = "Q"
    states: bool = False
    """The multiplier on impact is larger in slack."""
    smooth: bool = False
    """Each period is a mixture of the states, and the column `slack` is the log odds of the first."""
    endogenous: bool = False
    """Spending reacts to output within the period, so that only an instrument finds its effect."""
    integrated: bool = False
    """The VAR holds in growth rates."""
    spoiled: bool = False
    growth: float = 0.0
    seasons: float = 0.0
    oil: float = 0.0
    """The effect of an exogenous column."""

    @property
    def names(self):
        return list(UNITS)[: self.units]

    @property
    def periods(self):
        return pd.period_range(end="2019-12", periods=2 * (_BLOCK + 2 * _QUIET), freq=self.frequency)

    def impact(self, unit, state="all"):
        """(variable, shock). The first two shocks are those of spending and of taxes."""
        multiplier, share = UNITS[unit]
        multiplier *= _IN_STATE[state] if self.states else 1
        output = np.array([2 * multiplier * share, -0.2, 0.25, 0])
        spending = np.array([2, 0, 1.5 * self.endogenous, 0])
        taxes = TAX_ELASTICITY * output + [0, 1.5, 0, 0]
        return np.array([spending, taxes, output, 0.6 * output + [0, 0, 0, 0.1]])

    def responses(self, unit, shock, state="all"):
        """Variable -> its path in percent, or its growth's if the economy is integrated."""
        pushes = np.zeros((HORIZON + 1, len(VARIABLES)))
        pushes[0] = self.impact(unit, state)[:, VARIABLES.index(shock)]
        return dict(zip(VARIABLES, simulate(_LAGS, pushes).T, strict=True))

    @cache  # noqa: B019
    def frame(self, unit):
        """Amounts in currency, beside two instruments and other columns. Units start in different periods."""
        shocks, slack = shocks_of(unit)
        pushes = [shocks[:, :4] @ self.impact(unit, state).T for state in ("slack", "not_slack")]
        time, order = np.arange(len(shocks)), list(UNITS).index(unit)
        oil = shocks[:, 5]
        weight = np.where(slack, 0.85, 0.15) if self.smooth else slack.astype(float)
        mixed = weight[:, None] * pushes[0] + (1 - weight[:, None]) * pushes[1]
        gaps = simulate(_LAGS, mixed + self.oil * oil[:, None])
        gaps = gaps.cumsum(axis=0) if self.integrated else gaps
        gaps += self.growth * time[:, None] + (self.seasons if self.frequency != "Y" else 0) * (
            time[:, None] % 4 == np.arange(4)
        )
        if self.spoiled:
            gaps[SPOILED] += [150, -40, -20, 30]
        amounts = 1000 * (1 + order) * np.exp(gaps / 100) * [UNITS[unit][1], 0.22, 1, 0.6]
        frame = pd.DataFrame(amounts, self.periods, VARIABLES).assign(
            news=shocks[:, 0] + 0.2 * shocks[:, 4],
            law=shocks[:, 1] - 0.2 * shocks[:, 4],
            decree=shocks[:, 1] + 0.2 * np.roll(oil, 3),  # with `news`, the lags of `law` would be collinear
            slack=np.log(weight / (1 - weight)) if self.smooth else weight,
            oil=oil,
        )
        return frame.assign(share=self._mean_share(frame, G)).iloc[order % 3 :]

    def _mean_share(self, frame, name):
        ratios = frame[name] / frame[Y]
        return float(ratios.drop(self.periods[SPOILED] if self.spoiled else []).mean())

    @cache  # noqa: B019
    def share(self, unit, name):
        return self._mean_share(self.frame(unit), name)

"""Debt under shocks, over the five years after a plan."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Protocol

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.sustainability.projection import Economy, Paths

YEARS = 5
PERCENTILES = (10, 30, 50, 70, 90)
SHOCKS = ("short", "long", "growth", "pb")
"""To the short rate, the long rate, nominal growth and the primary balance."""
_LONGEST_MATURITY = 30


class Fan(Protocol):
    """Its arguments are one case's paths, as (year, 1), and the plan's last year among them."""

    def percentiles(self, paths: Paths, end: int) -> Array:
        """(year after the plan, percentile)."""

    def probability(self, paths: Paths, end: int, at_least: float = 0.0) -> float:
        """That debt is lower five years after the plan than at its end. Far below `at_least` it is rough."""


def covariance_of(history: Array, clip: bool = True) -> Array:
    """Of shocks, (period, shock), each first held within its 5th and 95th percentiles."""
    return np.atleast_2d(
        np.cov((np.clip(history, *np.percentile(history, [5, 95], axis=0)) if clip else history).T)
    )


@dataclass(frozen=True)
class SimulatedFan:
    """The same draws serve every plan. Each array is (year, draw)."""

    to_rate: Array
    to_growth: Array
    to_balance: Array
    other_flows: Array

    @classmethod
    def draw(
        cls, economy: Economy, covariance: Array, draws: int, rng: np.random.Generator
    ) -> "SimulatedFan":
        """Normal yearly shocks, in the order of `SHOCKS`. One to the long rate lasts as long as the debt."""
        values, vectors = np.linalg.eigh(covariance)
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        maturity = round(1 / max(economy.maturing_share[-1], 1 / _LONGEST_MATURITY))
        since = np.subtract.outer(np.arange(YEARS), np.arange(YEARS))
        reach = (
            np.minimum(np.arange(1, YEARS + 1), maturity)[:, None]
            / maturity
            * ((since >= 0) & (since < maturity))
        )
        rate, growth, balance = np.zeros((3, YEARS, draws))
        for year in range(YEARS):
            short, long, growth[year], balance[year] = root @ rng.standard_normal((len(SHOCKS), draws))
            rate[year] += economy.short_share_new * short
            for later in range(year, YEARS):
                rate[later] += (1 - economy.short_share_new) * reach[later, year] * long
        return cls(rate, growth, balance, economy.other_flows)

    def debts(self, paths: Paths, end: int, draws: int | None = None) -> Array:
        """(year after the plan, draw). Several cases are paired with as many draws."""
        debt, found = paths["debt_ratio"][end], []
        draws = len(debt) if len(debt) > 1 else draws
        for year, at in enumerate(range(end + 1, end + 1 + YEARS)):
            rate = self.to_rate[year, :draws] + (100 + paths["implicit_rate"][at])
            growth = self.to_growth[year, :draws] + (100 + paths["nominal_growth"][at])
            flows = self.other_flows[at] - paths["primary_balance"][at]
            found.append(debt := debt * rate / growth + flows - self.to_balance[year, :draws])
        return np.array(found)

    def percentiles(self, paths: Paths, end: int) -> Array:
        return np.asarray(np.percentile(self.debts(paths, end), PERCENTILES, axis=1).T)

    def probability(self, paths: Paths, end: int, at_least: float = 0.0) -> float:
        def share(draws: int | None) -> float:
            return float(np.mean(self.debts(paths, end, draws)[-1] < paths["debt_ratio"][end]))

        # On 4,000 draws, 0.05 is over six standard errors.
        return rough if at_least and (rough := share(4000)) < at_least - 0.05 else share(None)


@dataclass(frozen=True)
class OfficialFan:
    """Fixed distances from the median, (year after the plan, percentile), which are laid around any plan."""

    gaps: Array

    def percentiles(self, paths: Paths, end: int) -> Array:
        return paths["debt_ratio"][end + 1 : end + 1 + YEARS] + self.gaps

    def probability(self, paths: Paths, end: int, at_least: float = 0.0) -> float:
        """Interpolated in normal scores, and so exact only at the percentiles. It stays within 10% to 90%."""
        scores = [NormalDist().inv_cdf(percent / 100) for percent in PERCENTILES]
        score = np.interp(paths["debt_ratio"][end, 0], self.percentiles(paths, end)[-1], scores)
        return NormalDist().cdf(float(score))

"""One country's business cycle, monetary policy and public finances, by quarter."""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.sources.demo.processes import QUARTERS, autoregression, pulse, wobble

SPENDING_MULTIPLIER = 1.0
TAX_MULTIPLIER = -0.7
"""Impact effects on output, in dollars per dollar."""
INFLATION_RESPONSES = (0.6, 1.4)
"""The short rate's response to annual inflation in the passive and the active regime."""

_PURCHASES, _TAXES, _BENEFITS = 0.19, 0.29, 0.09  # shares of trend output
_TAX_ELASTICITY, _BENEFIT_ELASTICITY = 1.1, -0.2
_DEBT_TARGET, _DEBT_RESPONSE = 0.5, 0.12


@dataclass(frozen=True)
class Economy:
    """Money is in millions a quarter, people in thousands, rates in percent a year, gaps in logs."""

    gap: Array
    population: Array
    prices: Array
    gdp: Array
    purchases: Array
    taxes: Array
    benefits: Array
    interest: Array
    debt: Array
    short_rate: Array
    long_rate: Array


def simulate_economy(
    rng: np.random.Generator,
    world_demand: Array,
    population_1947: float,
    us_events: bool = False,
    multiplier: float = SPENDING_MULTIPLIER,
) -> Economy:
    """`world_demand` is a standard normal shock that all countries share."""
    periods = len(QUARTERS)
    time = np.arange(periods)
    spending_stance = wobble(rng, periods, 0.011, 0.94)
    tax_stance = wobble(rng, periods, 0.012, 0.75)
    if us_events:  # a war's build-up and a one-quarter rebate, where the papers have dummies
        spending_stance += autoregression(0.09 * (pulse("1951Q1") + pulse("1951Q2") + pulse("1951Q3")), 0.9)
        tax_stance += 0.1 * autoregression(pulse("1950Q2"), 0.85) - 0.16 * pulse("1975Q2")
    demand = autoregression(0.005 * rng.standard_normal(periods) + 0.003 * world_demand, 0.25)
    gap = (
        autoregression(demand, 0.86)
        + multiplier * _PURCHASES * spending_stance
        + TAX_MULTIPLIER * _TAXES * tax_stance
        - 0.08 * autoregression(pulse("2020Q2"), 0.35)
    )
    supply = wobble(rng, periods, 0.0015, 0.98)
    population = population_1947 * np.exp(0.002 * time + np.cumsum(wobble(rng, periods, 0.00005, 0.9)))
    inflation = 0.008 + autoregression(0.0012 * rng.standard_normal(periods) + 0.012 * gap, 0.9)
    log_prices = np.cumsum(inflation + 0.0015 * rng.standard_normal(periods))
    prices = 100 * np.exp(log_prices - log_prices[QUARTERS.get_loc("2017Q2")])
    trend = 0.04 * prices * population * np.exp(0.0042 * time + supply)
    short_rate = _policy_rate(rng, log_prices, gap)
    long_rate = 0.8 + autoregression(0.2 * short_rate, 0.8) + wobble(rng, periods, 0.2, 0.8)
    purchases = _PURCHASES * trend * np.exp(spending_stance)
    benefits = _BENEFITS * trend * np.exp(_BENEFIT_ELASTICITY * gap + wobble(rng, periods, 0.008, 0.9))
    taxes = _TAXES * trend * np.exp(_TAX_ELASTICITY * gap + tax_stance)
    average_rate = (2 + autoregression(0.06 * np.maximum(long_rate, 0), 0.9)) / 400
    average_rate *= np.exp(wobble(rng, periods, 0.02, 0.5))
    adjustments = 0.004 * trend * rng.standard_normal(periods)
    debt, interest = np.empty(periods), np.empty(periods)
    owed = 4 * _DEBT_TARGET * trend[0]
    for t in time:
        taxes[t] *= np.exp(_DEBT_RESPONSE * (owed / (4 * trend[t]) - _DEBT_TARGET) - 0.04)
        interest[t] = average_rate[t] * owed
        debt[t] = owed = owed + interest[t] + purchases[t] + benefits[t] - taxes[t] + adjustments[t]
    gdp = trend * np.exp(gap)
    return Economy(
        gap, population, prices, gdp, purchases, taxes, benefits, interest, debt, short_rate, long_rate
    )


def _policy_rate(rng: np.random.Generator, log_prices: Array, gap: Array) -> Array:
    periods = len(gap)
    annual_inflation = 100 * (
        log_prices - np.r_[log_prices[0] - 0.008 * np.arange(4, 0, -1), log_prices[:-4]]
    )
    regime = np.cumsum(rng.random(periods) < 0.07) % 2
    response = np.take(INFLATION_RESPONSES, regime)
    return 2 + response * annual_inflation + 25 * gap + 0.5 * rng.standard_normal(periods)

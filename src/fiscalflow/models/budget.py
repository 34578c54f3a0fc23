"""The deficit and the debt ratio in a scenario, by arithmetic. Steps lie along the last axis."""

import numpy as np

from fiscalflow.models.arrays import Array

_RUNAWAY = 100
"""A draw whose log of output goes further stays in its tail of the band, and does not overflow."""


def debt_ratio_gap(
    deficit: Array, output: Array, ratio: float, interest: float, growth: float, periods_a_year: int
) -> Array:
    """The debt ratio's gap, in points of GDP, from a baseline in which it stays at `ratio`.

    The extra debt D grows as D_t = ((1 + i) / (1 + g))^(1/m) D_{t-1} + deficit_t / m, with m periods a year,
    and the ratio is (d + D_t) / exp(output_t / 100). Prices and the interest rate do not respond.

    Args:
        deficit: The primary deficit's gap, in percent of baseline GDP.
        output: Output's gap, in percent.
        ratio: d, in percent of annual GDP.
        interest: i, the nominal cost of debt, in percent a year.
        growth: g, nominal growth in the baseline, in percent a year.
    """
    carried = ((100 + interest) / (100 + growth)) ** (np.arange(deficit.shape[-1]) / periods_a_year)
    extra = carried * np.cumsum(deficit / carried, axis=-1) / periods_a_year
    return (ratio + extra) / np.exp(np.clip(output / 100, -_RUNAWAY, _RUNAWAY)) - ratio

"""Writes two releases of an invented country's accounts. The second adds four quarters, revises the three
years before them, and moves the deflator to a new base year."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, periods = np.random.default_rng(3), pd.period_range("2000Q1", "2024Q4", freq="Q")
cycle = np.zeros((len(periods), 2))  # purchases, output
for t, shock in enumerate(rng.normal(0, [0.015, 0.005], cycle.shape)):
    cycle[t] = 0.8 * cycle[t - 1] + [shock[0], shock[1] + 0.2 * shock[0]]
time = np.arange(len(periods))[:, None]
prices = np.exp(rng.normal(0.005, 0.003, time.shape).cumsum(axis=0))
true = pd.DataFrame(
    np.hstack([[4000, 20000] * np.exp(cycle + 0.004 * time) * prices, prices]),
    periods.rename("period"),
    ["purchases", "gdp", "deflator"],
)
first = true.iloc[:-4].copy()
first.iloc[-12:, :2] *= np.exp(rng.normal(0, [0.008, 0.003], (12, 2)))

for name, release, base in (("series/accounts", first, "2015"), ("next_release", true, "2020")):
    deflator = 100 * release["deflator"] / release.loc[base, "deflator"].mean()
    release.assign(deflator=deflator).round(2).to_csv(Path(__file__).parent / f"{name}.csv")

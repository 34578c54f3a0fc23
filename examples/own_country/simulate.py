"""Writes series/accounts.csv. Within the quarter, a unit of taxes lowers output by 0.5 and a unit of
spending raises it by 1, and the elasticity of taxes to output is 1.5."""

from pathlib import Path

import numpy as np

QUARTERS, SHARE = 160, 0.2
rng = np.random.default_rng(1)
within = np.array([[1, 0, -1.5], [0, 1, 0], [0.5 * SHARE, -1.0 * SHARE, 1]])  # tax, spending, output
cycle, lines = np.zeros(3), []
for t in range(QUARTERS):
    cycle = 0.8 * cycle + np.linalg.solve(within, rng.normal(0, [0.02, 0.015, 0.004]))
    deflator, population = 40 * np.exp(0.006 * t), 5000 + 4 * t
    tax, spending, gdp = np.array([SHARE, SHARE, 1]) * np.exp(cycle + 0.004 * t) * deflator * population / 10
    values = (gdp, tax + 0.12 * gdp, 0.12 * gdp, spending, deflator, population)
    cells = (f"{value:,.2f}".translate(str.maketrans(",.", ".,")) for value in values)
    lines.append(";".join([f"Q{t % 4 + 1} {1980 + t // 4}", *cells]))

header = (
    "Ruritania: quarterly accounts (simulated)\n\nQuarter;GDP;Revenue;Transfers;Purchases;Deflator;Population"
)
footer = "\nMillions of crowns at current prices. Population in thousands.\n"
Path(__file__).with_name("series").joinpath("accounts.csv").write_text("\n".join([header, *lines, footer]))

"""Making a quarterly series add up to annual totals from another source."""

import numpy as np
import pandas as pd


def us_fiscal_year(quarters: pd.PeriodIndex) -> np.ndarray:
    """Each quarter's federal fiscal year. It ended in June through 1976; 1976Q3 is in none, and gets 0."""
    years = np.where(
        quarters <= "1976Q2", quarters.year + (quarters.quarter > 2), quarters.year + (quarters.quarter > 3)
    )
    return np.where(quarters == "1976Q3", 0, years)


def benchmark(indicator: pd.Series, totals: pd.Series, years: np.ndarray) -> pd.Series:
    """Denton's proportional method: the smoothest ratio to `indicator` that gives each year its total.

    Scaling each year by itself would put a step between years, which a VAR would take for a shock.
    `years` labels each quarter, and `totals` is indexed by those labels. Beyond the totals the ratio is flat.
    """
    count = len(indicator)
    sums = (years == totals.index.to_numpy()[:, None]) * indicator.to_numpy() / totals.to_numpy()[:, None]
    steps = np.diff(np.eye(count), axis=0)
    system = np.block([[steps.T @ steps, sums.T], [sums, np.zeros((len(sums), len(sums)))]])
    return indicator * np.linalg.solve(system, np.r_[np.zeros(count), np.ones(len(sums))])[:count]

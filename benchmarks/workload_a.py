"""Workload A: bootstrap bands for a recursive VAR(4) in 3 variables, T = 152, 2,000 replications, 20 steps.

We estimate the quadratic trend inside every replication. tsecon and puremacro cannot, so they get data
detrended beforehand, which is less work. statsmodels resamples normal errors, with the trend inside.
"""

from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.replication import replicate
from fiscalflow.models.svar import Svar
from fiscalflow.models.var import cholesky, trend_terms
from fiscalflow.models.var_design import VarDesign

PERIODS, LAGS, DRAWS, STEPS, LEVEL = 152, 4, 2000, 20, 0.68


def simulated(periods: int) -> Array:
    rng = np.random.default_rng(1)
    persistence = np.array([[0.7, 0.0, 0.2], [-0.1, 0.8, 0.1], [-0.1, 0.1, 0.8]])
    cycle = rng.standard_normal((periods, 3)) @ np.array([[1.0, 0.2, 0.3], [0, 1.0, 0.2], [0, 0, 1.0]])
    for period in range(1, periods):
        cycle[period] += persistence @ cycle[period - 1]
    return cycle + trend_terms(periods, 2) @ rng.normal(0, 5, (3, 3))


def scaled(draws: int = 1, periods: int = 1) -> Callable[[], object]:
    """Our routine, at multiples of the workload's replications and periods."""
    data = simulated(PERIODS * periods)

    def run() -> object:
        design = VarDesign(data, LAGS, trend_terms(len(data), 2))
        drawn = replicate(design, DRAWS * draws, np.random.default_rng(2), "bootstrap")
        identified = drawn.identify(lambda some: cholesky(some.covariances))
        return Svar(design=design, draws=identified, steps=STEPS, level=LEVEL).responses()

    return run


def contenders() -> dict[str, Callable[[], object]]:
    """Ours, then each peer that is installed."""
    data, terms = simulated(PERIODS), trend_terms(PERIODS, 2)
    detrended = data - terms @ np.linalg.lstsq(terms, data)[0]
    runs = {"fiscalflow": scaled()}
    if find_spec("tsecon"):
        import tsecon

        runs["tsecon"] = lambda: tsecon.var_irf_bands(
            detrended, lags=LAGS, horizon=STEPS - 1, method="bootstrap", alpha=1 - LEVEL, n_boot=DRAWS, seed=2
        )
    if find_spec("puremacro"):
        from puremacro.var.identify.cholesky import cholesky_svar

        runs["puremacro"] = lambda: cholesky_svar(
            detrended, p=LAGS, horizon=STEPS - 1, n_boot=DRAWS, ci=LEVEL, seed=2
        )
    if find_spec("statsmodels"):
        from statsmodels.tsa.api import VAR

        runs["statsmodels"] = lambda: (
            VAR(data).fit(LAGS, trend="ctt").irf_errband_mc(True, DRAWS, STEPS - 1, signif=1 - LEVEL)
        )
    return runs

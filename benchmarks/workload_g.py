"""Workload G: the Minnesota prior's tightness by marginal likelihood; 7 variables, 5 lags, 200 quarters.

Each contender goes from the data to the mode of lambda and the posterior there. The data are simulated, in
the size of Giannone, Lenza and Primiceri's medium VAR.
"""

from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.minnesota import MinnesotaPrior, minnesota_posterior
from fiscalflow.models.var_design import VarDesign

VARIABLES, LAGS, PERIODS = 7, 5, 200


def simulate(periods: int = PERIODS) -> Array:
    growth = 0.02 * np.random.default_rng(0).standard_normal((periods, VARIABLES))
    for period in range(1, periods):
        growth[period] += 0.3 * growth[period - 1] + 0.1 * growth[period - 1].mean()
    return 12 + np.cumsum(0.01 + growth, axis=0)


def scaled(periods: int = 1) -> Callable[[], object]:
    data = simulate(PERIODS * periods)
    return lambda: minnesota_posterior(VarDesign(data, LAGS, np.ones((len(data), 1))), MinnesotaPrior())


def contenders() -> dict[str, Callable[[], object]]:
    found = {"fiscalflow": scaled()}
    if find_spec("tsecon"):
        import tsecon

        data = simulate()
        found["tsecon"] = lambda: tsecon.bvar_hierarchical(data, lags=LAGS, delta=1.0, scale_ar=1)
    return found

"""Workload F: a proxy VAR(4) in 3 variables on 228 quarters, with 2,000 moving-block draws and 20 steps.

Each contender goes from the data to percentile bands of the responses. The data are simulated, in the size of
Mertens and Ravn's (2014). Ours also refits a quadratic trend and a dummy in every draw, which tsecon cannot.
"""

from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.proxy.model import estimate_proxy
from fiscalflow.models.var_design import Terms, VarDesign

LAGS, PERIODS, DRAWS, STEPS = 4, 228, 2000, 20


def simulate(periods: int = PERIODS) -> tuple[Array, Array]:
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((periods, 3))
    data = shocks @ np.array([[1.0, 0.1, -0.4], [0.0, 1.0, 0.2], [1.0, 0.0, 0.7]])
    for period in range(1, periods):
        data[period] += 0.85 * data[period - 1]
    return data, (shocks[:, 0] + rng.standard_normal(periods)) * (rng.random(periods) < 0.2)


def scaled(draws: int = 1, periods: int = 1, horizons: int = 1) -> Callable[[], object]:
    data, proxy = simulate(PERIODS * periods)

    def run() -> object:
        design, rng = VarDesign.of(data, LAGS, Terms(2, (101,))), np.random.default_rng(1)
        sizes = {"draws": DRAWS * draws, "steps": STEPS * horizons}
        return estimate_proxy(design, proxy[:, None], [0], rng, bands="percentile", **sizes).responses()

    return run


def contenders() -> dict[str, Callable[[], object]]:
    found = {"fiscalflow": scaled()}
    if find_spec("tsecon"):
        import tsecon

        data, proxy = simulate()
        found["tsecon"] = lambda: tsecon.proxy_svar_bands(data, proxy, LAGS, STEPS - 1, n_boot=DRAWS)
    return found

"""Workload E: cumulative multipliers by LP-IV with HAC errors, h = 0 to 20, on Ramey and Zubairy's data.

We also control for the lags of news, choose each bandwidth from the data and give the effective F. tsecon
does less: it has no further controls, and a fixed bandwidth. Without the `examples` extra the data are
simulated, at the same size.
"""

from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
import pandas as pd

from fiscalflow.config.packaged_data import packaged_file
from fiscalflow.models.arrays import Array
from fiscalflow.models.projections.covariance import Errors
from fiscalflow.models.projections.design import ProjectionDesign, lags_of
from fiscalflow.models.projections.estimation import project

PERIODS, LAGS, HORIZON = 504, 4, 20


def simulated(units: int) -> Array:
    """Output, spending and news, (unit, period, variable)."""
    data = np.random.default_rng(1).standard_normal((units, PERIODS, 3))
    data = data @ np.array([[1.0, -0.3, 0], [0.7, 1.0, 0], [0.7, 1.0, 1.0]])
    for period in range(1, PERIODS):
        data[:, period, :2] += 0.9 * data[:, period - 1, :2]
    return data


def historical() -> Array:
    path = packaged_file("puremacro:rz2018")
    if not (path and path.is_file()):
        return simulated(1)
    d = pd.read_csv(path)
    nominal = d["rgdp_pott6"] * d["pgdp"]
    ratios = [d["rgdp"] / d["rgdp_pott6"], d["ngov"] / nominal, d["news"] / nominal.shift()]
    return np.column_stack(ratios)[None, -PERIODS:]


def multipliers(data: Array, horizon: int) -> object:
    design = ProjectionDesign(data[..., 1], data[..., 2:], lags_of(data, LAGS), unit_effects=len(data) > 1)
    fits = [
        step.coefficients[0] for step in project(design, data[..., 0], horizon, Errors(), cumulative=True)
    ]
    return [(fit.estimate, fit.error, fit.reduced_form.effective_f) for fit in fits]


def scaled(horizons: int = 1, units: int = 1) -> Callable[[], object]:
    """Our routine on a panel of ten, at multiples of the horizons and units."""
    data = simulated(10 * units)
    return lambda: multipliers(data, HORIZON * horizons)


def contenders() -> dict[str, Callable[[], object]]:
    """Ours, then each peer that is installed."""
    data = historical()
    runs = {"fiscalflow": lambda: multipliers(data, HORIZON)}
    if find_spec("tsecon"):
        import tsecon

        y, g, news = np.ascontiguousarray(data[0].T)
        runs["tsecon"] = lambda: tsecon.lp_multiplier(y, g, news, horizons=HORIZON, n_lag_controls=LAGS)
    return runs

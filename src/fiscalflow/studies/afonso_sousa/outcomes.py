"""One task's draws, reduced to the bands that are kept."""

from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.fitting.guards.screen import root_limit
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band
from fiscalflow.models.draws import Draws
from fiscalflow.models.equation_patterns import free_elements
from fiscalflow.models.multipliers import with_cost
from fiscalflow.models.simultaneous import SimultaneousSvar
from fiscalflow.models.simultaneous_checks import diagnose
from fiscalflow.studies.afonso_sousa.features import (
    READ_TO,
    RUNAWAY_FACTOR,
    added_volatility,
    mean_size,
    span_means,
)
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import ASSETS, COLUMN, LABELS, RATES, SHOCKS, VARIABLES, Spec
from fiscalflow.studies.afonso_sousa.system import budget_shares, estimate_system
from fiscalflow.tasks import Arrays

MULTIPLIER_HORIZONS = (0, 4, 8, 12, 20)
_TWO_YEARS = 8


def run(
    frame: pd.DataFrame, country: Country, spec: Spec, settings: Settings, rng: np.random.Generator
) -> Arrays:
    """Each band is one array, with its estimate, lower and upper limits and s.d. on the first axis."""
    result = estimate_system(frame, country, spec, settings, rng)
    to_percent = np.array([1.0 if name in RATES else 100.0 for name in spec.variables])[:, None]
    draws = result.draws
    paths = draws.values(result.paths)
    responses, last = paths * to_percent, max(settings.horizon, READ_TO)
    # The change in GDP for each unit of currency in the shock, which is in units of its own equation.
    shocks = (result.sizes(draws) / np.diagonal(result.a0, axis1=1, axis2=2))[:, result.shown]
    sums = paths[:, :_TWO_YEARS].sum(axis=1)
    spent = sums[:, [COLUMN[name] for name in SHOCKS], range(len(SHOCKS))] * budget_shares(frame, settings)
    quantities = {
        "two_years": with_cost(sums[:, COLUMN["gdp"]], spent),
        "responses": responses,
        "sizes": mean_size(responses),
        "span_means": span_means(responses),
        "shares": 100 * draws.values(result.shares_of_variance)[:, : last + 1, : len(VARIABLES)],
        "a0": result.a0[:, free_elements(result.pattern)],
        "multipliers": paths[:, MULTIPLIER_HORIZONS, COLUMN["gdp"]]
        / (shocks * budget_shares(frame, settings))[:, None],
    }
    if spec.feedback:
        quantities["debt_coefficients"] = draws.coefficients[:, settings.lags * len(VARIABLES)]
    checks = diagnose(result, [LABELS[name].lower() for name in VARIABLES])
    numbers = dict(checks.numbers)
    bands = {
        name: quantile_band(values, settings.level, draws.weights) for name, values in quantities.items()
    }
    if spec.feedback:
        histories, runaway = _counterfactuals(result, settings.level)
        bands |= histories
        numbers["counterfactual_runaway_share"] = runaway
        if runaway > (1 - settings.level) / 2:
            checks.warnings.append(
                f"The counterfactual histories run away in {runaway:.0%} of draws, so the edges of their "
                "bands may mean little. Set max_root, or shorten the window."
            )
    return {
        **{name: np.stack(astuple(band)) for name, band in bands.items()},
        "limit": np.array(root_limit(result)),
        "sampler": np.array([result.posterior.sampler]),
        "check_names": np.array(list(numbers)),
        "check_values": np.array(list(numbers.values())),
        "notes": np.array([" ".join(checks.notes)]),
        "warnings": np.array(checks.warnings, dtype=str),
    }


def _counterfactuals(result: SimultaneousSvar, level: float) -> tuple[dict[str, Band], float]:
    """Asset prices without each shock, what the shock added to their volatility, and the runaway share."""
    columns = [COLUMN[name] for name in ASSETS]
    actual = result.design.data[result.design.lags :, columns]
    bands, runaway = {}, 0.0

    def without(shock: int, draws: Draws) -> Array:
        return result.without(draws, [shock])[..., columns]

    for shock in SHOCKS:
        paths = result.draws.values(partial(without, COLUMN[shock]))
        bands[f"without_{shock}"] = quantile_band(paths, level, result.draws.weights)
        bands[f"volatility_{shock}"] = quantile_band(
            added_volatility(actual, paths), level, result.draws.weights
        )
        far = (np.abs(paths - actual) > np.log(RUNAWAY_FACTOR)).any(axis=(1, 2))
        runaway = max(runaway, float(result.draws.mean(far)))
    return bands, runaway

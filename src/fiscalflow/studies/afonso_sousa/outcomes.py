"""One task's draws, reduced to the bands that are kept."""

from dataclasses import astuple

import numpy as np
import pandas as pd

from fiscalflow.models.bands import Band
from fiscalflow.models.equation_patterns import free_elements
from fiscalflow.models.simultaneous import Draws, SimultaneousResult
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


def run(
    frame: pd.DataFrame, country: Country, spec: Spec, settings: Settings, rng: np.random.Generator
) -> Arrays:
    """Each band is one array, with its estimate, lower and upper limits and s.d. on the first axis."""
    result = estimate_system(frame, country, spec, settings, rng)
    to_percent = np.array([1.0 if name in RATES else 100.0 for name in spec.variables])[:, None]
    responses = result.responses.map(lambda values: values * to_percent)
    last = max(settings.horizon, READ_TO)
    quantities = {
        "responses": responses,
        "sizes": responses.map(mean_size),
        "span_means": responses.map(span_means),
        "shares": result.variance_shares.map(lambda values: 100 * values[:, : last + 1, : len(VARIABLES)]),
        "a0": result.a0.map(lambda values: values[:, free_elements(result.pattern)]),
        "multipliers": _multipliers(result, frame, settings),
    }
    checks = diagnose(result, [LABELS[name].lower() for name in VARIABLES])
    numbers = dict(checks.numbers)
    bands = {name: draws.band(settings.level) for name, draws in quantities.items()}
    if spec.feedback:
        histories, runaway = _counterfactuals(result, settings.level)
        bands |= histories | {"debt_coefficients": result.debt_coefficients.band(settings.level)}
        numbers["counterfactual_runaway_share"] = runaway
        if runaway > (1 - settings.level) / 2:
            checks.warnings.append(
                f"The counterfactual histories run away in {runaway:.0%} of draws, so the edges of their "
                "bands may mean little. Set max_root, or shorten the window."
            )
    return {
        **{name: np.stack(astuple(band)) for name, band in bands.items()},
        "sampler": np.array([result.posterior.sampler]),
        "check_names": np.array(list(numbers)),
        "check_values": np.array(list(numbers.values())),
        "notes": np.array([" ".join(checks.notes)]),
        "warnings": np.array(checks.warnings, dtype=str),
    }


def _multipliers(result: SimultaneousResult, frame: pd.DataFrame, settings: Settings) -> Draws:
    """(draws, horizon, shock): the change in GDP for each unit of currency in the shock."""
    shock_over_gdp = result.shock_sizes.values * budget_shares(frame, settings)
    return result.responses.map(
        lambda values: values[:, MULTIPLIER_HORIZONS, COLUMN["gdp"]] / shock_over_gdp[:, None]
    )


def _counterfactuals(result: SimultaneousResult, level: float) -> tuple[dict[str, Band], float]:
    """Asset prices without each shock, what the shock added to their volatility, and the runaway share."""
    columns = [COLUMN[name] for name in ASSETS]
    actual = result.model.data[result.model.lags :, columns]
    bands, runaway = {}, 0.0
    for shock in SHOCKS:
        paths = result.counterfactual([COLUMN[shock]], columns)
        bands[f"without_{shock}"] = paths.band(level)
        bands[f"volatility_{shock}"] = paths.map(lambda values: added_volatility(actual, values)).band(level)
        far = paths.map(lambda values: (np.abs(values - actual) > np.log(RUNAWAY_FACTOR)).any(axis=(1, 2)))
        runaway = max(runaway, float(far.mean()))
    return bands, runaway

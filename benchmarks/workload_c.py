"""Workload C: a non-recursive Bayesian SVAR, 8 variables, 2 lags, T = 150, 1,000 draws of all parameters.

The timed call fits the VAR, finds the peak, runs four Gibbs chains with their burn-in and thinning,
normalises signs, and draws the lag coefficients.
"""

from collections.abc import Callable

import numpy as np

from fiscalflow.models.a0_posterior import Posterior, Sampling, draw_system
from fiscalflow.models.convergence import convergence
from fiscalflow.models.equation_patterns import free_elements, policy_pattern
from fiscalflow.models.var import fit_var

VARIABLES, LAGS, PERIODS, DRAWS, SEED = 8, 2, 150, 1000, 3
PATTERN = policy_pattern(VARIABLES, {1: {4: -0.5}, 2: {3: 1.85, 4: 1.25}}, fast=[0])


def _simulated(periods: int) -> np.ndarray:
    rng = np.random.default_rng(SEED)
    a0 = np.where(np.isnan(PATTERN), rng.normal(0, 0.3, PATTERN.shape), PATTERN)
    np.fill_diagonal(a0, 1.0)
    sizes = np.array([6.0, 1.5, 2.0, 0.7, 0.3, 0.3, 0.2, 1.0])  # in percent, about as in quarterly US data
    data = (sizes * rng.standard_normal((periods + LAGS, VARIABLES))) @ np.linalg.inv(a0).T
    for period in range(LAGS, len(data)):
        data[period] += 0.6 * data[period - 1] + 0.2 * data[period - 2]
    return data


def scaled(draws: int = 1, periods: int = 1) -> Callable[[], Posterior]:
    """Our call, with the draws and the periods multiplied."""
    data, sampling = _simulated(PERIODS * periods), Sampling(DRAWS * draws, "gibbs")
    return lambda: draw_system(fit_var(data, LAGS), PATTERN, sampling, np.random.default_rng(SEED))


def contenders() -> dict[str, Callable[[], object]]:
    """No peer for this model installs with pip or apt."""
    return {"fiscalflow": scaled()}


def effective_draws() -> float:
    """The smallest bulk or tail effective size among all parameters, for the timed call."""
    posterior = scaled()()
    assert posterior.chains is not None
    coefficients = posterior.coefficients.reshape(*posterior.chains.shape[:2], -1)
    parameters = np.concatenate([posterior.chains[:, :, free_elements(PATTERN)], coefficients], axis=-1)
    return convergence(parameters).fewest_draws

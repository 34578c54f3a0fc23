"""The likelihood and regime probabilities at given parameters."""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.switching.gibbs import forward, stationary
from fiscalflow.models.switching.model import SwitchingModel


@dataclass(frozen=True)
class Filtered:
    log_likelihood: float
    filtered: Array
    """Pr(S_t | data to t), (period, regime)."""
    smoothed: Array
    """Pr(S_t | all data)."""


def filter_regimes(
    model: SwitchingModel, coefficients: Array, variances: Array, transition: Array
) -> Filtered:
    """Hamilton's filter from the steady state, and Kim's smoother. Arguments are shaped like one draw."""
    errors = model.target - coefficients @ model.regressors.T
    filtered = np.empty(errors.shape[::-1])
    log_likelihood = forward(errors, variances, transition, stationary(transition), filtered)
    filtered /= filtered.sum(axis=1, keepdims=True)
    smoothed, predicted = filtered.copy(), filtered @ transition
    for t in range(len(filtered) - 2, -1, -1):
        smoothed[t] *= transition @ (smoothed[t + 1] / predicted[t])
    return Filtered(log_likelihood, filtered, smoothed)

"""Impulse responses and variance shares of a linear VAR. Leading axes of any array are draws."""

import numpy as np

from fiscalflow.models.arrays import Array


def impulse_responses(matrices: Array, impact: Array, steps: int, forcing: Array | None = None) -> Array:
    """Responses as (..., steps, variable, shock). Step 0 is the impact.

    Args:
        matrices: A_1 ... A_p, (..., lags, equation, variable).
        impact: The residuals that each shock causes, (..., variable, shock).
        steps: The number of horizons, counting the impact.
        forcing: What is added at steps 1, 2, ..., as (..., step, variable, shock): a dummy's lags, say.
    """
    lags, variables = matrices.shape[-3:-1]
    draws = np.broadcast_shapes(matrices.shape[:-3], impact.shape[:-2])
    # Oldest lag first, so that each step is one product with a contiguous run of earlier steps.
    stacked = matrices[..., ::-1, :, :].swapaxes(-3, -2).reshape(*matrices.shape[:-3], variables, -1)
    paths = np.zeros((*draws, (steps + lags - 1) * variables, impact.shape[-1]))
    paths[..., (lags - 1) * variables : lags * variables, :] = impact
    for step in range(1, steps):
        start, stop = (step - 1) * variables, (step - 1 + lags) * variables
        current = paths[..., stop : stop + variables, :]
        np.matmul(stacked, paths[..., start:stop, :], out=current)
        if forcing is not None and step <= forcing.shape[-3]:
            current += forcing[..., step - 1, :, :]
    return paths[..., (lags - 1) * variables :, :].reshape(*draws, steps, variables, impact.shape[-1])


def variance_shares(responses: Array, all_responses: Array | None = None) -> Array:
    """Each shock's share of forecast-error variance, as (..., steps, variable, shock).

    Args:
        responses: Responses to orthogonal shocks of unit variance.
        all_responses: Responses to a complete set of such shocks, if `responses` has only some.
    """
    complete = responses if all_responses is None else all_responses
    total = np.cumsum(np.einsum("...s,...s->...", complete, complete), axis=-2)[..., None]
    return np.cumsum(responses**2, axis=-3) / total

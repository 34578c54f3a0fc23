"""Impulse responses and variance shares of a linear VAR. Leading axes of any array are draws."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fiscalflow.models.arrays import Array

_MANY_DRAWS = 100
_SMALL_PRODUCT = 120  # multiplications in one step of one draw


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
    shape = ((steps + lags - 1) * variables, impact.shape[-1])
    product: Callable[..., Array]
    if len(draws) == 1 and draws[0] >= _MANY_DRAWS and lags * variables**2 * shape[1] <= _SMALL_PRODUCT:
        # Calling BLAS for each draw would cost more than its product. So the draws lie last in memory.
        stacked, paths = np.asfortranarray(stacked), np.zeros((*shape, *draws)).transpose(2, 0, 1)
        product = partial(np.einsum, "...ik,...ks->...is")
    else:
        paths, product = np.zeros((*draws, *shape)), np.matmul
    paths[..., (lags - 1) * variables : lags * variables, :] = impact
    for step in range(1, steps):
        start, stop = (step - 1) * variables, (step - 1 + lags) * variables
        current = paths[..., stop : stop + variables, :]
        product(stacked, paths[..., start:stop, :], out=current)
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

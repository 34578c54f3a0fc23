"""The importance weights of Arias, Rubio-Ramirez and Waggoner (2018), in closed form.

Their target is the posterior of the structural parameters (A0, A+) on the surface where the zeros hold.
Write b(A0, A+) for the responses that must be zero. By the coarea formula, that target is the unrestricted
posterior times delta(b) sqrt(det(Db Db')). The sampler draws each column uniformly where its zeros hold,
which is the unrestricted posterior times delta(b) times the volume that the zeros' loadings span off the
earlier columns. The weight is the ratio, so no numerical derivative is needed.
"""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.signs.restrictions import Scheme


def gradient_volume(scheme: Scheme, complete: Array, identified: Array, lags: int) -> Array:
    """sqrt(det(Db Db')) for each draw.

    With L_h the responses, the derivative of c' L_h e_j by the structural matrix of lag l is, up to sign,
    the sum over s = l ... h of the outer products of L_{h-s}' c and L_{s-l} e_j. Rotating L_{h-s} changes
    no inner product, so any complete set of shocks serves for it.

    Args:
        complete: Responses to a complete set of orthogonal shocks, (draw, step, variable, shock).
        identified: Responses to the scheme's shocks, in its order.
    """
    draws, _, variables, _ = complete.shape
    rows = scheme.zero_rows
    matrices = min(lags, scheme.horizons[rows].max()) + 1
    gradients = np.zeros((draws, len(rows), matrices, variables, variables))
    for position, row in enumerate(rows):
        horizon, shock = scheme.horizons[row], scheme.row_shocks[row]
        backwards = scheme.combinations[row] @ complete[:, horizon::-1]
        for lag in range(min(lags, horizon) + 1):
            forwards = identified[:, : horizon + 1 - lag, :, shock]
            gradients[:, position, lag] = backwards[:, lag:].swapaxes(1, 2) @ forwards
    flat = gradients.reshape(draws, len(rows), -1)
    return np.sqrt(np.abs(np.linalg.det(flat @ flat.swapaxes(1, 2))))

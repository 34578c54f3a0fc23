"""Waggoner and Zha's (2003) Gibbs sampler for A0, one equation at a time."""

import numpy as np

from fiscalflow.models.a0_density import A0Density
from fiscalflow.models.arrays import Array
from fiscalflow.models.kernels import kernel


def gibbs_chain(
    density: A0Density, draws: int, burn_in: int, thinning: int, rng: np.random.Generator
) -> Array:
    """(draws, parameters) from a random start far from the peak. The rows' signs are not normalised."""
    start = rng.standard_normal(len(density.rows))
    inverse = np.ascontiguousarray(np.linalg.inv(density.q(start)).T)
    return _sweeps(density.whitened, density.starts, density.exponent, inverse, draws, burn_in, thinning, rng)


@kernel
def _sweeps(
    directions: Array,
    starts: np.ndarray,
    exponent: float,
    inverse: Array,
    draws: int,
    burn_in: int,
    thinning: int,
    rng: np.random.Generator,
) -> Array:
    """Given the other rows, det Q is linear in beta_i, along a unit vector w. So beta_i is standard normal
    across w, and along w its square is chi-square with T + 1 degrees of freedom.

    `inverse` is Q^-1 transposed. Each update makes it exact for the new row, so rounding does not build up.
    """
    parameters, n = directions.shape
    kept = np.empty((draws, parameters))
    beta, w, row = np.empty(parameters), np.empty(parameters), np.empty(n)
    for sweep in range(-burn_in, draws * thinning):
        for i in range(n):
            squares = along = 0.0
            for p in range(starts[i], starts[i + 1]):
                slope = 0.0
                for v in range(n):
                    slope += directions[p, v] * inverse[i, v]
                w[p], beta[p] = slope, rng.standard_normal()
                squares += slope * slope
                along += slope * beta[p]
            pivot = np.sqrt(rng.chisquare(exponent + 1) * squares)
            row[:] = 0.0
            for p in range(starts[i], starts[i + 1]):
                beta[p] += w[p] * (pivot - along) / squares
                for v in range(n):
                    row[v] += beta[p] * directions[p, v]
            for v in range(n):
                inverse[i, v] /= pivot
            for j in range(n):
                if j != i:
                    overlap = 0.0
                    for v in range(n):
                        overlap += row[v] * inverse[j, v]
                    for v in range(n):
                        inverse[j, v] -= overlap * inverse[i, v]
        if sweep >= 0 and (sweep + 1) % thinning == 0:
            for p in range(parameters):
                kept[sweep // thinning, p] = beta[p]
    return kept

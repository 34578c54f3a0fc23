"""From the instruments' moments to shocks, as in Mertens and Ravn (2013, 2014). Leading axes are draws.

The instruments m are correlated with k shocks and with no other, so M = E[u m'] spans those shocks' impacts,
and M' Sigma^-1 u is a mixture of the shocks. Solved for the k instrumented variables, it is their rule:

    u_own = eta u_others + v,   v = S e.

With several instruments the data do not give S. It is taken to be lower triangular, in the order of `own`.
"""

from collections.abc import Sequence

import numpy as np

from fiscalflow.models.arrays import Array


def readers(covariance: Array, moments: Array) -> Array:
    """M' Sigma^-1, (..., instrument, variable)."""
    return np.asarray(np.linalg.solve(covariance, moments).mT, dtype=float)


def policy_rule(covariance: Array, moments: Array, own: Sequence[int]) -> Array:
    """A with v = A u, (..., instrumented, variable): the identity for `own`, and -eta for the others."""
    mixtures = readers(covariance, moments)
    return np.asarray(np.linalg.solve(mixtures[..., own], mixtures), dtype=float)


def impact(covariance: Array, moments: Array, own: Sequence[int]) -> Array:
    """(..., variable, shock), for orthogonal shocks of unit variance. Their signs are arbitrary."""
    root = np.linalg.cholesky(covariance)
    if len(own) == 1:
        return moments / np.linalg.norm(np.linalg.solve(root, moments), axis=-2, keepdims=True)
    # Gram-Schmidt on the whitened rows gives S^-1 v without forming Var(v), which may be nearly singular.
    return root @ np.linalg.qr((policy_rule(covariance, moments, own) @ root).mT).Q

"""Policy shocks from known output elasticities. Variables are the policy instruments, output, then others.

With p the instruments' residuals and x output's, p - a x is free of output's own shock. Leading axes
of a covariance are draws.
"""

from typing import Literal

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import cholesky

Order = Literal["first", "last"]
"""Where each shocked instrument stands among the instruments."""


def adjustment(elasticities: Array, variables: int) -> Array:
    """W, (instrument, variable), such that W u holds the cyclically adjusted residuals."""
    weights = np.eye(len(elasticities), variables)
    weights[:, len(elasticities)] = -elasticities
    return weights


def impact(covariance: Array, elasticities: Array, order: Order = "first") -> Array:
    """The residuals that a unit shock to each instrument causes, (..., variable, shock).

    Ordered first, the shock is the adjusted residual itself; ordered last, what the others leave of it.
    """
    if order not in ("first", "last"):
        raise ModelError(f"The order is '{order}'. Use 'first' or 'last'.")
    weights = adjustment(elasticities, covariance.shape[-1])
    moments = covariance @ weights.T
    adjusted = weights @ moments
    if order == "last":
        return np.asarray(moments @ np.linalg.inv(adjusted))
    return moments / np.diagonal(adjusted, axis1=-2, axis2=-1)[..., None, :]


def ordered(covariance: Array, elasticities: Array) -> Array:
    """The impact of orthogonal shocks of unit variance, with the instruments ordered as they are listed."""
    weights = adjustment(elasticities, covariance.shape[-1])
    moments = covariance @ weights.T
    return np.asarray(moments @ np.linalg.inv(cholesky(weights @ moments)).swapaxes(-1, -2))


def output_effects(covariance: Array, elasticities: Array) -> Array:
    """c, (..., instrument): output's residual on the instruments', with the adjusted ones as instruments."""
    count = len(elasticities)
    moments = adjustment(elasticities, covariance.shape[-1]) @ covariance
    return np.asarray(np.linalg.solve(moments[..., :count], moments[..., count, None])[..., 0], dtype=float)


def cross_effects(covariance: Array, elasticities: Array) -> Array:
    """(..., instrument, shock): each adjusted instrument's response to a shock that is ordered first."""
    return adjustment(elasticities, covariance.shape[-1]) @ impact(covariance, elasticities)


def at_constant_elasticities(residuals: Array, varying: Array, constant: Array) -> Array:
    """The residuals that the same shocks would have caused, had the elasticities been constant.

    The shocks and c are estimated with each period's own elasticities, (observation, instrument). The
    result's covariance, with `constant`, gives back that very c.
    """
    count = len(constant)
    policy, rest = residuals[:, :count], residuals[:, count:]
    adjusted = policy - varying * rest[:, :1]
    effects = np.linalg.solve(adjusted.T @ policy, adjusted.T @ rest)
    own = rest - policy @ effects
    output = (adjusted @ effects[:, 0] + own[:, 0]) / (1 - constant @ effects[:, 0])
    steady = adjusted + np.outer(output, constant)
    return np.hstack([steady, steady @ effects + own])

"""Weighted two-stage least squares, for many sets of instruments at once. Leading axes are draws."""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError


@dataclass(frozen=True)
class TwoStageFit:
    coefficients: Array
    """Of the endogenous regressors, then the exogenous ones. The constant is not returned."""
    errors: Array
    """Classical standard errors."""
    r_squared: Array
    first_stage_f: Array
    """The smallest of Sanderson and Windmeijer's conditional F statistics; NaN for least squares."""
    degrees_of_freedom: int


def two_stage(
    outcome: Array, endogenous: Array, exogenous: Array, instruments: Array, weights: Array
) -> TwoStageFit:
    """Regress on a constant and both sets of regressors. With no endogenous columns this is least squares.

    Args:
        outcome: (observations,).
        endogenous: (observations, columns), like `exogenous`.
        instruments: The excluded ones, (..., observations, columns).
        weights: (observations,), inversely proportional to the errors' variances.
    """
    root, count, excluded = np.sqrt(weights)[:, None], endogenous.shape[1], instruments.shape[-1]
    target, regressors, instruments = (
        root * (block - np.average(block, axis=-2, weights=weights, keepdims=True))
        for block in (outcome[:, None], np.hstack([endogenous, exogenous]), instruments)
    )
    controls = regressors[:, count:]
    spare = len(outcome) - 1 - controls.shape[1] - excluded
    if excluded < count or spare < 1:
        raise ModelError(
            f"{len(outcome)} observations and {excluded} instruments are too few for {count} endogenous and "
            f"{controls.shape[1]} other regressors. Add observations or instruments."
        )
    if np.linalg.matrix_rank(regressors) < regressors.shape[1]:
        raise ModelError("The regressors are collinear, or one is constant. Check their series.")
    everything = np.broadcast_to(controls, (*instruments.shape[:-1], controls.shape[1]))
    basis = np.linalg.qr(np.concatenate([everything, instruments], axis=-1)).Q
    explained = basis.mT @ regressors
    inverse = np.linalg.inv(explained.mT @ explained)
    coefficients = inverse @ explained.mT @ basis.mT @ target
    squares = ((target - regressors @ coefficients) ** 2).sum(axis=(-2, -1))
    freedom = len(outcome) - 1 - regressors.shape[1]
    errors = np.sqrt(np.diagonal(inverse, axis1=-2, axis2=-1) * squares[..., None] / freedom)
    strength = np.full(squares.shape, np.nan)
    if count:
        # Column j is regressor j less its two-stage fit on the others, up to scale.
        partial = inverse[..., :count]
        fitted = ((explained @ partial) ** 2).sum(axis=-2)
        unfitted = ((regressors @ partial) ** 2).sum(axis=-2) - fitted
        strength = (fitted / (excluded - count + 1) / (unfitted / spare)).min(axis=-1)
    return TwoStageFit(coefficients[..., 0], errors, 1 - squares / (target**2).sum(), strength, freedom)

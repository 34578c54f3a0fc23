"""Two-stage least squares, for many sets of instruments at once. Leading axes are draws."""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError


@dataclass(frozen=True)
class SecondStage:
    """The solution that every kind of standard error starts from. Q is the instruments' orthonormal basis."""

    coefficients: Array
    residuals: Array
    explained: Array
    """Q'X, (..., instruments, regressors)."""
    inverse: Array
    """(X'QQ'X)^-1."""


def second_stage(target: Array, regressors: Array, basis: Array) -> SecondStage:
    """Regress y, (observations,), on what the instruments explain of X, (observations, regressors)."""
    explained = basis.mT @ regressors
    if regressors.shape[1] == 1:  # the same factors, without the calls that a loop over horizons would feel
        root = (explained.mT @ explained) ** -0.5
        rotation = explained * root
    else:
        rotation, triangle = np.linalg.qr(explained)
        root = np.linalg.inv(triangle)
    coefficients = (root @ (rotation.mT @ (basis.mT @ target[:, None])))[..., 0]
    return SecondStage(coefficients, target - coefficients @ regressors.T, explained, root @ root.mT)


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
    fit = second_stage(target[:, 0], regressors, basis)
    explained, inverse, squares = fit.explained, fit.inverse, (fit.residuals**2).sum(axis=-1)
    freedom = len(outcome) - 1 - regressors.shape[1]
    errors = np.sqrt(np.diagonal(inverse, axis1=-2, axis2=-1) * squares[..., None] / freedom)
    strength = np.full(squares.shape, np.nan)
    if count:
        # Column j is regressor j less its two-stage fit on the others, up to scale.
        partial = inverse[..., :count]
        fitted = ((explained @ partial) ** 2).sum(axis=-2)
        unfitted = ((regressors @ partial) ** 2).sum(axis=-2) - fitted
        strength = (fitted / (excluded - count + 1) / (unfitted / spare)).min(axis=-1)
    return TwoStageFit(fit.coefficients, errors, 1 - squares / (target**2).sum(), strength, freedom)

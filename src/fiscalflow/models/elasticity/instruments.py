"""Exactly identified instrumental-variable regressions, with textbook standard errors."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from fiscalflow.models.arrays import Array
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.errors import ModelError
from fiscalflow.models.two_stage import second_stage


@dataclass(frozen=True)
class Regression:
    coefficients: Array
    standard_errors: Array
    residuals: Array

    @property
    def t_statistics(self) -> Array:
        return self.coefficients / self.standard_errors

    @property
    def p_values(self) -> Array:
        freedom = len(self.residuals) - len(self.coefficients)
        return np.asarray(2 * stdtr(freedom, -np.abs(self.t_statistics)))


def instrumented(target: Array, regressors: Array, instruments: Array) -> Regression:
    """Two-stage least squares. An exogenous regressor is its own instrument."""
    freedom = len(target) - regressors.shape[1]
    basis = np.linalg.qr(instruments)[0]
    sizes = np.linalg.norm(regressors, axis=0)
    explained = basis.T @ regressors / np.where(sizes > 0, sizes, 1.0)
    if freedom < 1 or np.linalg.matrix_rank(explained, rtol=1e-11) < regressors.shape[1]:
        raise ModelError(
            "The observations are too few, or the regressors are collinear once instrumented. Widen the "
            "sample, or use fewer lags."
        )
    fit = second_stage(target, regressors, basis)
    errors = np.sqrt(fit.inverse.diagonal() * (fit.residuals @ fit.residuals) / freedom)
    return Regression(fit.coefficients, errors, fit.residuals)


def adjusted_residuals(model: FiscalVar) -> Array:
    """The instruments' cyclically adjusted residuals, (observation, instrument)."""
    return model.residuals[:, : model.output] - np.outer(model.residuals[:, model.output], model.elasticities)


def textbook_regressions(model: FiscalVar) -> tuple[Regression, Regression]:
    """Output's residual on the instruments', and the second adjusted residual on the first.

    Each has a constant last. They treat the residuals as data, so their standard errors are too small.
    """
    residuals, adjusted = model.design.residual_fit.residuals, adjusted_residuals(model)
    constant = np.ones(len(residuals))
    policy, first = np.c_[residuals[:, : model.output], constant], np.c_[adjusted[:, 0], constant]
    return (
        instrumented(residuals[:, model.output], policy, np.c_[adjusted, constant]),
        instrumented(adjusted[:, 1], first, first),
    )

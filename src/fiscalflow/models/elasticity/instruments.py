"""Exactly identified instrumental-variable regressions, with textbook standard errors."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from fiscalflow.models.arrays import Array
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.var import least_squares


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
    basis = np.linalg.qr(instruments)[0]
    second = least_squares(target[:, None], basis @ (basis.T @ regressors))
    residuals = target - regressors @ second.coefficients[:, 0]
    scale = np.sqrt(residuals @ residuals / second.degrees_of_freedom)
    return Regression(
        second.coefficients[:, 0], scale * np.linalg.norm(second.regressor_root, axis=1), residuals
    )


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

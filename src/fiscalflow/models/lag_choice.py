"""Information criteria for the number of a VAR's lags."""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.var import least_squares
from fiscalflow.models.var_design import VarDesign


def criteria(widest: VarDesign) -> dict[str, Array]:
    """`aic`, `bic` and `hq` for 1 to `widest.lags` lags, all on its observations. The lowest is the best."""
    targets, terms = widest.data[widest.rows], widest.exogenous[widest.rows]
    every = np.hstack([widest.slopes, terms[:, terms.any(axis=0)]])  # a dummy may fall among the first lags
    (count, variables), misfit, coefficients = targets.shape, [], []
    for lags in range(1, widest.lags + 1):
        regressors = np.delete(every, slice(lags * variables, widest.lags * variables), axis=1)
        residuals = least_squares(targets, regressors).residuals
        misfit.append(np.linalg.slogdet(residuals.T @ residuals / count)[1])
        coefficients.append(variables * regressors.shape[1])
    penalties = {"aic": 2.0, "bic": np.log(count), "hq": 2 * np.log(np.log(count))}
    return {
        name: np.array(misfit) + each * np.array(coefficients) / count for name, each in penalties.items()
    }

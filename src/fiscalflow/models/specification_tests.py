"""F-tests of a VAR's constancy, and tests for unit roots and cointegration."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from fiscalflow.lazy import on_first_use
from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.projections.covariance import Errors
from fiscalflow.models.var import VarFit, least_squares, trend_terms

stattools = on_first_use("statsmodels.tsa.stattools")
adfvalues = on_first_use("statsmodels.tsa.adfvalues")


@dataclass(frozen=True)
class FTest:
    """One test in each equation."""

    statistics: Array
    p_values: Array
    restrictions: int
    degrees_of_freedom: int


def f_test(restricted: VarFit, regressors: Array) -> FTest:
    """Test a fit against wider `regressors`, which span its own and may be collinear."""
    coefficients, _, rank, _ = np.linalg.lstsq(regressors, restricted.targets, rcond=1e-11)
    freedom = len(regressors) - int(rank)
    restrictions = restricted.degrees_of_freedom - freedom
    if min(freedom, restrictions) < 1:
        raise ModelError("There are too few observations for an F-test. Widen the sample.")
    wide = ((restricted.targets - regressors @ coefficients) ** 2).sum(axis=0)
    statistics = ((restricted.residuals**2).sum(axis=0) - wide) / restrictions / (wide / freedom)
    return FTest(statistics, fdtrc(restrictions, freedom, statistics), restrictions, freedom)


def chow_test(fit: VarFit, inside: NDArray[np.bool_]) -> FTest:
    """Test that every coefficient is the same in the observations `inside` as in the rest.

    With too few observations inside to estimate them all, this is Chow's predictive test.
    """
    return f_test(fit, np.hstack([fit.regressors * part[:, None] for part in (inside, ~inside)]))


def dickey_fuller(series: Array, lags: int, trend: bool) -> tuple[float, float]:
    """The augmented statistic and MacKinnon's p-value, for the null of a unit root."""
    result = stattools.adfuller(series, lags, "ct" if trend else "c", autolag=None, result_object=True)
    return float(result.statistic), float(result.pvalue)


def phillips_perron(series: Array, lags: int, trend: bool) -> tuple[float, float]:
    """Z-tau, with Bartlett weights on `lags` autocovariances, and MacKinnon's p-value."""
    count = len(series) - 1
    fit = least_squares(np.diff(series)[:, None], np.c_[series[:-1], trend_terms(count, int(trend))])
    errors, scale = fit.residuals[:, 0], np.linalg.norm(fit.regressor_root[0])
    short = errors @ errors / count
    long = Errors("hac").variance(errors[None, :, None], width=lags + 1).item() / count
    t_ratio = fit.coefficients[0, 0] / (scale * np.sqrt(fit.covariance[0, 0]))
    statistic = float(np.sqrt(short / long) * t_ratio - (long - short) * count * scale / (2 * np.sqrt(long)))
    return statistic, float(adfvalues.mackinnonp(statistic, "ct" if trend else "c"))


def engle_granger(first: Array, second: Array, lags: int) -> tuple[float, float]:
    """The statistic and p-value for the null of no cointegration, with the relation estimated."""
    statistic, p_value, _ = stattools.coint(first, second, maxlag=lags, autolag=None)
    return float(statistic), float(p_value)

"""Tests of a VAR's residuals, as in Lütkepohl's New Introduction, sections 4.4.3 and 4.5."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from fiscalflow.models.arrays import Array
from fiscalflow.models.var import cholesky
from fiscalflow.models.var_design import VarDesign


@dataclass(frozen=True)
class ChiSquareTest:
    statistic: float
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.degrees_of_freedom, self.statistic))


def portmanteau(design: VarDesign, lags: int) -> ChiSquareTest:
    """No autocorrelation up to `lags`, with the small-sample adjustment. Excluded periods break no pair."""
    whitened, count = _whitened(design), len(design.rows)
    by_period, present = np.zeros((len(design.data), whitened.shape[1])), np.zeros(len(design.data))
    by_period[design.rows], present[design.rows] = whitened, 1
    statistic = sum(
        ((by_period[lag:].T @ by_period[:-lag]) ** 2).sum() / max(present[lag:] @ present[:-lag], 1)
        for lag in range(1, min(lags, count - 1) + 1)
    )
    return ChiSquareTest(float(statistic), whitened.shape[1] ** 2 * (lags - design.lags))


def normality(design: VarDesign) -> ChiSquareTest:
    """Jarque and Bera's test of skewness and kurtosis, for all the equations together."""
    whitened = _whitened(design)
    skewness, kurtosis = (whitened**3).mean(axis=0), (whitened**4).mean(axis=0) - 3
    statistic = len(whitened) * (skewness @ skewness / 6 + kurtosis @ kurtosis / 24)
    return ChiSquareTest(float(statistic), 2 * whitened.shape[1])


def _whitened(design: VarDesign) -> Array:
    centred = design.fit.residuals - design.fit.residuals.mean(axis=0)
    return np.asarray(np.linalg.solve(cholesky(centred.T @ centred / len(centred)), centred.T).T)

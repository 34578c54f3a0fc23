"""The output elasticity of net taxes, from tax shares and base regressions (equation 5, Appendix A.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiscalflow.models.arrays import Array
from fiscalflow.models.var import lagged, least_squares
from fiscalflow.studies.blanchard_perotti.settings import Elasticity

_LAGS = 4


@dataclass(frozen=True)
class Bases:
    """Each elasticity is a pair: within the quarter, and to the quarter before."""

    employment_to_output: Array
    """H."""
    earnings_to_employment: Array
    """F."""
    profits_to_output: Array

    @property
    def earnings_to_output(self) -> Array:
        return np.convolve(self.earnings_to_employment, self.employment_to_output)[:2].astype(float)


def base_regression(base: pd.Series, driver: pd.Series) -> Array:
    """Lags 0 and 1, from regressing one log's change on a lead and lags 0 to 4 of another's.

    An observation that needs a blank quarter is left out.
    """
    target, changes = np.diff(base), np.diff(driver)[:, None]
    regressors = np.hstack([changes[_LAGS + 1 :], lagged(changes, _LAGS + 1)])
    rows = np.c_[target[_LAGS:-1], regressors, np.ones(len(regressors))]
    rows = rows[np.isfinite(rows).all(axis=1)]
    fit = least_squares(rows[:, :1], rows[:, 1:])
    return fit.coefficients[1:3, 0]


def estimate_bases(logs: pd.DataFrame, given: Elasticity) -> Bases:
    """The base regressions. A value in the settings takes the place of the estimate within the quarter."""
    regressions = {
        "employment_to_output": ("employment", "gdp"),
        "earnings_to_employment": ("wage", "employment"),
        "profits_to_output": ("profits", "gdp"),
    }
    pairs = {name: base_regression(logs[base], logs[driver]) for name, (base, driver) in regressions.items()}
    for name, pair in pairs.items():
        if getattr(given, name) is not None:
            pair[0] = getattr(given, name)
    return Bases(**pairs)


def net_tax_elasticity(accounts: pd.DataFrame, bases: Bases, given: Elasticity, lag: int = 0) -> pd.Series:
    """a_1 in each quarter, or with `lag` 1, a_121. Interest and other receipts do not respond."""
    employment, earnings = bases.employment_to_output[lag], bases.earnings_to_output[lag]
    # H + D F H is the product of the appendix's two elasticities, H (F + 1) and (F D + 1) / (F + 1).
    elasticities = {
        "personal": employment + given.income_tax_to_earnings * earnings,
        "social": employment + given.contributions_to_earnings * earnings,
        "corporate": given.corporate_tax_to_profits * bases.profits_to_output[lag],
        "indirect": given.indirect_tax_to_output * (lag == 0),
        "transfers": -given.transfers_to_output * (lag == 0),
    }
    return accounts[list(elasticities)] @ pd.Series(elasticities) / accounts["tax"]


def implied_income_elasticity(
    accounts: pd.DataFrame, bases: Bases, given: Elasticity, target: pd.Series
) -> float:
    """The D of personal taxes that brings a_1 closest to `target`, by least squares."""
    at_zero, at_one = (
        net_tax_elasticity(accounts, bases, given.model_copy(update={"income_tax_to_earnings": d}))[
            target.index
        ]
        for d in (0.0, 1.0)
    )
    slope = at_one - at_zero
    return float(slope @ (target - at_zero) / (slope @ slope))

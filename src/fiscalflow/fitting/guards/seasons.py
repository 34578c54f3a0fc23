"""Seasons that a method's regressors leave in its residuals."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.methods.base import Method
from fiscalflow.models.arrays import Array
from fiscalflow.notes import Note
from fiscalflow.panels.outlier_check import is_sparse
from fiscalflow.periods import seasons_of
from fiscalflow.words import listed

_CHANCE = 1e-4
_SHARE = 0.1
_LAGS = 2  # too few to stand in for the seasons, as a year's lags can


def seasonal_warnings(method: Method, series: pd.DataFrame, given: pd.DataFrame) -> list[Note]:
    """An F test of seasonal dummies beside each series' own lags, a trend and the exogenous columns."""
    seasons, settings = seasons_of(series.index), SharedSettings.of(method)
    if seasons is None or settings.seasonal_dummies or settings.time_effects:
        return []
    dummies = seasons[:, None] == np.unique(seasons)[1:]
    terms = np.column_stack([np.vander(np.linspace(0, 1, len(series)), 2), given])
    shares = {name: _seasonal_share(column.to_numpy(), terms, dummies) for name, column in series.items()}
    if not (found := [f"'{name}'" for name, share in shares.items() if share > _SHARE]):
        return []
    remedy = "." if settings.seasonal_dummies is None else " or set seasonal_dummies: true"
    return [
        Note(
            f"The residuals of {listed(found)} are seasonal in {series.index[0]} to "
            f"{series.index[-1]}: the time of year explains up to {max(shares.values()):.0%} of "
            "their variance, and would be taken for shocks.",
            "seasons",
            f"Use seasonally adjusted data{remedy}",
        )
    ]


def _seasonal_share(values: Array, terms: Array, dummies: np.ndarray) -> float:
    """The share of the residual variance that the dummies explain, or zero if that could be chance."""
    if is_sparse(values):
        return 0.0
    values = (values - np.nanmean(values)) / np.nanstd(values)
    lags = [np.r_[[np.nan] * lag, values[:-lag]][: len(values)] for lag in range(1, _LAGS + 1)]
    rows = np.column_stack([values, *lags, terms, dummies])
    rows = rows[np.isfinite(rows).all(axis=1)]
    tested, spare = dummies.shape[1], len(rows) - rows.shape[1] + 1
    if spare < 8:
        return 0.0
    rows /= np.maximum(np.abs(rows).max(axis=0), 1e-300)
    without, with_them = (
        np.sum((rows[:, 0] - x @ np.linalg.lstsq(x, rows[:, 0])[0]) ** 2) + 1e-18
        for x in (rows[:, 1:-tested], rows[:, 1:])
    )
    statistic = max(without / with_them - 1, 0) * spare / tested
    return float(1 - with_them / without) if fdtrc(tested, spare, statistic) < _CHANCE else 0.0

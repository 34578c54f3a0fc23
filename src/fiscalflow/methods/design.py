"""From a frame and a method's settings to a VAR's regressors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.methods.dynamic_method import DynamicMethod
from fiscalflow.models.errors import ModelError
from fiscalflow.models.lag_choice import criteria
from fiscalflow.models.var_design import Rows, Terms, VarDesign, observation_rows
from fiscalflow.periods import seasons_of


def var_design(
    frame: pd.DataFrame,
    method: DynamicMethod,
    variables: Sequence[str],
    lags: int | str,
    max_lags: int,
    parts: dict[str, Any],
) -> VarDesign:
    """The VAR in `variables`, whose `lags` may be a criterion. `parts` replace arguments of `of`."""
    periods, names, values = frame.index, list(frame.columns), frame.to_numpy(float)
    keep = parts.get("keep", method.kept(periods))
    values = np.where(np.isfinite(values) | keep[:, None], values, 0.0)  # what is left out may be missing

    def with_lags(lags: int, strict: bool = True) -> VarDesign:
        own: dict[str, Any] = {
            "data": values[:, [names.index(name) for name in variables]],
            "lags": lags,
            "terms": deterministic_terms(periods, method, observation_rows(keep, lags), strict),
            "given": values[:, [names.index(name) for name in method.exogenous]],
            "keep": keep,
        }
        return VarDesign.of(**own | parts, variables=tuple(variables), periods=periods)

    if isinstance(lags, int):
        return with_lags(lags)
    widest = with_lags(max_lags, strict=False)
    try:
        return with_lags(1 + int(criteria(widest)[lags].argmin()))
    except ModelError as error:
        raise ModelError(f"{error} To choose the lags, lower 'max_lags' ({max_lags}).") from None


def deterministic_terms(
    periods: pd.PeriodIndex, method: DynamicMethod, rows: Rows, strict: bool = True
) -> Terms:
    """The trend, dummies and seasonals. If `strict`, each dummy must be among the observations, `rows`."""
    seasons = seasons_of(periods) if method.seasonal_dummies else None
    return Terms(method.trend_degree, _dummy_positions(periods, method.dummies, rows, strict), seasons)


def _dummy_positions(
    periods: pd.PeriodIndex, dummies: Sequence[str], rows: Rows, strict: bool
) -> tuple[int, ...]:
    if not dummies:
        return ()
    positions = dict(zip(periods[rows].astype(str), rows.tolist(), strict=True))
    if strict and (absent := [period for period in dummies if period not in positions]):
        raise ModelError(
            f"The dummy for {absent[0]} is not among the observations, {periods[rows[0]]} to "
            f"{periods[rows[-1]]} less any excluded. Remove it from 'dummies', or change the sample."
        )
    return tuple(positions[period] for period in dict.fromkeys(dummies) if period in positions)

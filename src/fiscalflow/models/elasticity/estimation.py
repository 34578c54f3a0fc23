"""The entry point: from series in levels to an identified fiscal VAR with its replications."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.elasticity.reduced_form import Trend, reduced_form
from fiscalflow.models.errors import ModelError
from fiscalflow.models.replication import BandKind, Method


def estimate_fiscal_var(
    levels: Array,
    elasticities: Sequence[ArrayLike],
    rng: np.random.Generator,
    *,
    quarters: ArrayLike | None = None,
    lags: int = 4,
    trend: Trend = "deterministic",
    trend_degree: int = 2,
    drift_decay: float = 0.025,
    quarter_dependence: bool = True,
    dummies: Sequence[int] = (),
    keep: NDArray[np.bool_] | None = None,
    cointegration: Sequence[float] | None = None,
    response_elasticities: Sequence[float | None] | None = None,
    unlogged: Sequence[int] = (),
    steps: int = 20,
    draws: int = 500,
    method: Method = "monte_carlo",
    band: BandKind = "bias_aware",
    level: float = 0.68,
) -> FiscalVar:
    """Estimate, identify and replicate. Responses are in currency per unit of currency, at mean shares.

    Args:
        levels: (periods, variables), real and in one unit, not in logs: the policy instruments (such as
            net taxes and spending), then output, then any others. The first `lags` periods supply lags.
        elasticities: For each instrument, its elasticity to output within the period (a_1, b_1): a
            number, or one for each period.
        quarters: Each period's quarter, for seasonal dummies and quarter dependence.
        trend: A polynomial of `trend_degree` in the logs, or their changes less an exponential mean
            that gives the newest change the weight `drift_decay`.
        quarter_dependence: Take the residuals from a VAR whose slopes depend on the quarter. The
            dynamics always come from the VAR whose slopes do not.
        dummies: Periods, by position, that each get a dummy: an event and the periods of its lags.
            Those that are not observations are left out.
        keep: A period that is False is no observation, lag or part of a mean. Its values may be anything.
        cointegration: Weights on the logs of an error-correction term, under the stochastic trend.
        response_elasticities: The constant elasticities of the responses. None stands for the mean.
        unlogged: Other variables, by position, that enter as they are, such as an interest rate. They
            respond in their own units to a shock of 1% of output.
        steps: The number of horizons, counting the impact.
        band: See `replication_band`. Beside a deterministic trend, only `bias_aware` keeps its level.
    """
    levels = np.asarray(levels, dtype=float)
    (periods, variables), output = levels.shape, len(elasticities)
    if not 0 < output < variables:
        raise ModelError("Give one elasticity for each policy instrument, and put output after those.")
    if any(not output < column < variables for column in unlogged):
        raise ModelError("Only variables that come after output can enter without a log.")
    if lags < 1 or steps < 1:
        raise ModelError("The numbers of lags and of steps must be at least 1.")
    keep = np.ones(periods, bool) if keep is None else np.asarray(keep, bool)
    logged = ~np.isin(np.arange(variables), unlogged)
    form = reduced_form(
        _logs(levels, keep, logged),
        keep,
        lags=lags,
        trend=trend,
        trend_degree=trend_degree,
        drift_decay=drift_decay,
        quarters=None if quarters is None else np.asarray(quarters, dtype=np.intp),
        quarter_dependence=quarter_dependence,
        dummies=dummies,
        cointegration=cointegration,
    )
    varying = _by_period(elasticities, keep)
    constant = varying[keep].mean(axis=0)
    for position, value in enumerate(response_elasticities or ()):
        if value is not None:
            constant[position] = value
    shares = np.where(logged, (levels[keep] / levels[keep, output, None]).mean(axis=0), 0.01)
    return FiscalVar(form, varying, constant, shares, steps, level, band).replicated(draws, rng, method)


def _logs(levels: Array, keep: NDArray[np.bool_], logged: NDArray[np.bool_]) -> Array:
    bad = keep[:, None] & ~(np.isfinite(levels) & ((levels > 0) | ~logged))
    if bad.any():
        period, variable = np.argwhere(bad)[0]
        raise ModelError(
            f"Variable {variable + 1} is {levels[period, variable]:g} in period {period + 1}. Give "
            "positive levels, not logs, or leave that period out."
        )
    logs = np.where(keep[:, None], levels, 1.0)
    logs[:, logged] = np.log(logs[:, logged])
    return logs


def _by_period(elasticities: Sequence[ArrayLike], keep: NDArray[np.bool_]) -> Array:
    columns = [np.asarray(item, dtype=float) for item in elasticities]
    if any(column.shape not in ((), keep.shape) for column in columns):
        raise ModelError(f"An elasticity must be one number, or one for each of the {len(keep)} periods.")
    varying = np.column_stack([np.broadcast_to(column, keep.shape) for column in columns])
    if not np.isfinite(varying[keep]).all():
        raise ModelError("An elasticity has missing values inside the sample. Fill them, or give a number.")
    return varying

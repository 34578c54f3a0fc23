"""The entry point: from series in levels to an identified fiscal VAR with its replications."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import BandKind
from fiscalflow.models.draws import Draws
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.elasticity.identification import at_constant_elasticities
from fiscalflow.models.elasticity.reduced_form import Trend, logs_of, under_trend
from fiscalflow.models.errors import ModelError
from fiscalflow.models.multipliers import Fiscal
from fiscalflow.models.replication import Method, replicate
from fiscalflow.models.var_design import Terms, VarDesign, observation_rows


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
        band: See `replicate`. Near a unit root, only `bias_corrected` keeps its level.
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
    if quarter_dependence and quarters is None:
        raise ModelError("Quarter dependence needs each period's quarter. Give them, or turn it off.")
    seasons = None if quarters is None else np.asarray(quarters, dtype=np.intp)
    parts = under_trend(logs_of(levels, keep, logged), keep, trend, drift_decay, cointegration)
    used = tuple(sorted(set(dummies) & set(observation_rows(parts["keep"], lags).tolist())))
    terms = Terms(trend_degree if trend == "deterministic" else 0, used, seasons)
    design = VarDesign.of(lags=lags, terms=terms, seasons=seasons if quarter_dependence else None, **parts)
    return identify_by_elasticities(
        design,
        np.where(keep[:, None], levels, np.nan),
        elasticities,
        lambda residuals: replicate(design, draws, rng, method, residuals, band),
        response_elasticities=response_elasticities or (),
        unlogged=unlogged,
        steps=steps,
        level=level,
    )


def identify_by_elasticities(
    design: VarDesign,
    levels: Array,
    elasticities: Sequence[ArrayLike],
    draw: Callable[[Array], Draws],
    *,
    response_elasticities: Sequence[float | None] = (),
    unlogged: Sequence[int] = (),
    **shown: Any,
) -> FiscalVar:
    """The model of a design. Other arguments are those of `estimate_fiscal_var`.

    Args:
        levels: NaN in the periods that are left out.
        draw: The reduced form's draws, given the residuals under the constant elasticities.
        shown: Fields of `FiscalVar`, such as `steps`.
    """
    keep, output = np.asarray(np.isfinite(levels).all(axis=1)), len(elasticities)
    varying = _by_period(elasticities, keep)
    constant = varying[keep].mean(axis=0)
    for position, value in enumerate(response_elasticities):
        if value is not None:
            constant[position] = value
    shares = (levels[keep] / levels[keep, output, None]).mean(axis=0)
    shares[list(unlogged)] = 0.01
    draws = draw(at_constant_elasticities(design.residual_fit.residuals, varying[design.rows], constant))
    budget = {position: 1 if position else -1 for position in range(output)}  # taxes come first
    return FiscalVar(
        design=design,
        draws=draws,
        fiscal=Fiscal(output, budget, 100 * shares),
        varying_elasticities=varying,
        elasticities=constant,
        shares=shares,
        logged=tuple(column for column in range(len(shares)) if column not in unlogged),
        **shown,
    ).with_draws(draws)


def _by_period(elasticities: Sequence[ArrayLike], keep: NDArray[np.bool_]) -> Array:
    columns = [np.asarray(item, dtype=float) for item in elasticities]
    if any(column.shape not in ((), keep.shape) for column in columns):
        raise ModelError(f"An elasticity must be one number, or one for each of the {len(keep)} periods.")
    varying = np.column_stack([np.broadcast_to(column, keep.shape) for column in columns])
    if not np.isfinite(varying[keep]).all():
        raise ModelError("An elasticity has missing values inside the sample. Fill them, or give a number.")
    return varying

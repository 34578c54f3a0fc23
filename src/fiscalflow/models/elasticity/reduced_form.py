"""From levels to the VAR: logs, trends, seasonal and event dummies, and gaps in the sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import lag_matrices, trend_terms
from fiscalflow.models.var_design import Equilibrium, VarDesign, observation_rows

Trend = Literal["deterministic", "stochastic"]


@dataclass(frozen=True)
class ReducedForm:
    design: VarDesign
    """Its periods are those of the data, also when it is in differences."""
    differenced: bool
    dummies: tuple[int, ...]
    """The periods that have a dummy of their own. These are the last regressors."""

    def level_matrices(self, coefficients: Array) -> Array:
        """The lag matrices of the VAR for the levels, (..., lag, equation, variable)."""
        matrices = lag_matrices(coefficients, self.design.lags)
        if not self.differenced:
            return matrices
        variables = matrices.shape[-1]
        levels = np.zeros((*matrices.shape[:-3], self.design.lags + 1, variables, variables))
        levels[..., :-1, :, :] += matrices
        levels[..., 1:, :, :] -= matrices
        levels[..., 0, :, :] += np.eye(variables)
        if self.design.equilibrium is not None:
            loadings = coefficients[..., self.design.lags * variables, :, None]
            levels[..., 0, :, :] += loadings * self.design.equilibrium.weights
        return levels


def reduced_form(
    logs: Array,
    keep: NDArray[np.bool_],
    *,
    lags: int,
    trend: Trend,
    trend_degree: int,
    drift_decay: float,
    quarters: NDArray[np.intp] | None,
    quarter_dependence: bool,
    dummies: Sequence[int],
    cointegration: Sequence[float] | None,
) -> ReducedForm:
    """The arguments are those of `estimate_fiscal_var`."""
    if trend not in ("deterministic", "stochastic"):
        raise ModelError(f"The trend is '{trend}'. Use 'deterministic' or 'stochastic'.")
    if cointegration is not None and trend != "stochastic":
        raise ModelError("A cointegrating relation needs the stochastic trend.")
    if quarter_dependence and quarters is None:
        raise ModelError("Quarter dependence needs each period's quarter. Give them, or turn it off.")
    periods, data, equilibrium = len(logs), logs, None
    if trend == "stochastic":
        keep = keep & np.r_[False, keep[:-1]]
    rows = observation_rows(keep, lags)
    if trend == "stochastic":
        data = changes_less_drift(logs, keep, drift_decay)
    if cointegration is not None:
        weights = np.asarray(cointegration, dtype=float)
        equilibrium = Equilibrium(weights, logs @ weights)
    used = tuple(sorted(set(dummies) & set(rows.tolist())))
    terms = [trend_terms(periods, trend_degree if trend == "deterministic" else 0)]
    if quarters is not None:
        terms.append(quarters[:, None] == np.unique(quarters)[1:])
    terms.append(np.arange(periods)[:, None] == np.array(used, dtype=int))
    seasons = quarters if quarter_dependence else None
    design = VarDesign(data, lags, np.hstack(terms), keep, seasons, equilibrium)
    return ReducedForm(design, trend == "stochastic", used)


def changes_less_drift(logs: Array, known: NDArray[np.bool_], decay: float) -> Array:
    """First differences less their exponential mean, which includes the current change.

    The mean starts from the sample's mean change, and stands still where the change is not `known`.
    """
    changes = np.diff(logs, axis=0, prepend=logs[:1])
    result, drift = np.zeros_like(logs), changes[known].mean(axis=0)
    for period in np.flatnonzero(known):
        drift = drift + decay * (changes[period] - drift)
        result[period] = changes[period] - drift
    return result

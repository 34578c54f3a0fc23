"""From levels to what the VAR has: logs, or their changes less a moving drift."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var_design import Differencing, Equilibrium

Trend = Literal["deterministic", "stochastic"]


def logs_of(levels: Array, keep: NDArray[np.bool_], logged: NDArray[np.bool_]) -> Array:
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


def under_trend(
    logs: Array, keep: NDArray[np.bool_], trend: Trend, decay: float, cointegration: Sequence[float] | None
) -> dict[str, Any]:
    """The arguments of `VarDesign` that the kind of trend decides. See `estimate_fiscal_var`."""
    if trend not in ("deterministic", "stochastic"):
        raise ModelError(f"The trend is '{trend}'. Use 'deterministic' or 'stochastic'.")
    if trend == "deterministic":
        if cointegration is not None:
            raise ModelError("A cointegrating relation needs the stochastic trend.")
        return {"data": logs, "keep": keep}
    known = keep & np.r_[False, keep[:-1]]
    if not known.any():
        raise ModelError(f"{keep.sum()} periods are too few to take their changes. Widen the sample.")
    data, drift = changes_less_drift(logs, known, decay)
    design = {"data": data, "keep": known, "differencing": Differencing(logs, drift)}
    if cointegration is None:
        return design
    weights = np.asarray(cointegration, dtype=float)
    return design | {"carried": Equilibrium(weights, logs @ weights)}


def changes_less_drift(logs: Array, known: NDArray[np.bool_], decay: float) -> tuple[Array, Array]:
    """First differences less their exponential mean, which includes the current change; and the last mean.

    The mean starts from the sample's mean change, and stands still where the change is not `known`.
    """
    changes = np.diff(logs, axis=0, prepend=logs[:1])
    result, drift = np.zeros_like(logs), changes[known].mean(axis=0)
    for period in np.flatnonzero(known):
        drift = drift + decay * (changes[period] - drift)
        result[period] = changes[period] - drift
    return result, drift

"""Running a VAR forward for many draws at once, with any series that an identity carries."""

from collections.abc import Callable

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.var_design import VarDesign

Rule = Callable[[int, Array, Array, Array], Array]
"""(step, the carried series' last value, y_t, y_{t-1}) -> its new value."""


def simulate(coefficients: Array, lags: int, initial: Array, forcing: Array, rule: Rule | None) -> Array:
    """Paths shaped like `forcing`, with the carried series as one more variable if there is a `rule`.

    Args:
        coefficients: B, (draw, regressor, variable).
        initial: The first step's lags and carried series, as `VarDesign.state` gives them.
        forcing: (step, draw, path, variable): all that is added to the slopes' part of each step.
    """
    variables = forcing.shape[-1]
    width = variables * lags
    state = np.tile(initial, (*forcing.shape[1:3], 1))
    paths = np.empty((*forcing.shape[:3], variables + len(initial) - width))
    with np.errstate(all="ignore"):  # an explosive draw may overflow; callers see to those
        for step, added in enumerate(forcing):
            now = paths[step, ..., :variables] = state @ coefficients[:, : len(initial)] + added
            if rule:
                carried = rule(step, state[..., width], now, state[..., :variables])
                paths[step, ..., variables] = state[..., width] = carried
            state[..., variables:width] = state[..., : width - variables]
            state[..., :variables] = now
    return paths


def run_forward(
    design: VarDesign,
    coefficients: Array,
    initial: Array,
    exogenous: Array,
    pushes: Array | None = None,
    adjustments: Array | None = None,
) -> Array:
    """The variables, then any carried series, as (draw, step, variable, path).

    Args:
        exogenous: z in each step.
        pushes: The residuals on each path, (draw, step, variable, path). By default one path without any.
        adjustments: What moves the carried series in each step beside its identity; by default the mean.
    """
    drift = (exogenous @ coefficients[:, design.slopes.shape[1] :])[..., None]
    forcing = (drift if pushes is None else drift + pushes).transpose(1, 0, 3, 2)
    rule: Rule | None = None
    if carried := design.carried:
        extra = np.full(len(exogenous), design.adjustments.mean()) if adjustments is None else adjustments

        def rule(step: int, last: Array, now: Array, before: Array) -> Array:
            return carried.step(last, now, before) + extra[step]

    return simulate(coefficients, design.lags, initial, forcing, rule).transpose(1, 0, 3, 2)

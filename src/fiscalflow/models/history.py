"""The historical decomposition: what each shock did to each variable, period by period."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, quantile_band, quantiles
from fiscalflow.models.debt import Feedback
from fiscalflow.models.draws import Draws
from fiscalflow.models.dynamics import run_forward
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.svar import Svar

OTHER, BASELINE = "other", "baseline"
_MOST_DRAWS = 1000
_CELLS_AT_ONCE = 10_000_000
_RUNAWAY = 5
"""A draw runs away if its largest part in some variable is this many times the median draw's."""
_ABSURD = 100
"""With debt there is no history if the median draw's part is this many times a variable's whole range."""
_OVERFLOW = 1e100


def sources(model: Svar) -> list[str]:
    """The shocks, then `other` unless they explain every surprise, then `baseline`."""
    design = model.design
    whole = len(model.shown) == design.data.shape[1] and design.seasons is None and design.carried is None
    shocks = [f"{name} shock" if name in (OTHER, BASELINE) else name for name in model.shock_names]
    return [*shocks, *([] if whole else [OTHER]), BASELINE]


def observed(model: Svar) -> Array:
    """(observation, variable): what the parts add up to."""
    design = model.design
    data = np.column_stack([design.data, design.carried.series]) if design.carried else design.data
    return data[design.rows, : len(model.variables)]


def history(model: Svar) -> tuple[Band, float]:
    """(observation, variable, source), and the share of draws that run away. The estimates add up.

    The baseline is the path without shocks, from the first lags. After excluded periods it starts again
    from the data, so those have no say. Over a whole sample, a root just above one makes the baseline and
    the shocks' parts huge and opposite. A few such draws would be the whole of a posterior's mean, so it
    leaves them out, although the band keeps them.
    """
    draws = _around_the_estimate(model.draws)[:: -(-len(model.draws) // _MOST_DRAWS)]
    with np.errstate(all="ignore"):
        whole = list(_parts(model, draws)) if _periods_at_once(model, draws) >= len(model.residuals) else None
        largest = [np.abs(parts[..., :-1]).max(axis=(1, 3)) for parts in whole or _parts(model, draws)]
        sizes = np.fmin(np.max(largest, axis=0), _OVERFLOW)
    (usual,) = quantiles(sizes, [0.5], draws.weights)
    if isinstance(model.design.carried, Feedback) and (usual > _ABSURD * np.ptp(observed(model), 0)).any():
        raise ModelError("Without its shocks, debt runs away in most draws. Set 'max_root', or add a trend.")
    calm, finite = (sizes < _RUNAWAY * usual).all(axis=1), (sizes < _OVERFLOW).all(axis=1)
    found, (averaged, banded) = [], (draws[calm], draws[finite])
    with np.errstate(all="ignore"):
        for parts in whole or _parts(model, draws):
            found.append(
                quantile_band(parts[finite], model.level, banded.weights, averaged.mean(parts[calm]))
            )
    band = Band(*map(np.concatenate, zip(*(vars(some).values() for some in found), strict=True)))
    if draws.estimate is not None:
        band = replace(band, estimate=np.concatenate([parts[0] for parts in _parts(model, draws.estimate)]))
    return band, float(draws.mean(~calm))


def _around_the_estimate(draws: Draws) -> Draws:
    """A correction for bias often lifts a root above one, so the history does without it."""
    if draws.estimate is None:
        return draws.unshifted
    shift = draws.estimate.coefficients - draws.coefficients.mean(axis=0)
    return replace(draws, coefficients=draws.coefficients + shift)


def _periods_at_once(model: Svar, draws: Draws) -> int:
    return max(_CELLS_AT_ONCE // (len(draws) * len(model.variables) * len(sources(model))), 1)


def _parts(model: Svar, draws: Draws) -> Iterator[Array]:
    """(draw, observation, variable, source), some observations at a time, since all may not fit in memory."""
    design, data, draws = model.design, observed(model), model.on_data(draws)
    impact, shocks = draws.impact[..., model.shown], model.shock_series(draws)
    if design.carried:
        impact = np.concatenate([impact, (design.carried_slopes()[1] @ impact)[:, None]], axis=1)
    matrices, names, width = design.dynamics(draws.coefficients), sources(model), data.shape[1]
    at_once = _periods_at_once(model, draws)
    for spell in np.split(np.arange(len(data)), 1 + np.flatnonzero(np.diff(design.rows) > 1)):
        if OTHER in names:
            rows, adjustments = design.rows[spell], design.adjustments[spell] if design.carried else None
            start = design.state(rows[:1])[0]
            path = run_forward(design, draws.coefficients, start, design.exogenous[rows], None, adjustments)
        before = np.zeros((len(draws), 0, *impact.shape[1:]))
        for first in range(0, len(spell), at_once):
            some = spell[first : first + at_once]
            moved = _carried_on(matrices, before, impact[:, None] * shocks[:, some, None])
            before = np.concatenate([before, moved[:, -design.lags :]], axis=1)[:, -design.lags :]
            parts = np.zeros((len(draws), len(some), width, len(names)))
            parts[..., : len(model.shown)] = moved[:, :, :width]
            if OTHER in names:
                parts[..., -1:] = path[:, first : first + at_once, :width]
            parts[..., len(model.shown)] = data[some] - parts.sum(axis=-1)
            yield parts


def _carried_on(matrices: Array, before: Array, pushes: Array) -> Array:
    """The paths that `pushes` give after the periods `before`. Both are (draw, period, variable, shock)."""
    for lag in range(1, matrices.shape[1] + 1):
        for step in range(max(lag - before.shape[1], 0), min(lag, pushes.shape[1])):
            pushes[:, step] += matrices[:, lag - 1] @ before[:, step - lag]
    return impulse_responses(matrices, pushes[:, 0], pushes.shape[1], pushes[:, 1:])

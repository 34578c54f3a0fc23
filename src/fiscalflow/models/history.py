"""The historical decomposition: what each shock did to each variable, period by period."""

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
        parts = draws.values(lambda some: _parts(model, some))
        sizes = np.fmin(np.abs(parts[..., :-1]).max(axis=(1, 3)), _OVERFLOW)
    (usual,) = quantiles(sizes, [0.5], draws.weights)
    if isinstance(model.design.carried, Feedback) and (usual > _ABSURD * np.ptp(observed(model), 0)).any():
        raise ModelError("Without its shocks, debt runs away in most draws. Set 'max_root', or add a trend.")
    calm, finite = (sizes < _RUNAWAY * usual).all(axis=1), (sizes < _OVERFLOW).all(axis=1)
    estimate = draws[calm].mean(parts[calm]) if draws.estimate is None else _parts(model, draws.estimate)[0]
    band = quantile_band(parts[finite], model.level, draws[finite].weights, estimate)
    return band, float(draws.mean(~calm))


def _around_the_estimate(draws: Draws) -> Draws:
    """A correction for bias often lifts a root above one, so a bootstrap is centred on least squares."""
    if draws.estimate is None:
        return draws
    shift = draws.estimate.coefficients - draws.coefficients.mean(axis=0)
    return replace(draws, coefficients=draws.coefficients + shift)


def _parts(model: Svar, draws: Draws) -> Array:
    design, data, draws = model.design, observed(model), model.on_data(draws)
    pushes = draws.impact[:, None][..., model.shown] * model.shock_series(draws)[:, :, None]
    if design.carried:
        pushes = np.concatenate([pushes, (design.carried_slopes()[1] @ pushes)[:, :, None]], axis=2)
    matrices, names = design.dynamics(draws.coefficients), sources(model)
    parts = np.zeros((len(draws), *data.shape, len(names)))
    for spell in np.split(np.arange(len(data)), 1 + np.flatnonzero(np.diff(design.rows) > 1)):
        own, rows = pushes[:, spell], design.rows[spell]
        moved = impulse_responses(matrices, own[:, 0], len(spell), own[:, 1:])
        parts[:, spell, :, : own.shape[-1]] = moved[:, :, : data.shape[1]]
        if OTHER in names:
            adjustments = design.adjustments[spell] if design.carried else None
            start = design.state(rows[:1])[0]
            path = run_forward(design, draws.coefficients, start, design.exogenous[rows], None, adjustments)
            parts[:, spell, :, -1:] = path[:, :, : data.shape[1]]
    parts[..., len(model.shown)] = data - parts.sum(axis=-1)
    return parts

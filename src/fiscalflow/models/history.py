"""The historical decomposition: what each shock did to each variable, period by period."""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.debt import Feedback
from fiscalflow.models.draws import Draws
from fiscalflow.models.dynamics import run_forward
from fiscalflow.models.errors import ModelError
from fiscalflow.models.responses import impulse_responses
from fiscalflow.models.svar import Svar

OTHER, BASELINE = "other", "baseline"
_MOST_DRAWS = 1000
_RUNAWAY = 100
"""A draw is left out if its parts exceed this many times a variable's whole range."""


def sources(model: Svar) -> list[str]:
    """The shocks, then `other` unless they explain every surprise, then `baseline`."""
    design = model.design
    whole = len(model.shown) == design.data.shape[1] and design.seasons is None and design.carried is None
    return [*model.shock_names, *([] if whole else [OTHER]), BASELINE]


def observed(model: Svar) -> Array:
    """(observation, variable): what the parts add up to."""
    design = model.design
    data = np.column_stack([design.data, design.carried.series]) if design.carried else design.data
    return data[design.rows, : len(model.variables)]


def history(model: Svar) -> Band:
    """(observation, variable, source). The estimates add up, since a posterior's are means.

    The baseline is the path without shocks, from the first lags. After excluded periods it starts again
    from the data, so those have no say.
    """
    draws = model.draws[:: -(-len(model.draws) // _MOST_DRAWS)]
    if isinstance(model.design.carried, Feedback):  # one path that overflows would be the whole mean
        reach = _RUNAWAY * np.ptp(observed(model), axis=0)[:, None]
        with np.errstate(all="ignore"):
            calm = draws.values(lambda some: np.abs(_parts(model, some)[..., :-1] / reach).max((1, 2, 3))) < 1
        if calm.mean() < 0.5:
            raise ModelError(
                "Without its shocks, debt runs away in most draws. Set 'max_root', or add a trend."
            )
        draws = draws[calm]
    return draws.band(lambda some: _parts(model, some), model.level, additive=True)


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

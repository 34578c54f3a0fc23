"""Growth rates beside levels. A share that is given hides them, and the multiplier is then far off."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.notes import Note
from fiscalflow.words import in_quotes

_FEWEST_PERIODS = 12
_PASSING, _LASTING, _UNIT_ROOT = 0.8, 0.9, 0.97
"""Autocorrelations."""
_FAST_GROWTH, _NO_GROWTH_RATE = 15, 25
"""Means, in percent."""
_BEYOND_CHANCE = 4
"""Standard errors."""


def mixed_forms(roles: FiscalRoles, frame: pd.DataFrame, differenced: Sequence[str] | None) -> Iterator[Note]:
    """Warn where output and a variable with a given share are not both what the settings say they are.

    Two series that both pass quickly may be gaps from trend, which are levels, so they draw no warning
    unless output keeps growing, which a gap does not.

    Args:
        differenced: The method's setting, or None if it takes only levels.
    """
    told = differenced or ()
    names = [roles.output, *roles.shares] if roles.shares else []
    forms = {name: _form(frame[name] * 100 / roles.log_scale) for name in names}
    if levels := [name for name in names if name in told and forms[name] == "level"]:
        yield Note(
            f"'differenced' lists {in_quotes(levels)}, whose values look like a level and not like a growth "
            "rate. Multipliers and scenarios sum them up, and would be far off.",
            "mixed_forms",
            "List only changes and growth rates under 'differenced'.",
            tuple(levels),
        )
    lasting = [name for name in names if name in told or forms[name] == "level"]
    rates = [name for name in names if name not in told and forms[name] == "growth"]
    remedy = (
        "Projections have no 'differenced', so give the level: 100 times its log, or its running sum."
        if differenced is None
        else f"If it is a growth rate, set differenced: [{', '.join([*told, *rates])}]"
    )
    if lasting and rates:
        against, harm = f", and set them against the level of {in_quotes(lasting)}", "are far off"
    elif roles.output in rates and _keeps_growing(frame[roles.output].dropna()):
        against, harm = "", "compare levels at one horizon, and are not cumulative"
    else:
        return
    yield Note(
        f"The values of {in_quotes(rates)} look like a growth rate, but multipliers read them as a "
        f"level{against}. Unless they are a gap from trend, the multipliers {harm}.",
        "mixed_forms",
        remedy,
        tuple(rates),
    )


def _keeps_growing(values: pd.Series) -> bool:
    """Whether the mean is above zero by more than chance gives a series that is so persistent."""
    persistence = max(values.autocorr(), 0)
    error = values.std() * ((1 + persistence) / (1 - persistence) / len(values)) ** 0.5
    return bool(values.mean() > _BEYOND_CHANCE * error)


def _form(percent: pd.Series) -> str:
    """`level`, `growth`, or nothing if it could be either."""
    pairs = np.column_stack([percent, percent.shift()])
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    if len(pairs) < _FEWEST_PERIODS or not np.ptp(pairs, axis=0).all():
        return ""
    persistence, mean, sd = np.corrcoef(pairs.T)[0, 1], abs(percent.mean()), percent.std()
    if mean > _NO_GROWTH_RATE or persistence > _UNIT_ROOT or (persistence > _LASTING and mean > max(sd, 5)):
        return "level"
    return "growth" if persistence < _PASSING and mean < min(_FAST_GROWTH, 4 * sd) else ""

"""The columns that several units are all estimated on, whichever unit is listed first."""

from collections.abc import Mapping, Sequence
from functools import cache

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.errors import ConfigError
from fiscalflow.methods.base import Method
from fiscalflow.notes import Note
from fiscalflow.words import listed

_MOST_NAMED = 6


def shared_columns(method: Method, columns: Mapping[str, Sequence[str]]) -> tuple[list[str], list[Note]]:
    """What the method would use of most units' columns, and a warning if it would use others of the rest.

    A tie goes to the longer list, and then to that of the unit which is first in the alphabet.
    """
    layouts: dict[tuple[str, ...], list[str]] = {}
    unfit: dict[str, ConfigError] = {}
    chosen = cache(lambda available: method.columns(list(available)))
    for unit in sorted(columns):
        try:
            layouts.setdefault(tuple(chosen(tuple(columns[unit]))), []).append(unit)
        except ConfigError as error:
            unfit[unit] = error
    if not layouts:
        raise next(iter(unfit.values()))
    used = max(layouts, key=lambda layout: (len(layouts[layout]), len(layout)))
    order = SharedSettings.of(method).order
    others = {layout: units for layout, units in layouts.items() if layout != used}
    for unit in unfit if order == () else ():
        others.setdefault(tuple(columns[unit]), []).append(unit)
    if not others:
        return list(used), []
    unused = tuple(dict.fromkeys(name for layout in others for name in layout if name not in used))
    theirs = "; ".join(f"{_having(units)} {', '.join(layout)}" for layout, units in others.items())
    text = (
        f"The units' columns differ: {_having(layouts[used])} {', '.join(used)}; {theirs}. The model takes "
        f"{', '.join(used)} for every unit, in that sequence"
    )
    text += f", and leaves out {listed(unused)}." if unused else "."
    remedy = (
        "Give every unit the same columns."
        if order is None
        else "To choose the variables and their sequence, list them under 'order'."
    )
    units = tuple(unit for some in others.values() for unit in some)
    return list(used), [Note(text, "columns", remedy, unused, units)]


def _having(units: Sequence[str]) -> str:
    return f"{listed(units, _MOST_NAMED)} {'has' if len(units) == 1 else 'have'}"

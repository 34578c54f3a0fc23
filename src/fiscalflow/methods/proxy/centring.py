"""How the instruments were centred, and whether the other way gives another answer."""

from collections.abc import Mapping

import numpy as np

from fiscalflow.methods.record import UnitRecord
from fiscalflow.models.proxy.instruments import Centre, centred, strength
from fiscalflow.models.proxy.model import ProxyModel
from fiscalflow.notes import Note

CENTRED = {
    "events": "Each instrument's mean is taken out of its events alone ('centre' is events).",
    "all": "Each instrument's mean is taken out of all its periods ('centre' is all).",
}
_APART = 0.2
"""Two impacts disagree if they differ by this share of the larger, and the gap is not negligible."""
_NEGLIGIBLE = 0.05
"""In the variable's usual surprises, for a usual surprise in the instrumented one."""


def record_centring(
    model: ProxyModel, instruments: Mapping[str, str], centre: Centre, chosen: bool, out: UnitRecord
) -> None:
    """If the two disagree, that is a warning, or a note where the user has `chosen` between them."""
    names = [instruments[name] for name in model.identified]
    other: Centre = "all" if centre == "events" else "events"
    proxies = centred(out.frame[names].to_numpy(float)[model.design.rows], names, other)
    ours, theirs = model.unit_impact(model.proxies), model.unit_impact(proxies)
    surprises, gaps = model.residuals.std(axis=0), np.abs(ours - theirs)
    sizes = gaps * surprises[model.own] / surprises[:, None]
    sizes[gaps < _APART * np.maximum(np.abs(ours), np.abs(theirs))] = 0
    if not sizes.max() > _NEGLIGIBLE:
        return
    variable, shock = np.unravel_index(sizes.argmax(), sizes.shape)
    other_f = strength(model.residuals[:, model.own], proxies).effective_f[shock]
    note = Note(
        f"The result depends on how {names[shock]} is centred. Per unit of {model.identified[shock]}, "
        f"{model.variables[variable]} moves on impact by {ours[variable, shock]:.3g} with 'centre' set to "
        f"{centre}, as here (effective F {model.strength.effective_f[shock]:.1f}), and by "
        f"{theirs[variable, shock]:.3g} with {other} (effective F {other_f:.1f}).",
        "centring",
        "Set 'centre': to all for the usual instrumental-variables estimate, or to events, as Mertens and "
        "Ravn do, if only the events' sizes are exogenous and not their timing.",
        (names[shock],),
    )
    if chosen:
        out.unit_note(note)
    else:
        out.warn(note)

"""The tables, notes and warnings that instruments add to a VAR's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.models.proxy.instruments import STRONG, Centre, centred, strength
from fiscalflow.models.proxy.model import ProxyModel
from fiscalflow.models.proxy.robust_sets import RatioSets
from fiscalflow.notes import Note
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.words import listed

_MANY_DROPPED = 0.05


def record(model: ProxyModel, instruments: Mapping[str, str], out: UnitRecord) -> None:
    _describe(model, instruments, out)
    _elasticities(model, out)
    _strength(model, instruments, out)
    axes = {"horizon": range(model.steps), "variable": model.variables, "shock": model.identified}
    sets = _pieces(model.robust_responses(), out.unit, **axes)
    out.recorder.detail("anderson_rubin", sets[sets["shock"].isin(model.shock_names)])
    if model.instruments:
        shocks = [model.identified[column] for column in model.instruments]
        for per, band in {"budget": model.impulse_multipliers(), "shock": model.shock_multipliers()}.items():
            turned = band.map(lambda part: part.T)
            out.table("impulse_multipliers", turned, per=[per], shock=shocks, horizon=range(model.steps))


def _describe(model: ProxyModel, instruments: Mapping[str, str], out: UnitRecord) -> None:
    out.note(*(f"The {name} shock is identified by {instruments[name]}." for name in model.shock_names))
    out.note(
        "Every draw is scaled by its own move on impact, so bands are for a shock of that size, not for one "
        "of typical size."
    )
    if len(model.own) > 1:
        out.note(
            f"The shocks are told apart by the order {', '.join(model.identified)}: a later one does not "
            "shift the rule of an earlier variable on impact. Change 'order' to see how much that matters."
        )
        out.note(
            "With several instruments, each set is for the mixture of shocks that leaves the other "
            "instrumented variables unchanged on impact. It needs no order, and differs from the shock of "
            "the responses.",
            topic="anderson_rubin",
        )


def _elasticities(model: ProxyModel, out: UnitRecord) -> None:
    if not model.others:
        return
    others, band = [model.variables[at] for at in model.others], model.elasticities()
    band = replace(band, sd=band.sd * np.nan)  # a ratio's draws may have no variance
    for row, column in np.ndindex(band.estimate.shape):
        out.parameter(f"elasticity.{model.identified[column]}.{others[row]}", band[row, column])
    sets = _pieces(model.robust_elasticities(), out.unit, to=others, of=model.identified)
    out.recorder.detail("anderson_rubin_elasticities", sets)
    out.note(
        "elasticity.x.y is how x reacts to y within the period, as the instruments imply. It is an "
        "elasticity if both are logs.",
        topic="parameters",
    )


def _strength(model: ProxyModel, instruments: Mapping[str, str], out: UnitRecord) -> None:
    strength, seen, names = (
        model.strength,
        np.isfinite(model.proxies),
        [instruments[n] for n in model.identified],
    )
    spans = [model.periods[covered][[0, -1]].astype(str) for covered in seen.T]
    given = out.frame[names].to_numpy()[model.design.rows]
    columns = {
        "instrument": names,
        "first": [span[0] for span in spans],
        "last": [span[1] for span in spans],
        "observations": seen.sum(axis=0),
        "events": (seen & (given != 0)).sum(axis=0),
        "classical_f": strength.classical_f,
        "effective_f": strength.effective_f,
        "critical_f": [STRONG] * len(names),
        "wrong_way": model.wrong_way,
    }
    out.table("first_stage", columns, shock=model.identified)
    for number, value in enumerate(model.reliability, start=1):
        out.parameter("reliability" + (f".{number}" if len(names) > 1 else ""), float(value))
    for at, name in enumerate(names):
        if not seen[:, at].all():
            out.unit_note(
                f"{name} covers {seen[:, at].sum()} of the VAR's {len(seen)} observations, from "
                f"{spans[at][0]} to {spans[at][1]}. The VAR uses them all."
            )
    weak = [
        f"{names[at]} for {model.identified[at]} (effective F {strength.effective_f[at]:.1f}, classical F "
        f"{strength.classical_f[at]:.1f}; {model.wrong_way[at]:.0%} of draws move it the wrong way)"
        for at in np.flatnonzero(strength.weak)
    ]
    if weak:
        out.warn(
            Note(
                f"{'An instrument is' if len(weak) == 1 else 'The instruments are'} weak: "
                f"{listed(weak)}. Under an effective F of {STRONG:.1f}, estimates may be biased and "
                "bands may mislead. Rely on the Anderson-Rubin sets, in the table 'anderson_rubin'.",
                "weak_instruments",
            )
        )
    if model.dropped > _MANY_DROPPED * (model.dropped + len(model.draws)):
        out.warn(
            Note(
                f"{model.dropped} of {model.dropped + len(model.draws)} bootstrap samples have too few "
                f"events in {listed(names)}, and are left out of the bands.",
                "few_events",
                "Lower 'block_length', or shorten the sample to the periods that have events.",
            )
        )


def _pieces(sets: RatioSets, unit: str, **axes: Sequence[Any]) -> pd.DataFrame:
    """A row for each interval of each set, so two for a set that is two rays."""
    rows = [
        (
            unit,
            *(labels[place] for labels, place in zip(axes.values(), at, strict=True)),
            sets.estimate[at],
            *piece,
            "bounded" if sets.bounded[at] else "unbounded",
        )
        for at in np.ndindex(sets.estimate.shape)
        for piece in sets.pieces(at)
    ]
    return pd.DataFrame(rows, columns=["unit", *axes, "centre", "lower", "upper", "shape"])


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

"""Figures that set the units side by side: ranked, on a map, and around their average."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.exhibits import style, tile_map, unit_areas
from fiscalflow.exhibits.across_units.comparison import Comparison
from fiscalflow.exhibits.records import Figure
from fiscalflow.exhibits.tile_map import tiles_of
from fiscalflow.exhibits.view import Drawers
from fiscalflow.exhibits.wording import DAGGER, DAGGER_NOTE
from fiscalflow.results.names import MANY_UNITS, POOLED
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.words import capitalised, number

_MOST_RANKED = 60


def drawers(compared: Comparison) -> Drawers:
    units = compared.at(0).index
    found = {
        "figure_ranking": _ranking if len(units) <= _MOST_RANKED else None,
        "figure_average": _average if compared.pooled and len(compared.horizons) > 1 else None,
        "figure_map": _map if len(units) > MANY_UNITS and tiles_of(units) else None,
    }
    return {name: partial(draw, compared) for name, draw in found.items() if draw}


def _finished(compared: Comparison, name: str, title: str, figure: Any, notes: Sequence[str]) -> Figure:
    view = compared.view
    drawn = view.figure(name, title, POOLED, figure, notes, [] if compared.is_multiplier else ["responses"])
    numbers = compared.numbers(RELIABLE)
    numbers = numbers if name == "figure_average" else numbers[numbers["horizon"].isin(compared.horizons)]
    units = (POOLED,) if len(view.diagnostics) > MANY_UNITS else ()
    return replace(drawn, title=capitalised(title), numbers=numbers, units=units)


def _ranking(compared: Comparison, name: str) -> Figure:
    view, order = compared.view, compared.at(compared.horizons[-1]).index
    places, (blue, red, *_) = np.arange(len(order)), style.COLOURS
    figure, axes = style.grid(
        1, len(compared.horizons), x=capitalised(compared.measure), panel_height=0.8 + 0.15 * len(order)
    )
    label = "Shrunk" if compared.pooled else "Estimate"
    for panel, horizon in zip(axes[0], compared.horizons, strict=True):
        rows = compared.at(horizon).loc[order]
        panel.axvline(0, color=style.GREY, linewidth=0.5, linestyle="-", zorder=0)
        sound = rows[RELIABLE].to_numpy(bool)
        ends = np.column_stack([rows["lower"], rows["upper"], np.nan * places])
        for some, colour, band, point in (
            (sound, blue, view.method.band, label),
            (~sound, style.PALE, None, "Not reliable"),
        ):
            if rows["estimate"][some].notna().any():
                panel.plot(ends[some].ravel(), np.repeat(places[some], 3), "-", color=colour, label=band)
                panel.plot(
                    rows["estimate"][some], places[some], "o", color=colour, markersize=3.5, label=point
                )
        if "alone" in rows:
            low, high = rows["lower"].min(), rows["upper"].max()
            alone = rows["alone"].clip(1.5 * low - high / 2, 1.5 * high - low / 2)
            for inside, marker, words in ((True, "x", "Alone"), (False, "d", "Alone, off the scale")):
                if (some := (alone == rows["alone"]).eq(inside) & alone.notna()).any():
                    panel.plot(alone[some], places[some], marker, color=style.GREY, markersize=3, label=words)
        if compared.pooled:
            panel.axvline(compared.average(horizon)["estimate"], color=red, linestyle="--", label="Average")
        names = [view.place(unit) if panel is axes[0, 0] else unit for unit in order]
        panel.set_yticks(places, names)
        unit_areas.mark_rows(panel, list(order))
        panel.set(ylim=(-0.7, len(order) - 0.3), title=capitalised(compared.when(horizon)))
        panel.locator_params(axis="x", integer=False)
    notes = [
        f"{capitalised(compared.noun[1])} are ranked by the estimate {compared.when(compared.horizons[-1])}."
    ]
    return _finished(compared, name, f"{compared.subject}, by {compared.noun[0]}", figure, notes)


def _average(compared: Comparison, name: str) -> Figure:
    figure, axes = style.grid(1, 1)
    style.response(axes[0, 0], compared.rows.loc[POOLED], "Average", compared.view.method.band)
    axes[0, 0].set(xlabel=compared.view.after_the_shock, ylabel=capitalised(compared.measure))
    paths = compared.rows["estimate"].where(compared.rows[RELIABLE]).unstack("unit").drop(columns=POOLED)
    lines = axes[0, 0].plot(paths.index, paths.to_numpy(), "-", color=style.PALE, linewidth=0.5, zorder=0)
    lines[0].set_label(f"Each {compared.noun[0]}, shrunk")
    whose = "the outcome's" if compared.view.on_outcome else "output's"
    note = f"The multiplier is cumulative: {whose} summed response over the instrument's own."
    notes = [note] if compared.is_multiplier else []
    return _finished(compared, name, f"The average {compared.subject}", figure, notes)


def _map(compared: Comparison, name: str) -> Figure:
    figure, axes = style.grid(1, len(compared.horizons), panel_height=2.4)
    tiles = tiles_of(compared.at(0).index)
    assert tiles is not None
    for at, (panel, horizon) in enumerate(zip(axes[0], compared.horizons, strict=True)):
        rows, apart = compared.at(horizon), compared.apart(horizon)
        middle = compared.average(horizon)["estimate"] if compared.pooled else 0.0
        # Differences that are small beside the bands stay pale.
        reach = max((rows["estimate"] - middle).abs().max(), (rows["upper"] - rows["lower"]).median(), 1e-9)
        rounded = rows["estimate"].map("{:z.2f}".format, "ignore").fillna("")
        numbers = rounded if reach > 0.1 else rows["estimate"].map(number)
        numbers = numbers.where(rows[RELIABLE] | rows["estimate"].isna(), numbers + DAGGER)
        marks = {unit: f"{'*' if unit in apart else ''}\n{text}" for unit, text in numbers.items()}
        panel.set_position((0.03 + 0.49 * at, 0.04, 0.45, 0.87))
        tile_map.draw(panel, tiles, rows["estimate"].to_dict(), marks, reach, middle)
        average = f" (average {number(middle)})" if compared.pooled else ""
        panel.set_title(capitalised(compared.when(horizon)) + average)
    base = "the average" if compared.pooled else "zero"
    note = (
        f"Purple is above {base} and orange below it. Numbers are {compared.measure}. "
        f"*: the {compared.view.method.band} leaves out {base}."
    )
    shown = pd.concat(map(compared.at, compared.horizons)).dropna(subset="estimate")
    note = note if shown[RELIABLE].all() else f"{DAGGER_NOTE} {note}"
    estimated = min(compared.at(horizon)["estimate"].count() for horizon in compared.horizons)
    note += " Grey codes have no estimate." if estimated < len(tiles) else ""
    return _finished(compared, name, f"{compared.subject}, on the map", figure, [note])

"""Kinds of chart in the house style, beside lines with bands."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fiscalflow.exhibits import style
from fiscalflow.periods import parse_periods
from fiscalflow.results.summary import Sketch

_PLAIN_LINES: dict[str, dict[str, Any]] = {
    "data": {"color": "black", "linestyle": "-", "linewidth": 1},
    "pale": {"color": style.PALE, "linestyle": "-", "linewidth": 1, "zorder": 1},
    "dotted": {"color": style.GREY, "linestyle": ":"},
}


def panels(count: int, x: str = "") -> tuple[Figure, list[Axes]]:
    """A figure with this many panels, up to three in a row."""
    columns = 2 if count == 4 else min(count, 3)
    figure, axes = style.grid(-(-count // columns), columns, panel_height=2.1 if count <= 3 else None)
    for spare in axes.flat[count:]:
        spare.set_axis_off()
    for panel in axes.flat[:count][-columns:]:
        panel.set_xlabel(x)
    return figure, list(axes.flat[:count])


def responses(axes: Axes, paths: Mapping[str, pd.DataFrame], band: str) -> None:
    """A line for each label. Up to three have their bands too."""
    for at, (label, path) in enumerate(paths.items()):
        name = f"{label}: {band}" if len(paths) > 1 else band
        style.response(axes, path, label, name if len(paths) <= 3 else None, at)


def by_period(rows: pd.DataFrame) -> pd.DataFrame:
    """From rows under their periods' labels. Each excluded period gets an empty row, so lines break there."""
    periods = parse_periods(rows.index.tolist())
    return rows.set_axis(periods).reindex(pd.period_range(periods[0], periods[-1]))


def data_line(axes: Axes, x: Any, y: Any, label: str) -> None:
    axes.plot(style.years(x), np.asarray(y, dtype=float), label=label, **_PLAIN_LINES["data"])


def sheet(sketches: Sequence[Sketch], band: str) -> Figure:
    """Charts three in a row, each with labels of its own. `band` names their bands."""
    columns = min(len(sketches), 3)
    figure, axes = style.grid(-(-len(sketches) // columns), columns, panel_height=2.0)
    for panel in axes[:-1].flat:  # room for the label under it
        left, bottom, width, height = panel.get_position().bounds
        panel.set_position((left, bottom + 0.1 * height, width, 0.9 * height))
    for spare in axes.flat[len(sketches) :]:
        spare.set_axis_off()
    for panel, sketch in zip(axes.flat, sketches, strict=False):
        _draw(panel, sketch, band)
    return figure


def _draw(panel: Axes, sketch: Sketch, band: str) -> None:
    panel.set(title=sketch.title, xlabel=sketch.x_label, ylabel=sketch.y_label, xmargin=0)
    curves = sketch.drawn
    for place, curve in enumerate(curve for curve in curves if curve.look == "own"):
        if not place:
            style.zero_line(panel)
        style.line(panel, curve.x, curve.y, curve.label if len(sketch.curves) > 1 else None, place)
        if curve.lower:
            style.band(panel, curve.x, curve.lower, curve.upper, band, place)
    for curve in (curve for curve in curves if curve.look == "data"):
        panel.plot(curve.x, curve.y, **_PLAIN_LINES["data"])
    low, high = panel.get_ylim() if any(c.y and not c.is_grey for c in curves) else (-np.inf, np.inf)
    for curve in (curve for curve in curves if curve.is_grey):
        panel.plot(curve.x, curve.y, label=curve.label, **_PLAIN_LINES[curve.look])
    lowest, highest = panel.get_ylim()
    panel.set_ylim(max(lowest, 3 * low - 2 * high), min(highest, 3 * high - 2 * low))


def fan(axes: Axes, x: Any, bands: Mapping[str, tuple[Any, Any]]) -> None:
    """Nested bands, from the widest to the narrowest, each darker than the last."""
    for (label, limits), colour in zip(bands.items(), ("#DCEBF4", "#A9CFE5"), strict=True):
        axes.fill_between(style.years(x), *limits, facecolor=colour, linewidth=0, label=label)


def stack(axes: Axes, x: Any, parts: Mapping[str, tuple[Any, str]]) -> None:
    """Parts of a sum, each with its colour: the positive ones piled above zero, and the negative below."""
    middles = style.years(x)
    edges = (middles[:, None] + np.array([-0.5, 0.5]) * (middles[1] - middles[0])).ravel()
    above, below = np.zeros((2, len(edges)))
    for label, (values, colour) in parts.items():
        heights = np.repeat(np.asarray(values, dtype=float), 2)
        start = np.where(heights >= 0, above, below)
        axes.fill_between(edges, start, start + heights, facecolor=colour, linewidth=0, label=label)
        above, below = above + np.maximum(heights, 0), below + np.minimum(heights, 0)
    style.zero_line(axes)
    axes.margins(x=0)


def points(axes: Axes, rows: pd.DataFrame, label: str, band: str | None) -> None:
    """Each row's estimate at 0, 1 and so on, over its band if that is given a name."""
    places, colour = np.arange(len(rows)), style.COLOURS[0]
    style.zero_line(axes)
    if band:
        axes.vlines(places, rows["lower"], rows["upper"], color=colour, alpha=0.3, linewidth=4, label=band)
    axes.plot(places, rows["estimate"], "o", color=colour, markersize=3, label=label)


def intervals(axes: Axes, rows: pd.DataFrame, labels: Sequence[str], marked: pd.Series) -> None:
    """Each row's estimate and its interval, under its label. Those `marked` stand out."""
    numbers = rows[["estimate", "lower", "upper"]].to_numpy()
    for row, (label, (middle, *ends), mark) in enumerate(zip(labels, numbers, marked, strict=True)):
        colour = style.COLOURS[int(mark)]
        axes.plot(ends, [row, row], color=colour, linestyle="-", linewidth=1.6)
        axes.plot([middle], [row], color=colour, marker="o", markersize=4, linestyle="none")
        axes.text(0.01, row + 0.17, label, transform=axes.get_yaxis_transform(), fontsize=7.5, va="bottom")
    axes.axvline(0, color="#CCCCCC", linewidth=0.5, linestyle="-", zorder=0)
    axes.set(ylim=(-0.5, len(labels) - 0.2), yticks=[])
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", integer=False)

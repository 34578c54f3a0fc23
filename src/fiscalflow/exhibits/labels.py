"""Keeping labels clear of each other, from measured text and without a trial drawing."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from fiscalflow.exhibits import fonts, style

_SMALLEST = 6  # points
_TICK_AND_GAPS = 0.15  # inches
_LABEL_AND_GAP = 0.24  # inches
_OVERHANG = 0.2  # inches by which a title or label may be longer than its panel
_NARROWEST_PANEL, _NAMED_TICK = 0.85, 0.1  # inches


def fit_width(figure: Figure, width: float) -> float:
    """Lay the panels out for a width, with text at its usual size.

    Where that leaves too little room they are laid out wider, and the result is the factor to scale them by.
    """
    places = [axes.get_subplotspec() for axes in figure.axes]
    boxes = [axes.get_position(original=True) for axes in figure.axes]
    if not places or not all(
        place and place.num1 == place.num2 and np.allclose(box.bounds, place.get_position(figure).bounds)
        for place, box in zip(places, boxes, strict=True)
    ):
        return width / figure.get_figwidth()  # placed by hand, like a map
    panels = np.full(places[0].get_geometry()[:2], None)  # type: ignore[union-attr]
    needed = [_NARROWEST_PANEL]
    for axes, place in zip(figure.axes, places, strict=True):
        panels.flat[place.num1] = axes  # type: ignore[union-attr]
        if isinstance(axes.xaxis.get_major_locator(), FixedLocator):
            needed.append(min(_NAMED_TICK * len(axes.get_xticks()), axes.bbox.width / figure.dpi))
    labels = [label for axes in figure.axes for label in style.legend_entries(axes)]
    roomy = max(width, style.width_for(panels.shape[1], max(needed)), *map(style.legend_entry_width, labels))
    height = boxes[0].height * figure.get_figheight()
    style.arrange(
        figure, panels, roomy, max(min(height, 1.3), height * (roomy / figure.get_figwidth()) ** 0.6)
    )
    return width / roomy


def fit_labels(figure: Figure) -> None:
    """Make room for each column's tick labels, set its y labels just outside them, and shrink long text."""
    figure_width, figure_height = figure.get_size_inches()
    boxes = {axes: axes.get_position(original=True).frozen() for axes in figure.axes}
    columns: dict[tuple[float, float], list[Axes]] = {}
    for axes, box in boxes.items():
        offset = -axes.yaxis.label.get_position()[0] * box.width * figure_width
        if axes.axison and math.isclose(offset, style.Y_LABEL_OFFSET):  # as `grid` left it
            columns.setdefault((box.x0, box.x1), []).append(axes)
    for (left, right), panels in columns.items():
        offset = (max(map(_tick_label_width, panels)) + _TICK_AND_GAPS) / figure_width
        neighbour = max((box.x1 for box in boxes.values() if box.x1 < left), default=0)
        label = _LABEL_AND_GAP / figure_width * any(axes.get_ylabel() for axes in panels)
        start = min(max(left, neighbour + label + offset), (left + right) / 2)
        for axes in panels:
            if start > left:
                axes.set_position((start, boxes[axes].y0, right - start, boxes[axes].height))
            axes.yaxis.set_label_coords(-offset / (right - start), 0.5)
    for axes in figure.axes:
        box = axes.get_position(original=True)
        _shrink(axes.title, box.width * figure_width + _OVERHANG)
        _shrink(axes.xaxis.label, box.width * figure_width + 1.3 * _OVERHANG)
        _shrink(axes.yaxis.label, box.height * figure_height + _OVERHANG)


def _shrink(text: Text, inches: float) -> None:
    """Text that is too long even in the smallest type is broken into two lines."""
    size, words = float(text.get_fontsize()), text.get_text().split(" ")
    if fonts.width(text.get_text(), _SMALLEST) > inches and len(words) > 1 and "\n" not in text.get_text():
        halves = ((" ".join(words[:n]), " ".join(words[n:])) for n in range(1, len(words)))
        text.set_text("\n".join(min(halves, key=lambda lines: max(map(len, lines)))))
        text.set_fontsize(size := min(size, _SMALLEST + 1))
    needed = max(fonts.width(line, size) for line in text.get_text().split("\n"))
    if needed > inches and size > _SMALLEST:
        text.set_fontsize(max(_SMALLEST, size * inches / needed))


def _tick_label_width(axes: Axes) -> float:
    if axes.get_yscale() != "linear":
        return style.Y_LABEL_OFFSET - _TICK_AND_GAPS
    locations, (low, high) = list(axes.yaxis.get_majorticklocs()), sorted(axes.get_ylim())
    labels = axes.yaxis.get_major_formatter().format_ticks(locations)
    shown = (label for at, label in zip(locations, labels, strict=True) if low <= at <= high)
    return max((fonts.width(label, style.SETTINGS["ytick.labelsize"]) for label in shown), default=0)

"""Keeping labels clear of each other, from measured text and without a trial drawing."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from fiscalflow.results import fonts, style

_SMALLEST = 6  # points
_TICK_AND_GAPS = 0.15  # inches
_LABEL_AND_GAP = 0.24  # inches
_OVERHANG = 0.2  # inches by which a title or label may be longer than its panel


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
        _shrink(axes.yaxis.label, box.height * figure_height + _OVERHANG)


def _shrink(text: Text, inches: float) -> None:
    size = float(text.get_fontsize())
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

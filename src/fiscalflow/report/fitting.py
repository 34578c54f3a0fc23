"""Keeping labels clear of each other, from measured text and without a trial drawing."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from fiscalflow.report import fonts, style

_SMALLEST = 6  # points
_TICK_AND_GAPS = 0.15  # inches
_OVERHANG = 0.3  # inches by which a title or label may be longer than its panel


def fit_labels(figure: Figure) -> None:
    """Set each column's y labels just outside its widest tick label, and shrink text that is too long."""
    figure_width, figure_height = figure.get_size_inches()
    columns: dict[tuple[float, float], list[Axes]] = {}
    for axes in figure.axes:
        box = axes.get_position(original=True)
        left, width = box.x0 * figure_width, box.width * figure_width
        _shrink(axes.title, width + _OVERHANG)
        _shrink(axes.yaxis.label, box.height * figure_height + _OVERHANG)
        where_grid_put_it = math.isclose(axes.yaxis.label.get_position()[0] * width, -style.Y_LABEL_OFFSET)
        if axes.get_ylabel() and where_grid_put_it:
            columns.setdefault((left, width), []).append(axes)
    for (left, width), panels in columns.items():
        offset = min(max(map(_tick_label_width, panels)) + _TICK_AND_GAPS, left - 0.13)
        for axes in panels:
            axes.yaxis.set_label_coords(-offset / width, 0.5)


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

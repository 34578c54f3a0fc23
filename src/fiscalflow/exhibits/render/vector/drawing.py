"""A figure laid out once, as shapes and words in points, from which its PDF and the page's SVG are written.

Matplotlib measures and shapes every label anew for each format, and builds five artists for every tick.
That was most of an exhibit's cost. This renderer, on Matplotlib's public interface for backends, covers
lines, areas and Latin or Greek text. Anything else raises an error, and the caller then uses `savefig`.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, NullLocator, ScalarFormatter
from matplotlib.transforms import Transform

from fiscalflow.exhibits import fonts

POINTS = 72  # in an inch
_ASCENT = 0.76  # of the font's size
_FARTHEST = 30_000  # points; PDF readers need not draw beyond
_ANCHORS = {"left": 0.0, "center": 0.5, "right": 1.0}
MOVE, LINE, CURVE, CLOSE = map(int, (Path.MOVETO, Path.LINETO, Path.CURVE4, Path.CLOSEPOLY))

Colour = tuple[float, ...]
"""Red, green, blue and opacity."""


@dataclass(frozen=True)
class Pen:
    colour: Colour
    width: float
    dashes: tuple[float, ...] = ()
    cap: str = "butt"
    join: str = "round"


@dataclass(frozen=True)
class Shape:
    steps: list[tuple[int, str]]
    """What to do, and the coordinates as text."""
    fill: Colour | None
    pen: Pen | None
    clip: tuple[float, ...] | None = None
    """Left, bottom, width and height."""


@dataclass(frozen=True)
class Words:
    text: str
    x: float
    y: float
    size: float
    colour: Colour = (0, 0, 0, 1)
    bold: bool = False
    angle: float = 0
    anchor: float = 0
    """The share of the text's width that lies before (x, y), which is on the baseline."""

    def point(self, share: float) -> tuple[float, float]:
        """The point that far along the baseline."""
        reach = (share - self.anchor) * POINTS * fonts.width(self.text, self.size, self.bold)
        turn = math.radians(self.angle)
        return self.x + reach * math.cos(turn), self.y + reach * math.sin(turn)


Drawing = list[Shape | Words]


def record(figure: Figure) -> Drawing:
    recorder, dpi = _Recorder(figure), figure.dpi
    plain = [
        (axes, axis, ticks)
        for axes in figure.axes
        for axis in (axes.xaxis, axes.yaxis)
        if (ticks := _plain_ticks(axes, axis)) is not None
    ]
    try:
        figure.set_dpi(POINTS)
        for _, axis, _ in plain:
            axis.set_visible(False)
        figure.draw(recorder)
        for axes, axis, ticks in plain:
            recorder.items += _drawn_ticks(axes, axis, ticks)
            axis.label.draw(recorder)
    finally:
        figure.set_dpi(dpi)
        for _, axis, _ in plain:
            axis.set_visible(True)
    if not fonts.is_common("".join(item.text for item in recorder.items if isinstance(item, Words))):
        raise NotImplementedError("a character outside the common scripts")
    return recorder.items


class _Recorder(RendererBase):
    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self.items: Drawing = []
        self._canvas = tuple(figure.get_size_inches() * POINTS)
        self._seamless = False

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> Any:
        return self._canvas

    def start_rasterizing(self) -> None:
        self._seamless = True  # a colour bar, whose strips must overlap

    def stop_rasterizing(self) -> None:
        self._seamless = False

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        if gc.get_hatch() or gc.get_clip_path()[0] is not None:
            raise NotImplementedError("hatching, or a clip that is no rectangle")
        fill, pen = None, None
        if rgbFace is not None:
            opacity = gc.get_alpha() if gc.get_forced_alpha() or len(rgbFace) == 3 else rgbFace[3]
            fill = (*rgbFace[:3], opacity) if opacity else None
        if gc.get_linewidth() and gc.get_rgb()[3]:
            dashes = gc.get_dashes()[1]
            pattern = () if dashes is None else tuple(np.asarray(dashes))
            pen = Pen(tuple(gc.get_rgb()), gc.get_linewidth(), pattern, gc.get_capstyle(), gc.get_joinstyle())
        elif fill and self._seamless:
            pen = Pen(fill, 0.5)
        if (fill or pen) and (steps := _steps(path.cleaned(transform, remove_nans=True, curves=True))):
            clip = gc.get_clip_rectangle()
            self.items.append(Shape(steps, fill, pen, None if clip is None else tuple(clip.bounds)))

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        size = prop.get_size_in_points()
        return POINTS * fonts.width(s, size, _is_bold(prop)), size, (1 - _ASCENT) * size

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath or prop.get_style() != "normal" or prop.get_family()[0] != fonts.SLIM:
            raise NotImplementedError("mathematics, or another typeface")
        looks = prop.get_size_in_points(), tuple(gc.get_rgb()), _is_bold(prop), angle
        # A browser's font has other widths, so it must know which point to hold still.
        anchor = _ANCHORS[mtext.get_horizontalalignment()] if mtext is not None and not angle else 0.5
        x, y = Words(s, x, y, *looks).point(anchor)
        self.items.append(Words(s, x, y, *looks, anchor))


def _is_bold(font: FontProperties) -> bool:
    return font.get_weight() not in ("normal", "regular", 400)


def _steps(path: Path) -> list[tuple[int, str]]:
    codes, vertices = np.asarray(path.codes), np.asarray(path.vertices)
    if np.abs(vertices[(codes != CLOSE) & (codes != Path.STOP)]).max(initial=0) > _FARTHEST:
        raise NotImplementedError("a point far off the page")
    steps, controls = [], []
    for code, (x, y) in zip(codes.tolist(), vertices.tolist(), strict=True):
        if code in (MOVE, LINE):
            steps.append((code, f"{x:.2f} {y:.2f}"))
        elif code == CLOSE:
            steps.append((code, ""))
        elif code == CURVE:
            controls.append(f"{x:.2f} {y:.2f}")
            if len(controls) == 3:
                steps.append((code, " ".join(controls)))
                controls = []
        elif code:
            raise NotImplementedError("a quadratic curve")
    return steps


@cache
def _default_tick_settings() -> dict[str, Any]:
    axes = Figure().subplots()
    return {"x": axes.xaxis.get_tick_params(), "y": axes.yaxis.get_tick_params()}


def _plain_ticks(axes: Axes, axis: Axis) -> dict[float, str] | None:
    """The ticks in view, with their labels. None unless the axis is as `style.grid` made it."""
    formatter = axis.get_major_formatter()
    if not (
        axes.axison
        and axes.get_visible()
        and axis.get_visible()
        and axis.label.get_transform() is axes.transAxes
        and axis.get_scale() == "linear"
        and type(axis.get_major_locator()) is MaxNLocator
        and type(axis.get_minor_locator()) is NullLocator
        and type(formatter) is ScalarFormatter
        and axis.get_tick_params() == _default_tick_settings()["x" if axis is axes.xaxis else "y"]
        and len(axis.majorTicks) <= 1  # more have been made only if someone asked for them, to restyle them
    ):
        return None
    places = list(axis.get_majorticklocs())
    labels = formatter.format_ticks(places)
    low, high = sorted(axis.get_view_interval())
    slack = 1e-10 * (high - low)
    ticks = {at: label for at, label in zip(places, labels, strict=True) if low - slack <= at <= high + slack}
    return ticks if ticks and not formatter.get_offset() else None


def _drawn_ticks(axes: Axes, axis: Axis, ticks: dict[float, str]) -> Drawing:
    settings: Any = mpl.rcParams
    name = "xtick" if axis is axes.xaxis else "ytick"
    length, size = settings[f"{name}.major.size"], settings[f"{name}.labelsize"]
    gap = length + settings[f"{name}.major.pad"]
    if axis is axes.xaxis:
        points = axes.get_xaxis_transform("tick1").transform([(at, 0) for at in ticks])
        outward, shift, anchor = (0, -length), (0, -gap - _ASCENT * size), 0.5
    else:
        points = axes.get_yaxis_transform("tick1").transform([(0, at) for at in ticks])
        outward, shift, anchor = (-length, 0), (-gap, -_ASCENT * size / 2), 1.0
    marks: list[tuple[int, str]] = []
    labels: Drawing = []
    for (x, y), label in zip(points.tolist(), ticks.values(), strict=True):
        marks += [(MOVE, f"{x:.2f} {y:.2f}"), (LINE, f"{x + outward[0]:.2f} {y + outward[1]:.2f}")]
        labels.append(Words(label, x + shift[0], y + shift[1], size, anchor=anchor))
    return [Shape(marks, None, Pen((0, 0, 0, 1), settings[f"{name}.major.width"])), *labels]

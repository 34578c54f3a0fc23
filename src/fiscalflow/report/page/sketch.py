"""A small chart for the brief or a country's page, laid out in the pixels of `sketch.svg`."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from fiscalflow.report.page.scale import round_step, ticks_within
from fiscalflow.report.verdicts import is_number
from fiscalflow.results.summary import Curve, Sketch

_LEFT, _RIGHT, _UNDER = 34, 250, 30
_LINE, _LETTER, _KEY = 12, 6, 24  # the height of a line, and the widths of a letter and a legend key
_MOST_BANDS = 3


@dataclass(frozen=True)
class Pen:
    colour: str
    dashes: str = "none"
    width: float = 1.8


_OWN = (
    Pen("#0072b2"),
    Pen("#d55e00", "5 3"),
    Pen("#009e73", "1.5 2"),
    Pen("#cc79a7", "7 2 1.5 2"),
    Pen("#e69f00", "9 2"),
    Pen("#56b4e9", "3 3"),
)
_PLAIN = {"data": Pen("#000", width=1.2), "pale": Pen("#bbb", width=1), "dotted": Pen("#666", "1.5 2", 1.4)}
_BAND_KEY = Pen("#d6e8f3", width=7)


@dataclass(frozen=True)
class Plot:
    title: list[str]
    x_label: str
    y_label: str
    legend: list[tuple[str, Pen, float, float]]
    """Each label, and where it starts."""
    lines: list[tuple[str, Pen]]
    bands: list[tuple[str, Pen]]
    zero: float | None
    across: dict[str, float]
    up: dict[str, float]
    top: float
    height: float


def plot(sketch: Sketch, height: float = 152, band: str = "") -> Plot | None:
    """None if there is nothing to draw. `band` is the bands' name in the legend."""
    own = iter(_OWN)
    pens = [(c, next(own, None) if c.look == "own" else _PLAIN[c.look]) for c in sketch.drawn]
    drawn = [(curve, pen) for curve, pen in pens if pen]
    curves = [curve for curve, _ in drawn]
    xs = [x for curve in curves for x in curve.x if is_number(x)]
    if not _finite_values(curves) or len(set(xs)) < 2:
        return None
    (low, high), first, last = _scale(curves), min(xs), max(xs)
    banded = [(curve, pen) for curve, pen in drawn if curve.lower]
    banded = banded if len(banded) <= _MOST_BANDS else []

    title = textwrap.wrap(sketch.title, 42, max_lines=2, placeholder="…")
    keys = {c.label: pen for c, pen in drawn if c.is_grey or (len(sketch.curves) > 1 and c.look == "own")}
    keys |= {band: _BAND_KEY} if banded else {}
    legend, top = _legend(keys, _LINE * (len(title) + 1.0 + bool(sketch.y_label)))
    bottom = height - _UNDER

    def x_at(x: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (x - first) / (last - first), 1)

    def y_at(y: float) -> float:
        return round(bottom - (bottom - top) * (y - low) / (high - low), 1)

    x_step = max(round_step(last - first, 5), 1 if all(float(x).is_integer() for x in xs) else 0)
    return Plot(
        title,
        textwrap.shorten(sketch.x_label, 44, placeholder="…"),
        textwrap.shorten(sketch.y_label, 50, placeholder="…"),
        legend,
        [(_path(x_at, y_at, c.x, c.y), pen) for c, pen in sorted(drawn, key=lambda one: not one[0].is_grey)],
        [(_path(x_at, y_at, curve.x, curve.lower, curve.upper), pen) for curve, pen in banded],
        y_at(0) if low <= 0 <= high else None,
        {f"{x:zg}": x_at(x) for x in ticks_within(first, last, x_step)},
        {f"{y:zg}": y_at(y) for y in ticks_within(low, high, round_step(high - low, 5))},
        top,
        height,
    )


def _finite_values(curves: Sequence[Curve]) -> list[float]:
    return [y for curve in curves for y in curve.y if is_number(y)]


def _scale(curves: Sequence[Curve]) -> tuple[float, float]:
    """One very wide band, or a grey line, runs off the plot rather than flatten the rest."""
    ys = _finite_values([curve for curve in curves if not curve.is_grey]) or _finite_values(curves)
    zero = [] if any(curve.look == "data" for curve in curves) else [0.0]
    reach = 2 * (max([*zero, *ys]) - min([*zero, *ys])) or 1
    ends = [end for curve in curves for end in (*curve.y, *curve.lower, *curve.upper) if is_number(end)]
    low = min([*zero, max(min(ends), min(ys) - reach)])
    high = max([*zero, min(max(ends), max(ys) + reach)])
    return low, high if high > low else low + 1


def _legend(keys: dict[str, Pen], top: float) -> tuple[list[tuple[str, Pen, float, float]], float]:
    """Its entries, and where the plot starts below them."""
    entries, left = [], 0.0
    for name, pen in keys.items():
        if label := textwrap.shorten(name, 42, placeholder="…"):
            if left and left + _KEY + _LETTER * len(label) > _RIGHT + 30:
                left, top = 0, top + _LINE
            entries.append((label, pen, left, top))
            left += _KEY + _LETTER * len(label)
    return entries, top + (9 if entries else -2)


def _path(
    x_at: Callable[[float], float],
    y_at: Callable[[float], float],
    x: Sequence[float],
    *sides: Sequence[float],
) -> str:
    """Along the first side and back along the second, in pieces where numbers are missing."""
    pieces = []
    for whole, run in groupby(zip(x, *sides, strict=False), lambda point: all(map(is_number, point))):
        if whole:
            points = list(run)
            along = [(p[0], p[1]) for p in points] + [(p[0], p[2]) for p in reversed(points) if len(p) > 2]
            pieces.append("M" + " ".join(f"{x_at(a)},{y_at(b)}" for a, b in along))
    return "".join(pieces)

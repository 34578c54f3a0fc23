"""The small figure beside a study's answer, laid out in the pixels of `sketch.svg`."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from fiscalflow.report.page.scale import round_step, ticks_within
from fiscalflow.report.verdicts import is_number
from fiscalflow.results.summary import Sketch

_LEFT, _RIGHT, _BOTTOM = 34, 250, 122
_LINE, _LETTER, _KEY = 12, 6, 24  # the height of a line, and the widths of a letter and a legend key


@dataclass(frozen=True)
class Plot:
    title: list[str]
    x_label: str
    legend: list[tuple[str, float, float]]
    """Each curve's label and where it starts."""
    lines: list[str]
    bands: list[str]
    zero: float | None
    across: dict[str, float]
    up: dict[str, float]


def plot(sketch: Sketch) -> Plot | None:
    """None if there is nothing to draw."""
    curves = sketch.curves[:3]
    xs = [x for curve in curves for x in curve.x if is_number(x)]
    ys = [y for curve in curves for y in curve.y if is_number(y)]
    if not ys or len(set(xs)) < 2:
        return None
    # One very wide band runs off the plot rather than flatten the lines.
    reach = 2 * (max(0, *ys) - min(0, *ys)) or 1
    ends = [end for curve in curves for end in (*curve.lower, *curve.upper) if is_number(end)]
    low, high = max(min(0, *ys, *ends), min(ys) - reach), min(max(0, *ys, *ends), max(ys) + reach)
    high, first, last = high if high > low else low + 1, min(xs), max(xs)

    title = textwrap.wrap(sketch.title, 42, max_lines=2, placeholder="…")
    legend, left, top = [], 0.0, _LINE * (len(title) + 1.0)
    for curve in curves if len(curves) > 1 else ():
        label = textwrap.shorten(curve.label, 42, placeholder="…")
        if left and left + _KEY + _LETTER * len(label) > _RIGHT + 40:
            left, top = 0, top + _LINE
        legend.append((label, left, top))
        left += _KEY + _LETTER * len(label)
    top += 9 if legend else -2

    def x_at(x: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (x - first) / (last - first), 1)

    def y_at(y: float) -> float:
        return round(_BOTTOM - (_BOTTOM - top) * (min(max(y, low), high) - low) / (high - low), 1)

    def path(x: Sequence[float], *sides: Sequence[float]) -> str:
        """Along the first side and back along the second, in pieces where numbers are missing."""
        pieces = []
        for whole, run in groupby(zip(x, *sides, strict=False), lambda point: all(map(is_number, point))):
            points = list(run) if whole else []
            along = [(p[0], p[1]) for p in points] + [(p[0], p[2]) for p in reversed(points) if len(p) > 2]
            pieces.append(("M" if whole else "") + " ".join(f"{x_at(a)},{y_at(b)}" for a, b in along))
        return "".join(pieces)

    x_step = max(round_step(last - first, 5), 1 if all(float(x).is_integer() for x in xs) else 0)
    return Plot(
        title,
        textwrap.shorten(sketch.x_label, 44, placeholder="…"),
        legend,
        [path(curve.x, curve.y) for curve in curves],
        [path(curve.x, curve.lower, curve.upper) for curve in curves],
        y_at(0) if low <= 0 <= high else None,
        {f"{x:zg}": x_at(x) for x in ticks_within(first, last, x_step)},
        {f"{y:zg}": y_at(y) for y in ticks_within(low, high, round_step(high - low, 5))},
    )

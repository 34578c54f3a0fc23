"""A drawing as compact SVG, for the page."""

import re
from functools import cache
from html import escape
from itertools import groupby

from matplotlib.colors import to_hex
from matplotlib.transforms import Bbox

from fiscalflow.exhibits.render.vector.drawing import (
    CLOSE,
    CURVE,
    LINE,
    MOVE,
    POINTS,
    Colour,
    Drawing,
    Pen,
    Shape,
    Words,
)

_COMMANDS = {MOVE: "M", LINE: " ", CURVE: "C", CLOSE: "Z"}
_ANCHORS = {0.0: ' text-anchor="start"', 0.5: "", 1.0: ' text-anchor="end"'}


def svg_of(drawing: Drawing, page: Bbox) -> str:
    """`page` is the part of the drawing to show, in inches. Heights are negated, as SVG's run downward."""
    left, _, width, height = (POINTS * value for value in page.bounds)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.1f} {-POINTS * page.y1:.1f} {width:.1f} '
        f'{height:.1f}" width="{width:.0f}pt" height="{height:.0f}pt" font-size="7" text-anchor="middle" '
        'font-family="Helvetica,Arial,sans-serif" stroke-linejoin="round">'
    ]
    clips: dict[tuple[float, ...], int] = {}
    for clip, run in groupby(drawing, lambda item: item.clip if isinstance(item, Shape) else "words"):
        marks = "".join(_shape(item) if isinstance(item, Shape) else _words(item) for item in run)
        if isinstance(clip, str):
            parts.append(marks)
            continue
        within = f' clip-path="url(#c{clips.setdefault(clip, len(clips))})"' if clip else ""
        parts.append(f'<g transform="scale(1 -1)" fill="none"{within}>{marks}</g>')
    for (x, y, across, up), number in clips.items():
        box = f'x="{x:.1f}" y="{y:.1f}" width="{across:.1f}" height="{up:.1f}"'
        parts.append(f'<clipPath id="c{number}"><rect {box}/></clipPath>')
    return "".join([*parts, "</svg>"])


def _paint(name: str, colour: Colour) -> str:
    opacity = f' {name}-opacity="{colour[3]:.2g}"' if colour[3] < 1 else ""
    return f' {name}="{to_hex((colour[0], colour[1], colour[2]))}"{opacity}'


@cache
def _looks(fill: Colour | None, pen: Pen | None) -> str:
    looks = _paint("fill", fill) if fill else ""
    if pen:
        looks += f'{_paint("stroke", pen.colour)} stroke-width="{pen.width:g}"'
        if pen.dashes:
            looks += f' stroke-dasharray="{" ".join(f"{dash:.1f}" for dash in pen.dashes)}"'
    return looks


def _shape(shape: Shape) -> str:
    curved = any(code == CURVE for code, _ in shape.steps)
    commands = _COMMANDS | {LINE: "L"} if curved else _COMMANDS
    steps = "".join(commands[code] + points for code, points in shape.steps)
    tenths = re.sub(r"(?<=\.\d)\d", "", steps)
    return f'<path d="{tenths}"{_looks(shape.fill, shape.pen)}/>'


def _words(words: Words) -> str:
    place = f'x="{words.x:.1f}" y="{-words.y:.1f}"'
    if words.angle:
        place = f'transform="translate({words.x:.1f} {-words.y:.1f}) rotate({-words.angle:g})"'
    looks = (
        _ANCHORS[words.anchor]
        + (f' font-size="{words.size:.3g}"' if words.size != 7 else "")
        + (' font-weight="bold"' if words.bold else "")
        + (_looks(words.colour, None) if words.colour != (0, 0, 0, 1) else "")
    )
    return f"<text {place}{looks}>{escape(words.text, quote=False)}</text>"

"""The numbers that a figure shows, read back from its axes, so that they are the ones drawn."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from fiscalflow.exhibits.records import Page
from fiscalflow.exhibits.style import ASIDE, MEANINGS, label_of
from fiscalflow.results.summary import Curve, Sketch

_COLUMNS = ["panel", "title", "series", "x", "y", "lower", "upper", "name", "x_axis", "y_axis"]
Series = tuple[Any, dict[str, Any]]
"""An artist, and its columns."""


def numbers_of(figure: Figure) -> pd.DataFrame:
    """A row for each point of a line (`y`) or of a band (`lower`, `upper`). Panels count from 1, by rows."""
    rows: list[dict[str, Any]] = []
    drawn = [(axes, list(_series(axes))) for axes in figure.axes if axes.get_visible()]
    known = {
        _looks(artist): label_of(artist) for _, found in drawn for artist, _ in found if label_of(artist)
    }
    for number, (axes, found) in enumerate((pair for pair in drawn if pair[1]), start=1):
        about: dict[str, Any] = {"panel": number, "title": " ".join(axes.get_title().split())}
        about |= {f"{name}_axis": _axis_label(axes, name) for name in "xy"}
        ticks = {"x": _tick_names(axes.xaxis), "y": _tick_names(axes.yaxis)}
        unnamed = (about["title"] or about["y_axis"]) if len(found) == 1 else ""
        seen: Counter[str] = Counter()
        for count, (artist, columns) in enumerate(found, start=1):
            # A legend names a line once for all the panels that have it.
            label = label_of(artist) or known.get(_looks(artist)) or unnamed or f"Series {count}"
            seen[label] += 1
            label += f" ({seen[label]})" if seen[label] > 1 else ""
            points = {name: np.asarray(values).tolist() for name, values in columns.items()}
            for name, names in ticks.items():
                if name in points and all(place in names for place in points[name]):
                    points["name"] = [names[place] for place in points[name]]
            labels = about | {"series": label}
            rows += [
                labels | dict(zip(points, point, strict=True)) for point in zip(*points.values(), strict=True)
            ]
    absent = {name for name in ("name", "reliable") if not any(name in row for row in rows)}
    return pd.DataFrame(rows, columns=[name for name in (*_COLUMNS, "reliable") if name not in absent])


def _tick_names(axis: Axis) -> dict[float, str]:
    if not isinstance(axis.get_major_locator(), FixedLocator):
        return {}
    places = list(axis.get_majorticklocs())
    return dict(zip(places, axis.get_major_formatter().format_ticks(places), strict=True))


def paths_of(page: Page) -> pd.DataFrame:
    """A row for each point of a page's charts, in the columns of any figure, and then two more."""
    rows = [
        (panel, chart.title, curve.label, *point, chart.x_label, chart.y_label, page.unit, sound is not False)
        for panel, chart in enumerate(page.charts, start=1)
        for curve in chart.curves
        for *point, sound in zip_longest(curve.x, curve.y, curve.lower, curve.upper, curve.reliable)
        if not math.isnan(point[1])
    ]
    return pd.DataFrame(rows, columns=[*(name for name in _COLUMNS if name != "name"), "unit", "reliable"])


def first_panel(figure: Figure) -> Sketch | None:
    """The lines of the first panel that has any, the first of them with its band."""
    for axes in figure.axes:
        if axes.containers or any(isinstance(marks, PathCollection) for marks in axes.collections):
            return None  # without its bars or points, the panel would say something else
        found = [(one, c) for one, c in _series(axes) if one not in axes.lines or one.get_gid() != ASIDE]
        lines = [(line, c) for line, c in found if line in axes.lines and line.get_linestyle() != "None"]
        if not 1 <= len(lines) <= 3 or len(lines[0][1]["x"]) < 2:
            continue
        bands = [c for _, c in found if "lower" in c and np.array_equal(c["x"], lines[0][1]["x"])]
        curves = [
            Curve(
                label_of(line), c["x"].tolist(), c["y"].tolist(), reliable=[*map(bool, c.get("reliable", ()))]
            )
            for line, c in lines
        ]
        if bands:
            curves[0] = replace(curves[0], lower=bands[0]["lower"].tolist(), upper=bands[0]["upper"].tolist())
        title = ", ".join(filter(None, (axes.get_title(), _axis_label(axes, "y"))))
        return Sketch(title, _axis_label(axes, "x"), curves)
    return None


def _series(axes: Axes) -> Iterator[Series]:
    for artist, drawn in _as_drawn(axes):
        if columns := (drawn if isinstance(artist, BarContainer) else MEANINGS.get(artist, drawn)):
            yield artist, columns


def _as_drawn(axes: Axes) -> Iterator[Series]:
    for line in axes.lines:
        if line.get_transform() is axes.transData:  # not a zero line
            x, y = np.asarray(line.get_xydata()).T
            yield line, {"x": x, "y": y}
    for bars in axes.containers:
        if isinstance(bars, BarContainer):
            along, across = ("y", "x") if bars.orientation == "horizontal" else ("x", "y")
            places = [np.asarray(bar.get_center())["xy".index(along)].round(9) for bar in bars]
            yield bars, {along: places, across: bars.datavalues}
    for marks in axes.collections:
        if isinstance(marks, PathCollection):
            x, y = np.asarray(marks.get_offsets()).T
            yield marks, {"x": x, "y": y}
        elif isinstance(marks, QuadMesh):
            names = {(int(t.get_position()[1]), int(t.get_position()[0])): t.get_text() for t in axes.texts}
            values: Any = np.ma.asarray(marks.get_array(), float).filled(np.nan)
            if names:
                yield marks, {"y": [values[cell] for cell in names], "name": list(names.values())}
        elif marks.get_transform() is axes.transData and marks.get_paths():
            points = np.concatenate([path.vertices for path in marks.get_paths()])
            if isinstance(marks, LineCollection) and len(set(points[:2, 0])) > 1:
                ends = pd.Series(points[:, 0]).groupby(points[:, 1])
                yield marks, {"y": ends.min().index, "lower": ends.min().array, "upper": ends.max().array}
            elif isinstance(marks, LineCollection | PolyCollection):
                ends = pd.Series(points[:, 1]).groupby(points[:, 0])
                yield marks, {"x": ends.min().index, "lower": ends.min().array, "upper": ends.max().array}


def _looks(artist: Any) -> str:
    if isinstance(artist, BarContainer):
        return f"bars {[bar.get_facecolor() for bar in artist[:1]]}"
    colour = artist.get_facecolor() if hasattr(artist, "get_facecolor") else artist.get_color()
    return f"{type(artist)} {colour} {artist.get_linestyle()}"


def _axis_label(axes: Axes, name: str) -> str:
    """Its own, or that of the panel which labels its column or row."""
    start = axes.get_position().p1["xy".index(name)]
    alike = [
        other for other in axes.figure.axes if abs(other.get_position().p1["xy".index(name)] - start) < 1e-6
    ]
    labels = (getattr(panel, f"get_{name}label")() for panel in (axes, *alike))
    return " ".join(next(filter(None, labels), "").split())

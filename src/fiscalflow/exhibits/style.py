"""The one figure style. Sizes are fixed in inches, since automatic layout triples the drawing time."""

import math
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fiscalflow.exhibits import fonts
from fiscalflow.results.estimates import CORRECTED
from fiscalflow.results.reliability import RELIABLE

# Okabe and Ito's palette, safe for colour-blind readers. Dashes tell the lines apart in print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
DIVERGING = "PuOr"
GREY, PALE = "#666666", "#BBBBBB"
WIDTH = 7.5
Y_LABEL_OFFSET = 0.45  # inches, until the ticks are known
_LEGEND_KEY = 0.52  # inches for a legend entry's line and the gaps around it

SETTINGS: dict[Any, Any] = {
    "font.family": fonts.families(),
    "font.size": 8,
    "text.hinting": "no_hinting",  # so that text is as wide in the PNG as in the PDF
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,  # a fixed position spares a pass over every label
    "axes.titlepad": 4,
    "axes.labelsize": 7.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "text.parse_math": False,  # a user's $ stays a $
    "pdf.fonttype": 42,
}

_LEFT, _RIGHT, _TOP, _BOTTOM, _ACROSS, _DOWN = 0.72, 0.15, 0.28, 0.72, 0.6, 0.52  # inches around the panels
_NOT_RELIABLE = "Not reliable"
_VISIBLE = 0.04  # of a panel's height
MEANINGS: WeakKeyDictionary[Any, dict[str, np.ndarray]] = WeakKeyDictionary()
"""A partly grey path takes several artists. One has its whole line or band here, and the rest nothing."""
ASIDE = "aside"
"""The `gid` of a line that a small copy of the figure leaves out."""
_SOUND: WeakKeyDictionary[Axes, list[float]] = WeakKeyDictionary()
"""The reliable values on each panel, which set its scale."""
_IN_FORCE = ContextVar("house_style", default=False)


@contextmanager
def house_style() -> Iterator[None]:
    """Draw with our settings alone, and then give the caller's back. Entering it again changes nothing."""
    if _IN_FORCE.get():
        yield
        return
    with mpl.rc_context():
        mpl.rcdefaults()  # a user's matplotlibrc must not change the figures
        mpl.rcParams.update(SETTINGS)
        token = _IN_FORCE.set(True)
        try:
            yield
        finally:
            _IN_FORCE.reset(token)


@house_style()
def grid(
    rows: int = 1, columns: int = 1, *, x: str = "", y: str = "", panel_height: float | None = None
) -> tuple[Figure, np.ndarray]:
    """A figure and its (rows, columns) axes, with `x` under the last row and `y` beside the first column."""
    panel_height = panel_height or (2.6 if rows == 1 else 1.7 if rows == 2 else 1.3)
    looks = repr(dict(mpl.rcParams.find_all(r"^(axes|figure|font|grid|lines|text|[xy]axis|[xy]tick)\.")))
    figure, axes = pickle.loads(_blank_grid(rows, columns, looks))
    arrange(figure, axes, WIDTH, panel_height)
    for panel in axes[-1]:
        panel.set_xlabel(x)
    for panel in axes[:, 0]:
        panel.set_ylabel(y)
    return figure, axes


@lru_cache(maxsize=16)
def _blank_grid(rows: int, columns: int, looks: str) -> bytes:
    """Kept pickled, since axes are quicker to copy than to make. `looks` are the settings that they took."""
    figure = Figure()
    axes = figure.subplots(rows, columns, squeeze=False)
    for panel in axes.flat:
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
        panel.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=3))
    return pickle.dumps((figure, axes))


def width_for(columns: int, panel_width: float) -> float:
    return _LEFT + _RIGHT + columns * panel_width + (columns - 1) * _ACROSS


def arrange(figure: Figure, axes: np.ndarray, width: float, panel_height: float) -> None:
    """Size the figure and place its (rows, columns) panels. A place may hold None."""
    rows, columns = axes.shape
    height = _TOP + _BOTTOM + rows * panel_height + (rows - 1) * _DOWN
    panel_width = (width - width_for(columns, 0)) / columns
    figure.set_size_inches(width, height)
    figure.subplots_adjust(
        left=_LEFT / width,
        right=1 - _RIGHT / width,
        top=1 - _TOP / height,
        bottom=_BOTTOM / height,
        wspace=_ACROSS / panel_width,
        hspace=_DOWN / panel_height,
    )
    for panel in filter(None, axes.flat):
        if type(ticks := panel.xaxis.get_major_locator()) is MaxNLocator:
            ticks.set_params(nbins=max(5 if panel_width > 1.15 else 3, int(1.5 * panel_width)))
        panel.xaxis.set_label_coords(0.5, -0.25 / panel_height)
        panel.yaxis.set_label_coords(-Y_LABEL_OFFSET / panel_width, 0.5)


@house_style()
def line(axes: Axes, x: Any, y: Any, label: str | None = None, style: int = 0) -> None:
    """A line in the `style`-th colour and dash. Periods on the x axis become years."""
    axes.plot(
        years(x), np.asarray(y, dtype=float), color=COLOURS[style], linestyle=DASHES[style], label=label
    )


def band(axes: Axes, x: Any, lower: Any, upper: Any, label: str | None = None, style: int = 0) -> None:
    limits = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    # In grey, two bands look alike, so any but the first has its line's dashes at its edge.
    edge = (
        {"edgecolor": (COLOURS[style], 0.7), "linestyle": DASHES[style], "linewidth": 0.4}
        if style
        else {"linewidth": 0}
    )
    axes.fill_between(years(x), *limits, facecolor=(COLOURS[style], 0.18), label=label, **edge)


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.5, linestyle="-", zorder=0)


def response(
    axes: Axes, path: pd.DataFrame, label: str | None = None, band_label: str | None = None, style: int = 0
) -> None:
    """Draw `estimate` over the frame's index, and `lower` to `upper` if the band is given a name.

    What is not `reliable` is grey, and may run off the scale. A thin line is `bias_corrected`, if it differs.
    """
    if not axes.lines:
        zero_line(axes)
    line(axes, path.index, path["estimate"], label, style)
    estimate, others = axes.lines[-1], len(axes.collections)
    doubtful = path["estimate"].notna().to_numpy() & (
        path[RELIABLE].eq(False).to_numpy() if RELIABLE in path else False
    )
    sound = path[~doubtful]
    seen = sound[["estimate", "lower", "upper"] if band_label else ["estimate"]].to_numpy(float)
    _SOUND.setdefault(axes, []).extend(seen[np.isfinite(seen)])
    if band_label and len(sound):
        band(axes, sound.index, sound["lower"], sound["upper"], band_label, style)
        gap = (sound[CORRECTED] - sound["estimate"]).abs().max() if CORRECTED in path else 0
        if gap > _VISIBLE * np.ptp([0, *_SOUND[axes]]) + 1e-9:
            thin: dict[str, Any] = {"color": COLOURS[style], "linestyle": "-", "linewidth": 0.5}
            axes.plot(
                years(path.index), path[CORRECTED].to_numpy(), label="Corrected for bias", gid=ASIDE, **thin
            )
    if doubtful.any():
        _grey_out(axes, path, doubtful, bool(band_label))
        whole = {"x": years(path.index), RELIABLE: ~doubtful}
        MEANINGS.update({artist: {} for artist in axes.collections[others:]})
        MEANINGS[estimate] = whole | {"y": path["estimate"].to_numpy(float)}
        if band_label:
            ends = {end: path[end].to_numpy(float) for end in ("lower", "upper")}
            MEANINGS[axes.collections[others]] = whole | ends
    if any(drawn.get_label() == _NOT_RELIABLE for drawn in axes.lines) and (
        reach := np.ptp([0, *_SOUND[axes]])
    ):
        low, high = axes.dataLim.intervaly
        low, high = (
            max(min(low, 0), min(0, *_SOUND[axes]) - reach),
            min(max(high, 0), max(0, *_SOUND[axes]) + reach),
        )
        axes.set_ylim(low - reach / 20, high + reach / 20)
    axes.margins(x=0)


def not_reliable(axes: Axes, x: Any, y: Any) -> None:
    """Paint over part of a line. It adds no numbers to the figure's file."""
    (grey,) = axes.plot(years(x), y, color="#CCCCCC", linestyle="-", linewidth=1.5, label=_NOT_RELIABLE)
    MEANINGS[grey] = {}


def _grey_out(axes: Axes, path: pd.DataFrame, doubtful: np.ndarray, with_band: bool) -> None:
    """Paint over the line, from the last reliable point on."""
    joined = doubtful | np.r_[doubtful[1:], False] | np.r_[False, doubtful[:-1]]
    x, part = (
        years(path.index),
        path[["estimate", "lower", "upper"] if with_band else ["estimate"]].to_numpy(float),
    )
    y, *ends = np.where(joined[:, None], part, np.nan).T
    not_reliable(axes, x, y)
    if with_band:
        axes.fill_between(x, *ends, facecolor=(GREY, 0.1), linewidth=0)


def years(x: Any) -> np.ndarray:
    """Periods as fractional years; anything else as it is."""
    if isinstance(x, pd.PeriodIndex):
        return np.asarray(x.year + (x.asfreq("M", "start").month - 1) / 12)
    return np.asarray(x)


def add_legend(figure: Figure) -> None:
    """One legend under the panels, with every label used in any of them."""
    handles = {label: handle for axes in figure.axes for label, handle in legend_entries(axes).items()}
    if handles and not figure.legends:
        anchor, columns = (
            (0.5, (0.33 - _second_label_line(figure)) / figure.get_figheight()),
            _legend_columns(list(handles), figure),
        )
        figure.legend(handles.values(), handles, loc="upper center", bbox_to_anchor=anchor, ncols=columns)


def label_of(artist: Any) -> str:
    """Nothing if it has none. A user's title may start with _, which Matplotlib takes to mean the same."""
    label = str(artist.get_label() or "")
    return "" if label.startswith(("_child", "_container", "_nolegend_")) else label


def legend_entries(axes: Axes) -> dict[str, Any]:
    known = axes.get_legend_handles_labels()[0]
    drawn = [one for one in axes.get_children() if one in known or one in (*axes.lines, *axes.collections)]
    return {label_of(one): one for one in (*drawn, *known) if label_of(one)}


def legend_entry_width(label: str) -> float:
    return fonts.width(label, SETTINGS["legend.fontsize"]) + _LEGEND_KEY


def _legend_columns(labels: list[str], figure: Figure) -> int:
    widths = [legend_entry_width(label) for label in labels]
    fitting = (
        columns
        for columns in range(len(labels), 1, -1)
        if sum(column.max() for column in np.array_split(widths, columns)) <= figure.get_figwidth()
    )
    return math.ceil(len(labels) / math.ceil(len(labels) / next(fitting, 1)))  # rows of about equal length


def legend_overhang(figure: Figure) -> float:
    """How many inches a legend of several rows reaches below the figure."""
    labels = [[text.get_text() for text in legend.get_texts()] for legend in figure.legends]
    rows = (math.ceil(len(some) / _legend_columns(some, figure)) for some in labels if some)
    return 0.16 * (max(rows, default=1) - 1) + _second_label_line(figure)


def _second_label_line(figure: Figure) -> float:
    return 0.12 * any("\n" in axes.get_xlabel() for axes in figure.axes)

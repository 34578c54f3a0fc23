"""What a figure's panels hold, read from Matplotlib or recorded by a light stand-in for it.

Making Matplotlib's axes takes longer than a fit. The stand-in takes their place under the same drawing code.
"""

from contextlib import contextmanager
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest import mock

import numpy as np
from matplotlib.collections import FillBetweenPolyCollection
from matplotlib.lines import Line2D

from fiscalflow.exhibits import style


@dataclass(eq=False)
class Mark:
    kind: str
    """A `line`, a `band` or an upright `rule`."""
    label: str
    points: np.ndarray
    """A row for each point that is drawn: x and y, x and a band's two ends, or x alone."""

    @classmethod
    def of(cls, kind, label, *coordinates):
        points = np.column_stack([np.asarray(values, float) for values in coordinates])
        return cls(kind, label or "", points[np.isfinite(points).all(axis=1)])

    def get_label(self):
        return self.label

    def set_label(self, label):
        self.label = label


@dataclass(eq=False)
class Panel:
    title: str = ""
    y_label: str = ""
    marks: list = field(default_factory=list)
    names: dict = field(default_factory=dict)
    """Height -> the name of the tick there."""
    texts: list = field(default_factory=list)
    """The height and the words of each text."""

    def plain(self):
        marks = [(mark.kind, mark.label, mark.points.tolist()) for mark in self.marks]
        return self.title.split(), self.y_label.split(), marks, self.names, self.texts


def read(axes):
    """The panel that Matplotlib's axes hold."""
    panel = Panel(axes.get_title(), axes.get_ylabel())
    for artist in axes.get_children():
        label = style.label_of(artist)
        if isinstance(artist, Line2D) and artist.get_transform() is axes.transData:
            panel.marks.append(Mark.of("line", label, *artist.get_xydata().T))
        elif isinstance(artist, Line2D) and artist.get_transform() is axes.get_xaxis_transform():
            panel.marks.append(Mark.of("rule", label, artist.get_xdata()[:1]))
        elif isinstance(artist, FillBetweenPolyCollection):
            pieces = [np.empty((0, 3)), *(_ends(path.vertices) for path in artist.get_paths())]
            panel.marks.append(Mark.of("band", label, *np.vstack(pieces).T))
    ticks = {at: text.get_text() for at, text in zip(axes.get_yticks(), axes.get_yticklabels(), strict=True)}
    panel.names = {at: name for at, name in ticks.items() if name[:1].isalpha()}
    panel.texts = [(text.get_position()[1], text.get_text()) for text in axes.texts]
    return panel


def _ends(outline):
    """A band's outline runs out along one end, and back along the other."""
    count = (len(outline) - 3) // 2
    return np.column_stack([outline[1 : count + 1], outline[-2 : count + 1 : -1, 1]])


class StandIn:
    """Axes that keep what they are given. A call that they do not know fails, so nothing is drawn unseen."""

    def __init__(self):
        self.panel, self.lines, self.collections = Panel(), [], []
        self.spines = {"left": SimpleNamespace(set_visible=self._ignore)}
        self.dataLim, self.transData = SimpleNamespace(intervaly=(0, 1)), None

    def _ignore(self, *arguments, **options):
        """What changes only the look."""

    margins = locator_params = set_xlabel = set_ylim = set_position = set_axis_off = _ignore
    add_artist = get_yaxis_transform = invert_yaxis = _ignore
    pcolormesh = _ignore  # a map's tiles have their numbers as text too

    def _keep(self, artists, *mark):
        artists.append(kept := Mark.of(*mark))
        self.panel.marks.append(kept)
        return kept

    def plot(self, x, y, look="", *, label=None, **options):
        return [self._keep(self.lines, "line", label, x, one) for one in np.reshape(y, (len(x), -1)).T]

    def fill_between(self, x, lower, upper, *, label=None, **options):
        return self._keep(self.collections, "band", label, x, lower, upper)

    def axvline(self, x, *, label=None, **options):
        return self._keep(self.lines, "rule", label, [x])

    def axhline(self, y, **options):
        assert y == 0
        self.lines.append(Mark.of("line", "", [], []))

    def text(self, x, y, words, **options):
        self.panel.texts.append((y, words))

    def set_title(self, title):
        self.panel.title = title

    def set_ylabel(self, label):
        self.panel.y_label = label

    def set_yticks(self, places, names):
        self.panel.names = dict(zip(places, names, strict=True))

    def set(self, title=None, ylabel=None, **options):
        self.panel.title = self.panel.title if title is None else title
        self.panel.y_label = self.panel.y_label if ylabel is None else ylabel


def _grid(rows=1, columns=1, *, y="", **options):
    axes = np.array([[StandIn() for _ in range(columns)] for _ in range(rows)])
    for first in axes[:, 0]:
        first.set_ylabel(y)
    return SimpleNamespace(panels=[one.panel for one in axes.flat]), axes


@contextmanager
def standing_in():
    """Within it, a figure that is drawn has `panels`, and nothing else."""
    with style.house_style(), mock.patch.object(style, "grid", _grid):
        yield

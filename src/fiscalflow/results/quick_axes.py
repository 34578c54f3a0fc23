"""Axes that look the same as Matplotlib's and draw in less time.

Matplotlib builds five artists for every tick and measures every label twice. While an axis has nothing
but plain ticks, one tick is moved along it instead.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.ticker import NullLocator


class _OneTick(Axis):
    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        locations = self.get_majorticklocs()
        formatter = self.get_major_formatter()
        labels = formatter.format_ticks(list(locations))
        if len(self.majorTicks) > 1 or formatter.get_offset() or not self._is_plain():
            super().draw(renderer)
            return
        low, high = sorted(self.get_view_interval())
        slack = 1e-10 * (high - low)
        (tick,) = self.majorTicks
        for location, label in zip(locations, labels, strict=True):
            if low - slack <= location <= high + slack:
                tick.update_position(location)
                tick.label1.set_text(label)
                tick.label2.set_text(label)
                tick.draw(renderer)
        self.label.draw(renderer)

    def _is_plain(self) -> bool:
        label_is_placed = not self.label.get_text() or not getattr(self, "_autolabelpos", True)
        return label_is_placed and self.get_scale() == "linear" and type(self.minor.locator) is NullLocator


class _XAxis(_OneTick, XAxis):
    pass


class _YAxis(_OneTick, YAxis):
    pass


class QuickAxes(Axes):
    def _init_axis(self) -> None:
        # The hook that Matplotlib's own projections use.
        self.xaxis, self.yaxis = _XAxis(self, clear=False), _YAxis(self, clear=False)
        for axis, sides in ((self.xaxis, ("bottom", "top")), (self.yaxis, ("left", "right"))):
            for side in sides:
                self.spines[side].register_axis(axis)

"""The parts of a figure that stand for a state or country. In the report they lead to its own results."""

from collections.abc import Mapping, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, Transform

Area = tuple[str, float, float, float, float]
"""A unit, and its left edge, top, width and height as percentages of the picture."""


class _Areas(Artist):
    """Draws nothing."""

    def __init__(self, boxes: Mapping[str, Bbox], transform: Transform) -> None:
        super().__init__()
        self.boxes = boxes
        self.set_transform(transform)
        self.set_in_layout(False)


def mark_tiles(panel: Axes, tiles: Mapping[str, tuple[int, int]]) -> None:
    boxes = {unit: Bbox.from_bounds(column, row, 1, 1) for unit, (row, column) in tiles.items()}
    panel.add_artist(_Areas(boxes, panel.transData))


def mark_rows(panel: Axes, units: Sequence[str]) -> None:
    """The units are at heights 0, 1 and so on. Each row reaches over its label at the left."""
    boxes = {unit: Bbox.from_extents(-0.2, row - 0.5, 1, row + 0.5) for row, unit in enumerate(units)}
    panel.add_artist(_Areas(boxes, panel.get_yaxis_transform()))


def areas_of(figure: Figure, picture: Bbox) -> list[Area]:
    """`picture` is the part of the figure that is shown, in inches."""
    areas = []
    for marks in (one for panel in figure.axes for one in panel.artists if isinstance(one, _Areas)):
        to_inches = marks.get_transform() + figure.dpi_scale_trans.inverted()
        for unit, box in marks.boxes.items():
            seen = box.transformed(to_inches)
            left = max(seen.xmin, 0)
            across = (100 * length / picture.width for length in (left, seen.xmax - left))
            down = (100 * length / picture.height for length in (picture.y1 - seen.ymax, abs(seen.height)))
            (x, width), (y, height) = across, down
            areas.append((unit, round(x, 2), round(y, 2), round(width, 2), round(height, 2)))
    return areas

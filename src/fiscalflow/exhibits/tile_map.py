"""Maps in which every state or country is one square, so that small ones can be read too."""

from collections.abc import Collection, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from fiscalflow.exhibits import style
from fiscalflow.exhibits.unit_areas import mark_tiles

Tiles = dict[str, tuple[int, int]]
"""Each unit's row and column."""


def _tiles(grid: str, prefix: str = "") -> Tiles:
    return {
        prefix + code: (row, column)
        for row, line in enumerate(grid.strip().splitlines())
        for column, code in enumerate(line.split())
        if code != ".."
    }


STATE_TILES = _tiles(
    """
    AK .. .. .. .. .. .. .. .. .. ME
    .. .. .. .. .. WI .. .. .. VT NH
    WA ID MT ND MN IL MI .. NY MA ..
    OR NV WY SD IA IN OH PA NJ CT RI
    CA UT CO NE MO KY WV VA MD DE ..
    .. AZ NM KS AR TN NC SC .. .. ..
    .. .. .. OK LA MS AL GA .. .. ..
    HI .. .. TX .. .. .. .. FL .. ..
    """,
    "US-",
)
EU_TILES = _tiles(
    """
    .. .. .. .. SE FI EE
    IE .. .. DK .. .. LV
    .. .. NL DE PL LT ..
    .. BE LU CZ SK .. ..
    .. FR .. AT HU RO ..
    PT ES IT SI HR BG ..
    .. .. MT .. .. GR CY
    """
)


def tiles_of(units: Collection[str]) -> Tiles | None:
    """The map that has all these units, if there is one."""
    return next((tiles for tiles in (STATE_TILES, EU_TILES) if set(units) - {"US-DC"} <= set(tiles)), None)


def draw(
    panel: Axes,
    tiles: Tiles,
    values: Mapping[str, float],
    marks: Mapping[str, str],
    reach: float,
    middle: float = 0,
) -> QuadMesh:
    """Colours run `reach` to either side of `middle`. A mark follows its unit's code."""
    grid = np.full(np.max(list(tiles.values()), axis=0) + 1, np.nan)
    for unit, (row, column) in tiles.items():
        grid[row, column] = value = values.get(unit, np.nan)
        colour = "#aaaaaa" if np.isnan(value) else "white" if abs(value - middle) > 0.6 * reach else "black"
        label = unit[-2:] + marks.get(unit, "")
        panel.text(column + 0.5, row + 0.5, label, ha="center", va="center", size=6.5, color=colour)
    mesh = panel.pcolormesh(
        grid, cmap=style.DIVERGING, vmin=middle - reach, vmax=middle + reach, edgecolors="white", linewidth=1
    )
    mark_tiles(panel, tiles)
    panel.invert_yaxis()
    panel.set_axis_off()
    return mesh

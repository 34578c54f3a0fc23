"""The states' price responses on a grid that resembles the map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.ticker import MaxNLocator

from fiscalflow.results import style
from fiscalflow.results.exhibits import Figure
from fiscalflow.studies.canova_pappa.figures import SCALE_NOTE
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.paper_tables import SHOCK_NOTE
from fiscalflow.studies.canova_pappa.specs import DISPERSION, SHOCKS

_GRID = """
AK .. .. .. .. .. .. .. .. .. ME
.. .. .. .. .. WI .. .. .. VT NH
WA ID MT ND MN IL MI .. NY MA ..
OR NV WY SD IA IN OH PA NJ CT RI
CA UT CO NE MO KY WV VA MD DE ..
.. AZ NM KS AR TN NC SC .. .. ..
.. .. .. OK LA MS AL GA .. .. ..
HI .. .. TX .. .. .. .. FL .. ..
"""
TILES = {
    f"US-{code}": (row, column)
    for row, line in enumerate(_GRID.strip().splitlines())
    for column, code in enumerate(line.split())
    if code != ".."
}


def tile_map(findings: Findings, spec: str, name: str, subtitle: str, band: str) -> Figure:
    figure, axes = style.grid(2, 2, panel_height=2.2)
    for (row, column), panel in np.ndenumerate(
        axes
    ):  # fill the room that `grid` leaves for labels and a legend
        panel.set_position((0.03 + 0.49 * column, 0.52 - 0.5 * row, 0.45, 0.42))
    limit = max(np.abs(findings.impact(spec, shock).to_numpy()).max(initial=1e-6) for shock in SHOCKS)
    *maps, key = axes.flat
    meshes = [_draw(panel, findings, spec, shock, limit) for panel, shock in zip(maps, SHOCKS, strict=True)]
    key.set_axis_off()
    scale = key.inset_axes((0.05, 0.5, 0.9, 0.08))
    figure.colorbar(
        meshes[0],
        cax=scale,
        orientation="horizontal",
        ticks=MaxNLocator(4, symmetric=True),
        label="Relative price on impact, percent",
    )
    note = f"Pooled posterior means. *: the {band} excludes zero. Grey codes have no estimate."
    return Figure(
        name=name,
        title=f"Price differential responses by state{subtitle}",
        figure=figure,
        specs=(spec,),
        unrelated=(DISPERSION,),
        notes=(note, f"{SHOCK_NOTE} {SCALE_NOTE}"),
    )


def _draw(panel: Axes, findings: Findings, spec: str, shock: str, limit: float) -> QuadMesh:
    values = np.full(np.max(list(TILES.values()), axis=0) + 1, np.nan)
    for state, (row, column) in TILES.items():
        path, label, colour = findings.estimates.response(spec, state, shock, "price"), state[3:], "#aaaaaa"
        if len(path):
            values[row, column] = value = path.at[0, "estimate"]
            label += "*" if path.at[0, "lower"] * path.at[0, "upper"] > 0 else ""
            colour = "white" if abs(value) > 0.6 * limit else "black"
        panel.text(column + 0.5, row + 0.5, label, ha="center", va="center", size=6.5, color=colour)
    mesh = panel.pcolormesh(
        values, cmap=style.DIVERGING, vmin=-limit, vmax=limit, edgecolors="white", linewidth=1
    )
    panel.invert_yaxis()
    panel.set_axis_off()
    panel.set_title(f"{shock} shock")
    return mesh

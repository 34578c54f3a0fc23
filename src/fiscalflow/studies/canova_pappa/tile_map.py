"""The states' price responses on a grid that resembles the map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.ticker import MaxNLocator

from fiscalflow.exhibits import style
from fiscalflow.exhibits.records import Figure
from fiscalflow.exhibits.tile_map import STATE_TILES as TILES
from fiscalflow.exhibits.tile_map import draw
from fiscalflow.studies.canova_pappa.figures import SCALE_NOTE
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.paper_tables import SHOCK_NOTE
from fiscalflow.studies.canova_pappa.specs import DISPERSION, SHOCKS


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
    paths = {state: findings.estimates.response(spec, state, shock, "price") for state in TILES}
    impacts = {state: path.loc[0] for state, path in paths.items() if len(path)}
    marks = {state: "*" for state, row in impacts.items() if row["lower"] * row["upper"] > 0}
    panel.set_title(f"{shock} shock")
    return draw(panel, TILES, {state: row["estimate"] for state, row in impacts.items()}, marks, limit)

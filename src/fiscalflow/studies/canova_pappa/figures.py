"""Figures 1 to 5, and the states' price responses on a grid that resembles the map."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.ticker import MaxNLocator

from fiscalflow.exhibits import style
from fiscalflow.exhibits.tile_map import STATE_TILES, draw
from fiscalflow.geography import STATES_AND_DC, unit_name
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS
from fiscalflow.studies.canova_pappa.specs import DISPERSION, SHOCKS, VARIANT_LABELS, union_of
from fiscalflow.studies.canova_pappa.tables import SHOCK_NOTE
from fiscalflow.studies.content import Content, drawn

FIGURE_3_CASES = {"G": "US-WV", "BB": "US-MD", "T": "US-CT"}
FIGURE_4_CASES = (("G", "US-AZ"), ("G", "US-MS"), ("T", "US-AR"), ("T", "US-ME"))
FIGURE_5_STATES = ("US-AR", "US-CO")
SCALE_NOTE = "Spending rises, or revenue falls, by 1% on impact."


def averages(findings: Findings, spec: str) -> Content:
    """Figures 1 and 2."""
    union = union_of(*findings.ran(spec))
    figure, axes = style.grid(3, 3, x=f"{union.period.capitalize()}s after the shock", y="Percent")
    for row, shock in zip(axes, SHOCKS, strict=True):
        for panel, variable in zip(row, ("price", "employment", "output"), strict=True):
            panel.set_title(f"{shock} shock: relative {variable}")
            _draw(panel, findings, spec, union.code, shock, variable)
            if spec == "euro" and "euro_flat_prior" in findings.specs:
                flat = findings.estimates.response("euro_flat_prior", union.code, shock, variable)
                style.response(panel, flat, "Without the US prior", style=1)
    return drawn(figure, f"{SHOCK_NOTE} {SCALE_NOTE}", specs=(spec,))


def pooling(findings: Findings) -> Content:
    """Figure 3."""
    specs = findings.ran("us")
    figure, axes = style.grid(3, 3, x="Years after the shock", y="Percent")
    for column, shock in zip(axes.T, SHOCKS, strict=True):
        change = (findings.paths("us", shock) - findings.paths("us_single", shock)).abs().max(axis=1)
        ranked = list(change.sort_values().index) or [""]
        named = FIGURE_3_CASES[shock] if FIGURE_3_CASES[shock] in ranked else ranked[len(ranked) // 2]
        for panel, state in zip(column, (named, ranked[-1], ranked[0]), strict=True):
            panel.set_title(f"{shock} shock: {unit_name(state)}")
            _draw(panel, findings, "us", state, shock, "price", label="Pooled")
            single = findings.estimates.response("us_single", state, shock, "price")
            style.response(panel, single, "State's own data", style=1)
    note = "Rows: the paper's states (else typical ones), those that pooling moves most, and least."
    return drawn(figure, note, SHOCK_NOTE, SCALE_NOTE, specs=specs)


def spillovers(findings: Findings) -> Content:
    """Figure 4."""
    specs = ("us", *findings.ran("us_regional_prices"))
    figure, axes = style.grid(2, 2, x="Years after the shock", y="Percent")
    for row, shock in zip(axes, ("G", "T"), strict=True):
        named = [state for case, state in FIGURE_4_CASES if case == shock]
        states = _two_states(
            named, findings.impact("us", shock), [findings.impact("us_regional_prices", shock)]
        )
        for panel in row[len(states) :]:
            panel.set_visible(False)
        for panel, state in zip(row, states, strict=False):
            panel.set_title(f"{shock} shock in {unit_name(state)} ({STATES_AND_DC[state].bea_region})")
            for look, (spec, label) in enumerate((("us", "State"), ("us_regional_prices", "Region"))):
                path = findings.estimates.response(spec, state, shock, "price")
                style.response(panel, path, f"{label} prices", f"{label}, {findings.band_name}", look)
    return drawn(
        figure,
        "Both are relative to the nation. Regions are BEA's eight.",
        SHOCK_NOTE,
        SCALE_NOTE,
        specs=specs,
        unrelated=(DISPERSION,),
    )


def tax_kinds(findings: Findings) -> Content:
    """Figure 5."""
    specs = findings.ran(*(f"us_{kind}" for kind in TAX_KINDS))
    states = _two_states(
        FIGURE_5_STATES, findings.impact("us", "T"), [findings.impact(s, "T") for s in specs]
    )
    figure, axes = style.grid(max(len(states), 1), len(specs), x="Years after the shock", y="Percent")
    for row, state in zip(axes, states, strict=False):
        for panel, spec in zip(row, specs, strict=True):
            panel.set_title(f"{unit_name(state)}: {VARIANT_LABELS[spec.removeprefix('us_')].lower()}")
            _draw(panel, findings, spec, state, "T", "price")
    note = "The tax takes the place of total revenue in the VAR, and falls by 1% on impact."
    return drawn(figure, note, specs=specs)


def _two_states(named: Sequence[str], impact: pd.Series, variants: list[pd.Series]) -> list[str]:
    """The paper's states if they were estimated, else those whose prices fall most."""
    candidates = dict.fromkeys([*named, *impact.sort_values().index])
    return [state for state in candidates if any(state in variant for variant in variants)][:2]


def _draw(panel: Axes, findings: Findings, *response: str, label: str = "Posterior mean") -> None:
    """`response` is a specification, unit, shock and variable."""
    if (path := findings.estimates.response(*response)).empty:
        panel.text(0.5, 0.5, "No such shock", ha="center", color=style.GREY, transform=panel.transAxes)
    style.response(panel, path, label, findings.band_name)


def tile_map(findings: Findings, spec: str) -> Content:
    figure, axes = style.grid(2, 2, panel_height=2.2)
    # Fill the room that `grid` leaves for labels and a legend.
    for (row, column), panel in np.ndenumerate(axes):
        panel.set_position((0.03 + 0.49 * column, 0.52 - 0.5 * row, 0.45, 0.42))
    limit = max(np.abs(findings.impact(spec, shock).to_numpy()).max(initial=1e-6) for shock in SHOCKS)
    *maps, key = axes.flat
    meshes = [_tiles(panel, findings, spec, shock, limit) for panel, shock in zip(maps, SHOCKS, strict=True)]
    key.set_axis_off()
    scale = key.inset_axes((0.05, 0.5, 0.9, 0.08))
    figure.colorbar(
        meshes[0],
        cax=scale,
        orientation="horizontal",
        ticks=MaxNLocator(4, symmetric=True),
        label="Relative price on impact, percent",
    )
    note = f"Pooled posterior means. *: the {findings.band_name} excludes zero. Grey codes have no estimate."
    return drawn(figure, note, f"{SHOCK_NOTE} {SCALE_NOTE}", specs=(spec,), unrelated=(DISPERSION,))


def _tiles(panel: Axes, findings: Findings, spec: str, shock: str, limit: float) -> QuadMesh:
    paths = {state: findings.estimates.response(spec, state, shock, "price") for state in STATE_TILES}
    impacts = {state: path.loc[0] for state, path in paths.items() if len(path)}
    marks = {state: "*" for state, row in impacts.items() if row["lower"] * row["upper"] > 0}
    panel.set_title(f"{shock} shock")
    return draw(panel, STATE_TILES, {state: row["estimate"] for state, row in impacts.items()}, marks, limit)

"""Figures 1 to 5."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from fiscalflow.exhibits import style
from fiscalflow.exhibits.records import Figure
from fiscalflow.geography import STATES_AND_DC, unit_name
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.paper_tables import SHOCK_NOTE
from fiscalflow.studies.canova_pappa.specs import DISPERSION, SHOCKS, VARIANT_LABELS, union_of

FIGURE_3_CASES = {"G": "US-WV", "BB": "US-MD", "T": "US-CT"}
FIGURE_4_CASES = (("G", "US-AZ"), ("G", "US-MS"), ("T", "US-AR"), ("T", "US-ME"))
FIGURE_5_STATES = ("US-AR", "US-CO")
SCALE_NOTE = "Spending rises, or revenue falls, by 1% on impact."
_MEAN = "Posterior mean"


def averages(findings: Findings, spec: str, name: str, subtitle: str, band: str) -> Figure:
    """Figures 1 and 2."""
    union = union_of(spec)
    figure, axes = style.grid(3, 3, x=f"{union.period.capitalize()}s after the shock", y="Percent")
    for row, shock in zip(axes, SHOCKS, strict=True):
        for panel, variable in zip(row, ("price", "employment", "output"), strict=True):
            panel.set_title(f"{shock} shock: relative {variable}")
            _draw(panel, findings.estimates.response(spec, union.code, shock, variable), _MEAN, band)
            if spec == "euro" and "euro_flat_prior" in findings.specs:
                flat = findings.estimates.response("euro_flat_prior", union.code, shock, variable)
                style.response(panel, flat, "Without the US prior", style=1)
    title = f"Average responses, {union.members.replace('Euro', 'euro')}{subtitle}"
    return Figure(name=name, title=title, figure=figure, specs=(spec,), notes=(f"{SHOCK_NOTE} {SCALE_NOTE}",))


def pooling(findings: Findings, band: str) -> Figure:
    """Figure 3."""
    figure, axes = style.grid(3, 3, x="Years after the shock", y="Percent")
    for column, shock in zip(axes.T, SHOCKS, strict=True):
        change = (findings.paths("us", shock) - findings.paths("us_single", shock)).abs().max(axis=1)
        ranked = list(change.sort_values().index) or [""]
        named = FIGURE_3_CASES[shock] if FIGURE_3_CASES[shock] in ranked else ranked[len(ranked) // 2]
        for panel, state in zip(column, (named, ranked[-1], ranked[0]), strict=True):
            panel.set_title(f"{shock} shock: {unit_name(state)}")
            _draw(panel, findings.estimates.response("us", state, shock, "price"), "Pooled", band)
            single = findings.estimates.response("us_single", state, shock, "price")
            style.response(panel, single, "State's own data", style=1)
    note = "Rows: the paper's states (else typical ones), those that pooling moves most, and least."
    title = "Price differential responses, pooled and from single states"
    return Figure(
        name="figure_3", title=title, figure=figure, specs=("us",), notes=(note, SHOCK_NOTE, SCALE_NOTE)
    )


def spillovers(findings: Findings, band: str) -> Figure:
    """Figure 4."""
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
                style.response(panel, path, f"{label} prices", f"{label}, {band}", look)
    return Figure(
        name="figure_4",
        title="State and regional price differentials",
        figure=figure,
        specs=("us", "us_regional_prices"),
        unrelated=(DISPERSION,),
        notes=("Both are relative to the nation. Regions are BEA's eight.", SHOCK_NOTE, SCALE_NOTE),
    )


def tax_kinds(findings: Findings, specs: tuple[str, ...], band: str) -> Figure:
    """Figure 5."""
    states = _two_states(
        FIGURE_5_STATES, findings.impact("us", "T"), [findings.impact(s, "T") for s in specs]
    )
    figure, axes = style.grid(max(len(states), 1), len(specs), x="Years after the shock", y="Percent")
    for row, state in zip(axes, states, strict=False):
        for panel, spec in zip(row, specs, strict=True):
            panel.set_title(f"{unit_name(state)}: {VARIANT_LABELS[spec.removeprefix('us_')].lower()}")
            _draw(panel, findings.estimates.response(spec, state, "T", "price"), _MEAN, band)
    note = "The tax takes the place of total revenue in the VAR, and falls by 1% on impact."
    title = "Price differential responses to different tax shocks"
    return Figure(name="figure_5", title=title, figure=figure, specs=specs, notes=(note,))


def _two_states(named: Sequence[str], impact: pd.Series, variants: list[pd.Series]) -> list[str]:
    """The paper's states if they were estimated, else those whose prices fall most."""
    candidates = dict.fromkeys([*named, *impact.sort_values().index])
    return [state for state in candidates if any(state in variant for variant in variants)][:2]


def _draw(panel: Axes, path: pd.DataFrame, label: str, band: str) -> None:
    if path.empty:
        panel.text(0.5, 0.5, "No such shock", ha="center", color=style.GREY, transform=panel.transAxes)
    style.response(panel, path, label, band)

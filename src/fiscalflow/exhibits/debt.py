"""The figures of a debt analysis."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from fiscalflow.exhibits import charts, style

SCENARIO_NAMES = {
    "no_policy_change": "No change of policy",
    "adjustment": "Without stress",
    "lower_spb": "Lower primary balance",
    "adverse_r_g": "Dearer debt, slower growth",
    "financial_stress": "Financial stress",
}
PARTS = {
    "primary_deficit": "Primary deficit",
    "interest": "Interest",
    "growth_effect": "Growth",
    "inflation_effect": "Inflation",
    "other_flows": "Other flows",
}


def plan_in_words(steps: list[float]) -> str:
    low, high = (f"{end(steps, default=0):.2f}" for end in (min, max))
    return f"{low if low == high else f'{low} to {high}'} points a year for {len(steps)} years"


def debt_paths(paths: Mapping[str, pd.Series], end: int, fan: pd.DataFrame | None = None) -> Figure:
    """The debt ratio by year under each label. `end` is the plan's last year, from which the fan opens."""
    figure, axes = style.grid(x="Year", y="Debt, percent of GDP", panel_height=3.0)
    panel = axes[0, 0]
    if fan is not None:
        bands = {"80% of outcomes": (fan["p10"], fan["p90"]), "40% of outcomes": (fan["p30"], fan["p70"])}
        charts.fan(panel, fan.index, bands)
    for at, (label, debt) in enumerate(paths.items()):
        style.line(panel, debt.index, debt, label, at)
    panel.axvline(end, color=style.GREY, linewidth=0.6, linestyle=":", label="The plan ends")
    panel.margins(x=0)
    return figure


def debt_changes(rows: pd.DataFrame) -> Figure:
    """What moves the debt ratio in each year of a projection."""
    figure, axes = style.grid(x="Year", y="Points of GDP", panel_height=2.6)
    rows = rows.iloc[1:]
    parts = {
        label: (rows[name], colour)
        for (name, label), colour in zip(PARTS.items(), style.COLOURS, strict=False)
    }
    charts.stack(axes[0, 0], rows.index, parts)
    charts.data_line(axes[0, 0], rows.index, rows["debt_change"], "Change in debt")
    return figure

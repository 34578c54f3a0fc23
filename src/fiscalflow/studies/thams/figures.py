"""Inflation, the responses to a surplus shock, and regime probabilities."""

from fiscalflow.exhibits import style
from fiscalflow.exhibits.records import Figure
from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec
from fiscalflow.studies.thams.stored_rules import regime_paths


def inflation(name: str, panel: Panel) -> Figure:
    figure, ((axes,),) = style.grid(x="Year", y="Percent on a year before")
    style.zero_line(axes)
    for number, (unit, frame) in enumerate(panel.frames.items()):
        style.line(axes, frame.index, frame["inflation"], unit_name(unit), number)
    axes.margins(x=0)
    years = [period.year for frame in panel.frames.values() for period in frame.index[[0, -1]]]
    title = f"Inflation in {' and '.join(map(unit_name, panel.frames))}, {min(years)}-{max(years)}"
    return Figure(name=name, title=title, figure=figure, notes=("Consumer prices, by quarter.", *panel.notes))


def responses(name: str, spec: Spec, estimates: Estimates, panels: Panels, settings: Settings) -> Figure:
    figure, (row,) = style.grid(1, 2, x="Quarters after impact", y="Percentage points", panel_height=2.1)
    titles = {"surplus": "Surplus / GDP", "liabilities": "Liabilities / annual GDP"}
    for axes, (variable, title) in zip(row, titles.items(), strict=True):
        path = estimates.response(spec.name, spec.unit, "surplus", variable)
        style.response(axes, path, "Median", f"{settings.level:.0%} posterior band")
        axes.set_title(title)
    share = estimates.parameter_table(spec.name, spec.unit)["estimate"]["ricardian_share"]
    note = (
        f"A shock of one standard deviation, over the {share:.1%} of draws in which liabilities fall on "
        "impact as the surplus rises."
    )
    title = f"Response to a surplus shock, {spec.sample(panels)}"
    return Figure(name=name, title=title, figure=figure, specs=(spec.name,), notes=(note,))


def regimes(name: str, spec: Spec, estimates: Estimates, panels: Panels, settings: Settings) -> Figure:
    rule, paths = RULES[spec.kind], regime_paths(estimates, spec)
    means = estimates.parameter_table(spec.name, spec.unit)["estimate"]
    figure, ((top,), (bottom,)) = style.grid(2, 1, x="Year", y="Posterior probability", panel_height=1.3)
    for number in range(1, settings.regimes + 1):
        label = f"Regime {number}: {rule.response} {means[f'{rule.key}_{number}']:z.2f}"
        style.line(
            top, paths.index, paths[f"regime_{number}"], label, (number - 1) % (len(style.COLOURS) - 1)
        )
    style.line(bottom, paths.index, paths["active"], style=-1)
    bottom.lines[0].set_linestyle("-")
    for axes, title in ((top, "Regime in force"), (bottom, f"The rule in force is active: {rule.activity}")):
        axes.set(title=title, ylim=(-0.03, 1.03), yticks=[0, 0.5, 1])
        axes.margins(x=0)
    note = "The lower panel does not depend on how the regimes are numbered."
    title = f"{spec.label(panels)}: regime probabilities"
    return Figure(name=name, title=title, figure=figure, specs=(spec.name,), notes=(note,))

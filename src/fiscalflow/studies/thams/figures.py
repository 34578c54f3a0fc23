"""Inflation, the responses to a surplus shock, and regime probabilities."""

from fiscalflow.exhibits import style
from fiscalflow.geography import unit_name
from fiscalflow.studies.content import Content, drawn
from fiscalflow.studies.thams.findings import Findings
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.specs import Spec
from fiscalflow.words import listed


def inflation(findings: Findings, name: str) -> Content:
    if (panel := findings.panels.built.get(name)) is None:
        raise findings.unavailable(name)
    figure, ((axes,),) = style.grid(x="Year", y="Percent on a year before")
    style.zero_line(axes)
    for number, (unit, frame) in enumerate(panel.frames.items()):
        style.line(axes, frame.index, frame["inflation"], unit_name(unit), number)
    axes.margins(x=0)
    years = [period.year for frame in panel.frames.values() for period in frame.index[[0, -1]]]
    title = f"Inflation in {listed(map(unit_name, panel.frames))}, {min(years)}-{max(years)}"
    return drawn(figure, "Consumer prices, by quarter.", *panel.notes, title=title, panels=(name,))


def responses(findings: Findings, spec: Spec) -> Content:
    figure, (row,) = style.grid(1, 2, x="Quarters after impact", y="Percentage points", panel_height=2.1)
    titles = {"surplus": "Surplus / GDP", "liabilities": "Liabilities / annual GDP"}
    for axes, (variable, title) in zip(row, titles.items(), strict=True):
        path = findings.path(spec.name, "surplus", variable)
        style.response(axes, path, "Median", findings.band_name)
        axes.set_title(title)
    share = findings.value(spec.name, "ricardian_share")
    note = (
        f"A shock of one standard deviation, over the {share:.1%} of draws in which liabilities fall on "
        "impact as the surplus rises."
    )
    title = f"Response to a surplus shock, {spec.sample(findings.panels)}"
    return drawn(figure, note, title=title)


def regimes(findings: Findings, spec: Spec) -> Content:
    rule, paths = RULES[spec.kind], findings.regime_paths(spec.name)
    figure, ((top,), (bottom,)) = style.grid(2, 1, x="Year", y="Posterior probability", panel_height=1.3)
    for number in range(1, findings.settings.regimes + 1):
        label = f"Regime {number}: {rule.response} {findings.value(spec.name, f'{rule.key}_{number}'):z.2f}"
        style.line(
            top, paths.index, paths[f"regime_{number}"], label, (number - 1) % (len(style.COLOURS) - 1)
        )
    style.line(bottom, paths.index, paths["active"], style=-1)
    bottom.lines[0].set_linestyle("-")
    for axes, title in ((top, "Regime in force"), (bottom, f"The rule in force is active: {rule.activity}")):
        axes.set(title=title, ylim=(-0.03, 1.03), yticks=[0, 0.5, 1])
        axes.margins(x=0)
    note = "The lower panel does not depend on how the regimes are numbered."
    title = f"{spec.label(findings.panels)}: regime probabilities"
    return drawn(figure, note, title=title)

"""The paper's ten figures and six tables, their variants, and some tables of our own."""

from collections.abc import Iterator
from dataclasses import replace

from fiscalflow.exhibits.records import Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.content import exhibit
from fiscalflow.studies.thams import figures, tables
from fiscalflow.studies.thams.findings import FIGURES, TABLES, Findings
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec, built_specs


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    findings = Findings(estimates, panels, settings)
    yield exhibit("figure_1", "Inflation", figures.inflation, findings, "inflation")
    if "inflation_latest" in panels:
        yield exhibit("figure_1_latest", "Inflation", figures.inflation, findings, "inflation_latest")
    for name, (kind, episode) in (FIGURES | TABLES).items():
        draw = (
            tables.rule_table if name in TABLES else figures.responses if kind == "var" else figures.regimes
        )
        versions = {
            "": findings.shown(kind, episode),
            "_inferred_prior": replace(Spec(kind, episode, "paper", settings), inferred_prior=True),
            "_public": Spec(kind, episode, "public", settings),
            "_latest": Spec(kind, episode, "latest", settings),
        }
        for suffix, spec in versions.items():
            if not suffix or (spec in built_specs(panels, settings) and spec != versions[""]):
                yield exhibit(name + suffix, spec.label(panels), draw, findings, spec, specs=(spec.name,))
    if specs := built_specs(panels, settings, "var"):
        yield exhibit(
            "table_ricardian",
            "Share of Ricardian draws, in percent",
            tables.ricardian_shares,
            findings,
            specs,
        )
    if specs := [spec for spec in specs if spec.choices in panels]:
        title = "How the share of Ricardian draws moves with the building of the German data, in percent"
        yield exhibit("table_ricardian_choices", title, tables.ricardian_choices, findings, specs)
    rules = (findings.shown(kind, "spain") for kind in ("monetary", "fiscal"))
    if settings.regimes > 1 and (specs := [spec for spec in rules if spec.name in findings.specs]):
        title = "Spain's rules, on statistics that need no regime labels"
        yield exhibit("table_unlabelled", title, tables.unlabelled, findings, specs)
    if specs := built_specs(panels, settings, "monetary", "fiscal"):
        yield exhibit("table_regimes", "Active and passive regimes", tables.regime_readings, findings, specs)
        yield exhibit("table_samplers", "Sampler checks", tables.sampler_checks, findings, specs)

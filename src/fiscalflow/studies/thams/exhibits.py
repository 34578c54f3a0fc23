"""The paper's ten figures and six tables, their variants, and three tables of our own."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from fiscalflow.exhibits.records import Absent, Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.thams import figures, tables
from fiscalflow.studies.thams.numbering import FIGURES, TABLES
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import built_specs, shown_spec, spec_of, why_absent


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    if "inflation" in panels:
        yield figures.inflation("figure_1", panels["inflation"])
    else:
        yield Absent(name="figure_1", title="Inflation", reason=panels.skipped["inflation"])
    if "inflation_latest" in panels:
        yield figures.inflation("figure_1_latest", panels["inflation_latest"])

    for name, (kind, episode) in (FIGURES | TABLES).items():
        draw: Callable[..., Exhibit] = figures.responses if kind == "var" else figures.regimes
        if name in TABLES:
            draw = tables.rule_table
        if spec := shown_spec(kind, episode, panels, settings):
            yield draw(name, spec, estimates, panels, settings)
        else:
            wanted = spec_of(kind, episode, "paper", settings)
            yield Absent(name=name, title=wanted.label(panels), reason=why_absent(wanted, panels))
        inferred = replace(spec_of(kind, episode, "paper", settings), inferred_prior=True)
        if inferred in built_specs(panels, settings):
            yield draw(f"{name}_inferred_prior", inferred, estimates, panels, settings)
        latest = spec_of(kind, episode, "latest", settings)
        if latest in built_specs(panels, settings):
            yield draw(f"{name}_latest", latest, estimates, panels, settings)

    if specs := built_specs(panels, settings, "var"):
        yield tables.ricardian_shares(specs, estimates, panels, settings)
    if specs := built_specs(panels, settings, "monetary", "fiscal"):
        yield tables.regime_readings(specs, estimates, panels, settings)
        yield tables.sampler_checks(specs, estimates, panels, settings)

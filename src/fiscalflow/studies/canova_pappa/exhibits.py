"""Every table and figure, or the reason that it cannot be made."""

from collections.abc import Iterator
from typing import Any

from fiscalflow.exhibits.records import Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.canova_pappa import figures, tables
from fiscalflow.studies.canova_pappa import further_tables as further
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import union_of
from fiscalflow.studies.content import exhibit

_NEWEST, _PAIR = ", newest data", ", the paper's pair rotations"
_MAIN, _SINGLE = ("us", "euro"), ("us_single", "euro_single")
_MULTIPLIERS = "Yearly output and employment multipliers"


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    findings = Findings(estimates, panels, settings)
    for name, title, make, *arguments in _contents(findings):
        yield exhibit(name, title, make, findings, *arguments)


def _contents(findings: Findings) -> Iterator[tuple[Any, ...]]:
    """Each exhibit's name and title, what makes it from the findings, and any further arguments."""
    settings, main = findings.settings, tuple(spec for spec in _MAIN if spec in findings.specs)
    versions = [(_MAIN, "", "")]
    versions += [(("latest", "euro_latest"), "_latest", _NEWEST)] if settings.latest else []
    versions += [(("us_pair", "euro_pair"), "_pair", _PAIR)] if settings.rotations == "uniform" else []
    single = [(_SINGLE, "_single", ", from each unit's own data")] if main else []

    yield "table_1", "Identification restrictions", tables.table_1
    for specs, suffix, subtitle in versions + single:
        yield f"table_2{suffix}", _MULTIPLIERS + subtitle, tables.table_2, specs
    if "euro" in main:
        title = "Yearly output and employment responses per unit of the first quarter's impulse"
        yield "table_2_per_impact", title, tables.table_2, ("euro",), "per_impact"
    for specs, suffix, subtitle in versions:
        yield f"table_3{suffix}", f"Price differential responses{subtitle}", tables.table_3, specs
    for specs, suffix, subtitle in versions:
        yield f"table_4{suffix}", f"Variance decomposition{subtitle}", tables.table_4, specs
    yield "table_5", "Tax decomposition, selected US states", tables.table_5

    for position in (0, 1):
        for specs, suffix, subtitle in versions:
            title = f"Average responses, {union_of(specs[position]).in_sentence}{subtitle}"
            yield f"figure_{position + 1}{suffix}", title, figures.averages, specs[position]
    yield "figure_3", "Price differential responses, pooled and from single states", figures.pooling
    yield "figure_4", "State and regional price differentials", figures.spillovers
    yield "figure_5", "Price differential responses to different tax shocks", figures.tax_kinds
    for spec, name, subtitle in (("us", "figure_map", ""), ("latest", "figure_map_latest", _NEWEST)):
        if spec in findings.specs:
            yield name, f"Price differential responses by state{subtitle}", figures.tile_map, spec

    if main:
        yield "table_two_year_multipliers", "Cumulative output multipliers over two years", further.two_years
        yield "table_variants", "The average price differential response in each variant", further.variants
        title = "The average price differential response, by the assumed dispersion across units"
        yield "table_dispersion", title, further.dispersions
        yield "table_shocks", "How many states and countries have each shock", further.shocks, main
        title = "Percent of rotations accepted, by state and country"
        yield "table_shocks_by_unit", title, further.shocks_by_unit, main
        yield "table_durations", "How long price differentials stay significant", further.durations, main
        yield "table_productivity", "Where labour productivity rises on impact", further.productivity, main
        title = "Output and employment where prices fall and where they rise"
        yield "table_labour_supply", title, further.labour_supply, main
    yield "table_aggregate", "Output multipliers of the United States as one economy", further.aggregate
    yield "table_spillovers", "Regional prices after a state's fiscal expansion", further.spillovers
    title = "Price differentials on impact, by the kind of tax that is cut"
    yield "table_tax_kinds", title, further.tax_kinds
    yield "table_omitted_variables", "Do the states' shocks stand in for omitted variables?", further.omitted

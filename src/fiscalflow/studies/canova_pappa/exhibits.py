"""Every table and figure, or the reason that it cannot be made."""

from collections.abc import Iterator

from fiscalflow.exhibits.records import Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.canova_pappa import figures, further_tables, tables
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import DISPERSION, US_PRIOR, union_of
from fiscalflow.studies.content import exhibit, two_year_table

_NEWEST, _PAIR = ", newest data", ", the paper's pair rotations"
_MAIN, _SINGLE = ("us", "euro"), ("us_single", "euro_single")
_MULTIPLIERS = "Yearly output and employment multipliers"
_FURTHER_FIGURES = {
    "figure_3": ("Price differential responses, pooled and from single states", figures.pooling),
    "figure_4": ("State and regional price differentials", figures.spillovers),
    "figure_5": ("Price differential responses to different tax shocks", figures.tax_kinds),
}
_AVERAGES = {
    "variants": ("The average price differential response in each variant", further_tables.variants),
    "dispersion": (
        "The average price differential response, by the assumed dispersion across units",
        further_tables.dispersions,
    ),
}
_BY_UNION = {
    "shocks": ("How many states and countries have each shock", further_tables.shocks),
    "shocks_by_unit": ("Percent of rotations accepted, by state and country", further_tables.shocks_by_unit),
    "durations": ("How long price differentials stay significant", further_tables.durations),
    "productivity": ("Where labour productivity rises on impact", further_tables.productivity),
    "labour_supply": (
        "Output and employment where prices fall and where they rise",
        further_tables.labour_supply,
    ),
}
_OF_STATES = {
    "aggregate": ("Output multipliers of the United States as one economy", further_tables.aggregate),
    "spillovers": ("Regional prices after a state's fiscal expansion", further_tables.spillovers),
    "tax_kinds": ("Price differentials on impact, by the kind of tax that is cut", further_tables.tax_kinds),
    "omitted_variables": ("Do the states' shocks stand in for omitted variables?", further_tables.omitted),
}


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    findings = Findings(estimates, panels, settings)
    main = tuple(spec for spec in _MAIN if spec in findings.specs)
    versions = [(_MAIN, "", "")]
    versions += [(("latest", "euro_latest"), "_latest", _NEWEST)] if settings.latest else []
    versions += [(("us_pair", "euro_pair"), "_pair", _PAIR)] if settings.rotations == "uniform" else []

    yield exhibit("table_1", "Identification restrictions", tables.table_1, findings)
    for specs, suffix, subtitle in versions + (
        [(_SINGLE, "_single", ", from each unit's own data")] if main else []
    ):
        yield exhibit(f"table_2{suffix}", _MULTIPLIERS + subtitle, tables.table_2, findings, specs)
    if "euro" in main:
        title = "Yearly output and employment responses per unit of the first quarter's impulse"
        yield exhibit("table_2_per_impact", title, tables.table_2, findings, ("euro",), "per_impact")
    for number, title, table in (
        (3, "Price differential responses", tables.table_3),
        (4, "Variance decomposition", tables.table_4),
    ):
        for specs, suffix, subtitle in versions:
            yield exhibit(f"table_{number}{suffix}", title + subtitle, table, findings, specs)
    yield exhibit("table_5", "Tax decomposition, selected US states", tables.table_5, findings)

    for position in (0, 1):
        for specs, suffix, subtitle in versions:
            title = f"Average responses, {union_of(specs[position]).in_sentence}{subtitle}"
            yield exhibit(
                f"figure_{position + 1}{suffix}", title, figures.averages, findings, specs[position]
            )
    yield from (exhibit(name, *entry, findings) for name, entry in _FURTHER_FIGURES.items())
    for spec, name, subtitle in (("us", "figure_map", ""), ("latest", "figure_map_latest", _NEWEST)):
        if spec in findings.specs:
            yield exhibit(
                name, f"Price differential responses by state{subtitle}", figures.tile_map, findings, spec
            )
    if main:
        found, unrelated = findings.two_year_multipliers(), (DISPERSION, US_PRIOR)
        yield exhibit(
            "table_two_year_multipliers",
            "Cumulative output multipliers over two years",
            two_year_table,
            found,
            unrelated=unrelated,
        )
        yield from (exhibit(f"table_{name}", *entry, findings) for name, entry in _AVERAGES.items())
        yield from (exhibit(f"table_{name}", *entry, findings, main) for name, entry in _BY_UNION.items())
    yield from (exhibit(f"table_{name}", *entry, findings) for name, entry in _OF_STATES.items())

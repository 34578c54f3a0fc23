"""Every table and figure, or the reason that it cannot be made."""

from collections.abc import Callable, Iterator
from functools import partial

from fiscalflow.exhibits.records import Absent, Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.canova_pappa import (
    average_tables,
    falling_price_tables,
    figures,
    paper_tables,
    shock_tables,
)
from fiscalflow.studies.canova_pappa.findings import Findings
from fiscalflow.studies.canova_pappa.settings import TAX_KINDS, Settings
from fiscalflow.studies.canova_pappa.specs import band_name
from fiscalflow.studies.canova_pappa.tile_map import tile_map

_NEWEST, _PAIR = ", newest data", ", the paper's pair rotations"
_MAIN = ("us", "euro")
_TAXES = tuple(f"us_{kind}" for kind in TAX_KINDS)


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    findings, band = Findings(estimates), band_name(settings)

    def ran(*specs: str) -> tuple[str, ...]:
        return tuple(spec for spec in specs if spec in findings.specs)

    def either(name: str, title: str, specs: tuple[str, ...], make: Callable[[], Exhibit]) -> Exhibit:
        """The exhibit if any of the specifications ran, else why none did."""
        reasons = (f"{spec}: {estimates.skipped.get(spec, 'turned off in the settings')}" for spec in specs)
        return make() if ran(*specs) else Absent(name=name, title=title, reason="; ".join(reasons))

    yield paper_tables.table_1(settings)
    versions = [(_MAIN, "", "")]
    versions += [(("latest", "euro_latest"), "_latest", _NEWEST)] if settings.latest else []
    versions += [(("us_pair", "euro_pair"), "_pair", _PAIR)] if settings.rotations == "uniform" else []
    for number, title, table in (
        (2, "Yearly output and employment multipliers", paper_tables.table_2),
        (3, "Price differential responses", paper_tables.table_3),
        (4, "Variance decomposition", partial(paper_tables.table_4, settings=settings)),
    ):
        for specs, suffix, subtitle in versions:
            make = partial(table, findings, ran(*specs), suffix, subtitle)
            yield either(f"table_{number}{suffix}", title + subtitle, specs, make)
        if number == 2 and (single := ran("us_single", "euro_single")):
            yield table(findings, single, "_single", ", from each unit's own data")
        if number == 2 and ran("euro"):
            subtitle = " per unit of the first quarter's impulse"
            yield paper_tables.table_2(findings, ("euro",), "_per_impact", subtitle, "per_impact")
    if all(kind in panels for kind in TAX_KINDS):
        yield paper_tables.table_5(panels)
    else:
        yield Absent(name="table_5", title="Tax decomposition", reason=_why_no(panels, *TAX_KINDS))

    for position in (0, 1):
        for specs, suffix, subtitle in versions:
            name, spec = f"figure_{position + 1}{suffix}", specs[position]
            draw = partial(figures.averages, findings, spec, name, subtitle, band)
            yield either(name, f"Average responses{subtitle}", (spec,), draw)
    yield either(
        "figure_3", "Pooled and single-state responses", ("us",), lambda: figures.pooling(findings, band)
    )
    regional = ("us_regional_prices",)
    yield either(
        "figure_4", "State and regional prices", regional, lambda: figures.spillovers(findings, band)
    )
    yield either(
        "figure_5",
        "Responses by kind of tax",
        _TAXES,
        lambda: figures.tax_kinds(findings, ran(*_TAXES), band),
    )
    for spec, name, subtitle in (("us", "figure_map", ""), ("latest", "figure_map_latest", _NEWEST)):
        if ran(spec):
            yield tile_map(findings, spec, name, subtitle, band)

    if main := ran(*_MAIN):
        yield average_tables.variants(findings, settings)
        yield average_tables.dispersions(findings, settings)
        yield shock_tables.shocks(findings, main, settings)
        yield shock_tables.shocks_by_unit(findings, main, settings)
        yield shock_tables.productivity(findings, main)
        yield falling_price_tables.labour_supply(findings, main)
    yield either(
        "table_aggregate",
        "National multipliers",
        ("us_aggregate",),
        lambda: shock_tables.aggregate(findings, settings),
    )
    yield either(
        "table_spillovers", "Regional spillovers", regional, lambda: falling_price_tables.spillovers(findings)
    )
    yield either(
        "table_tax_kinds",
        "Prices by kind of tax",
        _TAXES,
        lambda: falling_price_tables.tax_kinds(findings, ran(*_TAXES)),
    )
    if len(estimates.details.get("omitted", ())):
        yield shock_tables.omitted(findings)
    else:
        reason = _why_no(panels, "indicators")
        yield Absent(name="table_omitted_variables", title="Check against omitted variables", reason=reason)


def _why_no(panels: Panels, *names: str) -> str:
    reasons = [panels.skipped[name] for name in ("us", *names) if name in panels.skipped]
    return "; ".join(reasons) or "no state with enough data was estimated"

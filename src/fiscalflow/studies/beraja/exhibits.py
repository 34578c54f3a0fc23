"""Every exhibit of the paper, or the reason it is absent."""

from collections.abc import Callable, Iterator

from fiscalflow.exhibits.records import Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.beraja import figures, tables
from fiscalflow.studies.beraja.findings import Findings
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.studies.content import Content, exhibit

_VARIANTS = {
    "ols": "",
    "paper_ratio": ", at the paper's asset ratio",
    "latest": ", extended sample",
    "pinned": ", pinned factorisation",
}


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    findings, year = Findings(estimates, panels, settings), settings.report_year

    def made(
        name: str, title: str, make: Callable[..., Content], needs: str = "sd_data", *of: str
    ) -> Exhibit:
        """`needs` is a parameter without which the specification `of`, or the baseline, cannot give it."""

        def content() -> Content:
            findings.parameter(of[0] if of else "ols", needs)
            return make(findings, *of)

        return exhibit(name, title, content)

    for name, shock in (("table_2", "discount_rate"), ("table_2_productivity", "productivity")):
        title = f"Employment's impact elasticity to the {shock.replace('_', '-')} shock"
        yield exhibit(name, title, tables.calibrated, findings, shock)
    yield made("figure_1", f"Net transfers against wage income, {settings.start}-{year}", figures.scatter)
    yield made("table_3", "The transfer rule", tables.transfer_rule)
    if "ols" in panels:
        yield made("table_factorisations", "Every factorisation of the point estimate", tables.factorisations)
    for spec, words in _VARIANTS.items():
        expected = spec == "ols" or (spec == "latest" and settings.latest and "ols" in panels)
        for name, title, make in (
            ("table_4", "Employment with and without federal transfers", tables.employment),
            ("figure_2", "Responses to a discount-rate shock", figures.responses),
            ("figure_3", f"Employment gains from federal transfers by state, {year}", figures.gains),
        ):
            if expected or findings.has(spec, "sd_no_transfers"):
                yield made(f"{name}_{spec}" if words else name, title + words, make, "sd_no_transfers", spec)
    yield made("table_5", "Employment in the recession: channels", tables.channels, "transfers_p50")
    yield made("figure_4", "Employment growth in four economies", figures.densities)
    yield made("table_6", "Dispersion without transfers, under other transfer rules", tables.other_rules)
    if "ols" in panels:
        yield made(
            "table_sensitivity",
            "How the dispersion without transfers moves with the assumptions",
            tables.sensitivity,
        )

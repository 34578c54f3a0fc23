"""Every exhibit of the paper, or the reason it is absent."""

from collections.abc import Iterator
from dataclasses import replace

from fiscalflow.exhibits.records import Absent, Exhibit
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.beraja import figures, tables
from fiscalflow.studies.beraja.sample import Sample
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.studies.beraja.stored_estimates import Results

_TITLES = {
    "figure_1": "Net transfers against wage income",
    "table_3": "The transfer rule",
    "table_6": "Dispersion without transfers, under other transfer rules",
    "table_4": "Employment with and without federal transfers",
    "figure_2": "Responses to a discount-rate shock",
    "figure_3": "Employment gains from federal transfers by state",
    "table_5": "Employment in the recession: channels",
    "figure_4": "Employment growth in four economies",
}
_VARIANTS = {
    "ols": "",
    "paper_ratio": ", at the paper's asset ratio",
    "latest": ", extended sample",
    "pinned": ", pinned factorisation",
}


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    results = Results(estimates, settings)

    def absent(spec: str, *names: str, suffix: str = "") -> list[Absent]:
        return [
            Absent(name=name + suffix, title=_TITLES[name], reason=results.why_absent(spec)) for name in names
        ]

    yield tables.calibrated(results, "discount_rate")
    yield tables.calibrated(results, "productivity")
    if "ols" not in panels:
        yield from absent("ols", *_TITLES)
        return
    sample = Sample.of(panels["ols"], settings)
    yield figures.scatter(results, sample)
    yield tables.transfer_rule(results)
    yield tables.factorisations(results)
    for spec, words in _VARIANTS.items():
        suffix = f"_{spec}" if words else ""
        if results.has(spec, "sd_no_transfers"):
            made = (
                tables.employment(results, spec, suffix),
                figures.responses(results, spec, suffix),
                figures.gains(results, sample, spec, suffix),
            )
            yield from (replace(exhibit, title=exhibit.title + words) for exhibit in made)
        elif spec == "ols" or (spec == "latest" and settings.latest):
            yield from absent(spec, "table_4", "figure_2", "figure_3", suffix=suffix)
    yield from [tables.channels(results)] if results.has("ols", "transfers_p50") else absent("ols", "table_5")
    yield from (
        [figures.densities(results)] if "densities" in estimates.details else absent("channels", "figure_4")
    )
    yield tables.other_rules(results)
    yield tables.sensitivity(results)

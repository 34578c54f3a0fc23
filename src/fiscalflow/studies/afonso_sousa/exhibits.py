"""Table 1 and Figures 1 to 12, their variants on the latest data, and a few exhibits of our own."""

from collections.abc import Iterator

from fiscalflow.exhibits.records import Exhibit
from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import window_of
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.afonso_sousa import figures, tables
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import FEEDBACK, FIGURES, LATEST, Spec
from fiscalflow.studies.content import Content, exhibit
from fiscalflow.studies.reader import Reader

_KINDS = {
    "responses": ("responses to", figures.responses),
    "variance_shares": ("forecast-error variance due to", figures.variance_shares),
    "counterfactuals": ("{} asset prices without", figures.counterfactuals),
}


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    reader = Reader(estimates, panels, settings)
    yield exhibit("table_1", "Elasticities of government spending and revenue", tables.table_1, settings)
    numbered = [(number, kind, unit) for kind, by_unit in FIGURES.items() for unit, number in by_unit.items()]
    for number, kind, country in sorted(numbered):
        yield _figure(reader, number, kind, country, FEEDBACK)
        wanted = settings.latest and country in settings.countries
        if wanted and (kind == "responses" or LATEST.panel(country) in panels):
            yield _figure(reader, number, kind, country, LATEST)
    shown = [
        (spec, unit)
        for unit in settings.countries
        for spec in (FEEDBACK, LATEST)
        if spec.panel(unit) in panels
    ]
    if shown:
        first = {unit: FEEDBACK if unit in panels else LATEST for _, unit in shown}
        title = "The debt identity's path against actual debt"
        yield exhibit("figure_debt_identity", title, figures.debt_identity, reader, first)
        title = "The change in GDP for each unit of currency in a fiscal shock, with debt feedback"
        yield exhibit("table_multipliers", title, tables.multipliers, reader, shown)
        title = "Cumulative multipliers over two years, with debt feedback"
        yield exhibit("table_two_year_multipliers", title, tables.two_years, reader)
        yield exhibit("table_samplers", "Which sampler ran, and how well", tables.samplers, estimates)


def _figure(reader: Reader[Settings], number: int, kind: str, country: Country, spec: Spec) -> Exhibit:
    (subject, draw), panel = _KINDS[kind], spec.panel(country)
    window = f", {window_of(reader.frame(panel))}" if panel in reader.panels else ""
    subject = f"{subject.format(reader.settings.assets)} (a) spending and (b) revenue shocks"

    def content() -> Content:
        if panel not in reader.panels:
            raise reader.unavailable(panel, otherwise=f"the setting 'countries' leaves out {country}")
        return draw(reader, country, spec)

    name = f"figure_{number}_latest" if spec.latest else f"figure_{number}"
    return exhibit(name, f"{unit_name(country)}{window}: {subject}", content, units=(country,))

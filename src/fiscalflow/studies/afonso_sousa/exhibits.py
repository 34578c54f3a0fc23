"""Table 1 and Figures 1 to 12, their variants on the latest data, and a few exhibits of our own."""

from collections.abc import Iterator
from functools import partial

from fiscalflow.exhibits.records import Absent, Exhibit, Figure
from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import window_of
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.afonso_sousa import figures, tables
from fiscalflow.studies.afonso_sousa.features import RUNAWAY_FACTOR
from fiscalflow.studies.afonso_sousa.scores import data_caveats
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import (
    FEEDBACK,
    FIGURES,
    LATEST,
    LATEST_NO_FEEDBACK,
    NO_FEEDBACK,
    Spec,
)


def exhibits(estimates: Estimates, panels: Panels, settings: Settings) -> Iterator[Exhibit]:
    yield tables.table_1(settings)
    numbered = [(number, kind, unit) for kind, by_unit in FIGURES.items() for unit, number in by_unit.items()]
    for number, kind, country in sorted(numbered):
        yield _figure(number, kind, country, FEEDBACK, estimates, panels, settings)
        wanted = settings.latest and country in settings.countries
        if wanted and (kind == "responses" or LATEST.panel(country) in panels):
            yield _figure(number, kind, country, LATEST, estimates, panels, settings)

    estimated = [
        (spec, unit)
        for unit in settings.countries
        for spec in (FEEDBACK, LATEST)
        if spec.panel(unit) in panels
    ]
    if not estimated:
        return
    shown: dict[str, Spec] = {unit: FEEDBACK if unit in panels else LATEST for _, unit in estimated}
    data_notes = [note for unit, spec in shown.items() for note in data_caveats(panels[spec.panel(unit)])]
    yield Figure(
        name="figure_debt_identity",
        title="The debt identity's path against actual debt",
        figure=figures.debt_identity(estimates, shown),
        notes=(
            "Not in the paper. The identity starts from actual debt and is fed actual spending, revenue, "
            "interest, growth and inflation. Stock-flow adjustments are the rest of the change in debt; the "
            "model carries them. They include any difference in coverage between the accounts and the "
            "debt, and the identity compounds them at the cost of debt.",
            *dict.fromkeys(data_notes),
        ),
    )
    samples = {(spec.name, unit): str(window_of(panels[spec.panel(unit)].frame)) for spec, unit in estimated}
    yield tables.multipliers(estimates, samples, settings)
    yield tables.samplers(estimates)


def _figure(
    number: int,
    kind: str,
    country: Country,
    spec: Spec,
    estimates: Estimates,
    panels: Panels,
    settings: Settings,
) -> Exhibit:
    name = f"figure_{number}" + ("_latest" if spec.latest else "")
    assets = "real" if settings.real_asset_prices else "nominal"
    subject = {
        "responses": "responses to (a) spending and (b) revenue shocks",
        "variance_shares": "forecast-error variance due to (a) spending and (b) revenue shocks",
        "counterfactuals": f"{assets} asset prices without (a) spending and (b) revenue shocks",
    }[kind]
    if spec.panel(country) not in panels:
        reason = panels.skipped.get(spec.panel(country), f"the setting 'countries' leaves out {country}")
        return Absent(name=name, title=f"{unit_name(country)}: {subject}", reason=reason)
    title = f"{unit_name(country)}, {window_of(panels[spec.panel(country)].frame)}: {subject}"
    labelled = partial(Figure, name=name, title=title, units=(country,))
    if kind == "responses":
        pair = (spec, LATEST_NO_FEEDBACK if spec.latest else NO_FEEDBACK)
        size = f"{settings.shock_size:g}% of GDP" if settings.shock_size else "one standard deviation"
        start = settings.response_start.get(country, "the sample's average")
        note = f"Medians for a shock of {size}; asset prices are {assets}. Feedback paths start from {start}."
        figure = figures.responses(estimates, country, pair, settings)
        return labelled(figure=figure, specs=tuple(shown.name for shown in pair), notes=(note,))
    if kind == "variance_shares":
        note = "With debt feedback: medians of each shock's share of the summed squared responses."
        figure = figures.variance_shares(estimates, country, spec, settings)
    else:
        share = estimates.parameter_table(spec.name, country).loc["counterfactual_runaway_share", "estimate"]
        note = "With debt feedback. Other shocks and stock-flow adjustments stay as they were."
        if share:
            note += (
                f" In up to {share:.1%} of draws a price runs away, to over {RUNAWAY_FACTOR} times above or "
                "below the actual one; they count in the bands, which are drawn only that far."
            )
        figure = figures.counterfactuals(estimates, country, spec, settings)
    return labelled(figure=figure, specs=(spec.name,), notes=(note,))

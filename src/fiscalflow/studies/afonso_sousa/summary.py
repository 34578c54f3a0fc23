"""The findings in words, the multipliers and the scores."""

from itertools import product
from math import ceil

from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import window_of
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Headline, Sketch, Summary
from fiscalflow.studies.afonso_sousa.features import READ_TO
from fiscalflow.studies.afonso_sousa.scores import features, scores
from fiscalflow.studies.afonso_sousa.settings import Settings
from fiscalflow.studies.afonso_sousa.specs import ASSETS, FEEDBACK, LABELS, SHOCKS, chosen_specs
from fiscalflow.studies.afonso_sousa.tables import compared_multipliers
from fiscalflow.studies.reader import Reader, headline_of
from fiscalflow.words import listed

_MEAN = "five-year mean in percent"
_SHORT_NAMES = {"US": "the US", "GB": "the UK", "DE": "Germany", "IT": "Italy"}


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    reader = Reader(estimates, panels, settings)
    specs = [spec.name for spec in chosen_specs(settings) if spec.name in estimates.specs]
    found, countries = features(estimates), [country for country in settings.countries if country in panels]
    quoted = [country for country in countries if reader.is_reliable(FEEDBACK.name, READ_TO, country)]
    multipliers = compared_multipliers(reader)
    numbers = [
        Headline.of(
            f"the five-year mean response of {LABELS[variable]} to a {shock} shock",
            found[country, FEEDBACK.name, shock, variable, "all"],
            level=settings.level,
            unit=country,
            measure="percent",
            sample=str(window_of(reader.frame(country))),
            spec=FEEDBACK.name,
            reliable=country in quoted,
            draws=settings.draws,
            leads=country == countries[0] and variable in ASSETS,
            label=f"{unit_name(country)}: {LABELS[variable]} after a {shock} shock, {_MEAN}",
        )
        for country, shock, variable in product(countries, SHOCKS, ("gdp", *ASSETS))
    ]
    return Summary(
        title="Afonso and Sousa (2009)",
        question="How do fiscal shocks move stock and house prices, once government debt feeds back?",
        answer=_answer(reader, found, quoted),
        numbers=numbers + [headline_of(one, draws=settings.draws) for one in multipliers if one.years],
        panels={spec.name: [*map(spec.panel, settings.countries)] for spec in chosen_specs(settings)},
        multipliers=multipliers,
        scores=scores(reader, found),
        picker_specs=specs,
        band=reader.band_name,
        horizons=dict.fromkeys(specs, "Quarters"),
        labels=LABELS
        | {
            spec.task(country): f"{unit_name(country)}, {LABELS[spec.name].lower()}"
            for spec in chosen_specs(settings)
            for country in settings.countries
        },
        position=3,
        plain_answer=_plain_answer(found, quoted),
        trust="The equations are rebuilt from the paper's prose, and short samples make bands too narrow.",
        sketch=_sketch(reader, countries[0]) if countries else None,
    )


def _plain_answer(found: dict, countries: list) -> str:
    if not countries:
        return ""
    largest = _largest_share(found, countries)
    return (
        f"In {listed([_SHORT_NAMES[unit] for unit in countries])}, neither spending nor revenue shocks "
        f"explain more than {ceil(largest)}% of the surprises in stock or house prices over five years."
    )


def _largest_share(found: dict, countries: list) -> float:
    return max(
        found[unit, FEEDBACK.name, shock, asset, f"share_{READ_TO}"]["estimate"]
        for unit in countries
        for shock in SHOCKS
        for asset in ASSETS
    )


def _sketch(reader: Reader[Settings], country: str) -> Sketch | None:
    paths = {LABELS[name]: (FEEDBACK.name, "spending", name, country) for name in ASSETS}
    return reader.sketch(f"{unit_name(country)} after a spending shock, percent", "Quarters", paths)


def _answer(reader: Reader[Settings], found: dict, countries: list) -> str:
    if not countries:
        return "No country has the data for the paper's model, and five years of reliable responses."

    def effects(shock: str) -> str:
        clauses = []
        for variable, noun in (
            ("gdp", "GDP"),
            ("stock_prices", "stock prices"),
            ("house_prices", "house prices"),
        ):
            bands = {unit: found[unit, FEEDBACK.name, shock, variable, "all"] for unit in countries}
            for verb, units in (
                ("raises", [unit for unit, band in bands.items() if band["lower"] > 0]),
                ("lowers", [unit for unit, band in bands.items() if band["upper"] < 0]),
            ):
                if units:
                    clauses.append(f"{verb} {noun} in {listed([_SHORT_NAMES[unit] for unit in units])}")
        return "; ".join(clauses) or "has no clear effect on GDP, stock prices or house prices"

    largest = _largest_share(found, countries)
    samples = [
        f"{_SHORT_NAMES[unit]} ({index[0].year}-{index[-1].year})"
        for unit in countries
        for index in [reader.frame(unit).index]
    ]
    return (
        f"With debt feedback and averaged over five years, a spending shock {effects('spending')}. "
        f"A revenue shock {effects('revenue')}. These are the effects whose {reader.band_name} excludes "
        f"zero in {listed(samples)}; in those samples neither shock explains more than "
        f"{ceil(10 * largest) / 10}% of an asset price's five-year forecast-error variance "
        "(posterior medians)."
    )

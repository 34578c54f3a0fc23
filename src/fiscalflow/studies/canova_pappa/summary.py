"""The findings in words, and the numbers that are compared."""

from collections.abc import Iterator
from typing import Any

from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Headline, Multiplier, Sketch, Summary
from fiscalflow.studies.canova_pappa.findings import INSTRUMENTS, MAIN_SPECS, Findings
from fiscalflow.studies.canova_pappa.scores import scores
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import DISPERSION, EURO, SHOCKS, US, all_specs, union_of
from fiscalflow.studies.reader import headline_of
from fiscalflow.words import listed

_SHOCK_WORDS = {"G": "deficit-financed spending", "BB": "balanced-budget spending", "T": "a revenue cut"}
_UNIFORM = (
    "Responses are scored under uniform rotations, over every state and country that has the shock. "
    "The paper rotates one pair of columns, and found each shock in only some of them."
)


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    findings = Findings(estimates, panels, settings)
    specs = [spec for spec in MAIN_SPECS if spec in findings.specs]
    summed = findings.two_year_multipliers()
    single = {f"{spec}_single": f"{words}, own data only" for spec, words in MAIN_SPECS.items()}
    offered = [*specs, *(f"{spec}_single" for spec in specs)]
    return Summary(
        title="Canova and Pappa (2007)",
        question="Do a state's or country's fiscal shocks move its prices against its monetary union's?",
        answer=_answer(findings, specs[0]) if specs else "No specification could be estimated.",
        numbers=[one for spec in specs for one in _numbers(findings, spec, specs[0])]
        + [headline_of(one, draws=settings.draws) for one in summed],
        multipliers=summed + [row for spec in specs for row in _multipliers(findings, spec)],
        panels=_panels(settings),
        scores=scores(findings),
        picker_specs=offered,
        band=findings.band_name,
        horizons={spec: f"{union_of(spec).period.capitalize()}s" for spec in offered},
        labels={spec.name: spec.label for spec in all_specs(settings)}
        | single
        | {
            f"{spec}_one_sd": f"{words}, shocks of one standard deviation"
            for spec, words in MAIN_SPECS.items()
        }
        | {"omitted_variables": "Check against omitted variables"}
        | {US.code: "Average of the states", EURO.code: "Average of the euro countries"}
        | {shock: f"{shock}: {words}" for shock, words in _SHOCK_WORDS.items()}
        | {name: f"Relative {name}" for name in ("price", "output", "employment")}
        | {name: name.capitalize() for name in ("revenue", "spending")},
        score_basis=_UNIFORM if settings.rotations == "uniform" else "",
        position=2,
        plain_answer=_plain_answer(findings, specs[0]) if specs else "",
        trust="The multipliers' signs are imposed, and the bands rest on an assumed spread across states.",
        sketch=_sketch(findings, specs[0]) if specs else None,
    )


def _numbers(findings: Findings, spec: str, first: str) -> Iterator[Headline]:
    about: dict[str, Any] = {"sample": findings.sample(spec), "spec": spec, "unit": "pooled"}
    about["draws"] = findings.settings.draws
    for shock, row in _average_impacts(findings, spec).items():
        quantity = f"the average relative price on impact of {_SHOCK_WORDS[shock]}"
        label = f"{MAIN_SPECS[spec]}: average price response to {shock}"
        yield Headline.of(
            quantity, row, level=findings.settings.level, leads=spec == first, label=label, **about
        )
        quantity = f"the median first-year output multiplier of {_SHOCK_WORDS[shock]}"
        label = f"{MAIN_SPECS[spec]}: median {shock} output multiplier"
        yield Headline(quantity, _median_multiplier(findings, spec, shock), leads=False, label=label, **about)


def _panels(settings: Settings) -> dict[str, list[str]]:
    read = {spec.name: [spec.panel, *filter(None, [spec.supplement])] for spec in all_specs(settings)}
    return read | {f"{spec}_single": [spec] for spec in MAIN_SPECS} | {"euro_flat_prior": ["euro"]}


def _plain_answer(findings: Findings, spec: str) -> str:
    largest = max(abs(row["estimate"]) for row in _average_impacts(findings, spec).values())
    return (
        f"Across {union_of(spec).in_sentence}, a 1% change in spending or revenue moves "
        f"local prices against the union's by an average of at most {largest:.2f}% on impact."
    )


def _sketch(findings: Findings, spec: str) -> Sketch | None:
    union = union_of(spec)
    paths = {words.capitalize(): (spec, shock, "price", union.code) for shock, words in _SHOCK_WORDS.items()}
    return findings.sketch("Relative prices, percent per 1% impulse", f"{union.period.capitalize()}s", paths)


def _average_impacts(findings: Findings, spec: str) -> dict[str, dict[str, float]]:
    paths = {
        shock: findings.estimates.response(spec, union_of(spec).code, shock, "price") for shock in SHOCKS
    }
    return {shock: path.loc[0].to_dict() for shock, path in paths.items() if len(path)}


def _median_multiplier(findings: Findings, spec: str, shock: str) -> float:
    return float(findings.by_unit(spec, f"output_multiplier_{shock}").median())


def _answer(findings: Findings, spec: str) -> str:
    impacts, members = _average_impacts(findings, spec), union_of(spec).in_sentence
    moves = listed([f"{row['estimate']:+.2f}% after {_SHOCK_WORDS[shock]}" for shock, row in impacts.items()])
    clear = [_SHOCK_WORDS[shock] for shock, row in impacts.items() if row["lower"] * row["upper"] > 0]
    band, settings = findings.band_name, findings.settings
    verdict = f"the {band} excludes zero for {listed(clear)}" if clear else f"every {band} includes zero"
    multipliers = listed([f"{_median_multiplier(findings, spec, shock):.1f}" for shock in impacts])
    # Their size rests on how rotations are drawn, which the data cannot decide.
    if impacts and all(len(findings.impact(f"{spec}_pair", shock)) for shock in impacts):
        paired = [f"{_median_multiplier(findings, f'{spec}_pair', shock):.1f}" for shock in impacts]
        multipliers += f" ({listed(paired)} under the paper's pair rotations)"
    shares = listed(
        [f"{findings.by_unit(spec, f'price_variance_share_{shock}').mean():.0%}" for shock in impacts]
    )
    return (
        f"Across {members} in {findings.sample(spec)}, a 1% fiscal impulse moves relative prices on impact "
        f"by an average of {moves}; {verdict}, given the assumed variance of {settings.dispersion:g} across "
        f"units. In that order, the shocks explain {shares} of the variance of "
        f"relative prices, and the median output multipliers, whose signs are imposed, are {multipliers}."
    )


def _multipliers(findings: Findings, spec: str) -> list[Multiplier]:
    union = union_of(spec)
    return [
        Multiplier(
            instrument,
            f"{union.members}, median",
            findings.sample(spec),
            "Impact year" if union is US else "First four quarters",
            f"Output relative to the union's, per unit of the same year's change in {what}. "
            "The median across units, so it has no band. Its sign on impact is imposed",
            (-1 if instrument == "tax" else 1) * _median_multiplier(findings, spec, shock),
            spec=spec,
            unrelated=(DISPERSION,),
            unit="pooled",
            latest="latest" in spec,
        )
        for shock, instrument, what in INSTRUMENTS
        if len(findings.impact(spec, shock))
    ]

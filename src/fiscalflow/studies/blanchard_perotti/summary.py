"""The study's findings in words, its multipliers and its scores."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Headline, Multiplier, Summary
from fiscalflow.studies.blanchard_perotti.findings import LABELS, Findings
from fiscalflow.studies.blanchard_perotti.scores import scores
from fiscalflow.studies.blanchard_perotti.settings import Settings
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, SOURCES, TAX_EFFECT, TRENDS
from fiscalflow.studies.reader import Unavailable, headline_of, sample_in_words

_PANELS = {"_authors": "authors", "": "accounts", "_latest": "latest"}
_SHOCKS = ("spending", "tax")
_TWO_YEARS = 7
"""The horizon of their last quarter."""
_VARIANTS = {
    "": "",
    "_components": ", with GDP's components",
    "_event": ", event study",
    "_event_leads": ", event study with leads",
    "_no_quarter_dependence": ", no quarter dependence",
    "_cointegrated": ", cointegrated",
    "_anticipated": ", anticipated",
    "_anticipated_low": ", anticipated with a low a121",
    "_anticipated_high": ", anticipated with a high a121",
    "_fifties": ", with the 1950s",
    "_fifties_episode": ", the early 1950s",
    "_defence": ", defence and non-defence",
}
_ON_AUTHORS = (
    "Scored on the authors' own series wherever they reach, so the totals test the method. "
    "Estimates on today's accounts stand beside them and are scored only where those series are lacking."
)


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    findings = Findings(estimates, panels, settings)
    suffixes = [suffix for suffix in _PANELS if f"dt{suffix}" in findings.specs]
    first = suffixes[0] if suffixes else ""
    multipliers = [one for suffix in suffixes for one in _multipliers(findings, suffix)]
    summed = [one for one in multipliers if one.years]
    paths = {LABELS[shock]: (f"dt{first}", shock) for shock in _SHOCKS}
    return Summary(
        title="Blanchard and Perotti (2002)",
        question="How does US output respond to shocks to government spending and to net taxes?",
        answer=_answer(findings, suffixes) or f"Nothing was estimated: {findings.unavailable('dt')}.",
        numbers=[headline_of(one, leads=one.spec == f"dt{first}") for one in summed]
        + [_peak(findings, suffix, shock) for suffix in suffixes for shock in SHOCKS],
        multipliers=multipliers,
        scores=scores(findings),
        band=findings.band_name,
        horizons=dict.fromkeys(sorted(findings.specs), "Quarters"),
        labels=LABELS
        | {
            trend + suffix + variant: f"{trend.upper()}, {source}{words}"
            for trend in TRENDS
            for suffix, source in SOURCES.items()
            for variant, words in _VARIANTS.items()
        },
        panels={spec: _panels_of(spec) for spec in sorted(findings.specs)},
        score_basis=_ON_AUTHORS if "dt_authors" in findings.specs else "",
        position=1,
        plain_answer=_plain_answer(summed, first),
        trust="The tax effect rests on an assumed elasticity, and distant responses are very uncertain.",
        headline_exhibit=f"figure_5{first}" if suffixes else "",
        sketch=findings.sketch("GDP, dollars per dollar", "Quarters", paths),
    )


def _panels_of(spec: str) -> list[str]:
    parts = set(spec.split("_"))
    early = ["history"] if parts & {"fifties", "defence"} else ["accounts"]
    data = sorted(parts & {"authors", "latest"}) or early
    return [*data, *sorted(parts & {"components", "defence"}), *([] if "authors" in parts else ["bases"])]


def _sample(findings: Findings, suffix: str) -> str:
    return sample_in_words(findings.frame(_PANELS[suffix]).index, findings.settings.exclude)


def _multipliers(findings: Findings, suffix: str) -> Iterator[Multiplier]:
    """Over two years if the instrument's summed response is clear of zero, on impact, and at the peak."""
    spec, data = f"dt{suffix}", f"Deterministic trend (DT), {SOURCES[suffix]}"
    for shock in _SHOCKS:
        about = shock, "United States", _sample(findings, suffix)
        shared: dict[str, Any] = {"spec": spec, "latest": suffix == "_latest"}
        shared["unrelated"] = () if shock == "tax" else (TAX_EFFECT,)
        with suppress(Unavailable):
            row = findings.at(f"{spec}_cumulative", shock, "gdp", _TWO_YEARS)
            definition = f"GDP's response over the instrument's own, both summed over two years. {data}"
            yield findings.multiplier(row, *about, "2 years", definition, years=2, **shared)
        definition = (
            f"Dollars of GDP in that quarter per dollar of the shock; quarter 1 is the impact. {data}"
        )
        peak = findings.peak(spec, shock)
        yield findings.multiplier(findings.at(spec, shock, "gdp", 0), *about, "Impact", definition, **shared)
        yield findings.multiplier(peak, *about, f"Peak (quarter {peak['quarter']})", definition, **shared)


def _peak(findings: Findings, suffix: str, shock: str) -> Headline:
    return Headline.of(
        f"GDP's largest response to a dollar of {LABELS[shock].lower()}",
        findings.peak(f"dt{suffix}", shock),
        level=findings.settings.level,
        sample=_sample(findings, suffix),
        leads=False,
        label=f"Peak {shock} multiplier, {SOURCES[suffix]}",
    )


def _plain_answer(summed: list[Multiplier], first: str) -> str:
    """The spending multiplier on the first data that were estimated, and on the latest."""
    found = {one.spec: headline_of(one) for one in summed if one.instrument == "spending" and one.reliable}
    if not (own := found.get(f"dt{first}")):
        return ""
    later = found.get("dt_latest") if first != "_latest" else None
    return f"On {SOURCES[first]}, a dollar of spending moves US output by {own.in_words} over two years" + (
        f"; on the latest data, by {later.in_words}." if later else "."
    )


def _answer(findings: Findings, suffixes: list[str]) -> str:
    sentences: list[str] = []
    for suffix in suffixes:
        spending, tax = (_effect(findings, suffix, shock) for shock in _SHOCKS)
        opening = f"On {SOURCES[suffix]} ({_sample(findings, suffix)})"
        sentences.append(
            f"{opening} the figures are {spending} and {tax}."
            if sentences
            else f"{opening}, with a deterministic trend and the impact as quarter 1, GDP's largest response "
            f"in dollars is {spending} to a dollar more of spending, and {tax} to one of net taxes."
        )
    return " ".join(sentences)


def _effect(findings: Findings, suffix: str, shock: str) -> str:
    peak = findings.peak(f"dt{suffix}", shock)
    if not peak["reliable"]:
        return "beyond the reliable quarters"
    doubt = "; its band includes zero" if peak["lower"] <= 0 <= peak["upper"] else ""
    return f"{peak['estimate']:+.2f} (quarter {peak['quarter']}{doubt})"

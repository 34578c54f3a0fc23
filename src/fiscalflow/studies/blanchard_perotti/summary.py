"""The study's findings in words, its multipliers and its scores."""

from dataclasses import replace

from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Curve, Multiplier, Sketch, Summary
from fiscalflow.studies.blanchard_perotti.findings import LABELS, Findings
from fiscalflow.studies.blanchard_perotti.scores import scores
from fiscalflow.studies.blanchard_perotti.settings import Settings
from fiscalflow.studies.blanchard_perotti.specification import SHOCKS, SOURCES, TAX_EFFECT, TRENDS

_PANELS = {"_authors": "authors", "": "accounts", "_latest": "latest"}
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
    sentences: list[str] = []
    headlines, multipliers = {}, []
    for suffix, panel in _PANELS.items():
        if (spec := f"dt{suffix}") not in estimates.specs:
            continue
        index = panels[panel].frame.index
        sample = f"{index[0].year}-{index[-1].year}"
        spending, tax = (_effect(findings, spec, shock) for shock in ("spending", "tax"))
        if sentences:
            sentences.append(f"On {SOURCES[suffix]} ({sample}) the figures are {spending} and {tax}.")
        else:
            sentences.append(
                f"On {SOURCES[suffix]} ({sample}), with a deterministic trend and the impact as quarter 1, "
                f"GDP's largest response in dollars is {spending} to a dollar more of spending, and {tax} "
                "to one of net taxes."
            )
        for shock in SHOCKS:
            peak, impact = findings.peak(spec, shock), findings.path(spec, shock).loc[0]
            headlines[f"Peak {shock} multiplier, {SOURCES[suffix]}"] = float(peak["estimate"])
            # The corrected path may peak elsewhere, so its value is named by where least squares does.
            top = f"Peak{(' of least squares' if findings.corrected else '')} (quarter {peak['quarter']})"
            for horizon, row in (("Impact", impact), (top, peak)):
                horizon += ", bias-corrected" if findings.corrected else ""
                definition = (
                    "Dollars of GDP in that quarter per dollar of the shock; quarter 1 is the impact. "
                    f"Deterministic trend (DT), {SOURCES[suffix]}"
                )
                unrelated = () if shock == "tax" else (TAX_EFFECT,)
                estimate, lower, upper = map(float, (row["estimate"], row["lower"], row["upper"]))
                multipliers.append(
                    Multiplier(
                        shock,
                        "United States",
                        sample,
                        horizon,
                        definition,
                        estimate,
                        lower,
                        upper,
                        spec,
                        unrelated,
                    )
                )
    summary = Summary(
        title="Blanchard and Perotti (2002)",
        question="How does US output respond to shocks to government spending and to net taxes?",
        answer=" ".join(sentences) or f"Nothing was estimated: {findings.unavailable('dt')}.",
        headlines=headlines,
        multipliers=multipliers,
        scores=scores(findings),
        band=findings.band_name,
        horizons=dict.fromkeys(sorted(estimates.specs), "Quarters"),
        labels=LABELS
        | {
            trend + suffix + variant: f"{trend.upper()}, {source}{words}"
            for trend in TRENDS
            for suffix, source in SOURCES.items()
            for variant, words in _VARIANTS.items()
        },
        score_basis=_ON_AUTHORS if "dt_authors" in estimates.specs else "",
        position=1,
    )
    return _with_brief(summary, findings)


def _with_brief(summary: Summary, findings: Findings) -> Summary:
    """The brief shows the first data that were estimated, in the order of the answer."""
    suffix = next((suffix for suffix in _PANELS if f"dt{suffix}" in findings.specs), None)
    if suffix is None:
        return summary
    spec = f"dt{suffix}"
    spending, tax = (findings.peak(spec, shock) for shock in ("spending", "tax"))
    curves = [Curve.of(LABELS[shock], findings.path(spec, shock)) for shock in ("spending", "tax")]
    corrected = (
        f" Corrected for bias: {spending['estimate']:+.2f} and {tax['estimate']:+.2f}."
        if findings.corrected
        else ""
    )
    return replace(
        summary,
        plain_answer=f"On {SOURCES[suffix]}, a dollar more of spending moves US output by "
        f"{spending['estimate']:+.2f} dollars at its peak, and one of taxes by {tax['estimate']:+.2f}."
        + corrected,
        trust="The tax effect rests on an assumed elasticity, and distant responses are very uncertain.",
        headline_exhibit=f"figure_5{suffix}",
        sketch=Sketch(
            f"GDP, dollars per dollar{(', bias-corrected' if findings.corrected else '')}",
            "Quarters after impact",
            curves,
        ),
        multipliers=[
            replace(row, in_brief=row.spec == spec and row.horizon.startswith("Peak"))
            for row in summary.multipliers
        ],
    )


def _effect(findings: Findings, spec: str, shock: str) -> str:
    peak = findings.peak(spec, shock)
    corrected = f"; {peak['estimate']:+.2f} corrected for bias" if findings.corrected else ""
    doubt = "; its band includes zero" if peak["lower"] <= 0 <= peak["upper"] else ""
    return f"{peak['estimate']:+.2f} (quarter {peak['quarter']}{corrected}{doubt})"

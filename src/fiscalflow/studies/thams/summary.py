"""The findings in words, and our side of the scorecard."""

from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Summary
from fiscalflow.studies.reader import posterior_band
from fiscalflow.studies.thams.findings import Findings
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.scores import scores
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Kind, all_specs, built_specs, spec_of
from fiscalflow.words import listed

_OPENINGS: dict[Kind, str] = {
    "var": "A surplus shock lowers liabilities, as Ricardian policy requires, in {}; chance gives 50%.",
    "monetary": "Monetary policy was active, with a response to inflation above one, in an expected {}.",
    "fiscal": "Fiscal policy was active, not raising revenue with debt, in an expected {}.",
}


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    findings = Findings(estimates, panels, settings)
    specs, headlines = built_specs(panels, settings), {}
    for spec in specs:
        values = estimates.parameter_table(spec.name, spec.unit)["estimate"]
        if spec.kind == "var":
            headlines[f"{spec.name}: Ricardian share"] = float(values["ricardian_share"])
        else:
            ends = (f"{RULES[spec.kind].key}_{regime}" for regime in (1, settings.regimes))
            headlines |= {f"{spec.name}: {name}": float(values[name]) for name in ends}
    answer = " ".join(filter(None, (_sentence(findings, kind) for kind in _OPENINGS)))
    sketched = {
        spec.sample(panels): (spec.name, "surplus", "liabilities") for spec in findings.all_shown("var")
    }
    if any(spec.variant == "public" for kind in _OPENINGS for spec in findings.all_shown(kind)):
        answer += " The fiscal data do not cover the paper's own windows."
    return Summary(
        title="Thams (2006)",
        question="Do German and Spanish surpluses adjust to debt, or is the price level left to do it?",
        answer=answer or "The data cover none of the paper's windows.",
        headlines=headlines,
        scores=list(scores(findings)),
        picker_specs=[spec.name for spec in specs if spec.kind == "var"],
        band=posterior_band(settings.level),
        horizons={spec.name: "Quarters" for spec in specs if spec.kind == "var"},
        labels={"surplus": "Surplus", "liabilities": "Liabilities"}
        | {spec.name: spec.label(panels) for spec in all_specs(settings) if spec.variant == "paper"}
        | {spec.name: spec.label(panels) for spec in specs}
        | _parameter_words(),
        position=4,
        plain_answer=_plain_answer(findings),
        trust="It reflects one correlation, and public fiscal data start after most of the paper's years.",
        headline_exhibit="table_ricardian" if built_specs(panels, settings, "var") else "",
        sketch=findings.sketch(
            "Liabilities after a surplus shock, Ricardian draws only", "Quarters", sketched
        ),
    )


def _plain_answer(findings: Findings) -> str:
    shares = [
        f"{findings.value(spec.name, 'ricardian_share'):.0%} for {spec.sample(findings.panels)}"
        for spec in findings.all_shown("var")
    ]
    opening = "The probability that a higher surplus goes to pay down debt is"
    return f"{opening} {listed(shares)}. Chance gives 50%." if shares else ""


def _parameter_words() -> dict[str, str]:
    slopes = {name: words for rule in RULES.values() for name, words in rule.slopes.items()}
    return {
        f"{name}_{regime}": f"{words} response (regime {regime})"
        for name, words in slopes.items()
        for regime in (1, 2)
    } | {f"p_{start}{end}": f"P({start}, {end})" for start in (1, 2) for end in (1, 2)}


def _sentence(findings: Findings, kind: Kind) -> str:
    panels, settings = findings.panels, findings.settings
    parameter, counted = (
        ("ricardian_share", " of draws") if kind == "var" else ("active_share", " of quarters")
    )
    parts: list[str] = []
    for spec in findings.all_shown(kind):
        share = findings.value(spec.name, parameter)
        # The share does not depend on how regimes are numbered, so overlapping ones leave it sound.
        aside = " (its chains mix poorly)" if "mixing" in findings.flags(spec) else ""
        latest = spec_of(kind, spec.episode, "latest", settings)
        # `public_end` is our choice, not the paper's, and the share turns on it.
        if kind == "var" and spec.variant == "public" and latest.name in findings.specs:
            aside = f" ({findings.value(latest.name, parameter):.0%} in {latest.years(panels)})"
        parts.append(f"{share:.0%}{'' if parts else counted} for {spec.sample(panels)}{aside}")
    return _OPENINGS[kind].format(listed(parts)) if parts else ""

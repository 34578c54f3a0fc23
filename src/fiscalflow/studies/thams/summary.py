"""The findings in words, and our side of the scorecard."""

from fiscalflow.panels.panel import Panels
from fiscalflow.periods import window_of
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Headline, Summary
from fiscalflow.studies.thams.findings import Findings
from fiscalflow.studies.thams.policy_rules import RULES
from fiscalflow.studies.thams.scores import scores
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Kind, Spec, all_specs, built_specs
from fiscalflow.words import listed

_ON_HISTORY = "It reflects one correlation. The German figures rest on federal flows and interpolated debt."
_ON_PUBLIC_DATA = "It reflects one correlation, and public fiscal data start after most of the paper's years."
_OPENINGS: dict[Kind, str] = {
    "var": "A surplus shock lowers liabilities, as Ricardian policy requires, in {}; chance gives 50%.",
    "monetary": "Monetary policy was active, with a response to inflation above one, in an expected {}.",
    "fiscal": "Fiscal policy was active, not raising revenue with debt, in an expected {}.",
}


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    findings = Findings(estimates, panels, settings)
    specs = built_specs(panels, settings)
    answer = " ".join(filter(None, (_sentence(findings, kind) for kind in _OPENINGS)))
    sketched = {
        spec.sample(panels): (spec.name, "surplus", "liabilities") for spec in findings.all_shown("var")
    }
    if any(spec.variant == "public" for kind in _OPENINGS for spec in findings.all_shown(kind)):
        answer += " The fiscal data do not cover all of the paper's own windows."
    if historical := bool(findings.history_caveats(specs)):
        answer += " The German samples with federal flows and interpolated debt are no replication."
    return Summary(
        title="Thams (2006)",
        question="Do German and Spanish surpluses adjust to debt, or is the price level left to do it?",
        answer=answer or "The data cover none of the paper's windows.",
        numbers=[number for spec in specs for number in _numbers(findings, spec)],
        panels={spec.name: [spec.panel] for spec in specs},
        scores=list(scores(findings)),
        picker_specs=[spec.name for spec in specs if spec.kind == "var"],
        band=findings.band_name,
        horizons={spec.name: "Quarters" for spec in specs if spec.kind == "var"},
        labels={"surplus": "Surplus", "liabilities": "Liabilities"}
        | {spec.name: spec.label(panels) for spec in all_specs(settings) if spec.variant == "paper"}
        | {spec.name: spec.label(panels) for spec in specs}
        | _parameter_words(),
        position=4,
        plain_answer=_plain_answer(findings),
        trust=_ON_HISTORY if historical else _ON_PUBLIC_DATA,
        headline_exhibit="table_ricardian" if built_specs(panels, settings, "var") else "",
        sketch=findings.sketch(
            "Liabilities after a surplus shock, Ricardian draws only", "Quarters", sketched
        ),
    )


def _numbers(findings: Findings, spec: Spec) -> list[Headline]:
    """The shares on the samples that stand for the paper's lead."""
    if spec.kind == "var":
        quantities = {"Ricardian share": ("ricardian_share", "the share of Ricardian draws")}
    else:
        rule, ends = RULES[spec.kind], (1, findings.settings.regimes)
        quantities = {
            f"{rule.key}_{n}": (f"{rule.key}_{n}", f"the {rule.response} in regime {n}") for n in ends
        }
    return [
        Headline.of(
            quantity,
            findings.parameter(spec.name, parameter),
            level=findings.value(spec.name, parameter, "level"),
            sample=str(window_of(findings.frame(spec.panel))),
            draws=_draws(findings, spec, parameter),
            leads=spec in findings.all_shown("var"),
            label=f"{spec.name}: {label}",
        )
        for label, (parameter, quantity) in quantities.items()
    ]


def _draws(findings: Findings, spec: Spec, parameter: str) -> float:
    """A share of yes-or-no draws is noisier than its band suggests, by their variance over the band's."""
    row = findings.parameter(spec.name, parameter)
    if spec.kind != "var":
        return float(row["ess_bulk"])
    return float(
        findings.settings.var_draws * row["sd"] ** 2 / (row["estimate"] * (1 - row["estimate"]) or 1)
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
        latest = Spec(kind, spec.episode, "latest", settings)
        # `public_end` is our choice, not the paper's, and the share turns on it.
        if kind == "var" and spec.variant == "public" and latest.name in findings.specs:
            aside = f" ({findings.value(latest.name, parameter):.0%} in {latest.years(panels)})"
        parts.append(f"{share:.0%}{'' if parts else counted} for {spec.sample(panels)}{aside}")
    return _OPENINGS[kind].format(listed(parts)) if parts else ""

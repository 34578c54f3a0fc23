"""The finding in words."""

from functools import partial
from typing import Any

from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Headline, Summary
from fiscalflow.studies.beraja.findings import THETA_LABELS, Findings, spec_labels
from fiscalflow.studies.beraja.sample import VARIABLES
from fiscalflow.studies.beraja.scores import scores
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS

_SKETCHED = {
    "With transfers": ("ols", "discount_rate", "employment"),
    "Without": ("ols", "discount_rate", "employment_no_transfers"),
}


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    findings = Findings(estimates, panels, settings)
    labels = spec_labels(settings)
    labels |= {f"{spec}_counterfactual": f"{label}, counterfactual" for spec, label in labels.items()}
    return Summary(
        title="Beraja (2016)",
        question="How would US states have fared in the Great Recession without federal taxes and transfers?",
        answer=_answer(findings),
        numbers=_numbers(findings),
        panels={spec: _panels_of(spec, panels) for spec in labels},
        plain_answer=_plain_answer(findings),
        trust="The data do not identify one counterfactual, so its median is no evidence of a zero effect.",
        headline_exhibit="figure_2",
        sketch=findings.sketch("State employment after a demand shock, %", "Years", _SKETCHED),
        scores=scores(findings),
        band=findings.band_name,
        position=5,
        horizons=dict.fromkeys(estimates.responses["spec"].unique(), "Years"),
        labels=labels
        | {"discount_rate": "Discount rate"}
        | THETA_LABELS
        | {f"{name}_no_transfers": f"{name.capitalize()} without transfers" for name in VARIABLES},
    )


def _panels_of(spec: str, panels: Panels) -> list[str]:
    instrumented = spec in REGRESSIONS and "house_prices" in REGRESSIONS[spec].instruments
    return [spec if spec in panels else "ols", *(["house_prices"] if instrumented else [])]


def _numbers(findings: Findings) -> list[Headline]:
    settings = findings.settings
    dispersion = f"Employment dispersion in {settings.report_year}"
    named = {
        "theta_n": ("Net transfers' elasticity to employment", ""),
        "sd_reduction": ("The rise in employment's dispersion without transfers", "percentage points"),
        "sd_data": (dispersion, "percent"),
        "sd_no_transfers": (f"{dispersion} without transfers (median)", "percent"),
        "admissible_share": ("Share of draws admissible", ""),
    }
    admissible = findings.value("ols", "admissible_share") * settings.draws
    about: dict[str, Any] = {"level": settings.level, "sample": f"{settings.start}-{settings.end}"}
    return [
        Headline.of(
            label,
            findings.parameter("ols", name),
            measure=measure,
            leads=name == "theta_n",
            draws=admissible if name in ("sd_reduction", "sd_no_transfers") else 0,
            **about,
        )
        for name, (label, measure) in named.items()
        if findings.has("ols", name)
    ]


def _reading(findings: Findings) -> str:
    _, lower, upper = findings.band("ols", "sd_reduction").values()
    if lower <= 0 <= upper:
        return "The data identify neither the size nor the sign of federal transfers' effect on"
    return f"Federal transfers probably {'narrowed' if lower > 0 else 'widened'}"


def _plain_answer(findings: Findings) -> str:
    if not findings.has("ols", "sd_reduction"):
        return ""
    _, lower, upper = findings.band("ols", "sd_reduction").values()
    return (
        f"{_reading(findings)} the gaps between states' employment. Ending them changes its standard "
        f"deviation by {lower:+.1f} to {upper:+.1f} points ({findings.settings.level:.0%} band)."
    )


def _answer(findings: Findings) -> str:
    if not findings.has("ols", "theta_n"):
        return f"Not estimated: {findings.unavailable('ols')}."
    theta, data = findings.value("ols", "theta_n"), findings.value("ols", "sd_data")
    change = f"{'rise' if theta < 0 else 'fall'} by {abs(theta):.1f}%"
    basis = f" (on substitute series: {findings.substitutes})" if findings.substitutes else ""
    rule = f"When a state's employment falls by 1%, its net federal transfers {change}{basis}."
    if not findings.has("ols", "sd_no_transfers"):
        return f"{rule} The economy without transfers is not identified: {findings.unavailable('ols')}."
    _, lower, upper = findings.band("ols", "sd_reduction").values()
    value, settings = partial(findings.value, "ols"), findings.settings
    source = "as measured on these data" if settings.asset_ratio is None else "as set"
    return (
        f"{rule} {_reading(findings)} the gaps between states. With assets at {value('asset_ratio'):.3g} "
        f"times transfers, {source}, ending them changes employment's standard deviation in "
        f"{settings.report_year}, {data:.1f}%, by {lower:+.2f} to {upper:+.2f} points "
        f"({findings.band_name}; its median has simulation error {value('simulation_error'):.2f}), and "
        f"raises it with probability {value('probability_reduction'):.0%}. "
        f"{findings.at_other_ratios()}".strip()
        + f" This rests on the {value('admissible_share'):.0%} of posterior draws that have an admissible "
        f"factorisation (the point estimate has {round(value('admissible_factorisations')) or 'none'})."
    )

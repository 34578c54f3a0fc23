"""The finding in words."""

from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Summary
from fiscalflow.studies.beraja.findings import THETA_LABELS, Findings, spec_labels
from fiscalflow.studies.beraja.sample import VARIABLES
from fiscalflow.studies.beraja.scores import scores
from fiscalflow.studies.beraja.settings import Settings

_SKETCHED = {
    "With transfers": ("ols", "discount_rate", "employment"),
    "Without": ("ols", "discount_rate", "employment_no_transfers"),
}


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    findings = Findings(estimates, panels, settings)
    headlines = {
        "Net transfers' elasticity to employment": "theta_n",
        f"Employment dispersion in {settings.report_year}": "sd_data",
        f"Employment dispersion in {settings.report_year} without transfers (median)": "sd_no_transfers",
        "Share of draws admissible": "admissible_share",
    }
    labels = spec_labels(settings)
    labels |= {f"{spec}_counterfactual": f"{label}, counterfactual" for spec, label in labels.items()}
    return Summary(
        title="Beraja (2016)",
        question="How would US states have fared in the Great Recession without federal taxes and transfers?",
        answer=_answer(findings),
        headlines={
            label: findings.value("ols", name)
            for label, name in headlines.items()
            if findings.has("ols", name)
        },
        plain_answer=_plain_answer(findings),
        trust="The data do not identify one counterfactual, which turns on the ratio of assets to transfers.",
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


def _plain_answer(findings: Findings) -> str:
    if not findings.has("ols", "sd_no_transfers"):
        return ""
    median, lower, upper = findings.band("ols", "sd_no_transfers").values()
    return (
        f"Without federal transfers, states' employment in {findings.settings.report_year} would have had a "
        f"standard deviation of {median:.1f}% (from {lower:.1f} to {upper:.1f}), against "
        f"{findings.value('ols', 'sd_data'):.1f}% with them."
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
    median, lower, upper = findings.band("ols", "sd_no_transfers").values()
    reading = (
        "transfers narrowed"
        if lower > data
        else "transfers widened"
        if upper < data
        else "the data do not settle whether transfers narrowed"
    )
    error, gaining, share, at_point = (
        findings.value("ols", name)
        for name in (
            "simulation_error",
            "probability_worst_fifth_gain",
            "admissible_share",
            "admissible_factorisations",
        )
    )
    source = "as measured on these data" if findings.settings.asset_ratio is None else "as set"
    return (
        f"{rule} With assets at {findings.value('ols', 'asset_ratio'):.3g} times transfers, {source}, and "
        f"without transfers, employment's standard deviation across states in "
        f"{findings.settings.report_year} has a median of {median:.1f}% (simulation error {error:.2f}; "
        f"{findings.band_name} {lower:.1f} to {upper:.1f}), against {data:.1f}% in the data, so {reading} "
        f"the differences; the probability that they helped the worst-hit fifth of states is {gaining:.0%}. "
        f"This rests on the {share:.0%} of posterior draws that have an admissible factorisation (the point "
        f"estimate has {round(at_point) or 'none'}). {findings.at_other_ratios()}"
    ).strip()

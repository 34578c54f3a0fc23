"""The finding in words."""

from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Curve, Sketch, Summary
from fiscalflow.studies.beraja.sample import VARIABLES
from fiscalflow.studies.beraja.scores import scores, substitutes
from fiscalflow.studies.beraja.settings import Settings
from fiscalflow.studies.beraja.stored_estimates import THETA_LABELS, Results, spec_labels


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    results = Results(estimates, settings)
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
        answer=_answer(results, substitutes(panels)),
        headlines={
            label: results.value("ols", name) for label, name in headlines.items() if results.has("ols", name)
        },
        plain_answer=_plain_answer(results),
        trust="The data do not identify one counterfactual, which turns on the ratio of assets to transfers.",
        headline_exhibit="figure_2",
        sketch=_sketch(estimates),
        scores=scores(results, panels),
        band=results.band_name,
        position=5,
        horizons=dict.fromkeys(estimates.responses["spec"].unique(), "Years"),
        labels=labels
        | {"discount_rate": "Discount rate"}
        | THETA_LABELS
        | {f"{name}_no_transfers": f"{name.capitalize()} without transfers" for name in VARIABLES},
    )


def _sketch(estimates: Estimates) -> Sketch | None:
    variables = {"With transfers": "employment", "Without": "employment_no_transfers"}
    paths = {label: estimates.response("ols", "US", "discount_rate", v) for label, v in variables.items()}
    curves = [Curve.of(label, path) for label, path in paths.items() if len(path)]
    title = "State employment after a demand shock, %"
    return Sketch(title, "Years after the shock", curves) if curves else None


def _plain_answer(results: Results) -> str:
    if not results.has("ols", "sd_no_transfers"):
        return ""
    median, lower, upper = results.band("ols", "sd_no_transfers").values()
    return (
        f"Without federal transfers, states' employment in {results.settings.report_year} would have had a "
        f"standard deviation of {median:.1f}% (from {lower:.1f} to {upper:.1f}), against "
        f"{results.value('ols', 'sd_data'):.1f}% with them."
    )


def _answer(results: Results, stand_ins: str) -> str:
    if not results.has("ols", "theta_n"):
        return f"Not estimated: {results.why_absent('ols')}."
    theta, data = results.value("ols", "theta_n"), results.value("ols", "sd_data")
    change = f"{'rise' if theta < 0 else 'fall'} by {abs(theta):.1f}%"
    basis = f" (on substitute series: {stand_ins})" if stand_ins else ""
    rule = f"When a state's employment falls by 1%, its net federal transfers {change}{basis}."
    if not results.has("ols", "sd_no_transfers"):
        return f"{rule} The economy without transfers is not identified: {results.why_absent('ols')}."
    median, lower, upper = results.band("ols", "sd_no_transfers").values()
    reading = (
        "transfers narrowed"
        if lower > data
        else "transfers widened"
        if upper < data
        else "the data do not settle whether transfers narrowed"
    )
    error, gaining, share, at_point = (
        results.value("ols", name)
        for name in (
            "simulation_error",
            "probability_worst_fifth_gain",
            "admissible_share",
            "admissible_factorisations",
        )
    )
    source = "as measured on these data" if results.settings.asset_ratio is None else "as set"
    return (
        f"{rule} With assets at {results.value('ols', 'asset_ratio'):.3g} times transfers, {source}, and "
        f"without transfers, employment's standard deviation across states in "
        f"{results.settings.report_year} has a median of {median:.1f}% (simulation error {error:.2f}; "
        f"{results.band_name} {lower:.1f} to {upper:.1f}), against {data:.1f}% in the data, so {reading} the "
        f"differences; the probability that they helped the worst-hit fifth of states is {gaining:.0%}. "
        f"This rests on the {share:.0%} of posterior draws that have an admissible factorisation (the point "
        f"estimate has {round(at_point) or 'none'}). {results.at_other_ratios()}"
    ).strip()

"""Our counterpart of each number that the paper prints."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fiscalflow.panels.panel import Panels
from fiscalflow.results.summary import Score
from fiscalflow.studies.beraja.outcomes import PERCENTILES
from fiscalflow.studies.beraja.sample import VARIABLES
from fiscalflow.studies.beraja.settings import PAPER_ASSET_RATIO, Settings
from fiscalflow.studies.beraja.stored_estimates import (
    ECONOMY_LABELS,
    SHOCK_COLUMNS,
    STATISTIC_LABELS,
    Results,
)
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS

_PAPER = Settings()
_SET_IDENTIFIED = "Median over admissible factorisations; the band is wide, so agreement says little."
_TEXT = {
    "Observations in the VAR": "observations",
    "Standard deviation in 2010": "sd_data",
    "Standard deviation in 2010 without transfers": "sd_no_transfers",
    "Transfers lower the dispersion": "sd_reduction",
    "Transfers damp employment's response to the discount rate": "damping",
    "Fall in the dispersion": "sd_reduction",
    "Fall owed to discount-rate shocks": "sd_reduction_discount_rate",
    "Fall owed to productivity shocks": "sd_reduction_productivity",
    "Percent of the dispersion from discount-rate shocks": "discount_rate_share",
    "Long-run standard deviation without transfers": "long_run_sd_no_transfers",
    "Tax term in labour supply": "tax_term",
    "Assets do not explain transfers": "theta_b",
}


def scores(results: Results, panels: Panels) -> list[Score]:
    settings = results.settings
    shared = len(range(max(settings.start, _PAPER.start), min(settings.end, _PAPER.end) + 1))
    same = 2 * shared >= _PAPER.end - _PAPER.start + 1 and settings.report_year == _PAPER.report_year
    used = substitutes(panels)
    causes = (
        [f"Substitute series: {used}; revised data." if used else "Revised data."] if "ols" in panels else []
    )
    if "ols" in panels and (ratio := results.value("ols", "asset_ratio")) != PAPER_ASSET_RATIO:
        causes.append(f"Counterfactuals take an asset ratio of {ratio:.3g}, not {PAPER_ASSET_RATIO:g}.")
    causes += panels["ols"].warnings if "ols" in panels else []
    if (settings.start, settings.end, settings.report_year) != (_PAPER.start, _PAPER.end, _PAPER.report_year):
        causes.append(f"Other window: {settings.start}-{settings.end}, reported for {settings.report_year}.")
    estimated = [
        replace(
            score, comparable=score.comparable and same, note=" ".join(filter(None, [score.note, *causes]))
        )
        for part in (_table_3, _tables_4_to_6, _text)
        for score in part(results)
    ]
    return [*_table_2(results), *estimated]


def substitutes(panels: Panels) -> str:
    """The baseline's stand-ins for the paper's series, in words."""
    notes = panels["ols"].notes if "ols" in panels else []
    marks = {"BEA wages per job": "wages per job", "proxy": "a proxy for net worth"}
    return " and ".join(words for mark, words in marks.items() if any(mark in note for note in notes))


def _score(
    results: Results, exhibit: str, item: str, spec: str, name: str, column: str = "estimate"
) -> Score:
    if not results.has(spec, name):
        reason = results.why_absent(spec) or "too few admissible draws have a stationary VAR"
        return Score(exhibit, item, None, note=f"Not estimated: {reason}.", spec=spec)
    _, lower, upper = results.band(spec, name).values()
    banded = column == "estimate" and upper - lower > 1e-6
    on_shocks = spec in REGRESSIONS and "shocks" in REGRESSIONS[spec].instruments
    note = _SET_IDENTIFIED if on_shocks or (banded and not name.startswith("theta")) else ""
    if name in ("sd_no_transfers", "sd_reduction"):
        note += f" Its simulation error is {results.value(spec, 'simulation_error'):.2f}."
    if (spec, name) in (("ols", "sd_no_transfers"), ("ols", "sd_reduction")):
        note += f" {results.at_other_ratios()}"
    if name == "theta_b":
        note = f"{note} It scales with the level of net worth, which sets how far assets move."
    score = Score(exhibit, item, results.value(spec, name, column), note=note.strip(), spec=spec)
    return replace(score, lower=lower, upper=upper) if banded else score


def _table_2(results: Results) -> Iterator[Score]:
    note = "Our own calibration: the paper prints none, and does not define kappa."
    for row in results.estimates.details["calibrated"].to_dict("records"):
        item = f"kappa {row['kappa']:g} and theta_n {row['theta_n']:g}, lambda {row['lambda']:g}"
        value = None if np.isnan(row["discount_rate"]) else row["discount_rate"]
        yield Score("table_2", item, value, comparable=False, note=note)


def _table_3(results: Results) -> Iterator[Score]:
    for spec, regression in REGRESSIONS.items():
        for name in regression.parameters:
            yield _score(results, "table_3", f"{regression.label}, {name}", spec, name)
            yield _score(results, "table_3", f"{regression.label}, {name} s.e.", spec, name, "sd")
        yield _score(results, "table_3", f"{regression.label}, R2", spec, "r_squared")


def _tables_4_to_6(results: Results) -> Iterator[Score]:
    for statistic, label in STATISTIC_LABELS.items():
        for economy, regime in ECONOMY_LABELS.items():
            for end, column in SHOCK_COLUMNS.items():
                yield _score(
                    results, "table_4", f"{label} {regime}, {column}", "ols", f"{statistic}_{economy}{end}"
                )
    for label, spec, name in (
        ("Rigidity channel", "channels", "rigidity"),
        ("Transfers counterfactual", "ols", "transfers"),
    ):
        for percentile in PERCENTILES:
            yield _score(results, "table_5", f"{label}, {percentile}th", spec, f"{name}_p{percentile}")
    numbers = {rule: number for number, rule in enumerate(results.settings.other_rules, 1)}
    for place, rule in enumerate(_PAPER.other_rules, 1):
        for statistic in ("sd", "stationary_sd"):
            item = f"{STATISTIC_LABELS[statistic]}, rule {place}"
            if rule in numbers:
                yield _score(results, "table_6", item, f"rule_{numbers[rule]}", f"{statistic}_no_transfers")
            else:
                yield Score("table_6", item, None, note="This rule is not among 'other_rules'.")


def _text(results: Results) -> Iterator[Score]:
    for item, name in _TEXT.items():
        yield _score(results, "text", item, "ols", name)
    slope = _score(results, "figure_1", "Slope", "ols", "income_slope")
    yield slope
    dollars = None if slope.estimate is None else -slope.estimate * results.settings.tax_rate
    yield replace(
        slope, exhibit="text", item="Dollars of transfers per dollar of wage income lost", estimate=dollars
    )
    for name in ("theta_n", "theta_w"):
        yield _score(results, "text", f"Range of {name} (ours: OLS)", "ols", name)
    yield _score(
        results, "text", "Rigidities amplify the gain of the worst-hit states", "channels", "rigidity_p20"
    )
    yield _score(results, "text", "Share of that gain owed to rigidities", "channels", "rigidity_share")
    item = "Standard deviation in 2010 without distortionary taxes and transfers"
    yield _score(results, "text", item, "distortionary", "sd_no_transfers")
    yield _score(results, "figure_3", "Gain of the worst-hit states", "ols", "gain_worst_fifth")
    yield _score(results, "figure_3", "Gain of the best-placed states", "ols", "gain_best_fifth")
    points = {f"{variable.capitalize()} on impact": (variable, 0) for variable in VARIABLES}
    points |= {
        "Employment after two years": ("employment", 2),
        "Employment after two years without transfers": ("employment_no_transfers", 2),
    }
    for item, (variable, horizon) in points.items():
        path = results.estimates.response("ols", "US", "discount_rate", variable)
        if path.empty:
            yield _score(results, "figure_2", item, "ols", "sd_no_transfers")
            continue
        imposed = (variable, horizon) == ("employment", 0)
        note = "This sign is our normalisation of the shock." if imposed else _SET_IDENTIFIED
        estimate, lower, upper = map(float, path.loc[horizon, ["estimate", "lower", "upper"]])
        yield Score("figure_2", item, estimate, lower, upper, comparable=not imposed, note=note, spec="ols")

"""Our counterpart of each number that the paper prints.

A counterfactual is scored by its gap from the actual economy. Its level would be near the paper's even if
transfers did nothing.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.results.summary import Score
from fiscalflow.studies.beraja.findings import (
    ECONOMY_LABELS,
    EFFECT,
    SHOCK_COLUMNS,
    STATISTIC_LABELS,
    Findings,
)
from fiscalflow.studies.beraja.outcomes import PERCENTILES
from fiscalflow.studies.beraja.sample import VARIABLES
from fiscalflow.studies.beraja.settings import PAPER_ASSET_RATIO, Settings
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS, THETAS
from fiscalflow.studies.score_sheet import Basis, ScoreSheet, against

_PAPER = Settings()
_SET_IDENTIFIED = "Median over admissible factorisations; the band is wide, so agreement says little."
_TEXT = {
    "Observations in the VAR": "observations",
    "Standard deviation in 2010": "sd_data",
    "Transfers lower the dispersion": "sd_reduction",
    "Transfers damp employment's response to the discount rate": "damping",
    "Fall in the dispersion": "sd_reduction",
    "Fall owed to discount-rate shocks": "sd_reduction_discount_rate",
    "Fall owed to productivity shocks": "sd_reduction_productivity",
    "Percent of the dispersion from discount-rate shocks": "discount_rate_share",
    f"Long-run standard deviation {EFFECT}": "long_run_sd_reduction",
    "Tax term in labour supply": "tax_term",
    "Assets do not explain transfers": "theta_b",
}


def scores(findings: Findings) -> list[Score]:
    sheet = ScoreSheet(partial(_basis, findings))
    score = partial(_score, sheet, findings)
    _table_3(score)
    _tables_4_to_6(score, sheet, findings.settings)
    _text(score, sheet, findings)
    return [*_table_2(findings), *sheet.scores]


def _basis(findings: Findings, _: str) -> Basis:
    settings, used = findings.settings, findings.substitutes
    if "ols" not in findings.panels:
        raise findings.unavailable()
    causes = [f"Substitute series: {used}; revised data." if used else "Revised data."]
    if (ratio := findings.value("ols", "asset_ratio")) != PAPER_ASSET_RATIO:
        causes.append(f"Counterfactuals take an asset ratio of {ratio:.3g}, not {PAPER_ASSET_RATIO:g}.")
    ours, papers = (pd.period_range(str(one.start), str(one.end), freq="Y") for one in (settings, _PAPER))
    if settings.report_year != _PAPER.report_year:
        return False, [*causes, f"Reported for {settings.report_year}, not {_PAPER.report_year}."]
    return against(ours, papers, *causes, *findings.panels["ols"].warnings)


def _score(
    sheet: ScoreSheet,
    findings: Findings,
    exhibit: str,
    item: str,
    spec: str,
    name: str,
    column: str = "estimate",
) -> None:
    _, lower, upper = findings.band(spec, name).values()
    banded = column == "estimate" and upper - lower > 1e-6
    on_shocks = spec in REGRESSIONS and "shocks" in REGRESSIONS[spec].instruments
    note = _SET_IDENTIFIED if on_shocks or (banded and name not in THETAS) else ""
    if name == "sd_reduction":
        note += f" Its simulation error is {findings.value(spec, 'simulation_error'):.2f}."
        note += f" {findings.at_other_ratios()}" if spec == "ols" else ""
    if name == "theta_b":
        note += " It scales with the level of net worth, which sets how far assets move."

    def read(spec: str) -> Any:
        row = findings.parameter(spec, name)
        return row if banded else row[column]

    sheet.add(exhibit, item, spec, read, cause=note.strip())


def _table_2(findings: Findings) -> Iterator[Score]:
    note = "Our own calibration: the paper prints none, and does not define kappa."
    for row in findings.estimates.details["calibrated"].to_dict("records"):
        item = f"kappa {row['kappa']:g} and theta_n {row['theta_n']:g}, lambda {row['lambda']:g}"
        value = None if np.isnan(row["discount_rate"]) else row["discount_rate"]
        yield Score("table_2", item, value, comparable=False, note=note)


def _table_3(score: Callable[..., None]) -> None:
    for spec, regression in REGRESSIONS.items():
        for name in regression.parameters:
            score("table_3", f"{regression.label}, {name}", spec, name)
            score("table_3", f"{regression.label}, {name} s.e.", spec, name, "sd")
        score("table_3", f"{regression.label}, R2", spec, "r_squared")


def _tables_4_to_6(score: Callable[..., None], sheet: ScoreSheet, settings: Settings) -> None:
    for statistic, label in STATISTIC_LABELS.items():
        for economy, regime in {"actual": ECONOMY_LABELS["actual"], "reduction": EFFECT}.items():
            for end, column in SHOCK_COLUMNS.items():
                score("table_4", f"{label} {regime}, {column}", "ols", f"{statistic}_{economy}{end}")
    for label, spec, name in (
        ("Rigidity channel", "channels", "rigidity"),
        ("Transfers counterfactual", "ols", "transfers"),
    ):
        for percentile in PERCENTILES:
            score("table_5", f"{label}, {percentile}th", spec, f"{name}_p{percentile}")
    numbers = {rule: number for number, rule in enumerate(settings.other_rules, 1)}
    for place, rule in enumerate(_PAPER.other_rules, 1):
        for statistic in ("sd", "stationary_sd"):
            item = f"{STATISTIC_LABELS[statistic]} {EFFECT}, rule {place}"
            if rule in numbers:
                score("table_6", item, f"rule_{numbers[rule]}", f"{statistic}_reduction")
            else:
                sheet.lack("table_6", item, "This rule is not among 'other_rules'.")


def _text(score: Callable[..., None], sheet: ScoreSheet, findings: Findings) -> None:
    for item, name in _TEXT.items():
        score("text", item, "ols", name)
    score("figure_1", "Slope", "ols", "income_slope")
    dollars = -findings.value("ols", "income_slope") * findings.settings.tax_rate
    sheet.add("text", "Dollars of transfers per dollar of wage income lost", "ols", dollars)
    for name in ("theta_n", "theta_w"):
        score("text", f"Range of {name} (ours: OLS)", "ols", name)
    score("text", "Rigidities amplify the gain of the worst-hit states", "channels", "rigidity_p20")
    score("text", "Share of that gain owed to rigidities", "channels", "rigidity_share")
    item = "Fall in the dispersion with distortionary taxes"
    score("text", item, "distortionary", "sd_reduction")
    score("figure_3", "Gain of the worst-hit states", "ols", "gain_worst_fifth")
    score("figure_3", "Gain of the best-placed states", "ols", "gain_best_fifth")
    points = {f"{variable.capitalize()} on impact": (variable, 0) for variable in VARIABLES}
    points["Employment after two years"] = ("employment", 2)
    score("figure_2", "Damping of employment's fall after two years", "ols", "damping")
    for item, (variable, horizon) in points.items():
        imposed = (variable, horizon) == ("employment", 0)
        cause = "This sign is our normalisation of the shock." if imposed else _SET_IDENTIFIED
        sheet.add(
            "figure_2",
            item,
            "ols",
            findings.at,
            "discount_rate",
            variable,
            horizon,
            cause=cause,
            same=not imposed,
        )

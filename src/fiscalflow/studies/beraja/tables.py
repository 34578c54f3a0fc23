"""Tables 2 to 6, the factorisations and the sensitivity of the headline."""

from itertools import product

import numpy as np

from fiscalflow.studies.beraja.calibrated import FLEXIBILITIES
from fiscalflow.studies.beraja.findings import (
    ECONOMY_LABELS,
    EFFECT,
    SHOCK_COLUMNS,
    STATISTIC_LABELS,
    THETA_LABELS,
    Findings,
    spec_labels,
)
from fiscalflow.studies.beraja.outcomes import FEWEST_DRAWS, PERCENTILES
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS, THETAS
from fiscalflow.studies.content import Cell, Content, long_table, table, table_of_cells

_NOT_STATIONARY = (
    f"n/a: fewer than {FEWEST_DRAWS} admissible draws have a stationary distribution, or none is admissible."
)


def calibrated(findings: Findings, shock: str) -> Content:
    cells = findings.estimates.details["calibrated"]
    grid = cells.set_index(["kappa", "theta_n", "lambda"])[shock].unstack()[list(FLEXIBILITIES)]
    values = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in findings.settings.calibration)
    notes = [
        f"The model of sections 3 and 4 on our calibration ({values}), not an estimate. λ is wage "
        "flexibility; κ, which the paper does not define, is read as the durability of employment. "
        "Discounting is adjusted where that is needed for stationarity.",
        *(f"An empty cell has {verdict}." for verdict in cells["verdict"][cells[shock].isna()].unique()),
    ]
    if shock == "discount_rate":
        notes.append("In the model as printed, this impact depends on neither θn nor κ.")
    return table(
        grid.rename(columns=lambda value: f"λ = {value:g}").rename_axis(index=["κ", "θn"]).reset_index(),
        *notes,
    )


def transfer_rule(findings: Findings) -> Content:
    rows = [
        {"Regression": regression.label}
        | {symbol: _starred(findings, spec, name) for name, symbol in THETA_LABELS.items()}
        | {"R2": findings.value(spec, "r_squared"), "First-stage F": findings.value(spec, "first_stage_f")}
        for spec, regression in REGRESSIONS.items()
    ]
    settings = findings.settings
    notes = (
        f"Growth over {settings.start}-{settings.report_year} (assets to the year before)"
        f"{', weighted by population' if settings.weighted else ''}; θw+n is on wages plus employment. "
        "Classical standard errors; * 5%, ** 1%. Assets are exogenous in (1) and instrumented in (2). F is "
        "Sanderson and Windmeijer's, for the weakest regressor.",
        "The shocks depend on the factorisation, so rows that use them are medians over the admissible ones.",
        *(
            f"{r.label} is skipped: {findings.unavailable(s)}."
            for s, r in REGRESSIONS.items()
            if not findings.has(s, "r_squared")
        ),
    )
    return table_of_cells(rows, *notes, specs=(*(s for s in REGRESSIONS if s != "ols"), "rule"))


def employment(findings: Findings, spec: str) -> Content:
    rows = []
    for economies, (statistic, label) in product(
        (ECONOMY_LABELS, {"reduction": EFFECT}), STATISTIC_LABELS.items()
    ):
        when = f" in {findings.settings.report_year}" if statistic in ("sd", "skewness") else ""
        for economy, regime in economies.items():
            names = {column: f"{statistic}_{economy}{end}" for end, column in SHOCK_COLUMNS.items()}
            cells = {column: findings.cell(spec, name, Shocks=column) for column, name in names.items()}
            rows.append(({"Statistic": label + when, "Economy": regime}, cells))
    notes = [f"Employment across states, in percent; transfers end in {findings.settings.reform_year}."]
    if spec != "pinned":
        notes.append(
            f"Medians with {findings.band_name}s. Stationary rows use only draws with a stationary VAR. "
            + findings.simulation_error(spec)
        )
    if not findings.has(spec, "stationary_sd_actual"):
        notes.append(
            "n/a: the VAR is not stationary, or P is not admissible." if spec == "pinned" else _NOT_STATIONARY
        )
    return long_table(rows, *notes, specs=(spec,))


def channels(findings: Findings) -> Content:
    lines = {
        "Rigidity channel": ("channels", "rigidity"),
        "Transfers counterfactual, same draws": ("channels", "transfers"),
        "Transfers counterfactual, all admissible draws": ("ols", "transfers"),
    }
    content = long_table(
        (
            {"Effect": label},
            {f"{p}th percentile": findings.cell(spec, f"{name}_p{p}", Percentile=p) for p in PERCENTILES},
        )
        for label, (spec, name) in lines.items()
    )
    content["display"]["Draws admissible"] = [findings.share(spec) for spec, _ in lines.values()]
    settings = findings.settings
    note = (
        f"Effects on percentiles of employment growth over {settings.reform_year}-{settings.report_year}, "
        f"in points: medians with {findings.band_name}s."
    )
    return content | {"specs": ("ols", "channels"), "notes": (note,)}


def other_rules(findings: Findings) -> Content:
    def written(rule: tuple[float, ...]) -> str:
        return f"({', '.join(f'{value:.3g}' for value in rule)})"

    estimated = tuple(round(findings.value("ols", name), 2) for name in THETAS[:3])
    specs = {"ols": f"{written(estimated)}, our OLS"}
    specs |= {f"rule_{n}": written(rule) for n, rule in enumerate(findings.settings.other_rules, 1)}
    return _variants(findings, "(θn, θw, θb)", specs, ("ols",))


def sensitivity(findings: Findings) -> Content:
    settings = findings.settings
    specs = ["ols", *(["measured_ratio"] if settings.asset_ratio else []), "paper_ratio"]
    specs += ["no_asset_response", *settings.asset_variants]
    specs += ["latest"] if settings.latest else []
    specs += ["any_return"] if settings.positive_return else []
    labels = {spec: spec_labels(settings)[spec] for spec in (*specs, "lump_sum", "distortionary")}
    return _variants(findings, "Variant", labels, ("ols", "latest", "distortionary"))


def factorisations(findings: Findings) -> Content:
    rows = findings.estimates.details["factorisations"]
    headers = {
        "number": "No.",
        "roots_of_p": "Roots of P",
        "roots_of_n": "Roots of N",
        "status": "Standing",
        "sd_no_transfers": "Sd without transfers",
    }
    frame = rows[rows["spec"] == "ols"].drop(columns="spec").rename(columns=headers)
    note = (
        f"P takes three of the VAR's six roots. Of the 20 choices, {len(frame)} give a real P and "
        f"{findings.value('ols', 'admissible_factorisations'):.0f} an admissible one; all fit the data "
        f"equally well. "
        "g31 to h33 are the implied budget row, net of the transfer rule. The last column is employment's "
        f"standard deviation in {findings.settings.report_year}, in percent (data: "
        f"{findings.text('ols', 'sd_data')}); in a "
        "row that is not admissible it is not a unique stable equilibrium. The setting 'pin' takes a "
        "row's number."
    )
    return table(frame, note, specs=("rule",))


def _variants(findings: Findings, heading: str, labels: dict[str, str], specs: tuple[str, ...]) -> Content:
    year = findings.settings.report_year
    statistics = {f"Sd in {year}": "sd_no_transfers", "Stationary sd": "stationary_sd_no_transfers"}
    shares = {"Above the data": "probability_reduction", "Draws admissible": "admissible_share"}

    def banded(spec: str, heading: str, name: str) -> Cell:
        numbers = {f"{heading}, {part}": value for part, value in findings.band(spec, name).items()}
        return Cell(findings.text(spec, name), numbers)

    content = table_of_cells(
        {heading: label}
        | {text: banded(spec, text, name) for text, name in statistics.items()}
        | {"Simulation error": findings.value(spec, "simulation_error")}
        | {
            text: Cell(findings.share(spec, name), findings.value(spec, name))
            for text, name in shares.items()
        }
        for spec, label in labels.items()
    )
    notes = [
        f"Employment's standard deviation across states without transfers, in percent: medians with "
        f"{findings.band_name}s. "
        f"In the data it is {findings.text('ols', 'sd_data')} in {year}; 'Above the data' is the posterior "
        f"probability of more. "
        f"The simulation error is that of the {year} median.",
        *(
            [_NOT_STATIONARY]
            if not all(findings.has(spec, "stationary_sd_no_transfers") for spec in labels)
            else []
        ),
        *(
            f"{label}: {findings.unavailable(spec)}."
            for spec, label in labels.items()
            if not findings.has(spec, "sd_no_transfers")
        ),
    ]
    return content | {"specs": specs, "notes": tuple(notes)}


def _starred(findings: Findings, spec: str, name: str) -> Cell:
    estimate, error, p_value = (
        findings.value(spec, name, column) for column in ("estimate", "sd", "p_value")
    )
    stars = "**" if p_value < 0.01 else "*" if p_value < 0.05 else ""
    text = "" if np.isnan(estimate) else f"{estimate:z.2f}{stars} ({error:.2f})"
    return Cell(text, {name: estimate, f"{name}_se": error})

"""Tables 2 to 6, the factorisations and the sensitivity of the headline."""

import numpy as np
import pandas as pd

from fiscalflow.exhibits.records import Table
from fiscalflow.studies.beraja.calibrated import FLEXIBILITIES
from fiscalflow.studies.beraja.outcomes import FEWEST_DRAWS, PERCENTILES
from fiscalflow.studies.beraja.stored_estimates import (
    ECONOMY_LABELS,
    SHOCK_COLUMNS,
    STATISTIC_LABELS,
    THETA_LABELS,
    Results,
    spec_labels,
)
from fiscalflow.studies.beraja.transfer_rule import REGRESSIONS, THETAS

_NOT_STATIONARY = (
    f"n/a: fewer than {FEWEST_DRAWS} admissible draws have a stationary distribution, or none is admissible."
)


def calibrated(results: Results, shock: str) -> Table:
    cells = results.estimates.details["calibrated"]
    grid = cells.set_index(["kappa", "theta_n", "lambda"])[shock].unstack()[list(FLEXIBILITIES)]
    values = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in results.settings.calibration)
    notes = [
        f"The model of sections 3 and 4 on our calibration ({values}), not an estimate. λ is wage "
        "flexibility; κ, which the paper does not define, is read as the durability of employment. "
        "Discounting is adjusted where that is needed for stationarity.",
        *(f"An empty cell has {verdict}." for verdict in cells["verdict"][cells[shock].isna()].unique()),
    ]
    if shock == "discount_rate":
        notes.append("In the model as printed, this impact depends on neither θn nor κ.")
    return Table(
        name="table_2" if shock == "discount_rate" else f"table_2_{shock}",
        title=f"Employment's impact elasticity to the {shock.replace('_', '-')} shock",
        frame=grid.rename(columns=lambda value: f"λ = {value:g}")
        .rename_axis(index=["κ", "θn"])
        .reset_index(),
        notes=tuple(notes),
    )


def transfer_rule(results: Results) -> Table:
    rows, shown = [], []
    for spec, regression in REGRESSIONS.items():
        fit = {"R2": results.value(spec, "r_squared"), "First-stage F": results.value(spec, "first_stage_f")}
        numbers = {
            name + end: results.value(spec, name, column)
            for name in THETAS
            for end, column in (("", "estimate"), ("_se", "sd"))
        }
        rows.append({"Regression": regression.label, **numbers, **fit})
        shown.append(
            {
                "Regression": regression.label,
                **{symbol: _starred(results, spec, name) for name, symbol in THETA_LABELS.items()},
                **fit,
            }
        )
    settings = results.settings
    notes = (
        f"Growth over {settings.start}-{settings.report_year} (assets to the year before)"
        f"{', weighted by population' if settings.weighted else ''}; θw+n is on wages plus employment. "
        "Classical standard errors; * 5%, ** 1%. Assets are exogenous in (1) and instrumented in (2). F is "
        "Sanderson and Windmeijer's, for the weakest regressor.",
        "The shocks depend on the factorisation, so rows that use them are medians over the admissible ones.",
        *(
            f"{r.label} is skipped: {results.why_absent(s)}."
            for s, r in REGRESSIONS.items()
            if not results.has(s, "r_squared")
        ),
    )
    return Table(
        name="table_3",
        title="The transfer rule",
        frame=pd.DataFrame(rows),
        display=pd.DataFrame(shown),
        specs=(*(s for s in REGRESSIONS if s != "ols"), "rule"),
        notes=notes,
    )


def employment(results: Results, spec: str, suffix: str) -> Table:
    rows, shown = [], []
    for statistic, label in STATISTIC_LABELS.items():
        when = f" in {results.settings.report_year}" if statistic in ("sd", "skewness") else ""
        for economy, regime in ECONOMY_LABELS.items():
            labels = {"Statistic": label + when, "Economy": regime}
            names = {column: f"{statistic}_{economy}{end}" for end, column in SHOCK_COLUMNS.items()}
            rows += [labels | {"Shocks": column} | results.band(spec, name) for column, name in names.items()]
            shown.append(labels | {column: results.text(spec, name) for column, name in names.items()})
    notes = [f"Employment across states, in percent; transfers end in {results.settings.reform_year}."]
    if spec != "pinned":
        notes.append(
            f"Medians with {results.band_name}s. Stationary rows use only draws with a stationary VAR. "
            + results.simulation_error(spec)
        )
    if not results.has(spec, "stationary_sd_actual"):
        notes.append(
            "n/a: the VAR is not stationary, or P is not admissible." if spec == "pinned" else _NOT_STATIONARY
        )
    title = "Employment with and without federal transfers"
    return Table(
        name=f"table_4{suffix}",
        title=title,
        frame=pd.DataFrame(rows),
        display=pd.DataFrame(shown),
        specs=(spec,),
        notes=tuple(notes),
    )


def channels(results: Results) -> Table:
    lines = {
        "Rigidity channel": ("channels", "rigidity"),
        "Transfers counterfactual, same draws": ("channels", "transfers"),
        "Transfers counterfactual, all admissible draws": ("ols", "transfers"),
    }
    rows, shown = [], []
    for label, (spec, name) in lines.items():
        rows += [{"Effect": label, "Percentile": p} | results.band(spec, f"{name}_p{p}") for p in PERCENTILES]
        cells = {f"{p}th percentile": results.text(spec, f"{name}_p{p}") for p in PERCENTILES}
        shown.append({"Effect": label, **cells, "Draws admissible": results.share(spec)})
    settings = results.settings
    note = (
        f"Effects on percentiles of employment growth over {settings.reform_year}-{settings.report_year}, "
        f"in points: medians with {results.band_name}s."
    )
    return Table(
        name="table_5",
        title="Employment in the recession: channels",
        frame=pd.DataFrame(rows),
        display=pd.DataFrame(shown),
        specs=("ols", "channels"),
        notes=(note,),
    )


def other_rules(results: Results) -> Table:
    def written(rule: tuple[float, ...]) -> str:
        return f"({', '.join(f'{value:.3g}' for value in rule)})"

    estimated = tuple(round(results.value("ols", name), 2) for name in THETAS[:3])
    specs = {"ols": f"{written(estimated)}, our OLS"}
    specs |= {f"rule_{n}": written(rule) for n, rule in enumerate(results.settings.other_rules, 1)}
    return _variants(
        results,
        "table_6",
        "Dispersion without transfers, under other transfer rules",
        "(θn, θw, θb)",
        specs,
        ("ols",),
    )


def sensitivity(results: Results) -> Table:
    settings = results.settings
    specs = ["ols", *(["measured_ratio"] if settings.asset_ratio else []), "paper_ratio"]
    specs += ["no_asset_response", *settings.asset_variants]
    specs += ["latest"] if settings.latest else []
    specs += ["any_return"] if settings.positive_return else []
    labels = spec_labels(settings)
    return _variants(
        results,
        "table_sensitivity",
        "How the dispersion without transfers moves with the assumptions",
        "Variant",
        {spec: labels[spec] for spec in (*specs, "lump_sum", "distortionary")},
        ("ols", "latest", "distortionary"),
    )


def factorisations(results: Results) -> Table:
    rows = results.estimates.details["factorisations"]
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
        f"{results.value('ols', 'admissible_factorisations'):.0f} an admissible one; all fit the data "
        f"equally well. "
        "g31 to h33 are the implied budget row, net of the transfer rule. The last column is employment's "
        f"standard deviation in {results.settings.report_year}, in percent (data: "
        f"{results.text('ols', 'sd_data')}); in a "
        "row that is not admissible it is not a unique stable equilibrium. The setting 'pin' takes a "
        "row's number."
    )
    return Table(
        name="table_factorisations",
        title="Every factorisation of the point estimate",
        frame=frame,
        specs=("rule",),
        notes=(note,),
    )


def _variants(
    results: Results, name: str, title: str, heading: str, labels: dict[str, str], specs: tuple[str, ...]
) -> Table:
    year = results.settings.report_year
    statistics = {f"Sd in {year}": "sd_no_transfers", "Stationary sd": "stationary_sd_no_transfers"}
    rows, shown = [], []
    for spec, label in labels.items():
        bands = {
            f"{text}, {part}": value
            for text, key in statistics.items()
            for part, value in results.band(spec, key).items()
        }
        error = {"Simulation error": results.value(spec, "simulation_error")}
        shares = {"Above the data": "probability_reduction", "Draws admissible": "admissible_share"}
        rows.append(
            {heading: label}
            | bands
            | error
            | {text: results.value(spec, key) for text, key in shares.items()}
        )
        cells = {text: results.text(spec, key) for text, key in statistics.items()}
        shown.append(
            {heading: label}
            | cells
            | error
            | {text: results.share(spec, key) for text, key in shares.items()}
        )
    notes = [
        f"Employment's standard deviation across states without transfers, in percent: medians with "
        f"{results.band_name}s. "
        f"In the data it is {results.text('ols', 'sd_data')} in {year}; 'Above the data' is the posterior "
        f"probability of more. "
        f"The simulation error is that of the {year} median.",
        *([_NOT_STATIONARY] if any("n/a" in row.values() for row in shown) else []),
        *(
            f"{label}: {results.why_absent(spec)}."
            for spec, label in labels.items()
            if not results.has(spec, "sd_no_transfers")
        ),
    ]
    return Table(
        name=name,
        title=title,
        frame=pd.DataFrame(rows),
        display=pd.DataFrame(shown),
        specs=specs,
        notes=tuple(notes),
    )


def _starred(results: Results, spec: str, name: str) -> str:
    estimate, error, p_value = (results.value(spec, name, column) for column in ("estimate", "sd", "p_value"))
    return (
        ""
        if np.isnan(estimate)
        else f"{estimate:z.2f}{'*' * ((p_value < 0.05) + (p_value < 0.01))} ({error:.2f})"
    )

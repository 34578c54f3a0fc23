"""The study's figures, for one country each but the last."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fiscalflow.exhibits import style
from fiscalflow.geography import unit_name
from fiscalflow.periods import parse_periods
from fiscalflow.results.estimates import Estimates
from fiscalflow.studies.afonso_sousa.features import RUNAWAY_FACTOR
from fiscalflow.studies.afonso_sousa.settings import Settings
from fiscalflow.studies.afonso_sousa.specs import ASSETS, LABELS, RATES, SHOCKS, VARIABLES, WITH_DEBT, Spec

_QUARTERS = "Quarters after the shock"


def band_name(settings: Settings) -> str:
    return f"{100 * settings.level:g}% posterior band"


def rows_of(estimates: Estimates, detail: str, **labels: object) -> pd.DataFrame:
    """The rows of a detail table that carry these labels; none if the table was never made."""
    rows = estimates.details.get(detail)
    if rows is None:
        return pd.DataFrame()
    return rows[np.all([rows[column] == value for column, value in labels.items()], axis=0)]


def responses(estimates: Estimates, country: str, specs: tuple[Spec, Spec], settings: Settings) -> Figure:
    """Part a above part b. `specs` are those with and without feedback."""
    figure, axes = style.grid(6, 3, x=_QUARTERS, panel_height=0.95)
    for part, shock, panels in zip("ab", SHOCKS, axes.reshape(2, -1), strict=True):
        for variable, panel in zip(WITH_DEBT, panels, strict=True):
            fed, linear = (estimates.response(spec.name, country, shock, variable) for spec in specs)
            style.response(panel, fed, "With debt feedback", f"Its {band_name(settings)}")
            style.response(panel, linear, "Without debt feedback", style=1)
            panel.set(title=f"({part}) {LABELS[shock]} shock: {_lower(variable)}")
            panel.set(ylabel="Points" if variable in RATES else "Percent")
    return figure


def variance_shares(estimates: Estimates, country: str, spec: Spec, settings: Settings) -> Figure:
    figure, axes = style.grid(4, 4, x=_QUARTERS, y="Percent of variance", panel_height=1.1)
    rows = rows_of(estimates, "variance_shares", spec=spec.name, unit=country)
    paths = rows[rows["horizon"] <= settings.horizon].set_index("horizon").groupby(["shock", "variable"])
    for part, shock, panels in zip("ab", SHOCKS, axes.reshape(2, -1), strict=True):
        for variable, panel in zip(VARIABLES, panels, strict=True):
            path = paths.get_group((shock, variable))
            style.response(panel, path, "Median", band_name(settings))
            panel.set(title=f"({part}) {LABELS[variable]}", ylim=(0, None))
    return figure


def counterfactuals(estimates: Estimates, country: str, spec: Spec, settings: Settings) -> Figure:
    """Levels on the left, as in the paper, and on the right the gap, which levels hide."""
    figure, axes = style.grid(4, 2, x="Year")
    cases = [(part, shock, asset) for part, shock in zip("ab", SHOCKS, strict=True) for asset in ASSETS]
    for (part, shock, asset), (levels, gaps) in zip(cases, axes, strict=True):
        rows = rows_of(
            estimates, "counterfactuals", spec=spec.name, unit=country, shock=shock, variable=asset
        )
        quarters, actual = parse_periods(rows["period"].to_list()), rows["actual"].to_numpy()
        median = rows["estimate"].to_numpy()
        style.line(levels, quarters, 100 * (actual - actual[0]), "Actual", style=1)
        style.line(levels, quarters, 100 * (median - actual[0]), "Shocks shut off (median)")
        levels.set(
            title=f"({part}) {LABELS[asset]} without {shock} shocks",
            ylabel="100 \N{MULTIPLICATION SIGN} log, from the start",
        )
        style.zero_line(gaps)
        style.line(gaps, quarters, 100 * (median - actual))
        lower, upper = (100 * (rows[side].to_numpy() - actual) for side in ("lower", "upper"))
        style.band(gaps, quarters, lower, upper, band_name(settings))
        limits = np.clip(gaps.get_ylim(), *100 * np.log([1 / RUNAWAY_FACTOR, RUNAWAY_FACTOR]))
        gaps.set(
            title="The gap from actual prices", ylabel="100 \N{MULTIPLICATION SIGN} log gap", ylim=limits
        )
    return figure


def debt_identity(estimates: Estimates, specs: dict[str, Spec]) -> Figure:
    figure, axes = style.grid(len(specs), 2, x="Year", y="Percent of annual GDP")
    for (country, spec), (ratio, adjustments) in zip(specs.items(), axes, strict=True):
        rows = rows_of(estimates, "debt", spec=spec.name, unit=country)
        quarters = parse_periods(rows["period"].to_list())
        style.line(ratio, quarters, rows["actual"], "Actual debt")
        style.line(ratio, quarters, rows["identity"], "The identity alone", style=1)
        ratio.set_title(f"{unit_name(country)}: debt ratio")
        style.zero_line(adjustments)
        yearly = rows["adjustment"].rolling(4).sum().to_numpy()
        style.line(adjustments, quarters[4:], yearly[4:], "Stock-flow adjustment, four-quarter sum", style=2)
        adjustments.set_title(f"{unit_name(country)}: stock-flow adjustment")
    return figure


def _lower(variable: str) -> str:
    return LABELS[variable] if variable == "gdp" else LABELS[variable].lower()

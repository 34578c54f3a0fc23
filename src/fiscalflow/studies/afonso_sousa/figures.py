"""The study's figures, for one country each but the last."""

import numpy as np

from fiscalflow.exhibits import style
from fiscalflow.geography import unit_name
from fiscalflow.periods import parse_periods
from fiscalflow.studies.afonso_sousa.features import RUNAWAY_FACTOR
from fiscalflow.studies.afonso_sousa.panel import data_caveats
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import (
    ASSETS,
    LABELS,
    LATEST_NO_FEEDBACK,
    NO_FEEDBACK,
    RATES,
    SHOCKS,
    VARIABLES,
    WITH_DEBT,
    Spec,
)
from fiscalflow.studies.content import Content, drawn
from fiscalflow.studies.reader import Reader

_QUARTERS = "Quarters after the shock"


def responses(reader: Reader[Settings], country: Country, spec: Spec) -> Content:
    """Part a above part b, each with and without feedback."""
    settings, specs = reader.settings, (spec.name, (LATEST_NO_FEEDBACK if spec.latest else NO_FEEDBACK).name)
    figure, axes = style.grid(6, 3, x=_QUARTERS, panel_height=0.95)
    for part, shock, panels in zip("ab", SHOCKS, axes.reshape(2, -1), strict=True):
        for variable, panel in zip(WITH_DEBT, panels, strict=True):
            fed, linear = (reader.estimates.response(name, country, shock, variable) for name in specs)
            style.response(panel, fed, "With debt feedback", f"Its {reader.band_name}")
            style.response(panel, linear, "Without debt feedback", style=1)
            panel.set(title=f"({part}) {LABELS[shock]} shock: {_lower(variable)}")
            panel.set(ylabel="Points" if variable in RATES else "Percent")
    size = f"{settings.shock_size:g}% of GDP" if settings.shock_size else "one standard deviation"
    start = settings.response_start.get(country, "the sample's average")
    note = f"Medians for a shock of {size}; asset prices are {settings.assets}."
    return drawn(figure, f"{note} Feedback paths start from {start}.", specs=specs)


def variance_shares(reader: Reader[Settings], country: Country, spec: Spec) -> Content:
    figure, axes = style.grid(4, 4, x=_QUARTERS, y="Percent of variance", panel_height=1.1)
    rows, settings = reader.rows("variance_shares", spec=spec.name, unit=country), reader.settings
    paths = rows[rows["horizon"] <= settings.horizon].set_index("horizon").groupby(["shock", "variable"])
    for part, shock, panels in zip("ab", SHOCKS, axes.reshape(2, -1), strict=True):
        for variable, panel in zip(VARIABLES, panels, strict=True):
            path = paths.get_group((shock, variable))
            style.response(panel, path, "Median", reader.band_name)
            panel.set(title=f"({part}) {LABELS[variable]}", ylim=(0, None))
    note = "With debt feedback: medians of each shock's share of the summed squared responses."
    return drawn(figure, note, specs=(spec.name,))


def counterfactuals(reader: Reader[Settings], country: Country, spec: Spec) -> Content:
    """Levels on the left, as in the paper, and on the right the gap, which levels hide."""
    figure, axes = style.grid(4, 2, x="Year")
    cases = [(part, shock, asset) for part, shock in zip("ab", SHOCKS, strict=True) for asset in ASSETS]
    for (part, shock, asset), (levels, gaps) in zip(cases, axes, strict=True):
        rows = reader.rows("counterfactuals", spec=spec.name, unit=country, shock=shock, variable=asset)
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
        style.band(gaps, quarters, lower, upper, reader.band_name)
        limits = np.clip(gaps.get_ylim(), *100 * np.log([1 / RUNAWAY_FACTOR, RUNAWAY_FACTOR]))
        gaps.set(
            title="The gap from actual prices", ylabel="100 \N{MULTIPLICATION SIGN} log gap", ylim=limits
        )
    note = "With debt feedback. Other shocks and stock-flow adjustments stay as they were."
    if share := reader.value(spec.name, "counterfactual_runaway_share", unit=country):
        note += (
            f" In up to {share:.1%} of draws a price runs away, to over {RUNAWAY_FACTOR} times above or "
            "below the actual one; they count in the bands, which are drawn only that far."
        )
    return drawn(figure, note, specs=(spec.name,))


def debt_identity(reader: Reader[Settings], specs: dict[Country, Spec]) -> Content:
    figure, axes = style.grid(len(specs), 2, x="Year", y="Percent of annual GDP")
    for (country, spec), (ratio, adjustments) in zip(specs.items(), axes, strict=True):
        rows = reader.rows("debt", spec=spec.name, unit=country)
        quarters = parse_periods(rows["period"].to_list())
        style.line(ratio, quarters, rows["actual"], "Actual debt")
        style.line(ratio, quarters, rows["identity"], "The identity alone", style=1)
        ratio.set_title(f"{unit_name(country)}: debt ratio")
        style.zero_line(adjustments)
        yearly = rows["adjustment"].rolling(4).sum().to_numpy()
        style.line(adjustments, quarters[4:], yearly[4:], "Stock-flow adjustment, four-quarter sum", style=2)
        adjustments.set_title(f"{unit_name(country)}: stock-flow adjustment")
    note = (
        "Not in the paper. The identity starts from actual debt and is fed actual spending, revenue, "
        "interest, growth and inflation. Stock-flow adjustments are the rest of the change in debt; the "
        "model carries them. They include any difference in coverage between the accounts and the "
        "debt, and the identity compounds them at the cost of debt."
    )
    caveats = [text for unit, spec in specs.items() for text in data_caveats(reader.panels[spec.panel(unit)])]
    return drawn(
        figure, note, *dict.fromkeys(caveats), panels=tuple(spec.panel(unit) for unit, spec in specs.items())
    )


def _lower(variable: str) -> str:
    return LABELS[variable] if variable == "gdp" else LABELS[variable].lower()

"""Figures 1 to 4."""

import numpy as np

from fiscalflow.exhibits import charts, style
from fiscalflow.studies.beraja.findings import ECONOMY_LABELS, Findings
from fiscalflow.studies.beraja.sample import VARIABLES, Sample
from fiscalflow.studies.content import Content, drawn

_ECONOMIES = {
    "actual": "Rigidities and transfers (the data)",
    "no_transfers": "Rigidities, no transfers",
    "no_rigidities": "No rigidities, transfers",
    "neither": "Neither",
}


def scatter(findings: Findings) -> Content:
    sample = Sample.of(findings.panels["ols"], findings.settings)
    income, transfers = sample.data[:, sample.report, :2].sum(axis=1), sample.net_transfers[:, sample.report]
    slope, settings = findings.value("ols", "income_slope"), findings.settings
    figure, [[axes]] = style.grid(
        x="Growth of wages plus employment, points above the states' average",
        y="Growth of net transfers, percent",
        panel_height=3.4,
    )
    label = "State (area: population)" if settings.weighted else "State"
    axes.scatter(
        income,
        transfers,
        s=np.maximum(60 * sample.weights, 10),
        color=style.COLOURS[0],
        alpha=0.35,
        linewidths=0,
        label=label,
    )
    for place in {*np.argsort(income)[[0, 1, -1]], *np.argsort(sample.weights)[-4:]}:
        radius = np.sqrt(max(60 * sample.weights[place], 10)) / 2
        point, name = (income[place], transfers[place]), sample.states[place][3:]
        axes.annotate(name, point, (0, radius + 2), textcoords="offset points", ha="center", size=6.5)
    ends = np.array([income.min(), income.max()])
    style.line(
        axes,
        ends,
        np.average(transfers, weights=sample.weights) + slope * ends,
        f"Regression line, slope {slope:.2f}",
        1,
    )
    return drawn(
        figure,
        "Net transfers' growth is the log growth of transfers less that of federal personal taxes.",
        specs=("rule",),
    )


def responses(findings: Findings, spec: str) -> Content:
    figure, axes = style.grid(2, 3, x="Years after the shock", y="Percent from the union")
    for row, (economy, label) in enumerate(ECONOMY_LABELS.items()):
        for panel, variable in zip(axes[row], VARIABLES, strict=True):
            path = findings.path(spec, "discount_rate", f"{variable}_{economy}" if row else variable)
            band = None if spec == "pinned" else f"{findings.band_name}, {label}"
            style.response(panel, path, label.capitalize(), band, row)
            if row:
                actual = findings.path(spec, "discount_rate", variable)
                style.response(panel, actual)
            panel.set_title(f"{variable.capitalize()} {label}")
    note = "A one-standard-deviation shock, signed so that employment falls on impact with transfers."
    return drawn(figure, note + ("" if spec == "pinned" else " Lines are medians."), specs=(spec,))


def gains(findings: Findings, spec: str) -> Content:
    year, sample = findings.settings.report_year, Sample.of(findings.panels["ols"], findings.settings)
    states = [sample.states[place] for place in np.argsort(sample.data[:, sample.report, 0])]
    rows = findings.rows("parameters", spec=spec, parameter="employment_gain").set_index("unit").loc[states]
    figure, [[axes]] = style.grid(
        x=f"States, from the lowest employment in {year} to the highest",
        y="Employment gain, points",
        panel_height=3.0,
    )
    line, band = ("Gain", None) if spec == "pinned" else ("Median", findings.band_name)
    charts.points(axes, rows, line, band)
    axes.set_xticks(range(len(states)), [state[3:] for state in states], size=6.5, rotation=90)
    axes.tick_params(axis="x", length=0, pad=2)
    axes.set_xlim(-1, len(states))
    return drawn(
        figure,
        "The gain is employment with transfers less employment without. The latter has a correlation of "
        f"{findings.text(spec, 'correlation')} with the data. Where it is negative, ending transfers "
        "reverses the states' ranking rather than widening the gaps.",
        specs=(spec,),
    )


def densities(findings: Findings) -> Content:
    if "densities" not in findings.estimates.details:
        raise findings.unavailable("channels")
    rows, settings = findings.estimates.details["densities"], findings.settings
    period = f"{settings.reform_year}-{settings.report_year}"
    figure, [[axes]] = style.grid(
        x=f"Employment growth over {period}, points above the states' average", y="Density"
    )
    for number, (column, label) in enumerate(_ECONOMIES.items()):
        style.line(axes, rows["growth"], rows[column], label, number)
    axes.margins(x=0)
    axes.set_ylim(bottom=0)
    beyond = max(1 - rows[column].sum() * rows["growth"].diff().mean() for column in _ECONOMIES)
    note = (
        f"Gaussian kernel densities across states, averaged over the {findings.share('channels')} of draws "
        f"for which all four economies are determinate. Up to {beyond:z.0%} of a density's mass lies beyond "
        "the axis."
    )
    return drawn(figure, note, specs=("ols", "channels"))

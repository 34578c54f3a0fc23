"""Figures 1 to 4."""

import numpy as np

from fiscalflow.exhibits import style
from fiscalflow.exhibits.records import Figure
from fiscalflow.studies.beraja.sample import VARIABLES, Sample
from fiscalflow.studies.beraja.stored_estimates import ECONOMY_LABELS, Results

_ECONOMIES = {
    "actual": "Rigidities and transfers (the data)",
    "no_transfers": "Rigidities, no transfers",
    "no_rigidities": "No rigidities, transfers",
    "neither": "Neither",
}


def scatter(results: Results, sample: Sample) -> Figure:
    income, transfers = sample.data[:, sample.report, :2].sum(axis=1), sample.net_transfers[:, sample.report]
    slope, settings = results.value("ols", "income_slope"), results.settings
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
    title = f"Net transfers against wage income, {settings.start}-{settings.report_year}"
    return Figure(
        name="figure_1",
        title=title,
        figure=figure,
        specs=("rule",),
        notes=("Net transfers' growth is the log growth of transfers less that of federal personal taxes.",),
    )


def responses(results: Results, spec: str, suffix: str) -> Figure:
    figure, axes = style.grid(2, 3, x="Years after the shock", y="Percent from the union")
    for row, (economy, label) in enumerate(ECONOMY_LABELS.items()):
        for panel, variable in zip(axes[row], VARIABLES, strict=True):
            path = results.estimates.response(
                spec, "US", "discount_rate", f"{variable}_{economy}" if row else variable
            )
            band = None if spec == "pinned" else f"{results.band_name}, {label}"
            style.response(panel, path, label.capitalize(), band, row)
            if row:
                actual = results.estimates.response(spec, "US", "discount_rate", variable)
                style.line(panel, actual.index, actual["estimate"])
            panel.set_title(f"{variable.capitalize()} {label}")
    note = "A one-standard-deviation shock, signed so that employment falls on impact with transfers."
    title = "Responses to a discount-rate shock"
    return Figure(
        name=f"figure_2{suffix}",
        title=title,
        figure=figure,
        specs=(spec,),
        notes=(note + ("" if spec == "pinned" else " Lines are medians."),),
    )


def gains(results: Results, sample: Sample, spec: str, suffix: str) -> Figure:
    year = results.settings.report_year
    states = [sample.states[place] for place in np.argsort(sample.data[:, sample.report, 0])]
    rows, places = results.gains(spec).loc[states], np.arange(len(states))
    figure, [[axes]] = style.grid(
        x=f"States, from the lowest employment in {year} to the highest",
        y="Employment gain, points",
        panel_height=3.0,
    )
    style.zero_line(axes)
    if spec != "pinned":
        axes.vlines(
            places,
            rows["lower"],
            rows["upper"],
            color=style.COLOURS[0],
            alpha=0.3,
            linewidth=4,
            label=results.band_name,
        )
    axes.plot(
        places,
        rows["estimate"],
        "o",
        color=style.COLOURS[0],
        markersize=3,
        label="Gain" if spec == "pinned" else "Median",
    )
    axes.set_xticks(places, [state[3:] for state in states], size=6.5, rotation=90)
    axes.tick_params(axis="x", length=0, pad=2)
    axes.set_xlim(-1, len(states))
    return Figure(
        name=f"figure_3{suffix}",
        title=f"Employment gains from federal transfers by state, {year}",
        figure=figure,
        specs=(spec,),
        notes=(
            "The gain is employment with transfers less employment without. The latter has a correlation of "
            f"{results.text(spec, 'correlation')} with the data. Where it is negative, ending transfers "
            "reverses the states' ranking rather than widening the gaps.",
        ),
    )


def densities(results: Results) -> Figure:
    rows, settings = results.estimates.details["densities"], results.settings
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
        f"Gaussian kernel densities across states, averaged over the {results.share('channels')} of draws "
        f"for which all four "
        f"economies are determinate. Up to {beyond:z.0%} of a density's mass lies beyond the axis."
    )
    return Figure(
        name="figure_4",
        title="Employment growth in four economies",
        figure=figure,
        specs=("ols", "channels"),
        notes=(note,),
    )

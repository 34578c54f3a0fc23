"""The figures. Each takes the suffix that names the data."""

from itertools import product

import numpy as np

from fiscalflow.exhibits import charts, style
from fiscalflow.studies.blanchard_perotti.findings import (
    LABELS,
    TABLE_ROWS,
    Findings,
    both_trends,
)
from fiscalflow.studies.blanchard_perotti.specification import TRENDS
from fiscalflow.studies.blanchard_perotti.tables import INSTRUMENTS, NARROW_NOTE, TREND_NOTE, multiplier_note
from fiscalflow.studies.blanchard_perotti.variants import ANTICIPATED
from fiscalflow.studies.content import Content, drawn
from fiscalflow.studies.reader import Unavailable

_HISTORIES = ("history", "authors", "authors_history")
_AFTER = "Quarters after the shock"
_DOLLARS = "Dollars per dollar"
_COUNTING = "Quarter 0 is the impact, which the paper and the tables call quarter 1."


def _sources(findings: Findings) -> dict[str, str]:
    return {"": "Today's accounts"} | (
        {"_authors": "Authors' series"} if "authors" in findings.panels else {}
    )


def shares(findings: Findings, suffix: str) -> Content:
    figure, axes = style.grid(1, 2, x="Year", y="Percent of GDP")
    for panel, variable in zip(axes.flat, ("tax", "spending"), strict=True):
        for number, (source, label) in enumerate(_sources(findings).items()):
            share = 100 * findings.history(source, variable) / findings.history(source, "gdp")
            style.line(panel, share.index, share, label, number)
        panel.set_title(LABELS[variable])
    return drawn(figure, *findings.history_notes(""), panels=_HISTORIES)


def budget_gap(findings: Findings, suffix: str) -> Content:
    figure, axes = style.grid(x="Year", y="Log ratio")
    style.zero_line(axes[0, 0])
    for number, (source, label) in enumerate(_sources(findings).items()):
        gap = np.log(findings.history(source, "tax") / findings.history(source, "spending"))
        style.line(axes[0, 0], gap.index, gap, label, number)
    return drawn(figure, *findings.history_notes(""), panels=_HISTORIES)


def _responses(
    findings: Findings, suffix: str, shock: str, x: str, y: str, note: str = "", lead: int = 0
) -> Content:
    """The three variables under both trends."""
    variables = TABLE_ROWS.get(shock, TABLE_ROWS["tax"])
    paths = {(t, name): findings.path(t + suffix, shock, name) for t in TRENDS for name in variables}
    figure, axes = style.grid(2, 3, x=x, y=y)
    for panel, ((trend, name), path) in zip(axes.flat, paths.items(), strict=True):
        style.response(panel, path.set_axis(path.index - lead), "Least squares", findings.band_name)
        if not (paper := findings.paper_band(trend + suffix, shock, name)).empty:
            panel.plot(
                paper[["lower", "upper"]].set_axis(paper.index - lead),
                color=style.GREY,
                linestyle="--",
                linewidth=0.7,
            )
            panel.lines[-1].set_label("One standard deviation, as in the paper")
        panel.set_title(f"{LABELS[name]}, {trend.upper()}")
    return drawn(figure, f"{note} {TREND_NOTE}".strip(), specs=both_trends(suffix))


def benchmark(shock: str, findings: Findings, suffix: str) -> Content:
    note = f"The shocked variable is ordered first. {_COUNTING}"
    if findings.settings.bands in ("bias_corrected", "bias_aware"):
        note += " The shaded band allows for least squares understating persistence."
    note += f" {NARROW_NOTE}"
    return _responses(findings, suffix, shock, _AFTER, _DOLLARS, note)


def event(leads: bool, findings: Findings, suffix: str) -> Content:
    settings = findings.settings
    return _responses(
        findings,
        suffix + ("_event_leads" if leads else "_event"),
        "event",
        f"Quarters after {settings.event}",
        _DOLLARS,
        "Per dollar of the largest direct change in net taxes, whose sign is kept."
        + ("" if leads else f" {_COUNTING}"),
        settings.event_leads * leads,
    )


def episode(findings: Findings, suffix: str) -> Content:
    x = f"Quarters after {findings.settings.fifties.dummies.start}"
    return _responses(findings, "_fifties_episode", "episode", x, "Percent of GDP", "Deviations from normal.")


def elasticities(findings: Findings, suffix: str) -> Content:
    figure, axes = style.grid(1, 2, x=_AFTER, y=_DOLLARS)
    for panel, trend in zip(axes.flat, TRENDS, strict=True):
        for number, variant in enumerate(("", "_elasticity_low", "_elasticity_high")):
            spec = trend + suffix + variant
            label = f"Elasticity {findings.parameter(spec, 'a1')['estimate']:.2f}" + (
                "" if variant else " (benchmark)"
            )
            style.response(
                panel, findings.path(spec, "tax"), label, None if variant else findings.band_name, number
            )
        panel.set_title(f"GDP, {trend.upper()}")
    return drawn(figure, TREND_NOTE, specs=both_trends(suffix))


def anticipated(shock: str, findings: Findings, suffix: str) -> Content:
    specs = [f"st{suffix}{variant}" for variant in ANTICIPATED]
    figure, axes = style.grid(x="Quarters after the news", y=_DOLLARS)
    for number, spec in zip((2, 0, 3), specs, strict=True):
        label = f"Anticipated, a121 = {findings.parameter(spec, 'a121')['estimate']:g}"
        style.response(axes[0, 0], findings.path(spec, shock), label, style=number)
    surprise = findings.path(findings.surprise(suffix), shock)
    style.response(
        axes[0, 0],
        surprise.set_axis(surprise.index + 1),
        "Not anticipated",
        f"Not anticipated: {findings.band_name}",
        1,
    )
    note = (
        "The shock is learnt in quarter 0 and comes in quarter 1. a121 is the elasticity of net taxes to "
        "last quarter's GDP. No path has quarter dependence, and the anticipated ones have no band."
    )
    return drawn(figure, note, specs=tuple(specs))


def multipliers(findings: Findings, suffix: str) -> Content:
    figure, axes = style.grid(2, 3, x=_AFTER, y="Multiplier")
    for panel, (trend, shock) in zip(axes.flat, product(TRENDS, INSTRUMENTS), strict=True):
        spec = trend + suffix
        style.response(
            panel, findings.path(f"{spec}_cumulative", shock), "Cumulative", findings.ratio_band_name
        )
        style.response(panel, findings.path(f"{spec}_present_value", shock), "Present value", style=1)
        panel.set(title=f"{INSTRUMENTS[shock]}, {trend.upper()}", xlim=(0, findings.settings.horizon))
    return drawn(figure, multiplier_note(findings), _COUNTING, TREND_NOTE, specs=both_trends(suffix))


def elasticity_curve(findings: Findings, suffix: str) -> Content:
    figure, axes = style.grid(2, 2, x="Mean output elasticity of net taxes", y=_DOLLARS)
    for row, trend in zip(axes, TRENDS, strict=True):
        curve = findings.rows("elasticity_curve", spec=trend + suffix).set_index("elasticity")
        used = findings.parameter(trend + suffix, "a1")["estimate"]
        for panel, measure in zip(row, ("impact", "trough"), strict=True):
            style.response(panel, curve[curve["measure"] == measure], "Least squares", findings.band_name)
            panel.axvline(used, color=style.GREY, linestyle=":", linewidth=1, label="Benchmark elasticity")
            panel.set_title(f"GDP's {measure}, {trend.upper()}")
    note = "The trough is the quarter of the lowest least-squares response to a tax rise."
    return drawn(figure, f"{note} {TREND_NOTE}", specs=both_trends(suffix))


def elasticity_series(findings: Findings, suffix: str) -> Content:
    if findings.settings.tax_elasticity is not None:
        raise Unavailable("the setting 'tax_elasticity' takes its place")
    ours = charts.by_period(findings.rows("elasticity").set_index("period"))["a1"]
    figure, axes = style.grid(x="Year", y="Elasticity within the quarter")
    style.line(axes[0, 0], ours.index, ours, "Built from today's accounts")

    def number(name: str) -> str:
        return f"{findings.parameter('elasticity', name)['estimate']:.2f}"

    notes = [
        f"Equation 5, with H = {number('employment_to_output')}, F = {number('earnings_to_employment')}, "
        f"D = {findings.settings.elasticity.income_tax_to_earnings:g} and an elasticity of profits of "
        f"{number('profits_to_output')}. A gap is where quarters are excluded."
    ]
    if "authors" in findings.panels:
        theirs = findings.frame("authors")["elasticity"]
        style.line(axes[0, 0], theirs.index, theirs, "Authors' series", 1)
        notes.append(
            f"Over the sample: means {number('a1')} and {number('authors_a1')}, correlation "
            f"{number('correlation_with_authors')}, RMS gap {number('rms_gap_to_authors')}. "
            "The default D was backed out of the authors' series."
        )
    return drawn(figure, *notes, specs=("elasticity",))

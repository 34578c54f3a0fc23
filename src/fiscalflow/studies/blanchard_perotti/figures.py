"""The figures. Each function takes the suffix that names the data, and returns all but name and title."""

from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.exhibits import style
from fiscalflow.results.estimates import CORRECTED
from fiscalflow.studies.blanchard_perotti.multiplier_table import multiplier_note
from fiscalflow.studies.blanchard_perotti.results import (
    LABELS,
    TABLE_ROWS,
    Results,
    Unavailable,
    is_corrected,
)
from fiscalflow.studies.blanchard_perotti.specification import TRENDS
from fiscalflow.studies.blanchard_perotti.tables import NARROW_NOTE, TREND_NOTE, Content
from fiscalflow.studies.blanchard_perotti.variants import ANTICIPATED

_AFTER = "Quarters after the shock"
_DOLLARS = "Dollars per dollar"
_COUNTING = "Quarter 0 is the impact, which the paper and the tables call quarter 1."


def _sources(results: Results) -> dict[str, str]:
    return {"": "Today's accounts"} | ({"_authors": "Authors' series"} if "authors" in results.panels else {})


def _with_band(panel: Any, path: pd.DataFrame, label: str, band: str | None, number: int = 0) -> None:
    """Least squares and its band, and the bias-corrected path if the band surrounds that."""
    style.response(panel, path, label, band, number)
    if band and is_corrected(path):
        dotted = {"color": style.COLOURS[number], "linestyle": ":", "linewidth": 1.2}
        panel.plot(path.index, path[CORRECTED].to_numpy(), label="Corrected for bias", **dotted)


def shares(results: Results, suffix: str) -> Content:
    figure, axes = style.grid(1, 2, x="Year", y="Percent of GDP")
    for panel, variable in zip(axes.flat, ("tax", "spending"), strict=True):
        for number, (source, label) in enumerate(_sources(results).items()):
            share = 100 * results.history(source, variable) / results.history(source, "gdp")
            style.line(panel, share.index, share, label, number)
        panel.set_title(LABELS[variable])
    return {"figure": figure, "notes": tuple(results.history_notes(""))}


def budget_gap(results: Results, suffix: str) -> Content:
    figure, axes = style.grid(x="Year", y="Log ratio")
    style.zero_line(axes[0, 0])
    for number, (source, label) in enumerate(_sources(results).items()):
        gap = np.log(results.history(source, "tax") / results.history(source, "spending"))
        style.line(axes[0, 0], gap.index, gap, label, number)
    return {"figure": figure, "notes": tuple(results.history_notes(""))}


def _responses(
    results: Results, suffix: str, shock: str, x: str, y: str, note: str = "", lead: int = 0
) -> Content:
    """The three variables under both trends."""
    variables = TABLE_ROWS.get(shock, TABLE_ROWS["tax"])
    paths = {(t, name): results.path(t + suffix, shock, name) for t in TRENDS for name in variables}
    figure, axes = style.grid(2, 3, x=x, y=y)
    for panel, ((trend, name), path) in zip(axes.flat, paths.items(), strict=True):
        _with_band(panel, path.set_axis(path.index - lead), "Least squares", results.band_name)
        if not (paper := results.paper_band(trend + suffix, shock, name)).empty:
            panel.plot(
                paper[["lower", "upper"]].set_axis(paper.index - lead),
                color=style.GREY,
                linestyle="--",
                linewidth=0.7,
            )
            panel.lines[-1].set_label("One standard deviation, as in the paper")
        panel.set_title(f"{LABELS[name]}, {trend.upper()}")
    return {"figure": figure, "specs": results.specs(suffix), "notes": (f"{note} {TREND_NOTE}".strip(),)}


def benchmark(shock: str, results: Results, suffix: str) -> Content:
    note = f"The shocked variable is ordered first. {_COUNTING}"
    if results.settings.bands.startswith("bias"):
        note += " The shaded band allows for least squares understating persistence."
    note += f" {NARROW_NOTE}"
    return _responses(results, suffix, shock, _AFTER, _DOLLARS, note)


def event(leads: bool, results: Results, suffix: str) -> Content:
    settings = results.settings
    return _responses(
        results,
        suffix + ("_event_leads" if leads else "_event"),
        "event",
        f"Quarters after {settings.event}",
        _DOLLARS,
        "Per dollar of the largest direct change in net taxes, whose sign is kept."
        + ("" if leads else f" {_COUNTING}"),
        settings.event_leads * leads,
    )


def episode(results: Results, suffix: str) -> Content:
    x = f"Quarters after {results.settings.fifties.dummies.start}"
    return _responses(results, "_fifties_episode", "episode", x, "Percent of GDP", "Deviations from normal.")


def elasticities(results: Results, suffix: str) -> Content:
    figure, axes = style.grid(1, 2, x=_AFTER, y=_DOLLARS)
    for panel, trend in zip(axes.flat, TRENDS, strict=True):
        for number, variant in enumerate(("", "_elasticity_low", "_elasticity_high")):
            spec = trend + suffix + variant
            label = f"Elasticity {results.parameter(spec, 'a1')['estimate']:.2f}" + (
                "" if variant else " (benchmark)"
            )
            _with_band(
                panel, results.path(spec, "tax"), label, None if variant else results.band_name, number
            )
        panel.set_title(f"GDP, {trend.upper()}")
    return {"figure": figure, "specs": results.specs(suffix), "notes": (TREND_NOTE,)}


def anticipated(shock: str, results: Results, suffix: str) -> Content:
    specs = [f"st{suffix}{variant}" for variant in ANTICIPATED]
    figure, axes = style.grid(x="Quarters after the news", y=_DOLLARS)
    for number, spec in zip((2, 0, 3), specs, strict=True):
        label = f"Anticipated, a121 = {results.parameter(spec, 'a121')['estimate']:g}"
        style.response(axes[0, 0], results.path(spec, shock), label, style=number)
    surprise = results.path(results.surprise(suffix), shock)
    _with_band(
        axes[0, 0],
        surprise.set_axis(surprise.index + 1),
        "Not anticipated",
        f"Not anticipated: {results.band_name}",
        1,
    )
    note = (
        "The shock is learnt in quarter 0 and comes in quarter 1. a121 is the elasticity of net taxes to "
        "last quarter's GDP. No path has quarter dependence, and the anticipated ones have no band."
    )
    return {"figure": figure, "specs": tuple(specs), "notes": (note,)}


def multipliers(results: Results, suffix: str) -> Content:
    shocks = {"spending": "Spending", "tax": "Net taxes", "adjusted_tax": "Adjusted taxes"}
    figure, axes = style.grid(2, 3, x=_AFTER, y="Multiplier")
    for panel, (trend, shock) in zip(axes.flat, ((t, s) for t in TRENDS for s in shocks), strict=True):
        spec = trend + suffix
        _with_band(panel, results.path(f"{spec}_cumulative", shock), "Cumulative", results.ratio_band_name)
        style.response(panel, results.path(f"{spec}_present_value", shock), "Present value", style=1)
        panel.set(title=f"{shocks[shock]}, {trend.upper()}", xlim=(0, results.settings.horizon))
    return {
        "figure": figure,
        "specs": results.specs(suffix),
        "notes": (multiplier_note(results), _COUNTING, TREND_NOTE),
    }


def elasticity_curve(results: Results, suffix: str) -> Content:
    figure, axes = style.grid(2, 2, x="Mean output elasticity of net taxes", y=_DOLLARS)
    for row, trend in zip(axes, TRENDS, strict=True):
        curve = results.detail("elasticity_curve", trend + suffix).set_index("elasticity")
        used = results.parameter(trend + suffix, "a1")["estimate"]
        for panel, measure in zip(row, ("impact", "trough"), strict=True):
            _with_band(panel, curve[curve["measure"] == measure], "Least squares", results.band_name)
            panel.axvline(used, color=style.GREY, linestyle=":", linewidth=1, label="Benchmark elasticity")
            panel.set_title(f"GDP's {measure}, {trend.upper()}")
    note = "The trough is the quarter of the lowest least-squares response to a tax rise."
    return {"figure": figure, "specs": results.specs(suffix), "notes": (f"{note} {TREND_NOTE}",)}


def elasticity_series(results: Results, suffix: str) -> Content:
    if results.settings.tax_elasticity is not None:
        raise Unavailable("the setting 'tax_elasticity' takes its place")
    rows = results.detail("elasticity")
    ours = rows["a1"].set_axis(pd.PeriodIndex(rows["period"], freq="Q"))
    ours = ours.reindex(pd.period_range(ours.index[0], ours.index[-1]))
    figure, axes = style.grid(x="Year", y="Elasticity within the quarter")
    style.line(axes[0, 0], ours.index, ours, "Built from today's accounts")

    def number(name: str) -> str:
        return f"{results.parameter('elasticity', name)['estimate']:.2f}"

    notes = [
        f"Equation 5, with H = {number('employment_to_output')}, F = {number('earnings_to_employment')}, "
        f"D = {results.settings.elasticity.income_tax_to_earnings:g} and an elasticity of profits of "
        f"{number('profits_to_output')}. A gap is where quarters are excluded."
    ]
    if "authors" in results.panels:
        theirs = results.frame("authors")["elasticity"]
        style.line(axes[0, 0], theirs.index, theirs, "Authors' series", 1)
        notes.append(
            f"Over the sample: means {number('a1')} and {number('authors_a1')}, correlation "
            f"{number('correlation_with_authors')}, RMS gap {number('rms_gap_to_authors')}. "
            "The default D was backed out of the authors' series."
        )
    return {"figure": figure, "specs": ("elasticity",), "notes": tuple(notes)}

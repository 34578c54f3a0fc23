"""The tables, figure and finding that instruments add to a VAR's."""

from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

import numpy as np

from fiscalflow.exhibits import style
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import peak_of, quoted, set_piece, with_band
from fiscalflow.methods.proxy_svar import ProxySvar
from fiscalflow.results.reliability import quotable
from fiscalflow.results.summary import Curve, Sketch, Summary
from fiscalflow.words import capitalised, listed

_CENTRED = {
    "events": "Each instrument's mean is taken out of its events alone ('centre' is events).",
    "all": "Each instrument's mean is taken out of all its periods ('centre' is all).",
}
_PER = {"budget": "actual change", "shock": "shock itself"}
_TWO_MULTIPLIERS = (
    "Output in each period, per unit of a rise on impact; negate it for a cut. 'Actual change' divides by "
    "the budget item's move after output has fed back on it, as Mertens and Ravn do. 'Shock itself' divides "
    "by its move before that, as Blanchard and Perotti do."
)


def tables(method: ProxySvar, view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows("impulse_multipliers")):
        rows = rows.assign(per=rows["per"].map(_PER))
        title, notes = "Multipliers, period by period", [_TWO_MULTIPLIERS]
        yield view.by_horizon("impulse_multipliers", title, rows, ["shock", "per"], notes)
    yield _strength(view)
    yield _sets(view)


def _strength(view: ResultView) -> Table:
    rows = view.rows("first_stage")
    display = rows[["unit", "shock"]].assign(
        instrument=rows["instrument"].map(view.label),
        periods=rows["first"] + " to " + rows["last"],
        events=rows["events"].map(str),
        **{f"{kind} F": rows[f"{kind}_f"].map("{:.1f}".format) for kind in ("effective", "classical")},
        wrong_way=rows["wrong_way"].map("{:.0%}".format),
    )
    limit = rows["critical_f"].max()
    note = (
        f"An instrument is weak if its effective F, which has White's errors, is under {limit:.1f} "
        "(Montiel Olea and Pflueger). With several, each F is conditional on the other shocks. 'Wrong way' "
        "is the share of draws in which the shock lowers its own variable."
    )
    return view.table("instruments", "Strength of the instruments", rows, display, [note])


def _sets(view: ResultView) -> Table:
    keys, rows = ["unit", "shock", "variable", "horizon"], view.rows("anderson_rubin")
    words = rows.assign(set=rows.apply(set_piece, axis=1)).groupby(keys, sort=False)
    rows = words.agg(centre=("centre", "first"), set=("set", " and ".join)).reset_index()
    table = view.by_horizon(
        "anderson_rubin", "Anderson-Rubin sets for the responses", rows, keys[1:3], cell=itemgetter("set")
    )
    level = f"The sets have the level of the {view.method.band}s, and keep it if an instrument is weak."
    # Spreadsheets have no infinity, so an open end is blank in the file.
    numbers = view.rows("anderson_rubin").merge(table.frame[keys]).replace([-np.inf, np.inf], np.nan)
    notes = tuple(level if note == view.in_brackets else note for note in table.notes)
    return replace(table, frame=numbers, notes=notes)


def figures(method: ProxySvar, view: ResultView, unit: str) -> Drawers:
    return view.drawers(unit, {"impulse_multipliers": _multipliers})


def _multipliers(view: ResultView, unit: str, name: str) -> Figure:
    rows = view.rows("impulse_multipliers", unit)
    shocks = rows["shock"].unique()
    figure, axes = style.grid(len(shocks), 2, x=view.after_the_shock, y="Multiplier")
    for panels, shock in zip(axes, shocks, strict=True):
        for panel, (per, words) in zip(panels, _PER.items(), strict=True):
            path = rows[(rows["shock"] == shock) & (rows["per"] == per)].set_index("horizon")
            style.response(panel, path, view.line, view.method.band)
            panel.set_title(f"{capitalised(view.label(shock))}: per unit of the {words}")
    return view.figure(name, "Multipliers, period by period", unit, figure, [_TWO_MULTIPLIERS])


def finding(method: ProxySvar, view: ResultView, unit: str) -> str:
    rows, sentences = quotable(view.rows("impulse_multipliers", unit)), []
    for shock in rows["shock"].unique() if len(rows) else ():
        path, other = (rows[(rows["shock"] == shock) & (rows["per"] == per)] for per in _PER)
        if path.empty or other.empty:
            continue
        peak = peak_of(path)
        later = f" and most at horizon {peak.horizon}, by {with_band(peak)}" if peak.horizon else ""
        sentences.append(
            f"Per unit of the actual rise in {view.label(shock)}, output moves by {with_band(path.iloc[0])} "
            f"on impact{later}. "
            f"Per unit of the shock itself, the impact is {with_band(other.iloc[0])}."
        )
    stages = view.rows("first_stage", unit)
    weak = (stages["effective_f"] < stages["critical_f"]).any()
    caution = (
        f" Identification is weak, with an effective F of {stages['effective_f'].min():.1f}." if weak else ""
    )
    return f"{' '.join(sentences) or view.peaks(unit)}{caution} {_CENTRED[method.centre]}"


def brief(method: ProxySvar, view: ResultView, summary: Summary) -> Summary:
    """The impact leads. A tax rise that lowers output soon raises little, so sums make poor ratios."""
    rows = view.rows("impulse_multipliers")
    if view.several or rows.empty:
        return summary
    paths = dict(iter(rows[rows["per"] == "budget"].groupby("shock", sort=False)))
    impacts = listed([f"{quoted(path.iloc[0])} for {view.label(name)}" for name, path in paths.items()])
    curves = [Curve.of(view.label(name), path.set_index("horizon")) for name, path in paths.items()]
    return replace(
        summary,
        plain_answer=f"The multiplier on impact is {impacts}, "
        "per unit of the actual rise, after output has fed back on it.",
        headline_exhibit="figure_impulse_multipliers",
        sketch=Sketch("Output per unit of the actual rise", view.after_the_shock, curves[:3]),
    )

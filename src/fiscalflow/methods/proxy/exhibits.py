"""The tables, figure and finding that instruments add to a VAR's."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.wording import set_piece, with_band
from fiscalflow.results.estimates import centre, centred
from fiscalflow.results.summary import Curve, Sketch, Summary
from fiscalflow.words import capitalised, listed

_PER = {"budget": "actual change", "shock": "shock itself"}
_TWO_MULTIPLIERS = (
    "Output in each period, per unit of a rise on impact; negate it for a cut. 'Actual change' divides by "
    "the budget item's move after output has fed back on it, as Mertens and Ravn do. 'Shock itself' divides "
    "by its move before that, as Blanchard and Perotti do."
)


def tables(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows("impulse_multipliers")):
        rows = rows.assign(per=rows["per"].map(_PER))
        title, notes = "Multipliers, period by period", [_TWO_MULTIPLIERS]
        yield shown.by_horizon("impulse_multipliers", title, rows, ["shock", "per"], notes)
    yield _strength(shown)
    yield _sets(shown)


def _strength(shown: Shown) -> Table:
    rows = shown.rows("first_stage")
    display = rows[["unit", "shock"]].assign(
        instrument=rows["instrument"].map(shown.label),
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
    return shown.table("instruments", "Strength of the instruments", rows, display, [note])


def _sets(shown: Shown) -> Table:
    keys, rows = ["unit", "shock", "variable", "horizon"], shown.rows("anderson_rubin")
    words = rows.assign(set=rows.apply(set_piece, axis=1)).groupby(keys, sort=False)
    rows = words.agg(centre=("centre", "first"), set=("set", " and ".join)).reset_index()
    table = shown.by_horizon(
        "anderson_rubin", "Anderson-Rubin sets for the responses", rows, keys[1:3], cell=_set
    )
    level = f"The sets have the level of the {shown.method.band}s, and keep it if an instrument is weak."
    # Spreadsheets have no infinity, so an open end is blank in the file.
    numbers = shown.rows("anderson_rubin").merge(table.frame[keys]).replace([-np.inf, np.inf], np.nan)
    notes = tuple(level if note == shown.in_brackets else note for note in table.notes)
    return replace(table, frame=numbers, notes=notes)


def _set(row: pd.Series) -> str:
    return str(row["set"])


def figures(shown: Shown, unit: str) -> Drawers:
    if shown.rows("impulse_multipliers", unit).empty:
        return {}
    return {"impulse_multipliers": partial(_multipliers, shown, unit)}


def _multipliers(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import style

    rows = shown.rows("impulse_multipliers", unit)
    shocks = rows["shock"].unique()
    figure, axes = style.grid(
        len(shocks), 2, x=f"{capitalised(shown.periods)} after the shock", y="Multiplier"
    )
    for panels, shock in zip(axes, shocks, strict=True):
        for panel, (per, words) in zip(panels, _PER.items(), strict=True):
            path = rows[(rows["shock"] == shock) & (rows["per"] == per)].set_index("horizon")
            style.response(panel, centred(path), shown.line, shown.method.band)
            panel.set_title(f"{capitalised(shown.label(shock))}: per unit of the {words}")
    return shown.figure(name, "Multipliers, period by period", unit, figure, [_TWO_MULTIPLIERS])


def finding(shown: Shown, unit: str) -> str:
    rows, sentences = shown.rows("impulse_multipliers", unit), []
    for shock in rows["shock"].unique() if len(rows) else ():
        path, other = (rows[(rows["shock"] == shock) & (rows["per"] == per)] for per in _PER)
        peak = path.loc[centre(path).abs().idxmax()]
        sentences.append(
            f"Per unit of the actual rise in {shown.label(shock)}, output moves by {with_band(path.iloc[0])} "
            f"on impact{f' and most at horizon {peak.horizon}, by {with_band(peak)}' * bool(peak.horizon)}. "
            f"Per unit of the shock itself, the impact is {with_band(other.iloc[0])}."
        )
    stages = shown.rows("first_stage", unit)
    weak = (stages["effective_f"] < stages["critical_f"]).any()
    caution = f" Identification is weak, with an effective F of {stages['effective_f'].min():.1f}." * bool(
        weak
    )
    return (" ".join(sentences) or shown.peaks(unit)) + caution


def brief(shown: Shown, summary: Summary) -> Summary:
    """The impact leads. A tax rise that lowers output soon raises little, so sums make poor ratios."""
    rows = shown.rows("impulse_multipliers")
    if shown.several or rows.empty:
        return summary
    paths = dict(iter(rows[rows["per"] == "budget"].groupby("shock", sort=False)))
    impacts = listed([f"{with_band(path.iloc[0])} for {shown.label(name)}" for name, path in paths.items()])
    curves = [Curve.of(shown.label(name), centred(path).set_index("horizon")) for name, path in paths.items()]
    return replace(
        summary,
        plain_answer=f"The {'bias-corrected ' * shown.corrected}multiplier on impact is {impacts}, per unit "
        "of the actual rise, after output has fed back on it.",
        headline_exhibit="figure_impulse_multipliers",
        sketch=Sketch(
            "Output per unit of the actual rise", f"{capitalised(shown.periods)} after the shock", curves[:3]
        ),
    )

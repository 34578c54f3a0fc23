"""A method's finding in words, for every unit."""

from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.across_units import comparison
from fiscalflow.exhibits.across_units.views import Together, views
from fiscalflow.exhibits.analyses import robustness, scenarios
from fiscalflow.exhibits.records import sentences
from fiscalflow.exhibits.view import SPEC_LABELS, ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.methods.base import Method
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.results.estimates import centre
from fiscalflow.results.names import POOLED
from fiscalflow.results.summary import Multiplier, Summary
from fiscalflow.words import capitalised, listed, number


def summary(method: Method, view: ResultView, title: str = "", question: str = "") -> Summary:
    view = views(view)[0]
    first, pooled = view.units[0], isinstance(view, Together)
    found = Summary(
        title=title or method.title,
        question=question or method.question,
        answer="" if pooled else _answer(method, view),
        headlines={
            (f"{unit}: " if view.several else "") + name: value
            for unit in view.all_units
            for name, value in list(_key_numbers(view, unit).items())[: 4 if unit == first else 1]
        },
        band=method.band,
        horizons=dict.fromkeys(sorted(view.estimates.specs), capitalised(view.periods)),
        labels={method.name: method.title, **SPEC_LABELS, **view.labels},
    )
    brief = comparison.brief if pooled else method.brief
    found = _with_analyses(view, brief(view, _with_multipliers(view, found)))
    return found if found.plain_answer or pooled else replace(found, plain_answer=_plain(method, view))


def _plain(method: Method, view: ResultView) -> str:
    """For a method with no brief of its own. The full answer opens with the sample, which answers nothing."""
    name, ranked = _ranked(view)
    if len(ranked) > 1:
        ends = [f"{number(value)} in {view.place(unit)}" for value, unit in (ranked[0], ranked[-1])]
        text = f"Across {len(ranked)} units, {name} runs from {ends[0]} to {ends[1]}."
    else:
        text = "".join(sentences(method.finding(view, view.units[0]))[:1])
    return text and text + (" The estimates are bias-corrected." if view.corrected else "")


def _with_multipliers(view: ResultView, found: Summary) -> Summary:
    """The two-year multipliers of a fiscal VAR lead the report's brief."""
    unit = view.units[0]
    rows = view.rows("cumulative_multipliers", unit)
    if "side" not in rows or rows.empty:
        return found
    defined = rows[rows["variable"] == rows["variable"].iloc[0]].dropna(subset="estimate")  # output's
    if defined.empty:
        return found
    two_years = 2 * PERIODS_A_YEAR[view.frequency] - 1
    last = defined[defined["horizon"] <= two_years].groupby("shock", sort=False).tail(1)
    charted, clauses = [], []
    for _, row in last.iterrows():
        span = capitalised(view.over(row["horizon"]))
        definition = f"Summed output over the summed rise in {view.label(row['shock'])}" + (
            ", bias-corrected" if view.corrected else ""
        )
        place, _, sample = view.sample(unit).rpartition(", ")
        middle, lower, upper = map(float, (centre(row), row["lower"], row["upper"]))
        charted.append(
            Multiplier(
                row["side"],
                place or "Your data",
                sample,
                span,
                definition,
                middle,
                lower,
                upper,
                spec=view.method.name,
            )
        )
        clauses.append(f"{with_band(row)} for {view.label(row['shock'])} {span.lower()}")
    where = f"{view.place(unit)}: the" if view.several else "The"
    plain = f"{where} {'bias-corrected ' if view.corrected else ''}multiplier is {listed(clauses)}."
    return replace(
        found, multipliers=charted, plain_answer=plain if unit == POOLED or not view.several else ""
    )


def _with_analyses(view: ResultView, found: Summary) -> Summary:
    """A study that asks what if leads with the answer."""
    unit, tables = view.units[0], view.estimates.tables
    more = [module.finding(view, unit) for module in (scenarios, robustness) if module.TABLE in tables]
    if not any(more):
        return found
    lead = f"In {view.place(unit)}: " if view.several and unit != POOLED else ""
    found = replace(found, answer=f"{found.answer} {lead}{' '.join(filter(None, more))}")
    if not (first := scenarios.finding(view, unit, most=1)) or view.several:
        return found
    return replace(found, plain_answer=first, headline_exhibit=f"figure_{scenarios.TABLE}")


def _answer(method: Method, view: ResultView) -> str:
    """A few units are each described in full. Of many, or beside their average, one number is given."""
    units = view.all_units
    brackets = f"with {'bias-corrected estimates and ' if view.corrected else ''}{method.band}s in brackets"
    if len(units) == 1 or (units[0] != POOLED and units == view.units):
        findings = [
            f"{view.sample(unit)}{f', {brackets}' if unit == units[0] else ''}. {method.finding(view, unit)}"
            for unit in units
        ]
        return " ".join(findings)
    name, ranked = _ranked(view)
    listing = ""
    if ranked:
        listing = (
            f" By unit, {name} is " + ", ".join(f"{number(v)} in {view.place(u)}" for v, u in ranked) + "."
        )
    if units[0] == POOLED:
        return f"{view.sample(POOLED)}, {brackets}. {method.finding(view, POOLED)}{listing}"
    return (
        f"{len(units)} units, {view.sample(*units)}{', bias-corrected' if view.corrected else ''}.{listing}"
    )


def _ranked(view: ResultView) -> tuple[str, list[tuple[float, str]]]:
    """The name of the first key number, and its value in each unit, from the lowest up."""
    each = {unit: _key_numbers(view, unit) for unit in view.all_units if unit != POOLED}
    name = next(iter(next(iter(each.values()), {})), "")
    return name, sorted((numbers[name], unit) for unit, numbers in each.items() if name in numbers)


def _key_numbers(view: ResultView, unit: str) -> dict[str, float]:
    """Multipliers, parameters, or else responses on impact, those of a shock's own variable last."""
    numbers: dict[str, float] = {}
    if len(rows := view.rows("cumulative_multipliers", unit)):
        rows = rows[rows["horizon"] == 0].drop_duplicates("shock")
        numbers |= {
            f"the impact multiplier of {view.label(s)}": v
            for s, v in zip(rows["shock"], centre(rows), strict=True)
        }
    numbers |= centre(view.estimates.parameter_table(view.method.name, unit)).to_dict()
    if not numbers and len(rows := view.rows("responses", unit)):
        rows = rows[(rows["horizon"] == 0) & (rows["spec"] == view.method.name)]
        rows = rows.iloc[
            ((rows["shock"] == rows["variable"]) | centre(rows).abs().round(9).isin([0, 1])).argsort(
                kind="stable"
            )
        ]
        numbers = dict(zip(rows["variable"] + " on impact of " + rows["shock"], centre(rows), strict=True))
    return {name: float(value) for name, value in numbers.items() if pd.notna(value)}

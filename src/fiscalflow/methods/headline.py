"""A method's finding in words, for every unit."""

from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.records import sentences
from fiscalflow.methods.across_units import comparison
from fiscalflow.methods.across_units.views import Together, views
from fiscalflow.methods.analyses import robustness, scenarios
from fiscalflow.methods.base import Method
from fiscalflow.methods.exhibits import SPEC_LABELS, Shown
from fiscalflow.methods.record import POOLED
from fiscalflow.methods.wording import with_band
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.results.estimates import centre
from fiscalflow.results.summary import Multiplier, Summary
from fiscalflow.words import capitalised, listed, number


def summary(method: Method, shown: Shown, title: str = "", question: str = "") -> Summary:
    shown = views(shown)[0]
    first, pooled = shown.units[0], isinstance(shown, Together)
    found = Summary(
        title=title or method.title,
        question=question or method.question,
        answer="" if pooled else _answer(method, shown),
        headlines={
            f"{unit}: " * shown.several + name: value
            for unit in shown.all_units
            for name, value in list(_key_numbers(shown, unit).items())[: 4 if unit == first else 1]
        },
        band=method.band,
        horizons=dict.fromkeys(sorted(shown.estimates.specs), capitalised(shown.periods)),
        labels={method.name: method.title, **SPEC_LABELS, **shown.labels},
    )
    brief = comparison.brief if pooled else method.brief
    found = _with_analyses(shown, brief(shown, _with_multipliers(shown, found)))
    return found if found.plain_answer or pooled else replace(found, plain_answer=_plain(method, shown))


def _plain(method: Method, shown: Shown) -> str:
    """For a method with no brief of its own. The full answer opens with the sample, which answers nothing."""
    name, ranked = _ranked(shown)
    if len(ranked) > 1:
        ends = [f"{number(value)} in {shown.place(unit)}" for value, unit in (ranked[0], ranked[-1])]
        text = f"Across {len(ranked)} units, {name} runs from {ends[0]} to {ends[1]}."
    else:
        text = "".join(sentences(method.finding(shown, shown.units[0]))[:1])
    return text and text + " The estimates are bias-corrected." * shown.corrected


def _with_multipliers(shown: Shown, found: Summary) -> Summary:
    """The two-year multipliers of a fiscal VAR lead the report's brief."""
    unit = shown.units[0]
    rows = shown.rows("cumulative_multipliers", unit)
    if "side" not in rows or rows.empty:
        return found
    defined = rows[rows["variable"] == rows["variable"].iloc[0]].dropna(subset="estimate")  # output's
    if defined.empty:
        return found
    two_years = 2 * PERIODS_A_YEAR[shown.frequency] - 1
    last = defined[defined["horizon"] <= two_years].groupby("shock", sort=False).tail(1)
    charted, clauses = [], []
    for _, row in last.iterrows():
        span = capitalised(shown.over(row["horizon"]))
        definition = (
            f"Summed output over the summed rise in {shown.label(row['shock'])}"
            + ", bias-corrected" * shown.corrected
        )
        place, _, sample = shown.sample(unit).rpartition(", ")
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
                spec=shown.method.name,
            )
        )
        clauses.append(f"{with_band(row)} for {shown.label(row['shock'])} {span.lower()}")
    where = f"{shown.place(unit)}: the" if shown.several else "The"
    plain = f"{where} {'bias-corrected ' * shown.corrected}multiplier is {listed(clauses)}."
    return replace(
        found, multipliers=charted, plain_answer=plain if unit == POOLED or not shown.several else ""
    )


def _with_analyses(shown: Shown, found: Summary) -> Summary:
    """A study that asks what if leads with the answer."""
    unit, tables = shown.units[0], shown.estimates.tables
    more = [module.finding(shown, unit) for module in (scenarios, robustness) if module.TABLE in tables]
    if not any(more):
        return found
    lead = f"In {shown.place(unit)}: " * (shown.several and unit != POOLED)
    found = replace(found, answer=f"{found.answer} {lead}{' '.join(filter(None, more))}")
    if not (first := scenarios.finding(shown, unit, most=1)) or shown.several:
        return found
    return replace(found, plain_answer=first, headline_exhibit=f"figure_{scenarios.TABLE}")


def _answer(method: Method, shown: Shown) -> str:
    """A few units are each described in full. Of many, or beside their average, one number is given."""
    units = shown.all_units
    brackets = f"with {'bias-corrected estimates and ' * shown.corrected}{method.band}s in brackets"
    if len(units) == 1 or (units[0] != POOLED and units == shown.units):
        findings = [
            f"{shown.sample(unit)}{f', {brackets}' * (unit == units[0])}. {method.finding(shown, unit)}"
            for unit in units
        ]
        return " ".join(findings)
    name, ranked = _ranked(shown)
    listing = ""
    if ranked:
        listing = (
            f" By unit, {name} is " + ", ".join(f"{number(v)} in {shown.place(u)}" for v, u in ranked) + "."
        )
    if units[0] == POOLED:
        return f"{shown.sample(POOLED)}, {brackets}. {method.finding(shown, POOLED)}{listing}"
    return f"{len(units)} units, {shown.sample(*units)}{', bias-corrected' * shown.corrected}.{listing}"


def _ranked(shown: Shown) -> tuple[str, list[tuple[float, str]]]:
    """The name of the first key number, and its value in each unit, from the lowest up."""
    each = {unit: _key_numbers(shown, unit) for unit in shown.all_units if unit != POOLED}
    name = next(iter(next(iter(each.values()), {})), "")
    return name, sorted((numbers[name], unit) for unit, numbers in each.items() if name in numbers)


def _key_numbers(shown: Shown, unit: str) -> dict[str, float]:
    """Multipliers, parameters, or else responses on impact, those of a shock's own variable last."""
    numbers: dict[str, float] = {}
    if len(rows := shown.rows("cumulative_multipliers", unit)):
        rows = rows[rows["horizon"] == 0].drop_duplicates("shock")
        numbers |= {
            f"the impact multiplier of {shown.label(s)}": v
            for s, v in zip(rows["shock"], centre(rows), strict=True)
        }
    numbers |= centre(shown.estimates.parameter_table(shown.method.name, unit)).to_dict()
    if not numbers and len(rows := shown.rows("responses", unit)):
        rows = rows[(rows["horizon"] == 0) & (rows["spec"] == shown.method.name)]
        rows = rows.iloc[
            ((rows["shock"] == rows["variable"]) | centre(rows).abs().round(9).isin([0, 1])).argsort(
                kind="stable"
            )
        ]
        numbers = dict(zip(rows["variable"] + " on impact of " + rows["shock"], centre(rows), strict=True))
    return {name: float(value) for name, value in numbers.items() if pd.notna(value)}

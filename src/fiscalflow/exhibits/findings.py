"""A method's finding in words, for every unit."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.across_units import comparison
from fiscalflow.exhibits.across_units.views import Together, views
from fiscalflow.exhibits.analyses import robustness, scenarios
from fiscalflow.exhibits.records import first_sentence
from fiscalflow.exhibits.view import SPEC_LABELS, ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.methods.base import Method
from fiscalflow.methods.pooling.evidence import of_first_outcome
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.results.names import MULTIPLIERS, POOLED
from fiscalflow.results.reliability import quotable
from fiscalflow.results.summary import Curve, Headline, Sketch, Summary
from fiscalflow.words import capitalised, listed, number

_MOST_COLOURED = 6


def summary(method: Method, view: ResultView, title: str = "", question: str = "") -> Summary:
    view = views(view)[0]
    first, pooled = view.units[0], isinstance(view, Together)
    few = POOLED not in view.all_units and len(view.all_units) <= _MOST_COLOURED
    found = Summary(
        title=title or method.title,
        question=question or method.question,
        answer="" if pooled else _answer(method, view),
        numbers=[
            replace(one, label=f"{unit}: {one.quantity}" if view.several else "", leads=unit == first or few)
            for unit in view.all_units
            for one in _key_numbers(view, unit)[: 4 if unit == first else 2]
        ],
        band=method.band,
        horizons=dict.fromkeys(sorted(view.estimates.specs), capitalised(view.periods)),
        labels={method.name: method.title, **SPEC_LABELS, **view.labels},
    )
    brief = comparison.brief if pooled else method.brief
    found = _with_analyses(view, brief(view, _with_multipliers(view, found)))
    found = _with_every_unit(view, found)
    return found if found.plain_answer or pooled else replace(found, plain_answer=_plain(method, view))


def _with_every_unit(view: ResultView, found: Summary) -> Summary:
    """The brief's small figure has a line for each unit, and not the first one's alone."""
    if not view.several or not (compared := comparison.Comparison.of(view, always=True)):
        return found
    paths = {unit: compared.rows.loc[unit] for unit in view.all_units if unit in compared.rows.index}
    average = [Curve.of("Average", paths.pop(POOLED))] if POOLED in paths else []
    if average or len(paths) > _MOST_COLOURED:
        each = f"Each {compared.noun[0]}"
        curves = [Curve.of(each, quotable(path), band=False, look="pale") for path in paths.values()]
    else:
        curves = [Curve.of(view.place(unit), path) for unit, path in paths.items()]
    sketch = Sketch(capitalised(compared.subject), view.after_the_shock, [*average, *curves])
    return replace(found, sketch=sketch)


def _plain(method: Method, view: ResultView) -> str:
    """For a method with no brief of its own. The full answer opens with the sample, which answers nothing."""
    name, ranked = _ranked(view)
    if len(ranked) > 1:
        ends = [f"{number(value)} in {view.place(unit)}" for value, unit in (ranked[0], ranked[-1])]
        return f"Across {len(ranked)} units, {name} runs from {ends[0]} to {ends[1]}."
    return first_sentence(method.finding(view, view.units[0]))


def _over_two_years(view: ResultView, unit: str) -> list[pd.Series]:
    """Each shock's multiplier over two years, or over as much of them as is reliable."""
    if (rows := quotable(of_first_outcome(view.rows(MULTIPLIERS, unit)))).empty:
        return []
    rows = rows[rows["horizon"] < 2 * PERIODS_A_YEAR[view.frequency]]
    return [row for _, row in rows.groupby("shock", sort=False).tail(1).iterrows()]


def _with_multipliers(view: ResultView, found: Summary) -> Summary:
    """The two-year multipliers of a method that knows the fiscal roles lead the report's brief."""
    roles, first = view.method.roles(), view.units[0]
    if not roles:
        return found
    charted = [
        view.multiplier(
            "spending" if row.get("instrument", row["shock"]) in roles.spending else "tax",
            view.place(unit) or "Your data",
            row,
            spec=view.method.name,
            standard_error=float(row["sd"]) if "sd" in row and unit != POOLED else None,
        )
        for unit in view.all_units
        for row in _over_two_years(view, unit)
    ]
    clauses = [
        f"{with_band(row)} for {view.label(row['shock'])} {view.over(row['horizon'])}"
        for row in _over_two_years(view, first)
    ]
    where = f"{view.place(first)}: the" if view.several else "The"
    leads = clauses and (first == POOLED or not view.several)
    return replace(
        found, multipliers=charted, plain_answer=f"{where} multiplier is {listed(clauses)}." if leads else ""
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
    brackets = f"with {method.band}s in brackets"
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
    return f"{len(units)} units, {view.sample(*units)}.{listing}"


def _ranked(view: ResultView) -> tuple[str, list[tuple[float, str]]]:
    """The name of the key number that most units have, and its value in each, from the lowest up."""
    numbers = [
        one for unit in view.all_units if unit != POOLED for one in _key_numbers(view, unit) if one.reliable
    ]
    name = next((name for name, _ in Counter(one.quantity for one in numbers).most_common(1)), "")
    return name, sorted((one.estimate, one.unit) for one in numbers if one.quantity == name)


def _key_numbers(view: ResultView, unit: str) -> list[Headline]:
    """Multipliers, parameters, or else responses on impact, those of a shock's own variable last."""
    named: dict[str, pd.Series] = {}
    if len(rows := of_first_outcome(view.rows(MULTIPLIERS, unit))):
        late = min(2 * PERIODS_A_YEAR[view.frequency] - 1, rows["horizon"].max())
        for horizon in (late, 0):
            for _, row in rows[rows["horizon"] == horizon].iterrows():
                of = f"multiplier of {view.label(row['shock'])}{view.on_outcome}"
                named[f"the {of} {view.over(horizon)}" if horizon else f"the impact {of}"] = row
    named |= dict(view.estimates.parameter_table(view.method.name, unit).iterrows())
    if not named and len(rows := view.rows("responses", unit)):
        rows = rows[(rows["horizon"] == 0) & (rows["spec"] == view.method.name)]
        imposed = (rows["shock"] == rows["variable"]) | rows["estimate"].abs().round(9).isin([0, 1])
        rows = rows.iloc[imposed.argsort(kind="stable")]
        named = {f"{row['variable']} on impact of {row['shock']}": row for _, row in rows.iterrows()}
    return [view.headline(name, row) for name, row in named.items() if pd.notna(row["estimate"])]

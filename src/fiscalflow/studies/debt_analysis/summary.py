"""A debt study's finding in words, and its headline numbers."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from fiscalflow.exhibits.debt import SCENARIO_NAMES, plan_in_words
from fiscalflow.exhibits.view import suffixes
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Curve, Headline, Sketch, Summary
from fiscalflow.studies.debt_analysis.estimate import PLAN, SPEC
from fiscalflow.studies.debt_analysis.findings import BINDING, Country
from fiscalflow.studies.debt_analysis.settings import Settings
from fiscalflow.words import listed

_IN_FULL = 3
_LATER = 10


def summarise(estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    countries = [Country(estimates, unit) for unit in settings.units]
    first, several = countries[0], len(countries) > 1
    answers = [f"{_required(one)} {_debt(one)}".strip() for one in countries[:_IN_FULL]]
    paths = {
        "The plan": first.projection(),
        SCENARIO_NAMES["no_policy_change"]: first.projection("no_policy_change"),
    }
    curves = [
        Curve(label, rows.index.tolist(), rows["debt_ratio"].tolist())
        for label, rows in paths.items()
        if len(rows)
    ]
    ranged = _range(countries, settings.years[0]) if several and settings.years else ""
    return Summary(
        settings.title,
        "How much adjustment makes the debt ratio fall, and how sure is that?",
        " ".join([ranged, *answers]).strip(),
        plain_answer=ranged or (_debt(first) if settings.plan else _required(first)),
        trust=(
            "It is the Commission's arithmetic, and rests on the assumed growth, interest rates and "
            "multiplier."
        ),
        numbers=[number for one in countries for number in _numbers(one, settings, several)],
        headline_exhibit=f"figure_debt{suffixes(settings.units)[first.unit]}",
        sketch=Sketch(f"Debt in {first.name}, percent of GDP", "Year", curves),
        labels={SPEC: "Debt analysis"} | {one.unit: one.name for one in countries},
    )


def _required(country: Country) -> str:
    def clause(row: Any) -> str:
        if pd.isna(row.final_step):
            return f"no step that complies over {row.years} years"
        path = country.rows("trajectories").query(f"years == {row.years}")
        return plan_in_words(path["step"].tolist())

    if (rows := country.rows("required")).empty:
        return ""
    binding = listed(dict.fromkeys(BINDING[name] for name in rows["binding"]), last="or")
    return (
        f"For {country.name}, the EU's rules give {listed(map(clause, rows.itertuples()), last='or')}. What "
        f"binds is {binding}."
    )


def _debt(country: Country) -> str:
    unchanged, plan = (country.projection(name)["debt_ratio"] for name in ("no_policy_change", PLAN))
    year = min(country.start + _LATER, unchanged.index[-1], *plan.index[-1:])
    text = (
        f"With no change of policy, debt in {country.name} goes from {unchanged.iloc[0]:.1f}% of GDP to "
        f"{unchanged[year]:.1f}% in {year}."
    )
    if country.steps:
        text += f" With {plan_in_words(country.steps)} it is {plan[year]:.1f}%."
    if (chance := country.number("probability_falling")) is not None:
        official = (country.rows("fan")["source"] == "official fan").any()
        bound = (
            "at least "
            if official and chance >= 0.8999
            else "at most "
            if official and chance <= 0.1001
            else ""
        )
        text += f" The chance that it falls over the five years after that plan is {bound}{chance:.0%}."
    return text


def _range(countries: list[Country], years: int) -> str:
    steps = sorted(
        (step, one.name) for one in countries if (step := one.number(f"final_step_{years}")) is not None
    )
    none = [one.name for one in countries if one.number(f"final_step_{years}") is None]
    ends = [f"{step:.2f} in {name}" for step, name in steps[:1] + steps[1:][-1:]]
    text = (
        f"Over {years} years, the required step {'runs from' if len(ends) > 1 else 'is'} "
        f"{' to '.join(ends)}, in points of GDP a year."
    )
    return " ".join(
        filter(None, [text if ends else "", f"No step complies in {listed(none)}." if none else ""])
    )


def _numbers(country: Country, settings: Settings, several: bool) -> Iterator[Headline]:
    found: dict[str, tuple[float | None, str]] = {}
    for years in settings.years:
        for name, words in (("final_step", "required"), ("dsa_step", "DSA")):
            found[f"the {words} step over {years} years"] = (
                country.number(f"{name}_{years}"),
                "points of GDP a year",
            )
    for name, words in ((PLAN, "under the plan"), ("no_policy_change", "with no change of policy")):
        debt = country.projection(name)["debt_ratio"].get(country.start + _LATER)
        found[f"debt after ten years {words}"] = debt, "percent of GDP"
    for at, (quantity, (value, measure)) in enumerate(found.items()):
        if value is not None:
            label, sample = f"{country.name}: {quantity}" if several else "", f"plan from {country.start + 1}"
            leads = not several and (at == 0 or measure == "percent of GDP")
            yield Headline(
                quantity,
                float(value),
                unit=country.unit,
                measure=measure,
                sample=sample,
                spec=SPEC,
                leads=leads,
                label=label,
            )

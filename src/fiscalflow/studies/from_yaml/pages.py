"""A page for each state or country, to print: its data, its estimate, its scenario and its warnings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from fiscalflow.exhibits import style
from fiscalflow.exhibits.across_units.comparison import Comparison
from fiscalflow.exhibits.analyses import robustness, scenarios
from fiscalflow.exhibits.records import Absent, Exhibit, Page
from fiscalflow.exhibits.view import ResultView
from fiscalflow.panels.panel import Panel
from fiscalflow.results.names import DEBT, POOLED
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.summary import Curve, Sketch
from fiscalflow.studies.from_yaml.mixture import PLANS
from fiscalflow.studies.from_yaml.mixture_exhibits import of_mixture
from fiscalflow.studies.from_yaml.mixture_findings import (
    comparisons,
    in_words,
    mixed_rows,
    plan_in_words,
    why_not_reliable,
)
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.words import capitalised, number

_GROUP = "A page for each"
_SERIES_SHOWN, _PLAN_CHARTS = 2, 3


def pages(settings: Settings, view: ResultView, panel: Panel) -> Iterator[Exhibit]:
    mixed = comparisons(view) if view.several else []
    if not (compared := mixed[0] if mixed else Comparison.of(view, always=True)):
        reason = "Pages show responses or multipliers of several units, which this study does not have."
        yield Absent(name="figure_pages", title="Pages", reason=reason)
        return
    for unit in sorted(compared.at(0).index, key=view.place):
        page = _page(settings, compared, panel, unit, f"figure_page{view.suffixes[unit]}")
        page = of_mixture(page, view) if mixed else page
        yield replace(page, group=f"{_GROUP} {compared.noun[0]}", choice=view.place(unit))


def _page(settings: Settings, compared: Comparison, data: Panel, unit: str, name: str) -> Page:
    method, view, frame = settings.methods[0], compared.view, data.frames[unit]
    charts = [_estimate_chart(compared, unit)]
    charts += [
        _data_chart(settings, view, frame[column], data.units[column])
        for column in method.columns(list(frame))[:_SERIES_SHOWN]
    ]
    lead = _lead(compared, POOLED if compared.pooled else unit)
    findings = [
        f"{lead} {settings.trust}".strip(),
        _beside_the_average(compared, unit) if compared.pooled else "",
    ]
    plans = (
        mixed_rows(view, PLANS, unit, POOLED)
        if _is_mixed(compared)
        else view.rows(scenarios.TABLE, unit, POOLED)
    )
    if unit in set(plans["unit"]):
        plan = plans[plans["scenario"] == plans["scenario"].iloc[0]]
        charts += _plan_charts(view, plan, unit)
        findings.append(_of_plan(settings, compared, plan, unit))
    return Page(
        name=name,
        title=f"{view.place(unit)}: the {compared.subject}",
        unit=unit,
        paragraphs=tuple(filter(None, findings)),
        charts=tuple(charts),
        band=method.band,
        **view._about([unit], [view.in_brackets, *filter(None, [settings.limits])], [scenarios.TABLE]),
    )


def _data_chart(settings: Settings, view: ResultView, values: pd.Series, measure: str) -> Sketch:
    """Excluded periods are grey. The logs of a level start from zero."""
    column, kept = str(values.name), np.zeros(len(values), bool)
    kept[settings.methods[0].kept(values.index)] = True
    if settings.variables[column].transform in ("log", "log100"):
        values = values - values.dropna().iloc[0]
        measure = f"{measure} above {values.first_valid_index()}, in logs"
    years = style.years(values.index).tolist()
    curves = [Curve("Data", years, values.where(kept).tolist(), look="data")]
    if not kept.all():
        curves.append(Curve("Excluded periods", years, values.mask(kept).tolist(), look="pale"))
    return Sketch(f"Data: {view.label(column)}", "Year", curves, capitalised(measure))


def _is_mixed(compared: Comparison) -> bool:
    return "mixed" in compared.rows


def _curves(view: ResultView, paths: pd.DataFrame, unit: str, label: str) -> list[Curve]:
    """From paths by unit and horizon. Under pooling the average comes first."""
    if POOLED not in paths.index:
        return [Curve.of(label, paths.loc[unit])]
    return [Curve.of("Average", paths.loc[POOLED]), Curve.of(f"{view.place(unit)}, shrunk", paths.loc[unit])]


def _estimate_chart(compared: Comparison, unit: str) -> Sketch:
    path, curves = compared.rows.loc[unit], _curves(compared.view, compared.rows, unit, "Estimate")
    if "alone" in path:
        curves.append(Curve("Alone", path.index.tolist(), path["alone"].tolist(), look="dotted"))
    title = "Cumulative multiplier" if compared.is_multiplier else capitalised(compared.subject)
    return Sketch(title, compared.view.after_the_shock, curves, capitalised(compared.measure))


def _plan_charts(view: ResultView, plan: pd.DataFrame, unit: str) -> Iterator[Sketch]:
    for variable, title in islice(scenarios.leading(view, plan[plan["unit"] == unit]).items(), _PLAN_CHARTS):
        paths = plan[plan["variable"] == variable].set_index(["unit", "horizon"])
        yield Sketch(
            f"Plan: {title[0].lower()}{title[1:]}",
            f"{capitalised(view.periods)} from its start",
            _curves(view, paths, unit, "Gap from no plan"),
            capitalised(paths["measure"].iloc[0]),
        )


def _lead(compared: Comparison, unit: str) -> str:
    """The estimate, and how far other specifications move it."""
    across = f"across {len(compared.at(0))} {compared.noun[1]}, " if unit == POOLED else ""
    if _is_mixed(compared):
        return capitalised(across + in_words(compared, unit))
    others = robustness.finding(compared.view, unit)
    return capitalised(f"{across}{compared.named(unit)} is {compared.values(unit)}. {others}".strip())


def _beside_the_average(compared: Comparison, unit: str) -> str:
    late, place = compared.horizons[-1], compared.view.place(unit)
    row, text = (
        compared.rows.loc[unit, late],
        f"Shrunk toward the average, the estimate for {place} is {compared.values(unit)}.",
    )
    if not row[RELIABLE]:
        return text + (why_not_reliable(compared, unit) if _is_mixed(compared) else "")
    if pd.notna(share := row.get("own_share")):
        alone = number(row["quotable_alone"]) or "no reliable estimate"
        text += f" Of the last, {share:.0%} comes from its own data, which alone give {alone}."
    if unit in compared.apart(late):
        return (
            f"{text} That band leaves out the average. Among {len(compared.at(late))}, a few may by chance."
        )
    return f"{text} At that horizon, {place} cannot be told apart from the average."


def _of_plan(settings: Settings, compared: Comparison, plan: pd.DataFrame, unit: str) -> str:
    view, title = compared.view, plan["scenario"].iloc[0]
    units = [POOLED, unit] if compared.pooled else [unit]
    if _is_mixed(compared):
        findings = [f"{title}.", *(capitalised(plan_in_words(view, one)) for one in units)]
    else:
        leads = {POOLED: "On average. ", unit: f"{view.place(unit)}. " if compared.pooled else ""}
        findings = [leads[one] + scenarios.finding(view, one, most=1) for one in units]
    findings.append("These are gaps from what would happen without the plan.")
    if settings.budget.debt_ratio is not None and DEBT not in set(plan.loc[plan["unit"] == unit, "role"]):
        findings.append(f"The debt ratio is not shown, for lack of data on {view.place(unit)}.")
    return " ".join(findings)

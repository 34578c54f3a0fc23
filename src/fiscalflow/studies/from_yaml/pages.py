"""A page for each state or country, to print: its data, its estimate, its scenario and its warnings."""

import re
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
from fiscalflow.results.names import POOLED
from fiscalflow.results.summary import Curve, Sketch
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.words import capitalised, number

_GROUP = "A page for each"
_SERIES_SHOWN, _PLAN_CHARTS = 2, 3


def pages(settings: Settings, view: ResultView, panel: Panel) -> Iterator[Exhibit]:
    if not (compared := Comparison.of(view, always=True)):
        reason = "Pages show responses or multipliers of several units, which this study does not have."
        yield Absent(name="figure_pages", title="Pages", reason=reason)
        return
    for unit in sorted(compared.at(0).index, key=view.place):
        code = unit.replace("-", "") if re.fullmatch(r"[A-Z-]+", unit) else view.all_units.index(unit)
        page = _page(settings, compared, panel, unit, f"figure_page_{code}")
        yield replace(page, group=f"{_GROUP} {compared.noun[0]}", choice=view.place(unit))


def _page(settings: Settings, compared: Comparison, data: Panel, unit: str, name: str) -> Page:
    method, view, frame = settings.methods[0], compared.view, data.frames[unit]
    charts = [
        _data_chart(settings, view, frame[column], data.units[column])
        for column in method.columns(list(frame))[:_SERIES_SHOWN]
    ]
    charts.append(_estimate_chart(compared, unit))
    findings = [_in_words(compared, unit), f"{_how_sure(compared, unit)} {settings.trust}".strip()]
    if len(plans := view.rows(scenarios.TABLE, unit)):
        plan = plans[plans["scenario"] == plans["scenario"].iloc[0]]
        charts += _plan_charts(view, plan)
        findings.append(_of_plan(settings, view, plan, unit))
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


def _estimate_chart(compared: Comparison, unit: str) -> Sketch:
    """Under pooling, the average and the unit's estimate alone are beside it."""
    path = compared.rows.loc[unit]
    curves = [Curve.of("Shrunk" if compared.pooled else "Estimate", path)]
    if compared.pooled:
        curves += [
            Curve.of("Average", compared.rows.loc[POOLED], band=False),
            Curve("Alone", path.index.tolist(), path["alone"].tolist(), look="dotted"),
        ]
    title = "Cumulative multiplier" if compared.is_multiplier else capitalised(compared.subject)
    x_label = f"{capitalised(compared.view.periods)} after the shock"
    return Sketch(title, x_label, curves, capitalised(compared.measure))


def _plan_charts(view: ResultView, plan: pd.DataFrame) -> Iterator[Sketch]:
    for variable, title in islice(scenarios.leading(view, plan).items(), _PLAN_CHARTS):
        path = plan[plan["variable"] == variable].set_index("horizon")
        yield Sketch(
            f"Plan: {title[0].lower()}{title[1:]}",
            f"{capitalised(view.periods)} from its start",
            [Curve.of("Gap from no plan", path)],
            capitalised(path["measure"].iloc[0]),
        )


def _in_words(compared: Comparison, unit: str) -> str:
    text = f"The {compared.subject} is {compared.values(unit)}."
    late = compared.horizons[-1]
    if not compared.pooled or pd.isna(compared.rows.at[(unit, late), "own_share"]):
        return text
    row, average = compared.rows.loc[unit, late], compared.average(late)["estimate"]
    return (
        f"{text} {capitalised(compared.when(late))}, {row['own_share']:.0%} of that comes from its own data, "
        f"which alone give {number(row['alone']) or 'no estimate'}, and the rest from the average of "
        f"{number(average)}."
    )


def _how_sure(compared: Comparison, unit: str) -> str:
    others = robustness.finding(compared.view, POOLED if compared.pooled else unit)
    if not compared.pooled:
        return others
    late = compared.horizons[-1]
    verdict = (
        f"That last band leaves out the average. Among {len(compared.at(late))}, a few may do so by chance."
        if unit in compared.apart(late)
        else f"At that horizon, {compared.view.place(unit)} cannot be told apart from the average."
    )
    return verdict + (others and f" As for the average itself: {others[0].lower()}{others[1:]}")


def _of_plan(settings: Settings, view: ResultView, plan: pd.DataFrame, unit: str) -> str:
    text = f"{scenarios.finding(view, unit, most=1)} These are gaps from what would happen without the plan."
    lacks_debt = settings.budget.debt_ratio is not None and scenarios.DEBT not in set(plan["role"])
    return text + (
        f" The debt ratio is not shown, for lack of data on {view.place(unit)}." if lacks_debt else ""
    )

"""A page for each state or country, to print: its data, its estimate, its scenario and its warnings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from fiscalflow.exhibits import fonts, style
from fiscalflow.exhibits.records import Absent, Exhibit, Figure
from fiscalflow.methods.across_units.comparison import Comparison
from fiscalflow.methods.across_units.figures import draw_path
from fiscalflow.methods.analyses import robustness, scenarios
from fiscalflow.methods.base import Method
from fiscalflow.methods.exhibits import Shown
from fiscalflow.methods.record import POOLED
from fiscalflow.panels.panel import Panel
from fiscalflow.results.estimates import centred
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.words import capitalised, number

_GROUP = "A page for each"
_COLUMNS = 3
_TEXT_SIZE = 8.5  # points
_MARGIN, _LINE, _GAP = 0.15, 0.165, 0.07  # inches


def pages(settings: Settings, shown: Shown, panel: Panel) -> Iterator[Exhibit]:
    if not (compared := Comparison.of(shown, always=True)):
        reason = "Pages show responses or multipliers of several units, which this study does not have."
        yield Absent(name="figure_pages", title="Pages", reason=reason)
        return
    for unit in sorted(compared.at(0).index, key=shown.place):
        code = unit.replace("-", "") if re.fullmatch(r"[A-Z-]+", unit) else shown.all_units.index(unit)
        page = _page(settings, compared, panel, unit, f"figure_page_{code}")
        yield replace(page, group=f"{_GROUP} {compared.noun[0]}", choice=shown.place(unit))


def _page(settings: Settings, compared: Comparison, data: Panel, unit: str, name: str) -> Figure:
    method, shown, frame = settings.methods[0], compared.shown, data.frames[unit]
    plans = shown.rows(scenarios.TABLE, unit)
    figure, axes = style.grid(2 if len(plans) else 1, _COLUMNS, panel_height=2.0)
    drawn = [axes[0, -1]]
    for panel, column in zip(axes[0, :-1], method.columns(list(frame)), strict=False):
        is_log = settings.variables[column].transform in ("log", "log100")
        _draw_data(panel, method, frame[column], data.units[column], is_log)
        panel.set_title(f"Data: {shown.label(column)}")
        drawn.append(panel)
    draw_path(axes[0, -1], compared, unit)
    axes[0, -1].set_title(
        "Cumulative multiplier" if compared.is_multiplier else capitalised(compared.subject)
    )
    findings = [_in_words(compared, unit), f"{_how_sure(compared, unit)} {settings.trust}".strip()]
    if len(plans):
        for panel in axes[0]:  # room for the label under the upper row
            left, bottom, width, height = panel.get_position().bounds
            panel.set_position((left, bottom + 0.1 * height, width, 0.9 * height))
        plan = plans[plans["scenario"] == plans["scenario"].iloc[0]]
        for panel, (variable, title) in zip(axes[1], scenarios.leading(shown, plan).items(), strict=False):
            path = plan[plan["variable"] == variable].set_index("horizon")
            style.response(panel, centred(path), None, method.band)
            panel.set(
                title=f"Plan: {title[0].lower()}{title[1:]}", ylabel=capitalised(path["measure"].iloc[0])
            )
            panel.set_xlabel(f"{capitalised(shown.periods)} from its start")
            drawn.append(panel)
        findings.append(_of_plan(settings, shown, plan, unit))
    for panel in axes.flat:
        panel.set_axis_on() if panel in drawn else panel.set_axis_off()
    _write_above(figure, findings)
    notes = [shown.in_brackets, *filter(None, [settings.limits])]
    page = shown.figure(name, "", unit, figure, notes, [scenarios.TABLE])
    return replace(page, title=f"{shown.place(unit)}: the {compared.subject}")


def _write_above(figure: Canvas, paragraphs: Sequence[str]) -> None:
    """The findings open the page in full-size type, since notes are small print."""
    width, before = figure.get_size_inches()
    wrapped = [fonts.wrap(text, width - 2 * _MARGIN, _TEXT_SIZE) for text in paragraphs if text]
    top = height = before + sum(_LINE * len(lines) + _GAP for lines in wrapped)
    figure.set_size_inches(width, height)
    for panel in figure.axes:
        left, bottom, across, up = panel.get_position().bounds
        panel.set_position((left, bottom * before / height, across, up * before / height))
    for lines in wrapped:
        for line in lines:
            top -= _LINE
            figure.text(_MARGIN / width, top / height, line, size=_TEXT_SIZE)
        top -= _GAP


def _draw_data(panel: Axes, method: Method, values: pd.Series, measure: str, is_log: bool) -> None:
    """Excluded periods are grey. The logs of a level start from zero."""
    kept = np.zeros(len(values), bool)
    kept[method.kept(values.index)] = True
    if is_log:
        values, measure = (
            values - values.dropna().iloc[0],
            f"{measure} above {values.first_valid_index()}, in logs",
        )
    years = style.years(values.index)
    if not kept.all():
        panel.plot(years, values.to_numpy(), "-", color="#BBBBBB", linewidth=1, label="Excluded periods")
    panel.plot(years, values.where(kept).to_numpy(), "-", color="black", linewidth=1)
    panel.set_ylabel(capitalised(measure))


def _in_words(compared: Comparison, unit: str) -> str:
    text = f"The {compared.subject} is {compared.values(unit)}."
    late = compared.horizons[-1]
    if not compared.pooled or pd.isna(compared.rows.at[(unit, late), "own_share"]):
        return text
    row, average = compared.rows.loc[unit, late], compared.average(late)["middle"]
    return (
        f"{text} {capitalised(compared.when(late))}, {row['own_share']:.0%} of that comes from its own data, "
        f"which alone give {number(row['alone']) or 'no estimate'}, and the rest from the average of "
        f"{number(average)}."
    )


def _how_sure(compared: Comparison, unit: str) -> str:
    others = robustness.finding(compared.shown, POOLED if compared.pooled else unit)
    if not compared.pooled:
        return others
    late = compared.horizons[-1]
    verdict = (
        f"That last band leaves out the average. Among {len(compared.at(late))}, a few may do so by chance."
        if unit in compared.apart(late)
        else f"At that horizon, {compared.shown.place(unit)} cannot be told apart from the average."
    )
    return verdict + (others and f" As for the average itself: {others[0].lower()}{others[1:]}")


def _of_plan(settings: Settings, shown: Shown, plan: pd.DataFrame, unit: str) -> str:
    text = f"{scenarios.finding(shown, unit, most=1)} These are gaps from what would happen without the plan."
    lacks_debt = settings.budget.debt_ratio is not None and scenarios.DEBT not in set(plan["role"])
    return text + f" The debt ratio is not shown, for lack of data on {shown.place(unit)}." * lacks_debt

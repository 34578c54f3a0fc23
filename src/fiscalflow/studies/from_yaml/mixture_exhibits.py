"""The tables and figures of a study's specifications, which lead with their mixture."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.across_units import comparison
from fiscalflow.exhibits.across_units import figures as across_units
from fiscalflow.exhibits.across_units.comparison import Comparison
from fiscalflow.exhibits.analyses import scenarios
from fiscalflow.exhibits.records import Exhibit, Figure, Table
from fiscalflow.exhibits.view import ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.results.names import MANY_UNITS, POOLED
from fiscalflow.studies.from_yaml.mixture import PLANS, SPECIFICATION, TABLE
from fiscalflow.studies.from_yaml.mixture_findings import HEADLINE, comparisons, described
from fiscalflow.studies.from_yaml.settings import MIXTURE
from fiscalflow.words import capitalised, number

BY_UNIT = {
    "figure_ranking": "Ranking",
    "figure_map": "Map",
    "figure_average": "The average",
    "table_units": "Each one's estimate",
}
"""The exhibits that the mixture and the study's own settings both have, and the name of their chooser."""
_BAND = "The mixture's band takes in both each specification's doubt and their disagreement."
_MOST_ROWS = 3
_DASHES = ("-", "--", ":")

Some = TypeVar("Some", bound=Exhibit)


def mixture_exhibits(view: ResultView) -> Iterator[Exhibit]:
    if not (each := comparisons(view)):
        return
    units = [POOLED] if each[0].pooled else view.units
    found: list[Exhibit] = [_curve(each, units), _table(each, units)]
    if len(plans := view.rows(PLANS, *units)):
        found += [_plan_figure(view, plans), _plan_table(view, plans)]
    if each[0].pooled or len(view.all_units) > MANY_UNITS:
        beside = [draw(name) for name, draw in across_units.drawers(each[0]).items()]
        for one in (*beside, comparison.by_unit(each[0])):
            name, title = f"{one.name}_mixture", f"{one.title}: mixture"
            found.append(replace(one, name=name, title=title, group=BY_UNIT[one.name], choice=MIXTURE))
    yield from (of_mixture(exhibit, view) for exhibit in found)


def of_mixture(exhibit: Some, view: ResultView) -> Some:
    """With a caption that names the mixture, where the others name one model."""
    sample = view.sample(*(exhibit.units or view.units))
    caption = f"{sample}. {capitalised(described(view))}."
    return replace(
        exhibit, notes=(caption, *exhibit.notes[1:], "Notes on a single model are the baseline's.")
    )


def _curve(each: list[Comparison], units: list[str]) -> Figure:
    view, horizons = each[0].view, each[0].horizons
    rows = view.rows(TABLE, *units)
    rows = rows[rows["horizon"].isin(horizons)].drop(columns="compared")
    groups = list(rows.groupby(["unit", "shock"], sort=False))[:_MOST_ROWS]
    height = 0.5 + 0.3 * rows[SPECIFICATION].nunique()
    figure, axes = style.grid(len(groups), len(horizons), x=capitalised(each[0].measure), panel_height=height)
    for panels, ((unit, shock), own) in zip(axes, groups, strict=True):
        for panel, horizon in zip(panels, horizons, strict=True):
            some = own[own["horizon"] == horizon].iloc[::-1]
            labels = [f"{row[SPECIFICATION]}: {_number(row)}" for _, row in some.iterrows()]
            sound = some[["estimate", "lower", "upper"]].where(some["reliable"])
            charts.intervals(panel, sound, labels, some[SPECIFICATION] == MIXTURE)
            whose = [view.place(unit)] if len(units) > 1 else []
            whose += [view.label(shock)] if len(each) > 1 else []
            panel.set_title(capitalised(", ".join([*whose, each[0].when(horizon)])))
            panel.sharex(panels[0])
    title = f"{capitalised(_subject(each))} under each specification"
    notes = [f"Lines are {view.method.band}s. {_BAND}"]
    drawn = view.figure(HEADLINE, "", units[0], figure, notes, [TABLE])
    return replace(drawn, title=title, numbers=pd.concat([own for _, own in groups]))


def _subject(each: list[Comparison]) -> str:
    return f"the {'average ' if each[0].pooled else ''}{each[0].subject if len(each) == 1 else 'multipliers'}"


def _number(row: pd.Series) -> str:
    return number(row["estimate"]) if row["reliable"] and pd.notna(row["estimate"]) else "not reliable"


def _table(each: list[Comparison], units: list[str]) -> Table:
    view, title = each[0].view, f"Specifications and their mixture: {_subject(each)}"
    rows = view.rows(TABLE, *units).drop(columns="compared")
    keys = ["shock", SPECIFICATION]
    table = view.by_horizon(TABLE, title, rows, keys, [_BAND], ["multipliers"], also=each[0].horizons)
    return replace(table, frame=rows, compares=capitalised(SPECIFICATION))


def _plan_figure(view: ResultView, plans: pd.DataFrame) -> Figure:
    """The first unit's. A row for each scenario."""
    unit = plans["unit"].iloc[0]
    groups = list(plans[plans["unit"] == unit].groupby("scenario", sort=False))[:_MOST_ROWS]
    titles = dict(list(scenarios.leading(view, groups[0][1]).items())[:3])
    x_label = f"{capitalised(view.periods)} from horizon 0"
    figure, axes = style.grid(len(groups), len(titles), x=x_label, panel_height=2.3)
    for panels, (scenario, rows) in zip(axes, groups, strict=True):
        for panel, (variable, title) in zip(panels, titles.items(), strict=True):
            paths = rows[rows["variable"] == variable].set_index("horizon").groupby(SPECIFICATION, sort=False)
            for at, (name, path) in enumerate(paths):
                if name == MIXTURE:
                    style.response(panel, path, MIXTURE, view.method.band)
                    panel.set_ylabel(capitalised(path["measure"].iloc[0]))
                    continue
                colour, dashes = divmod(at - 1, len(_DASHES))
                look = {
                    "color": style.COLOURS[1 + colour % 6],
                    "linestyle": _DASHES[dashes],
                    "linewidth": 0.8,
                }
                panel.plot(path.index, path["estimate"].where(path["reliable"]), label=name, **look)
            panel.set_title(f"{scenario}: {title}" if len(groups) > 1 else title)
    notes = ["Each line is a gap from what would happen without the plan, as far as it is reliable.", _BAND]
    drawn = view.figure(f"figure_{PLANS}", "", unit, figure, notes, [scenarios.TABLE, TABLE])
    title = f"{groups[0][0] if len(groups) == 1 else 'Scenarios'}, under each specification"
    return replace(drawn, title=title, numbers=pd.concat([rows for _, rows in groups]).drop(columns="role"))


def _plan_table(view: ResultView, plans: pd.DataFrame) -> Table:
    last = plans[plans["horizon"] == plans.groupby("scenario")["horizon"].transform("max")]
    titles = scenarios.leading(view, plans)
    last = last[last["variable"].isin(titles)]
    last = last.assign(heading=last["variable"].map(titles) + " (" + last["measure"] + ")")
    keys = ["unit", "scenario", "horizon", SPECIFICATION]
    display = view.across(last, keys, "heading", last.apply(with_band, axis=1)).astype({"horizon": str})
    display = display.drop(columns="scenario") if last["scenario"].nunique() == 1 else display
    title = "Scenarios under each specification: gaps at their end"
    notes = [_BAND, view.in_brackets]
    return view.table(PLANS, title, plans.drop(columns="role"), display, notes, [scenarios.TABLE, TABLE])

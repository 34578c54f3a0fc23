"""A scenario's table, figures and finding."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import pandas as pd

from fiscalflow.exhibits import charts
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import peak_of, with_band
from fiscalflow.fitting.analyses.scenarios import DATED, TABLE
from fiscalflow.results.names import DEBT, DEFICIT, FAR_FROM_PERCENT, FREE_INSTRUMENT, LOG_POINTS, OUTPUT
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.words import capitalised, listed, number

_TITLES = {OUTPUT: "Output", DEFICIT: "Primary deficit", DEBT: "Debt ratio"}


def tables(view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows(TABLE)):
        keys = [*(["scenario"] if rows["scenario"].nunique() > 1 else []), "variable", "measure"]
        yield view.by_horizon(TABLE, "Scenarios: gaps from the baseline", rows.drop(columns="role"), keys)


def figures(view: ResultView, unit: str) -> Drawers:
    """A fiscal scenario leads with output, the deficit and debt, and has the rest in a second figure."""
    rows = view.rows(TABLE, unit)
    if rows.empty:
        return {}
    first, every = leading(view, rows), {name: view.label(name) for name in rows["variable"].unique()}
    if first == every or view.picked:
        return {TABLE: partial(_figure, view, unit, every)}
    rest = {name: title for name, title in every.items() if name not in first}
    return {
        TABLE: partial(_figure, view, unit, first),
        "scenario_details": partial(_figure, view, unit, rest),
    }


def leading(view: ResultView, rows: pd.DataFrame) -> dict[str, str]:
    """Variable -> title, for output, the deficit and debt, or for all if the model is not fiscal."""
    names = dict(zip(rows["role"], rows["variable"], strict=True))
    fiscal = {names[role]: title for role, title in _TITLES.items() if role in names}
    return fiscal or {name: view.label(name) for name in rows["variable"].unique()}


def _figure(view: ResultView, unit: str, titles: Mapping[str, str], name: str) -> Figure:
    rows = view.rows(TABLE, unit)
    scenarios = list(rows["scenario"].unique())
    start = next(
        (note.periods[0] for note in view.estimates.notes if note.kind == DATED), "the start of the plan"
    )
    figure, panels = charts.panels(len(titles), x=f"{capitalised(view.periods)} from {start}")
    for panel, (variable, title) in zip(panels, titles.items(), strict=True):
        own = rows[rows["variable"] == variable].set_index("horizon")
        paths = {one if len(scenarios) > 1 else view.line: own[own["scenario"] == one] for one in scenarios}
        charts.responses(panel, paths, view.method.band)
        panel.set(title=title, ylabel=capitalised(own["measure"].iloc[-1]))
    title = "What the plan changes" if scenarios == ["scenario"] else listed(scenarios)
    title += ": the other variables" if "scenario_details" in name else ""
    notes = ["Each line is a gap from what would happen without the plan."]
    return view.figure(name, title, unit, figure, notes, [TABLE])


def finding(view: ResultView, unit: str, most: int = 2) -> str:
    """For the first scenarios, output at its furthest and debt at the last horizon that is reliable."""
    rows, sentences = view.rows(TABLE, unit), []
    for scenario in list(rows["scenario"].unique())[:most] if len(rows) else []:
        whole = rows[rows["scenario"] == scenario]
        stop = min(whole.loc[~whole[RELIABLE], "horizon"], default=None)
        moves = list(_moves(view, whole if stop is None else whole[whole["horizon"] < stop]))
        if stop is not None:
            moves.append("Later horizons are not reliable" if moves else "no horizon is reliable")
        sentences.append(f"{'Under the plan' if scenario == 'scenario' else scenario}: {'. '.join(moves)}.")
    return " ".join(sentences)


def _moves(view: ResultView, rows: pd.DataFrame) -> Iterator[str]:
    outputs: Sequence[str] = rows.loc[rows["role"] == OUTPUT, "variable"].unique()
    names = outputs if len(outputs) else rows["variable"].unique()[:3]
    for name in names:
        path = rows[rows["variable"] == name]
        peak = peak_of(path)
        subject, units = ("output", _in_logs(peak)) if len(outputs) else (view.label(name), "")
        start = subject if name == names[0] else capitalised(subject)
        yield f"{start} moves most {view.after(peak['horizon'])}, by {with_band(peak)}{units}"
    last = rows[rows["horizon"] == rows["horizon"].max()]
    for _, debt in last[last["role"] == DEBT].iterrows():
        span = capitalised(view.over(debt["horizon"]))
        yield f"{span}, the debt ratio moves by {with_band(debt)} points of GDP"
    for name, path in rows[rows["role"] == FREE_INSTRUMENT].groupby("variable", sort=False):
        peak = peak_of(path)
        gap = f"{with_band(peak)} percent of GDP {view.after(peak['horizon'])}"
        yield f"The plan leaves {view.label(str(name))} to the model, whose largest gap for it is {gap}"


def _in_logs(row: pd.Series) -> str:
    if row[["estimate", "lower", "upper"]].abs().max() < FAR_FROM_PERCENT:
        return " percent"
    return f" {LOG_POINTS}, which is {number(100 * math.expm1(row['estimate'] / 100))} percent"

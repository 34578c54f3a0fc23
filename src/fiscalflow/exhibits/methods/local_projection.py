"""The tables and figures that projections have beside, or in place of, every method's."""

from functools import partial
from textwrap import fill

import numpy as np
import pandas as pd

from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.methods.projection_findings import brief as brief
from fiscalflow.exhibits.methods.projection_findings import finding as finding
from fiscalflow.exhibits.methods.projection_findings import span, state_label, year_ends
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import marked, set_piece, with_band
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.results.names import LINEAR
from fiscalflow.words import capitalised, listed, number

_TESTS = {"p_value": "equal: p-value", "p_anderson_rubin": "equal: Anderson-Rubin"}
_TEST_NOTE = "The p-values test that the two states are equal."
_ROBUST_NOTE = "Anderson and Rubin's does not need strong instruments."


def tables(method: ProjectionSettings, view: ResultView) -> list[Table]:
    horizons = [0, *year_ends(method, view, (1, 2, 4)), method.horizon]

    def rows(table: str) -> pd.DataFrame:
        found = view.rows(table)
        return found[found["horizon"].isin(horizons)] if len(found) else found

    found = []
    if method.cumulative:
        units = "" if method.fiscal else ", each in its own units"
        impulse = "the shock's own variable" if method.several else view.label(method.impulses[0])
        definition = f"The outcome's sum over that of {impulse}{units}, from the impact to the horizon."
        found.append(
            _by_state(
                method, view, "multipliers", rows("cumulative_multipliers"), rows("state_tests"), definition
            )
        )
    if method.state:
        tests = pd.DataFrame() if method.cumulative else rows("state_tests")
        found.append(_by_state(method, view, "responses_by_state", rows("state_responses"), tests))
    if method.several:
        found.append(_impulse_tests(method, view, rows("impulse_tests")))
    if len(stages := rows("first_stage")):
        found.append(_instruments(method, view, stages, rows("anderson_rubin")))
    return found


def _keys(method: ProjectionSettings, *more: str) -> list[str]:
    return ["unit", *(["shock"] if method.several else []), "variable", *more, "horizon"]


def _impulse_tests(method: ProjectionSettings, view: ResultView, rows: pd.DataFrame) -> Table:
    display = rows[["unit", "variable"]].assign(
        state=[capitalised(state_label(method, view, state)) for state in rows["state"]],
        horizon=_horizon_words(view, rows["horizon"], method.cumulative),
        difference=rows["difference"].map(number),
        **{"p-value": rows["p_value"].map(_p_value)},
    )
    first, *others = (
        f"a cut in {view.label(name)}" if sign < 0 else view.label(name)
        for name, sign in zip(method.impulses, method.fiscal_signs, strict=True)
    )
    effect = "multiplier" if method.cumulative else "effect"
    notes = [f"Wald's test that {listed([first, *others])} have one {effect}."]
    if len(others) == 1:
        notes.append("The difference is the first's less the second's.")
    display = display.drop(
        columns=[*(() if method.state else ["state"]), *(["difference"] if others[1:] else ())]
    )
    return view.table("impulse_tests", "Do the impulses' effects differ?", rows, display, notes)


def _p_value(value: float) -> str:
    return "" if pd.isna(value) else f"{value:.3f}"


def _horizon_words(view: ResultView, horizons: pd.Series, cumulative: bool) -> pd.Series:
    return horizons.map(lambda h: f"{h} ({span(view, h)})" if cumulative or not h else str(h))


def _by_state(
    method: ProjectionSettings,
    view: ResultView,
    word: str,
    rows: pd.DataFrame,
    tests: pd.DataFrame,
    *notes: str,
) -> Table:
    """A column for each state."""
    cumulative, keys = word == "multipliers", _keys(method)
    display = rows[keys].drop_duplicates()
    if cumulative and method.fiscal:
        display["measure"] = rows["measure"]
    for state, own in rows.groupby("state", sort=False):
        cells = own.apply(with_band, axis=1)
        if method.state:
            columns = {
                state_label(method, view, state): own.apply(marked, axis=1) + own["sd"].map(_in_parentheses)
            }
        else:
            columns = {"estimate": cells, "sd": own["sd"].map(number)}
        display = display.merge(own[keys].assign(**columns), on=keys)
    notes = (*notes, "Standard errors are in parentheses." if method.state else view.in_brackets)
    if len(tests):
        rows = rows.merge(tests[[*keys, *_TESTS]], on=keys)
        cells = tests[list(_TESTS)[: 1 if method.several else 2]].map(_p_value).rename(columns=_TESTS)
        display = display.merge(tests[keys].join(cells), on=keys)
        notes = (*notes, _TEST_NOTE if method.several else f"{_TEST_NOTE} {_ROBUST_NOTE}")
    display["horizon"] = _horizon_words(view, display["horizon"], cumulative)
    title = "Cumulative multipliers" if cumulative else "Responses by state"
    return view.table(word, title, rows, display, notes, ["instruments" if cumulative else "responses"])


def _in_parentheses(error: float) -> str:
    return f" ({error:.3f})" if 0.01 <= error < 10 else f" ({number(error)})"


def _instruments(
    method: ProjectionSettings, view: ResultView, stages: pd.DataFrame, sets: pd.DataFrame
) -> Table:
    rows, keys = stages.replace(np.inf, np.nan), _keys(method, "state")
    display = rows[keys].assign(
        state=[capitalised(state_label(method, view, state)) for state in rows["state"]],
        horizon=_horizon_words(view, rows["horizon"], method.cumulative),
        observations=rows["observations"].map("{:,}".format),
    )
    for column, heading in (
        ("effective_f", "effective F"),
        ("critical_f", "critical value"),
        ("classical_f", "classical F"),
    ):
        if stages[column].notna().any():
            display[heading] = stages[column].map(
                lambda f: "" if pd.isna(f) else "exact" if np.isinf(f) else f"{f:.1f}"
            )
    if len(sets):
        texts = sets.assign(text=sets.apply(set_piece, axis=1)).groupby(keys)["text"].agg(" and ".join)
        rows = rows.join(texts.rename("anderson_rubin_set"), on=keys).fillna({"anderson_rubin_set": ""})
        display["Anderson-Rubin set"] = rows["anderson_rubin_set"]
    conditional = method.several or method.smooth_transition
    note = (
        "Instruments are weak where Montiel Olea and Pflueger's effective F is under its critical value, "
        f"for a bias of 10% at the 5% level. The {method.level:.0%} Anderson-Rubin set holds even then"
        + (", if the other impulses' or state's instruments are strong." if conditional else ".")
    )
    display = display if method.state else display.drop(columns="state")
    return view.table(
        "instruments", "Strength of the instruments", rows, display, [note] if len(sets) else []
    )


def figures(method: ProjectionSettings, view: ResultView, unit: str) -> Drawers:
    if not method.horizon:
        points = {"responses": "state_responses" if method.state else "responses"}
        points |= {"multipliers": "cumulative_multipliers"} if method.fiscal else {}
        return {word: partial(_impact, method, view, unit, table) for word, table in points.items()}
    found: Drawers = {}
    if method.cumulative:
        found["multipliers"] = partial(_paths, method, view, unit, "cumulative_multipliers")
    if method.state:
        found["responses"] = partial(_paths, method, view, unit, "state_responses")
    return found


def _paths(method: ProjectionSettings, view: ResultView, unit: str, table: str, name: str) -> Figure:
    """A row for each outcome: the linear model, and beside it the two states."""
    rows, cumulative = view.rows(table, unit), table == "cumulative_multipliers"
    measures = (rows if cumulative else view.rows("responses", unit)).groupby("variable")["measure"].first()
    pairs, cut = rows.groupby(["shock", "variable"], sort=False), False
    figure, axes = style.grid(len(pairs), 1 + bool(method.state), x=view.after_the_shock)
    for panels, ((shock, variable), own) in zip(axes, pairs, strict=True):
        title = view.pair(shock, variable) if method.several else capitalised(view.label(variable))
        for at, (state, path) in enumerate(own.groupby("state", sort=False)):
            label = capitalised(state_label(method, view, state)) if method.state else view.line
            band = f"{label}: {method.band}" if method.state else method.band
            style.response(panels[int(state != LINEAR)], path.set_index("horizon"), label, band, at)
        limits = _limits(own, own["horizon"] >= method.horizon // 5 * cumulative)
        cut |= own["lower"].min() < limits[0] or own["upper"].max() > limits[1]
        for panel, suffix in zip(panels, ["", ", by state"], strict=False):
            panel.set(title=title + suffix, ylim=limits)
        panels[0].set_ylabel(
            "Multiplier" if cumulative and not method.fiscal else fill(capitalised(measures[variable]), 22)
        )
    shock = listed(map(view.label, rows["shock"].unique()))
    title = f"Cumulative multipliers of {shock}" if cumulative else f"Responses to {shock}"
    notes = ["The earliest horizons run off the scale."] if cut else []
    return view.figure(name, title, unit, figure, notes, ["instruments" if cumulative else "responses"])


def _limits(rows: pd.DataFrame, settled: pd.Series) -> tuple[float, float]:
    """Every band, unless the earliest would make the others hard to see. Zero is always in view."""
    low, high = min(rows["lower"][settled].min(), 0), max(rows["upper"][settled].max(), 0)
    reach = (high - low) / 2 or 1.0
    low, high = max(min(rows["lower"].min(), 0), low - reach), min(max(rows["upper"].max(), 0), high + reach)
    return low - reach / 10, high + reach / 10


def _impact(method: ProjectionSettings, view: ResultView, unit: str, table: str, name: str) -> Figure:
    """With one horizon there is no path to draw: a point and its band for each outcome."""
    rows, cumulative = view.rows(table, unit), table == "cumulative_multipliers"
    labels = rows["variable"].map(view.label).map(capitalised)
    if cumulative and rows["measure"].nunique() > 1:
        labels += [f"\n({fill(measure, 18)})" for measure in rows["measure"]]
    if method.state:
        labels += [f",\n{state_label(method, view, state)}" for state in rows["state"]]
    if method.several:
        labels += [f",\nafter {view.label(shock)}" for shock in rows["shock"]]
    shock = listed(map(view.label, rows["shock"].unique()), last="or")
    figure, axes = style.grid(1, 1, y="Multiplier" if cumulative else "Response")
    panel = axes[0, 0]
    charts.points(panel, rows, view.line, method.band)
    panel.set_xticks(range(len(rows)), labels)
    panel.set(xlim=(-0.5, len(rows) - 0.5), title=f"For one unit of {shock}")
    columns = ["variable", "state", "estimate", "lower", "upper", *(["shock"] if method.several else [])]
    title = f"Multipliers of {shock}" if cumulative else f"Responses to {shock}"
    return view.figure(name, title, unit, figure, (), ["instruments", "responses"], rows.filter(columns))

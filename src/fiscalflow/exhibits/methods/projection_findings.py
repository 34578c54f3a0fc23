"""Fitted projections in words."""

from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.view import ResultView
from fiscalflow.exhibits.wording import quoted
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.results.names import LINEAR
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.summary import Curve, Sketch, Summary
from fiscalflow.words import capitalised, listed, number


def year_ends(method: ProjectionSettings, view: ResultView, years: tuple[int, ...]) -> list[int]:
    """The horizons that end those years, as far as they were estimated."""
    return [h for year in years if (h := year * PERIODS_A_YEAR[view.frequency] - 1) <= method.horizon]


def span(view: ResultView, horizon: int) -> str:
    """What a sum to this horizon covers, such as `2 years`."""
    years, rest = divmod(horizon + 1, PERIODS_A_YEAR[view.frequency])
    if not horizon:
        return "impact"
    return f"{horizon + 1} {view.periods}" if rest else f"{years} year{'s' if years > 1 else ''}"


def state_label(method: ProjectionSettings, view: ResultView, state: str) -> str:
    if state == LINEAR or not method.state:
        return "all periods"
    if method.smooth_transition:
        return f"{'high' if state == method.state else 'low'} {view.label(method.state)}"
    return view.label(state) if state == method.state else "other periods"


def _when(view: ResultView, horizon: int) -> str:
    """Nothing for a lone horizon: such data are often changes over several periods already."""
    return f" over {span(view, horizon)}" if horizon else ""


def _it_is(view: ResultView, horizon: int) -> str:
    return f"{_when(view, horizon)} it is".strip().capitalize()


def _quoted(
    method: ProjectionSettings, view: ResultView, unit: str, impulse: str
) -> tuple[str, pd.DataFrame, list[int]]:
    """The first outcome, its multipliers by state and horizon, and the horizons to quote."""
    rows = view.rows("cumulative_multipliers", unit)
    name = rows["variable"].iloc[0]
    rows = rows[(rows["variable"] == name) & (rows["shock"] == impulse)]
    return name, rows.set_index(["state", "horizon"]), year_ends(method, view, (2, 4)) or [method.horizon]


def _state_tests(view: ResultView, unit: str, impulse: str, name: str) -> pd.DataFrame:
    tests = view.rows("state_tests", unit)
    return tests[(tests["variable"] == name) & (tests.get("shock", impulse) == impulse)].set_index("horizon")


def _in_states(method: ProjectionSettings, view: ResultView, values: pd.Series, at: int) -> str:
    """Such as `Over 2 years it is 1.2 after slack and 0.5 otherwise`."""
    first, second = str(method.state), f"not_{method.state}"
    other = f"after {state_label(method, view, second)}" if method.smooth_transition else "otherwise"
    return (
        f"{_it_is(view, at)} {values[first, at]} after {state_label(method, view, first)} and "
        f"{values[second, at]} {other}"
    )


def _how_often(tests: pd.DataFrame) -> str:
    p_values = tests["p_value"].dropna()
    return f"at {(p_values < 0.05).sum()} of {len(p_values)} horizons, each tested at 5%"


def finding(method: ProjectionSettings, view: ResultView, unit: str) -> str:
    describe = _multiplier if method.cumulative else _states_differ
    parts = [] if method.cumulative else [view.peaks(unit)]
    parts += [describe(method, view, unit, impulse) for impulse in method.impulses]
    return " ".join(filter(None, [*parts, _impulses_differ(method, view, unit)]))


def _states_differ(method: ProjectionSettings, view: ResultView, unit: str, impulse: str) -> str:
    if not method.state:
        return ""
    name, to = method.outcomes[0], f" to {view.label(impulse)}" if method.several else ""
    often = _how_often(_state_tests(view, unit, impulse, name))
    return f"The response of {view.label(name)}{to} differs between the two states {often}."


def _multiplier(method: ProjectionSettings, view: ResultView, unit: str, impulse: str) -> str:
    name, rows, horizons = _quoted(method, view, unit, impulse)
    cells, at = rows.apply(quoted, axis=1), horizons[0]
    values = listed([f"{cells[LINEAR, h]}{_when(view, h)}" for h in horizons])
    text = f"The cumulative multiplier of {view.label(impulse)} on {view.label(name)} is {values}."
    if not method.state:
        return text
    test = _state_tests(view, unit, impulse, name).loc[at]
    robust = test["p_anderson_rubin"]
    second = f", or {robust:.3f} by Anderson and Rubin's" if pd.notna(robust) else ""
    return (
        f"{text} {_in_states(method, view, cells, at)}; the test that they are equal has a p-value of "
        f"{test['p_value']:.3f}{second}."
    )


def _impulses_differ(method: ProjectionSettings, view: ResultView, unit: str) -> str:
    if not method.several:
        return ""
    tests = view.rows("impulse_tests", unit)
    name = tests["variable"].iloc[0]
    tests = tests[(tests["variable"] == name) & (tests["state"] == LINEAR)].set_index("horizon")
    if not method.cumulative:
        return f"The impulses' effects on {view.label(name)} differ {_how_often(tests)}."
    at = _quoted(method, view, unit, method.impulses[0])[2][0]
    effects = (
        "the effects of a rise in spending and a cut in taxes"
        if -1 in method.fiscal_signs
        else "their effects"
    )
    return f"The test that {effects} are equal has a p-value of {tests['p_value'][at]:.3f}{_when(view, at)}."


def brief(method: ProjectionSettings, view: ResultView, summary: Summary) -> Summary:
    if not method.cumulative or view.several:
        return summary
    sentences, numbers, curves = [], [], []
    for impulse in method.impulses:
        name, rows, horizons = _quoted(method, view, view.units[0], impulse)
        estimates, label = (
            rows["estimate"].map(number).where(rows[RELIABLE], "not reliable"),
            view.label(impulse),
        )
        values = listed([f"{estimates[LINEAR, h]}{_when(view, h)}" for h in horizons])
        sentences.append(f"The multiplier of {label} on {view.label(name)} is {values}.")
        if method.state:
            sentences.append(f"{_in_states(method, view, estimates, horizons[0])}.")
        subject = f"the multiplier of {label}" if method.several else "the multiplier"
        subject += view.on_outcome
        numbers += [view.headline(f"{subject}{_when(view, h)}", rows.loc[LINEAR, h]) for h in horizons]
        # Early sums of the impulse can be near zero, and their multipliers would set the sketch's scale.
        path = rows.loc[LINEAR].iloc[method.horizon // 5 :]
        curves.append(Curve.of(capitalised(label) if method.several else "Estimate", path))
    sketch = Sketch(f"Cumulative multiplier{view.on_outcome}", view.after_the_shock, curves)
    return replace(
        summary, plain_answer=" ".join(sentences), numbers=numbers, sketch=sketch if method.horizon else None
    )

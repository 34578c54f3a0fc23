"""Fitted projections in words."""

from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.view import ResultView
from fiscalflow.exhibits.wording import quoted
from fiscalflow.methods.projections.fit import LINEAR
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.periods import PERIODS_A_YEAR
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.summary import Curve, Sketch, Summary
from fiscalflow.words import listed, number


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
    return (
        "all periods" if state == LINEAR else view.label(state) if state == method.state else "other periods"
    )


def _when(view: ResultView, horizon: int) -> str:
    """Nothing for a lone horizon: such data are often changes over several periods already."""
    return f" over {span(view, horizon)}" if horizon else ""


def _it_is(view: ResultView, horizon: int) -> str:
    return f"{_when(view, horizon)} it is".strip().capitalize()


def _quoted(method: ProjectionSettings, view: ResultView, unit: str) -> tuple[str, pd.DataFrame, list[int]]:
    """The first outcome, its multipliers by state and horizon, and the horizons to quote."""
    rows = view.rows("cumulative_multipliers", unit)
    name = rows["variable"].iloc[0]
    horizons = year_ends(method, view, (2, 4)) or [method.horizon]
    return name, rows[rows["variable"] == name].set_index(["state", "horizon"]), horizons


def finding(method: ProjectionSettings, view: ResultView, unit: str) -> str:
    tests = view.rows("state_tests", unit)
    if not method.cumulative:
        if not method.state:
            return view.peaks(unit)
        tests = tests[tests["variable"] == method.outcomes[0]].dropna(subset="p_value")
        return (
            f"{view.peaks(unit)} The response of {view.label(method.outcomes[0])} differs between the two "
            f"states at {(tests['p_value'] < 0.05).sum()} of {len(tests)} horizons, each tested at 5%."
        )
    name, rows, horizons = _quoted(method, view, unit)
    values = listed([f"{quoted(rows.loc[LINEAR, h])}{_when(view, h)}" for h in horizons])
    text = f"The cumulative multiplier of {view.label(method.impulse)} on {view.label(name)} is {values}."
    if not method.state:
        return text
    at = horizons[0]
    test = tests.set_index(["variable", "horizon"]).loc[name, at]
    robust = (
        f", or {test['p_anderson_rubin']:.3f} by Anderson and Rubin's"
        if pd.notna(test["p_anderson_rubin"])
        else ""
    )
    return (
        f"{text} {_it_is(view, at)} {quoted(rows.loc[method.state, at])} after "
        f"{view.label(method.state)} and {quoted(rows.loc[f'not_{method.state}', at])} otherwise; the "
        f"test that they are equal has a p-value of {test['p_value']:.3f}{robust}."
    )


def brief(method: ProjectionSettings, view: ResultView, summary: Summary) -> Summary:
    if not method.cumulative or view.several:
        return summary
    name, rows, horizons = _quoted(method, view, view.units[0])
    estimates = rows["estimate"].map(number).where(rows[RELIABLE], "not reliable")
    at = horizons[0]
    values = listed([f"{estimates[LINEAR, h]}{_when(view, h)}" for h in horizons])
    plain = f"The multiplier of {view.label(method.impulse)} on {view.label(name)} is {values}."
    if method.state:
        plain += (
            f" {_it_is(view, at)} {estimates[method.state, at]} after "
            f"{view.label(method.state)} and {estimates[f'not_{method.state}', at]} otherwise."
        )
    # Early sums of the impulse can be near zero, and their multipliers would set the small figure's scale.
    path = rows.loc[LINEAR].iloc[method.horizon // 5 :]
    sketch = Sketch(
        "Cumulative multiplier", f"{view.periods.capitalize()} after the shock", [Curve.of("Estimate", path)]
    )
    return replace(
        summary,
        plain_answer=plain,
        numbers=[view.headline(f"the multiplier{_when(view, h)}", rows.loc[LINEAR, h]) for h in horizons],
        sketch=sketch if method.horizon else None,
    )

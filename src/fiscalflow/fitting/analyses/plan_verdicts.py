"""How far a plan can be followed before the model has nothing to say about it."""

import math
from collections.abc import Iterator
from typing import Any

from fiscalflow.models.bands import Band
from fiscalflow.models.scenario import Scenario
from fiscalflow.notes import Note
from fiscalflow.results.reliability import reliable
from fiscalflow.results.unit_record import UnitRecord

_FAR_BEYOND = 1.25
_UNSURE = 0.05
_SELF_DEFEATING = 10
_DRAWS_TO_CHECK = 200
_SHORTER = "Make it smaller or shorter."

Stop = tuple[float, str, str]
"""The first horizon that is not reliable, why, and what to do."""


def judge(scenario: Scenario, out: UnitRecord, prefix: str, topic: str, gaps: Band | None = None) -> float:
    """Give the plan its one verdict, which names the first fault. Returns the first unreliable horizon."""
    defeats = [stop for stop in _self_defeating(scenario) if stop[0] < math.inf]
    stops = [*defeats, *_beyond_the_sample(scenario)]
    explosive = "the VAR's root is above one, so that its paths explode"
    stops.append((out.limits.get("", math.inf), explosive, "Use a longer sample, or data in differences."))
    if gaps is not None:
        outside = "least squares lies outside its band, as it does when a root is near one"
        stops.append(
            (_first(~reliable(gaps).all(axis=1)), outside, "Shorten it, or use data in differences.")
        )
    limit, why, remedy = min(stops, key=lambda stop: stop[0])
    if limit >= scenario.steps:
        holds = (
            f"{prefix}The plan needs no shocks beyond those in the sample, and every horizon can be quoted."
        )
        out.unit_note(Note(holds, "plan_verdict"), topic=topic)
        return math.inf
    if defeats and remedy == _SHORTER:  # a smaller plan would only get as far as that
        (later, cause, remedy), *_ = defeats
        why += f". From horizon {later:.0f}, {cause}"
    reach = f"can be quoted only up to horizon {limit - 1:.0f}. After that" if limit else "cannot be quoted:"
    if scenario.model.fiscal:
        remedy += (
            " For debt under a plan of several years, use the debt analysis: method: debt_analysis, or "
            "DebtAnalysis."
        )
    out.warn(Note(f"{prefix}The plan {reach} {why}.", "plan_verdict", remedy), topic=topic)
    return limit


def holds_revenue(scenario: Scenario) -> bool:
    """Whether the plan is all for fiscal instruments, with taxes among them."""
    fiscal = scenario.model.fiscal
    sides = [fiscal.deficit.get(target.variable) for target in scenario.targets] if fiscal else []
    return -1 in sides and None not in sides


def _first(faults: Any) -> float:
    return int(faults.argmax()) if faults.any() else math.inf


def _beyond_the_sample(scenario: Scenario) -> Iterator[Stop]:
    model = scenario.model
    strain = model.draws[:_DRAWS_TO_CHECK].band(scenario.strain_by_step, model.level, bounded=True).centre
    rising = model.draws.mean(scenario.own_impacts > 0)
    for at, (target, up) in enumerate(zip(scenario.targets, rising, strict=True)):
        name, shock = model.variables[target.variable], model.identified[target.shock]
        if min(up, 1 - up) > _UNSURE:
            remedy = "Restrict that sign" if model.draws.moments is None else "Find a stronger instrument"
            mixed = f"the {shock} shock moves '{name}' in no definite direction (up in {up:.0%})"
            yield 0, f"{mixed}, so the bands mix opposite shocks", f"{remedy}, or name another shock."
        unlike = f"the path of '{name}' needs shocks unlike those that the model was estimated on"
        sizes, runs = strain[:, at].T
        yield (
            _first(sizes > _FAR_BEYOND),
            f"{unlike}: one up to {sizes.max():.1f} times as large as any",
            _SHORTER,
        )
        yield (
            _first(runs > _FAR_BEYOND),
            f"{unlike}: a run up to {runs.max():.1f} times as one-sided as any",
            _SHORTER,
        )


def _self_defeating(scenario: Scenario) -> Iterator[Stop]:
    """Revenue falls with output, so a plan for it can chase its own tail, however small it is."""
    if holds_revenue(scenario):
        model = scenario.model
        most = model.draws[:_DRAWS_TO_CHECK].band(scenario.leverage_by_step, model.level, bounded=True).upper
        yield (
            _first(most > _SELF_DEFEATING),
            f"output moves, within the band, over {_SELF_DEFEATING} times as much as the budget. It takes "
            "back most of what a change in taxes yields, so the path needs ever more measures",
            "A smaller plan does not mend that. Shorten the path, or quote the responses to a tax shock.",
        )

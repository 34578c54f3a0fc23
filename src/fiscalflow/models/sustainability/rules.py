"""The smallest yearly step that meets the EU's fiscal rules, Regulation (EU) 2024/1263."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import get_args

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.sustainability.fan import Fan
from fiscalflow.models.sustainability.projection import (
    DEFICIT_LIMIT,
    Economy,
    OutputModel,
    Paths,
    Stress,
    project,
)

YEARS_AFTER = 10
LARGEST_STEP = 5.0
_LOWEST_STEP = -1.0  # for members that get technical information only
_DEBT_LIMIT = 60
_FALLING_WITH = 0.7
_SAFEGUARD = {(90, np.inf): -1.0, (60, 90): -0.5}
"""The band in which a year's debt ends -> what the mean change over such years must be under."""


@dataclass(frozen=True)
class Verdicts:
    """Whether each case meets each criterion, but for the stochastic one."""

    plan: Paths
    falling: dict[str, np.ndarray]
    """In every one of ten years after the plan: under `adjustment`, and under each stress."""
    low: np.ndarray
    """Debt is under 60% after those years, which stands in for falling."""
    deficit: np.ndarray
    debt_safeguard: np.ndarray

    @property
    def deterministic(self) -> np.ndarray:
        return np.asarray(self.deficit & (np.all(list(self.falling.values()), axis=0) | self.low))


@dataclass(frozen=True)
class Steps:
    dsa_step: float | None
    """The first that meets the debt sustainability analysis, or None if none does."""
    final_step: float | None
    """The first that also meets the debt safeguard. Floors may raise single years above it."""
    binding: str
    """What the next smaller step fails, or what the largest fails if none complies; else `none`."""
    criteria: dict[str, float | None]
    """The first step that meets each deterministic criterion by itself."""


def has_trajectory(economy: Economy) -> bool:
    """Other members get technical information, with neither stress tests nor the debt safeguard."""
    return economy.debt_ratio > _DEBT_LIMIT or economy.headline_balance <= DEFICIT_LIMIT


def judge(economy: Economy, steps: Array, output: OutputModel) -> Verdicts:
    """`steps` are (year of the plan, case)."""
    end, full = len(steps), has_trajectory(economy)
    plan, floored = project(economy, steps, output), project(economy, steps, output, floors=True)
    tested = {"adjustment": plan} | {s: project(economy, steps, output, s) for s in get_args(Stress) if full}
    debts = {name: paths["debt_ratio"][end : end + YEARS_AFTER + 1] for name, paths in tested.items()}
    ends, changes = floored["debt_ratio"][1 : end + 1], np.diff(floored["debt_ratio"][: end + 1], axis=0)
    safe = np.ones(steps.shape[1], bool)
    for (low, high), most in _SAFEGUARD.items() if full else ():
        counted = (floored["edp"][1 : end + 1] == 0) & (ends > low) & (ends <= high)
        safe &= ~counted.any(axis=0) | (((changes - most) * counted).sum(axis=0) < 0)
    return Verdicts(
        plan,
        {name: np.asarray((np.diff(debt, axis=0) < 0).all(axis=0) & full) for name, debt in debts.items()},
        np.all([debt[-1] < _DEBT_LIMIT for debt in debts.values()], axis=0),
        plan["headline_balance"][end : end + YEARS_AFTER + 1].min(axis=0) > DEFICIT_LIMIT,
        safe,
    )


def required_steps(
    economy: Economy, years: int, output: OutputModel, fan: Fan | None, grid: float = 0.02
) -> Steps:
    """Scan the grid. The criteria are not monotone in the step, so bisection could miss the first."""
    lowest = 0 if has_trajectory(economy) else round(_LOWEST_STEP / grid)
    steps = (grid * np.arange(lowest, round(LARGEST_STEP / grid) + 1)).round(10)
    found = judge(economy, np.tile(steps, (years, 1)), output)

    @cache
    def likely(at: int) -> bool:
        if fan is None or found.low[at]:
            return True
        paths = {name: values[:, [at]] for name, values in found.plan.items()}
        return fan.probability(paths, years, _FALLING_WITH) >= _FALLING_WITH

    def first(passing: np.ndarray) -> int | None:
        return next((int(at) for at in np.flatnonzero(passing) if likely(at)), None)

    def failed(at: int) -> Iterable[str]:
        tests = {} if found.low[at] else {name: ok[at] for name, ok in found.falling.items()}
        tests = tests if has_trajectory(economy) else {"debt_under_60": found.low[at]}
        yield from (name for name, ok in ({"deficit": found.deficit[at]} | tests).items() if not ok)
        yield "debt_safeguard" if likely(at) else "stochastic"

    dsa, final = first(found.deterministic), first(found.deterministic & found.debt_safeguard)
    if final is None:
        binding = "debt_safeguard" if dsa is not None else next(iter(failed(len(steps) - 1)))
    else:
        binding = "debt_safeguard" if final != dsa else next(iter(failed(final - 1))) if final else "none"
    alone = (found.falling if has_trajectory(economy) else {}) | {"deficit": found.deficit}
    return Steps(
        None if dsa is None else float(steps[dsa]),
        None if final is None else float(steps[final]),
        binding,
        {name: float(steps[ok.argmax()]) if ok.any() else None for name, ok in alone.items()},
    )

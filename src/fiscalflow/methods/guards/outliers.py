"""Outliers among the periods that a method uses, and the setting that leaves them out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.methods.base import Method
from fiscalflow.methods.guards.remedies import excluding
from fiscalflow.panels.outlier_check import PANDEMIC, episodes
from fiscalflow.panels.windows import in_words, stretches
from fiscalflow.periods import outside

_ROUNDS = 5
_MOST_SPELLS = 4  # more, and the column is a season or a series of shocks
_MOST_NAMED = 4


@dataclass(frozen=True)
class Outliers:
    periods: np.ndarray
    """Whether each period is one, with or without a dummy."""
    warnings: list[str]
    notes: list[str]


def find_outliers(method: Method, series: pd.DataFrame, given: pd.DataFrame) -> Outliers:
    """Search again without what was found, so that the offered setting leaves nothing to warn of.

    Args:
        series: What is screened, with NaN in the periods that are left out.
        given: The exogenous columns. One that is seldom anything but zero is a dummy.
    """
    periods = series.index
    dummied = ~outside(periods, [Window(start=at, end=at) for at in getattr(method, "dummies", ())])
    for values in given.fillna(0).to_numpy().T:
        spells = np.count_nonzero(np.diff(values != 0, prepend=False) & (values != 0))
        dummied |= (values != 0) & (spells <= _MOST_SPELLS) & (np.mean(values != 0) < 0.25)
    pandemic = ~outside(periods, [PANDEMIC])
    drop, seen = np.zeros(len(periods), bool), np.zeros(len(periods), bool)
    named: dict[str, np.ndarray] = {}
    largest, lagged, steps = 0.0, {}, []
    for _ in range(_ROUNDS):
        before = drop.copy()
        for name, column in series.items():
            for episode in episodes(column.mask(before) if before.any() else column, method.outlier_limit):
                inside = np.zeros(len(periods), bool)
                inside[episode.first : episode.last + 1] = True
                inside &= column.notna().to_numpy()
                seen |= inside
                if dummied[episode.first] and _explained(column, inside, dummied, method.outlier_limit):
                    if not dummied[min(episode.last + 1, len(periods) - 1)]:
                        lagged[name] = inside
                    continue
                named[name] = named.get(name, inside) | inside
                drop |= inside | (pandemic if _in_2020(periods[inside]) else False)
                largest = max(largest, episode.size)
                if episode.step and not pandemic[episode.first]:
                    steps.append(f"'{name}' after {periods[episode.last]}")
        if (drop == before).all():
            break
    notes = [
        f"'{name}' has an outlier in {in_words(stretches(periods[inside]))}. Its dummy sets it aside as an "
        "observation, but it still enters as a lag. If it is an error, correct it or use 'exclude'."
        for name, inside in lagged.items()
        if getattr(method, "lags", 0)
    ]
    return Outliers(
        seen | drop, [_warning(method, periods, named, drop, largest, steps)] if named else [], notes
    )


def _in_2020(periods: pd.PeriodIndex) -> bool:
    return bool((periods.year == 2020).any())


def _explained(column: pd.Series, inside: np.ndarray, dummied: np.ndarray, limit: float) -> bool:
    """Whether the dummies cover the episode, or all of it that would stand out by itself."""
    if dummied[inside].all():
        return True
    return not any(inside[left.first : left.last + 1].any() for left in episodes(column.mask(dummied), limit))


def _warning(
    method: Method,
    periods: pd.PeriodIndex,
    named: dict[str, np.ndarray],
    drop: np.ndarray,
    largest: float,
    steps: list[str],
) -> str:
    places = [f"'{name}' in {in_words(stretches(periods[inside]))}" for name, inside in named.items()]
    if len(places) > _MOST_NAMED + 1:
        places[_MOST_NAMED:] = ["and " + ", ".join(f"'{name}'" for name in list(named)[_MOST_NAMED:])]
    cause = (
        "the pandemic or a mistyped cell" if _in_2020(periods[drop]) else "a mistyped cell or a rare event"
    )
    remedy = (
        f"leave them out with {excluding(method, stretches(periods[drop]), periods)}"
        if hasattr(method, "exclude")
        else "choose a sample without them"
    )
    lasting = f" The jump lasts in {' and '.join(steps[:3])}: if it is a break, splice the series."
    return (
        f"Outliers may drive these results: {'; '.join(places)} (up to {largest:,.0f} robust standard "
        f"deviations), as from {cause}.{lasting * bool(steps)} Correct them, raise 'outlier_limit' if they "
        f"are meant, or {remedy}"
    )

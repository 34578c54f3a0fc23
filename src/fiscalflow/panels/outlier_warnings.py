"""The search for outliers and its warning, for a method's data and a paper's panels alike."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.notes import Note
from fiscalflow.panels.outlier_check import LIMIT, PANDEMIC, episodes
from fiscalflow.panels.panel import Panels
from fiscalflow.panels.windows import exclude_setting, in_words, stretches
from fiscalflow.periods import outside
from fiscalflow.words import listed

_ROUNDS = 5
_MANY_UNITS = 5
_MOST_NAMED = 4


@dataclass
class Outliers:
    """Of one unit. Masks run over `periods`."""

    periods: pd.PeriodIndex
    seen: np.ndarray
    """Every outlier, with or without a dummy."""
    drop: np.ndarray
    """What to leave out, so that none remains to warn of."""
    named: dict[str, np.ndarray] = field(default_factory=dict)
    lagged: dict[str, np.ndarray] = field(default_factory=dict)
    """Those whose dummy sets them aside as an observation only."""
    steps: list[str] = field(default_factory=list)
    largest: float = 0.0

    def when(self, mask: np.ndarray) -> str:
        return in_words(stretches(self.periods[mask]))


def find_outliers(series: pd.DataFrame, dummied: np.ndarray, limit: float) -> Outliers:
    """Search again without what was found. `series` has NaN in the periods that are left out."""
    periods = series.index
    pandemic = ~outside(periods, [PANDEMIC])
    found = Outliers(periods, np.zeros(len(periods), bool), np.zeros(len(periods), bool))
    for _ in range(_ROUNDS):
        before = found.drop.copy()
        for name, column in series.items():
            for episode in episodes(column.mask(before) if before.any() else column, limit):
                inside = np.zeros(len(periods), bool)
                inside[episode.first : episode.last + 1] = True
                inside &= column.notna().to_numpy()
                found.seen |= inside
                if dummied[episode.first] and _explained(column, inside, dummied, limit):
                    if not dummied[min(episode.last + 1, len(periods) - 1)]:
                        found.lagged[name] = inside
                    continue
                found.named[name] = found.named.get(name, inside) | inside
                found.drop |= inside | (pandemic if 2020 in periods[inside].year else False)
                found.largest = max(found.largest, episode.size)
                if episode.step and not pandemic[episode.first]:
                    found.steps.append(f"'{name}' after {periods[episode.last]}")
        if (found.drop == before).all():
            break
    return found


def _explained(column: pd.Series, inside: np.ndarray, dummied: np.ndarray, limit: float) -> bool:
    """Whether the dummies cover the episode, or all of it that would stand out by itself."""
    if dummied[inside].all():
        return True
    return not any(inside[left.first : left.last + 1].any() for left in episodes(column.mask(dummied), limit))


def outlier_warning(by_unit: Mapping[str, Outliers], remedy: Callable[[list[Window]], str]) -> list[Note]:
    """One warning for all the units, or none. `remedy` words what to do about the windows to be left out."""
    found = {unit: one for unit, one in by_unit.items() if one.named}
    if not found:
        return []
    places = [
        f"'{name}'{f' for {unit}' if unit else ''} in {one.when(inside)}"
        for unit, one in found.items()
        for name, inside in one.named.items()
    ]
    variables = tuple(dict.fromkeys(name for one in found.values() for name in one.named))
    if len(places) > _MOST_NAMED + 1:
        others = [f"'{name}'" for one in found.values() for name in one.named][_MOST_NAMED:]
        places[_MOST_NAMED:] = [f"and {len(others)} more in {listed(dict.fromkeys(others))}"]
    periods = pd.PeriodIndex(sorted({at for one in found.values() for at in one.periods[one.drop]}))
    cause = "the pandemic or a mistyped cell" if 2020 in periods.year else "a mistyped cell or a rare event"
    largest = max(one.largest for one in found.values())
    text = (
        f"Outliers may drive these results: {'; '.join(places)} (up to {largest:,.0f} robust standard "
        f"deviations), as from {cause}."
    )
    if steps := [*dict.fromkeys(step for one in found.values() for step in one.steps)][:3]:
        text += f" The jump lasts in {listed(steps)}: if it is a break, splice the series."
    subjects = variables, tuple(filter(None, found)), tuple(periods.astype(str))
    return [Note(text, "outlier", remedy(stretches(periods)), *subjects)]


def warn_of_outliers(
    panels: Panels,
    columns: Sequence[str],
    exclude: Sequence[Window],
    dummies: Mapping[Any, Sequence[str]] | None = None,
    logs: bool = False,
    remedies: Mapping[str, str] | None = None,
) -> None:
    """Add a warning to each panel that has one. Among many units, one weighs less, so the limit is doubled.

    Args:
        columns: Those to screen, wherever a panel has them.
        dummies: Each unit's periods that have one.
        logs: Whether the columns are levels, whose logs are modelled.
        remedies: For each panel that `exclude` does not reach, what to do instead.
    """
    for name, panel in panels.built.items():
        other, found = (remedies or {}).get(name), {}
        for unit, frame in panel.frames.items():
            if not (names := [column for column in frame if column in columns]):
                continue
            values = frame[names].to_numpy(copy=True)
            values[~outside(frame.index, () if other else exclude)] = np.nan
            values = np.log(np.where(values > 0, values, np.nan)) if logs else values
            dummied = ~outside(
                frame.index, (Window(start=at, end=at) for at in (dummies or {}).get(unit, ()))
            )
            limit = LIMIT * (2 if len(panel.frames) > _MANY_UNITS else 1)
            found[unit] = find_outliers(pd.DataFrame(values, frame.index, names), dummied, limit)

        def remedy(windows: list[Window], other: str | None = other) -> str:
            way = other or f"leave them out with {exclude_setting([*exclude, *windows])}"
            return f"Unless they are events that you want in, correct them, or {way}"

        panel.remarks.extend(replace(note, warning=True) for note in outlier_warning(found, remedy))

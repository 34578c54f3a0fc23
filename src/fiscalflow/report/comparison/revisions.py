"""Which series were revised and where, and which only have a new base year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fiscalflow.panels.panel import Panels
from fiscalflow.series import Origin, TidySeries

KEY = ["variable", "unit", "period"]
_MOST_PERIODS = 3
_FEWEST_FOR_A_BASE = 4
_SIX_DIGITS = 2e-5


@dataclass(frozen=True)
class RevisedValue:
    period: str
    old: float
    new: float
    share: float | None
    """The revision beyond any new base, as a share of the old value. None for a rate or a balance."""


@dataclass(frozen=True)
class Revision:
    variable: str
    unit: str
    title: str
    factor: float
    """By which the whole series was multiplied, as for a new base year. Otherwise 1."""
    count: int
    """The values that changed by more than that factor and their rounding explain."""
    largest: list[RevisedValue]
    size: float
    """The largest revision as a share of its value, or for a rate or a balance, of the usual value."""


def values_of(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.dropna(subset="value").drop_duplicates(KEY)[[*KEY, "value"]]


def revisions(before: TidySeries, after: TidySeries, panels: Panels) -> list[Revision]:
    """Of the series that the old `panels` read, in the years that they cover. The largest comes first."""
    origins, years = _read_by(panels)
    both = values_of(before.rows).merge(values_of(after.rows), on=KEY, suffixes=("_old", "_new"))
    periods, old, new = (both[name].to_numpy() for name in ("period", "value_old", "value_new"))
    year = both["period"].str[:4].astype(int).to_numpy()
    found = []
    for key, at in both.groupby(KEY[:2]).indices.items():
        if key in origins:
            used = (years[key][0] <= year[at]) & (year[at] <= years[key][1])
            if (old[at] != new[at])[used].any():
                found.append(_revision(origins[key], key[1], periods[at], old[at], new[at], used))
    return sorted(found, key=lambda one: -one.size)


def _read_by(panels: Panels) -> tuple[dict, dict]:
    """Each series' origin, and its first and last year, with one before for growth rates."""
    origins, years = {}, dict[tuple[str, str], tuple[int, int]]()
    for panel in panels.built.values():
        ends = [frame.index[at].year for frame in panel.frames.values() for at in (0, -1) if len(frame)]
        for origin in panel.origins if ends else ():
            for key in ((origin.variable, unit) for unit in origin.areas):
                first, last = years.get(key, (min(ends), max(ends)))
                origins[key], years[key] = origin, (min(first, min(ends) - 1), max(last, *ends))
    return origins, years


def _revision(
    origin: Origin, unit: str, periods: np.ndarray, old: np.ndarray, new: np.ndarray, used: np.ndarray
) -> Revision:
    is_amount = origin.kind != "rate" and bool((old > 0).all() and (new > 0).all())
    factor, slack = _new_base(old, new) if is_amount else (1.0, 0.0)
    shares = (new - factor * old) / (factor * old if is_amount else np.abs(old).mean() or 1.0)
    revised = np.flatnonzero(used & (np.abs(shares) > slack))
    order = revised[np.argsort(-np.abs(shares[revised]), kind="stable")][:_MOST_PERIODS]
    largest = [RevisedValue(periods[i], old[i], new[i], shares[i] if is_amount else None) for i in order]
    size = float(np.abs(shares[revised]).max(initial=0))
    return Revision(origin.variable, unit, origin.title, factor, len(revised), largest, size)


def is_only_a_new_base(old: np.ndarray, new: np.ndarray) -> bool:
    """Whether one factor and rounding explain every value."""
    if not ((old > 0).all() and (new > 0).all()):
        return False
    factor, slack = _new_base(old, new)
    return factor != 1 and bool((np.abs(new / (factor * old) - 1) <= slack).all())


def _new_base(old: np.ndarray, new: np.ndarray) -> tuple[float, np.ndarray | float]:
    """The common factor, and how far rounding may take each value from it. It must dwarf their scatter."""
    logs = np.log(new / old)
    centre = float(np.median(logs))
    slack = _last_digit(old) / old + _last_digit(new) / new + _SIX_DIGITS
    scatter = float(np.median(np.abs(logs - centre)))
    if len(old) < _FEWEST_FOR_A_BASE or abs(centre) <= max(5 * scatter, float(np.median(slack))):
        return 1.0, 0.0
    return float(np.exp(centre)), slack


def _last_digit(values: np.ndarray) -> float:
    """What they were rounded to, such as 0.1."""
    for step in 10.0 ** np.arange(9, -7, -1):
        # No agency rounds to under three digits, so round numbers that small are exact.
        if step <= np.median(values) / 100 and np.abs(values / step - np.round(values / step)).max() < 1e-6:
            return float(step)
    return 0.0

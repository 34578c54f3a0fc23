"""The one rule behind the column `reliable`, which is false from the first horizon that should not be quoted.

A path stops where its estimate is outside its band, where it is a ratio whose denominator is near zero and
so is empty, or at a limit that its model sets: an explosive root, or a plan beyond anything in the sample.
"""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from fiscalflow.models.bands import Band

RELIABLE = "reliable"
PATH_TABLES = (
    "cumulated_responses",
    "cumulative_multipliers",
    "impulse_multipliers",
    "multipliers",
    "scenarios",
    "state_responses",
)
"""Those that have the column, beside the responses."""
MOST_GROWTH = 1.5
"""An explosive root is borne until it has made responses grow by this factor."""
_ROUNDING = 1e-9
_SOLVED_TO = 1e-5  # how nearly a scenario with debt feedback meets its path

Limits = Mapping[tuple[str, str], float]
"""A unit and a scenario -> the first horizon that is not reliable. An empty scenario stands for all rows."""


def explodes_at(root: float) -> float:
    """The first horizon that a VAR's largest root makes unreliable."""
    return math.floor(math.log(MOST_GROWTH) / math.log(root)) + 1 if root > 1 else math.inf


def _in_band(estimate: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    known = np.isfinite(estimate)
    slack = _SOLVED_TO * np.abs(estimate) + _ROUNDING * np.abs(estimate[known]).max(initial=0)
    with np.errstate(invalid="ignore"):
        return np.asarray(known & ~(estimate < lower - slack) & ~(estimate > upper + slack))


def reliable(band: Band) -> np.ndarray:
    """For paths whose horizons lie along the first axis."""
    return np.logical_and.accumulate(_in_band(band.estimate, band.lower, band.upper), axis=0)


def with_reliable(rows: pd.DataFrame) -> pd.DataFrame:
    """For a tidy table, in which each path's rows come together with rising horizons."""
    if RELIABLE in rows or not {"horizon", "estimate", "lower", "upper"} <= set(rows):
        return rows
    bad = ~_in_band(*(rows[name].to_numpy(float) for name in ("estimate", "lower", "upper")))
    places = np.arange(len(rows))
    starts = np.maximum.accumulate(np.where(np.diff(rows["horizon"], prepend=np.inf) <= 0, places, 0))
    return rows.assign(reliable=np.maximum.accumulate(np.where(bad, places, -1)) < starts)


def within(rows: pd.DataFrame, limits: Limits) -> pd.DataFrame:
    """The same rows, of which none is reliable from its limit on."""
    reached = [(key, limit) for key, limit in limits.items() if limit < math.inf]
    if not reached or not {RELIABLE, "horizon"} <= set(rows) or rows.empty:
        return rows
    flags, units, horizons = (
        rows[RELIABLE].to_numpy(copy=True),
        rows["unit"].to_numpy(),
        rows["horizon"].to_numpy(),
    )
    titles = rows["scenario"].to_numpy() if "scenario" in rows else ""
    for (unit, scenario), limit in reached:
        flags &= ~((units == unit) & (horizons >= limit) & ((titles == scenario) | (not scenario)))
    return rows.assign(reliable=flags)


def quotable(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that a sentence may quote."""
    return rows[rows[RELIABLE]] if RELIABLE in rows else rows

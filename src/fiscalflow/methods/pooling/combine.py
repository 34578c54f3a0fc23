"""The units' evidence, weighed together: their average, and each unit shrunk toward it."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from fiscalflow.methods.pooling.evidence import (
    INFLUENCE,
    MULTIPLIERS,
    PERIODS,
    SHARES,
    as_parameters,
    tables_in,
)
from fiscalflow.methods.record import POOLED, UnitRecord
from fiscalflow.models.bands import Band, CorrectedBand
from fiscalflow.models.shrinkage import shrink
from fiscalflow.results.estimates import CORRECTED, Estimates, centre
from fiscalflow.tasks import Arrays

TABLE = "pooling"
"""For each pooled number, how much comes from the unit's own data, and how far the units differ."""
SCENARIOS = "scenarios"
_NUMBERS = ("estimate", "sd", CORRECTED, INFLUENCE)
_WEIGHING = ["spread", "error_correlation", "units"]
_FEW_UNITS = 5


def combine(kept: Mapping[str, Arrays], out: UnitRecord, level: float, but: Collection[str] = ()) -> None:
    """Record every table that the units left evidence for, `but` some."""
    for table in dict.fromkeys(name for arrays in kept.values() for name in tables_in(arrays)):
        if table in (*but, SCENARIOS):
            continue
        rows = pooled_rows(kept, table, level)
        if table == "multipliers":
            rows = _only_peaks(rows)
        if table in ("responses", MULTIPLIERS, SHARES):
            keys = [key for key in ("unit", "shock", "variable", "horizon") if key in rows]
            linear = rows[rows["state"] == "all"] if "state" in rows else rows
            weighing = linear[[*keys, "own_share", *_WEIGHING]].assign(quantity=table)
            out.recorder.detail(TABLE, weighing.assign(variable=weighing.get("variable", "")))
        if table == "responses":
            _record_responses(rows, out)
            _describe(len(kept), out)
            continue
        if table == MULTIPLIERS:
            out.recorder.extend(Estimates(pd.DataFrame(), as_parameters(rows, out.spec), {}, [], {}))
        if table == SHARES:
            rows = _as_shares(rows, kept)
        out.rows(table, rows.drop(columns=[*_WEIGHING, *["sd"] * ("state" not in rows)]))


def _describe(count: int, out: UnitRecord) -> None:
    if count == 1:
        out.warn("Only one unit could be estimated, so the average is that unit, and its band means little.")
    out.note(
        f"The {count} units are pooled: each one's estimate is shrunk toward their average, the more so "
        "the noisier it is. Bands allow for shocks that hit the units at once, and for doubt about how "
        "far the units differ."
        + " With so few units that doubt is large, and so is the average's band."
        * (count < _FEW_UNITS),
        topic=TABLE,
    )


def pooled_rows(kept: Mapping[str, Arrays], table: str, level: float) -> pd.DataFrame:
    """The average's rows, and then each unit's. What most units cannot estimate is left empty."""
    lead = f"{table}/"
    each = {
        unit: {key.removeprefix(lead): part for key, part in arrays.items() if key.startswith(lead)}
        for unit, arrays in kept.items()
        if table in tables_in(arrays)
    }
    first = next(iter(each.values()))
    calendar = np.unique(np.concatenate([kept[unit][PERIODS] for unit in each]))
    parts = np.zeros((len(each), len(first[INFLUENCE]), len(calendar)))
    for own, (unit, arrays) in zip(parts, each.items(), strict=True):
        own[:, np.searchsorted(calendar, kept[unit][PERIODS])] = arrays[INFLUENCE]

    def stacked(name: str) -> np.ndarray:
        return np.array([arrays[name] for arrays in each.values()])

    centres = stacked(CORRECTED if CORRECTED in first else "estimate")
    counts = np.isfinite(centres).sum(axis=0)
    centres[:, 2 * counts < len(each)] = np.nan
    found = shrink(centres, stacked("sd"), parts, level, stacked("estimate") if CORRECTED in first else None)
    labels = {name: np.tile(part, len(each) + 1) for name, part in first.items() if name not in _NUMBERS}
    numbers = {
        name: np.r_[getattr(found.average, name), part.ravel()] + 0.0
        for name, part in vars(found.units).items()
    }
    weighing = zip(_WEIGHING, (found.spread, found.correlation, counts), strict=True)
    return pd.DataFrame(
        {"unit": np.repeat([POOLED, *each], len(counts)), **labels, **numbers}
        | {"own_share": np.r_[np.nan * counts, found.own_share.ravel()]}
        | {name: np.tile(values, len(each) + 1) for name, values in weighing}
    )


def _band(rows: pd.DataFrame) -> Band:
    parts = rows.filter(["estimate", "lower", "upper", "sd", CORRECTED]).to_numpy().T
    return (CorrectedBand if CORRECTED in rows else Band)(*parts)


def _record_responses(rows: pd.DataFrame, out: UnitRecord) -> None:
    band = _band(rows)
    paths = rows.groupby(["unit", "variable", "shock", "measure"], sort=False).indices
    for (unit, variable, shock, measure), at in sorted(paths.items(), key=lambda path: path[1][0]):
        out.recorder.responses(out.spec, unit, [shock], [variable], band[at, None, None], measure)


def _only_peaks(rows: pd.DataFrame) -> pd.DataFrame:
    """The peak is found after pooling, since the largest of a unit's noisy estimates overstates it."""
    paths = rows[rows["kind"] == "peak"]
    peaks = centre(paths).abs().fillna(0).groupby([paths["unit"], paths["shock"]]).idxmax()
    return rows[(rows["kind"] != "peak") | rows.index.isin(peaks)]


def _as_shares(rows: pd.DataFrame, kept: Mapping[str, Arrays]) -> pd.DataFrame:
    """From angles. Where every unit's shocks explain all the variance, the pooled ones do too."""
    values = [name for name in ("estimate", CORRECTED, "lower", "upper") if name in rows]
    rows = rows.assign(**{name: np.sin(rows[name].clip(0, np.pi / 2)) ** 2 for name in values})
    shocks = rows["shock"].nunique()
    own = np.array(
        [np.sin(arrays[f"{SHARES}/estimate"].reshape(shocks, -1)) ** 2 for arrays in kept.values()]
    )
    whole = np.tile(np.isclose(own.sum(axis=1), 1).all(axis=0), shocks * (len(kept) + 1))
    totals = rows.groupby(["unit", "variable", "horizon"])[values[:-2]].transform("sum")
    rows[values[:-2]] /= np.where(whole[:, None], totals, 1.0)
    rows["lower"], rows["upper"] = np.fmin(rows["lower"], centre(rows)), np.fmax(rows["upper"], centre(rows))
    return rows.rename(columns={"estimate": "share"})

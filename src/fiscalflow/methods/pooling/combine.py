"""The units' evidence, weighed together: their average, and each unit shrunk toward it."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.methods.pooling.evidence import (
    LABEL,
    PLAN,
    RATIO,
    SHARES,
    as_parameters,
    groups_in,
    on_one_calendar,
    tables_in,
)
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band, CorrectedBand
from fiscalflow.models.multipliers import clear_of_zero, with_cost
from fiscalflow.models.scenario import gaps_under, targets_of
from fiscalflow.models.shrinkage import impact_weights, shrink
from fiscalflow.notes import Note
from fiscalflow.results.estimates import CORRECTED, Estimates
from fiscalflow.results.names import LINEAR, MULTIPLIERS, POOLED
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Arrays

TABLE = "pooling"
"""For each pooled number, how much comes from the unit's own data, and how far the units differ."""
SCENARIOS = "scenarios"
_WEIGHING = ["spread", "error_correlation", "units", "weight"]
_FEW_UNITS = 5


def combine(evidence: Mapping[str, Arrays], out: UnitRecord, level: float, but: Collection[str] = ()) -> None:
    """Record every table that the units left evidence for, `but` some."""
    for table in dict.fromkeys(name for arrays in evidence.values() for name in tables_in(arrays)):
        if table in (*but, SCENARIOS):
            continue
        rows = pooled_rows(evidence, table, level)
        if table == "multipliers":
            rows = _only_peaks(rows)
        if table in ("responses", MULTIPLIERS, SHARES):
            keys = [key for key in ("unit", "shock", "variable", "horizon") if key in rows]
            linear = rows[rows["state"] == LINEAR] if "state" in rows else rows
            weighing = linear[[*keys, "own_share", *_WEIGHING[:-1]]]
            out.recorder.detail(TABLE, weighing.assign(quantity=table, weight=linear["weight"]))
        if table == "responses":
            _record_responses(rows, out)
            _describe(len(evidence), out)
            continue
        if table == MULTIPLIERS:
            rows[RELIABLE] = rows["estimate"].notna()
            out.recorder.extend(Estimates(pd.DataFrame(), as_parameters(rows, out.spec), {}, [], {}))
        if table == SHARES:
            rows = _as_shares(rows, evidence)
        out.rows(table, rows.drop(columns=_WEIGHING if "state" in rows else [*_WEIGHING, "sd"]))


def _describe(count: int, out: UnitRecord) -> None:
    if count == 1:
        out.warn(
            Note(
                "Only one unit could be estimated, so the average is that unit, and its band means little.",
                "one_unit",
            )
        )
    few = " With so few units, how far they differ is uncertain, and the average's band is wide."
    out.note(
        f"The {count} units are pooled, less their small-sample bias: each is shrunk toward their average, "
        "the more so the noisier it is. Bands allow for shocks that hit the units at once."
        + (few if count < _FEW_UNITS else ""),
        topic=TABLE,
    )


def pooled_rows(evidence: Mapping[str, Arrays], table: str, level: float) -> pd.DataFrame:
    """The average's rows, and then each unit's."""
    units = [unit for unit, arrays in evidence.items() if table in tables_in(arrays)]
    ordered = sorted(units)  # so that not even rounding depends on the order in which they are listed
    groups = zip(*(groups_in(evidence[unit], table) for unit in ordered), strict=True)
    rows = pd.concat([_pooled_group(ordered, group, level) for group in groups])
    places = rows["unit"].map({unit: at for at, unit in enumerate([POOLED, *units])})
    return rows.iloc[places.argsort(kind="stable")].reset_index(drop=True)


def _pooled_group(units: Sequence[str], groups: Sequence[Arrays], level: float) -> pd.DataFrame:
    first, function = groups[0], None
    weights = impact_weights(np.array([group["weighing"] for group in groups]), bool(first["of_multiplier"]))
    if RATIO in first:
        function = _ratio
    elif PLAN in first:
        function = partial(gaps_under, targets_of(first[PLAN]))
    paths = on_one_calendar(groups)
    found = shrink(paths, weights, level, function)
    if RATIO in first:
        cost = found.average[..., 1]
        with np.errstate(divide="ignore", invalid="ignore"):
            known = clear_of_zero(cost.estimate / cost.sd, level)
        if start := int(np.min(known.argmax(axis=0))):
            found = shrink(paths, weights, level, function, start)
    numbers = {
        name: np.concatenate([getattr(found.average, name)[None], part])
        for name, part in vars(found.units).items()
    }
    if first[CORRECTED]:
        numbers[CORRECTED] = numbers["estimate"]
    numbers["own_share"] = np.concatenate([np.nan * found.spread[None], found.own_share])
    shape = numbers["estimate"].shape
    for name, values in zip(_WEIGHING, (found.spread, found.correlation, np.array(len(units))), strict=False):
        numbers[name] = np.broadcast_to(values, shape)
    if RATIO in first:
        numbers = {
            name: part[..., 0] if name == "units" else np.where(known, part[..., 0], np.nan)
            for name, part in numbers.items()
        }
    labels = {name.removeprefix(LABEL): part for name, part in first.items() if name.startswith(LABEL)}
    size = len(labels["horizon"])
    return pd.DataFrame(
        {"unit": np.repeat([POOLED, *units], size)}
        | {name: np.tile(part, len(units) + 1) for name, part in labels.items()}
        | {name: np.moveaxis(part.T, -1, 0).ravel() + 0 for name, part in numbers.items()}
        | {"weight": np.repeat([np.nan, *weights], size)}
    )


def _ratio(sums: Array) -> Array:
    return with_cost(sums[..., 0], sums[..., 1])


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
    peaks = paths["estimate"].abs().fillna(0).groupby([paths["unit"], paths["shock"]]).idxmax()
    return rows[(rows["kind"] != "peak") | rows.index.isin(peaks)]


def _as_shares(rows: pd.DataFrame, evidence: Mapping[str, Arrays]) -> pd.DataFrame:
    """From angles. Where every unit's shocks explain all the variance, the pooled ones do too."""
    values = [name for name in ("estimate", CORRECTED, "lower", "upper") if name in rows]
    rows = rows.assign(**{name: np.sin(rows[name].clip(0, np.pi / 2)) ** 2 for name in values})
    own = np.array([np.sin(groups_in(arrays, SHARES)[0]["estimate"]) ** 2 for arrays in evidence.values()])
    whole = np.tile(
        np.isclose(own.sum(axis=-1), 1).all(axis=0).T.ravel(), own.shape[-1] * (len(evidence) + 1)
    )
    totals = rows.groupby(["unit", "variable", "horizon"])[values[:-2]].transform("sum")
    rows[values[:-2]] /= np.where(whole[:, None], totals, 1.0)
    rows["lower"], rows["upper"] = (
        np.fmin(rows["lower"], rows["estimate"]),
        np.fmax(rows["upper"], rows["estimate"]),
    )
    return rows.rename(columns={"estimate": "share"})

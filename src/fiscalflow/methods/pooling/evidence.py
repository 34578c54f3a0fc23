"""What each unit leaves for pooling: rows of estimates, with their errors and each period's part in those."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.methods.record import UNPOOLED, UnitRecord
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import Band
from fiscalflow.models.draws import Draws, Statistic
from fiscalflow.models.influence import influence
from fiscalflow.models.multipliers import cumulated
from fiscalflow.models.signs.panel import ratio_band
from fiscalflow.models.svar import Svar
from fiscalflow.results.estimates import CORRECTED, PARAMETER_COLUMNS, Estimates, tidy_rows
from fiscalflow.tasks import Arrays

PERIODS, INFLUENCE = "periods", "influence"
SHARES, MULTIPLIERS = "variance_shares", "cumulative_multipliers"
MULTIPLIER = "multiplier."
"""What the names of the multipliers start with among the parameters."""


@dataclass(frozen=True)
class Evidence:
    band: Band
    """Its `sd` is what pooling weighs by."""
    influence: Array
    """Shaped as the band, with a last axis for `periods`."""
    periods: pd.PeriodIndex

    @classmethod
    def of(cls, model: Svar, statistic: Statistic, band: Band | None = None) -> "Evidence":
        """The statistic, turned so that its axes come in the opposite order, as tables have them.

        Its error is half the draws' central 68% range, since a ratio may have no variance.
        """
        draws = model.draws
        values = draws.values(statistic)
        band = replace(
            draws.band(statistic, model.level) if band is None else band,
            sd=ratio_band(values, model.weights).sd,
        )
        return cls(band.map(np.transpose), influence(model, statistic).T, model.periods)

    def keep(self, out: UnitRecord, table: str, labels: Mapping[str, Any], **axes: Sequence[Any]) -> None:
        """Add to the rows of a table that are to be pooled. A label is one text, or one for each row."""
        numbers = {name: part for name, part in vars(self.band).items() if name not in ("lower", "upper")}
        rows = tidy_rows(numbers, **axes).assign(**labels)
        parts = np.zeros((len(rows), len(out.frame)), np.float32)
        each = self.influence.reshape(len(rows), -1)
        largest = np.abs(each).max(axis=1, keepdims=True)
        parts[:, out.frame.index.get_indexer(self.periods)] = each / np.where(largest > 0, largest, 1)
        out.kept[PERIODS] = out.frame.index.asi8
        columns = {name: np.array(column.tolist()) for name, column in rows.items()}
        for name, values in (columns | {INFLUENCE: parts}).items():
            key = f"{table}/{name}"
            out.kept[key] = np.concatenate([out.kept[key], values]) if key in out.kept else values


def tables_in(kept: Arrays) -> list[str]:
    return [key.removesuffix(f"/{INFLUENCE}") for key in kept if key.endswith(f"/{INFLUENCE}")]


def keep_svar(model: Svar, out: UnitRecord) -> None:
    """Responses, variance shares, and cumulative multipliers if the model is fiscal."""
    axes = {"shock": model.shock_names, "variable": model.variables, "horizon": range(model.steps)}
    measures = np.repeat([out.response_measure(name) for name in model.variables], model.steps)
    Evidence.of(model, model.paths).keep(
        out, "responses", {"measure": np.tile(measures, len(model.shock_names))}, **axes
    )
    shares = model.variance_shares().map(as_angle)
    Evidence.of(model, lambda draws: as_angle(model.shares_of_variance(draws)), shares).keep(
        out, SHARES, {}, **axes
    )
    if model.instruments:
        shocks = [model.identified[column] for column in model.instruments]
        for each in model.multiplied:
            Evidence.of(each, multiplier_of(each), each.multipliers()).keep(
                out, MULTIPLIERS, out.instrument_labels(each), shock=shocks, horizon=range(model.steps)
            )


def multiplier_of(model: Svar, discount_rate: float = 0.0) -> Callable[[Draws], Array]:
    def ratios(draws: Draws) -> Array:
        output, cost = (cumulated(paths, discount_rate) for paths in model.fiscal_paths(draws))
        with np.errstate(divide="ignore", invalid="ignore"):
            return output / cost

    return ratios


def as_angle(shares: Array) -> Array:
    """On this scale a share's error hardly depends on its size, so small shares get no extra weight."""
    return np.arcsin(np.sqrt(np.clip(shares, 0, 1)))


def as_parameters(rows: pd.DataFrame, spec: str) -> pd.DataFrame:
    """The cumulative multipliers of the first outcome, named `multiplier.<shock>.<horizon>`."""
    for key in ("variable", "state"):
        rows = rows[rows[key] == rows[key].iloc[0]] if key in rows else rows
    rows = rows.dropna(subset="estimate")
    names = [f"{MULTIPLIER}{shock}.{horizon}" for shock, horizon in rows[["shock", "horizon"]].to_numpy()]
    more = [name for name in (CORRECTED, "own_share") if name in rows]
    return rows.assign(spec=spec, parameter=names).reindex(columns=[*PARAMETER_COLUMNS, *more])


def as_unpooled(estimates: Estimates, kept: Arrays) -> Estimates:
    """A unit's own results, marked as such: by their specification, or by name if the table is pooled too."""
    pooled, details = tables_in(kept), {}
    for name, rows in estimates.details.items():
        if name in pooled:
            details[f"{UNPOOLED}_{name}"] = rows
        else:
            details[name] = rows if name == "diagnostics" else rows.assign(spec=UNPOOLED)
    responses, parameters = (
        rows.assign(spec=UNPOOLED) for rows in (estimates.responses, estimates.parameters)
    )
    if MULTIPLIERS in pooled:
        own = as_parameters(estimates.details[MULTIPLIERS], UNPOOLED)
        parameters = pd.concat([parameters, own], ignore_index=True) if len(parameters) else own
    return replace(estimates, responses=responses, parameters=parameters, details=details)

"""What each unit leaves for pooling: paths, with their errors and each period's part in those."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.models.arrays import Array
from fiscalflow.models.shrinkage import Paths
from fiscalflow.results.estimates import CORRECTED, PARAMETER_COLUMNS, Estimates
from fiscalflow.results.names import MULTIPLIERS, UNPOOLED
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Arrays

SHARES = "variance_shares"
MULTIPLIER = "multiplier."
"""What the names of the multipliers start with among the parameters."""
RATIO, PLAN = "ratio", "plan"
LABEL = "label/"
_PERIODS, _COUNT = "periods", "/count"
_ERRORS = ("influence", "draws", "rotations")


@dataclass(frozen=True)
class Weighing:
    """What a unit's weight rests on. By default all weigh the same."""

    errors: Array = field(default_factory=lambda: np.zeros(1))
    """Those of a shock's effects on impact."""
    of_multiplier: bool = False


@dataclass(frozen=True)
class Evidence:
    paths: Paths
    periods: pd.PeriodIndex
    """Those of the paths' influence."""
    corrected: bool = False
    """Whether the unit's own tables have the column `bias_corrected`."""

    def part(self, *index: Any) -> "Evidence":
        """Some of the paths, by an index of the estimate."""
        errors = {name: getattr(self.paths, name) for name in _ERRORS}
        errors = {name: part[:, *index] for name, part in errors.items() if part is not None}
        return replace(self, paths=replace(self.paths, estimate=self.paths.estimate[index], **errors))

    @property
    def errors(self) -> Array:
        """Their standard deviations."""
        return np.asarray(np.linalg.norm(self.paths.influence, axis=0))

    def keep(
        self,
        out: UnitRecord,
        table: str,
        weighing: Weighing,
        labels: Mapping[str, Any],
        function: Mapping[str, Array] | None = None,
        **axes: Sequence[Any],
    ) -> None:
        """Add rows to a table that is to be pooled, all under the same weights.

        Args:
            labels: Each is one text, or one for each row.
            function: What is reported in place of the paths: under `RATIO`, the first along their last axis
                over the second, or under `PLAN`, a scenario that they are the responses for.
            axes: Those of what is reported, in the opposite order, which ends with the horizon.
        """
        paths, scale = self.paths, self.errors
        scale = np.where(scale > 0, scale, 1.0)
        influence = np.zeros((len(out.frame), *scale.shape))
        influence[out.frame.index.asi8.searchsorted(self.periods.asi8)] = paths.influence
        errors = {"influence": influence, "draws": None if function is None else paths.draws}
        errors["rotations"] = paths.rotations
        evidence = {
            name: (part / scale).astype(np.float32) for name, part in errors.items() if part is not None
        }
        evidence |= {"estimate": paths.estimate, "scale": scale, "inflation": np.array(paths.inflation)}
        evidence |= {"weighing": weighing.errors, "of_multiplier": np.array(weighing.of_multiplier)}
        evidence |= {CORRECTED: np.array(self.corrected), **(function or {})}
        places = dict(zip(axes, map(np.ravel, np.meshgrid(*axes.values(), indexing="ij")), strict=True))
        for name, values in (places | dict(labels)).items():
            evidence[LABEL + name] = np.broadcast_to(values, len(places["horizon"]))
        at = int(out.evidence.get(table + _COUNT, 0))
        out.evidence |= {f"{table}/{at}/{name}": part for name, part in evidence.items()}
        out.evidence |= {table + _COUNT: np.array(at + 1), _PERIODS: out.frame.index.asi8}

    def keep_multipliers(
        self, out: UnitRecord, weighing: Weighing, labels: Mapping[str, Any], shock: str
    ) -> None:
        """The paths are one shock's summed responses, (step, 2): the outcome's, and the instrument's."""
        steps = range(len(self.paths.estimate))
        self.keep(out, MULTIPLIERS, weighing, labels, {RATIO: np.array(True)}, shock=[shock], horizon=steps)


def tables_in(evidence: Arrays) -> list[str]:
    return [key.removesuffix(_COUNT) for key in evidence if key.endswith(_COUNT)]


def groups_in(evidence: Arrays, table: str) -> list[Arrays]:
    """What each call of `Evidence.keep` left."""
    groups: list[Arrays] = [{_PERIODS: evidence[_PERIODS]} for _ in range(int(evidence[table + _COUNT]))]
    for key, part in evidence.items():
        if key.startswith(f"{table}/") and not key.endswith(_COUNT):
            _, at, name = key.split("/", 2)
            groups[int(at)][name] = part
    return groups


def on_one_calendar(groups: Sequence[Arrays]) -> list[Paths]:
    """Several units' paths in one group."""
    calendar, found = np.unique(np.concatenate([group[_PERIODS] for group in groups])), []
    for group in groups:
        errors = {name: group[name] * group["scale"] for name in _ERRORS if name in group}
        influence = np.zeros((len(calendar), *group["scale"].shape))
        influence[np.searchsorted(calendar, group[_PERIODS])] = errors.pop("influence")
        found.append(Paths(group["estimate"], influence, float(group["inflation"]), **errors))
    return found


def of_first_outcome(rows: pd.DataFrame) -> pd.DataFrame:
    """Among cumulative multipliers, the first outcome's in the linear model."""
    for key in ("variable", "state"):
        rows = rows[rows[key] == rows[key].iloc[0]] if key in rows and len(rows) else rows
    return rows


def as_parameters(rows: pd.DataFrame, spec: str) -> pd.DataFrame:
    """The cumulative multipliers of the first outcome, named `multiplier.<shock>.<horizon>`."""
    rows = of_first_outcome(rows).dropna(subset="estimate")
    names = [f"{MULTIPLIER}{shock}.{horizon}" for shock, horizon in rows[["shock", "horizon"]].to_numpy()]
    more = [name for name in (CORRECTED, "own_share") if name in rows]
    return rows.assign(spec=spec, parameter=names).reindex(columns=[*PARAMETER_COLUMNS, *more])


def as_unpooled(estimates: Estimates, evidence: Arrays) -> Estimates:
    """A unit's own results, marked as such: by their specification, or by name if the table is pooled too."""
    pooled, details = tables_in(evidence), {}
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

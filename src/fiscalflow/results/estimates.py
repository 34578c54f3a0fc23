"""What a study's estimation produces, and its files."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.atomic import replacing, write_json
from fiscalflow.models.bands import Band
from fiscalflow.parquet import read_parquet, write_parquet
from fiscalflow.progress import Progress

RESPONSE_COLUMNS = ["spec", "unit", "shock", "variable", "horizon", "estimate", "lower", "upper"]
PARAMETER_COLUMNS = ["spec", "unit", "parameter", "estimate", "sd", "lower", "upper"]


@dataclass(frozen=True)
class Note:
    """What must be said wherever a specification's results are shown. A warning also opens the report."""

    spec: str
    text: str
    warning: bool = False
    unit: str = ""
    """The state or country it is about, or empty for all."""
    topic: str = ""
    """A name by which an exhibit that it does not concern can leave it out."""


@dataclass(frozen=True)
class Estimates:
    responses: pd.DataFrame
    parameters: pd.DataFrame
    details: dict[str, pd.DataFrame]
    """Whatever else the exhibits need, such as test statistics or regime probabilities."""
    notes: list[Note]
    skipped: dict[str, str]
    """Specification -> why it was not estimated."""

    @property
    def specs(self) -> set[str]:
        return {*self.responses["spec"].unique(), *self.parameters["spec"].unique()}

    def response(self, spec: str, unit: str, shock: str, variable: str) -> pd.DataFrame:
        """One path, indexed by horizon; empty if it was not estimated."""
        if "_paths" not in self.__dict__:
            self.__dict__["_paths"] = self.responses.groupby(RESPONSE_COLUMNS[:4]).indices
        rows = self.__dict__["_paths"].get((spec, unit, shock, variable), [])
        return self.responses.iloc[rows].set_index("horizon")

    def parameter_table(self, spec: str, unit: str) -> pd.DataFrame:
        """One specification's parameters, indexed by name."""
        rows = self.parameters
        return rows[(rows["spec"] == spec) & (rows["unit"] == unit)].set_index("parameter")

    def notes_on(self, specs: Iterable[str], units: Sequence[str] = ()) -> list[Note]:
        """The notes on some specifications, and if units are given, on those alone. Each text comes once."""
        wanted = set(specs)
        found = [n for n in self.notes if n.spec in wanted and (not units or n.unit in ("", *units))]
        return list({note.text: note for note in found}.values())

    def save(self, folder: Path, built_from: dict[str, Any]) -> None:
        for name, frame in (("responses", self.responses), ("parameters", self.parameters)):
            with replacing(folder / f"{name}.csv") as scratch:
                frame.to_csv(scratch, index=False, float_format="%.10g", lineterminator="\n")
        (folder / "details").mkdir(exist_ok=True)
        for name, frame in self.details.items():
            write_parquet(folder / "details" / f"{name}.parquet", frame)
        record = {
            "skipped": self.skipped,
            "notes": [asdict(note) for note in self.notes],
            "details": list(self.details),
            "built_from": built_from,
        }
        write_json(folder / "run.json", record)

    @classmethod
    def load(cls, folder: Path) -> "Estimates":
        record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        labels = dict.fromkeys(("spec", "unit", "shock", "variable", "parameter"), str)
        responses, parameters = (
            pd.read_csv(folder / f"{name}.csv", dtype=labels, keep_default_na=False, na_values=[""])
            for name in ("responses", "parameters")
        )
        details = {
            name: read_parquet(folder / "details" / f"{name}.parquet")[0] for name in record["details"]
        }
        return cls(
            responses, parameters, details, [Note(**note) for note in record["notes"]], record["skipped"]
        )


class Recorder:
    """Collects a study's results as they are computed."""

    def __init__(self) -> None:
        self._responses: list[dict[str, Any]] = []
        self._parameters: list[dict[str, Any]] = []
        self._details: dict[str, list[pd.DataFrame]] = {}
        self._notes: list[Note] = []
        self._skipped: dict[str, str] = {}
        self._progress = Progress()

    def responses(
        self, spec: str, unit: str, shocks: Sequence[str], variables: Sequence[str], band: Band, measure: str
    ) -> None:
        """Record a band of shape (horizon, variable, shock), in units that `measure` names."""
        steps = len(band.estimate)
        if band.estimate.shape != (steps, len(variables), len(shocks)):
            raise ValueError(f"Responses of shape {band.estimate.shape} for {variables} and {shocks}")
        self._progress.report(f"Estimated {spec} for {unit}")
        size = band.estimate.size
        self._responses.append(
            {
                "spec": np.full(size, spec, dtype=object),
                "unit": np.full(size, unit, dtype=object),
                "shock": np.repeat(np.array(shocks, dtype=object), len(variables) * steps),
                "variable": np.tile(np.repeat(np.array(variables, dtype=object), steps), len(shocks)),
                "horizon": np.tile(np.arange(steps), len(variables) * len(shocks)),
                **{name: getattr(band, name).T.ravel() + 0.0 for name in ("estimate", "lower", "upper")},
                "measure": np.full(size, measure, dtype=object),
            }
        )

    def parameter(self, spec: str, unit: str, name: str, value: Band | float, **more: float | str) -> None:
        """Record one number, with or without a band. `more` adds columns, such as `rhat`."""
        band = value if isinstance(value, Band) else Band.around(value)
        numbers = {column: float(getattr(band, column)) for column in PARAMETER_COLUMNS[3:]}
        self._parameters.append({"spec": spec, "unit": unit, "parameter": name, **numbers, **more})

    def detail(self, name: str, rows: pd.DataFrame, **labels: str) -> None:
        """Append rows to a named table, with `labels` as further columns. The index is not kept."""
        self._details.setdefault(name, []).append(rows.assign(**labels))

    def note(self, spec: str, *texts: str, unit: str = "", topic: str = "") -> None:
        self._notes += [Note(spec, text, False, unit, topic) for text in texts]

    def warn(self, spec: str, text: str, unit: str = "", topic: str = "") -> None:
        self._notes.append(Note(spec, text, True, unit, topic))

    def skip(self, spec: str, reason: str) -> None:
        self._skipped[spec] = reason

    def finish(self) -> Estimates:
        responses = pd.DataFrame(
            {
                column: np.concatenate([block[column] for block in self._responses])
                if self._responses
                else []
                for column in (*RESPONSE_COLUMNS, "measure")
            }
        )
        parameters = pd.DataFrame(self._parameters or {column: [] for column in PARAMETER_COLUMNS})
        details = {name: pd.concat(frames, ignore_index=True) for name, frames in self._details.items()}
        return Estimates(responses, parameters, details, list(dict.fromkeys(self._notes)), self._skipped)

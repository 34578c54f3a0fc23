"""What a study's estimation produces, and its files."""

import json
import platform
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.atomic import replacing, write_json
from fiscalflow.formats import FORMAT_KEY, FORMAT_VERSION, check_format
from fiscalflow.models.bands import Band
from fiscalflow.notes import Note
from fiscalflow.parquet import read_parquet, write_parquet
from fiscalflow.progress import Progress
from fiscalflow.results.reliability import PATH_TABLES, RELIABLE, Limits, reliable, with_reliable, within
from fiscalflow.tasks import Arrays
from fiscalflow.version import __version__

RESPONSE_COLUMNS = ["spec", "unit", "shock", "variable", "horizon", "estimate", "lower", "upper"]
PARAMETER_COLUMNS = ["spec", "unit", "parameter", "estimate", "sd", "lower", "upper"]
CORRECTED = "bias_corrected"
"""A further column of any table whose bands surround the value in the VAR less its small-sample bias."""

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "statsmodels", "snakemake")


def tidy_rows(values: Band | Mapping[str, Any], **axes: Sequence[Any]) -> pd.DataFrame:
    """A band or named arrays as a long table, with a column for each of their axes."""
    places = np.indices([len(labels) for labels in axes.values()]).reshape(len(axes), -1)
    columns = {name: np.asarray(labels)[at] for (name, labels), at in zip(axes.items(), places, strict=True)}
    parts = values.columns if isinstance(values, Band) else values
    return pd.DataFrame(columns | {name: np.ravel(part) for name, part in parts.items()})


def read_table(path: Path) -> pd.DataFrame:
    """Of responses or parameters. A label such as NA or 01 stays text."""
    labels = dict.fromkeys(("spec", "unit", "shock", "variable", "parameter"), str)
    return pd.read_csv(path, dtype=labels, keep_default_na=False, na_values=[""])


def software() -> dict[str, str]:
    """The versions that a result records."""
    versions = {"python": platform.python_version(), "fiscalflow": __version__}
    for name in _LIBRARIES:
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            versions[name] = "not installed"
    return versions


@dataclass(frozen=True)
class Estimates:
    responses: pd.DataFrame
    parameters: pd.DataFrame
    details: dict[str, pd.DataFrame]
    """Whatever else the exhibits need, such as test statistics or regime probabilities."""
    notes: list[Note]
    skipped: dict[str, str]
    """Specification -> why it was not estimated."""
    skips: dict[str, Note] = field(default_factory=dict)
    """The same as records, which name the series that were lacking."""

    @property
    def specs(self) -> set[str]:
        return {*self.responses["spec"].unique(), *self.parameters["spec"].unique()}

    def response(self, spec: str, unit: str, shock: str, variable: str) -> pd.DataFrame:
        """One path, indexed by horizon; empty if it was not estimated."""
        by_horizon, paths = self._paths
        rows = paths.get((spec, unit, shock, variable), [])
        together = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        return by_horizon.iloc[slice(rows[0], rows[-1] + 1) if together else rows]

    @cached_property
    def _paths(self) -> tuple[pd.DataFrame, dict]:
        return self.responses.set_index("horizon"), self.responses.groupby(RESPONSE_COLUMNS[:4]).indices

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Those that have rows, by name."""
        tables = {"responses": self.responses, "parameters": self.parameters, **self.details}
        return {name: table for name, table in tables.items() if len(table)}

    def within(self, limits: Limits) -> "Estimates":
        """With no row reliable from its unit's or its scenario's limit on."""
        details = {name: within(rows, limits) for name, rows in self.details.items()}
        return replace(self, responses=within(self.responses, limits), details=details)

    def _words(self) -> dict[str, Any]:
        skips = {spec: asdict(note) for spec, note in self.skips.items()}
        return {"skipped": self.skipped, "notes": [asdict(note) for note in self.notes], "skips": skips}

    @classmethod
    def _with_words(cls, words: Mapping[str, Any], *tables: Any) -> "Estimates":
        responses, parameters, details = tables
        skips = {spec: Note.of(note) for spec, note in words.get("skips", words["skipped"]).items()}
        return cls(responses, parameters, details, [*map(Note.of, words["notes"])], words["skipped"], skips)

    def packed(self) -> Arrays:
        """As plain arrays, which a task can return."""
        return {"words": np.array(json.dumps(self._words()))} | {
            f"table/{name}/{column}": values.to_numpy()
            if values.dtype.kind in "biuf"
            else np.array(values.fillna("").tolist(), dtype=str)
            for name, table in self.tables.items()
            for column, values in table.items()
        }

    @classmethod
    def unpacked(cls, arrays: Arrays) -> "Estimates":
        words, columns = json.loads(arrays["words"].item()), dict[str, dict]()
        for key, values in arrays.items():
            if key.startswith("table/"):
                _, name, column = key.split("/", 2)
                columns.setdefault(name, {})[column] = values
        tables = {name: pd.DataFrame(table) for name, table in columns.items()}
        responses, parameters = (tables.pop(name, pd.DataFrame()) for name in ("responses", "parameters"))
        return cls._with_words(words, responses, parameters, tables)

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
            FORMAT_KEY: FORMAT_VERSION,
            **self._words(),
            "details": list(self.details),
            "built_from": built_from | {"software": software()},
        }
        write_json(folder / "run.json", record)

    @classmethod
    def load(cls, folder: Path) -> "Estimates":
        check_format(folder / "run.json")
        record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        responses, parameters = (read_table(folder / f"{name}.csv") for name in ("responses", "parameters"))
        details = {
            name: read_parquet(folder / "details" / f"{name}.parquet")[0] for name in record["details"]
        }
        return cls._with_words(record, responses, parameters, details)


class Recorder:
    """Collects a study's results as they are computed."""

    def __init__(self) -> None:
        self._responses: list[dict[str, Any]] = []
        self._parameters: list[dict[str, Any]] = []
        self._details: dict[str, list[pd.DataFrame]] = {}
        self._notes: list[Note] = []
        self._skips: dict[str, Note] = {}
        self._progress = Progress()

    def responses(
        self,
        spec: str,
        unit: str,
        shocks: Sequence[str],
        variables: Sequence[str],
        band: Band,
        measure: str,
        limit: float = np.inf,
    ) -> None:
        """Record a band of shape (horizon, variable, shock), in units that `measure` names.

        Args:
            limit: The first horizon that the model cannot be relied on for. See `reliability.explodes_at`.
        """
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
                **{name: part.T.ravel() + 0.0 for name, part in band.columns.items()},
                "measure": np.full(size, measure, dtype=object),
                RELIABLE: (reliable(band).T & (np.arange(steps) < limit)).ravel(),
            }
        )

    def parameter(self, spec: str, unit: str, name: str, value: Band | float, **more: float | str) -> None:
        """Record one number, with or without a band. `more` adds columns, such as `rhat`."""
        band = value if isinstance(value, Band) else Band.around(value)
        numbers = {column: float(getattr(band, column)) for column in (*PARAMETER_COLUMNS[3:], *band.columns)}
        self._parameters.append({"spec": spec, "unit": unit, "parameter": name, **numbers, **more})

    def detail(self, name: str, rows: pd.DataFrame, **labels: str) -> None:
        """Append rows to a named table, with `labels` as further columns. The index is not kept."""
        rows = rows.assign(**labels) if labels else rows
        self._details.setdefault(name, []).append(with_reliable(rows) if name in PATH_TABLES else rows)

    def note(self, spec: str, *notes: Note | str, unit: str = "", topic: str = "") -> None:
        self._notes += [replace(n, spec=spec, unit=unit, topic=topic or n.topic) for n in map(Note.of, notes)]

    def warn(self, spec: str, note: Note | str, unit: str = "", topic: str = "") -> None:
        self.note(spec, replace(Note.of(note), warning=True), unit=unit, topic=topic)

    def skip(self, spec: str, reason: Note | str) -> None:
        self._skips[spec] = Note.of(reason)

    def extend(self, other: Estimates) -> None:
        """Add what another recorder collected."""
        if len(other.responses):
            self._responses.append({name: column.to_numpy() for name, column in other.responses.items()})
        self._parameters += other.parameters.to_dict("records")
        for name, rows in other.details.items():
            self.detail(name, rows)
        self._notes += other.notes
        self._skips |= {spec: other.skips.get(spec, Note(why)) for spec, why in other.skipped.items()}

    def finish(self) -> Estimates:
        responses = pd.DataFrame(
            {
                column: np.concatenate([block[column] for block in self._responses])
                if self._responses
                else []
                for column in (*RESPONSE_COLUMNS, "measure")
            }
        )
        if any(CORRECTED in block for block in self._responses):
            blocks = (block.get(CORRECTED, np.nan * block["estimate"]) for block in self._responses)
            responses[CORRECTED] = np.concatenate(list(blocks))
        flags = (block.get(RELIABLE, np.isfinite(block["estimate"])) for block in self._responses)
        responses[RELIABLE] = np.concatenate([np.empty(0, bool), *flags])
        parameters = pd.DataFrame(self._parameters or {column: [] for column in PARAMETER_COLUMNS})
        details = {name: _joined(frames) for name, frames in self._details.items()}
        skipped = {spec: note.text for spec, note in self._skips.items()}
        return Estimates(responses, parameters, details, [*dict.fromkeys(self._notes)], skipped, self._skips)


def _joined(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(frames, ignore_index=True)
    if RELIABLE in rows and rows[RELIABLE].dtype != bool:
        rows[RELIABLE] = rows[RELIABLE].ne(False)
    return in_released_order(rows)


def in_released_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Programs read released columns by position, so later ones go last.

    A VAR's multipliers are those with a `side`, and a projection's those with a `state`.
    """
    added = ["variable", "measure"] if "side" in rows else ["measure"] if "state" in rows else []
    last = [name for name in (*added, RELIABLE) if name in rows]
    order = [*(name for name in rows.columns if name not in last), *last]
    return rows if order == list(rows.columns) else rows[order]

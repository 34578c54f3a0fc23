"""Where a method writes one unit's results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.models.bands import Band
from fiscalflow.models.svar import Svar
from fiscalflow.notes import Note
from fiscalflow.results.estimates import Recorder, tidy_rows
from fiscalflow.results.formulas import refuse_formulas
from fiscalflow.results.names import POOLED
from fiscalflow.tasks import Arrays

IN_CURRENCY = "currency per unit of currency"
"""The measure of a multiplier proper."""
_FIRST_COLUMNS = {
    "variance_shares": ("horizon", "variable", "shock", "share", "unit"),
    "cumulative_multipliers": ("horizon", "estimate", "lower", "upper", "unit", "shock"),
}
"""Programs may read these by position. Other tables start with `unit`."""


@dataclass
class UnitRecord:
    spec: str
    unit: str
    several: bool
    """Whether there are other units, so that messages must say which this is."""
    frame: pd.DataFrame
    """The data. Those of the unit `pooled` are indexed by unit and period."""
    measures: dict[str, str] = field(default_factory=dict)
    """Each column's unit of measure, where it is known."""
    recorder: Recorder = field(default_factory=Recorder)
    response_measures: dict[str, str] = field(default_factory=dict)
    """The measures of the responses, where they are not the data's."""
    evidence: Arrays = field(default_factory=dict)
    """Arrays for the method's `combine`."""
    numbers: dict[str, Any] = field(default_factory=dict)
    """The unit's row of the table of diagnostics: numbers that say how far its results can be trusted."""
    pooled: bool = False
    """Whether the units are pooled, so that an analysis may leave its `evidence` too."""
    settings: SharedSettings = field(default_factory=SharedSettings)
    limits: dict[str, float] = field(default_factory=dict)
    """The first horizon that is not reliable: of a scenario, or under an empty name, of everything."""

    @property
    def kept(self) -> Arrays:
        """The released name of `evidence`."""
        return self.evidence

    @kept.setter
    def kept(self, arrays: Arrays) -> None:
        self.evidence = arrays

    def note(self, *notes: Note | str, topic: str = "") -> None:
        """Say what holds for every unit."""
        self.recorder.note(self.spec, *notes, topic=topic)

    def unit_note(self, *notes: Note | str, topic: str = "") -> None:
        self.recorder.note(self.spec, *map(self._named, notes), unit=self._about, topic=topic)

    def warn(self, *notes: Note | str, topic: str = "") -> None:
        for note in notes:
            self.recorder.warn(self.spec, self._named(note), self._about, topic)

    @property
    def _about(self) -> str:
        return "" if self.unit == POOLED else self.unit

    def _named(self, note: Note | str) -> Note:
        note = Note.of(note)
        return replace(note, text=f"{self.unit}: {note.text}") if self.several and self._about else note

    def measure(self, variable: str) -> str:
        return self.measures.get(variable, "units of the data")

    def response_measure(self, variable: str) -> str:
        return self.response_measures.get(variable) or self.measure(variable)

    def responses(
        self,
        shocks: Sequence[str],
        variables: Sequence[str],
        band: Band,
        spec: str = "",
        unit: str = "",
        limit: float = np.inf,
    ) -> None:
        """Record a band of shape (horizon, variable, shock)."""
        refuse_formulas([*shocks, *variables], "name")
        for at, name in enumerate(variables):
            path = band[:, at : at + 1]
            self.recorder.responses(
                spec or self.spec,
                unit or self.unit,
                shocks,
                [name],
                path,
                self.response_measure(name),
                limit,
            )

    def parameter(self, name: str, value: Band | float, **more: float | str) -> None:
        self.recorder.parameter(self.spec, self.unit, name, value, **more)

    def table(self, name: str, values: Band | Mapping[str, Any], **axes: Sequence[Any]) -> None:
        """Add rows to a table that `to_frame` offers: a band or named arrays, with a column for each axis."""
        self.rows(name, tidy_rows(values, unit=[self.unit], **axes))

    def rows(self, name: str, rows: pd.DataFrame) -> None:
        first = [column for column in _FIRST_COLUMNS.get(name, ()) if column in rows]
        self.recorder.detail(name, rows[[*first, *rows.columns.drop(first)]] if first else rows)

    def svar(self, model: Svar, spec: str = "") -> None:
        """What every VAR has: responses, variance shares, multipliers if it is fiscal, and diagnostics."""
        shocks, horizons = model.shock_names, range(model.steps)
        self.responses(shocks, model.variables, model.responses(), spec)
        shares = model.variance_shares().columns
        shares = {"share": shares.pop("estimate"), **shares}
        self.table("variance_shares", shares, horizon=horizons, variable=model.variables, shock=shocks)
        if model.instruments:
            fiscal = [model.identified[column] for column in model.instruments]
            for each in model.multiplied:
                multipliers = each.multipliers().map(np.transpose).columns | self.instrument_labels(each)
                self.table("cumulative_multipliers", multipliers, shock=fiscal, horizon=horizons)
        design = model.design
        found = {"observations": len(design.rows), "largest_root": model.largest_root, "lags": design.lags}
        self.numbers = found | self.numbers

    @staticmethod
    def instrument_labels(model: Svar) -> dict[str, list[str]]:
        """For each row of a table of multipliers, what the shock moves, its side, and what responds."""
        assert model.fiscal is not None
        moved = np.repeat(list(model.instruments.values()), model.steps)
        return {
            "instrument": [model.variables[at] for at in moved],
            "side": ["spending" if model.fiscal.deficit[at] > 0 else "tax" for at in moved],
            "variable": [model.variables[model.fiscal.output]] * len(moved),
            "measure": [IN_CURRENCY] * len(moved),
        }

    def finish(self) -> None:
        periods = self.frame.index.get_level_values(-1)
        row = {"unit": self.unit, "first": str(periods.min()), "last": str(periods.max()), **self.numbers}
        self.recorder.detail("diagnostics", pd.DataFrame([row]))

"""Running a method: one task for each unit, and then their results gathered."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.config.study import Window
from fiscalflow.errors import DataError, FiscalflowError
from fiscalflow.fitting.guards.large_panel import units_to_screen
from fiscalflow.fitting.guards.screen import root_limit, screen_data, screen_model
from fiscalflow.fitting.limits import in_log_points, within_pooled_limits
from fiscalflow.geography import unit_name
from fiscalflow.methods.base import Method
from fiscalflow.methods.checks.settings import check_settings, fractions_for_percent
from fiscalflow.methods.pooling import combine, scenarios
from fiscalflow.methods.pooling.evidence import as_unpooled
from fiscalflow.models.errors import ModelError
from fiscalflow.notes import Note
from fiscalflow.periods import outside
from fiscalflow.progress import log
from fiscalflow.results.estimates import Estimates, Recorder
from fiscalflow.results.formulas import refuse_formulas
from fiscalflow.results.names import MANY_UNITS, OF_UNITS, ONLY_UNIT, POOLED
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Arrays, Streams
from fiscalflow.words import listed

_MOST_NAMED = 27
_BAD_MODEL = "bad_model"


@dataclass(frozen=True)
class Outcome:
    """What one task gives. It has no estimates if its units were all left out."""

    estimates: Estimates
    evidence: Arrays
    model: Any = None
    limits: Mapping[str, float] = field(default_factory=dict)

    def packed(self) -> Arrays:
        """As arrays that a job can save. The model is not among them."""
        arrays = {f"evidence/{name}": values for name, values in self.evidence.items()}
        return self.estimates.packed() | arrays | {"limits": np.array(json.dumps(self.limits))}

    @classmethod
    def unpacked(cls, arrays: Arrays) -> "Outcome":
        evidence = {name[9:]: values for name, values in arrays.items() if name.startswith("evidence/")}
        return cls(Estimates.unpacked(arrays), evidence, None, json.loads(arrays["limits"].item()))


@dataclass(frozen=True)
class Fitter:
    """A method on some units' data."""

    method: Method
    frames: Mapping[str, pd.DataFrame]
    measures: Mapping[str, str] = field(default_factory=dict)
    unusable: Mapping[str, Note] = field(default_factory=dict)
    """The units that have no frame, each with the reason."""
    doubts: Mapping[str, Sequence[Note | str]] = field(default_factory=dict)
    """Each unit's warnings from the making of its frame."""
    worded: Callable[[str], str] = str
    """Puts the settings that a message offers as the user writes them. By default they stay YAML."""
    remarks: Sequence[Note] = ()
    """Warnings on the units' data together."""
    logs: Collection[str] = ()
    """The variables that are known to be 100 times a log."""

    def __post_init__(self) -> None:
        refuse_formulas([*self.frames, *self.unusable], "unit")
        if self.several and POOLED in self.frames:
            raise DataError(f"A unit is called '{POOLED}', which results keep for all together. Rename it.")
        if self.frames:
            check_settings(self.method, list(next(iter(self._used.values()))))

    @property
    def several(self) -> bool:
        return len(self.frames) + len(self.unusable) > 1

    @property
    def pooled(self) -> bool:
        return self.several and self.method.pools

    @property
    def tasks(self) -> list[str]:
        """The units, or `pooled` if they give one model."""
        return [POOLED] if self.method.joint and self.several and self.frames else list(self.frames)

    @cached_property
    def _used(self) -> dict[str, pd.DataFrame]:
        chosen = cache(lambda available: self.method.columns(list(available)))

        def used(frame: pd.DataFrame) -> pd.DataFrame:
            columns = chosen(tuple(available := frame.columns.tolist()))
            return frame.copy(deep=False) if columns == available else frame[columns]

        return {unit: used(frame) for unit, frame in self.frames.items()}

    def _record(self, unit: str, frames: Mapping[str, pd.DataFrame], recorder: Recorder) -> UnitRecord:
        frame = frames[unit] if unit in frames else pd.concat(frames, names=["unit", "period"])
        name, measures = self.method.name, dict(self.measures)
        return UnitRecord(
            name,
            unit,
            self.several,
            frame,
            measures,
            recorder,
            pooled=self.pooled,
            settings=SharedSettings.of(self.method),
        )

    def unit_record(self, unit: str, recorder: Recorder) -> UnitRecord:
        """Where an analysis of a fitted unit writes."""
        return self._record(unit, self._used, recorder)

    def within(self, sample: Window) -> "Fitter":
        frames = {unit: frame[~outside(frame.index, [sample])] for unit, frame in self.frames.items()}
        empty = {
            unit: Note(f"There are no data in {sample}.") for unit, frame in frames.items() if frame.empty
        }
        frames = {unit: frame for unit, frame in frames.items() if unit not in empty}
        return replace(self, frames=frames, unusable={**self.unusable, **empty})

    def fit(
        self, task: str, streams: Streams, analyse: Callable[[Any, UnitRecord], None] | None = None
    ) -> Outcome:
        """Check, estimate and record. With several units, one that fails is left out and not an error.

        Args:
            analyse: A function of the model and its `UnitRecord`, which records more.
        """
        method, recorder, frames = self.method, Recorder(), {}
        if self.several and task in self.frames:
            method = method.for_unit(self.frames[task].index, [f.index for f in self.frames.values()])
        units = [task] if task in self.frames else list(self.frames)
        screened = set(units_to_screen(method, {unit: self._used[unit] for unit in units}))
        if len(screened) < len(units):
            text = (
                f"Only the {len(screened)} units whose series jump most were screened for slips in the data."
            )
            recorder.note(method.name, text)
        for unit in units:
            try:
                if unit in screened:
                    self._check(method, self.unit_record(unit, recorder))
                frames[unit] = self._used[unit]
            except (ModelError, DataError) as error:
                self._leave_out(unit, error, recorder)
        if not frames:
            return Outcome(recorder.finish(), {})
        out = self._record(task, frames, recorder)
        try:
            model = method.estimate(out.frame, method.stream(streams, task, list(self.frames)))
            out.limits[""] = root_limit(model)
            method.record(model, out)
            if self.pooled:
                method.keep(model, out)
            screen_model(model, out)
        except (ModelError, DataError) as error:
            if task not in self.frames:
                raise
            self._leave_out(task, error, recorder := Recorder())
            return Outcome(recorder.finish(), {})
        if analyse:
            analyse(model, out)
        out.finish()
        return Outcome(self._finished(out), out.evidence, model, out.limits)

    def _finished(self, out: UnitRecord) -> Estimates:
        found = out.recorder.finish().within({(out.unit, name): at for name, at in out.limits.items()})
        return as_unpooled(found, out.evidence) if self.pooled else found

    def analyse(self, models: Mapping[str, Any], record: Callable[[Any, UnitRecord], None]) -> Estimates:
        """What a function records of each fitted model, pooled if it leaves evidence for that.

        As in a fit, a unit for which it fails is left out with a warning, unless it fails for all.
        """
        recorder, outs, reasons = Recorder(), {}, {}
        for unit, model in models.items():
            try:
                out = self.unit_record(unit, Recorder())
                out.limits[""] = root_limit(model)
                record(model, out)
                outs[unit] = out
            except ModelError as error:
                if not self.several:
                    raise
                reasons[unit] = str(error)
                recorder.warn(
                    self.method.name, Note(f"{unit} is left out. {error}", "left_out", units=(unit,))
                )
        if not outs:
            raise ModelError(_by_reason(reasons))
        if evidence := {unit: out.evidence for unit, out in outs.items() if out.evidence}:
            together = self._record(POOLED, {unit: self._used[unit] for unit in evidence}, Recorder())
            combine.combine(evidence, together, self.method.level)
            scenarios.combine(evidence, together, self.method.level)
            recorder.extend(within_pooled_limits(together, {unit: out.limits for unit, out in outs.items()}))
        for out in outs.values():
            recorder.extend(self._finished(out))
        return in_log_points(recorder.finish(), self.logs)

    def _check(self, method: Method, out: UnitRecord) -> None:
        if not len(out.frame[method.kept(out.frame.index)]):
            span = f"{out.frame.index[0]} to {out.frame.index[-1]}"
            raise DataError(f"'exclude' leaves out the whole sample, {span}. Give its windows both ends.")
        screened, notes = screen_data(method, out.frame)
        warnings = [*map(Note.of, (*self.doubts.get(out.unit, ()), *screened))]
        try:
            warnings = [*map(Note.of, method.check(out.frame)), *warnings]
        except ModelError as error:  # such as an explosive root, of which an outlier is the likely cause
            error.args = (" ".join([str(error), *(note.message for note in warnings[:2])]),)
            raise
        out.warn(*(replace(n, text=self.worded(n.text), remedy=self.worded(n.remedy)) for n in warnings))
        out.unit_note(*notes)

    def _leave_out(self, unit: str, error: FiscalflowError, recorder: Recorder) -> None:
        error.args = (self.worded(str(error)),)
        if not self.several:
            if unit != ONLY_UNIT:
                place = unit if unit_name(unit) == unit else f"{unit_name(unit)} ({unit})"
                error.args = (f"{place}: {error}",)
            raise error
        recorder.skip(unit, Note(str(error), _BAD_MODEL if isinstance(error, ModelError) else "bad_data"))

    def gather(self, outcomes: Mapping[str, Outcome], recorder: Recorder, quiet: bool = False) -> None:
        """Record every task's results, what holds for the units together, and which were left out."""
        failures = dict(self.unusable) | {
            u: n for one in outcomes.values() for u, n in one.estimates.skips.items()
        }
        reasons = {unit: why.text for unit, why in failures.items()}
        fitted = {task: one for task, one in outcomes.items() if one.estimates.details}
        if not fitted:
            kind = ModelError if any(why.kind == _BAD_MODEL for why in failures.values()) else DataError
            raise kind(("No unit can be estimated. " if self.several else "") + _by_reason(reasons))
        together = Recorder()
        for note in (*self.remarks, *fractions_for_percent(self.method)):
            together.warn(self.method.name, note)
        if many_lost := len(reasons) > MANY_UNITS:
            together.warn(
                self.method.name,
                Note(
                    f"{listed(reasons)} are left out. The table of warnings says why.",
                    OF_UNITS,
                    units=tuple(reasons),
                ),
            )
        for unit, reason in reasons.items():
            lost = replace(failures[unit], text=f"{unit} is left out. {reason}")
            together.warn(self.method.name, lost, unit if many_lost else "")
        out = UnitRecord(self.method.name, POOLED, self.several, pd.DataFrame(), recorder=together)
        if self.several and not self.method.joint:
            out = self._record(POOLED, {unit: self._used[unit] for unit in fitted}, together)
            evidence = {unit: one.evidence for unit, one in fitted.items()}
            self.method.combine(evidence, out)
            if self.pooled:
                scenarios.combine(evidence, out, self.method.level)
        many = len(self.frames) > MANY_UNITS
        if many and (some := _warned_units(n for one in fitted.values() for n in one.estimates.notes)):
            together.warn(self.method.name, some, POOLED)
        limits = {unit: one.limits for unit, one in fitted.items() if self.pooled}
        parts, joined = (
            [within_pooled_limits(out, limits), *(one.estimates for one in fitted.values())],
            Recorder(),
        )
        for estimates in parts:
            joined.extend(estimates)
        recorder.extend(in_log_points(joined.finish(), self.logs))
        for note in () if quiet else dict.fromkeys(note for estimates in parts for note in estimates.notes):
            if note.warning and (note.unit in ("", POOLED) or (note.unit in self.frames and not many)):
                log.warning("%s", note.message)


def _by_reason(reasons: Mapping[str, str]) -> str:
    """Each reason once, after the units to which it applies."""
    units: dict[str, list[str]] = {}
    for unit, why in reasons.items():
        units.setdefault(why, []).append(unit)
    return " ".join((f"{listed(some)}: " if some != [ONLY_UNIT] else "") + why for why, some in units.items())


def _warned_units(notes: Iterable[Note]) -> Note | None:
    """One warning in place of those on many units."""
    units = tuple(dict.fromkeys(note.unit for note in notes if note.warning and note.unit))
    named = listed(units, _MOST_NAMED)
    text = f"There are warnings about single units: {named}. The table of warnings lists them."
    return Note(text, OF_UNITS, units=units) if units else None

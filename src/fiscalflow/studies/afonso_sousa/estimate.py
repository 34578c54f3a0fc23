"""One task for each country and specification, and the record of their results."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.models.simultaneous_checks import diagnose
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates, Recorder
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.studies.afonso_sousa.outcomes import record_counterfactuals, record_debt, record_dynamics
from fiscalflow.studies.afonso_sousa.samples import observed_quarters
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import LABELS, VARIABLES, Spec, chosen_specs
from fiscalflow.studies.afonso_sousa.system import (
    dummies_in_sample,
    estimate_system,
    method_for,
)
from fiscalflow.studies.guards import doubts, exclusion_notes
from fiscalflow.tasks import Arrays, Streams, Task
from fiscalflow.words import listed

_CROWDED = 0.1
"""Lag coefficients for each observation, above which the coverage study finds bands too narrow."""


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    return {
        spec.task(country): partial(_run, panels, country, spec, settings)
        for spec in chosen_specs(settings)
        for country in settings.countries
        if spec.panel(country) in panels
    }


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    for spec in chosen_specs(settings):
        for country in settings.countries:
            if spec.panel(country) in panels:
                recorder.extend(Estimates.unpacked(sampled[spec.task(country)]))
            else:
                recorder.skip(spec.task(country), panels.skips[spec.panel(country)])


def _run(
    panels: Panels, country: Country, spec: Spec, settings: Settings, rng: np.random.Generator
) -> Arrays:
    panel, where = panels[spec.panel(country)], f"{unit_name(country)}, {LABELS[spec.name].lower()}"
    out = UnitRecord(spec.name, country, several=False, frame=panel.frame)
    model = estimate_system(panel.frame, country, spec, settings, rng)
    record_dynamics(model, out, spec, settings)
    checks = diagnose(model, [LABELS[name].lower() for name in VARIABLES])
    for name, value in checks.numbers.items():
        out.parameter(name, float(value))
    if spec.feedback:
        checks.warn(*record_counterfactuals(model, out))
        record_debt(out)
    out.unit_note(*panel.remarks, *_sample_notes(panel.frame.index, country, settings))
    if unused := _unused_dummies(panels, country, settings):
        out.unit_note(f"{unit_name(country)}: no dummy for {listed(unused)} (out of sample).")
    out.unit_note(f"{where}. {' '.join(checks.notes)}")
    out.warn(*(replace(note, text=f"{where}. {note.text}") for note in map(Note.of, checks.warnings)))
    out.unit_note(*doubts(*method_for(panel.frame, country, spec, settings), where))
    found = out.recorder.finish()
    return replace(found, parameters=found.parameters.assign(sampler=model.posterior.sampler)).packed()


def _unused_dummies(panels: Panels, country: Country, settings: Settings) -> list[str]:
    """Those that fall in none of the country's samples."""
    frames = [panel.frames[country] for panel in panels.built.values() if country in panel.frames]
    used = {dummy for frame in frames for dummy in dummies_in_sample(frame.index, country, settings)}
    return sorted(set(settings.dummies.get(country, ())) - used)


def _sample_notes(quarters: pd.PeriodIndex, country: Country, settings: Settings) -> list[Note | str]:
    name = unit_name(country)
    notes: list[Note | str] = []
    used = dummies_in_sample(quarters, country, settings)
    if used:
        notes.append(f"{name}: a dummy for {listed(used)}.")
    observed = observed_quarters(quarters, settings)
    if len(VARIABLES) * settings.lags > _CROWDED * len(observed) and not settings.small_sample_correction:
        notes.append(
            f"{name}: with {len(observed)} observations, the paper's prior makes the bands somewhat too "
            "narrow, above all near impact (see the setting small_sample_correction)."
        )
    return [*notes, *exclusion_notes(quarters, settings.exclude, name)]

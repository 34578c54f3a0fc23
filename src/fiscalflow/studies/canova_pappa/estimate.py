"""Sampling unit by unit, then pooling (section 3)."""

from functools import partial

import numpy as np

from fiscalflow.models.bands import Band
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.canova_pappa.notes import flag_sampling, spec_notes
from fiscalflow.studies.canova_pappa.omitted import omitted_variable_tests
from fiscalflow.studies.canova_pappa.pooling import pool_spec, prior_source
from fiscalflow.studies.canova_pappa.recording import record_search, record_single
from fiscalflow.studies.canova_pappa.sampling import sample_unit
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import EURO, US_PRIOR, all_specs, missing_data
from fiscalflow.tasks import Arrays, Streams, Task


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    return {
        f"{spec.name} {unit}": partial(sample_unit, spec, unit, panels, settings)
        for spec in all_specs(settings)
        if not missing_data(spec, panels)
        for unit in spec.units(panels)
    }


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    averages: dict[str, Band] = {}
    for spec in all_specs(settings):
        if reason := missing_data(spec, panels):
            recorder.skip(spec.name, reason)
            continue
        results = {unit: sampled[f"{spec.name} {unit}"] for unit in spec.units(panels)}
        record_search(recorder, spec, results)
        found = {unit: r for unit, r in results.items() if np.isfinite(r.get("sampler", np.nan)).any()}
        if not found:
            failures = [f"{unit}: {r['failure']}" for unit, r in results.items() if "failure" in r]
            recorder.skip(
                spec.name, failures[0] if failures else "no rotation of a pair gives any of the shocks"
            )
            continue
        notes = spec_notes(spec, panels, settings, results)
        flag_sampling(recorder, spec, results)
        if spec.variant == "aggregate":
            record_single(recorder, spec.name, spec, found, notes)
            continue
        if not spec.variant:
            record_single(recorder, f"{spec.name}_single", spec, found, notes)

        if spec.union is EURO and settings.euro_prior == "us" and prior_source(spec) in averages:
            states = panels["latest" if spec.panel == "euro_latest" else "us"]
            for text in states.warnings:
                recorder.warn(spec.name, f"US prior: {text}", topic=US_PRIOR)
        averages[spec.name] = pool_spec(recorder, spec, found, averages, settings, notes)
        if spec.name == "us" and "indicators" in panels:
            recorder.detail("omitted", omitted_variable_tests(panels, found))
        elif spec.name == "us":
            recorder.skip("omitted_variables", panels.skipped["indicators"])

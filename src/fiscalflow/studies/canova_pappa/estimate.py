"""Sampling unit by unit, then pooling (section 3)."""

from functools import partial

import numpy as np

from fiscalflow.estimates import Recorder
from fiscalflow.models.bands import Band
from fiscalflow.models.signs.panel import pool_responses
from fiscalflow.panels.panel import Panels
from fiscalflow.studies.canova_pappa.notes import flag_sampling, spec_notes
from fiscalflow.studies.canova_pappa.omitted import omitted_variable_tests
from fiscalflow.studies.canova_pappa.recording import record_pooled, record_search, record_single
from fiscalflow.studies.canova_pappa.sampling import sample_unit
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import (
    EURO,
    PRICE,
    Spec,
    all_specs,
    missing_data,
)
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

        averages[spec.name] = _pool(recorder, spec, found, averages, settings, notes)
        if spec.name == "us" and "indicators" in panels:
            recorder.detail("omitted", omitted_variable_tests(panels, found))


def _pool(
    recorder: Recorder,
    spec: Spec,
    found: dict[str, Arrays],
    averages: dict[str, Band],
    settings: Settings,
    notes: list[str],
) -> Band:
    """Record the pooled results and return their average. `averages` holds the earlier ones."""
    single = [Band(*result["responses"]) for result in found.values()]
    pooled = flat = pool_responses(single, settings.dispersion, None, settings.level)
    if spec.union is EURO and settings.euro_prior == "us":
        if spec.name == "euro":
            record_pooled(recorder, "euro_flat_prior", spec, found, flat, notes)
        source = _prior_source(spec)
        if source in averages:
            prior = quarterly_prior(averages[source], spec.horizon)
            pooled = pool_responses(single, settings.dispersion, prior, settings.level)
            notes = [*notes, "The prior for the euro average is the US posterior, at a quarter of its size."]
            weight = 1 - np.nanmean((pooled.average.sd[0, PRICE] / flat.average.sd[0, PRICE]) ** 2)
            if weight > 0.5 and not spec.variant:
                recorder.warn(
                    spec.name,
                    f"{spec.name}: the US prior has {weight:.0%} of the weight in the euro average's price "
                    "response on impact, so that average says little about the euro data.",
                )
        else:
            notes = [*notes, f"The prior for the euro average is flat, since spec '{source}' did not run."]
    record_pooled(recorder, spec.name, spec, found, pooled, notes)
    return pooled.average


def quarterly_prior(annual: Band, horizon: int) -> Band:
    """Each quarter has a quarter of its year's US mean and half its standard deviation; later, no prior."""
    years = np.minimum(np.arange(horizon + 1) // 4, len(annual.estimate))
    mean, sd = (np.concatenate([part, np.nan * part[:1]])[years] for part in (annual.estimate, annual.sd))
    return Band.around(mean / 4, sd / 2)


def _prior_source(spec: Spec) -> str:
    """The US specification with the same variables."""
    if spec.panel == "euro_latest":
        return "latest"
    return "us" if spec.variant in ("", "from_1999") else f"us_{spec.variant}"

"""Sampling unit by unit, then pooling (section 3)."""

from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.estimates import Recorder
from fiscalflow.models.bands import Band
from fiscalflow.models.pooling import Pooled
from fiscalflow.models.signs.panel import pool_responses
from fiscalflow.panels.panel import Panels
from fiscalflow.studies.canova_pappa.design import kept_periods
from fiscalflow.studies.canova_pappa.omitted import omitted_variable_tests
from fiscalflow.studies.canova_pappa.sampling import sample_unit
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import (
    EMPLOYMENT,
    EURO,
    OUTPUT,
    REVENUE,
    VARIABLES,
    Spec,
    all_specs,
    missing_data,
)
from fiscalflow.tasks import Arrays, Streams, Task

MEASURE = "percent, per 1% fiscal impulse"
_FEW_DRAWS = 100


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
        _record_search(recorder, spec, results)
        found = {unit: r for unit, r in results.items() if np.isfinite(r.get("sampler", np.nan)).any()}
        if not found:
            failures = [f"{unit}: {r['failure']}" for unit, r in results.items() if "failure" in r]
            recorder.skip(
                spec.name, failures[0] if failures else "no rotation of a pair gives any of the shocks"
            )
            continue
        notes = _notes(spec, panels, settings, results)
        _flag_sampling(recorder, spec, results)
        if spec.variant == "aggregate":
            _record_single(recorder, spec.name, spec, found, notes)
            continue
        if not spec.variant:
            _record_single(recorder, f"{spec.name}_single", spec, found, notes)

        single = [Band(*result["responses"]) for result in found.values()]
        pooled = pool_responses(single, settings.dispersion, None, settings.level)
        if spec.union is EURO and settings.euro_prior == "us":
            if spec.name == "euro":
                _record_pooled(recorder, "euro_flat_prior", spec, found, pooled, notes)
            source = _prior_source(spec)
            if source in averages:
                prior = quarterly_prior(averages[source], spec.horizon)
                pooled = pool_responses(single, settings.dispersion, prior, settings.level)
                notes = [
                    *notes,
                    "The prior for the euro average is the US posterior, at a quarter of its size.",
                ]
            else:
                notes = [
                    *notes,
                    f"The prior for the euro average is flat, since spec '{source}' did not run.",
                ]
        averages[spec.name] = pooled.average
        _record_pooled(recorder, spec.name, spec, found, pooled, notes)
        if spec.name == "us" and "indicators" in panels:
            recorder.detail("omitted", omitted_variable_tests(panels, found))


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


def _record_responses(recorder: Recorder, name: str, spec: Spec, unit: str, band: Band) -> list[int]:
    """Record the shocks that the unit has, and return their positions. Variants omit the fiscal variables."""
    columns = np.flatnonzero(np.isfinite(band.estimate[0, 0])).tolist()
    shown = len(VARIABLES) if spec.on_baseline_data or spec.variant == "aggregate" else REVENUE
    shocks = [spec.shocks[column] for column in columns]
    recorder.responses(name, unit, shocks, VARIABLES[:shown], band[:, :shown, columns], MEASURE)
    return columns


def _record_multipliers(
    recorder: Recorder, name: str, unit: str, shock: str, first_year: Band, gdp_share: float
) -> None:
    output = first_year[OUTPUT]
    multiplier = Band(
        *(part / gdp_share for part in (output.estimate, output.lower, output.upper, output.sd))
    )
    recorder.parameter(name, unit, f"output_multiplier_{shock}", multiplier)
    recorder.parameter(name, unit, f"employment_multiplier_{shock}", first_year[EMPLOYMENT])


def _record_single(
    recorder: Recorder, name: str, spec: Spec, found: dict[str, Arrays], notes: list[str]
) -> None:
    recorder.note(name, *notes)
    for unit, result in found.items():
        for column in _record_responses(recorder, name, spec, unit, Band(*result["responses"])):
            first_year = Band(*result["first_year"][..., column])
            _record_multipliers(
                recorder, name, unit, spec.shocks[column], first_year, result["gdp_shares"][column]
            )


def _record_pooled(
    recorder: Recorder, name: str, spec: Spec, found: dict[str, Arrays], pooled: Pooled, notes: list[str]
) -> None:
    recorder.note(name, *notes)
    _record_responses(recorder, name, spec, spec.union.code, pooled.average)
    periods = spec.union.periods_a_year
    for position, (unit, result) in enumerate(found.items()):
        band = pooled.units[position]
        columns = _record_responses(recorder, name, spec, unit, band)
        if not spec.on_baseline_data:
            continue
        # Horizons are pooled one by one, so a sum over quarters has no band.
        first_year = band[0] if periods == 1 else Band.around(band.estimate[:periods].sum(axis=0))
        for column in columns:
            shock, share = spec.shocks[column], Band(*result["variance_share"][:, column])
            _record_multipliers(
                recorder, name, unit, shock, first_year[:, column], result["gdp_shares"][column]
            )
            recorder.parameter(name, unit, f"price_variance_share_{shock}", share)


def _record_search(recorder: Recorder, spec: Spec, results: dict[str, Arrays]) -> None:
    rows = [
        (unit, shock, *result["sampler"][:, column])
        for unit, result in results.items()
        for column, shock in enumerate(spec.shocks if "sampler" in result else ())
    ]
    if rows:
        frame = pd.DataFrame(rows, columns=["unit", "shock", "acceptance", "effective_draws"])
        recorder.detail("sampler", frame.dropna(), spec=spec.name)
    if spec.on_baseline_data:
        shares = pd.DataFrame(
            [r["at_estimate"] for r in results.values()], columns=[*spec.shocks, "All three"]
        )
        recorder.detail(
            "at_estimate", shares.assign(unit=list(results)), panel=spec.panel, rotations=spec.rotations
        )


def _notes(spec: Spec, panels: Panels, settings: Settings, results: dict[str, Arrays]) -> list[str]:
    notes = [*panels[spec.panel].notes, *(panels[spec.supplement].notes if spec.supplement else ())]
    if not kept_periods(panels[spec.panel].frames[spec.union.code].index, settings).all():
        notes.append(f"The periods {settings.excluded} are left out, as observations and as lags.")
    if spec.rotations == "pair":
        notes.append(
            f"Pair rotations find each shock on its own, with zeros held to {settings.tolerance:.0%} of the impulse."
        )
    reasons: dict[str, list[str]] = {}
    for unit, result in results.items():
        if "sampler" not in result:
            reasons.setdefault(str(result["failure"]), []).append(unit.removeprefix("US-"))
    return notes + [f"Left out of {spec.name}: {', '.join(units)}. {why}" for why, units in reasons.items()]


def _flag_sampling(recorder: Recorder, spec: Spec, results: dict[str, Arrays]) -> None:
    sampled = {unit: result for unit, result in results.items() if "sampler" in result}
    failed = [unit for unit, result in sampled.items() if "failure" in result]
    thin = [unit for unit, result in sampled.items() if (result["sampler"][1] < _FEW_DRAWS).any()]
    texts = []
    if failed:
        texts.append(
            f"{spec.name}: shocks not found in {', '.join(failed)}. In {failed[0]}: {sampled[failed[0]]['failure']}"
        )
    if thin:
        texts.append(
            f"{spec.name}: under {_FEW_DRAWS} effective draws in {', '.join(thin)}. Raise the draws or 'tries_per_draw'."
        )
    for text in texts:
        (recorder.note if spec.variant else recorder.warn)(spec.name, text)

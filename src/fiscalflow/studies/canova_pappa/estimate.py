"""Sampling unit by unit, then pooling (section 3)."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from fiscalflow.models.bands import Band
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import least_squares
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import outside
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.canova_pappa.design import pension_years
from fiscalflow.studies.canova_pappa.pooling import pool_spec, prior_source
from fiscalflow.studies.canova_pappa.recording import Recording, record_search
from fiscalflow.studies.canova_pappa.sampling import sample_unit
from fiscalflow.studies.canova_pappa.settings import Settings
from fiscalflow.studies.canova_pappa.specs import EURO, SHOCKS, US_PRIOR, Spec, all_specs, missing_data
from fiscalflow.studies.guards import exclusion_notes
from fiscalflow.tasks import Arrays, Streams, Task
from fiscalflow.words import listed

_FEW_DRAWS = 100
TIMINGS = {"same year": 0, "year before": 1}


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
        out = Recording(recorder, spec, found, settings, spec_notes(spec, panels, settings, results))
        flag_sampling(recorder, spec, results)
        if spec.variant == "aggregate":
            out.single(spec.name)
            continue
        if not spec.variant:
            out.single(f"{spec.name}_single")

        if spec.union is EURO and settings.euro_prior == "us" and prior_source(spec) in averages:
            states = panels["latest" if spec.panel == "euro_latest" else "us"]
            for note in (note for note in states.remarks if note.warning):
                recorder.warn(spec.name, replace(note, text=f"US prior: {note.text}"), topic=US_PRIOR)
        averages[spec.name] = pool_spec(out, averages)
        if not spec.variant:
            out.two_years()
        if spec.name == "us" and "indicators" in panels:
            recorder.detail("omitted", omitted_variable_tests(panels, found))
        elif spec.name == "us":
            recorder.skip("omitted_variables", panels.skips["indicators"])


def spec_notes(
    spec: Spec, panels: Panels, settings: Settings, results: dict[str, Arrays]
) -> list[Note | str]:
    notes: list[Note | str] = [
        *panels[spec.panel].remarks,
        *(panels[spec.supplement].remarks if spec.supplement else ()),
    ]
    periods = panels[spec.panel].frames[spec.union.code].index
    if not outside(periods, [pension_years(spec, settings)]).all():
        notes.append(
            f"The years {settings.pension_losses} are left out, as observations and as lags: state revenue "
            "counts pension funds' investment results, whose fall and rebound would pass for fiscal shocks."
        )
    notes += exclusion_notes(periods, settings.exclude)
    if spec.rotations == "pair":
        margin = f"{settings.tolerance:.0%} of the impulse"
        notes.append(f"Pair rotations find each shock on its own, with zeros held to {margin}.")
    reasons: dict[str, list[str]] = {}
    for unit, result in results.items():
        if "sampler" not in result:
            reasons.setdefault(str(result["failure"]), []).append(unit)
    return notes + [f"{spec.label}: {_named(units)} left out. {why}" for why, units in reasons.items()]


def flag_sampling(recorder: Recorder, spec: Spec, results: dict[str, Arrays]) -> None:
    """Failed and thin searches: a warning in a main specification, and a note in a variant."""
    say = recorder.note if spec.variant else recorder.warn
    sampled = {unit: result for unit, result in results.items() if "sampler" in result}
    if failed := [unit for unit, result in sampled.items() if "failure" in result]:
        example = f"In {failed[0]}: {sampled[failed[0]]['failure']}"
        say(spec.name, f"{spec.label}: shocks not found in {_named(failed)}. {example}")
    if thin := [unit for unit, result in sampled.items() if (result["sampler"][1] < _FEW_DRAWS).any()]:
        setting = "variant_draws" if spec.variant else "draws"
        text = f"{spec.label}: under {_FEW_DRAWS} effective draws in {_named(thin)}."
        say(spec.name, Note(text, "few_draws", f"Raise '{setting}' or 'tries_per_draw'."))
    if doubted := [unit for unit, result in sampled.items() if len(result.get("doubts", ()))]:
        example = sampled[doubted[0]]["doubts"][0]
        say(spec.name, f"{spec.label}: the VARs of {_named(doubted)} fail a check. {example}")


def _named(units: list[str]) -> str:
    return listed(unit.removeprefix("US-") for unit in units)


def omitted_variable_tests(panels: Panels, results: dict[str, Arrays]) -> pd.DataFrame:
    """F-tests of each state's shocks on its unemployment rate and the growth of regional product and M1."""
    indicators, rows = panels["indicators"].frames, []
    money = np.log(indicators["US"]["money"]).diff()
    for state, result in results.items():
        levels = panels["us"].frames[state]
        if "region_output" not in levels:
            continue
        known = pd.concat([indicators[state], np.log(levels["region_output"]).diff(), money], axis=1)
        known.index = known.index.year
        for timing, lag in TIMINGS.items():
            regressors = known.reindex(result["years"] - lag).assign(constant=1.0).to_numpy()
            usable, tested = np.isfinite(regressors).all(axis=1), regressors.shape[1] - 1
            for shock, series in zip(SHOCKS, result["series"][usable].T, strict=True):
                try:
                    fit = least_squares(series[:, None], regressors[usable])
                except ModelError:  # the state lacks the shock, or the indicators cover too few years
                    continue
                explained = 1 - fit.residuals.var() / series.var()
                statistic = explained / (1 - explained) * fit.degrees_of_freedom / tested
                p_value = fdtrc(tested, fit.degrees_of_freedom, statistic)
                rows.append((state, shock, timing, len(series), explained, p_value))
    return pd.DataFrame(rows, columns=["unit", "shock", "timing", "years", "r_squared", "p_value"])

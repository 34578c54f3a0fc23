"""One task for each country and specification, and the record of their results."""

from functools import partial

import numpy as np
import pandas as pd

from fiscalflow.geography import unit_name
from fiscalflow.models.bands import Band
from fiscalflow.models.equation_patterns import free_elements
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Recorder, tidy_rows
from fiscalflow.studies.afonso_sousa.features import SPANS, TIMINGS, timings
from fiscalflow.studies.afonso_sousa.outcomes import MULTIPLIER_HORIZONS, run
from fiscalflow.studies.afonso_sousa.samples import observed_quarters
from fiscalflow.studies.afonso_sousa.settings import Country, Settings
from fiscalflow.studies.afonso_sousa.specs import ASSETS, LABELS, SHOCKS, VARIABLES, Spec, chosen_specs
from fiscalflow.studies.afonso_sousa.system import IDENTITY, dummies_in_sample, method_for, restrictions
from fiscalflow.studies.guards import doubts, exclusion_notes
from fiscalflow.tasks import Arrays, Streams, Task
from fiscalflow.words import listed

_DRIFT = 2.0
"""The mean stock-flow adjustment, in percent of GDP a year, that draws a warning."""
_CROWDED = 0.1
"""Lag coefficients for each observation, above which the coverage study finds bands too narrow."""


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    return {
        spec.task(country): partial(run, panels[spec.panel(country)].frame, country, spec, settings)
        for spec in chosen_specs(settings)
        for country in settings.countries
        if spec.panel(country) in panels
    }


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    for spec in chosen_specs(settings):
        for country in settings.countries:
            if spec.panel(country) not in panels:
                recorder.skip(spec.task(country), panels.skips[spec.panel(country)])
                continue
            frame, arrays = panels[spec.panel(country)].frame, sampled[spec.task(country)]
            _record_dynamics(recorder, spec, country, arrays, settings)
            _record_parameters(recorder, spec, country, arrays, settings)
            if spec.feedback:
                _record_history(recorder, spec, country, arrays, frame)
            recorder.note(spec.name, *panels[spec.panel(country)].remarks, unit=country)
            recorder.note(spec.name, *_sample_notes(frame.index, country, settings), unit=country)
            if unused := _unused_dummies(panels, country, settings):
                text = f"{unit_name(country)}: no dummy for {listed(unused)} (out of sample)."
                recorder.note(spec.name, text, unit=country)
            where = f"{unit_name(country)}, {LABELS[spec.name].lower()}"
            recorder.note(spec.name, f"{where}. {arrays['notes'][0]}", unit=country)
            for text in arrays["warnings"]:
                recorder.warn(spec.name, f"{where}. {text}", unit=country)
            recorder.note(
                spec.name, *doubts(*method_for(frame, country, spec, settings), where), unit=country
            )


def _record_dynamics(
    recorder: Recorder, spec: Spec, country: str, arrays: Arrays, settings: Settings
) -> None:
    size = f"{settings.shock_size:g}% of GDP" if settings.shock_size else "one s.d."
    measure = f"percent (points for the rates and the debt ratio), for a shock of {size}"
    responses = Band(*arrays["responses"])[: settings.horizon + 1]
    recorder.responses(spec.name, country, SHOCKS, spec.variables, responses, measure, float(arrays["limit"]))
    shares, labels = Band(*arrays["shares"]), {"spec": spec.name, "unit": country}
    rows = tidy_rows(shares, horizon=range(len(shares.estimate)), variable=VARIABLES, shock=SHOCKS)
    recorder.detail("variance_shares", rows, **labels)
    for names, band in (
        (list(SPANS), Band(*arrays["span_means"])),
        (list(TIMINGS), Band.around(timings(arrays["responses"][0]))),
        (["size"], Band(*arrays["sizes"])),
    ):
        recorder.detail(
            "features", tidy_rows(band, feature=names, variable=spec.variables, shock=SHOCKS), **labels
        )


def _record_parameters(
    recorder: Recorder, spec: Spec, country: Country, arrays: Arrays, settings: Settings
) -> None:
    free = np.argwhere(free_elements(restrictions(country, settings)))
    names = {
        "a0": [f"a0.{VARIABLES[row]}.{VARIABLES[column]}" for row, column in free],
        "multipliers": [f"multiplier.{shock}.{h}" for h in MULTIPLIER_HORIZONS for shock in SHOCKS],
    }
    if spec.feedback:
        names["debt_coefficients"] = [f"on_debt.{name}" for name in VARIABLES]
    sampler = str(arrays["sampler"][0])
    for key, labels in names.items():
        band = Band(*arrays[key].reshape(4, -1))
        for position, label in enumerate(labels):
            recorder.parameter(spec.name, country, label, band[position], sampler=sampler)
    for shock, both in zip(SHOCKS, np.moveaxis(arrays["two_years"], 1, 0), strict=True):
        for position, name in enumerate(("two_year_multiplier", "two_year_cost")):
            recorder.parameter(
                spec.name, country, f"{name}.{shock}", Band(*both[:, position]), sampler=sampler
            )
    for label, value in zip(arrays["check_names"], arrays["check_values"], strict=True):
        recorder.parameter(spec.name, country, str(label), float(value), sampler=sampler)


def _record_history(
    recorder: Recorder, spec: Spec, country: str, arrays: Arrays, frame: pd.DataFrame
) -> None:
    labels, quarters = {"spec": spec.name, "unit": country}, list(frame.index.astype(str))
    for shock in SHOCKS:
        paths = Band(*arrays[f"without_{shock}"])
        first = len(frame) - len(paths.estimate)
        rows = tidy_rows(paths, period=quarters[first:], variable=ASSETS)
        rows["actual"] = frame[list(ASSETS)].to_numpy()[first:].ravel()
        recorder.detail("counterfactuals", rows, shock=shock, **labels)
        volatility = tidy_rows(Band(*arrays[f"volatility_{shock}"]), variable=ASSETS)
        recorder.detail("features", volatility, feature="volatility", shock=shock, **labels)
    data, debt = frame[list(VARIABLES)].to_numpy(), frame["debt"].to_numpy()
    columns = {"identity": IDENTITY.path(data, debt[0]), "adjustment": IDENTITY.adjustments(data, debt)}
    recorder.detail("debt", pd.DataFrame({"period": quarters, "actual": debt, **columns}), **labels)
    miss = np.sqrt(np.mean((columns["identity"] - debt) ** 2))
    recorder.parameter(spec.name, country, "identity_rmse", float(miss), sampler=str(arrays["sampler"][0]))
    if abs(drift := 4 * np.nanmean(columns["adjustment"])) > _DRIFT:
        cause = (
            "'gov_expenditure_nsa' may lack depreciation; supply KX5Q"
            if country == "GB" and drift > 0
            else "check that the accounts and the debt cover the same government"
        )
        recorder.warn(
            spec.name,
            f"{unit_name(country)}: in {quarters[0]}-{quarters[-1]} debt grows by {abs(drift):.1f}% of GDP "
            f"a year {'more' if drift > 0 else 'less'} than the deficit explains: {cause}.",
            unit=country,
        )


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

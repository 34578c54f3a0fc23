"""A YAML study's estimation: the Python API's code, with a task for each specification and unit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fiscalflow.errors import ConfigError, DataError
from fiscalflow.fitting.analyses import forecasts, robustness, scenarios
from fiscalflow.fitting.analyses.catalogue import available, require_svar
from fiscalflow.fitting.fitter import Fitter, Outcome
from fiscalflow.fitting.guards.erratic import erratic
from fiscalflow.methods.pooling.evidence import SHARES
from fiscalflow.models.errors import ModelError
from fiscalflow.models.svar import Svar
from fiscalflow.notes import Note
from fiscalflow.panels.panel import USERS_SERIES, Panel, Panels
from fiscalflow.results.estimates import Estimates, Recorder
from fiscalflow.results.names import MANY_UNITS
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.studies.from_yaml import mixture
from fiscalflow.studies.from_yaml.panel import PANEL, as_estimated, panel_of
from fiscalflow.studies.from_yaml.settings import Range, Settings
from fiscalflow.studies.from_yaml.variants import as_stored, methods_of
from fiscalflow.tasks import Arrays, OwnStreams, Streams, Task
from fiscalflow.words import listed

_FAILURE = "failure"
_ALTERNATIVE = "alternative "


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    if PANEL not in panels:
        return {}
    runs = _runs(panels, settings)
    settings = settings.model_copy(update={"budget": settings.budget.from_data(runs[""].frames)})
    return {
        _task_name(case, unit): OwnStreams(partial(_fit, fitter, unit, case, settings, runs[""].frames))
        for case, fitter in runs.items()
        if _source(case, runs, settings) == case
        for unit in fitter.tasks
    }


def _specifications(settings: Settings) -> list[str]:
    return [_ALTERNATIVE + title for title in settings.specifications]


def _source(case: str, runs: Mapping[str, Fitter], settings: Settings) -> str:
    """The case whose fits serve this one: the study's own, a specification, or else itself."""
    others = ["", *(_specifications(settings) if case.startswith(_ALTERNATIVE) else ())]
    for other in others[: others.index(case) if case in others else None]:
        if other in runs and _is_part_of(runs[case], runs[other]):
            return other
    return case


def _is_part_of(fitter: Fitter, own: Fitter) -> bool:
    """Whether it only has fewer units, whose fits are then the other's."""
    same = all(frame is own.frames.get(unit) for unit, frame in fitter.frames.items())
    return same and fitter.method == own.method and fitter.several and not fitter.method.joint


def _runs(panels: Panels, settings: Settings) -> dict[str, Fitter]:
    """The study's own, under an empty name, then its variants, and the alternatives that have data."""
    panel = as_estimated(panels[PANEL], settings)
    logs = [name for name, variable in settings.variables.items() if variable.transform in ("log", "log100")]
    runs = {
        variant: Fitter(
            method, panel.frames, panel.units, panel.left_out, erratic(method, panel.frames, logs), logs=logs
        )
        for variant, method in methods_of(settings).items()
    }
    for title, other in settings.alternatives.items():
        if (name := panel_of(settings, title)) in panels:
            units = _chosen_units(other.units, settings.changes[title].where, panel)
            theirs = panel if name == PANEL else panels[name]
            frames = {unit: frame for unit, frame in theirs.frames.items() if unit in units}
            absent = {unit: why for unit, why in theirs.left_out.items() if unit in units}
            runs[_ALTERNATIVE + title] = Fitter(other.methods[0], frames, theirs.units, absent)
    return runs


def _chosen_units(units: Sequence[str], where: Mapping[str, Range], panel: Panel) -> list[str]:
    def mean(unit: str, name: str) -> float:
        return float(panel.frames[unit][name].mean()) if unit in panel.frames else np.nan

    return [unit for unit in units if all(limits.holds(mean(unit, name)) for name, limits in where.items())]


def _task_name(case: str, unit: str) -> str:
    return f"{case}: {unit}" if case else unit


def _fit(
    fitter: Fitter,
    unit: str,
    case: str,
    settings: Settings,
    frames: Mapping[str, pd.DataFrame],
    streams: Streams,
) -> Arrays:
    """Only the study's own case, whose data are `frames`, has every analysis and may stop the study."""
    if not case:
        return fitter.fit(unit, streams, partial(_analyse, settings, frames, streams)).packed()
    more = partial(_analyse_specification, settings, frames) if case in _specifications(settings) else None
    try:
        outcome = fitter.fit(unit, streams, more)
    except (ModelError, DataError) as error:
        return {_FAILURE: np.array(str(error))}
    return (_for_comparison(outcome) if case.startswith(_ALTERNATIVE) and fitter.pooled else outcome).packed()


def _analyse(
    settings: Settings, frames: Mapping[str, pd.DataFrame], streams: Streams, model: Any, out: UnitRecord
) -> None:
    """What the study's file asks of each fitted model beside its responses."""
    for name, kind in available(model).items():
        by_default = kind.for_many_units or len(settings.units) <= MANY_UNITS
        if by_default if settings.analyses is None else name in settings.analyses:
            kind.run(model, out)
    if settings.scenarios or settings.forecast:
        require_svar(model, settings.settings.title)
    try:
        if settings.scenarios:
            scenarios.record(model, out, settings.scenarios, settings.budget, frames)
        if outlook := settings.forecast:
            if isinstance(outlook.scenario, str):
                outlook = outlook.model_copy(update={"scenario": settings.scenarios[outlook.scenario]})
            # A gap in such a log is in percent, but its level is not.
            logs = [name for name, given in settings.variables.items() if given.transform == "log100"]
            levels = replace(out, measures=out.measures | dict.fromkeys(logs, "log times 100"))
            forecasts.record(model, levels, outlook, streams)
    except ModelError as error:
        if not out.several:
            raise
        out.warn(str(error))


def _analyse_specification(
    settings: Settings, frames: Mapping[str, pd.DataFrame], model: Any, out: UnitRecord
) -> None:
    """The scenarios alone. A specification that cannot have them stays in the mixture of the estimates."""
    if settings.scenarios and isinstance(model, Svar):
        try:
            scenarios.record(model, out, settings.scenarios, settings.budget, frames)
        except (ModelError, ConfigError) as error:
            out.warn(f"Its scenarios are left out. {error}")


def _for_comparison(outcome: Outcome) -> Outcome:
    """Of a pooled alternative, no unit's own tables are compared, and no variance shares."""
    found = outcome.estimates
    details = {name: rows for name, rows in found.details.items() if name == "diagnostics"}
    return replace(
        outcome,
        estimates=replace(
            found, responses=found.responses[:0], parameters=found.parameters[:0], details=details
        ),
        evidence={key: part for key, part in outcome.evidence.items() if not key.startswith(SHARES)},
    )


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    """A variant or an alternative that cannot be estimated is left out with a warning."""
    if PANEL not in panels:
        recorder.skip(settings.method, panels.skips[PANEL])
        return
    runs = _runs(panels, settings)
    found = {
        case: _gathered(case, fitter, _source(case, runs, settings), sampled) for case, fitter in runs.items()
    }
    for variant in methods_of(settings):
        if isinstance(estimates := found[variant], str):
            recorder.warn(variant, Note(f"This variant is left out. {estimates}", variant=variant))
            continue
        if settings.specifications and not variant:
            estimates = mixture.with_own_verdicts(estimates)
        recorder.extend(as_stored(estimates, settings, variant))
        _note_sources(recorder, variant or settings.own_spec, panels[PANEL])
    if isinstance(own := found[""], str):
        return

    def of(titles: Iterable[str]) -> dict[str, Estimates | str]:
        return {
            title: found.get(_ALTERNATIVE + title)
            or f"Its data are lacking: {panels.skipped[panel_of(settings, title)]}"
            for title in titles
        }

    methods = {title: other.methods[0] for title, other in settings.alternatives.items()}
    methods[robustness.BASELINE] = settings.methods[0]
    if settings.robustness:
        robustness.record(
            recorder, settings.own_spec, own, of(settings.robustness), settings.compare, methods
        )
    if settings.specifications:
        mixture.record(recorder, settings, own, of(settings.specifications), methods)


def _gathered(case: str, fitter: Fitter, source: str, sampled: dict[str, Arrays]) -> Estimates | str:
    """The estimates, or why there are none."""
    if case and not fitter.frames:
        return "None of its units has the data, or meets its 'where'."
    own, results = Recorder(), {unit: sampled[_task_name(source, unit)] for unit in fitter.tasks}
    if failures := [arrays[_FAILURE].item() for arrays in results.values() if _FAILURE in arrays]:
        return str(failures[0])
    try:
        fitter.gather(
            {unit: Outcome.unpacked(arrays) for unit, arrays in results.items()},
            own,
            case.startswith(_ALTERNATIVE),
        )
    except (ModelError, DataError) as error:
        if not case:
            raise
        return str(error)
    return own.finish()


def _note_sources(recorder: Recorder, spec: str, panel: Panel) -> None:
    real = [origin for origin in panel.origins if not origin.simulated]
    simulated = dict.fromkeys(origin.variable for origin in panel.origins if origin.simulated)
    if real and simulated:
        text = f"Real and simulated series are mixed: {listed(simulated)} came from the demo economy."
        recorder.warn(spec, Note(text, remedy="Supply them, or run on an archive or live data."))
    recorder.note(spec, *(note for note in panel.remarks if note.kind != USERS_SERIES))

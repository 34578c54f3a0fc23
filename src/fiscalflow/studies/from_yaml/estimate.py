"""A YAML study's estimation: the same code as the Python API's, with a task for each variant and unit."""

from functools import partial

import numpy as np

from fiscalflow.config.user_files import FROM_NAMED_FILE, USER_CITATION
from fiscalflow.errors import DataError
from fiscalflow.methods.run import Outcome, Run
from fiscalflow.models.errors import ModelError
from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.from_yaml.panel import PANEL
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.studies.from_yaml.variants import as_stored, methods_of
from fiscalflow.tasks import Arrays, OwnStreams, Streams, Task

_FAILURE = "failure"


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    if PANEL not in panels:
        return {}
    return {
        _task_name(variant, unit): OwnStreams(partial(_fit, run, variant, unit))
        for variant, run in _runs(panels[PANEL], settings).items()
        for unit in run.tasks
    }


def _runs(panel: Panel, settings: Settings) -> dict[str, Run]:
    return {
        variant: Run(method, panel.frames, panel.units, panel.left_out)
        for variant, method in methods_of(settings).items()
    }


def _task_name(variant: str, unit: str) -> str:
    return f"{variant}: {unit}" if variant else unit


def _fit(run: Run, variant: str, unit: str, streams: Streams) -> Arrays:
    try:
        return run.fit(unit, streams).packed()
    except (ModelError, DataError) as error:
        if not variant:
            raise
        return {_FAILURE: np.array(str(error))}


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    """A variant that cannot be estimated is left out with a warning, and the rest of the study stands."""
    if PANEL not in panels:
        recorder.skip(settings.method, panels.skipped[PANEL])
        return
    panel = panels[PANEL]
    for variant, run in _runs(panel, settings).items():
        own, results = Recorder(), {unit: sampled[_task_name(variant, unit)] for unit in run.tasks}
        try:
            if failures := [arrays[_FAILURE].item() for arrays in results.values() if _FAILURE in arrays]:
                raise ModelError(failures[0])
            run.gather({unit: Outcome.unpacked(arrays) for unit, arrays in results.items()}, own)
        except (ModelError, DataError) as error:
            if not variant:
                raise
            recorder.warn(variant, f"{settings.variants[variant].title} is left out. {error}")
            continue
        recorder.extend(as_stored(own.finish(), settings, variant))
        _note_sources(recorder, variant or settings.method, panel)


def _note_sources(recorder: Recorder, spec: str, panel: Panel) -> None:
    real = [origin for origin in panel.origins if not origin.simulated]
    simulated = dict.fromkeys(origin.variable for origin in panel.origins if origin.simulated)
    if real and simulated:
        recorder.warn(
            spec,
            f"Real and simulated series are mixed: {', '.join(simulated)} came from the demo economy. Supply "
            "them, or run on an archive or live data.",
        )
    sources: dict[str, dict[str, None]] = {}
    for origin in real:
        source = origin.citation or origin.file
        sources.setdefault(origin.file if source == USER_CITATION else source, {})[origin.variable] = None
    if sources:
        listed = "; ".join(f"{', '.join(names)} from {source}" for source, names in sources.items())
        recorder.note(spec, f"Data: {listed}.")
    recorder.note(spec, *(note for note in panel.notes if not note.startswith(FROM_NAMED_FILE)))

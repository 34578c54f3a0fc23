"""A YAML study's estimation: the same code as the Python API's, with a task for each unit."""

from functools import partial

from fiscalflow.config.user_files import FROM_NAMED_FILE, USER_CITATION
from fiscalflow.methods.run import Outcome, Run
from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.from_yaml.panel import PANEL
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.tasks import Arrays, OwnStreams, Streams, Task


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    if PANEL not in panels:
        return {}
    run = _run(panels[PANEL], settings)
    return {unit: OwnStreams(partial(_fit, run, unit)) for unit in run.tasks}


def _run(panel: Panel, settings: Settings) -> Run:
    return Run(settings.methods[0], panel.frames, panel.units)


def _fit(run: Run, unit: str, streams: Streams) -> Arrays:
    return run.fit(unit, streams).packed()


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    if PANEL not in panels:
        recorder.skip(settings.method, panels.skipped[PANEL])
        return
    panel = panels[PANEL]
    _run(panel, settings).gather(
        {unit: Outcome.unpacked(arrays) for unit, arrays in sampled.items()}, recorder
    )
    _note_sources(recorder, settings.method, panel)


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

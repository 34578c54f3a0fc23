"""An own study's estimation: the same code as the Python API's."""

from fiscalflow.config.user_files import FROM_NAMED_FILE, USER_CITATION
from fiscalflow.methods.run import run_method
from fiscalflow.panels.panel import Panel, Panels
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.from_yaml.panel import PANEL
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.tasks import Arrays, Streams, Task


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    return {}


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    if PANEL not in panels:
        recorder.skip(settings.method, panels.skipped[PANEL])
        return
    panel = panels[PANEL]
    run_method(settings.settings, panel.frames, recorder, streams, panel.units)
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

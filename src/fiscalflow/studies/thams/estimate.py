"""Every specification's tasks, and its results."""

from types import ModuleType

from fiscalflow.panels.panel import Panels
from fiscalflow.periods import left_out
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.guards import doubts, exclusion_notes
from fiscalflow.studies.thams import surplus_var, switching_rules
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec, built_specs
from fiscalflow.tasks import Arrays, Streams, Task

_INFERRED = (
    "Every coefficient, the constant included, has a standard normal prior. That prior was inferred from the "
    "paper's results, so agreement with them is evidence of what the paper did. It is not a replication, and "
    "is not scored."
)


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    found: dict[str, Task] = {}
    for spec in built_specs(panels, settings):
        found |= _model(spec).tasks(spec, panels[spec.panel].frame)
    return found


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    for name, reason in panels.skips.items():
        recorder.skip(name, reason)
    for spec in built_specs(panels, settings):
        panel, label = panels[spec.panel], spec.label(panels)
        recorder.note(spec.name, *panel.remarks)
        if spec.inferred_prior:
            recorder.note(spec.name, _INFERRED)
        quarters, windows = panel.frame.index, spec.excluded
        recorder.note(spec.name, *exclusion_notes(quarters, windows))
        recorder.note(spec.name, *doubts(_model(spec).method_for(spec), panel.frame, label))
        if not windows and (kept := left_out(quarters, settings.exclude)):
            recorder.warn(
                spec.name,
                f"{label}: 'exclude' applies to the latest samples only, so this one still has {kept}, "
                "and any outlier there. Read the latest sample's estimates beside it.",
            )
        _model(spec).record(recorder, spec, panels, sampled)
        if spec.choices in panels:
            surplus_var.record_choices(recorder, spec, panels[spec.choices].frame, streams)


def _model(spec: Spec) -> ModuleType:
    return surplus_var if spec.kind == "var" else switching_rules

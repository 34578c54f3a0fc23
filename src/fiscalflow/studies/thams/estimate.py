"""Every specification's tasks, and its results."""

from types import ModuleType

import pandas as pd

from fiscalflow.panels.panel import Panels
from fiscalflow.periods import left_out, outside
from fiscalflow.results.estimates import Recorder
from fiscalflow.studies.thams import surplus_var, switching_rules
from fiscalflow.studies.thams.settings import Settings
from fiscalflow.studies.thams.specs import Spec, built_specs, excluded
from fiscalflow.tasks import Arrays, Streams, Task

_PANDEMIC = pd.Period("2020Q2")
_INFERRED = (
    "Every coefficient, the constant included, has a standard normal prior. That prior was inferred from the "
    "paper's results, so agreement with them is evidence of what the paper did. It is not a replication, and "
    "is not scored."
)


def tasks(panels: Panels, settings: Settings) -> dict[str, Task]:
    found: dict[str, Task] = {}
    for spec in built_specs(panels, settings):
        found |= _method(spec).tasks(spec, panels[spec.panel].frame, settings)
    return found


def record(
    recorder: Recorder, panels: Panels, settings: Settings, sampled: dict[str, Arrays], streams: Streams
) -> None:
    for name, reason in panels.skipped.items():
        recorder.skip(name, reason)
    for spec in built_specs(panels, settings):
        panel, label = panels[spec.panel], spec.label(panels)
        recorder.note(spec.name, *panel.notes)
        if spec.inferred_prior:
            recorder.note(spec.name, _INFERRED)
        quarters, windows = panel.frame.index, excluded(spec, settings)
        if dropped := left_out(quarters, windows):
            recorder.note(spec.name, f"{dropped} is left out.")
        elif kept := left_out(quarters, settings.exclude):
            recorder.warn(
                spec.name,
                f"{label}: 'exclude' applies to the latest samples only, so this one still has {kept}, "
                "and any outlier there. Read the latest sample's estimates beside it.",
            )
        if _PANDEMIC in quarters[outside(quarters, windows)] and not panels.simulated:
            recorder.note(
                spec.name, "The pandemic's quarters are kept, and weigh heavily; 'exclude' drops them."
            )
        _method(spec).record(recorder, spec, label, panel.frame, settings, sampled)


def _method(spec: Spec) -> ModuleType:
    return surplus_var if spec.kind == "var" else switching_rules

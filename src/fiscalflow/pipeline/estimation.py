"""Running a study's estimation, whole or in parts."""

from dataclasses import replace
from typing import Any

from fiscalflow.config.project import Study
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import Estimates, Recorder
from fiscalflow.tasks import Arrays, Streams, run_tasks


def sample(study: Study, panels: Panels, seed: int, part: int = 0, parts: int = 1) -> dict[str, Arrays]:
    """Run the study's tasks, or one share of them."""
    return run_tasks(study.module("estimate").tasks(panels, study.settings), Streams(seed), part, parts)


def estimate(study: Study, panels: Panels, seed: int, sampled: dict[str, Arrays] | None = None) -> Estimates:
    """The study's estimates. `sampled` holds its tasks' results, if other jobs ran them."""
    module = study.module("estimate")
    if sampled is None:
        sampled = sample(study, panels, seed)
    else:
        sampled = {name: sampled.get(name, {}) for name in module.tasks(panels, study.settings)}
    recorder = Recorder()
    module.record(recorder, panels, study.settings, sampled, Streams(seed))
    return _with_records(recorder.finish(), panels)


def _with_records(estimates: Estimates, panels: Panels) -> Estimates:
    """A study may pass on a panel's `notes` and `skipped` as words alone. Give them back their fields."""
    remarks = {note.message: note for panel in panels.built.values() for note in panel.remarks}
    reasons = {note.text: note for note in panels.skips.values()}
    notes = [
        replace(own, spec=n.spec, unit=n.unit, topic=n.topic, warning=n.warning or own.warning)
        for n in estimates.notes
        for own in [remarks.get(n.text, n)]
    ]
    skips = {spec: reasons.get(note.text, note) for spec, note in estimates.skips.items()}
    return replace(estimates, notes=notes, skips=skips)


def built_from(study: Study, panels: Panels, panels_sha256: str, code: str, seed: int) -> dict[str, Any]:
    """What a result records about how it was made."""
    return {
        "simulated": panels.simulated,
        "panels_sha256": panels_sha256,
        "code": code,
        "seed": seed,
        "settings": study.settings.behind_estimates(),
    }

"""Running a study's estimation, whole or in parts."""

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
    return recorder.finish()


def built_from(study: Study, panels: Panels, panels_sha256: str, code: str, seed: int) -> dict[str, Any]:
    """What a result records about how it was made."""
    return {
        "simulated": panels.simulated,
        "panels_sha256": panels_sha256,
        "code": code,
        "seed": seed,
        "settings": study.settings.behind_estimates(),
    }

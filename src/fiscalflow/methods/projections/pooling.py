"""What local projections leave for pooling."""

from collections.abc import Sequence

import numpy as np

from fiscalflow.methods.pooling.evidence import MULTIPLIERS, Evidence
from fiscalflow.methods.projections.fit import LINEAR, FittedProjections
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.record import UnitRecord
from fiscalflow.models.bands import Band
from fiscalflow.models.projections.estimation import Coefficient


def evidence_of(path: Sequence[Coefficient], model: FittedProjections) -> Evidence:
    """Errors that are too small would pass for precision, and in short samples Newey and West's often are.

    So none is taken below White's, and each is scaled up for the mean leverage, as in HC3.
    """
    errors = [
        max(fit.error, float(np.linalg.norm(fit.influence))) * fit.rows.sum() / fit.spare for fit in path
    ]
    band = Band.around([fit.estimate for fit in path], errors)
    return Evidence(band, np.array([fit.influence for fit in path]), model.periods)


def keep_projections(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    def keep(table: str, shock: str, path: Sequence[Coefficient], **labels: str) -> None:
        evidence_of(path, model).keep(out, table, labels, shock=[shock], horizon=range(len(path)))

    out.note(
        "In short samples the errors of projections are understated, so their pooled bands are somewhat too "
        "narrow. Any small-sample bias is not corrected, and does not average out.",
        topic="pooling",
    )
    shock = method.used[0] if method.responses_to == "instrument" else method.impulse
    for name, paths in model.responses.items():
        keep("responses", shock, paths.states[LINEAR], variable=name, measure=out.response_measure(name))
        for state, path in paths.states.items() if method.state else ():
            keep("state_responses", shock, path, variable=name, state=state)
    for name, paths in model.multipliers.items():
        for state, path in paths.states.items():
            keep(MULTIPLIERS, method.impulse, path, variable=name, state=state)

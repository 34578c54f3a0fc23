"""What local projections leave for pooling."""

from collections.abc import Sequence

import numpy as np

from fiscalflow.methods.pooling.evidence import MULTIPLIERS, Evidence
from fiscalflow.methods.projections.fit import LINEAR, FittedProjections
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.methods.record import UnitRecord
from fiscalflow.models.bands import Band
from fiscalflow.models.projections.estimation import Coefficient


def keep_projections(method: ProjectionSettings, model: FittedProjections, out: UnitRecord) -> None:
    def keep(table: str, shock: str, path: Sequence[Coefficient], **labels: str) -> None:
        band = Band.around([fit.estimate for fit in path], [fit.error for fit in path])
        evidence = Evidence(band, np.array([fit.influence for fit in path]), model.periods)
        evidence.keep(out, table, labels, shock=[shock], horizon=range(len(path)))

    shock = method.used[0] if method.responses_to == "instrument" else method.impulse
    for name, paths in model.responses.items():
        keep("responses", shock, paths.states[LINEAR], variable=name, measure=out.response_measure(name))
        for state, path in paths.states.items() if method.state else ():
            keep("state_responses", shock, path, variable=name, state=state)
    for name, paths in model.multipliers.items():
        for state, path in paths.states.items():
            keep(MULTIPLIERS, method.impulse, path, variable=name, state=state)

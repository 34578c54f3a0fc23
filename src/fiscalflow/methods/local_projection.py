"""Local projections: the settings, joined to the work in `methods/projections/`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fiscalflow.methods.projections.fit import FittedProjections, fit
from fiscalflow.methods.projections.pooling import keep_projections
from fiscalflow.methods.projections.record import record
from fiscalflow.methods.projections.settings import ProjectionSettings
from fiscalflow.results.unit_record import UnitRecord


class LocalProjection(ProjectionSettings):
    """A regression for each horizon, by least squares or with instruments, on one series or a panel."""

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator) -> FittedProjections:
        return fit(self, frame, rng)

    def record(self, model: FittedProjections, out: UnitRecord) -> None:
        record(self, model, out)

    def keep(self, model: FittedProjections, out: UnitRecord) -> None:
        keep_projections(self, model, out)

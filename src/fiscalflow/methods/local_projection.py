"""Local projections. The settings and the work are in `methods/projections/`."""

from typing import TYPE_CHECKING

from fiscalflow.methods.projections.settings import ProjectionSettings

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from fiscalflow.exhibits.records import Table
    from fiscalflow.methods.exhibits import Drawers, Shown
    from fiscalflow.methods.projections.fit import FittedProjections
    from fiscalflow.methods.record import UnitRecord
    from fiscalflow.results.summary import Summary


class LocalProjection(ProjectionSettings):
    """A regression for each horizon, by least squares or with instruments, on one series or a panel."""

    def estimate(self, frame: "pd.DataFrame", rng: "np.random.Generator") -> "FittedProjections":
        from fiscalflow.methods.projections.fit import fit

        return fit(self, frame, rng)

    def record(self, model: "FittedProjections", out: "UnitRecord") -> None:
        from fiscalflow.methods.projections.record import record

        record(self, model, out)

    def keep(self, model: "FittedProjections", out: "UnitRecord") -> None:
        from fiscalflow.methods.projections.pooling import keep_projections

        keep_projections(self, model, out)

    def finding(self, shown: "Shown", unit: str) -> str:
        from fiscalflow.methods.projections.finding import finding

        return finding(self, shown, unit)

    def brief(self, shown: "Shown", summary: "Summary") -> "Summary":
        from fiscalflow.methods.projections.finding import brief

        return brief(self, shown, summary)

    def tables(self, shown: "Shown") -> "list[Table]":
        from fiscalflow.methods.projections.exhibits import tables

        return tables(self, shown)

    def figures(self, shown: "Shown", unit: str) -> "Drawers":
        from fiscalflow.methods.projections.exhibits import figures

        return figures(self, shown, unit)

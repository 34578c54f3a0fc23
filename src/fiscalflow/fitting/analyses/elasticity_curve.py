"""The tax multiplier as a curve in the assumed tax elasticity, which decides its sign."""

from dataclasses import replace

import numpy as np

from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.periods import periods_a_year
from fiscalflow.results.unit_record import UnitRecord

TABLE = "elasticity_curve"
_GRID = np.arange(0, 4.01, 0.25)


def record_curve(model: FiscalVar, out: UnitRecord) -> None:
    horizons = sorted({0, min(2 * periods_a_year(model.periods), model.steps) - 1})
    assumed = float(model.elasticities[0])
    grid = np.union1d(_GRID, [assumed])
    band = replace(model, steps=horizons[-1] + 1).tax_effects(grid)[horizons]
    columns = band.columns | {"assumed": np.tile(grid == assumed, len(horizons))}
    out.table(TABLE, columns, horizon=horizons, elasticity=grid.tolist())
    turning = model.covariance[0, model.output] / model.covariance[model.output, model.output]
    out.unit_note(
        "Output's response is per unit of the tax shock itself, as in Blanchard and Perotti. On impact it "
        f"changes sign near an elasticity of {turning:.2f}, and {assumed:.2f} is assumed.",
        topic=TABLE,
    )

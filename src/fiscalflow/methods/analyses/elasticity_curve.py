"""The tax multiplier as a curve in the assumed tax elasticity, which decides its sign."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.methods.exhibits import Drawers, Shown
from fiscalflow.methods.record import UnitRecord
from fiscalflow.methods.wording import with_band
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.periods import periods_a_year
from fiscalflow.results.estimates import centred
from fiscalflow.words import capitalised

TABLE = "elasticity_curve"
_GRID = np.arange(0, 4.01, 0.25)


def record(model: FiscalVar, out: UnitRecord) -> None:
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


def tables(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows(TABLE)):
        some = rows[(rows["elasticity"] % 0.5 == 0) | rows["assumed"]]
        some = some.assign(
            elasticity=some["elasticity"].map("{:.2f}".format), when=some["horizon"].map(shown.after)
        )
        display = shown.across(some, ["unit", "elasticity"], "when", some.apply(with_band, axis=1))
        yield shown.table(
            TABLE, "Output after a tax rise, by the tax elasticity", rows, display, [shown.in_brackets]
        )


def figures(shown: Shown, unit: str) -> Drawers:
    return {TABLE: partial(_curve, shown, unit)} if len(shown.rows(TABLE, unit)) else {}


def _curve(shown: Shown, unit: str, name: str) -> Figure:
    from fiscalflow.exhibits import charts, style

    rows = shown.rows(TABLE, unit)
    figure, panels = charts.panels(rows["horizon"].nunique(), x="Elasticity of net taxes to output")
    for panel, (horizon, curve) in zip(panels, rows.groupby("horizon"), strict=True):
        style.response(panel, centred(curve).set_index("elasticity"), shown.line, shown.method.band)
        assumed = curve.loc[curve["assumed"], "elasticity"].iloc[0]
        panel.axvline(assumed, color=style.GREY, linewidth=0.8, linestyle=":", label="Assumed elasticity")
        panel.set(title=capitalised(shown.after(horizon)), ylabel="Output per unit of the shock")
    return shown.figure(name, "Output after a tax rise, by the tax elasticity", unit, figure, topics=[TABLE])

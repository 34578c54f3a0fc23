"""The tax multiplier against the tax elasticity."""

from collections.abc import Iterator

from fiscalflow.exhibits import charts, style
from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.fitting.analyses.elasticity_curve import TABLE
from fiscalflow.words import capitalised


def tables(view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows(TABLE)):
        some = rows[(rows["elasticity"] % 0.5 == 0) | rows["assumed"]]
        some = some.assign(
            elasticity=some["elasticity"].map("{:.2f}".format), when=some["horizon"].map(view.after)
        )
        display = view.across(some, ["unit", "elasticity"], "when", some.apply(with_band, axis=1))
        yield view.table(
            TABLE, "Output after a tax rise, by the tax elasticity", rows, display, [view.in_brackets]
        )


def figures(view: ResultView, unit: str) -> Drawers:
    return view.drawers(unit, {TABLE: _curve})


def _curve(view: ResultView, unit: str, name: str) -> Figure:
    rows = view.rows(TABLE, unit)
    figure, panels = charts.panels(rows["horizon"].nunique(), x="Elasticity of net taxes to output")
    for panel, (horizon, curve) in zip(panels, rows.groupby("horizon"), strict=True):
        style.response(panel, curve.set_index("elasticity"), view.line, view.method.band)
        assumed = curve.loc[curve["assumed"], "elasticity"].iloc[0]
        panel.axvline(assumed, color=style.GREY, linewidth=0.8, linestyle=":", label="Assumed elasticity")
        panel.set(title=capitalised(view.after(horizon)), ylabel="Output per unit of the shock")
    return view.figure(name, "Output after a tax rise, by the tax elasticity", unit, figure, topics=[TABLE])

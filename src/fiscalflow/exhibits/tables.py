"""The tables of any method's estimates."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.across_units import comparison
from fiscalflow.exhibits.across_units.views import Alone, Together, views
from fiscalflow.exhibits.analyses import presenters
from fiscalflow.exhibits.records import Table
from fiscalflow.exhibits.view import ResultView
from fiscalflow.exhibits.wording import with_band
from fiscalflow.methods.base import Method
from fiscalflow.words import number


def tables(method: Method, view: ResultView) -> Iterator[Table]:
    names = set()
    for part in views(view):
        for table in _of_view(method, part):
            if table.name not in names:
                names.add(table.name)
                yield table
            elif table.name not in ("table_responses", "table_diagnostics"):  # these have each unit alone
                yield replace(table, name=f"{table.name}_alone")


def _of_view(method: Method, view: ResultView) -> Iterator[Table]:
    if not isinstance(view, Alone):
        yield from comparison.tables(view)
    own = [] if isinstance(view, Together) else method.tables(view)
    yield from own
    yield from (table for table in _standard(view) if table.name not in {other.name for other in own})
    for module in dict.fromkeys(presenters().values()):
        yield from module.tables(view)


def _standard(view: ResultView) -> Iterator[Table]:
    if len(rows := view.rows("responses")):
        keys = [*(["spec"] if rows["spec"].nunique() > 1 else []), "shock", "variable", "measure"]
        yield view.by_horizon("responses", "Responses", rows, keys)
    if len(rows := view.rows("cumulative_multipliers")):
        note = (
            "The variable's summed response over the instrument's own. Cells are empty once the band of the "
            "instrument's sum reaches zero."
        )
        keys = [key for key in ("shock", "variable", "state", "measure") if key in rows]
        yield view.by_horizon("multipliers", "Cumulative multipliers", rows, keys, [note])
    if len(rows := view.estimates.parameters.drop(columns="spec")):
        display = rows[["unit", "parameter"]].assign(
            estimate=rows.apply(with_band, axis=1), sd=rows["sd"].map(number)
        )
        yield view.table("parameters", "Parameters", rows, display, [view.in_brackets])
    if len(rows := view.rows("variance_shares")):
        title, keys = "Shares of forecast-error variance", ["shock", "variable"]
        yield view.by_horizon("variance_shares", title, rows, keys, topics=["decomposition"], cell=_share)
    display = view.diagnostics.map(_plain)
    yield view.table("diagnostics", "Sample and diagnostics", view.diagnostics, display)


def _share(row: pd.Series) -> str:
    return f"{row['share']:.0%} [{100 * row['lower']:.0f}, {100 * row['upper']:.0f}]"


def _plain(value: str | float) -> str:
    if isinstance(value, str) or pd.isna(value):
        return value if isinstance(value, str) else ""
    return f"{value:,.0f}" if value % 1 == 0 or value > 50 else f"{value:.3f}"

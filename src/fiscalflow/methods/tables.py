"""The tables of any method's estimates."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from fiscalflow.exhibits.records import Table
from fiscalflow.methods.across_units import comparison
from fiscalflow.methods.across_units.views import Alone, Together, views
from fiscalflow.methods.analyses.catalogue import SHOWN_BY
from fiscalflow.methods.base import Method
from fiscalflow.methods.exhibits import Shown
from fiscalflow.methods.wording import with_band
from fiscalflow.results.estimates import centre
from fiscalflow.words import number


def tables(method: Method, shown: Shown) -> Iterator[Table]:
    names = set()
    for view in views(shown):
        for table in _of_view(method, view):
            if table.name not in names:
                names.add(table.name)
                yield table
            elif table.name not in ("table_responses", "table_diagnostics"):  # these have each unit alone
                yield replace(table, name=f"{table.name}_alone")


def _of_view(method: Method, shown: Shown) -> Iterator[Table]:
    if not isinstance(shown, Alone):
        yield from comparison.tables(shown)
    own = [] if isinstance(shown, Together) else method.tables(shown)
    yield from own
    yield from (table for table in _standard(shown) if table.name not in {other.name for other in own})
    for module in SHOWN_BY:
        yield from module.tables(shown)


def _standard(shown: Shown) -> Iterator[Table]:
    if len(rows := shown.rows("responses")):
        keys = [*(["spec"] * (rows["spec"].nunique() > 1)), "shock", "variable", "measure"]
        yield shown.by_horizon("responses", "Responses", rows, keys)
    if len(rows := shown.rows("cumulative_multipliers")):
        note = (
            "The variable's summed response over the instrument's own. Cells are empty once the band of the "
            "instrument's sum reaches zero."
        )
        keys = [key for key in ("shock", "variable", "state", "measure") if key in rows]
        yield shown.by_horizon("multipliers", "Cumulative multipliers", rows, keys, [note])
    if len(rows := shown.estimates.parameters.drop(columns="spec")):
        display = rows[["unit", "parameter"]].assign(
            estimate=rows.apply(with_band, axis=1), sd=rows["sd"].map(number)
        )
        yield shown.table("parameters", "Parameters", rows, display, [shown.in_brackets])
    if len(rows := shown.rows("variance_shares")):
        title, keys = "Shares of forecast-error variance", ["shock", "variable"]
        yield shown.by_horizon("variance_shares", title, rows, keys, topics=["decomposition"], cell=_share)
    display = shown.diagnostics.map(_plain)
    yield shown.table("diagnostics", "Sample and diagnostics", shown.diagnostics, display)


def _share(row: pd.Series) -> str:
    middle = centre(row.rename({"share": "estimate"}))
    return f"{middle:.0%} [{100 * row['lower']:.0f}, {100 * row['upper']:.0f}]"


def _plain(value: str | float) -> str:
    if isinstance(value, str) or pd.isna(value):
        return value if isinstance(value, str) else ""
    return f"{value:,.0f}" if value % 1 == 0 or value > 50 else f"{value:.3f}"

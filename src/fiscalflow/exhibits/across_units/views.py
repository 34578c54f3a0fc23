"""Pooled results are shown in two parts, so that shrunk numbers are never taken for a unit's own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fiscalflow.exhibits.records import Figure, Table
from fiscalflow.exhibits.view import ResultView
from fiscalflow.methods.pooling.combine import TABLE
from fiscalflow.methods.pooling.evidence import MULTIPLIER
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.names import MANY_UNITS, POOLED, UNPOOLED

_OWN = f"{UNPOOLED}_"


def is_pooled(view: ResultView) -> bool:
    return bool((view.estimates.responses["spec"] == UNPOOLED).any())


def views(view: ResultView) -> list[ResultView]:
    """Of many units, what each gives alone is drawn only for those that are picked."""
    if isinstance(view, _View) or not is_pooled(view):
        return [view]
    alone = [unit for unit in view.units if unit != POOLED]
    return [Together(view), *([Alone(view)] if alone else [])]


def showing(view: ResultView, table: str) -> ResultView:
    """The view that has a table."""
    first = views(view)[0]
    return first if table in first.estimates.details else Alone(view)


class _View(ResultView):
    def __init__(self, view: ResultView, estimates: Estimates) -> None:
        super().__init__(view.method, estimates, view.labels)
        self.picked, self.suffixes = view.picked, view.suffixes
        self.units = [unit for unit in view.units if unit in self.all_units] or self.units


class Together(_View):
    """The average and the shrunk units. Only the responses have each unit's own beside them, labelled."""

    def __init__(self, view: ResultView) -> None:
        found = view.estimates
        details = {name: rows for name, rows in found.details.items() if not _is_marked(rows)}
        super().__init__(view, replace(found, details=details, parameters=found.parameters[:0]))

    @property
    def line(self) -> str:
        return "Pooled estimate"

    def _about(self, units: Sequence[str], notes: Sequence[str], topics: Sequence[str]) -> dict[str, Any]:
        about = super()._about(units, notes, (*topics, TABLE))
        is_of_all = POOLED in units or len(units) > MANY_UNITS
        return about | {"units": (POOLED,)} if is_of_all and len(self.diagnostics) > MANY_UNITS else about


class Alone(_View):
    """Each unit's results as they would be without pooling."""

    def __init__(self, view: ResultView) -> None:
        found = view.estimates
        details = {
            name.removeprefix(_OWN): rows.drop(columns="spec") if _is_marked(rows) else rows
            for name, rows in found.details.items()
            if _is_marked(rows) or name.startswith(_OWN) or name == "diagnostics"
        }
        responses, parameters = (
            rows[rows["spec"] == UNPOOLED].assign(spec=view.method.name)
            for rows in (found.responses, found.parameters)
        )
        parameters = parameters[~parameters["parameter"].astype(str).str.startswith(MULTIPLIER)]
        super().__init__(view, Estimates(responses, parameters, details, found.notes, found.skipped))

    def figure(self, *arguments: Any, **options: Any) -> Figure:
        drawn = super().figure(*arguments, **options)
        return replace(drawn, title=f"{drawn.title} alone, not pooled")

    def table(self, *arguments: Any, **options: Any) -> Table:
        table = super().table(*arguments, **options)
        return replace(table, title=f"{table.title}: each unit alone, not pooled")


def _is_marked(rows: Any) -> bool:
    return "spec" in rows and bool((rows["spec"] == UNPOOLED).all())

"""What a method shows if it has nothing of its own."""

from fiscalflow.exhibits.records import Table
from fiscalflow.exhibits.view import Drawers, ResultView
from fiscalflow.methods.base import Method
from fiscalflow.results.summary import Summary


def finding(method: Method, view: ResultView, unit: str) -> str:
    return view.peaks(unit)


def brief(method: Method, view: ResultView, summary: Summary) -> Summary:
    return summary


def tables(method: Method, view: ResultView) -> list[Table]:
    return []


def figures(method: Method, view: ResultView, unit: str) -> Drawers:
    return {}

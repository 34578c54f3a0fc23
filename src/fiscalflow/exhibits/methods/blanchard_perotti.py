"""The finding of a fiscal VAR with known elasticities."""

from fiscalflow.exhibits.view import ResultView
from fiscalflow.methods.blanchard_perotti import BlanchardPerotti


def finding(method: BlanchardPerotti, view: ResultView, unit: str) -> str:
    return view.peaks(unit, method.output)

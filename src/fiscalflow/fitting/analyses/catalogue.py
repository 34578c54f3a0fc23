"""Every analysis of a fitted VAR. To add one, write its two modules and list it in `ANALYSES`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fiscalflow.errors import ConfigError
from fiscalflow.fitting.analyses.adequacy import record_lag_choice, record_tests
from fiscalflow.fitting.analyses.elasticity_curve import record_curve
from fiscalflow.fitting.analyses.history import record_history, record_shocks
from fiscalflow.fitting.analyses.multipliers import record_cumulated, record_multipliers
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.errors import ModelError
from fiscalflow.models.svar import Svar
from fiscalflow.results.unit_record import UnitRecord


@dataclass(frozen=True)
class AnalysisKind:
    table: str
    """Its name in `to_frame`, and under a study's `analyses`."""
    module: str
    """That of fitting/analyses/ which records it, and of exhibits/analyses/ which shows it."""
    record: Callable[[Any, UnitRecord], None] | None = None
    """None if it needs settings of its own, as a scenario does."""
    applies: Callable[[Svar], object] = lambda model: True
    for_many_units: bool = False
    """Whether a study of many units has it without asking."""
    in_summary: bool = False
    pooled: bool = False
    """Whether pooling shrinks it, so that each unit's own is in a second table."""

    def run(self, model: Svar, out: UnitRecord) -> None:
        assert self.record is not None
        try:
            self.record(model, out)
        except ModelError as error:
            out.unit_note(f"There is no table of {self.table}. {error}", topic="diagnostics")


ANALYSES = (
    AnalysisKind("scenarios", "scenarios"),
    AnalysisKind("multipliers", "multipliers", record_multipliers, lambda m: m.fiscal, True, True, True),
    AnalysisKind(
        "cumulated_responses", "multipliers", record_cumulated, lambda m: m.changes, True, True, True
    ),
    AnalysisKind("forecast", "forecasts"),
    AnalysisKind("shocks", "history", record_shocks),
    AnalysisKind("history", "history", record_history),
    AnalysisKind("robustness", "robustness"),
    AnalysisKind("elasticity_curve", "elasticity_curve", record_curve, lambda m: isinstance(m, FiscalVar)),
    AnalysisKind("adequacy", "adequacy", record_tests, in_summary=True),
    AnalysisKind("lag_choice", "adequacy", record_lag_choice),
)
"""In the order in which they are shown."""
ON_REQUEST = {kind.table: kind for kind in ANALYSES if kind.record is not None}


def available(model: Any) -> dict[str, AnalysisKind]:
    """The tables that a fitted model can give without further settings."""
    return {
        name: kind for name, kind in ON_REQUEST.items() if isinstance(model, Svar) and kind.applies(model)
    }


def require_svar(model: Any, title: str) -> None:
    if not isinstance(model, Svar):
        raise ConfigError(
            f"Scenarios and forecasts need a VAR with identified shocks, which '{title}' is not. Use a "
            "method such as recursive, blanchard_perotti or proxy_svar."
        )

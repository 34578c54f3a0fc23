"""The brief's chart, which compares like with like, and its advice on which figure to quote."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

from fiscalflow.report.page.multipliers import Chart, multiplier_charts
from fiscalflow.report.study_results import StudyResults
from fiscalflow.report.verdicts import is_number
from fiscalflow.results.names import POOLED
from fiscalflow.results.summary import Multiplier

_YEARS = 2
_USUAL_LEVEL = 0.68
_MOST_LINES = 6
"""Of more units than this, each is a tick on one line."""


@dataclass(frozen=True)
class Overview:
    level: float
    rows: list[Multiplier]
    """All that are drawn."""
    alike: list[Chart]
    """The cumulative multipliers over two years."""
    others: list[Chart]
    """Multipliers of other definitions: those that a study puts forward, or any if none is alike."""
    left_out: list[StudyResults]
    """The studies that have multipliers, and none in either chart."""
    advice: list[tuple[StudyResults, Multiplier]]


@dataclass(frozen=True)
class Line:
    row: Multiplier | None
    ticks: Sequence[Multiplier] = ()
    """The single units, when they are many."""


def overview(studies: Sequence[StudyResults]) -> Overview:
    any_alike = any(row.years == _YEARS for study in studies for row in _usable(study))
    chosen = [(study, _put_forward(study, any_alike)) for study in studies]
    level = _common_level([row for _, rows in chosen for row in rows])
    chosen = [(study, [_at_level(row, level) for row in rows]) for study, rows in chosen]
    alike = [(study, [row for row in rows if row.years == _YEARS]) for study, rows in chosen]
    others = [(study, [row for row in rows if row.years != _YEARS]) for study, rows in chosen]
    advice: dict[str, tuple[StudyResults, Multiplier]] = {}
    for study, rows in alike:
        spending = [row for row in rows if row.instrument == "spending"]
        if spending and study.summary.quote_for and not study.simulated:
            advice.setdefault(
                study.summary.quote_for, (study, min(spending, key=lambda row: row.unit != POOLED))
            )
    return Overview(
        level,
        [row for _, rows in chosen for row in rows],
        multiplier_charts(alike),
        multiplier_charts(others),
        [study for study, rows in chosen if study.summary.multipliers and not rows],
        list(advice.values()),
    )


def lines_of(rows: Sequence[Multiplier]) -> list[Line]:
    """One study's lines in a chart."""
    singles = [row for row in rows if row.unit not in ("", POOLED)]
    if len({row.unit for row in singles}) <= _MOST_LINES:
        return [Line(row) for row in rows]
    together = [row for row in rows if row not in singles]
    return [Line(together[0] if together else None, singles), *map(Line, together[1:])]


def without_figure(study: StudyResults, instrument: str) -> list[str]:
    """The study's economies that have no reliable multiplier over two years."""
    rows = [row for row in study.summary.multipliers if row.instrument == instrument and row.unit]
    sound = {row.unit for row in rows if row.years == _YEARS and row.reliable and is_number(row.estimate)}
    return list({row.unit: row.economy for row in rows if row.unit not in sound}.values())


def _usable(study: StudyResults) -> list[Multiplier]:
    return [row for row in study.summary.multipliers if row.reliable and is_number(row.estimate)]


def _put_forward(study: StudyResults, any_alike: bool) -> list[Multiplier]:
    rows = _usable(study)
    if any(row.in_brief for row in study.summary.multipliers):
        return [row for row in rows if row.in_brief]
    if any_alike:
        return [row for row in rows if row.years == _YEARS]
    firsts = {(row.instrument, row.unit): row for row in reversed(rows)}
    return [row for row in rows if row in firsts.values()]


def _common_level(rows: Sequence[Multiplier]) -> float:
    """That of most of the bands which cannot be restated."""
    fixed = [row.level for row in rows if row.level and not _is_normal(row)]
    own = [row.level for row in rows if row.level]
    return max([_USUAL_LEVEL, *fixed], key=fixed.count) if fixed or not own else own[0]


def _normal_band(row: Multiplier, level: float) -> tuple[float, float]:
    reach = NormalDist().inv_cdf(0.5 + level / 2) * (row.standard_error or 0)
    return row.estimate - reach, row.estimate + reach


def _is_normal(row: Multiplier) -> bool:
    """Whether its standard error gives its band. That of draws, or of few clusters, is another."""
    if not (row.level and row.standard_error) or row.lower is None or row.upper is None:
        return False
    lower, upper = _normal_band(row, row.level)
    return max(abs(row.lower - lower), abs(row.upper - upper)) < 0.01 * row.standard_error


def _at_level(row: Multiplier, level: float) -> Multiplier:
    if row.level == level or not _is_normal(row):
        return row
    lower, upper = _normal_band(row, level)
    return replace(row, lower=lower, upper=upper, level=level)

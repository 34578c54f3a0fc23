"""Each published number beside our estimate."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from fiscalflow.exhibits.records import sentence
from fiscalflow.exhibits.render.spreadsheet import write_csv
from fiscalflow.report.published import Published, published_for
from fiscalflow.report.study_results import StudyResults
from fiscalflow.report.verdicts import MATCH, NOT_COMPARABLE, VERDICTS, is_number, verdict
from fiscalflow.results.summary import Score

_SIMULATED = "Simulated data are never scored against the paper."
_NO_ESTIMATE = "This run gives no estimate of it."
_UNKNOWN = "cause unknown"
_OTHER_QUANTITY = "Another quantity or sample than the paper's."

log = logging.getLogger("fiscalflow")


@dataclass(frozen=True)
class Row:
    """One line of scorecard.csv."""

    study: str
    exhibit: str
    item: str
    published: str
    estimate: float | None
    verdict: str
    note: str
    kind: str
    lower: float | None = None
    upper: float | None = None
    spec: str = ""
    reason: str = ""
    """Why it is no match, as far as is known."""


COLUMNS = [field.name for field in fields(Row)]


def score_study(study: StudyResults, config_folders: Sequence[Path]) -> list[Row]:
    """One row for each published number, in the order of the published file."""
    published = published_for(study.name, config_folders)
    if study.simulated:
        return [
            Row(
                study.name,
                row.exhibit,
                row.item,
                row.text,
                None,
                NOT_COMPARABLE,
                _SIMULATED,
                row.kind,
                reason=_SIMULATED,
            )
            for row in published
        ]
    scores = {(score.exhibit, score.item): score for score in study.summary.scores}
    for exhibit, item in sorted(scores.keys() - {(row.exhibit, row.item) for row in published}):
        log.info("%s: no published value for '%s' of %s", study.name, item, exhibit)
    return [
        _scored(study.name, row, scores.get((row.exhibit, row.item), Score(row.exhibit, row.item, None)))
        for row in published
    ]


def _scored(study: str, published: Published, ours: Score) -> Row:
    outcome = verdict(published, ours)
    estimate, lower, upper = (x if is_number(x) else None for x in (ours.estimate, ours.lower, ours.upper))
    cause = ours.note
    if outcome == NOT_COMPARABLE and not cause:
        cause = _NO_ESTIMATE if estimate is None else _OTHER_QUANTITY
    note = " ".join(sentence(text) for text in dict.fromkeys((published.note, cause)) if text)
    reason = "" if outcome == MATCH else sentence(cause) if cause else _UNKNOWN
    named = (study, published.exhibit, published.item, published.text)
    return Row(*named, estimate, outcome, note, published.kind, lower, upper, ours.spec, reason)


def totals(rows: Iterable[Row]) -> dict[str, int]:
    counts = Counter(row.verdict for row in rows)
    return {name: counts[name] for name in VERDICTS}


def write_scorecard(path: Path, rows: Iterable[Row]) -> None:
    write_csv(path, [COLUMNS, *map(astuple, rows)])

"""Turning estimates into scores, with the data that they rest on or the reason that there are none."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from fiscalflow.results.summary import Score
from fiscalflow.studies.reader import BAND, NOT_GIVEN, Unavailable

Basis = tuple[bool, Sequence[str]]
"""Whether a specification's numbers can be compared with the paper's, and the known causes of a gap."""


class ScoreSheet:
    """Our side of a study's scorecard. `basis` is asked once about each specification that has a number."""

    def __init__(self, basis: Callable[[str], Basis]) -> None:
        self.scores: list[Score] = []
        self._basis, self._known = basis, dict[str, Basis]()

    def add(
        self,
        exhibit: str,
        item: str,
        spec: str,
        read: Any,
        *arguments: Any,
        cause: str = "",
        same: bool = True,
    ) -> None:
        """Score a number or a row with its band: `read` itself, or `read(spec, *arguments)`.

        `cause` is this row's own, and `same` is false for another quantity than the paper's.
        """
        try:
            found = read(spec, *arguments) if callable(read) else read
            row = found if isinstance(found, Mapping | pd.Series) else {"estimate": found}
            if spec not in self._known:
                self._known[spec] = self._basis(spec)
            if not math.isfinite(row["estimate"]):
                raise Unavailable(NOT_GIVEN)
        except Unavailable as reason:
            self.scores.append(Score(exhibit, item, None, note=f"Not estimated: {reason}.", spec=spec))
            return
        estimate, lower, upper = (None if pd.isna(row.get(part)) else float(row[part]) for part in BAND)
        comparable, causes = self._known[spec]
        note = " ".join(filter(None, [cause, *causes]))
        self.scores.append(Score(exhibit, item, estimate, lower, upper, comparable and same, note, spec))

    def lack(self, exhibit: str, item: str, reason: str) -> None:
        self.scores.append(Score(exhibit, item, None, note=reason))


def overlaps(ours: pd.PeriodIndex, papers: pd.PeriodIndex) -> bool:
    """Whether our sample has half of the paper's periods."""
    return bool(2 * papers.isin(ours).sum() >= len(papers))


def against(ours: pd.PeriodIndex, papers: pd.PeriodIndex, *causes: str) -> Basis:
    """For a sample whose window no other note gives."""
    other = f"Our sample is {ours[0]}-{ours[-1]}, not {papers[0]}-{papers[-1]}."
    return overlaps(ours, papers), [*causes, "" if ours.equals(papers) else other]

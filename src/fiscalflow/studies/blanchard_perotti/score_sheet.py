"""Turning estimates into scores, with the data they rest on or the reason that there are none."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from fiscalflow.results.estimates import CORRECTED
from fiscalflow.results.summary import Score
from fiscalflow.studies.blanchard_perotti.results import (
    QUARTERS,
    Results,
    Unavailable,
)

_BAND = ["estimate", "lower", "upper"]
_PAPER = pd.period_range("1960Q1", "1997Q4", freq="Q")
_TODAY = "Today's accounts: data revisions, and substitute net taxes and elasticity."


class Sheet:
    """Collects scores. Each number is computed at once, and one that is unavailable gets the reason."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.suffix = "_authors" if "dt_authors" in results.estimates.specs else ""
        self.scores: list[Score] = []
        panel = "authors" if self.suffix else "accounts"
        self.sample = results.panels[panel].frame.index if panel in results.panels else _PAPER

    def add(
        self, exhibit: str, item: str, spec: str, read: Callable[..., Any], *arguments: Any, cause: str = ""
    ) -> None:
        """Score `read(spec, *arguments)`: a number, or a row with an estimate and its band."""
        try:
            value = read(spec, *arguments)
        except Unavailable as reason:
            self.scores.append(Score(exhibit, item, None, note=f"Not estimated: {reason}.", spec=spec))
            return
        if isinstance(value, pd.Series) and pd.notna(value.get(CORRECTED)):
            value = self._with_authors_band(value)
        numbers = value[_BAND] if isinstance(value, pd.Series) else [value] + [None] * 2
        estimate, lower, upper = (None if pd.isna(number) else float(number) for number in numbers)
        window = "" if self.sample.equals(_PAPER) else f"Other window: {self.sample[0]}-{self.sample[-1]}."
        note = " ".join(
            filter(None, ["The authors' series." if "_authors" in spec else _TODAY, window, cause])
        )
        if item.endswith("peak quarter") and spec.startswith("st"):
            note += " Under ST the responses level off, which leaves their peak's quarter loosely defined."
        comparable = 2 * len(self.sample.intersection(_PAPER)) >= len(_PAPER)
        if "_event" in spec and self.results.settings.event != "1975Q2":
            comparable, note = False, f"Another event: {self.results.settings.event}."
        self.scores.append(Score(exhibit, item, estimate, lower, upper, comparable, note, spec))

    def _with_authors_band(self, row: pd.Series) -> pd.Series:
        """Least squares is scored, so it gets the paper's band, or none, in place of the corrected one."""
        if "shock" not in row:
            return row[["estimate"]].reindex(_BAND)
        paper = self.results.paper_band(row["spec"], row["shock"], row["variable"])
        horizon = row["quarter"] - 1 if "quarter" in row else row.name
        return row[["estimate"]].reindex(_BAND) if paper.empty else paper.loc[horizon]

    def at(self, spec: str, shock: str, horizon: int, variable: str = "gdp") -> pd.Series:
        return self.results.path(spec, shock, variable).loc[horizon]

    def peak_quarter(self, spec: str, shock: str, variable: str = "gdp") -> float:
        return float(self.results.peak(spec, shock, variable)["quarter"])

    def cell(self, spec: str, detail: str, column: str, where: dict[str, str]) -> float:
        rows = self.results.detail(detail, spec)
        rows = rows[(rows[list(where)] == pd.Series(where)).all(axis=1)]
        if rows.empty:
            raise Unavailable(f"the sample allows no test of {', '.join(where.values())}")
        return float(rows[column].iloc[0])

    def peak(
        self, exhibit: str, row: str, spec: str, shock: str, variable: str = "gdp", cause: str = ""
    ) -> None:
        self.add(exhibit, f"{row}, peak", spec, self.results.peak, shock, variable, cause=cause)
        self.add(exhibit, f"{row}, peak quarter", spec, self.peak_quarter, shock, variable, cause=cause)

    def horizons(self, exhibit: str, row: str, spec: str, shock: str, variable: str, cause: str) -> None:
        for column, horizon in QUARTERS.items():
            self.add(
                exhibit, f"{row}, {column.lower()}", spec, self.at, shock, horizon, variable, cause=cause
            )

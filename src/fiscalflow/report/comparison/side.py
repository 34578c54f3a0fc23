"""One side of a comparison: a study's results, in a snapshot or as they stand."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from fiscalflow.fingerprints import file_digest
from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panels
from fiscalflow.results.estimates import read_table
from fiscalflow.results.summary import Headline
from fiscalflow.series import TidySeries


def as_rows(numbers: Sequence[Headline]) -> list[dict[str, Any]]:
    """For JSON, which has no NaN."""
    return [
        {
            name: None if isinstance(v, float) and not math.isfinite(v) else v
            for name, v in asdict(one).items()
        }
        for one in numbers
    ]


def headlines_from(rows: list[dict[str, Any]]) -> list[Headline]:
    """A field that this version does not know is passed over. JSON holds a missing estimate as null."""
    known = {field.name for field in fields(Headline)}
    return [
        Headline(**{name: value for name, value in row.items() if name in known})
        for row in rows
        if row["estimate"] is not None
    ]


@dataclass(frozen=True)
class Side:
    entry: Mapping[str, Any]
    """The study's entry in snapshot.json."""
    series_file: Path
    panels_file: Path
    results: Path

    @cached_property
    def numbers(self) -> list[Headline]:
        return headlines_from(self.entry["numbers"])

    @cached_property
    def series(self) -> TidySeries:
        return TidySeries.load(self.series_file)

    @cached_property
    def panels(self) -> Panels:
        return Panels.load(self.panels_file)

    @cached_property
    def responses(self) -> pd.DataFrame:
        return read_table(self.results / "responses.csv")

    @cached_property
    def settings(self) -> dict[str, Any]:
        """With every default filled in."""
        return dict(json.loads((self.results / "run.json").read_bytes())["built_from"]["settings"])

    def in_the_words_of(self, other: "Side") -> "Side":
        """If both show one estimation, so that a number which was only reworded is not taken for another."""
        ours, theirs = (
            (file_digest(side.results / "run.json"), [one.estimate for one in side.numbers])
            for side in (self, other)
        )
        numbers = (other if ours == theirs else self).entry["numbers"]
        return replace(self, entry={**self.entry, "numbers": numbers})

    def label(self, name: str) -> str:
        """Of a specification, unit, shock or variable."""
        return str(self.entry["labels"].get(name) or unit_name(name))

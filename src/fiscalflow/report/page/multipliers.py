"""The studies' multipliers on one scale for each instrument."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fiscalflow.geography import unit_name
from fiscalflow.report.page.scale import round_step
from fiscalflow.report.study_results import StudyResults
from fiscalflow.report.verdicts import is_number
from fiscalflow.results.summary import Multiplier

_TITLES = {"spending": "A rise in spending", "tax": "A rise in taxes"}


@dataclass(frozen=True)
class Chart:
    title: str
    studies: list[tuple[StudyResults, list[Multiplier]]]
    ticks: list[float]

    def position(self, value: float) -> float:
        """Percent of the way along the scale. A band may run off either end."""
        low, high = self.ticks[0], self.ticks[-1]
        return round(100 * min(1, max(0, (value - low) / (high - low))), 2)

    @property
    def definitions(self) -> dict[str, int]:
        texts = dict.fromkeys(row.definition for _, rows in self.studies for row in rows)
        return {text: number for number, text in enumerate(texts, start=1)}


def multiplier_charts(rows_of: Sequence[tuple[StudyResults, Sequence[Multiplier]]]) -> list[Chart]:
    """A chart for each instrument, of the rows given for each study."""
    found = [(study, [m for m in rows if is_number(m.estimate)]) for study, rows in rows_of]
    charts = []
    for instrument in dict.fromkeys([*_TITLES, *(m.instrument for _, rows in found for m in rows)]):
        own = [(study, [m for m in rows if m.instrument == instrument]) for study, rows in found]
        own = [(study, rows) for study, rows in own if rows]
        if own:
            every = [m for _, rows in own for m in rows]
            ticks = _ticks([m for m in every if m.reliable] or every)
            charts.append(Chart(_TITLES.get(instrument, instrument.capitalize()), own, ticks))
    return charts


def warnings_on(multiplier: Multiplier, study: StudyResults) -> list[str]:
    """The warnings on its specification, less those on other topics or on another row's country."""
    economies = [other.economy for other in study.summary.multipliers if other.spec == multiplier.spec]

    def is_about_another(unit: str) -> bool:
        if multiplier.unit:
            return unit not in ("", multiplier.unit)
        return unit_name(unit) not in multiplier.economy and any(unit_name(unit) in e for e in economies)

    return [
        note["text"]
        for note in study.run["notes"]
        if note["warning"] and note["spec"] == multiplier.spec
        if note["topic"] not in multiplier.unrelated and not is_about_another(note["unit"])
    ]


def _ticks(rows: Sequence[Multiplier]) -> list[float]:
    """A round scale with zero and every estimate. One very wide band does not squeeze the rest."""
    low, high = min(0, *(m.estimate for m in rows)), max(0, *(m.estimate for m in rows))
    reach = (high - low) / 2 or 1
    ends = [end for m in rows for end in (m.lower, m.upper) if end is not None and is_number(end)]
    low, high = max(low - reach, min([low, *ends])), min(high + reach, max([high, *ends]))
    step = round_step(high - low, 6)
    first = math.floor(low / step)
    return [step * n for n in range(first, max(first + 1, math.ceil(high / step)) + 1)]

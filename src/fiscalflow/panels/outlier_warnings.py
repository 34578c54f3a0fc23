"""Outliers in a paper's panels, among the periods that its settings do not set aside."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fiscalflow.config.study import Window
from fiscalflow.panels.outlier_check import LIMIT, PANDEMIC, episodes
from fiscalflow.panels.panel import Panels
from fiscalflow.panels.windows import exclude_setting, in_words, stretches
from fiscalflow.periods import outside

_MANY_UNITS = 5
_MOST_NAMED = 6


def warn_of_outliers(
    panels: Panels,
    columns: Sequence[str],
    exclude: Sequence[Window],
    dummies: Mapping[Any, Sequence[str]] | None = None,
    logs: bool = False,
    remedies: Mapping[str, str] | None = None,
) -> None:
    """Add a warning to each panel that has one. Among many units, one weighs less, so the limit is doubled.

    Args:
        columns: Those to screen, wherever a panel has them.
        dummies: Each unit's periods that have one.
        logs: Whether the columns are levels, whose logs are modelled.
        remedies: For each panel that `exclude` does not reach, what to do instead.
    """
    for panel_name, panel in panels.built.items():
        remedy = (remedies or {}).get(panel_name)
        places, windows = [], list(exclude)
        for unit, frame in panel.frames.items():
            periods, kept = frame.index, outside(frame.index, () if remedy else exclude)
            for name in frame.columns.intersection(columns):
                values = frame[name].where(kept)
                values = np.log(values.where(values > 0)) if logs else values
                for episode in episodes(values, LIMIT * (2 if len(panel.frames) > _MANY_UNITS else 1)):
                    if str(periods[episode.first]) not in (dummies or {}).get(unit, ()):
                        found = periods[episode.first : episode.last + 1]
                        places.append(f"'{name}' for {unit} in {in_words(stretches(found))}")
                        windows += [PANDEMIC] if 2020 in found.year else stretches(found)
        if places:
            more = f"; and {len(places) - _MOST_NAMED} more" * (len(places) > _MOST_NAMED)
            remedy = remedy or f"leave them out with {exclude_setting(windows)}"
            text = (
                f"Outliers may drive these results: {'; '.join(places[:_MOST_NAMED])}{more}. Unless they are "
                f"events that you want in, correct them, or {remedy}"
            )
            panel.notes.append(text)
            panel.warnings.append(text)

"""The methods' guards, for a paper that fits its models itself. Its panels are screened for outliers."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.fitting.guards.screen import screened
from fiscalflow.fitting.guards.seasons import seasonal_warnings
from fiscalflow.methods.base import Method
from fiscalflow.models.errors import ModelError
from fiscalflow.notes import Note
from fiscalflow.periods import left_out, outside

ANY_ROOT = 1e9
"""The `root_limit` of a paper's VAR, which is shown with a warning however explosive it is."""


def doubts(method: Method, frame: pd.DataFrame, where: str) -> list[Note]:
    """What a user of the method would be warned of or refused for, less remedies that are its settings."""
    try:
        found: list[Note | str] = [*method.check(frame)]
    except ModelError as error:
        found = [str(error)]
    found += seasonal_warnings(
        method, screened(method, frame), frame[list(dict(method).get("exogenous", ()))]
    )
    return [
        replace(note, text=f"{where}: {note.text}", remedy="", warning=True) for note in map(Note.of, found)
    ]


def exclusion_notes(periods: pd.PeriodIndex, exclude: Sequence[Window], who: str = "") -> list[Note]:
    """Which periods are left out, and whether the pandemic is among them."""
    notes, lead = [], f"{who}: " if who else ""
    if dropped := left_out(periods, exclude):
        notes.append(Note(f"{lead}{dropped} is left out, as observations and as lags.", "left_out"))
    if 2020 in periods[outside(periods, exclude)].year:
        notes.append(
            Note(f"{lead}2020 is kept, so the pandemic weighs heavily.", "pandemic", "See 'exclude'.")
        )
    return notes

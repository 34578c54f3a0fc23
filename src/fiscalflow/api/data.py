"""Finding series, and taking panels of them away."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from fiscalflow.config.catalogue import Catalogue, Source, read_catalogue
from fiscalflow.config.project import config_folders
from fiscalflow.config.validation import one_or_more, validate
from fiscalflow.datasets.request import get_dataset
from fiscalflow.datasets.settings import DatasetSettings
from fiscalflow.geography import GROUPS, unit_name
from fiscalflow.periods import FREQUENCY_NAMES

_COLUMNS = ["name", "title", "units", "frequency", "places", "provider"]


def catalogue(words: str = "") -> pd.DataFrame:
    """The series that can be had by name: `name, title, units, frequency, places, provider`.

    Args:
        words: Keep those that have all of these somewhere, such as "state tax" or "debt Italy".
    """
    entries, rows = read_catalogue(config_folders()), []
    for name, variable in entries.items():
        sources = _sources(entries, name)
        areas = {area for source in sources for area in source.areas}
        frequencies = (FREQUENCY_NAMES[source.frequency] for source in sources)
        agencies = ", ".join(dict.fromkeys(source.served_by.agency.name for source in sources))
        row = [name, variable.title, variable.units, ", ".join(dict.fromkeys(frequencies)), _places(areas)]
        row.append(agencies or "archives only")
        # States' names are left out, or "new" and "north" would find every series of the states.
        places = [word for area in areas if len(area) == 2 for word in (area, unit_name(area))]
        text = " ".join([*row, *places, *(source.code for source in sources[:8])]).casefold()
        if all(word in text for word in words.casefold().split()):
            rows.append(row)
    return pd.DataFrame(sorted(rows), columns=_COLUMNS)


def _sources(entries: Catalogue, name: str) -> list[Source]:
    pieces = [entries[piece] for piece in (name, *entries[name].splice) if piece in entries]
    return [source for piece in pieces for source in piece.sources if not source.superseded]


def _places(areas: set[str]) -> str:
    groups = []
    for group in ("states", "eu", "euro"):
        if areas >= set(GROUPS[group]):
            groups.append(group)
            areas = areas - set(GROUPS[group])
    return ", ".join([*groups, *sorted(areas)])


def panel(
    variables: str | Iterable[str] | Mapping[str, Any],
    units: str | Iterable[str],
    *,
    frequency: str | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    data: str = "live",
    archive: str | Path | None = None,
    kinds: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """A panel indexed by `unit` and `period`. `pd.DataFrame(panel.attrs["codebook"])` says what is in it.

    Only what the current folder's store lacks is downloaded. A warning names any unit that lacks a series.

    Args:
        variables: Names from `catalogue()` or codes such as "fred:UNRATE", or a mapping from each column's
            name to its definition, as in a study's file.
        units: States or countries, by code or name, or the groups "states", "eu", "euro" and "other_eu".
        frequency: "M", "Q" or "Y". By default, the lowest of the series.
        start: The first period, such as 1999 or "1999Q1".
        end: The last period.
        data: "live", "archive" or "demo".
        archive: The folder to read instead of the agencies.
        kinds: Series -> "flow", "stock", "price", "rate" or "count", for one that the catalogue does not know
            and that must go to a lower frequency.
    """
    names = dict(variables) if isinstance(variables, Mapping) else list(one_or_more(variables))
    given = {
        "variables": names,
        "units": list(one_or_more(units)),
        "frequency": frequency,
        "kinds": dict(kinds or {}),
    }
    settings = validate(DatasetSettings, given | {"sample": {"start": start, "end": end}}, "fiscalflow.panel")
    where = (
        {"data": "archive" if data == "live" else data, "archive": str(archive)}
        if archive
        else {"data": data}
    )
    dataset = get_dataset(settings, where)
    for note in dataset.notes:
        if note.warning:
            warnings.warn(note.message, stacklevel=2)
    dataset.frame.attrs |= {"codebook": dataset.codebook, "notes": [note.message for note in dataset.notes]}
    return dataset.frame

"""A study's variants share its files. Each is a specification there, and its details carry its name."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from fiscalflow.methods.base import Method
from fiscalflow.results.estimates import RESPONSE_COLUMNS, Estimates
from fiscalflow.studies.from_yaml.settings import Settings


def methods_of(settings: Settings) -> dict[str, Method]:
    """By variant. The study's own settings come first, with an empty name."""
    return dict(zip(["", *settings.variants], settings.methods, strict=True))


def stored_name(name: str, variant: str, settings: Settings) -> str:
    """What a specification or table is called in the study's files."""
    if name == settings.method:
        return variant or settings.own_spec
    return f"{variant}.{name}" if variant else name


def as_stored(estimates: Estimates, settings: Settings, variant: str) -> Estimates:
    stored = _renamed(estimates, {name: stored_name(name, variant, settings) for name in _names(estimates)})
    return replace(stored, notes=[replace(n, variant=variant) if n.warning else n for n in stored.notes])


def part_of(estimates: Estimates, settings: Settings, variant: str = "") -> Estimates:
    """The estimates of one variant, or of the study's own settings, as if they had been run alone."""
    names = {}
    for name in _names(estimates):
        head, _, rest = name.partition(".")
        if (head if head in settings.variants else "") == variant:
            names[name] = (
                settings.method if name == (variant or settings.own_spec) else rest if variant else name
            )
    return _renamed(estimates, names)


def _names(estimates: Estimates) -> set[str]:
    return {*estimates.specs, *estimates.details, *(note.spec for note in estimates.notes)}


def _renamed(estimates: Estimates, names: Mapping[str, str]) -> Estimates:
    """The specifications and tables among `names`, under their new ones."""

    def rows(frame: pd.DataFrame) -> pd.DataFrame:
        kept = frame[frame["spec"].isin(names)]
        return kept.assign(spec=kept["spec"].map(names)).reset_index(drop=True)

    responses = rows(estimates.responses)
    # A column that only another variant has, such as the bias-corrected estimate, is not this one's.
    foreign = [
        c for c in responses if c not in RESPONSE_COLUMNS and len(responses) and responses[c].isna().all()
    ]
    return Estimates(
        responses.drop(columns=foreign),
        rows(estimates.parameters),
        {names[name]: table for name, table in estimates.details.items() if name in names},
        [replace(note, spec=names[note.spec]) for note in estimates.notes if note.spec in names],
        estimates.skipped,
    )

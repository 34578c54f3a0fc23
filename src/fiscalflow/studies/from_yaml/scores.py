"""What a study's file adds to its method's summary: its place, its scores and its multipliers."""

import math
from dataclasses import replace
from numbers import Real

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import ConfigError
from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import bounds, frequency_of
from fiscalflow.results.estimates import Estimates, centre
from fiscalflow.results.summary import Multiplier, Score, Summary
from fiscalflow.studies.from_yaml.claims import Pointer, Scored
from fiscalflow.studies.from_yaml.panel import PANEL
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.studies.from_yaml.variants import part_of


class _NoEstimateError(Exception):
    """The settings may have been changed since the pointer was written, so this stops nothing."""


def declared(summary: Summary, estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    labels = summary.labels | {name: variant.title for name, variant in settings.variants.items()}
    summary = replace(
        summary, position=settings.position, trust=settings.trust or summary.trust, labels=labels
    )
    if PANEL not in panels:
        why = f"Not estimated: {estimates.skipped[settings.method]}"
        absent = [Score(e, item, None, note=why) for e, items in settings.scores.items() for item in items]
        return replace(summary, scores=absent)
    frames = panels[PANEL].frames
    first, last = min(f.index[0] for f in frames.values()), max(f.index[-1] for f in frames.values())
    comparable, caveat = _against(settings.published_sample, first, last)
    scores = []
    for exhibit, items in settings.scores.items():
        for item, pointer in items.items():
            score = _score(exhibit, item, pointer, estimates, settings)
            note = " ".join(filter(None, [score.note, caveat]))
            scores.append(replace(score, comparable=score.comparable and comparable, note=note))
    multipliers = []
    for charted in settings.multipliers:
        try:
            row = _row(charted, estimates, settings, "multipliers")
            # As in the study's figures, the chart shows what the band surrounds.
            numbers = _numbers(pd.Series({**row, "estimate": centre(row)}), "estimate", charted.scale)
        except _NoEstimateError:
            continue
        name = labels.get(row["unit"]) or unit_name(row["unit"])
        economy = name if row["unit"] in frames else f"{len(frames)} economies, pooled"
        multipliers.append(
            Multiplier(
                charted.instrument,
                economy,
                f"{first}-{last}",
                charted.horizon,
                charted.definition,
                *numbers,
                spec=charted.variant or settings.own_spec,
                in_brief=charted.in_brief,
            )
        )
    return replace(summary, scores=scores, multipliers=multipliers or summary.multipliers)


def _score(exhibit: str, item: str, pointer: Scored, estimates: Estimates, settings: Settings) -> Score:
    try:
        row = _row(pointer, estimates, settings, f"scores.{exhibit}.{item}")
        numbers = _numbers(row, pointer.column, pointer.scale)
    except _NoEstimateError as absence:
        return Score(exhibit, item, None, note=f"This run gives no estimate of it: {absence}.")
    return Score(
        exhibit, item, *numbers, pointer.comparable, pointer.note, pointer.variant or settings.own_spec
    )


def _row(pointer: Pointer, estimates: Estimates, settings: Settings, setting: str) -> pd.Series:
    if pointer.variant not in ("", *settings.variants):
        raise _NoEstimateError(f"there is no variant '{pointer.variant}'")
    part = part_of(estimates, settings, pointer.variant)
    tables = part.tables
    if pointer.table not in tables:
        raise _NoEstimateError(f"there is no table '{pointer.table}' among {', '.join(tables)}")
    rows = tables[pointer.table]
    for column, value in pointer.where.items():
        if column not in rows:
            raise _NoEstimateError(f"'{pointer.table}' has no column '{column}', but {', '.join(rows)}")
        rows = rows[rows[column].astype(str) == value]
        if rows.empty:
            raise _NoEstimateError(f"no row of '{pointer.table}' has the {column} {value}")
    if len(rows) > 1:
        labels = rows.select_dtypes(exclude="floating")
        raise ConfigError(
            f"In the study's '{setting}', 'where' picks {len(rows)} rows of '{pointer.table}', not one. Add "
            f"a value for: {', '.join(name for name in labels if labels[name].nunique() > 1)}."
        )
    return rows.iloc[0]


def _numbers(row: pd.Series, column: str, scale: float) -> tuple[float, float | None, float | None]:
    """The value, and its band if it is an estimate."""
    if not isinstance(value := row.get(column), Real) or not math.isfinite(value):
        raise _NoEstimateError(f"its row has no number under '{column}'")
    ends = sorted(scale * float(row.get(end, math.nan)) for end in ("lower", "upper"))
    if column != "estimate" or not all(map(math.isfinite, ends)):
        return float(value) * (abs(scale) if column == "sd" else scale), None, None
    return float(value) * scale, ends[0], ends[1]


def _against(published: Window | None, first: pd.Period, last: pd.Period) -> tuple[bool, str]:
    """Whether our sample has half of the paper's periods, and a sentence if it is not the paper's."""
    start, end = bounds(published or Window(), frequency_of(str(first)))
    start, end = start or first, end or last
    if (start, end) == (first, last):
        return True, ""
    shared = min(end, last).ordinal - max(start, first).ordinal + 1
    return 2 * shared >= end.ordinal - start.ordinal + 1, f"Our sample is {first}-{last}, not {start}-{end}."

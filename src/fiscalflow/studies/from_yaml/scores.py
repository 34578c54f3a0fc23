"""What a study's file adds to its method's summary: its place, its scores and its multipliers."""

import math
from dataclasses import replace
from numbers import Real

import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.study import Window
from fiscalflow.errors import ConfigError
from fiscalflow.geography import unit_name
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import PERIODS_A_YEAR, bounds, frequency_of
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.reliability import RELIABLE
from fiscalflow.results.summary import Multiplier, Summary
from fiscalflow.studies.from_yaml.claims import Charted, Pointer, Scored
from fiscalflow.studies.from_yaml.panel import PANEL
from fiscalflow.studies.from_yaml.settings import Settings
from fiscalflow.studies.from_yaml.variants import methods_of, part_of
from fiscalflow.studies.reader import Reader, Unavailable
from fiscalflow.studies.score_sheet import Basis, ScoreSheet, against


def declared(summary: Summary, estimates: Estimates, panels: Panels, settings: Settings) -> Summary:
    labels = summary.labels | {name: variant.title for name, variant in settings.variants.items()}
    summary = replace(
        summary,
        position=settings.position,
        trust=settings.trust or summary.trust,
        labels=labels,
        quote_for=settings.quote_for,
    )
    frames = panels[PANEL].frames if PANEL in panels else {}
    ends = [frame.index[at] for frame in frames.values() for at in (0, -1)]

    def basis(_: str) -> Basis:
        start, end = bounds(settings.published_sample or Window(), frequency_of(str(ends[0])))
        papers = pd.period_range(start or min(ends), end or max(ends))
        return against(pd.period_range(min(ends), max(ends)), papers)

    def row_of(pointer: Pointer, setting: str) -> pd.Series:
        if not frames:
            raise Reader(estimates, panels, settings).unavailable(settings.method)
        if pointer.variant not in ("", *settings.variants):
            raise Unavailable(f"there is no variant '{pointer.variant}'")
        return _row(Reader(part_of(estimates, settings, pointer.variant), panels, settings), pointer, setting)

    def numbers_of(_: str, pointer: Scored, setting: str) -> dict[str, float]:
        return _numbers(row_of(pointer, setting), pointer.column, pointer.scale)

    sheet = ScoreSheet(basis)
    for exhibit, items in settings.scores.items():
        for item, to in items.items():
            spec, setting = to.variant or settings.own_spec, f"scores.{exhibit}.{item}"
            sheet.add(exhibit, item, spec, numbers_of, to, setting, cause=to.note, same=to.comparable)
    multipliers = []
    for charted in settings.multipliers:
        try:
            row = row_of(charted, "multipliers")
            numbers = _numbers(row, "estimate", charted.scale)
        except Unavailable:  # the settings may have been changed since the pointer was written
            continue
        name = labels.get(row["unit"]) or unit_name(row["unit"])
        economy = name if row["unit"] in frames else f"{len(frames)} economies, pooled"
        multipliers.append(
            Multiplier(
                charted.instrument,
                economy,
                f"{min(ends)}-{max(ends)}",
                charted.horizon,
                charted.definition,
                *(numbers["estimate"], numbers.get("lower"), numbers.get("upper")),
                spec=charted.variant or settings.own_spec,
                in_brief=charted.in_brief,
                level=methods_of(settings)[charted.variant].level,
                years=_years(charted, row, frequency_of(str(ends[0]))),
                unit=row["unit"],
                reliable=bool(row.get(RELIABLE, True)),
                standard_error=abs(charted.scale) * float(row["sd"]) if "sd" in row else None,
            )
        )
    return replace(summary, scores=sheet.scores, multipliers=multipliers or summary.multipliers)


def _years(charted: Charted, row: pd.Series, frequency: Frequency) -> float | None:
    """What a cumulative multiplier sums over. That of one state of the economy is not like the others."""
    is_alike = charted.table == "cumulative_multipliers" and row.get("state", "all") == "all"
    return (int(row["horizon"]) + 1) / PERIODS_A_YEAR[frequency] if is_alike else None


def _row(reader: Reader, pointer: Pointer, setting: str) -> pd.Series:
    rows = reader.rows(pointer.table, **pointer.where)
    if len(rows) > 1:
        labels = rows.select_dtypes(exclude="floating")
        raise ConfigError(
            f"In the study's '{setting}', 'where' picks {len(rows)} rows of '{pointer.table}', not one. Add "
            f"a value for: {', '.join(name for name in labels if labels[name].nunique() > 1)}."
        )
    return rows.iloc[0]


def _numbers(row: pd.Series, column: str, scale: float) -> dict[str, float]:
    """The value, and its band if it is an estimate."""
    if not isinstance(value := row.get(column), Real) or not math.isfinite(value):
        raise Unavailable(f"its row has no number under '{column}'")
    ends = sorted(scale * float(row.get(end, math.nan)) for end in ("lower", "upper"))
    if column != "estimate" or not all(map(math.isfinite, ends)):
        return {"estimate": float(value) * (abs(scale) if column == "sd" else scale)}
    return {"estimate": float(value) * scale, "lower": ends[0], "upper": ends[1]}

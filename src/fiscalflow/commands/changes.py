"""Describing how series and headline estimates differ between two runs."""

import json
import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from fiscalflow.config.layout import Layout
from fiscalflow.report.comparison.revisions import KEY, is_only_a_new_base, values_of
from fiscalflow.results.summary import Headline, Summary
from fiscalflow.series import TidySeries

_LEADING = 2


def saved_rows(layout: Layout, studies: Iterable[str]) -> dict[str, pd.DataFrame]:
    """Each study's series as they were last read."""
    paths = {name: layout.series(name) for name in studies}
    return {name: TidySeries.load(path).rows for name, path in paths.items() if path.exists()}


def saved_headlines(layout: Layout, studies: Iterable[str]) -> dict[str, list[Headline]]:
    paths = {name: layout.exhibit_list(name) for name in studies}
    return {
        name: Summary.from_json(json.loads(path.read_text(encoding="utf-8"))["summary"]).quoted
        for name, path in paths.items()
        if path.exists()
    }


def series_changes(before: pd.DataFrame, after: pd.DataFrame) -> list[str]:
    """One line for each variable that differs: its new and lost periods, and its largest revision."""
    both = values_of(before).merge(values_of(after), on=KEY, how="outer", suffixes=("_old", "_new"))
    old, new = (both[name].to_numpy(float) for name in ("value_old", "value_new"))
    rebased = np.zeros(len(both), bool)
    for at in both.groupby(KEY[:2]).indices.values():
        common = at[~np.isnan(old[at] + new[at])]
        rebased[common] = (old[common] != new[common]).any() and is_only_a_new_base(old[common], new[common])
    differing = both.assign(rebased=rebased)[old != new]
    return [_describe(str(variable), rows) for variable, rows in differing.groupby("variable")]


def _describe(variable: str, rows: pd.DataFrame) -> str:
    units = sorted(set(rows["unit"]))
    parts = []
    for word, absent in (("new", "value_old"), ("withdrawn", "value_new")):
        periods = sorted(set(rows.loc[rows[absent].isna(), "period"]))
        if periods:
            span = periods[0] if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"
            parts.append(f"{_count(len(periods), f'{word} period')} ({span})")
    if rows["rebased"].any():
        parts.append("a new base year or unit, which leaves growth as it was")
    revised = rows[~rows["rebased"]].dropna()
    if not revised.empty:
        old, new = revised["value_old"].to_numpy(), revised["value_new"].to_numpy()
        at = int(np.argmax(abs(new - old) / np.maximum(abs(old), abs(new))))
        share = f" ({(new[at] - old[at]) / abs(old[at]):+.2%})" if old[at] else ""
        parts.append(
            f"{_count(len(revised), 'value')} revised, the largest in {revised['unit'].iloc[at]} "
            f"{revised['period'].iloc[at]}, from {old[at]:.8g} to {new[at]:.8g}{share}"
        )
    return (
        f"{variable} ({', '.join(units) if len(units) <= 4 else f'{len(units)} units'}): {'; '.join(parts)}"
    )


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def headline_changes(before: Sequence[Headline], after: Sequence[Headline]) -> list[str]:
    """The first headlines lead. The rest follow by size, so a short list has those that moved most."""
    then, now = ({one.key: one for one in numbers} for numbers in (before, after))
    leading = [one.key for one in after or before if one.leads][:_LEADING]
    moves = []
    for place, label in enumerate(now | then):
        old, new = (_finite(numbers.get(label)) for numbers in (then, now))
        if old != new:
            size = math.inf if old is None or new is None else abs(new - old)
            order = (0, 0.0) if label in leading else (1, -size)
            before_and_after = (_quoted(then.get(label), new), _quoted(now.get(label), old))
            band = now[label].band if label in now and now[label].reliable else ""
            line = f"{label}: {' -> '.join(before_and_after)}{f' ({band})' if band else ''}"
            moves.append((order, place, line))
    return [line for *_, line in sorted(moves)]


def _quoted(headline: Headline | None, other: float | None) -> str:
    return "not reliable" if headline and not headline.reliable else _shown(_finite(headline), other)


def _finite(headline: Headline | None) -> float | None:
    return headline.estimate if headline and math.isfinite(headline.estimate) else None


def _shown(value: float | None, other: float | None) -> str:
    """With enough digits to differ from the other value."""
    if value is None:
        return "none"
    digits = next((d for d in range(4, 11) if other is None or f"{value:.{d}g}" != f"{other:.{d}g}"), 10)
    return f"{value:.{digits}g}"

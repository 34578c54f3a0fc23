"""Describing how series and headline estimates differ between two runs."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fiscalflow.report.comparison.revisions import KEY, is_only_a_new_base, values_of
from fiscalflow.report.comparison.split import Change, changes
from fiscalflow.results.summary import Headline
from fiscalflow.words import counted

_LEADING = 2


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
            parts.append(f"{counted(len(periods), f'{word} period')} ({span})")
    if rows["rebased"].any():
        parts.append("a new base year or unit, which leaves growth as it was")
    revised = rows[~rows["rebased"]].dropna()
    if not revised.empty:
        old, new = revised["value_old"].to_numpy(), revised["value_new"].to_numpy()
        at = int(np.argmax(abs(new - old) / np.maximum(abs(old), abs(new))))
        share = f" ({(new[at] - old[at]) / abs(old[at]):+.2%})" if old[at] else ""
        parts.append(
            f"{counted(len(revised), 'value')} revised, the largest in {revised['unit'].iloc[at]} "
            f"{revised['period'].iloc[at]}, from {old[at]:.8g} to {new[at]:.8g}{share}"
        )
    return (
        f"{variable} ({', '.join(units) if len(units) <= 4 else f'{len(units)} units'}): {'; '.join(parts)}"
    )


def headline_changes(before: Sequence[Headline], after: Sequence[Headline]) -> list[str]:
    """The first headlines lead. The rest follow by size, so a short list has those that moved most."""
    before, after = ([one for one in side if math.isfinite(one.estimate)] for side in (before, after))
    leading = [one for one in after or before if one.leads][:_LEADING]

    def order(change: Change) -> tuple[int, float]:
        size = abs(change.size) if change.old and change.new else math.inf
        return (0, 0.0) if change.latest in leading else (1, -size)

    return [_move(change) for change in sorted(changes(before, after), key=order) if change.size != 0]


def _move(change: Change) -> str:
    old, new = change.old, change.new
    band = f" ({new.band})" if new and new.reliable and new.band else ""
    return f"{change.latest.key}: {_shown(old, new)} -> {_shown(new, old)}{band}"


def _shown(number: Headline | None, other: Headline | None) -> str:
    """With enough digits to differ from the other."""
    if not number or not number.reliable:
        return "not reliable" if number else "none"
    value = number.estimate
    digits = next((d for d in range(4, 11) if not other or f"{value:.{d}g}" != f"{other.estimate:.{d}g}"), 10)
    return f"{value:.{digits}g}"

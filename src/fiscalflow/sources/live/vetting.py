"""What a series must pass before it is stored: alone, and against the last good copy."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from fiscalflow.config.catalogue import Source
from fiscalflow.periods import frequency_of, parse_periods
from fiscalflow.sources.agency_files import false_zeros
from fiscalflow.sources.connectors import read_source
from fiscalflow.sources.live.download_list import Series
from fiscalflow.sources.live.faults import CORRECT_CODE, BadContent, Lacking
from fiscalflow.words import a_few

FROZEN_AFTER_MONTHS = {"M": 9, "Q": 12, "Y": 36}
UNIT_CHANGE, REBASING = 1.5, 1.05
"""Ratios of a whole history to the stored one, at which a reply is refused, or only remarked on."""
_FAR_FROM_TYPICAL = 30
_LEAP = 50
_LOW_INDEX, _INDEX_FALL, _INDEX_RISE = 25, 5, 20


class Remark(NamedTuple):
    """`serious` ones keep a reply out, until the user accepts it."""

    series: Series
    kind: str
    text: str
    serious: bool = False


def values_of(archive: Path, series: Series) -> pd.Series:
    """By unit and period, with NaN where a cell is there but has no value."""
    rows = read_source(archive, series.source)
    values = rows.set_index(["unit", "period"])["value"].astype(float).sort_index()
    if values.index.has_duplicates:
        unit, period = values.index[values.index.duplicated()][0]
        problem = f"{series} has two values for {unit} in {period}, so its frequency or code is wrong"
        raise BadContent(problem, CORRECT_CODE)
    return values


def require_usable(series: Series, values: pd.Series) -> None:
    """Its values are of about the size that the catalogue expects, and every wanted area has some."""
    values, source = values.dropna(), series.source
    if values.empty:
        raise Lacking(f"{series} has no values: it may have been withdrawn", CORRECT_CODE, list(source.areas))
    in_2000 = values[values.index.get_level_values("period").str.startswith("2000")].abs().median()
    if (
        source.typical
        and max(in_2000 / source.typical, source.typical / (in_2000 or 1e-9)) > _FAR_FROM_TYPICAL
    ):
        raise BadContent(
            f"{series} is {in_2000:.3g} in 2000, not near {source.typical:.3g}, so its units have changed",
            "Correct its 'scale' in config/catalogue/",
        )
    if series.is_index and not source.typical:
        for unit, levels in values.groupby("unit"):
            if sign := _sign_of_rates(levels[levels != 0]):
                raise BadContent(
                    f"{series} for {unit} does not look like an index, and may be rates of change: {sign}",
                    "Correct its code in config/catalogue/; or if it is right, give its 'typical' size there",
                )
    if dropped := sorted(set(source.areas) - set(values.index.unique("unit"))):
        raise Lacking(
            f"{series} has nothing for {a_few(dropped)}",
            "Supply that under 'files', or give it another source in config/catalogue/",
            dropped,
        )


def _sign_of_rates(levels: pd.Series) -> str:
    """An index is positive and moves by steps. It ends near its base of 100, or else is steady."""
    if levels.empty:
        return "it is 0 throughout"
    if (levels < 0).any():
        return f"it is {levels.min():.3g} in {levels.idxmin()[1]}"
    steps = (levels / levels.shift()).dropna()
    if len(leaps := steps[(steps < 1 / _INDEX_FALL) | (steps > _INDEX_RISE)]):
        return f"it is multiplied by {leaps.iloc[0]:.3g} in {leaps.index[0][1]}"
    recent = levels.iloc[-12:].median()
    is_steady = (steps > 1).mean() > 0.7 or 0 < (steps - 1).abs().median() < 0.01
    return f"its newest values are near {recent:.3g}" if recent < _LOW_INDEX and not is_steady else ""


def last_periods(values: pd.Series) -> pd.Series:
    return values.dropna().index.to_frame(index=False).groupby("unit")["period"].max()


def is_frozen(source: Source, last: str, today: date) -> bool:
    end = parse_periods([last])[0].asfreq("M", "end")
    age = 12 * (today.year - end.year) + today.month - end.month
    return age > FROZEN_AFTER_MONTHS[frequency_of(last)] and not (source.ends and last >= source.ends)


def staleness(series: Series, values: pd.Series, today: date) -> Iterator[tuple[Remark, str]]:
    for unit, last in last_periods(values).items():
        if is_frozen(series.source, last, today):
            text = f"{series} for {unit} stops at {last} and looks frozen, so 'latest' results stop there too"
            yield Remark(series, "frozen", text), str(unit)


def changes(series: Series, old: pd.Series | None, new: pd.Series) -> Iterator[Remark]:
    """What differs from the stored values by more than a revision."""
    gaps = _gaps(new) - (set() if old is None else _gaps(old))
    if gaps:
        text = (
            f"{series} has no value for {_cells(sorted(gaps))}: withheld or not published, and not read as 0"
        )
        yield Remark(series, "gap", f"{text}. If a study's window needs it, supply the series under 'files'")
    zeros = new.index[false_zeros(new.rename("value").reset_index(), series.kind, series.source).to_numpy()]
    if len(zeros):
        yield Remark(series, "zero", f"{series} is sent as 0 for {_cells(list(zeros))}, and read as missing")
    if old is None:
        return
    old = old.dropna()
    now = new.reindex(old.index)
    if now.isna().any():
        yield Remark(series, "lost", f"{series} has lost {_cells(list(old.index[now.isna()]))}", serious=True)
    # A rate or a balance can be revised to zero; a level that never comes near it cannot.
    is_level = old.groupby("unit").transform("min") >= 1
    zeroed = (now == 0) & is_level
    if zeroed.any():
        text = f"{series} is now 0 for {_cells(list(old.index[zeroed]))}, as a suppressed cell would be"
        yield Remark(series, "zero", text, serious=True)
    levels = new[new.index.get_level_values("unit").isin(old[is_level].index.unique("unit"))]
    if leaps := sorted(_leaps(levels) - _leaps(old)):
        text = f"{series} leaps over {_LEAP}-fold at {_cells(leaps)}, so part of it has changed units"
        yield Remark(series, "leap", text, serious=True)
    for unit, ratio in (now / old.where(old != 0)).groupby("unit").median().dropna().items():
        if not 1 / REBASING < ratio < REBASING:
            text = f"{series} for {unit} is {ratio:.3g} times the stored copy throughout"
            serious = not 1 / UNIT_CHANGE < ratio < UNIT_CHANGE
            cause = "its units have changed" if serious else "it has been rebased or widely revised"
            yield Remark(series, "level", f"{text}, so {cause}", serious)


def _leaps(values: pd.Series) -> set[tuple[str, str]]:
    values = values[values > 0]
    steps = values / values.groupby("unit").shift()
    return set(steps.index[(steps > _LEAP) | (steps < 1 / _LEAP)])


def _gaps(values: pd.Series) -> set[tuple[str, str]]:
    """Cells with no value, from each unit's first value to its last cell."""
    gaps: set[tuple[str, str]] = set()
    for unit, cells in values.groupby("unit"):
        known = cells.dropna().index.get_level_values("period")
        if len(known):
            ends = parse_periods([known[0], cells.index[-1][1]])
            if ends[1].ordinal - ends[0].ordinal + 1 > len(known):
                gaps |= {(unit, period) for period in pd.period_range(*ends).astype(str).difference(known)}
    return gaps


def _cells(cells: list[tuple[str, str]]) -> str:
    return a_few([f"{unit} {period}" for unit, period in cells])

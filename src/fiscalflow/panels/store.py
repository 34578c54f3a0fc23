"""Checked access to a study's series."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.study import Window
from fiscalflow.errors import DataError, MissingSeriesError
from fiscalflow.panels.faults import BadValuesError
from fiscalflow.panels.frequency import aggregate
from fiscalflow.panels.interpolation_check import interpolation_warning
from fiscalflow.panels.transforms import splice
from fiscalflow.periods import FREQUENCY_NAMES, bounds, frequency_of, parse_periods, quarters_in
from fiscalflow.series import Origin, TidySeries
from fiscalflow.words import a_few, listed

Key = tuple[str, str]
"""A variable and a unit."""

ALL_PERIODS = Window()


class SeriesStore:
    """Hands out series cut to a window, and remembers what was read for the panel's provenance."""

    def __init__(self, series: TidySeries) -> None:
        self._periods = series.rows["period"].to_numpy()
        self._values = series.rows["value"].to_numpy()
        self._file_rows = series.rows.get("row")
        self._rows = series.rows.groupby(["variable", "unit"]).indices
        self._origins = {
            (origin.variable, unit): origin for origin in series.origins for unit in origin.areas
        }
        self._parsed: dict[Key, pd.Series] = {}
        self._splices = series.splices
        self._links: dict[Key, dict[Key, str]] = {}
        self.read: set[Key] = set()
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.stop: pd.Period | None = None
        """If set, every series is taken to end before this period."""

    def aside(self) -> "SeriesStore":
        """The same series, with a record of its own of what is read and remarked."""
        other = copy.copy(self)
        other.read, other.notes, other.warnings = set(), [], []
        return other

    def has(self, variable: str, unit: str) -> bool:
        return (variable, unit) in self._rows or bool(self.pieces((variable, unit)))

    def pieces(self, key: Key) -> list[Key]:
        """What the unit has of the series that this one is spliced from, oldest first."""
        name, unit = key
        if key in self._rows or name not in self._splices:
            return []
        return [(piece, unit) for piece in self._splices[name].splice if self.has(piece, unit)]

    def links(self, key: Key) -> dict[Key, str]:
        """The stored series behind this one, each with how it was spliced on, if it was."""
        if not self.pieces(key):
            return {key: ""}
        self._series(key)
        return self._links[key]

    def origin(self, variable: str, unit: str) -> Origin:
        """A spliced series has that of its latest piece, whose level it keeps."""
        if not (pieces := self.pieces((variable, unit))):
            return self._origins[variable, unit]
        entry, latest = self._splices[variable], self.origin(*pieces[-1])
        title = latest.title if entry.title == variable else entry.title
        return replace(latest, title=title, kind=entry.kind or latest.kind)

    def require(self, keys: Iterable[Key]) -> None:
        """Raise one `MissingSeriesError` that names every absent series."""
        absent: dict[str, list[str]] = {}
        for variable, unit in keys:
            if not self.has(variable, unit):
                absent.setdefault(variable, []).append(unit)
        if absent:
            names = "; ".join(f"'{variable}' for {a_few(units)}" for variable, units in absent.items())
            raise MissingSeriesError(f"no series {names}", ((v, u) for v in absent for u in absent[v]))

    def span(self, keys: Iterable[Key], frequency: Frequency, within: Window = ALL_PERIODS) -> Window:
        """The longest window inside `within` whose first and last periods are complete in every series."""
        keys = list(keys)
        self.require(keys)
        spans = [self._complete_span(key, frequency) for key in keys]
        start, end = bounds(within, frequency)
        first = max([span[0] for span in spans] + ([] if start is None else [start]))
        last = min([span[1] for span in spans] + ([] if end is None else [end]))
        if first > last:
            late = max(zip(spans, keys, strict=True))
            early = min(zip(spans, keys, strict=True), key=lambda pair: pair[0][1])
            limits = dict.fromkeys(f"{_name(key)} covers {a} to {b}" for (a, b), key in (late, early))
            raise MissingSeriesError(
                f"no common periods in {within}: {', and '.join(limits)}", (late[1], early[1])
            )
        return Window(start=str(first), end=str(last))

    def covers(self, keys: Iterable[Key], frequency: Frequency, window: Window) -> bool:
        """Whether every series reaches both ends of the window. For windows that are optional."""
        try:
            found = bounds(self.span(keys, frequency, window), frequency)
        except MissingSeriesError:
            return False
        return all(
            end is None or end == got for end, got in zip(bounds(window, frequency), found, strict=True)
        )

    def short_of(self, keys: Iterable[Key], frequency: Frequency, window: Window) -> list[Key]:
        """The series that do not reach both ends of the window."""
        return [key for key in keys if not self.covers([key], frequency, window)]

    def require_cover(self, keys: Sequence[Key], frequency: Frequency, window: Window) -> None:
        span = self.span(keys, frequency, window)
        if span != window and (short := self.short_of(keys, frequency, window)):
            own = self.span(short[:1], frequency)
            raise MissingSeriesError(f"{_name(short[0])} covers {own}, not {window}", short)

    def reach(self, variable: str, unit: str, before: int = 0) -> tuple[pd.Period, pd.Period]:
        """The first and last quarter that a series allows, if each needs `before` earlier quarters."""
        found = quarters_in(self.span([(variable, unit)], "Q"))
        return found[0] + before, found[-1]

    def get(
        self,
        variable: str,
        unit: str,
        frequency: Frequency,
        window: Window = ALL_PERIODS,
        fill: int = 0,
        gaps: bool = False,
    ) -> pd.Series:
        """A series with a value in every period of the window, converted to `frequency`.

        Raises `MissingSeriesError` if it has nothing in the window, and `DataError` for a gap or a
        duplicate inside it. Up to `fill` inner gaps are interpolated instead, and noted. With `gaps`, a
        period that lacks a value, or a part of one, is NaN.
        """
        key = (variable, unit)
        available = bounds(self.span([key], frequency, window), frequency)
        first, last = (
            found if asked is None else asked
            for asked, found in zip(bounds(window, frequency), available, strict=True)
        )
        periods = _parts(first, last, self.frequency(key)).copy()
        series = self._on_periods(key, periods, fill, gaps)
        used = list(self.links(key))
        used = used[-1:] if len(used) > 1 and periods[0] >= self._series(used[-1]).index.min() else used
        self.read.update(used)
        if len(names := [f"'{name}'" for name, _ in used]) > 1:
            self.notes.append(
                f"{names[-1]} is extended backwards with the movements of {listed(names[:-1])}."
            )
        if self.frequency(key) == frequency:
            if frequency != "Y":
                self._flag_interpolation(key, series)
            return series
        kind = self.origin(*key).kind
        if kind is None:
            raise DataError(
                f"Series {_name(key)} must be made {FREQUENCY_NAMES[frequency]}, but its kind is not known. "
                "Give its 'kind' in the catalogue, under 'kinds' in a study or panel, or with --kind. A flow "
                "is summed, and a stock takes its closing value. A price, count or rate is averaged, so a "
                "flow at annual rates is a rate."
            )
        return aggregate(series, frequency, kind, gaps)

    def _flag_interpolation(self, key: Key, series: pd.Series) -> None:
        # Rates can be set once a year.
        if self.origin(*key).kind != "rate" and (doubt := interpolation_warning([series], _name(key))):
            self.warnings.append(doubt)

    def _on_periods(self, key: Key, periods: pd.PeriodIndex, fill: int, keep_gaps: bool) -> pd.Series:
        raw = self._series(key)
        positions = raw.index.asi8 - periods.asi8[0]
        inside = (positions >= 0) & (positions < len(periods))
        where = self._where(key)
        repeated = np.bincount(positions[inside], minlength=len(periods)) > 1
        if repeated.any():
            remedy = self._remedy(key, periods[repeated][0])
            raise BadValuesError(
                f"{where} has two values for {a_few(periods[repeated])}{remedy}.", periods[repeated][0]
            )
        values = np.full(len(periods), np.nan)
        values[positions[inside]] = raw.to_numpy()[inside]
        gaps = np.isnan(values)
        if gaps.any() and not keep_gaps:
            if gaps.sum() > fill or gaps[0] or gaps[-1]:
                raise BadValuesError(
                    f"{where} has no value for {a_few(periods[gaps])}, inside the window {periods[0]} to "
                    f"{periods[-1]}. Supply the values, or change the study's window.",
                    periods[gaps][0],
                )
            values[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(~gaps), values[~gaps])
            self.notes.append(f"Series {_name(key)} has no value for {a_few(periods[gaps])}: interpolated.")
        return pd.Series(values, index=periods, name=_name(key))

    def _where(self, key: Key) -> str:
        return f"Series {_name(key)} ({self.origin(*key).file})"

    def _remedy(self, key: Key, repeated: pd.Period) -> str:
        at = self._rows[key][self._periods[self._rows[key]] == str(repeated)]
        rows = [] if self._file_rows is None else self._file_rows.iloc[at].dropna().astype(int).tolist()
        if not rows:
            return ". Keep one"
        return (
            f", first in rows {listed(map(str, rows[:4]))}. Keep one, select rows with the file's "
            "'where', or set its 'duplicates' to first or last"
        )

    def frequency(self, key: Key) -> Frequency:
        pieces = self.pieces(key)
        return self.frequency(pieces[-1]) if pieces else frequency_of(self._periods[self._rows[key][0]])

    def _spliced(self, key: Key) -> pd.Series:
        *earlier, latest = self.pieces(key)
        joined, links = self._piece(latest, key), dict(self.links(latest))
        for piece in reversed(earlier):
            values, link = self._piece(piece, key), joined.index[0]
            if values.index[0] >= link:
                if values.index[-1] > joined.index[-1]:
                    raise DataError(f"{_name(piece)} is later than {_name(latest)}. Splice the oldest first.")
                continue
            is_rate = self.origin(*key).kind == "rate"
            joined = splice(values, joined, shift=is_rate)
            ours, theirs = joined.at[link], values.at[link]
            step = f"shifted by {ours - theirs:.6g}" if is_rate else f"multiplied by {ours / theirs:.6g}"
            how = f"spliced on before {link}, {step} to meet {latest[0]} there"
            links = {
                one: "; ".join(filter(None, (own, how))) for one, own in self.links(piece).items()
            } | links
        self._links[key] = links
        return joined

    def _piece(self, piece: Key, whole: Key) -> pd.Series:
        values = self._series(piece)  # in order, as a study's series are
        if self.frequency(piece) != self.frequency(whole) or values.index.has_duplicates:
            raise DataError(
                f"{_name(piece)} cannot be spliced into '{whole[0]}'. Give it one value for each of the "
                f"{FREQUENCY_NAMES[self.frequency(whole)]} periods."
            )
        return values

    def _series(self, key: Key) -> pd.Series:
        if key not in self._parsed and self.pieces(key):
            self._parsed[key] = self._spliced(key)
        if key not in self._parsed:
            labels = self._periods[self._rows[key]]
            odd = [label for label in labels if len(label) != len(labels[0])]
            if odd:
                raise DataError(
                    f"{self._where(key)} mixes frequencies: {labels[0]} and {odd[0]}. Keep one frequency."
                )
            values = self._values[self._rows[key]]
            if not (known := ~np.isnan(values)).any():
                raise DataError(f"{self._where(key)} has no values. Supply or remove it.")
            self._parsed[key] = pd.Series(values[known], parse_periods(labels[known]), name=_name(key))
        return self._parsed[key]

    def _complete_span(self, key: Key, frequency: Frequency) -> tuple[pd.Period, pd.Period]:
        periods, own = self._series(key).index, self.frequency(key)
        if "MQY".index(own) > "MQY".index(frequency):
            raise DataError(
                f"{self._where(key)} is {FREQUENCY_NAMES[own]}, but the panel "
                f"needs it {FREQUENCY_NAMES[frequency]}. Supply it at that frequency."
            )
        first, last = _whole_periods(int(periods.asi8.min()), int(periods.asi8.max()), own, frequency)
        return first, last if self.stop is None else min(last, self.stop.asfreq(frequency, "start") - 1)


@cache  # hundreds of series share a few spans, and pandas' arithmetic on periods is slow
def _whole_periods(
    first: int, last: int, own: Frequency, frequency: Frequency
) -> tuple[pd.Period, pd.Period]:
    before, after = (pd.Period(ordinal=at, freq=own).asfreq(frequency) for at in (first - 1, last + 1))
    return before + 1, after - 1


@cache
def _parts(first: pd.Period, last: pd.Period, own: Frequency) -> pd.PeriodIndex:
    return pd.period_range(first.asfreq(own, "start"), last.asfreq(own, "end"))


def _name(key: Key) -> str:
    return f"'{key[0]}' for {key[1]}"

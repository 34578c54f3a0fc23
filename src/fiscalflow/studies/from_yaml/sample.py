"""A YAML study's frequency, and each unit's periods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.datasets.variables import is_count
from fiscalflow.errors import DataError, MissingSeriesError
from fiscalflow.fitting.guards.sample import Span, shortened
from fiscalflow.notes import Note
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.periods import FREQUENCY_NAMES, bounds, frequency_of
from fiscalflow.studies.from_yaml.settings import Settings

_rank = "MQY".index


def frequency_for(store: SeriesStore, keys: Sequence[Key], settings: Settings) -> tuple[Frequency, str]:
    """The study's frequency, and a warning if some series pull it below what the user asked for or gave."""
    if settings.frequency:
        return settings.frequency, ""
    own = {key: store.frequency(key) for key in keys}
    highest, lowest = min(own.values(), key=_rank), max(own.values(), key=_rank)
    ends = [frequency_of(end) for end in (settings.sample.start, settings.sample.end) if end]
    written: Frequency = min(ends, key=_rank, default="Y")  # a year may stand for its quarters
    wanted = highest if written == "Y" else written
    slower = [key for key in keys if _rank(own[key]) > _rank(wanted)]
    if not slower:
        return lowest, ""
    fixed = [key for key in slower if not is_count(store, key)] if _rank(highest) <= _rank(wanted) else slower
    if written != "Y":
        if not fixed:
            return wanted, ""
        slower, lowest = fixed, max((own[key] for key in fixed), key=_rank)
    slowest = [key for key in slower if own[key] == lowest]
    names = ", ".join(dict.fromkeys(f"'{name}'" for name, _ in slowest))
    remedy = f"Supply {FREQUENCY_NAMES[wanted]} values"
    if highest != lowest and all(is_count(store, key) for key in slowest):
        kept = max((own[key] for key in keys if not is_count(store, key)), key=_rank, default=wanted)
        remedy = f"To interpolate, set frequency: {kept}" if kept != lowest else remedy
    elif highest != lowest and all(store.origin(*key).kind is None for key in slowest):
        remedy += (
            f", or to interpolate a head count set kinds: {{{slowest[0][0]}: count}} and frequency: {wanted}"
        )
    return lowest, (
        f"The study is {FREQUENCY_NAMES[lowest]}, not {FREQUENCY_NAMES[wanted]}, because of {names}, which "
        f"for {slowest[0][1]} is {FREQUENCY_NAMES[lowest]}. Its lags and horizons count such periods. "
        f"{remedy}. If you mean it, set frequency: {lowest}"
    )


def sample_of(
    spans: Mapping[str, Span], settings: Settings, unit: str, frequency: Frequency
) -> tuple[pd.PeriodIndex, Note | None]:
    """The sample, and a warning if few variables shorten it.

    An open end goes as far as every complete variable does, or with none, as any does.
    """
    if not spans:
        raise MissingSeriesError(f"none of the variables can be computed for {unit}")
    incomplete = settings.incomplete
    if complete := {name: span for name, span in spans.items() if name not in incomplete}:
        starts, ends = zip(*complete.values(), strict=True)
        earliest, latest = max(starts), min(ends)
    else:
        earliest, latest = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
    start, end = bounds(settings.sample, frequency)
    first, last = start or earliest, end or latest
    if first > last or first > latest or last < earliest:
        problem = (
            f"the variables of {unit} have no common periods in {settings.sample}: one starts in "
            f"{earliest}, and one ends in {latest}"
        )
        raise (
            DataError(f"In this study, {problem}. Change 'sample'.")
            if settings.files
            else MissingSeriesError(problem)
        )
    if not complete:
        return pd.period_range(max(first, earliest), min(last, latest)), None
    periods = pd.period_range(first, last)
    return periods, cut_short(complete, periods, settings, unit)


def cut_short(
    spans: Mapping[str, Span], periods: pd.PeriodIndex, settings: Settings, unit: str
) -> Note | None:
    """A warning if few of `spans` are why an open end of the sample goes no further than `periods`."""
    first, last, (start, end) = periods[0], periods[-1], (settings.sample.start, settings.sample.end)
    spans = {name: (first if start else a, last if end else b) for name, (a, b) in spans.items()}
    cut = shortened(spans, first, last, f"accept it with sample: {{start: {first}, end: {last}}}")
    return cut and replace(cut, text=f"{unit}: {cut.text}", units=(unit,))

"""What each column is, and where each unit's values came from."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.datasets.definitions import Definition, Term
from fiscalflow.panels.seasonal import METHOD_NAMES
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.panels.windows import in_words, stretches
from fiscalflow.periods import FREQUENCY_NAMES, PERIODS_A_YEAR
from fiscalflow.words import listed

_TRANSFORMS = {
    "log": "log of {}",
    "log100": "100 times the log of {}",
    "change": "change in {}",
    "growth": "percent (100 times the change in the log)",
    "annualised_growth": "percent a year (100 times the change in the log, annualised)",
    "annual_growth": "percent (100 times the change in the log over a year)",
    "gap": "percent of a quadratic trend",
    "hp_gap": "percent of a Hodrick-Prescott trend",
}
_AGGREGATED = {"flow": "summed", "stock": "closing values taken"}


class Entry(NamedTuple):
    """One series behind one unit's column. A unit that lacks the column has one entry, with a note."""

    column: str
    title: str
    units: str
    unit: str
    first: str = ""
    last: str = ""
    missing: str = ""
    """The periods between them that have no value."""
    formula: str = ""
    series: str = ""
    agency: str = ""
    code: str = ""
    retrieved: str = ""
    conversion: str = ""
    note: str = ""


class Codebook(list[dict[str, str]]):
    """Entries as plain records, which pandas can compare and store with a DataFrame's `attrs`."""

    def __deepcopy__(self, _: Any) -> Self:
        return self  # pandas copies `attrs` in every operation

    def of(self, column: str, field: str) -> str:
        """A column's title or units: all of them, if its units differ."""
        own = [entry for entry in self if entry["column"] == column]
        stated = [entry[field] for entry in own if entry["first"]] or [entry[field] for entry in own]
        return listed(dict.fromkeys(stated), last="or")


def units_of(store: SeriesStore, name: str, item: Definition, unit: str) -> str:
    """Those of the finished variable."""
    if item.measure or item.in_own_units == "1 or 0":
        return item.measure or item.in_own_units
    origins = [store.origin(*key) for key in item.keys(name, unit)]
    summed, divisors = (
        origins[: len(origins) - len(item.divide_by)],
        origins[len(origins) - len(item.divide_by) :],
    )
    units = listed(dict.fromkeys(origin.units for origin in summed))
    if len(divisors) == 1 and divisors[0].units == units != "as supplied" and item.scale in (1, 100):
        units = f"{'ratio to' if item.scale == 1 else 'percent of'} {divisors[0].title}"
    else:
        units += "".join(f", over {origin.title} ({origin.units})" for origin in divisors)
        units += f", times {item.scale:g}" if item.scale != 1 else ""
    return _TRANSFORMS.get(item.transform, "{}").format(units)


def entries(store: SeriesStore, name: str, item: Definition, unit: str, values: pd.Series) -> Iterator[Entry]:
    """Of a column with some value. The notes and warnings of `store` must be this column's own."""
    keys, empty = item.keys(name, unit), np.isnan(values.to_numpy())
    first, last = np.flatnonzero(~empty)[[0, -1]]
    gaps = first + np.flatnonzero(empty[first:last])
    title = item.title or store.origin(*keys[0]).title
    span = (
        str(values.index[first]),
        str(values.index[last]),
        in_words(stretches(values.index[gaps])) if len(gaps) else "",
    )
    column = Entry(name, title, units_of(store, name, item, unit), unit, *span, _formula(name, item))
    for key in dict.fromkeys(keys):
        change = _frequency_change(store, key, values.index.freqstr[0])
        for piece, link in store.links(key).items():
            origin = store.origin(*piece)
            remarks = ["Simulated." if origin.simulated else "", origin.note, origin.warning, *store.warnings]
            yield column._replace(
                series=piece[0] if piece[1] == unit else "@".join(piece),
                agency=origin.agency,
                code=origin.file if origin.provider in ("file", "user") else origin.code,
                retrieved=origin.retrieved,
                conversion=_joined([origin.conversion, link, change], "; "),
                note=_joined(remarks, " "),
            )


def _frequency_change(store: SeriesStore, key: Key, frequency: Frequency) -> str:
    own = store.frequency(key)
    if own == frequency:
        return ""
    how = _AGGREGATED.get(str(store.origin(*key).kind), "averaged")
    how = "interpolated linearly" if PERIODS_A_YEAR[own] < PERIODS_A_YEAR[frequency] else how
    return f"{FREQUENCY_NAMES[own]} to {FREQUENCY_NAMES[frequency]}: {how}"


def _formula(name: str, item: Definition) -> str:
    def written(sign: str, terms: Sequence[Term]) -> str:
        return "".join(f"{sign}{term.series}{f'(t-{term.lag})' if term.lag else ''}" for term in terms)

    text = written("", item.terms(name)[:1]) + written(" + ", item.plus) + written(" - ", item.minus)
    if (item.plus or item.minus) and (item.divide_by or item.scale != 1):
        text = f"({text})"
    steps = [
        text + written(" / ", item.divide_by) + (f" * {item.scale:g}" if item.scale != 1 else ""),
        f"seasonally adjusted by {METHOD_NAMES[item.seasonal]}" if item.seasonal else "",
        item.transform if item.transform != "level" else "",
        f"1 if at least {item.at_least:g}" if item.at_least is not None else "",
        f"1 if below {item.below:g}" if item.below is not None else "",
        f"lagged by {item.lag}" if item.lag else "",
    ]
    return _joined(steps, ", then ")


def _joined(parts: Iterable[str], between: str) -> str:
    return between.join(dict.fromkeys(filter(None, parts)))

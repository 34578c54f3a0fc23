"""A panel that stands alone: unbalanced, and with its codebook."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Catalogue, Frequency
from fiscalflow.config.series_names import is_code, nearest
from fiscalflow.config.study import Window
from fiscalflow.datasets.codebook import Codebook, Entry, entries
from fiscalflow.datasets.definitions import Definition
from fiscalflow.datasets.settings import DatasetSettings
from fiscalflow.datasets.variables import Variables, chosen, series_read
from fiscalflow.errors import DataError, MissingSeriesError
from fiscalflow.geography import STATES_AND_DC, unit_name
from fiscalflow.notes import MISSING, Note
from fiscalflow.panels.store import SeriesStore
from fiscalflow.parquet import read_parquet, write_parquet
from fiscalflow.periods import FREQUENCY_NAMES, bounds, parse_periods
from fiscalflow.series import TidySeries
from fiscalflow.sources.agency_files import NOT_STATED
from fiscalflow.sources.user_files.areas import misspelling_of, readings
from fiscalflow.words import listed


@dataclass(frozen=True)
class Dataset:
    frame: pd.DataFrame
    """Indexed by unit and period. A unit runs from its first value of any column to its last."""
    codebook: Codebook
    notes: list[Note]
    units: tuple[str, ...]
    """Those that were asked for."""
    title: str = ""

    @property
    def periods(self) -> pd.PeriodIndex:
        return self.frame.index.get_level_values("period")

    @property
    def rows(self) -> pd.DataFrame:
        """With `unit` and `period` as columns of text."""
        return self.frame.reset_index().astype({"unit": str, "period": str})

    @property
    def extent(self) -> str:
        if self.frame.empty:
            return "no values"
        columns, units = int(self.frame.notna().any().sum()), self.frame.index.unique("unit")
        whose = unit_name(units[0]) if len(units) == 1 else f"{len(units)} units"
        span = f"{self.periods.min()} to {self.periods.max()}"
        return f"{columns} variable{'' if columns == 1 else 's'} for {whose}, {span}"

    def save(self, path: Path) -> None:
        about = {"title": self.title, "extent": self.extent, "units": self.units}
        write_parquet(
            path, self.rows, about | {"notes": [*map(asdict, self.notes)], "codebook": self.codebook}
        )

    @classmethod
    def load(cls, path: Path) -> Self:
        rows, about = read_parquet(path)
        periods = parse_periods(rows["period"].tolist()) if len(rows) else pd.PeriodIndex([], freq="Y")
        frame, notes = rows.assign(period=periods).set_index(["unit", "period"]), map(Note.of, about["notes"])
        return cls(frame, Codebook(about["codebook"]), list(notes), tuple(about["units"]), about["title"])


class Column(NamedTuple):
    """One unit's."""

    values: pd.Series | None
    """From its first value to its last."""
    entries: list[Entry]
    warnings: list[str] = []


def column(
    store: SeriesStore,
    name: str,
    item: Definition,
    unit: str,
    frequency: Frequency,
    window: Window,
    strict: bool,
) -> Column:
    """As much of a variable as there is in the window. Unless `strict`, broken data count as absent."""
    store, item = store.aside(), chosen(store, name, item, unit)
    variables, warnings = Variables(store, unit, frequency), []
    try:
        store.require(item.keys(name, unit))
        (first, last), (start, end) = variables.span(name, item), bounds(window, frequency)
        periods = pd.period_range(max(first, start or first), min(last, end or last))
        values = (
            variables.values(name, item, periods, incomplete=True) if len(periods) else pd.Series(dtype=float)
        )
        if len(known := np.flatnonzero(~np.isnan(values.to_numpy()))):
            values = values.iloc[known[0] : known[-1] + 1]
            return Column(values, list(entries(store, name, item, unit, values)), store.warnings)
        reason, warnings = f"It has no value in the periods {window}.", store.warnings
    except MissingSeriesError as absence:
        reason = f"There is {absence}."
    except DataError as error:
        if strict:
            raise
        reason, warnings = str(error), [str(error)]
    return Column(None, [Entry(name, item.title or name, item.measure, unit, note=reason)], warnings)


def build_dataset(series: TidySeries, settings: DatasetSettings, catalogue: Catalogue) -> Dataset:
    store = SeriesStore(series)
    require_known(settings, catalogue, store)
    frequency, notes = _frequency(store, settings)
    columns = {
        name: {
            unit: column(store, name, item, unit, frequency, settings.sample, settings.strict)
            for unit in settings.units
        }
        for name, item in settings.variables.items()
    }
    made = [one for by_unit in columns.values() for one in by_unit.values()]
    codebook = Codebook(entry._asdict() for one in made for entry in one.entries)
    for name in columns:  # a unit that lacks a column has the others' title and units
        about = {field: codebook.of(name, field) for field in ("title", "units")}
        for entry in codebook:
            entry |= about if entry["column"] == name and not entry["first"] else {}
    notes += _absences(columns, settings)
    doubts = [origin.warning for origin in series.origins]
    for name, by_unit in columns.items():
        texts = list(dict.fromkeys(text for one in by_unit.values() for text in one.warnings))
        doubts += (
            texts if len(texts) < 4 else [f"{texts[0]} The codebook has {len(texts) - 1} more on '{name}'."]
        )
    title = settings.title
    if any(origin.simulated for origin in series.origins):
        title = f"{title} (simulated)".strip()
        doubts.insert(0, "These data are simulated.")
    doubts += [
        f"The units of '{name}' are {NOT_STATED}. Give them as its 'measure'."
        for name, item in settings.variables.items()
        if not (item.measure or item.in_own_units)
        and any(o.units == NOT_STATED and o.variable in item.inputs(name) for o in series.origins)
    ]
    notes += [Note(text, "doubt", warning=True) for text in dict.fromkeys(filter(None, doubts))]
    notes += [Note(text, "source") for text in dict.fromkeys(o.note for o in series.origins if o.note)]
    return Dataset(_frame(columns, settings.units, frequency), codebook, notes, settings.units, title)


def require_known(settings: DatasetSettings, catalogue: Catalogue, store: SeriesStore) -> None:
    """A name must be the catalogue's, a provider's code, or that of a series in a file."""
    needs, resolved = settings.needs(), settings.catalogue(catalogue)
    for given, units in needs.items():
        for name in resolved[given].splice or [given]:
            is_known = name in catalogue or is_code(name) or any(store.has(name, unit) for unit in units)
            if not is_known and settings.strict:
                raise DataError(
                    f"There is no series '{name}'.{nearest(name, catalogue)} 'fiscalflow data list' shows "
                    "the names, and a provider's own code is written as fred:UNRATE."
                )


def _frequency(store: SeriesStore, settings: DatasetSettings) -> tuple[Frequency, list[Note]]:
    if settings.frequency:
        return settings.frequency, []
    read = series_read(store, settings.variables, settings.units)
    own = {key: store.frequency(key) for key in read if store.has(*key)}
    lowest: Frequency = max(own.values(), key="MQY".index, default="Y")
    if len(set(own.values())) < 2:
        return lowest, []
    names = listed(dict.fromkeys(f"'{name}'" for (name, _), its in own.items() if its == lowest), 4)
    return lowest, [Note(f"The panel is {FREQUENCY_NAMES[lowest]}, because of {names}.", "frequency")]


def _absences(columns: Mapping[str, Mapping[str, Column]], settings: DatasetSettings) -> Iterator[Note]:
    """Every unit that lacks a column is named, with the columns that the same units lack."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, by_unit in columns.items():
        if lacking := tuple(unit for unit, one in by_unit.items() if one.values is None):
            groups.setdefault(lacking, []).append(name)
    for units, names in groups.items():
        whom = "any unit" if len(units) == len(settings.units) > 1 else listed(units)
        text = f"There are no values of {listed((f'{name!r}' for name in names), last='or')} for {whom}."
        empty = [unit for unit in units if all(by_unit[unit].values is None for by_unit in columns.values())]
        remedy = " ".join(filter(None, map(_other_reading, empty if len(empty) < 10 else ())))
        yield Note(text, MISSING, remedy, tuple(names), units, warning=True)


def _other_reading(unit: str) -> str:
    if f"US-{unit}" in STATES_AND_DC:
        return f"{unit} is a country: for {unit_name(f'US-{unit}')}, write US-{unit}."
    meant = None if any(readings(unit)) else misspelling_of(unit)
    return f"For {unit}, did you mean {unit_name(meant)} ({meant})?" if meant else ""


def _frame(
    columns: Mapping[str, Mapping[str, Column]], units: tuple[str, ...], frequency: str
) -> pd.DataFrame:
    blocks, labels, ordinals = [np.empty((0, len(columns)))], list[str](), list[int]()
    for unit in sorted(units):
        found = (by_unit[unit].values for by_unit in columns.values())
        if own := {at: values for at, values in enumerate(found) if values is not None}:
            first = min(values.index.asi8[0] for values in own.values())
            last = max(values.index.asi8[-1] for values in own.values())
            blocks.append(np.full((last - first + 1, len(columns)), np.nan))
            for at, values in own.items():
                blocks[-1][values.index.asi8 - first, at] = values.to_numpy()
            labels += [unit] * len(blocks[-1])
            ordinals += range(first, last + 1)
    periods = pd.PeriodIndex.from_ordinals(np.array(ordinals, dtype=np.int64), freq=frequency)
    index = pd.MultiIndex.from_arrays([pd.Index(labels, dtype=str), periods], names=["unit", "period"])
    return pd.DataFrame(np.concatenate(blocks), index, list(columns))

"""A study's estimates, read back for its exhibits, scores and summary."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Generic, TypeVar

import pandas as pd

from fiscalflow.config.study import StudySettings, Window
from fiscalflow.exhibits.wording import peak_of
from fiscalflow.notes import Note
from fiscalflow.panels.panel import Panels
from fiscalflow.periods import left_out
from fiscalflow.results.estimates import Estimates
from fiscalflow.results.summary import Curve, Headline, Multiplier, Sketch

BAND = ["estimate", "lower", "upper"]
NOT_GIVEN = "these settings and data do not give it"

Settings = TypeVar("Settings", bound=StudySettings)


class Unavailable(Exception):
    """What an exhibit or a score needs was not estimated."""

    def __init__(self, reason: Note | str) -> None:
        self.reason = Note.of(reason)
        super().__init__(self.reason.text)


class Reader(Generic[Settings]):
    """Whatever is asked for and was not estimated raises `Unavailable`, unless a method says otherwise.

    Where no `unit` is given, it is the first that the specification recorded.
    """

    def __init__(self, estimates: Estimates, panels: Panels, settings: Settings) -> None:
        self.estimates, self.panels, self.settings = estimates, panels, settings
        self._first_units: dict[str, str] = {}
        for table in (estimates.responses, estimates.parameters):
            self._first_units |= dict(table.drop_duplicates("spec")[["spec", "unit"]].to_numpy())
        self.specs = set(self._first_units)

    @property
    def band_name(self: "Reader[Any]") -> str:
        return f"{100 * self.settings.level:g}% posterior band"

    def ran(self, *specs: str) -> tuple[str, ...]:
        """Those of the specifications that were estimated, of which there must be one."""
        if not (found := tuple(spec for spec in specs if spec in self.specs)):
            raise self.unavailable(*specs)
        return found

    def unavailable(self, *names: str, otherwise: str = "") -> Unavailable:
        """Why the first of these specifications or panels was skipped, or the one that it is a variant of."""
        skips = self.panels.skips | self.estimates.skips
        for name in names:
            if parents := [skipped for skipped in skips if f"{name}_".startswith(f"{skipped}_")]:
                return Unavailable(skips[max(parents, key=len)])
        usual = NOT_GIVEN if self.specs.intersection(names) else "turned off in the settings"
        return Unavailable(otherwise or usual)

    def frame(self, panel: str) -> pd.DataFrame:
        if panel not in self.panels:
            raise self.unavailable(panel)
        return self.panels[panel].frame

    def path(self, spec: str, shock: str, variable: str, unit: str = "") -> pd.DataFrame:
        """A response, indexed by horizon."""
        path = self.estimates.response(spec, unit or self._first_units.get(spec, ""), shock, variable)
        if path.empty:
            raise self.unavailable(spec)
        return path

    def at(self, spec: str, shock: str, variable: str, horizon: int | None, unit: str = "") -> pd.Series:
        """A response at a horizon, or with none, where it is largest in size. Its `name` is the horizon."""
        path = self.path(spec, shock, variable, unit)
        if horizon is not None and horizon not in path.index:
            raise Unavailable(f"the responses stop before horizon {horizon}")
        return peak_of(path) if horizon is None else path.loc[horizon]

    def is_reliable(self, spec: str, horizon: int, unit: str) -> bool:
        """Whether all of a unit's responses may be quoted up to a horizon, as far as they are recorded."""
        rows = self.rows("responses", spec=spec, unit=unit)
        return bool(rows.loc[rows["horizon"] <= horizon, "reliable"].all())

    @cached_property
    def _parameters(self) -> dict[tuple[str, str], dict[str, dict[str, Any]]]:
        found: dict[tuple[str, str], dict[str, dict[str, Any]]] = {}
        for row in self.estimates.parameters.to_dict("records"):
            found.setdefault((row["spec"], row["parameter"]), {})[row["unit"]] = row
        return found

    def has(self, spec: str, name: str, unit: str = "") -> bool:
        return (unit or self._first_units.get(spec)) in self._parameters.get((spec, name), ())

    def parameter(self, spec: str, name: str, unit: str = "") -> dict[str, Any]:
        if not self.has(spec, name, unit):
            raise self.unavailable(spec)
        return self._parameters[spec, name][unit or self._first_units[spec]]

    def value(self, spec: str, name: str, column: str = "estimate", unit: str = "") -> float:
        """One number of a parameter's row, or NaN."""
        return float(self.parameter(spec, name, unit)[column]) if self.has(spec, name, unit) else math.nan

    def by_unit(self, spec: str, name: str, column: str = "estimate") -> pd.Series:
        """A parameter in each unit that has it, of which there may be none."""
        rows = self._parameters.get((spec, name), {})
        return pd.Series({unit: row[column] for unit, row in rows.items()}, dtype=float)

    def rows(self, table: str, **labels: Any) -> pd.DataFrame:
        """The rows of any of the tables whose columns have these values."""
        tables = self.estimates.tables
        if table not in tables:
            otherwise = f"there is no table '{table}' among {', '.join(tables)}"
            raise self.unavailable(labels.get("spec", table), otherwise=otherwise)
        rows = tables[table]
        for column, value in labels.items():
            if column not in rows:
                raise Unavailable(f"'{table}' has no column '{column}', but {', '.join(rows)}")
            rows = rows[(rows[column].astype(str) if isinstance(value, str) else rows[column]) == value]
            if rows.empty:
                otherwise = f"no row of '{table}' has the {column} {value}"
                raise self.unavailable(labels.get("spec", table), otherwise=otherwise)
        return rows

    def two_year_multiplier(self, spec: str, ending: str, unit: str, periods: int) -> dict[str, Any]:
        """Its row, which is `reliable` if the cost's band is above zero and the responses hold that long."""
        clear = self.value(spec, f"two_year_cost{ending}", "lower", unit) > 0
        row = self.parameter(spec, f"two_year_multiplier{ending}", unit)
        return row | {"reliable": clear and self.is_reliable(spec, periods - 1, unit)}

    def multiplier(self: "Reader[Any]", row: Any, *about: str, **fields: Any) -> Multiplier:
        """From a row with its band. `about` is the five fields that come before the numbers."""
        instrument, economy, sample, horizon, definition = about
        estimate, lower, upper = (float(row[part]) for part in BAND)
        own = {"spec": row["spec"], "unit": row["unit"], "level": self.settings.level} | fields
        own["reliable"] = bool(row["reliable"]) and lower <= estimate <= upper
        return Multiplier(instrument, economy, sample, horizon, definition, estimate, lower, upper, **own)

    def sketch(self, title: str, periods: str, paths: Mapping[str, tuple[str, ...]]) -> Sketch | None:
        """The brief's small figure, of those of the `path`s that were estimated."""
        curves = []
        for label, path in paths.items():
            try:
                curves.append(Curve.of(label, self.path(*path)))
            except Unavailable:
                continue
        return Sketch(title, f"{periods} after impact", curves) if curves else None


def sample_in_words(periods: pd.PeriodIndex, exclude: Iterable[Window | None]) -> str:
    """Such as `1960Q1-2025Q2, without 2020Q1-2021Q4`."""
    dropped = left_out(periods, filter(None, exclude))
    return f"{periods[0]}-{periods[-1]}" + (f", without {dropped}" if dropped else "")


def headline_of(multiplier: Multiplier, leads: bool = False, draws: float = 0) -> Headline:
    """A cumulative multiplier among the study's headline numbers."""
    quantity = f"the {multiplier.instrument} multiplier over two years"
    shared = {name: vars(multiplier)[name] for name in (*BAND, "level", "unit", "sample", "reliable", "spec")}
    label = f"{multiplier.economy}, {multiplier.spec}: {quantity}"
    return Headline(
        quantity, measure="currency per unit of currency", leads=leads, label=label, draws=draws, **shared
    )

"""One unit's variables, from their definitions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.series_names import is_code
from fiscalflow.datasets.definitions import Definition, Term
from fiscalflow.errors import DataError
from fiscalflow.models.var import least_squares, trend_terms
from fiscalflow.panels.frequency import interpolate
from fiscalflow.panels.seasonal import adjust
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.panels.transforms import require_positive
from fiscalflow.periods import FREQUENCY_NAMES, PERIODS_A_YEAR, Span, bounds, extended, window_of
from fiscalflow.words import a_few

_POPULATION = re.compile(r"(^|[\W_])pop(ulation)?($|[\W_\d])", re.IGNORECASE)


def is_count(store: SeriesStore, key: Key) -> bool:
    """Counts, such as population, move smoothly enough to be interpolated."""
    kind = store.origin(*key).kind
    return kind == "count" or (kind is None and not is_code(key[0]) and bool(_POPULATION.search(key[0])))


def chosen(store: SeriesStore, name: str, item: Definition, unit: str) -> Definition:
    """The first of a variable's definitions whose series the unit has, or else its own."""
    return next((one for one in item.choices if all(store.has(*key) for key in one.keys(name, unit))), item)


def series_read(store: SeriesStore, variables: Mapping[str, Definition], units: Sequence[str]) -> list[Key]:
    """What the units' chosen definitions read, present or not."""
    keys = (
        chosen(store, name, item, unit).keys(name, unit) for name, item in variables.items() for unit in units
    )
    return list(dict.fromkeys(chain.from_iterable(keys)))


@dataclass(frozen=True)
class Variables:
    """A period that cannot be computed is NaN. A study overrides `required`, and it is then an error."""

    store: SeriesStore
    unit: str
    frequency: Frequency

    def required(self, periods: pd.PeriodIndex) -> np.ndarray:
        return np.zeros(len(periods), bool)

    def not_positive(
        self, values: pd.Series, periods: pd.PeriodIndex, reach: int, needed: np.ndarray
    ) -> None:
        """Called before the log is taken of `values`, which begin `reach` periods before `periods`."""
        self.left_empty(values, "has no log")

    def left_empty(self, values: pd.Series, so: str) -> None:
        if len(bad := values.index[values.to_numpy() <= 0]):
            self.store.warnings.append(f"{values.name} is not positive in {a_few(bad)}, and {so} there.")

    def interpolated(self, series: str, own: Frequency) -> None:
        self.store.notes.append(f"'{series}' is {FREQUENCY_NAMES[own]}, and was interpolated linearly.")

    def span(self, name: str, item: Definition, terms: Sequence[Term] = ()) -> Span:
        """The first and last period in which a variable can be computed, or that some `terms` allow."""
        firsts, lasts = [], []
        for term in terms or item.terms(name):
            key = item.key(term, self.unit)
            window = self.store.span([key], self._slower(*key) or self.frequency)
            first, last = bounds(window, self.frequency)
            assert first is not None and last is not None
            firsts.append(first + term.lag)
            lasts.append(last + term.lag)
        return max(firsts) + self.reach(item) + item.lag, min(lasts) + item.lag

    def values(self, name: str, item: Definition, periods: pd.PeriodIndex, incomplete: bool) -> pd.Series:
        """The variable. It may be NaN where no specification uses it, or anywhere if it is `incomplete`."""
        reach, per_year = self.reach(item), PERIODS_A_YEAR[self.frequency]
        read = pd.period_range(periods[0] - reach - item.lag, periods[-1] - item.lag)
        filtered = bool(item.seasonal) or item.transform in ("gap", "hp_gap")  # these need every period
        used = self.required(periods)
        needed = (
            np.r_[used, [False] * reach].astype(bool) | np.r_[[False] * reach, used].astype(bool) | filtered
        )

        def get(term: Term) -> pd.Series:
            at, key = read - term.lag if term.lag else read, item.key(term, self.unit)
            values = self._read(*key, at, gaps=True)
            if (filtered or not incomplete) and values[needed].isna().any():
                self._read(*key, at, gaps=False)  # which names the gap
            return values.set_axis(read) if term.lag else values

        values = get(item.terms(name)[0])
        if item.plus or item.minus:
            values = values + sum(map(get, item.plus)) - sum(map(get, item.minus))
        for term in item.divide_by:
            divisor = get(term)
            require_positive(divisor.set_axis(read - term.lag)[needed].dropna(), f"to divide '{name}' by it")
            self.left_empty(divisor.set_axis(read - term.lag), f"does not divide '{name}'")
            values = values / divisor.where(divisor > 0)
        values = pd.Series(values.to_numpy() * item.scale, read, name=f"'{name}' for {self.unit}")
        if item.seasonal:
            if self.frequency == "Y":
                raise DataError(f"'{name}' is annual, so it has no seasons. Remove its 'seasonal'.")
            values = adjust(values, item.seasonal)
        if item.transform not in ("level", "change"):
            if filtered:
                require_positive(values, "to take its log")
            self.not_positive(values, periods, reach, needed)
            values = np.log(values.where(values > 0)) * (1 if item.transform == "log" else 100)
        if reach:
            values = values.diff(reach).iloc[reach:]
            values *= per_year if item.transform == "annualised_growth" else 1
        if item.transform == "gap":
            values[:] = least_squares(values.to_numpy()[:, None], trend_terms(len(values), 2)).residuals[:, 0]
        if item.transform == "hp_gap":
            from statsmodels.tsa.filters.hp_filter import hpfilter  # takes a second to import

            values[:] = np.asarray(hpfilter(values.to_numpy(), 1600 * (per_year / 4) ** 4)[0])
        if (broken := used & np.isinf(values.to_numpy())).any():
            raise DataError(
                f"{values.name} cannot be computed in {a_few(periods[broken])}. Check its series."
            )
        if item.at_least is not None or item.below is not None:
            low = -np.inf if item.at_least is None else item.at_least
            inside = values.between(low, np.inf if item.below is None else item.below, inclusive="left")
            values = inside.astype(float).where(values.notna())
        return values.set_axis(periods)

    def reach(self, item: Definition) -> int:
        """How many periods before the sample a variable's transformation reads."""
        periods = {"change": 1, "growth": 1, "annualised_growth": 1}
        return (periods | {"annual_growth": PERIODS_A_YEAR[self.frequency]}).get(item.transform, 0)

    def _slower(self, series: str, unit: str) -> Frequency | None:
        """The frequency of a count that has to be interpolated."""
        own = self.store.frequency((series, unit))
        slower = PERIODS_A_YEAR[own] < PERIODS_A_YEAR[self.frequency]
        return own if slower and is_count(self.store, (series, unit)) else None

    def _read(self, series: str, unit: str, periods: pd.PeriodIndex, gaps: bool) -> pd.Series:
        window = window_of(periods)
        if not (own := self._slower(series, unit)):
            return self.store.get(series, unit, self.frequency, window, gaps=gaps)
        self.store.get(series, unit, own, window, gaps=gaps)
        wider = self.store.span([(series, unit)], own, extended(window, own, 1, 1))
        coarse = self.store.get(series, unit, own, wider, gaps=True)
        known = coarse.reindex(periods.asfreq(own)).notna().to_numpy()
        self.interpolated(series, own)
        filled = coarse.interpolate(limit_area="inside").dropna()
        return interpolate(filled, self.frequency).reindex(periods).where(known)

"""Which government accounts, and which quarters, a country's data allow."""

from dataclasses import dataclass, replace

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.models.var import usable_rows
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.windows import Reach
from fiscalflow.periods import outside, quarters_in
from fiscalflow.studies.afonso_sousa.settings import (
    ADJUSTED_FINANCES,
    MACRO_SERIES,
    UNADJUSTED_FINANCES,
    Country,
    Settings,
)
from fiscalflow.studies.afonso_sousa.specs import VARIABLES
from fiscalflow.words import listed


@dataclass(frozen=True)
class Sample:
    finances: tuple[str, ...]
    """Expenditure, revenue and interest paid; for the US, interest received too."""
    reach: Reach
    quarters: pd.PeriodIndex


def observed_quarters(quarters: pd.PeriodIndex, settings: Settings) -> pd.PeriodIndex:
    """The quarters that enter the likelihood."""
    if len(quarters) <= settings.lags:
        return quarters[:0]
    return quarters[settings.lags :][usable_rows(outside(quarters, settings.exclude), settings.lags)]


def debt_series(country: Country) -> str:
    return "federal_debt" if country == "US" else "gov_debt"


def baseline_sample(store: SeriesStore, country: Country, settings: Settings) -> Sample:
    """The part of the country's window that the data cover; if under half, on to `fallback_end`."""
    window, options = settings.windows[country], _available(store, country, settings)
    best = _longest(options, window)
    if window.start and window.end and 2 * len(best.quarters) < len(quarters_in(window)):
        if settings.fallback_end is None:
            raise best.reach.too_short(f"the data cover under half of {window}")
        end = max(quarters_in(window)[-1], pd.Period(settings.fallback_end, "Q"))
        best = _longest(options, Window(start=window.start, end=str(end)))
    elif window.start and window.end and len(best.quarters) == len(quarters_in(window)):
        return best  # if it is too short, the setting is at fault, and the model says so
    return _long_enough(best, settings)


def latest_sample(
    store: SeriesStore, country: Country, settings: Settings, after: pd.Period | None
) -> Sample:
    """From the window's start to the newest data, which must add an observation after `after`."""
    options, window = _available(store, country, settings), Window(start=settings.windows[country].start)
    newest = max(options, key=lambda option: option.quarters[-1])
    if after is not None and newest.quarters[-1] <= after:
        raise newest.reach.too_short(f"no data after {after}", start=False)
    sample = _long_enough(_longest([newest], window), settings)
    if after is not None and not (observed_quarters(sample.quarters, settings) > after).any():
        raise sample.reach.too_short(
            f"no observation after {after} is clear of the excluded quarters "
            f"({listed(map(str, settings.exclude))}) and their lags, unless 'exclude' is set to []",
            start=False,
        )
    return sample


def _available(store: SeriesStore, country: Country, settings: Settings) -> list[Sample]:
    """Each set of accounts that is present, with the quarters that it shares with the other series."""
    # Between sets that cover as much, the first wins. The UK's unadjusted accounts are the paper's own.
    preferred: dict[str, list[tuple[str, ...]]] = {
        "US": [settings.us_finances],
        "GB": [UNADJUSTED_FINANCES, ADJUSTED_FINANCES],
    }
    sets = preferred.get(country, [ADJUSTED_FINANCES, UNADJUSTED_FINANCES])
    present = [names for names in sets if all(store.has(name, country) for name in names)]
    if not present:
        present = [max(sets, key=lambda names: sum(store.has(name, country) for name in names))]
    store.require((name, country) for name in (*present[0], debt_series(country), *MACRO_SERIES))
    reaches = {finances: _reach(store, country, finances) for finances in present}
    found = [Sample(names, reach, reach.within(Window())) for names, reach in reaches.items()]
    if not any(len(sample.quarters) for sample in found):
        raise found[-1].reach.too_short("no common quarters")
    return [sample for sample in found if len(sample.quarters)]


def _reach(store: SeriesStore, country: Country, finances: tuple[str, ...]) -> Reach:
    debt = debt_series(country)  # the cost of debt needs the quarter before
    spans = {name: store.reach(name, country, int(name == debt)) for name in (*finances, debt, *MACRO_SERIES)}
    if country == "US" and store.has("median_house_price", country):
        (first, last), earlier = spans["house_prices"], store.reach("median_house_price", country)
        if earlier[0] < first <= earlier[1]:
            spans["house_prices"] = (earlier[0], last)
    return Reach(country, spans)


def _longest(options: list[Sample], window: Window) -> Sample:
    cut = [replace(option, quarters=option.reach.within(window)) for option in options]
    return max(cut, key=lambda option: len(option.quarters))


def _long_enough(sample: Sample, settings: Settings) -> Sample:
    regressors = len(VARIABLES) * settings.lags + settings.trend_degree + 2 + 3 * settings.seasonal_dummies
    needed = settings.lags + regressors + 2 * len(VARIABLES)
    if len(sample.quarters) < needed:
        raise sample.reach.too_short(f"only {len(sample.quarters)} quarters of the {needed} needed")
    return sample

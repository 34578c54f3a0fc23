"""Which government accounts, and which quarters, a country's data allow."""

from dataclasses import dataclass

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.models.var import usable_rows
from fiscalflow.panels.store import SeriesStore
from fiscalflow.periods import bounds, outside, quarters_in
from fiscalflow.studies.afonso_sousa.settings import (
    ADJUSTED_FINANCES,
    MACRO_SERIES,
    UNADJUSTED_FINANCES,
    Country,
    Settings,
)
from fiscalflow.studies.afonso_sousa.specs import VARIABLES


@dataclass(frozen=True)
class Sample:
    finances: tuple[str, ...]
    """Expenditure, revenue and interest paid; for the US, interest received too."""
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
            raise MissingSeriesError(f"{_limits(store, country, best)}: under half of {window}")
        end = max(quarters_in(window)[-1], pd.Period(settings.fallback_end, "Q"))
        best = _longest(options, Window(start=window.start, end=str(end)))
    elif window.start and window.end and len(best.quarters) == len(quarters_in(window)):
        return best  # if it is too short, the setting is at fault, and the model says so
    return _long_enough(store, country, best, settings)


def latest_sample(
    store: SeriesStore, country: Country, settings: Settings, after: pd.Period | None
) -> Sample:
    """From the window's start to the newest data, which must add an observation after `after`."""
    options, window = _available(store, country, settings), Window(start=settings.windows[country].start)
    newest = max(options, key=lambda option: option.quarters[-1])
    if after is not None and newest.quarters[-1] <= after:
        raise MissingSeriesError(f"no data after {after}: for {country}, {_end(store, country, newest)}")
    sample = _long_enough(store, country, _longest([newest], window), settings)
    if after is not None and not (observed_quarters(sample.quarters, settings) > after).any():
        raise MissingSeriesError(
            f"no observation after {after} is clear of the excluded quarters "
            f"({', '.join(map(str, settings.exclude))}) and their lags: for {country}, "
            f"{_end(store, country, sample)}. Set 'exclude' to [] to use those quarters"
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
    found, absence = [], None
    for finances in present:
        try:
            spans = _spans(store, country, finances).values()
        except MissingSeriesError as error:
            absence = error
            continue
        sample = Sample(finances, pd.period_range(max(s[0] for s in spans), min(s[-1] for s in spans)))
        if sample.quarters.empty:
            absence = MissingSeriesError(f"no common quarters: {_limits(store, country, sample)}")
        else:
            found.append(sample)
    if absence and not found:
        raise absence
    return found


def _spans(
    store: SeriesStore, country: Country, finances: tuple[str, ...]
) -> dict[str, tuple[pd.Period, ...]]:
    """The first and last quarter of the system that each series allows."""
    names = [*finances, debt_series(country), *MACRO_SERIES]
    store.require((name, country) for name in names)

    def span(name: str) -> tuple[pd.Period, pd.Period]:
        quarters = quarters_in(store.span([(name, country)], "Q"))
        return quarters[0], quarters[-1]

    spans: dict[str, tuple[pd.Period, ...]] = {name: span(name) for name in names}
    first, last = spans[debt_series(country)]
    spans[debt_series(country)] = (first + 1, last)  # the cost of debt needs the quarter before
    if country == "US" and store.has("median_house_price", country):
        (first, last), earlier = spans["house_prices"], span("median_house_price")
        if earlier[0] < first <= earlier[1]:
            spans["house_prices"] = (earlier[0], last)
    return spans


def _limits(store: SeriesStore, country: Country, sample: Sample) -> str:
    spans = _spans(store, country, sample.finances)
    late = max(spans, key=lambda name: spans[name][0])
    return f"for {country}, '{late}' allows a start in {spans[late][0]} and {_end(store, country, sample)}"


def _end(store: SeriesStore, country: Country, sample: Sample) -> str:
    spans = _spans(store, country, sample.finances)
    early = min(spans, key=lambda name: spans[name][-1])
    return f"'{early}' ends in {spans[early][-1]}"


def _longest(options: list[Sample], window: Window) -> Sample:
    first, last = bounds(window, "Q")
    cut = [Sample(option.finances, option.quarters.to_series()[first:last].index) for option in options]
    return max(cut, key=lambda option: len(option.quarters))


def _long_enough(store: SeriesStore, country: Country, sample: Sample, settings: Settings) -> Sample:
    regressors = len(VARIABLES) * settings.lags + settings.trend_degree + 2 + 3 * settings.seasonal_dummies
    needed = settings.lags + regressors + 2 * len(VARIABLES)
    if len(sample.quarters) < needed:
        raise MissingSeriesError(
            f"only {len(sample.quarters)} quarters of the {needed} needed: {_limits(store, country, sample)}"
        )
    return sample

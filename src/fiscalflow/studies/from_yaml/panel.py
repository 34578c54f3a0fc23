"""An own study's variables, from their definitions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.packaged_data import INSTALL_EXAMPLES
from fiscalflow.config.study import Window
from fiscalflow.errors import DataError, MissingSeriesError
from fiscalflow.models.var import least_squares, trend_terms
from fiscalflow.panels.panel import PanelBuilder
from fiscalflow.panels.seasonal import METHOD_NAMES, adjust
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.panels.transforms import log, require_positive
from fiscalflow.periods import bounds, frequency_of
from fiscalflow.studies.from_yaml.definitions import Definition, Term
from fiscalflow.studies.from_yaml.settings import Settings

Span = tuple[pd.Period, pd.Period]

PANEL = "data"
_PER_YEAR = {"M": 12, "Q": 4, "Y": 1}
_MEASURES = {
    "level": "units of the data",
    "log": "log points",
    "log100": "percent",
    "change": "units of the data",
    "growth": "percent",
    "annualised_growth": "percent a year",
    "annual_growth": "percent a year",
    "gap": "percent of trend",
    "hp_gap": "percent of trend",
}


def build(builder: PanelBuilder, settings: Settings) -> None:
    store, used, incomplete = builder.store, settings.used, settings.incomplete
    measures = {name: item.measure or _measure(item) for name, item in used.items()}
    with builder.panel(PANEL, measures) as panel:
        keys = _require(store, settings)
        frequency = settings.frequency or max((store.frequency(key) for key in keys), key="MQY".index)
        for unit in settings.units:
            spans = {
                name: _span(store, name, item, unit, frequency)
                for name, item in used.items()
                if all(store.has(series, item.unit or unit) for series in item.inputs(name))
            }
            periods = _sample(spans, settings, unit, frequency)
            columns = {}
            for name, (first, last) in spans.items():
                own = periods[(periods >= first) & (periods <= last)] if name in incomplete else periods
                if len(own):
                    columns[name] = _variable(store, name, used[name], unit, own, name in incomplete)
            panel.add(unit, {name: values for name, values in columns.items() if name not in incomplete})
            panel.frames[unit] = pd.DataFrame(columns, periods, list(used), dtype=float)
        for name, item in used.items():
            if item.seasonal:
                panel.note(f"'{name}' is seasonally adjusted by {METHOD_NAMES[item.seasonal]}.")


def _measure(item: Definition) -> str:
    return _MEASURES[item.transform] if item.at_least is None and item.below is None else "1 or 0"


def _require(store: SeriesStore, settings: Settings) -> list[Key]:
    """The series that there are. One that may be incomplete can be absent for some units, but not for all."""
    complete = {
        s for n, item in settings.used.items() if n not in settings.incomplete for s in item.inputs(n)
    }
    needs = settings.needs()
    present = [(series, unit) for series, units in needs.items() for unit in units if store.has(series, unit)]
    found_series, found_units = ({key[at] for key in present} for at in (0, 1))
    try:
        store.require(
            (series, unit)
            for series, units in needs.items()
            for unit in units
            if series in complete or series not in found_series or unit not in found_units
        )
    except MissingSeriesError as absence:
        if settings.files:
            # A study that names its files expects its data there, so this is a slip, not an absence.
            raise DataError(
                f"There is {absence} in {', '.join(str(file.path) for file in settings.files)}, nor among "
                "the providers' data. Correct the study's 'variables' or 'units'."
            ) from None
        if not settings.example_data:
            raise
        wanted = f"a file with the columns {', '.join(needs)} under the study's 'files'"
        if found_series:
            raise MissingSeriesError(f"{absence}. Name {wanted}") from None
        raise MissingSeriesError(
            f"its data are not installed. Run '{INSTALL_EXAMPLES}', which is fiscalflow's 'examples' extra, "
            f"or name {wanted}"
        ) from None
    return present


def _reach(item: Definition, frequency: Frequency) -> int:
    """How many periods before the sample a variable's transformation reads."""
    periods = {"change": 1, "growth": 1, "annualised_growth": 1, "annual_growth": _PER_YEAR[frequency]}
    return periods.get(item.transform, 0)


def _span(store: SeriesStore, name: str, item: Definition, unit: str, frequency: Frequency) -> Span:
    """The first and last period in which a variable can be computed."""
    firsts, lasts = [], []
    for term in item.terms(name):
        span = store.span([(term.series, item.unit or unit)], frequency)
        firsts.append(pd.Period(span.start, frequency) + term.lag)
        lasts.append(pd.Period(span.end, frequency) + term.lag)
    return max(firsts) + _reach(item, frequency) + item.lag, min(lasts) + item.lag


def _sample(spans: Mapping[str, Span], settings: Settings, unit: str, frequency: Frequency) -> pd.PeriodIndex:
    """The sample. An open end goes as far as every complete variable does, or with none, as any does."""
    if not spans:
        raise MissingSeriesError(f"none of the variables can be computed for {unit}")
    if complete := [span for name, span in spans.items() if name not in settings.incomplete]:
        earliest, latest = max(span[0] for span in complete), min(span[1] for span in complete)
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
    return (
        pd.period_range(first, last) if complete else pd.period_range(max(first, earliest), min(last, latest))
    )


def _variable(
    store: SeriesStore, name: str, item: Definition, unit: str, periods: pd.PeriodIndex, incomplete: bool
) -> pd.Series:
    frequency = frequency_of(str(periods[0]))
    reach, per_year = _reach(item, frequency), _PER_YEAR[frequency]
    read = pd.period_range(periods[0] - reach - item.lag, periods[-1] - item.lag)
    # A filter needs every period.
    gaps = incomplete and not item.seasonal and item.transform not in ("gap", "hp_gap")

    def get(term: Term) -> pd.Series:
        window = Window(start=str(read[0] - term.lag), end=str(read[-1] - term.lag))
        return store.get(term.series, item.unit or unit, frequency, window, gaps=gaps).set_axis(read)

    values = get(item.terms(name)[0]) + sum(map(get, item.plus)) - sum(map(get, item.minus))
    for term in item.divide_by:
        divisor = get(term)
        require_positive(divisor.set_axis(read - term.lag).dropna(), f"to divide '{name}' by it")
        values = values / divisor
    values = (values * item.scale).rename(f"'{name}' for {unit}")
    if item.seasonal:
        if frequency == "Y":
            raise DataError(f"'{name}' is annual, so it has no seasons. Remove its 'seasonal'.")
        values = adjust(values, item.seasonal)
    if item.transform not in ("level", "change"):
        values = log(values.dropna()).reindex(read) * (1 if item.transform == "log" else 100)
    if reach:
        values = values.diff(reach).iloc[reach:] * (per_year if item.transform == "annualised_growth" else 1)
    if item.transform == "gap":
        values[:] = least_squares(values.to_numpy()[:, None], trend_terms(len(values), 2)).residuals[:, 0]
    if item.transform == "hp_gap":
        from statsmodels.tsa.filters.hp_filter import hpfilter  # takes a second to import

        values[:] = np.asarray(hpfilter(values.to_numpy(), 1600 * (per_year / 4) ** 4)[0])
    if item.at_least is not None or item.below is not None:
        values = (
            values.between(
                -np.inf if item.at_least is None else item.at_least,
                np.inf if item.below is None else item.below,
                inclusive="left",
            )
            .astype(float)
            .where(values.notna())
        )
    return values.set_axis(periods)

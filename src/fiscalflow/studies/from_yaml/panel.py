"""An own study's variables, from their definitions."""

import numpy as np
import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.study import Window
from fiscalflow.errors import DataError, MissingSeriesError
from fiscalflow.models.var import least_squares, trend_terms
from fiscalflow.panels.panel import PanelBuilder
from fiscalflow.panels.seasonal import METHOD_NAMES, adjust
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.transforms import log, require_positive
from fiscalflow.periods import bounds, extended
from fiscalflow.studies.from_yaml.settings import Definition, Settings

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
    store, used = builder.store, settings.used
    keys = [(series, unit) for series, units in settings.needs().items() for unit in units]
    measures = {name: item.measure or _MEASURES[item.transform] for name, item in used.items()}
    with builder.panel(PANEL, measures) as panel:
        try:
            store.require(keys)
        except MissingSeriesError as absence:
            if not settings.files:
                raise
            # A study that names its files expects its data there, so this is a slip, not an absence.
            raise DataError(
                f"There is {absence} in {', '.join(str(file.path) for file in settings.files)}, nor among "
                "the providers' data. Correct the study's 'variables' or 'units'."
            ) from None
        frequency = settings.frequency or max((store.frequency(key) for key in keys), key="MQY".index)
        for unit in settings.units:
            window = _sample(store, settings, unit, frequency)
            panel.add(
                unit,
                {name: _variable(store, name, item, unit, frequency, window) for name, item in used.items()},
            )
        for name, item in used.items():
            if item.seasonal:
                panel.note(f"'{name}' is seasonally adjusted by {METHOD_NAMES[item.seasonal]}.")


def _reach(item: Definition, frequency: Frequency) -> int:
    """How many periods before the sample a variable's transformation reads."""
    periods = {"change": 1, "growth": 1, "annualised_growth": 1, "annual_growth": _PER_YEAR[frequency]}
    return periods.get(item.transform, 0)


def _sample(store: SeriesStore, settings: Settings, unit: str, frequency: Frequency) -> Window:
    """The sample, with each open end as far out as every variable can be computed."""
    firsts, lasts = [], []
    for name, item in settings.used.items():
        span = store.span([(series, item.unit or unit) for series in item.inputs(name)], frequency)
        firsts.append(pd.Period(span.start, frequency) + _reach(item, frequency) + item.lag)
        lasts.append(pd.Period(span.end, frequency) + item.lag)
    start, end = bounds(settings.sample, frequency)
    first, last = start or max(firsts), end or min(lasts)
    if first > last or first > min(lasts) or last < max(firsts):
        problem = (
            f"the variables of {unit} have no common periods in {settings.sample}: one starts in "
            f"{max(firsts)}, and one ends in {min(lasts)}"
        )
        raise (
            DataError(f"In this study, {problem}. Change 'sample'.")
            if settings.files
            else MissingSeriesError(problem)
        )
    return Window(start=str(first), end=str(last))


def _variable(
    store: SeriesStore, name: str, item: Definition, unit: str, frequency: Frequency, sample: Window
) -> pd.Series:
    reach, per_year = _reach(item, frequency), _PER_YEAR[frequency]
    window = extended(sample, frequency, before=reach + item.lag, after=-item.lag)

    def get(series: str) -> pd.Series:
        return store.get(series, item.unit or unit, frequency, window)

    values = get(item.series or name) + sum(map(get, item.plus)) - sum(map(get, item.minus))
    for divisor in map(get, item.divide_by):
        require_positive(divisor, f"to divide '{name}' by it")
        values = values / divisor
    values = (values * item.scale).rename(f"'{name}' for {unit}")
    if item.seasonal:
        if frequency == "Y":
            raise DataError(f"'{name}' is annual, so it has no seasons. Remove its 'seasonal'.")
        values = adjust(values, item.seasonal)
    if item.transform not in ("level", "change"):
        values = log(values) * (1 if item.transform == "log" else 100)
    if reach:
        values = values.diff(reach).iloc[reach:] * (per_year if item.transform == "annualised_growth" else 1)
    if item.transform == "gap":
        values[:] = least_squares(values.to_numpy()[:, None], trend_terms(len(values), 2)).residuals[:, 0]
    if item.transform == "hp_gap":
        from statsmodels.tsa.filters.hp_filter import hpfilter  # takes a second to import

        values[:] = np.asarray(hpfilter(values.to_numpy(), 1600 * (per_year / 4) ** 4)[0])
    return values.set_axis(values.index + item.lag)

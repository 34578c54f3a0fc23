"""The panels. Money is real and per head, in levels: net taxes were negative in the pandemic."""

from collections.abc import Iterable

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.notes import Note
from fiscalflow.panels.outlier_warnings import warn_of_outliers
from fiscalflow.panels.panel import PanelBuilder, PanelDraft
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.transforms import deflate, log, require_positive
from fiscalflow.periods import bounds, outside
from fiscalflow.studies.blanchard_perotti.settings import (
    AGGREGATES,
    AUTHORS,
    BASES,
    COMPONENTS,
    TAX_CLASSES,
    NetTaxes,
    Settings,
)
from fiscalflow.words import in_quotes

US = "US"
VARIABLES = ("tax", "spending", "gdp")
_MONEY = dict.fromkeys([*VARIABLES, *TAX_CLASSES], "thousands of constant dollars a head, per quarter")
_AUTHORS_UNITS = dict.fromkeys(VARIABLES, "millions of constant dollars a head, at annual rates")


def build(builder: PanelBuilder, settings: Settings) -> None:
    store, sample = builder.store, settings.sample
    start, end = sample.start, sample.end
    history = Window(start=settings.history_start, end=end)
    for name, window in {"accounts": sample, "history": history}.items():
        with builder.panel(name, _MONEY) as draft:
            _accounts(draft, store, window, settings)
    if settings.latest.enabled:
        latest = Window(start=start, end=settings.latest.end)
        builder.extension("latest", _MONEY, lambda draft: _accounts(draft, store, latest, settings))
    if settings.tax_elasticity is None:
        with builder.panel("bases", dict.fromkeys(("employment", "wage", "profits", "gdp"), "log")) as draft:
            _bases(draft, store, sample)
    if settings.components:
        with builder.panel("components", dict.fromkeys(COMPONENTS, "share of GDP")) as draft:
            _shares(draft, store, {name: name for name in COMPONENTS}, "gdp", sample)
    if settings.fifties.enabled:
        with builder.panel("defence", {"defence": "share of purchases"}) as draft:
            window = Window(start=settings.fifties.start, end=end)
            _shares(draft, store, {"defence": "defence_purchases"}, "gov_purchases", window)
    if settings.authors:
        with builder.panel("authors", _AUTHORS_UNITS | {"elasticity": "elasticity"}) as draft:
            varying = ["authors_tax_elasticity"] if settings.tax_elasticity is None else []
            _authors(draft, store, [*AUTHORS, *varying], sample)
        with builder.panel("authors_history", _AUTHORS_UNITS) as draft:
            _authors(draft, store, AUTHORS[1:], history)
        if "authors" in builder.panels:
            with builder.panel("definitions", dict.fromkeys(settings.definitions(), "share of GDP")) as draft:
                _definitions(draft, store, sample, settings)
    dated = [pd.Period(event) for event in (settings.event, *settings.other_events) if event]
    events = [str(event + lag) for event in dated for lag in range(settings.event_lags + 1)]
    events += list(pd.period_range(*bounds(settings.fifties.dummies, "Q")).astype(str))
    warn_of_outliers(builder.panels, VARIABLES, settings.exclude, {US: events}, logs=True)


def net_tax_note(settings: Settings) -> str:
    interest = {"none": "no", "federal_net": "federal net", "gross": "gross"}[settings.net_taxes.interest]
    return (
        "Substitute series: today's net taxes have corporate tax as accrued and "
        f"{interest} interest subtracted."
    )


def _read(
    draft: PanelDraft, store: SeriesStore, names: Iterable[str], window: Window
) -> dict[str, pd.Series]:
    """Quarterly series over as much of the window as they all reach, with a note if that is not all."""
    keys = [(name, US) for name in dict.fromkeys(names)]
    span = store.span(keys, "Q", window)
    if span.start != window.start or window.end not in (None, span.end):
        short = store.short_of(keys, "Q", window)
        names = in_quotes(name for name, _ in short)
        draft.note(Note.lacking(f"Changed window: {span}, not {window}, for want of {names}.", short))
    return {name: store.get(name, US, "Q", span) for name, _ in keys}


def _net_taxes(series: dict[str, pd.Series], definition: NetTaxes) -> pd.Series:
    total = sum(sign * series[name] for name, sign in definition.signs().items())
    return pd.Series(total, name="'net taxes' for US (taxes less benefits; see the setting 'net_taxes')")


def _accounts(draft: PanelDraft, store: SeriesStore, window: Window, settings: Settings) -> None:
    signs = settings.net_taxes.signs()
    series = _read(draft, store, [*AGGREGATES, *signs], window)
    if draft.name == "latest" and str(series["gdp"].index[-1]) <= settings.sample.end:
        raise MissingSeriesError(f"the data do not go beyond the sample's end, {settings.sample.end}")
    columns = {"tax": _net_taxes(series, settings.net_taxes), "spending": series["gov_purchases"]}
    columns["gdp"] = series["gdp"]
    for column in columns.values():
        require_positive(column[outside(column.index, settings.exclude)], "to take its log")
    for kind, names in TAX_CLASSES.items():
        columns[kind] = pd.Series(sum(series[name] for name in names if name in signs))
    prices, people = series["gdp_deflator"], series["population"]
    draft.add(US, {name: deflate(column, prices, people) for name, column in columns.items()})


def _bases(draft: PanelDraft, store: SeriesStore, window: Window) -> None:
    series = _read(draft, store, BASES, window)
    real = {name: deflate(series[name], series["gdp_deflator"]) for name in ("corporate_profits", "gdp")}
    columns = {"employment": series["factory_employment"], "wage": series["factory_wage"]}
    columns |= {"profits": real["corporate_profits"], "gdp": real["gdp"]}
    draft.add(US, {name: log(column) for name, column in columns.items()})


def _shares(draft: PanelDraft, store: SeriesStore, parts: dict[str, str], whole: str, window: Window) -> None:
    series = _read(draft, store, [*parts.values(), whole], window)
    for column in series.values():
        require_positive(column, "to take its log")
    if "defence" in parts:
        rest = series[whole] - series[parts["defence"]]
        require_positive(rest.rename("'gov_purchases' less 'defence_purchases' for US"), "to take its log")
    draft.add(US, {name: series[variable] / series[whole] for name, variable in parts.items()})


def _authors(draft: PanelDraft, store: SeriesStore, names: Iterable[str], window: Window) -> None:
    series, columns = _read(draft, store, names, window), {}
    for name, variable in zip(VARIABLES, ("net_taxes", "spending", "gdp"), strict=True):
        if (nominal := series.get(f"authors_{variable}")) is not None:
            require_positive(nominal, "to take its log")
            columns[name] = deflate(nominal, series["authors_deflator"], series["authors_population"])
    if "authors_tax_elasticity" in series:
        columns["elasticity"] = series["authors_tax_elasticity"]
    draft.add(US, columns)


def _definitions(draft: PanelDraft, store: SeriesStore, window: Window, settings: Settings) -> None:
    definitions = settings.definitions()
    series = _read(draft, store, ["gdp", *(n for d in definitions.values() for n in d.signs())], window)
    draft.add(US, {name: _net_taxes(series, one) / series["gdp"] for name, one in definitions.items()})

"""The panels hold levels, which `design.py` turns into variables. The euro area's code is EA."""

from functools import partial

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.geography import unit_name
from fiscalflow.panels.frequency import interpolate
from fiscalflow.panels.outlier_warnings import warn_of_outliers
from fiscalflow.panels.panel import PanelBuilder, PanelDraft
from fiscalflow.panels.seasonal import METHOD_NAMES, adjust
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.panels.transforms import deflate
from fiscalflow.periods import bounds, window_of
from fiscalflow.studies.canova_pappa.columns import UNITS, note_window, peer_finances, positive
from fiscalflow.studies.canova_pappa.settings import (
    EURO_ACCOUNTS,
    EURO_FINANCES,
    FEDERAL_FINANCES,
    TAX_KINDS,
    Settings,
)
from fiscalflow.studies.canova_pappa.specs import VARIABLES
from fiscalflow.studies.canova_pappa.state_panel import build_states
from fiscalflow.words import listed

_CONTROLS = {"interest_rate": ("short_rate", "EA"), "oil_price": ("oil_price", "US")}


def build(builder: PanelBuilder, settings: Settings) -> None:
    unions = (
        (build_states, settings.chosen_states, settings.us, "us", "latest"),
        (build_countries, settings.countries, settings.euro, "euro", "euro_latest"),
    )
    for build_union, members, window, name, latest in unions:
        if not members:
            continue
        with builder.panel(name, UNITS) as draft:
            build_union(builder.store, draft, settings, window)
        if settings.latest:
            fill = partial(build_union, builder.store, settings=settings, asked=Window(start=window.start))
            builder.extension(latest, UNITS, fill)
    if "us" in builder.panels:
        _build_supplements(builder)
    warn_of_outliers(builder.panels, VARIABLES, settings.exclude)


def _build_supplements(builder: PanelBuilder) -> None:
    """Series that only some US specifications need, apart, so that their absence skips only those."""
    store, frames = builder.store, builder.panels["us"].frames
    states, window = [unit for unit in frames if unit != "US"], window_of(frames["US"])
    for kind in TAX_KINDS:
        with builder.panel(kind, UNITS) as draft:
            _add_tax(draft, store, kind, states, window)
    with builder.panel("federal", UNITS) as draft:
        store.require_cover([(variable, "US") for variable in FEDERAL_FINANCES], "Y", window)
        revenue, spending = (positive(store, variable, "US", "Y", window) for variable in FEDERAL_FINANCES)
        draft.add("US", {"revenue": revenue, "spending": spending})
    with builder.panel("indicators", UNITS) as draft:
        years = store.span([("money_m1", "US"), *(("unemployment_rate", s) for s in states)], "Y", window)
        for state in states:
            draft.add(state, {"unemployment": store.get("unemployment_rate", state, "Y", years)})
        draft.add("US", {"money": positive(store, "money_m1", "US", "Y", years)})


def _add_tax(draft: PanelDraft, store: SeriesStore, kind: str, states: list[str], window: Window) -> None:
    states = draft.units_with_data(store, states, lambda state: [(f"state_{kind}", state)])
    store.require_cover([(f"state_{kind}", state) for state in states], "Y", window)
    for state in states:
        draft.add(state, {kind: store.get(f"state_{kind}", state, "Y", window)})


def build_countries(store: SeriesStore, draft: PanelDraft, settings: Settings, asked: Window) -> None:
    def keys_of(area: str) -> list[Key]:
        return [(name, area) for name in (*EURO_ACCOUNTS, *(() if area == "EA" else EURO_FINANCES))]

    countries = draft.units_with_data(store, settings.countries, lambda c: [*keys_of(c), ("population", c)])
    areas = [*countries, "EA"]
    quarterly = [*(key for area in areas for key in keys_of(area)), *_CONTROLS.values()]
    window = store.span(quarterly, "Q", asked)
    years = store.span([("population", area) for area in areas], "Y", window)
    starts, ends = zip(bounds(window, "Q"), bounds(years, "Q"), strict=True)
    window = Window(start=max(map(str, starts)), end=min(map(str, ends)))
    note_window(draft, "Euro countries", window, asked, "Q")

    data = {area: _country(store, area, window, settings) for area in areas}
    for country in countries:
        draft.add(country, data[country] | peer_finances([data[c] for c in countries if c != country]))
    draft.add("EA", data["EA"] | {name: store.get(*key, "Q", window) for name, key in _CONTROLS.items()})
    seasonal = [unit_name(country) for country in countries if country in settings.adjust_revenue]
    draft.note(
        "Euro revenue is taxes less subsidies on products, narrower than the paper's. Consumer prices"
        + (f" and the erratic revenue of {listed(seasonal)}" if seasonal else "")
        + f" are seasonally adjusted by {METHOD_NAMES[settings.seasonal_method]}."
    )


def _country(store: SeriesStore, area: str, window: Window, settings: Settings) -> dict[str, pd.Series]:
    def get(variable: str) -> pd.Series:
        return positive(store, variable, area, "Q", window)

    gdp, deflator = get("gdp"), get("gdp_deflator")
    columns = {
        "price": adjust(get("cpi"), settings.seasonal_method),
        "deflator": deflator,
        "gdp": gdp,
        "output": deflate(gdp, deflator),
        "employment": get("employment"),
        "population": interpolate(positive(store, "population", area, "Y", window), "Q").loc[gdp.index],
    }
    if area != "EA":
        revenue = get("taxes_less_subsidies")
        seasonal = area in settings.adjust_revenue
        columns["revenue"] = adjust(revenue, settings.seasonal_method) if seasonal else revenue
        columns["spending"] = get("gov_consumption")
    return columns

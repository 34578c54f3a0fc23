"""The quarterly panel of euro countries, with the euro area under the code EA."""

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.geography import unit_name
from fiscalflow.panels.frequency import interpolate_quarters
from fiscalflow.panels.panel import PanelDraft
from fiscalflow.panels.seasonal import METHOD_NAMES, adjust
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.panels.transforms import deflate
from fiscalflow.periods import bounds
from fiscalflow.studies.canova_pappa.columns import note_window, peer_finances, positive
from fiscalflow.studies.canova_pappa.settings import EURO_ACCOUNTS, EURO_FINANCES, Settings

_CONTROLS = {"interest_rate": ("short_rate", "EA"), "oil_price": ("oil_price", "US")}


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

    data = {area: _read(store, area, window, settings) for area in areas}
    for country in countries:
        draft.add(country, data[country] | peer_finances([data[c] for c in countries if c != country]))
    draft.add("EA", data["EA"] | {name: store.get(*key, "Q", window) for name, key in _CONTROLS.items()})
    seasonal = [unit_name(country) for country in countries if country in settings.adjust_revenue]
    draft.note(
        "Euro revenue is taxes less subsidies on products, narrower than the paper's. Consumer prices"
        + (f" and the erratic revenue of {', '.join(seasonal)}" if seasonal else "")
        + f" are seasonally adjusted by {METHOD_NAMES[settings.seasonal_method]}."
    )


def _read(store: SeriesStore, area: str, window: Window, settings: Settings) -> dict[str, pd.Series]:
    def get(variable: str) -> pd.Series:
        return positive(store, variable, area, "Q", window)

    gdp, deflator = get("gdp"), get("gdp_deflator")
    columns = {
        "price": adjust(get("cpi"), settings.seasonal_method),
        "deflator": deflator,
        "gdp": gdp,
        "output": deflate(gdp, deflator),
        "employment": get("employment"),
        "population": interpolate_quarters(positive(store, "population", area, "Y", window)).loc[gdp.index],
    }
    if area != "EA":
        revenue = get("taxes_less_subsidies")
        seasonal = area in settings.adjust_revenue
        columns["revenue"] = adjust(revenue, settings.seasonal_method) if seasonal else revenue
        columns["spending"] = get("gov_consumption")
    return columns

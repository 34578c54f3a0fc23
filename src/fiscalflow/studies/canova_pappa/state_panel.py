"""The annual panel of US states, with the nation under the code US."""

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.geography import STATES, STATES_AND_DC
from fiscalflow.notes import Note
from fiscalflow.panels.panel import PanelDraft
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.panels.transforms import deflate, require_positive, splice
from fiscalflow.studies.canova_pappa.columns import note_window, peer_finances, positive
from fiscalflow.studies.canova_pappa.settings import STATE_ACCOUNTS, STATE_FINANCES, US_CONTROLS, Settings
from fiscalflow.words import a_few, in_quotes

_NEARLY_ALL = 0.9
"""The share of the population that the states at hand must have for their average to be the nation's."""


def build_states(store: SeriesStore, draft: PanelDraft, settings: Settings, asked: Window) -> None:
    def keys_of(state: str) -> list[Key]:
        return [(variable, state) for variable in (*STATE_ACCOUNTS, *STATE_FINANCES)]

    store.require((variable, "US") for variable in (*STATE_ACCOUNTS, *US_CONTROLS))
    products = [name for stem in ("state_gdp", "state_real_gdp") for name in _bases(store, stem, "US", asked)]

    def needs_of(state: str) -> list[Key]:
        return [*keys_of(state), *((variable, state) for variable in products)]

    chosen = draft.units_with_data(store, settings.chosen_states, needs_of)
    states = [state for state in STATES if all(store.has(*key) for key in needs_of(state))]
    areas = [*states, "US"]
    keys = [key for state in states for key in keys_of(state)]
    keys += [(variable, "US") for variable in (*STATE_ACCOUNTS, *US_CONTROLS)]
    window = _product_span(store, "state_gdp", areas, store.span(keys, "Y", asked))
    real_window = _product_span(store, "state_real_gdp", areas, window)
    has_cpi = settings.state_prices == "cpi" and store.covers([("cpi", area) for area in areas], "Y", window)
    if not has_cpi or real_window.end != window.end:
        window = Window(start=window.start if has_cpi else real_window.start, end=real_window.end)
    note_window(draft, "US states", window, asked, "Y")
    if asked.end is None:
        later = Window(start=str(int(str(window.end)) + 1))
        if (ended := store.short_of(keys, "Y", later)) and store.stop is None:
            names = in_quotes(dict.fromkeys(name for name, _ in ended))
            draft.note(Note.lacking(f"The sample ends with {names}.", ended))
    if others := sorted(set(STATES) - {*states, *settings.chosen_states}):
        draft.note(f"Regional and national aggregates leave out {a_few(others)}, for lack of series.")

    data = {area: _read(store, area, window) for area in areas}
    if has_cpi:
        _add_consumer_prices(store, data, window)
    else:
        text = "State prices are the product deflator, in place of the paper's consumer prices ('cpi')."
        draft.note(Note.lacking(text, [("cpi", area) for area in areas]))
    if real_window.start != window.start:
        draft.note(
            f"Real product before {real_window.start} is nominal product over the CPI, so output and "
            "prices share an error there."
        )
    for area, columns in data.items():
        real = _product(store, "state_real_gdp", area, real_window)
        if real_window.start != window.start:
            real = splice(deflate(columns["gdp"], columns["price"]), real)
        columns["output"] = real
        columns["deflator" if has_cpi else "price"] = 100 * columns["gdp"] / real

    for state in chosen:
        region = [s for s in states if STATES_AND_DC[s].bea_region == STATES_AND_DC[state].bea_region]
        neighbours = [data[other] for other in region if other != state]
        regional = peer_finances(neighbours)
        if neighbours:
            regional["region_price"] = _average_price([data[member] for member in region])
            outputs = sum(neighbour["output"].to_numpy() for neighbour in neighbours)
            regional["region_output"] = pd.Series(outputs, data[state]["output"].index)
        draft.add(state, data[state] | regional)
    controls = {
        "interest_rate": store.get("short_rate", "US", "Y", window),
        "oil_price": store.get("oil_price", "US", "Y", window),
        "deficit": -100 * store.get("federal_surplus", "US", "Y", window) / data["US"]["gdp"],
    }
    draft.add("US", data["US"] | controls)


def _read(store: SeriesStore, area: str, window: Window) -> dict[str, pd.Series]:
    columns = {
        name: positive(store, f"state_{name}", area, "Y", window) for name in ("population", "employment")
    }
    columns["gdp"] = _product(store, "state_gdp", area, window)
    if area != "US":
        columns |= {name: positive(store, f"state_{name}", area, "Y", window) for name in ("revenue", "debt")}
        direct, capital = (store.get(variable, area, "Y", window) for variable in STATE_FINANCES[1:3])
        columns["spending"] = (direct - capital).rename(f"{direct.name} less {capital.name}")
        require_positive(columns["spending"], "to take its log")
    return columns


def _add_consumer_prices(store: SeriesStore, data: dict[str, dict[str, pd.Series]], window: Window) -> None:
    """As in Appendix A, the states' indices are rescaled so that they average to the national one."""
    for area, columns in data.items():
        columns["price"] = positive(store, "cpi", area, "Y", window)
    nation, states = data["US"], [columns for area, columns in data.items() if area != "US"]
    if sum(state["population"].sum() for state in states) >= _NEARLY_ALL * nation["population"].sum():
        factor = nation["price"] / _average_price(states)
        for state in states:
            state["price"] = state["price"] * factor


def _average_price(states: list[dict[str, pd.Series]]) -> pd.Series:
    """Weighted by population. Indices are put on one base first, which their sources need not share."""
    prices = [(state["price"].to_numpy(), state["population"].to_numpy()) for state in states]
    total = sum(100 * price / price[0] * people for price, people in prices)
    return pd.Series(total / sum(people for _, people in prices), states[0]["price"].index)


def _bases(store: SeriesStore, stem: str, area: str, window: Window) -> dict[str, Window]:
    """The SIC and NAICS series that the window needs, each with its part of the window."""
    spans, reasons = {}, []
    for variable in (f"{stem}_sic", f"{stem}_naics"):
        try:
            spans[variable] = store.span([(variable, area)], "Y", window)
        except MissingSeriesError as absence:
            reasons.append(absence)
    if not spans:
        raise MissingSeriesError(
            "; ".join(map(str, reasons)), (key for one in reasons for key in one.lacking)
        )
    sic, naics = spans.get(f"{stem}_sic"), spans.get(f"{stem}_naics")
    if sic and naics and str(naics.end) <= str(sic.end):
        del spans[f"{stem}_naics"]
    elif sic and naics and str(naics.start) <= str(sic.start):
        del spans[f"{stem}_sic"]
    return spans


def _product_span(store: SeriesStore, stem: str, areas: list[str], within: Window) -> Window:
    for area in areas:
        spans = list(_bases(store, stem, area, within).values())
        within = Window(start=spans[0].start, end=spans[-1].end)
    return within


def _product(store: SeriesStore, stem: str, area: str, window: Window) -> pd.Series:
    """State product on the NAICS basis, carried back with the growth of the SIC series."""
    parts = [
        positive(store, name, area, "Y", span) for name, span in _bases(store, stem, area, window).items()
    ]
    return splice(*parts) if len(parts) == 2 else parts[0]

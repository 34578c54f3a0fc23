"""The state panel of section 6.3: one for each specification, and one of house prices."""

from collections.abc import Sequence

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import DataError
from fiscalflow.notes import Note
from fiscalflow.panels.panel import PanelBuilder, PanelDraft
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.panels.transforms import log, require_positive
from fiscalflow.studies.beraja.settings import (
    CORE_SERIES,
    FEWEST_STATES,
    SAVING,
    Assets,
    Settings,
    share_series,
)
from fiscalflow.words import a_few

WAGES_PER_JOB, ASSET_PROXY = "wages_per_job", "asset_proxy"
"""The kinds of the notes on substitute series."""

_UNITS = {
    "employment": "log of employed residents over the population aged 16 and over",
    "wages": "log of the nominal wage",
    "assets": "log of thousands of dollars a head",
    "transfers": "log of thousands of dollars a head",
    "net_transfers": "log of transfers less log of federal personal taxes",
    "population": "thousands",
    "house_prices": "log of an index",
}
_ASSET_NOTES = {
    "law_of_motion": "Assets start from a proxy: national net worth shared out by property income, in place "
    "of Mian, Rao and Sufi's data.",
    "personal_income_start": "Assets start from a proxy: national net worth shared out by personal income.",
    "property_income": "Assets are a proxy: national net worth shared out by each year's property income, "
    "with no law of motion.",
}
_WAGE_NOTES = {
    "bea": "Wages are BEA wages per job, not the paper's composition-adjusted hourly wages.",
    "acs": "Wages are composition-adjusted hourly wages from ACS microdata.",
    "supplied": "Wages are the user's own series.",
}


def build(builder: PanelBuilder, settings: Settings) -> None:
    store = builder.store
    for name, measure in {"ols": settings.assets, **settings.asset_variants}.items():
        with builder.panel(name, _UNITS) as draft:
            _fill(draft, store, settings, measure, settings.end, settings.end)

    def extended(draft: PanelDraft) -> None:
        window = _fill(draft, store, settings, settings.assets, settings.end + 1, settings.latest_end)
        pandemic = (
            " It includes the pandemic, untreated." if settings.start < 2020 <= int(str(window.end)) else ""
        )
        draft.note(f"The extended VAR runs over {window}.{pandemic}")

    if settings.latest:
        builder.extension("latest", _UNITS, extended)
    with builder.panel("house_prices", _UNITS) as draft:
        states = list(builder.panels["ols"].frames) if "ols" in builder.panels else settings.states
        states = draft.units_with_data(store, states, lambda state: [("house_prices", state)], FEWEST_STATES)
        keys = [("house_prices", state) for state in states]
        window = _covered(store, keys, settings.start, settings.reform_year, settings.reform_year)
        for key in keys:
            draft.add(key[1], {"house_prices": log(store.get(*key, "Y", window))})


def accumulate_assets(initial: pd.Series, saving: pd.DataFrame, national: pd.Series) -> pd.DataFrame:
    """B_t = B_{t-1} (1 + r_t) + saving_t, with the r_t that makes the states' sum grow like `national`."""
    rows = [initial]
    for year in range(1, len(national)):
        total = rows[-1].sum()
        gross_return = national.iloc[year] / national.iloc[year - 1] - saving.iloc[year].sum() / total
        rows.append(rows[-1] * gross_return + saving.iloc[year])
    return pd.DataFrame(rows, index=national.index)


def _state_series(settings: Settings, measure: Assets) -> list[str]:
    """Those that must cover the whole window."""
    wages = ["state_wages", "state_wage_jobs"] if settings.wages == "bea" else ["state_adjusted_wage"]
    return [*CORE_SERIES, *wages, *([share_series(measure)] if measure == "property_income" else SAVING)]


def _has_own_start(store: SeriesStore, states: Sequence[str], measure: Assets) -> bool:
    return measure == "law_of_motion" and any(store.has("state_net_worth", state) for state in states)


def _covered(store: SeriesStore, keys: Sequence[Key], start: int, least: int, most: int) -> Window:
    """From `start` to as near `most` as the series reach, which must be `least` or later."""
    store.require_cover(keys, "Y", Window(start=str(start), end=str(least)))
    return store.span(keys, "Y", Window(start=str(start), end=str(most)))


def _fill(
    draft: PanelDraft, store: SeriesStore, settings: Settings, measure: Assets, least: int, most: int
) -> Window:
    """Add every state that has its series, through a year from `least` to `most`."""
    names = _state_series(settings, measure)
    own_start = _has_own_start(store, settings.states, measure)
    needed = dict.fromkeys([*names, *([] if own_start else [share_series(measure)])])
    states = draft.units_with_data(
        store, settings.states, lambda state: [(name, state) for name in needed], FEWEST_STATES
    )
    keys = [("household_net_worth", "US"), *((name, state) for name in names for state in states)]
    window = _covered(store, keys, settings.start, least, most)
    draft.note(Note(_WAGE_NOTES[settings.wages], WAGES_PER_JOB if settings.wages == "bea" else ""))
    assets = _assets(draft, store, states, measure, window)
    for state in states:

        def logged(name: str, state: str = state) -> pd.Series:
            return log(store.get(name, state, "Y", window))

        population = store.get("state_population", state, "Y", window)
        bea = settings.wages == "bea"
        columns = {
            "employment": logged("laus_employment") - logged("laus_population"),
            "wages": logged("state_wages") - logged("state_wage_jobs")
            if bea
            else logged("state_adjusted_wage"),
            "assets": log(assets[state], f"'assets' ({measure}) for {state}") - log(population),
            "transfers": logged("state_transfers") - log(population),
            "net_transfers": logged("state_transfers") - logged("state_federal_taxes"),
            "population": population,
        }
        draft.add(state, columns)
    return window


def _assets(
    draft: PanelDraft, store: SeriesStore, states: list[str], measure: Assets, window: Window
) -> pd.DataFrame:
    def table(name: str, years: Window) -> pd.DataFrame:
        return pd.DataFrame({state: store.get(name, state, "Y", years) for state in states})

    def shared_out(years: Window) -> pd.DataFrame:
        total = store.get(share_series(measure), "US", "Y", years)
        require_positive(total, "to share net worth out by it")
        return table(share_series(measure), years).mul(national.loc[total.index] / total, axis=0)

    national, first = (
        store.get("household_net_worth", "US", "Y", window),
        Window(start=window.start, end=window.start),
    )
    require_positive(national, "to measure its growth")
    if _has_own_start(store, states, measure):
        if lacking := [s for s in states if not store.covers([("state_net_worth", s)], "Y", first)]:
            raise DataError(
                f"Series 'state_net_worth' has no value in {first.start} for {a_few(lacking)}. Supply it for "
                "every state, or remove it to use the proxy."
            )
        draft.note("Assets start from the user's net worth by state.")
        initial = table("state_net_worth", first).iloc[0]
        if not 0.1 < initial.sum() / national.iloc[0] < 10:
            raise DataError(
                f"Series 'state_net_worth' adds up to {initial.sum():,.0f} in {window.start}, against "
                f"national net worth of {national.iloc[0]:,.0f}. Give each state's total, in millions of "
                "dollars."
            )
    else:
        draft.note(Note(_ASSET_NOTES[measure], ASSET_PROXY))
        if measure == "property_income":
            return shared_out(window)
        initial = shared_out(first).iloc[0]
    return accumulate_assets(
        initial, sum(sign * table(name, window) for name, sign in SAVING.items()), national
    )

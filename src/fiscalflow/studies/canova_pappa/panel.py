"""The study's panels. They hold levels; `design.py` turns them into each specification's variables."""

from functools import partial

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.panels.outlier_warnings import warn_of_outliers
from fiscalflow.panels.panel import PanelBuilder, PanelDraft
from fiscalflow.panels.store import Key, SeriesStore
from fiscalflow.periods import window_of
from fiscalflow.studies.canova_pappa.columns import UNITS, positive
from fiscalflow.studies.canova_pappa.euro_panel import build_countries
from fiscalflow.studies.canova_pappa.settings import FEDERAL_FINANCES, TAX_KINDS, Settings
from fiscalflow.studies.canova_pappa.specs import VARIABLES
from fiscalflow.studies.canova_pappa.state_panel import build_states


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
        _require_cover(store, [(variable, "US") for variable in FEDERAL_FINANCES], window)
        revenue, spending = (positive(store, variable, "US", "Y", window) for variable in FEDERAL_FINANCES)
        draft.add("US", {"revenue": revenue, "spending": spending})
    with builder.panel("indicators", UNITS) as draft:
        years = store.span([("money_m1", "US"), *(("unemployment_rate", s) for s in states)], "Y", window)
        for state in states:
            draft.add(state, {"unemployment": store.get("unemployment_rate", state, "Y", years)})
        draft.add("US", {"money": positive(store, "money_m1", "US", "Y", years)})


def _add_tax(draft: PanelDraft, store: SeriesStore, kind: str, states: list[str], window: Window) -> None:
    states = draft.units_with_data(store, states, lambda state: [(f"state_{kind}", state)])
    _require_cover(store, [(f"state_{kind}", state) for state in states], window)
    for state in states:
        draft.add(state, {kind: store.get(f"state_{kind}", state, "Y", window)})


def _require_cover(store: SeriesStore, keys: list[Key], window: Window) -> None:
    span = store.span(keys, "Y", window)
    if span != window:
        names = " and ".join(dict.fromkeys(f"'{variable}'" for variable, _ in keys))
        raise MissingSeriesError(f"series {names} can be had for {span} only, not for all of {window}")

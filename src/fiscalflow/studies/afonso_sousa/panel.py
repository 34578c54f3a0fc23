"""One panel for each country and sample: the eight variables, and the debt ratio."""

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.config.user_files import USER_CITATION
from fiscalflow.errors import MissingSeriesError
from fiscalflow.geography import unit_name
from fiscalflow.notes import Note
from fiscalflow.panels.benchmarking import benchmark, us_fiscal_year
from fiscalflow.panels.outlier_warnings import warn_of_outliers
from fiscalflow.panels.panel import Panel, PanelBuilder, PanelDraft
from fiscalflow.panels.seasonal import METHOD_NAMES, adjust
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.transforms import deflate, log, require_positive, splice
from fiscalflow.periods import extended, quarters_in, window_of
from fiscalflow.studies.afonso_sousa.samples import (
    Sample,
    baseline_sample,
    debt_series,
    latest_sample,
)
from fiscalflow.studies.afonso_sousa.settings import (
    BUDGET_INTEREST,
    PAPER_WINDOWS,
    UNADJUSTED_FINANCES,
    Country,
    Settings,
)
from fiscalflow.studies.afonso_sousa.specs import ASSETS, panel_name
from fiscalflow.words import listed

_SEASONAL = "seasonal_adjustment"
_UNITS = {
    **dict.fromkeys(("spending", "revenue", "gdp"), "log of real millions a quarter"),
    **dict.fromkeys((*ASSETS, "prices"), "log of an index"),
    "cost_of_debt": "percent a year",
    "unemployment": "percent",
    "debt": "percent of annual GDP",
}
_IMPUTED = "it has imputed interest on pensions, so debt compounds too fast in the identity"


def build(builder: PanelBuilder, settings: Settings) -> None:
    store = builder.store
    for country in settings.countries:
        with builder.panel(country, _UNITS) as draft:
            _fill(draft, store, country, baseline_sample(store, country, settings), settings)
        if settings.latest:
            _build_latest(builder, country, settings)
    warn_of_outliers(builder.panels, list(_UNITS), settings.exclude, settings.dummies)


def data_caveats(panel: Panel) -> list[str]:
    """The panel's notes on substitute series and windows."""
    return [note.text for note in panel.remarks if note.kind != _SEASONAL]


def _build_latest(builder: PanelBuilder, country: Country, settings: Settings) -> None:
    store = builder.store
    end = builder.panels[country].frame.index[-1] if country in builder.panels else None
    builder.extension(
        panel_name(country, latest=True),
        _UNITS,
        lambda draft: _fill(draft, store, country, latest_sample(store, country, settings, end), settings),
    )


def _fill(
    draft: PanelDraft, store: SeriesStore, country: Country, sample: Sample, settings: Settings
) -> None:
    window = window_of(sample.quarters)
    if window != PAPER_WINDOWS[country]:
        draft.note(f"{unit_name(country)}: {window}, where the paper has {PAPER_WINDOWS[country]}.")
    late = str(store.reach("house_prices", country)[0]) == window.start != settings.windows[country].start
    if late and country == "US" and not store.has("median_house_price", country):
        text = f"Without 'median_house_price' for US, the sample cannot start before {window.start}."
        draft.warn(Note.lacking(text, [("median_house_price", country)]))
    draft.note(_accounts_note(store, country, sample, settings))

    def read(name: str) -> pd.Series:
        return store.get(name, country, "Q", window)

    finances = [read(name) for name in sample.finances]
    debt = store.get(debt_series(country), country, "Q", extended(window, "Q", before=1))
    houses = _house_prices(draft, store, country, window)
    gdp, prices = read("gdp"), read("gdp_deflator")
    # Checked before adjustment, which could smooth a bad value away.
    for series in (*finances[:2], debt, houses):
        require_positive(series, "in this study")

    adjusted = [name.replace("_", " ") for name in dict.fromkeys(settings.also_adjust)]
    if sample.finances == UNADJUSTED_FINANCES:
        finances = [adjust(series, settings.seasonal_method) for series in finances]
        adjusted.insert(0, "government accounts")
    if "debt" in settings.also_adjust:
        debt = adjust(debt, settings.seasonal_method)
    if "house_prices" in settings.also_adjust:
        houses = adjust(houses, settings.seasonal_method)
    if adjusted:
        text = f"Seasonally adjusted by {METHOD_NAMES[settings.seasonal_method]}: {listed(adjusted)}."
        draft.note(Note(text, _SEASONAL))

    expenditure, revenue, paid, *received = finances
    interest = paid - sum(received)
    spending = (expenditure - interest).rename(f"{expenditure.name} less interest")
    if country == "US":
        interest = interest_on_debt(draft, store, interest, settings)
    asset_deflator = prices if settings.real_asset_prices else None
    columns = {
        "stock_prices": log(deflate(read("share_prices"), asset_deflator)),
        "spending": log(deflate(spending, prices)),
        "revenue": log(deflate(revenue, prices)),
        "gdp": log(deflate(gdp, prices)),
        "prices": log(prices),
        "cost_of_debt": 400 * interest / debt.to_numpy()[:-1],
        "unemployment": _unemployment(store, country, window),
        "house_prices": log(deflate(houses, asset_deflator)),
        "debt": 100 * debt.iloc[1:] / (4 * gdp),
    }
    draft.add(country, columns)


def _accounts_note(store: SeriesStore, country: Country, sample: Sample, settings: Settings) -> str:
    """How a country's fiscal series stand to the paper's."""
    origins = [store.origin(name, country) for name in sample.finances]
    if origins[0].provider == "user":
        credits = dict.fromkeys(origin.citation for origin in origins if origin.citation != USER_CITATION)
        credited = f" ({'; '.join(credits)})" if credits else ""
        return f"{unit_name(country)}: government accounts as supplied by the user{credited}."
    if country == "US":
        return (
            f"US federal {settings.us_accounts} expenditures and receipts, of today's vintage: they count "
            "accrued pensions, which debt held by the public does not."
        )
    if country == "GB":
        if sample.finances == UNADJUSTED_FINANCES:
            if "jw2q" in origins[0].code:  # its own note says what it lacks
                return "UK: gross government debt replaces net public debt."
            return (
                "UK: gross government debt replaces net public debt. Spending is taken to be total managed "
                "expenditure (KX5Q), which has the depreciation that the paper's leaves out."
            )
        return "UK: general government accounts and gross debt replace the public sector's."
    return f"{unit_name(country)}: general government accounts replace central government's cash data."


def _unemployment(store: SeriesStore, country: Country, window: Window) -> pd.Series:
    """The US held no household survey in October 2025, so that one month may be interpolated."""
    key = ("unemployment_rate", country)
    skipped = country == "US" and store.frequency(key) == "M" and "2025Q4" in quarters_in(window)
    return store.get(*key, "Q", window, fill=int(skipped))


def _house_prices(draft: PanelDraft, store: SeriesStore, country: Country, window: Window) -> pd.Series:
    """The index; for the US, extended backwards with the Census's prices of new houses if it starts late."""
    first, wanted = store.reach("house_prices", country)[0], quarters_in(window)
    if first <= wanted[0]:
        return store.get("house_prices", country, "Q", window)
    draft.note(f"US house prices before {first} follow the median price of new houses.")
    earlier = store.get("median_house_price", country, "Q", Window(start=window.start, end=str(first)))
    later = store.get("house_prices", country, "Q", Window(start=str(first), end=str(max(first, wanted[-1]))))
    return splice(earlier, later)[: wanted[-1]]


def interest_on_debt(draft: PanelDraft, store: SeriesStore, net: pd.Series, settings: Settings) -> pd.Series:
    """The accounts' quarterly `net` interest, benchmarked to the budget's fiscal years, if given."""
    key = (BUDGET_INTEREST, "US")
    if settings.us_interest == "accounts":
        draft.note(f"US interest is the national accounts': {_IMPUTED}.")
        return net
    own_budget = store.has(*key) and store.origin(*key).provider == "user"
    if store.origin("federal_interest_paid", "US").provider == "user" and not own_budget:
        draft.note("US interest is the user's, and is not benchmarked.")
        return net
    years = us_fiscal_year(net.index)
    whole = [year for year in dict.fromkeys(years) if (years == year).sum() == 4]
    try:
        span = store.span([key], "Y", Window(start=str(whole[0]), end=str(whole[-1])) if whole else Window())
    except MissingSeriesError:
        span = None
    if span is None or not whole:
        text = f"Without '{BUDGET_INTEREST}' (FYOINT), US interest is the national accounts': {_IMPUTED}."
        draft.note(Note.lacking(text, [key]))
        return net
    totals = store.get(*key, "Y", span)
    for series in (totals, net.rename("'federal_interest_paid' less 'federal_interest_received' for US")):
        require_positive(series, "to benchmark interest")
    draft.note(f"US interest is benchmarked to the budget's net interest in the fiscal years {span}.")
    return benchmark(net, totals.set_axis(totals.index.year), years)

"""One panel for each specification, and the inflation rates of Figure 1."""

from dataclasses import replace
from functools import partial
from typing import get_args

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.geography import unit_name
from fiscalflow.notes import Note
from fiscalflow.panels.faults import BadValuesError
from fiscalflow.panels.frequency import between_year_ends
from fiscalflow.panels.outlier_warnings import warn_of_outliers
from fiscalflow.panels.panel import PanelBuilder, PanelDraft
from fiscalflow.panels.seasonal import METHOD_NAMES, adjust
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.transforms import deflate, require_positive
from fiscalflow.periods import extended, quarters_in, window_of
from fiscalflow.studies.thams.samples import YEAR, Sample, choose_sample, growth_spans
from fiscalflow.studies.thams.settings import FEDERAL_FLOWS, YEAR_END_DEBT, Interpolation, Settings
from fiscalflow.studies.thams.specs import HISTORY, ODD_QUARTER, Spec, all_specs
from fiscalflow.words import a_few, listed

_UNITS = {
    "surplus": "percent of GDP",
    "liabilities": "percent of annual GDP",
    "rate": "percent a year",
    **dict.fromkeys(
        ("inflation", "output", "revenue", "spending", "debt"), "percent change on a year before"
    ),
}
_OTHER_SAMPLE = {
    "paper": "move the sample under 'windows'.",
    "public": "end the sample before them with 'public_end'.",
}
_WAYS = ("cubic", "linear", "deficits")
_EURO = pd.Period("1999Q1")
_PLAUSIBLE_STOCK, _PLAUSIBLE_FLOW = (0.005, 5.0), (0.005, 1.0)
"""Shares of GDP. Outside them, a series is in other units than GDP, or a flow is at an annual rate."""


def build(builder: PanelBuilder, settings: Settings) -> None:
    store = builder.store
    for spec in all_specs(settings):
        own = builder.panels.built.get(replace(spec, variant="paper").name)
        if spec.variant == "public" and own and not any(note.kind == HISTORY for note in own.remarks):
            continue
        if spec.variant == "paper":
            with builder.panel(spec.name, _UNITS) as draft:
                _fill(draft, store, spec)
            if spec.kind == "var" and spec.name in builder.panels:
                _build_choices(builder, spec)
        else:
            builder.extension(spec.name, _UNITS, partial(_fill, store=store, spec=spec))
    with builder.panel("inflation", _UNITS) as draft:
        _inflation(draft, store, settings.inflation_window, settings)
    if settings.latest:
        newest = Window(start=settings.inflation_window.start)
        builder.extension(
            "inflation_latest", _UNITS, lambda draft: _inflation(draft, store, newest, settings)
        )
    remedies = {
        spec.panel: _OTHER_SAMPLE[spec.variant] for spec in all_specs(settings) if spec.variant != "latest"
    }
    remedies["inflation"] = "move 'inflation_window'."
    warn_of_outliers(builder.panels, list(_UNITS), settings.exclude, remedies=remedies)


def _fill(draft: PanelDraft, store: SeriesStore, spec: Spec) -> None:
    sample = choose_sample(store, spec)
    if str(sample.window) != str(spec.paper_window):
        draft.note(f"{unit_name(spec.unit)}: {sample.window}, where the paper has {spec.paper_window}.")
    columns = {"var": _ratios, "monetary": _monetary, "fiscal": _fiscal}[spec.kind]
    draft.add(spec.unit, columns(draft, store, spec, sample))


def _build_choices(builder: PanelBuilder, spec: Spec) -> None:
    """The surplus before and after adjustment, and liabilities under each debt and interpolation."""
    store, unit, sample = builder.store, spec.unit, choose_sample(builder.store, spec)
    window, accounts, own = sample.window, sample.accounts, builder.panels[spec.name].frame
    if not accounts.historical:
        return
    measures = dict.fromkeys(("adjusted", "unadjusted"), _UNITS["surplus"])
    measures |= {f"{debt} {way}": _UNITS["liabilities"] for debt in YEAR_END_DEBT for way in _WAYS}
    with builder.panel(spec.choices, measures) as draft:
        gdp = store.get(accounts.gdp, unit, "Q", window)
        revenue, spending = (store.get(name, unit, "Q", window) for name in FEDERAL_FLOWS)
        primary = spec.settings.surplus == "primary"
        interest = store.get(accounts.interest, unit, "Q", window) if primary else 0
        columns = {"adjusted": own["surplus"], "unadjusted": 100 * (revenue - spending + interest) / gdp}
        # How far the year's deficits so far run ahead of an even pace.
        deficits, years = spending - revenue, gdp.index.year
        ahead = (deficits - deficits.groupby(years).transform("mean")).groupby(years).cumsum()
        used = _quarterly(store, accounts.debt, unit, window, spec.settings.german_history.interpolation)
        for debt, name in YEAR_END_DEBT.items():
            if name == accounts.debt or store.covers([(name, unit)], "Y", extended(window, "Q", before=1)):
                cubic, linear = (
                    _quarterly(store, name, unit, window, way) for way in get_args(Interpolation)
                )
                for way, path in zip(_WAYS, (cubic, linear, linear + ahead), strict=True):
                    columns[f"{debt} {way}"] = own["liabilities"] + 100 * (path - used) / (YEAR * gdp)
        draft.add(unit, columns)


def _quarterly(
    store: SeriesStore, name: str, unit: str, window: Window, way: Interpolation = "cubic"
) -> pd.Series:
    """A series over the window. Debt at the years' ends is interpolated."""
    if name not in YEAR_END_DEBT.values():
        return store.get(name, unit, "Q", window)
    # The cubic's slope at a year's end rests on the years on both sides of it.
    around = store.span([(name, unit)], "Y", extended(window, "Q", before=2 * YEAR, after=YEAR))
    annual = store.get(name, unit, "Y", around)
    require_positive(annual, "to interpolate it")
    return between_year_ends(annual, cubic=way == "cubic")[window.start : window.end]


def _inflation(draft: PanelDraft, store: SeriesStore, window: Window, settings: Settings) -> None:
    for unit in sorted(set(settings.countries)):
        if not store.has("cpi", unit):
            draft.note(Note.lacking(f"No series 'cpi' for {unit}.", [("cpi", unit)]))
            continue
        first, last = store.reach("cpi", unit, YEAR)
        used = pd.period_range(first, last).to_series()[window.start : window.end].index
        if len(used):
            draft.add(unit, {"inflation": _annual_change(store, "cpi", unit, window_of(used))})
    if not draft.frames:
        text = f"no series 'cpi' for {listed(settings.countries, last='or')} in {window}"
        raise MissingSeriesError(text, [("cpi", unit) for unit in settings.countries])


def _ratios(draft: PanelDraft, store: SeriesStore, spec: Spec, sample: Sample) -> dict[str, pd.Series]:
    unit, window, accounts = spec.unit, sample.window, sample.accounts
    gdp = store.get(accounts.gdp, unit, "Q", window)
    require_positive(gdp, "to divide by it")

    def read(name: str, per_year: int) -> pd.Series:
        series = _quarterly(store, name, unit, window, spec.settings.german_history.interpolation)
        require_positive(series, "in this study")
        shares = per_year * series / (YEAR * gdp)
        odd = shares[~shares.between(*(_PLAUSIBLE_FLOW if per_year == YEAR else _PLAUSIBLE_STOCK))]
        if len(odd):
            raise BadValuesError(
                f"Series {series.name} is {100 * odd.iloc[0]:.3g}% of GDP in {a_few(odd.index)}. "
                "Give it and 'gdp' in millions of the same currency, with flows per quarter.",
                odd.index[0],
            )
        return series

    flows = [read(accounts.revenue, YEAR), read(accounts.expenditure, YEAR)]
    if spec.settings.surplus == "primary":
        flows.append(store.get(accounts.interest, unit, "Q", window))
        draft.note("The surplus is primary, where the paper's is after interest.")
    if not accounts.adjusted:
        flows = [adjust(series, spec.settings.seasonal_method) for series in flows]
        draft.note(
            f"Government accounts are seasonally adjusted by {METHOD_NAMES[spec.settings.seasonal_method]}."
        )
    revenue, expenditure, *interest = flows
    _note_accounts(draft, store, spec, sample)

    liabilities = read(accounts.debt, 1)
    if store.covers([("currency_in_circulation", unit)], "Q", window):
        liabilities = liabilities + read("currency_in_circulation", 1)
    else:
        text = "Liabilities are debt alone: no 'currency_in_circulation' covers the window."
        draft.note(Note.lacking(text, [("currency_in_circulation", unit)]))
    return {
        "surplus": 100 * (revenue - expenditure + sum(interest)) / gdp,
        "liabilities": 100 * liabilities / (YEAR * gdp),
    }


def _monetary(draft: PanelDraft, store: SeriesStore, spec: Spec, sample: Sample) -> dict[str, pd.Series]:
    unit, window = spec.unit, sample.window
    origin = store.origin("short_rate", unit)
    if origin.provider != "user" and not origin.simulated:
        draft.note(
            "A money-market rate replaces the paper's Bank of Spain rate; the vintage is later too."
            if unit == "ES"
            else "Series of a later vintage replace the paper's IMF statistics."
        )
    if quarters_in(window)[-1] >= _EURO:
        draft.note("From 1999 the rate is the euro area's, which is not set for this country alone.")
    return {
        "rate": store.get("short_rate", unit, "Q", window),
        "inflation": _annual_change(store, "cpi", unit, window),
        "output": _real_growth(draft, store, unit, window),
    }


def _fiscal(draft: PanelDraft, store: SeriesStore, spec: Spec, sample: Sample) -> dict[str, pd.Series]:
    unit, window, lag = spec.unit, sample.window, spec.settings.debt_lag
    _note_accounts(draft, store, spec, sample)
    lagged, way = extended(window, "Q", before=lag, after=-lag), spec.settings.german_history.interpolation
    debt = _annual_change(store, sample.accounts.debt, unit, lagged, way=way)
    return {
        "revenue": _annual_change(store, sample.accounts.revenue, unit, window),
        "spending": _annual_change(store, sample.accounts.expenditure, unit, window),
        "output": _real_growth(draft, store, unit, window),
        "debt": debt.set_axis(debt.index + lag),
    }


def _note_accounts(draft: PanelDraft, store: SeriesStore, spec: Spec, sample: Sample) -> None:
    unit, origin = spec.unit, store.origin(sample.accounts.revenue, spec.unit)
    if sample.accounts.historical:
        debt = {"public": "federal, state and local", "federal": "federal"}[spec.settings.german_history.debt]
        place = (
            "is in this sample" if ODD_QUARTER in quarters_in(sample.window) else "lies outside this sample"
        )
        text = (
            f"Not a replication: revenue and spending are federal only, and {debt} debt is interpolated from "
            f"the years' ends, so its quarters hold no news. {ODD_QUARTER}, an outlier in the flows, {place}."
        )
        draft.warn(
            Note(text, HISTORY, variables=(sample.accounts.revenue, sample.accounts.debt), units=(unit,))
        )
    elif origin.provider == "user":
        draft.note(f"{unit_name(unit)}: government accounts as supplied by the user.")
    elif not origin.simulated:
        draft.note("General government accounts and gross debt replace the paper's IMF series.")


def _real_growth(draft: PanelDraft, store: SeriesStore, unit: str, window: Window) -> pd.Series:
    parts = []
    for name, (first, last) in growth_spans(store, unit).items():
        used = quarters_in(window).to_series()[first:last].index
        if len(used):
            parts.append(_annual_change(store, name, unit, window_of(used), deflated=name == "gdp"))
            if name == "gdp":
                text = f"Real growth from {used[0]} is GDP's over its deflator, for want of 'real_gdp_index'."
                draft.note(Note.lacking(text, [("real_gdp_index", unit)]))
    return pd.concat(parts)


def _annual_change(
    store: SeriesStore,
    name: str,
    unit: str,
    window: Window,
    deflated: bool = False,
    way: Interpolation = "cubic",
) -> pd.Series:
    read = extended(window, "Q", before=YEAR)
    levels = _quarterly(store, name, unit, read, way)
    require_positive(levels, "to take its annual change")
    if deflated:
        levels = deflate(levels, store.get("gdp_deflator", unit, "Q", read))
    return 100 * (levels / levels.shift(YEAR) - 1).iloc[YEAR:]

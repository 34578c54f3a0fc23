"""Which series, and which quarters, the data allow a specification."""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.windows import Reach
from fiscalflow.periods import Span, quarters_in, window_of
from fiscalflow.studies.thams.settings import FEDERAL_FLOWS, YEAR_END_DEBT
from fiscalflow.studies.thams.specs import Spec

YEAR = 4
_FEWEST_QUARTERS = 24
"""For a window that the data choose."""


@dataclass(frozen=True)
class Accounts:
    """The names of one set of government accounts' series."""

    revenue: str
    expenditure: str
    interest: str
    debt: str = "gov_debt"
    gdp: str = "gdp"
    adjusted: bool = False

    @property
    def historical(self) -> bool:
        return self.debt in YEAR_END_DEBT.values()


_ADJUSTED = Accounts("gov_revenue", "gov_expenditure", "gov_interest", adjusted=True)
_UNADJUSTED = Accounts("gov_revenue_nsa", "gov_expenditure_nsa", "gov_interest_nsa")


@dataclass(frozen=True)
class Sample:
    window: Window
    accounts: Accounts


def choose_sample(store: SeriesStore, spec: Spec) -> Sample:
    """The longest sample that either set of accounts gives; for `latest`, the one that ends last.

    A German window of the paper's that neither reaches falls back on the federal budget and annual debt.
    """

    def sample_on(accounts: Accounts) -> Sample:
        return Sample(_window(_reach(store, spec, accounts), spec), accounts)

    present = [one for one in (_ADJUSTED, _UNADJUSTED) if store.has(one.revenue, spec.unit)]
    found, absences = [], []
    for accounts in present if present and spec.kind != "monetary" else [_ADJUSTED]:
        try:
            found.append(sample_on(accounts))
        except MissingSeriesError as absence:
            absences.append(absence)
    if not found and spec.variant == "paper" and spec.kind != "monetary":
        debt = YEAR_END_DEBT[spec.settings.german_history.debt]
        with suppress(MissingSeriesError):
            found.append(sample_on(Accounts(*FEDERAL_FLOWS, _UNADJUSTED.interest, debt, "historical_gdp")))
    if not found:
        raise absences[0]
    return max(
        found, key=lambda one: (spec.variant == "latest" and one.window.end, len(quarters_in(one.window)))
    )


def growth_spans(store: SeriesStore, unit: str) -> dict[str, Span]:
    """Where real growth can be had: from the index, and from GDP over its deflator beyond the index's end."""
    spans = {}
    if store.has("gdp", unit) and store.has("gdp_deflator", unit):
        ends = [store.reach(name, unit, YEAR) for name in ("gdp", "gdp_deflator")]
        spans["gdp"] = max(first for first, _ in ends), min(last for _, last in ends)
    if spans and not store.has("real_gdp_index", unit):
        return spans
    index = store.reach("real_gdp_index", unit, YEAR)
    if spans and spans["gdp"][0] <= index[1] + 1 <= spans["gdp"][1]:
        return {"real_gdp_index": index, "gdp": (index[1] + 1, spans["gdp"][1])}
    return {"real_gdp_index": index}


def _reach(store: SeriesStore, spec: Spec, accounts: Accounts) -> Reach:
    flows = [accounts.revenue, accounts.expenditure]
    if spec.kind == "var":
        interest = [accounts.interest] if spec.settings.surplus == "primary" else []
        earlier = dict.fromkeys([*flows, *interest, accounts.debt, accounts.gdp], 0)
    elif spec.kind == "monetary":
        earlier = {"short_rate": 0, "cpi": YEAR}
    else:
        earlier = dict.fromkeys(flows, YEAR) | {accounts.debt: YEAR + spec.settings.debt_lag}
    store.require((name, spec.unit) for name in earlier)
    spans = {}
    for name, before in earlier.items():
        if name in YEAR_END_DEBT.values():
            years = quarters_in(store.span([(name, spec.unit)], "Y"))
            spans[name] = years[YEAR - 1] + before, years[-1]
        else:
            spans[name] = store.reach(name, spec.unit, before)
    if spec.kind != "var":
        parts = list(growth_spans(store, spec.unit).items())
        spans[parts[0][0]] = parts[0][1][0], parts[-1][1][1]
    return Reach(spec.unit, spans)


def _window(reach: Reach, spec: Spec) -> Window:
    wanted = quarters_in(spec.window)
    start, end, fewest = wanted[0], wanted[-1], (len(wanted) + 1) // 2
    if spec.variant == "public":
        end, fewest = pd.Period(spec.settings.public_end, "Q"), _FEWEST_QUARTERS
    elif spec.variant == "latest":
        start = pd.Period(spec.settings.latest_start.get(spec.unit, start), "Q")
        end, fewest = reach.last, _FEWEST_QUARTERS
        if end <= wanted[-1]:
            raise reach.too_short(f"no data after {wanted[-1]}", start=False)
    used = pd.period_range(max(start, reach.first), min(end, reach.last))
    if len(used) < fewest:
        problem = f"the data give {len(used)} quarters of {start}-{end}, and {fewest} are needed"
        raise reach.too_short(problem, start=reach.first > start, end=reach.last < end)
    return window_of(used)

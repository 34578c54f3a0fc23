"""The interest on US debt held by the public, without what the accounts impute on pensions."""

import pandas as pd

from fiscalflow.config.study import Window
from fiscalflow.errors import MissingSeriesError
from fiscalflow.panels.benchmarking import benchmark, us_fiscal_year
from fiscalflow.panels.panel import PanelDraft
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.transforms import require_positive
from fiscalflow.studies.afonso_sousa.settings import BUDGET_INTEREST, Settings

_IMPUTED = "it has imputed interest on pensions, so debt compounds too fast in the identity"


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
        draft.note(
            f"Without '{BUDGET_INTEREST}' (FYOINT), US interest is the national accounts': {_IMPUTED}."
        )
        return net
    totals = store.get(*key, "Y", span)
    for series in (totals, net.rename("'federal_interest_paid' less 'federal_interest_received' for US")):
        require_positive(series, "to benchmark interest")
    draft.note(f"US interest is benchmarked to the budget's net interest in the fiscal years {span}.")
    return benchmark(net, totals.set_axis(totals.index.year), years)

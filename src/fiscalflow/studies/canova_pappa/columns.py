"""What the panels' columns hold, and the reading steps that both unions share."""

from collections.abc import Sequence

import pandas as pd

from fiscalflow.config.catalogue import Frequency
from fiscalflow.config.study import Window
from fiscalflow.panels.panel import PanelDraft
from fiscalflow.panels.store import SeriesStore
from fiscalflow.panels.transforms import require_positive
from fiscalflow.periods import bounds

_MONEY = "millions of national currency per period"
_PER_HEAD = "thousands of national currency per head, at constant prices"
UNITS = {
    **dict.fromkeys(("price", "deflator", "region_price"), "index"),
    **dict.fromkeys(("gdp", "revenue", "spending", "sales_tax", "income_tax", "corporate_tax"), _MONEY),
    **dict.fromkeys(("output", "region_output"), f"{_MONEY}, at constant prices"),
    **dict.fromkeys(("population", "employment"), "thousands"),
    **dict.fromkeys(("peer_revenue", "peer_spending"), _PER_HEAD),
    "debt": "millions of dollars, end of period",
    "interest_rate": "percent a year",
    "oil_price": "dollars a barrel",
    "deficit": "percent of GDP",
    "unemployment": "percent",
    "money": "millions of dollars",
}


def positive(store: SeriesStore, variable: str, unit: str, frequency: Frequency, window: Window) -> pd.Series:
    series = store.get(variable, unit, frequency, window)
    require_positive(series, "to take its log")
    return series


def note_window(draft: PanelDraft, who: str, window: Window, asked: Window, frequency: Frequency) -> None:
    pairs = zip(bounds(asked, frequency), bounds(window, frequency), strict=True)
    shortened = asked.end is not None and any(wish is not None and wish != got for wish, got in pairs)
    draft.note(f"{who}, {window}" + (f": the data do not cover all of {asked}." if shortened else "."))


def peer_finances(peers: Sequence[dict[str, pd.Series]]) -> dict[str, pd.Series]:
    """Real revenue and spending per head of some other units taken together; nothing if there are none."""
    if not peers:
        return {}
    people = sum(peer["population"].to_numpy() for peer in peers)
    totals = {
        name: sum(100 * peer[name].to_numpy() / peer["price"].to_numpy() for peer in peers)
        for name in ("revenue", "spending")
    }
    return {f"peer_{name}": pd.Series(total / people, peers[0][name].index) for name, total in totals.items()}

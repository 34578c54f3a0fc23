"""What the demo has of the EU: a known spending multiplier for each member, and the series that show it."""

import numpy as np

from fiscalflow.geography import EURO_COUNTRIES, OTHER_EU_NAMES
from fiscalflow.models.arrays import Array
from fiscalflow.sources.demo.countries import CONSUMED, country_accounts
from fiscalflow.sources.demo.economy import SPENDING_MULTIPLIER, simulate_economy
from fiscalflow.sources.demo.processes import Accounts
from fiscalflow.tasks import Streams

_OF_PURCHASES = dict.fromkeys(EURO_COUNTRIES, SPENDING_MULTIPLIER) | dict(
    zip(OTHER_EU_NAMES, np.linspace(0.0, 1.0, len(OTHER_EU_NAMES)).tolist(), strict=True)
)
MULTIPLIERS = {unit: multiplier / CONSUMED for unit, multiplier in _OF_PURCHASES.items()}
"""Per unit of government consumption, at every horizon. The other purchases move with it."""
UNADJUSTED = "SK"
"""The member that publishes its government consumption only with its seasons."""
WITHOUT_DEBT = ("BG", "PL")

_POPULATION = 5e3


def other_member(streams: Streams, unit: str, world_demand: Array) -> Accounts:
    """One of the members that only the study of Europe reads."""
    economy = simulate_economy(streams(unit), world_demand, _POPULATION, multiplier=_OF_PURCHASES[unit])
    full = country_accounts(streams(f"{unit} accounts"), economy)
    accounts = {name: full[name] for name in ("gdp", "gdp_deflator", "gov_consumption")}
    if unit == UNADJUSTED:
        adjusted = accounts.pop("gov_consumption")
        accounts["gov_consumption_nsa"] = adjusted * np.take(
            [0.9, 0.97, 0.98, 1.15], adjusted.index.quarter - 1
        )
    return accounts if unit in WITHOUT_DEBT else accounts | debt_ratio(full)


def debt_ratio(accounts: Accounts) -> Accounts:
    return {"gov_debt_ratio": 25 * accounts["gov_debt"] / accounts["gdp"]}

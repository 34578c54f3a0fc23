"""Every country and state of the demo, from one seed."""

from dataclasses import fields

import numpy as np

from fiscalflow.geography import EURO_COUNTRIES, OTHER_EU_NAMES, STATES
from fiscalflow.models.arrays import Array
from fiscalflow.sources.demo.countries import CONSUMED, country_accounts, us_accounts
from fiscalflow.sources.demo.economy import SPENDING_MULTIPLIER, Economy, simulate_economy
from fiscalflow.sources.demo.processes import QUARTERS, Accounts
from fiscalflow.sources.demo.states import state_accounts, state_totals
from fiscalflow.tasks import Streams

_POPULATION_1947 = {"US": 160e3, "DE": 45e3, "GB": 36e3, "FR": 36e3, "IT": 32e3, "ES": 25e3}  # thousands
_SMALL_POPULATION = 5e3
_AVERAGED = ("gap", "prices", "short_rate", "long_rate")

_OF_PURCHASES = dict.fromkeys(EURO_COUNTRIES, SPENDING_MULTIPLIER) | dict(
    zip(OTHER_EU_NAMES, np.linspace(0.0, 1.0, len(OTHER_EU_NAMES)).tolist(), strict=True)
)
MULTIPLIERS = {unit: multiplier / CONSUMED for unit, multiplier in _OF_PURCHASES.items()}
"""Each EU member's, per unit of government consumption, at every horizon. Other purchases move with it."""
UNADJUSTED = "SK"
"""The member that publishes its government consumption only with its seasons."""
WITHOUT_DEBT = ("BG", "PL")


def simulate_world(seed: int) -> dict[str, Accounts]:
    """Accounts by ISO code."""
    streams = Streams(seed)
    world_demand = streams("world").standard_normal(len(QUARTERS))
    economies = {
        unit: simulate_economy(
            streams(unit), world_demand, _POPULATION_1947.get(unit, _SMALL_POPULATION), us_events=unit == "US"
        )
        for unit in ("US", "GB", *EURO_COUNTRIES)
    }
    nation = economies.pop("US")
    economies["EA"] = _union([economies[unit] for unit in EURO_COUNTRIES])
    countries = {
        unit: country_accounts(streams(f"{unit} accounts"), economy, adjusted=unit != "GB")
        for unit, economy in economies.items()
    }
    for unit in EURO_COUNTRIES:
        countries[unit] |= _debt_ratio(countries[unit])
    countries |= {unit: _other_member(streams, unit, world_demand) for unit in OTHER_EU_NAMES}
    shares = streams("state sizes").dirichlet(np.full(len(STATES), 2.0))
    states = {
        unit: state_accounts(streams(unit), nation, unit, share)
        for unit, share in zip(STATES, shares, strict=True)
    }
    united_states = us_accounts(streams("US accounts"), nation) | state_totals(list(states.values()))
    return {"US": united_states} | countries | states


def _other_member(streams: Streams, unit: str, world_demand: Array) -> Accounts:
    """One of the members that only the study of Europe reads."""
    economy = simulate_economy(streams(unit), world_demand, _SMALL_POPULATION, multiplier=_OF_PURCHASES[unit])
    full = country_accounts(streams(f"{unit} accounts"), economy)
    accounts = {name: full[name] for name in ("gdp", "gdp_deflator", "gov_consumption")}
    if unit == UNADJUSTED:
        adjusted = accounts.pop("gov_consumption")
        accounts["gov_consumption_nsa"] = adjusted * np.take(
            [0.9, 0.97, 0.98, 1.15], adjusted.index.quarter - 1
        )
    return accounts if unit in WITHOUT_DEBT else accounts | _debt_ratio(full)


def _debt_ratio(accounts: Accounts) -> Accounts:
    return {"gov_debt_ratio": 25 * accounts["gov_debt"] / accounts["gdp"]}


def _union(members: list[Economy]) -> Economy:
    weights = [member.population[0] for member in members]
    paths = {field.name: [getattr(member, field.name) for member in members] for field in fields(Economy)}
    return Economy(
        **{
            name: np.average(values, axis=0, weights=weights) if name in _AVERAGED else np.sum(values, axis=0)
            for name, values in paths.items()
        }
    )

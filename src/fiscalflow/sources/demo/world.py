"""Every country and state of the demo, from one seed."""

from dataclasses import fields

import numpy as np

from fiscalflow.geography import EURO_COUNTRIES, OTHER_EU_NAMES, STATES
from fiscalflow.sources.demo.countries import country_accounts, us_accounts
from fiscalflow.sources.demo.economy import Economy, simulate_economy
from fiscalflow.sources.demo.members import debt_ratio, other_member
from fiscalflow.sources.demo.processes import QUARTERS, Accounts
from fiscalflow.sources.demo.states import state_accounts, state_totals
from fiscalflow.tasks import Streams

_POPULATION_1947 = {"US": 160e3, "DE": 45e3, "GB": 36e3, "FR": 36e3, "IT": 32e3, "ES": 25e3}  # thousands
_SMALL_POPULATION = 5e3
_AVERAGED = ("gap", "prices", "short_rate", "long_rate")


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
        countries[unit] |= debt_ratio(countries[unit])
    countries |= {unit: other_member(streams, unit, world_demand) for unit in OTHER_EU_NAMES}
    shares = streams("state sizes").dirichlet(np.full(len(STATES), 2.0))
    states = {
        unit: state_accounts(streams(unit), nation, unit, share)
        for unit, share in zip(STATES, shares, strict=True)
    }
    united_states = us_accounts(streams("US accounts"), nation) | state_totals(list(states.values()))
    return {"US": united_states} | countries | states


def _union(members: list[Economy]) -> Economy:
    weights = [member.population[0] for member in members]
    paths = {field.name: [getattr(member, field.name) for member in members] for field in fields(Economy)}
    return Economy(
        **{
            name: np.average(values, axis=0, weights=weights) if name in _AVERAGED else np.sum(values, axis=0)
            for name, values in paths.items()
        }
    )

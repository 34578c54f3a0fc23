"""The demo's US states, by year: each is a share of the nation with a cycle and a budget of its own."""

import numpy as np
import pandas as pd

from fiscalflow.models.arrays import Array
from fiscalflow.sources.demo.economy import Economy
from fiscalflow.sources.demo.processes import YEARS, Accounts, annual_mean, wobble

TRANSFER_ELASTICITY = -1.6
"""The response of federal transfers to a state's employment rate."""

_UNLEVIED = {
    "state_sales_tax": ("US-AK", "US-DE", "US-MT", "US-NH", "US-OR"),
    "state_income_tax": ("US-FL", "US-NV", "US-SD", "US-TX", "US-WA", "US-WY"),
    "state_corporate_tax": ("US-NV", "US-TX", "US-WA", "US-WY"),
}
# As at BEA, where the industry classification changed in 1997.
_COVERAGE = {
    "state_gdp_sic": slice("1963", "1997"),
    "state_real_gdp_sic": slice("1977", "1997"),
    "state_gdp_naics": slice("1997", None),
    "state_real_gdp_naics": slice("1997", None),
    "state_production_taxes": slice("1997", None),
    "state_consumption": slice("1997", None),
}


def state_accounts(rng: np.random.Generator, nation: Economy, unit: str, share: float) -> Accounts:
    def noise(sd: float, persistence: float = 0.7) -> Array:
        return wobble(rng, len(YEARS), sd, persistence)

    national_gap = annual_mean(nation.gap)
    spending, tax_rate, demand, costs = noise(0.03), noise(0.02), noise(0.014, 0.75), noise(0.005)
    # Spending raises output, and the taxes that pay for it lower it.
    gap = demand + 0.15 * spending - 0.3 * tax_rate + rng.uniform(-0.3, 0.3) * national_gap
    jobs, pay, wealth = 0.6 * gap + noise(0.005), 0.3 * gap + noise(0.008), 0.5 * gap + noise(0.025, 0.8)
    size = share * np.exp(noise(0.004, 0.98))
    population = size * annual_mean(nation.population)
    national_prices = annual_mean(nation.prices)
    prices = national_prices * np.exp(0.1 * gap + costs)
    base = size * 4 * annual_mean(nation.gdp)
    gdp = base * np.exp(gap) * prices / national_prices
    employment = population * np.exp(0.5 * national_gap + jobs)
    taxes = 0.05 * gdp * np.exp(tax_rate)
    wages = 0.45 * base * np.exp(jobs + pay)
    transfers = 0.2 * base * np.exp(-1.5 * national_gap + 0.5 * TRANSFER_ELASTICITY * jobs + noise(0.012))
    values = {
        "state_gdp_sic": 0.98 * gdp,
        "state_gdp_naics": gdp,
        "state_real_gdp_sic": 65 * gdp / prices * np.exp(noise(0.003)),
        "state_real_gdp_naics": 100 * gdp / prices * np.exp(noise(0.003)),
        "state_population": population,
        "state_employment": 0.55 * employment * np.exp(noise(0.002)),
        "state_wage_jobs": 0.44 * employment * np.exp(noise(0.002)),
        "laus_employment": 0.47 * employment,
        "laus_population": 0.77 * population * np.exp(noise(0.001)),
        "unemployment_rate": 6 * np.exp(-6 * (national_gap + jobs) + noise(0.04)),
        "cpi": prices * np.exp(noise(0.003)),
        "house_prices": prices * np.exp(2 * wealth + noise(0.03, 0.9)),
        "state_wages": wages,
        "state_earnings": 1.35 * wages * np.exp(noise(0.004)),
        "state_social_contributions": 0.14 * wages * np.exp(noise(0.004)),
        "state_property_income": 0.15 * base * np.exp(wealth),
        "state_transfers": 0.6 * transfers,
        "state_transfer_receipts": 0.63 * transfers * np.exp(noise(0.002)),
        "state_personal_taxes": 0.1 * base * np.exp(-0.5 * TRANSFER_ELASTICITY * jobs + pay + noise(0.015)),
        "state_production_taxes": 0.065 * gdp * np.exp(0.5 * tax_rate + noise(0.01)),
        "state_federal_taxes": 0.08 * base * np.exp(-0.5 * TRANSFER_ELASTICITY * jobs + pay + noise(0.015)),
        "state_consumption": 0.65 * base * np.exp(0.6 * gap + 0.1 * wealth + noise(0.005)),
        "state_direct_expenditure": 0.075 * base * np.exp(spending),
        "state_capital_outlay": 0.009 * base * np.exp(spending + noise(0.06)),
        "state_taxes": taxes,
        "state_revenue": taxes + 0.045 * base * np.exp(0.3 * spending + noise(0.02)),
        "state_sales_tax": 0.32 * taxes * np.exp(noise(0.02)),
        "state_income_tax": 0.3 * taxes * np.exp(0.5 * gap + noise(0.03)),
        "state_corporate_tax": 0.07 * taxes * np.exp(2 * gap + noise(0.08)),
        "state_debt": 0.06 * base * np.exp(0.5 * spending + noise(0.05, 0.9)),
    }
    values["state_personal_income"] = (
        values["state_earnings"]
        - values["state_social_contributions"]
        + values["state_property_income"]
        + values["state_transfers"]
    )
    for name, units in _UNLEVIED.items():
        if unit in units:
            values[name] = np.zeros(len(YEARS))
    return {
        name: pd.Series(path, index=YEARS).loc[_COVERAGE.get(name, slice("1960", None))]
        for name, path in values.items()
    }


def state_totals(states: list[Accounts]) -> Accounts:
    """The national rows of the state tables."""
    names = [name for name in states[0] if name.startswith(("state_", "laus_"))]
    return {
        name: pd.Series(np.sum([state[name].to_numpy() for state in states], axis=0), states[0][name].index)
        for name in names
    }

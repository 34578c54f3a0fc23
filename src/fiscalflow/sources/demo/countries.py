"""The national accounts, prices and markets of the demo's countries."""

import numpy as np
import pandas as pd

from fiscalflow.models.arrays import Array
from fiscalflow.sources.demo.economy import Economy
from fiscalflow.sources.demo.processes import (
    MONTHS,
    QUARTERS,
    YEARS,
    Accounts,
    annual_mean,
    monthly,
    quarterly,
    wobble,
)

# Variable: (what it is a share of, the share, its extra elasticity to the output gap, its noise).
_US_SHARES = {
    "defence_purchases": ("purchases", 0.32, 0.0, 0.015),
    "consumption": ("gdp", 0.64, -0.35, 0.004),
    "exports": ("gdp", 0.09, 0.0, 0.02),
    "imports": ("gdp", 0.10, 1.0, 0.018),
    "corporate_profits": ("gdp", 0.09, 3.0, 0.03),
    "personal_taxes": ("taxes", 0.37, 0.0, 0.008),
    "federal_production_taxes": ("taxes", 0.04, -0.1, 0.015),
    "state_local_production_taxes": ("taxes", 0.22, -0.1, 0.006),
    "federal_corporate_taxes": ("taxes", 0.09, 2.5, 0.03),
    "state_local_corporate_taxes": ("taxes", 0.012, 2.5, 0.03),
    "social_contributions": ("taxes", 0.23, -0.4, 0.005),
    "federal_transfers_received": ("gdp", 0.003, 0.0, 0.04),
    "federal_dividends": ("gdp", 0.002, 0.0, 0.04),
    "federal_rents": ("gdp", 0.0005, 0.0, 0.04),
    "federal_subsidies": ("gdp", 0.004, 0.0, 0.04),
    "federal_enterprise_surplus": ("gdp", 0.0002, 0.0, 0.04),
    "federal_foreign_taxes": ("gdp", 0.001, 0.0, 0.04),
    "federal_capital_transfers_received": ("gdp", 0.002, 0.0, 0.04),
}
_FEDERAL_SHARE = 0.65
CONSUMED = 0.85
"""Government consumption's share of purchases."""


def country_accounts(rng: np.random.Generator, economy: Economy, adjusted: bool = True) -> Accounts:
    """Any country but the United States. Public finances that are not `adjusted` keep their seasons."""
    revenue = economy.taxes
    expenditure = economy.purchases + economy.benefits + economy.interest
    finances = {"gov_revenue": revenue, "gov_expenditure": expenditure, "gov_interest": economy.interest}
    if not adjusted:
        seasons = [np.exp(0.04 * np.cos(np.pi * np.arange(len(QUARTERS)) / 2 + shift)) for shift in range(3)]
        finances = {f"{k}_nsa": v * season for (k, v), season in zip(finances.items(), seasons, strict=True)}
    flows = finances | {
        "gov_consumption": CONSUMED * economy.purchases * _noise(rng, 0.003),
        "taxes_less_subsidies": 0.38 * economy.taxes * _noise(rng, 0.008),
        "gov_debt": economy.debt,
        "real_gdp_index": economy.gdp / economy.prices / (economy.gdp / economy.prices)[-40] * 100,
        "employment": 0.44 * economy.population * np.exp(0.5 * economy.gap) * _noise(rng, 0.002),
    }
    accounts = _shared_accounts(rng, economy) | {name: quarterly(values) for name, values in flows.items()}
    accounts["cpi"] *= np.exp(0.002 * np.sin(2 * np.pi * np.arange(len(MONTHS)) / 12))
    accounts["population"] = pd.Series(annual_mean(economy.population), index=YEARS)
    return accounts


def us_accounts(rng: np.random.Generator, economy: Economy) -> Accounts:
    flows = {
        name: share * getattr(economy, whole) * np.exp(elasticity * economy.gap) * _noise(rng, sd)
        for name, (whole, share, elasticity, sd) in _US_SHARES.items()
    }
    absorbed = flows["consumption"] + economy.purchases + flows["exports"] - flows["imports"]
    flows |= _federal_accounts(economy, flows) | {
        "gov_purchases": economy.purchases,
        "investment": economy.gdp - absorbed,
        "social_benefits": economy.benefits,
        "interest_paid": economy.interest,
        "real_gdp": 100 * economy.gdp / economy.prices,
        "population": economy.population,
        "consumption_deflator": economy.prices * _noise(rng, 0.001),
        "household_net_worth": 16 * economy.gdp * _noise(rng, 0.015),
    }
    accounts = _shared_accounts(rng, economy) | {name: quarterly(values) for name, values in flows.items()}
    employment_gap = 0.42 * economy.gap + wobble(rng, len(QUARTERS), 0.003, 0.9)
    surplus = flows["federal_total_receipts"] - flows["federal_total_expenditure"]
    net_interest = flows["federal_interest_paid"] - flows["federal_interest_received"]
    return accounts | {
        "factory_employment": monthly(16_000 * np.exp(employment_gap)),
        "factory_wage": monthly(0.2 * economy.prices * np.exp(0.6 * employment_gap) * _noise(rng, 0.002)),
        "federal_funds_rate": monthly(economy.short_rate + 0.3 + wobble(rng, len(QUARTERS), 0.15, 0.5)),
        "money_m1": monthly(0.6 * economy.gdp * _noise(rng, 0.008)),
        "oil_price": monthly(0.5 * economy.prices * _noise(rng, 0.1)),
        "median_house_price": 3_000 * accounts["house_prices"] * _noise(rng, 0.008),
        "federal_surplus": pd.Series(4 * annual_mean(surplus), index=YEARS),
        "federal_net_interest": pd.Series(4 * annual_mean(net_interest), index=YEARS),
    }


def _federal_accounts(economy: Economy, flows: dict[str, Array]) -> dict[str, Array]:
    """A fixed share of general government, so that federal debt follows the federal deficit."""
    received = 0.06 * economy.interest
    paid = _FEDERAL_SHARE * economy.interest + received
    receipts = _FEDERAL_SHARE * economy.taxes + received
    expenditure = _FEDERAL_SHARE * (economy.purchases + economy.benefits) + paid
    return {
        "federal_interest_paid": paid,
        "federal_interest_received": received,
        "federal_asset_income": received + flows["federal_dividends"] + flows["federal_rents"],
        "federal_total_receipts": receipts,
        "federal_current_receipts": receipts - flows["federal_capital_transfers_received"],
        "federal_total_expenditure": expenditure,
        "federal_current_expenditure": expenditure - 0.02 * economy.purchases,
        "federal_debt": _FEDERAL_SHARE * economy.debt,
    }


def _shared_accounts(rng: np.random.Generator, economy: Economy) -> Accounts:
    periods = len(QUARTERS)
    income = economy.gdp / economy.population
    income = 100 * income / income[-40]
    housing = wobble(rng, periods, 0.012, 0.97) + economy.gap - 0.004 * economy.long_rate
    return {
        "gdp": quarterly(economy.gdp),
        "gdp_deflator": quarterly(economy.prices),
        "cpi": monthly(economy.prices * _noise(rng, 0.001)),
        "short_rate": monthly(economy.short_rate),
        "long_rate": monthly(economy.long_rate),
        "unemployment_rate": monthly(6.5 * np.exp(-6 * economy.gap) * _noise(rng, 0.02)),
        "share_prices": monthly(income * np.exp(3 * economy.gap + wobble(rng, periods, 0.06, 0.96))),
        "house_prices": quarterly(income * np.exp(housing)),
    }


def _noise(rng: np.random.Generator, sd: float) -> Array:
    return np.exp(wobble(rng, len(QUARTERS), sd, 0.85))

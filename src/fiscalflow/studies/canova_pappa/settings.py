"""The study's settings, and the series that they call for."""

from typing import Literal, Self, get_args

from pydantic import Field, ValidationInfo, field_validator, model_validator

from fiscalflow.config.study import Needs, StudySettings, Window
from fiscalflow.geography import EURO_COUNTRIES, STATES

Variant = Literal[
    "shares",
    "unscaled",
    "growth",
    "deflator",
    "two_lags",
    "purged_union",
    "purged_region",
    "from_1977",
    "from_1999",
    "regional_prices",
    "sales_tax",
    "income_tax",
    "corporate_tax",
]

TAX_KINDS = ("sales_tax", "income_tax", "corporate_tax")
STATE_ACCOUNTS = ("state_population", "state_employment")
STATE_FINANCES = ("state_revenue", "state_direct_expenditure", "state_capital_outlay", "state_debt")
STATE_PRODUCT = ("state_gdp_sic", "state_gdp_naics", "state_real_gdp_sic", "state_real_gdp_naics")
US_CONTROLS = ("short_rate", "oil_price", "federal_surplus")
FEDERAL_FINANCES = ("federal_current_receipts", "federal_current_expenditure")
EURO_ACCOUNTS = ("cpi", "gdp", "gdp_deflator", "employment")
EURO_FINANCES = ("taxes_less_subsidies", "gov_consumption")


class Settings(StudySettings):
    us: Window = Window(start="1969", end="1995")
    euro: Window = Window(start="1997Q1", end="2003Q3")
    latest: bool = True
    excluded: Window | None = Window(start="2020", end="2021")
    pension_losses: Window | None = Window(start="2008", end="2010")
    states: tuple[str, ...] | None = None
    countries: tuple[str, ...] = EURO_COUNTRIES
    state_prices: Literal["cpi", "deflator"] = "cpi"
    seasonal_method: Literal["stl", "x13"] = "stl"
    adjust_revenue: tuple[str, ...] = ("IE",)
    lags: int = Field(1, ge=1, le=8)
    us_horizon: int = Field(10, ge=1, le=50)
    euro_horizon: int = Field(8, ge=4, le=100)
    g_raises_revenue: bool = True
    rotations: Literal["uniform", "pair"] = "uniform"
    tolerance: float = Field(0.1, gt=0, lt=1)
    draws: int = Field(1000, ge=20, le=1_000_000)
    variant_draws: int = Field(500, ge=20, le=1_000_000)
    tries_per_draw: int = Field(10_000, ge=1)
    pooled_shock: Literal["one_sd", "one_percent"] = "one_sd"
    dispersion: float = Field(0.2, gt=0)
    euro_prior: Literal["us", "flat"] = "us"
    level: float = Field(0.68, gt=0, lt=1)
    variants: tuple[Variant, ...] = get_args(Variant)

    @field_validator("states", "countries", "adjust_revenue")
    @classmethod
    def _known_units(cls, units: tuple[str, ...] | None, info: ValidationInfo) -> tuple[str, ...] | None:
        allowed = STATES if info.field_name == "states" else EURO_COUNTRIES
        unknown = [unit for unit in units or () if unit not in allowed]
        if unknown:
            raise ValueError(f"{unknown[0]} is not one of {', '.join(allowed)}")
        return None if units is None else tuple(sorted(set(units)))

    @model_validator(mode="after")
    def _something_to_estimate(self) -> Self:
        if not self.chosen_states and not self.countries:
            raise ValueError("'states' and 'countries' are both empty. Name a state or a country")
        for name in ("excluded", "pension_losses"):
            if (window := getattr(self, name)) and not (window.start and window.end):
                raise ValueError(f"'{name}' needs a start and an end. Set it to null to keep every period")
        return self

    @property
    def chosen_states(self) -> tuple[str, ...]:
        return STATES if self.states is None else self.states

    def needs(self) -> Needs:
        wanted: list[tuple[tuple[str, ...], tuple[str, ...]]] = []
        if self.chosen_states:
            # National and regional aggregates take in every state, whichever are estimated.
            prices = ("cpi",) if self.state_prices == "cpi" else ()
            wanted += [
                ((*STATE_ACCOUNTS, *STATE_PRODUCT, *prices), (*STATES, "US")),
                (STATE_FINANCES, STATES),
                ((*(f"state_{kind}" for kind in TAX_KINDS), "unemployment_rate"), self.chosen_states),
                ((*US_CONTROLS, *FEDERAL_FINANCES, "money_m1"), ("US",)),
            ]
        if self.countries:
            wanted += [
                ((*EURO_ACCOUNTS, "population"), (*self.countries, "EA")),
                (EURO_FINANCES, self.countries),
                (("short_rate",), ("EA",)),
                (("oil_price",), ("US",)),
            ]
        needs: Needs = {}
        for variables, units in wanted:
            for variable in variables:
                needs[variable] = needs.get(variable, ()) + units
        return needs

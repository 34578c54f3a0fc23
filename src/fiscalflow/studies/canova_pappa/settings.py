"""The study's settings, and the series that they call for."""

from typing import ClassVar, Literal, Self, get_args

from pydantic import Field, ValidationInfo, field_validator, model_validator

from fiscalflow.config.renamed import Now, RenamedSettings, as_list
from fiscalflow.config.series_names import joined
from fiscalflow.config.study import Needs, Window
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


class Settings(RenamedSettings):
    released: ClassVar = {"excluded": Now("exclude", as_list)}

    us: Window = Field(
        Window(start="1969", end="1995"), description="The states' window, cut to the data with a note"
    )
    euro: Window = Field(
        Window(start="1997Q1", end="2003Q3"), description="The countries' window, cut to the data with a note"
    )
    latest: bool = Field(True, description="Also run both unions through the newest data")
    exclude: tuple[Window, ...] = Field(
        (Window(start="2020", end="2021"),),
        description="Windows that are neither observations nor lags; by default the pandemic",
    )
    pension_losses: Window | None = Field(
        Window(start="2008", end="2010"),
        description="Years left out of the states' VARs, since revenue counts pension funds' losses",
    )
    states: tuple[str, ...] | None = Field(
        None,
        description="By default all 50; an empty list turns them off. Regional and national aggregates "
        "use every state",
    )
    countries: tuple[str, ...] = Field(
        EURO_COUNTRIES, description="The euro countries; an empty list turns them off"
    )
    state_prices: Literal["cpi", "deflator"] = Field(
        "cpi",
        description="State CPIs if they cover the window and else the product deflator, or always the "
        "deflator",
    )
    seasonal_method: Literal["stl", "x13"] = Field(
        "stl", description="For euro consumer prices, and adjust_revenue"
    )
    adjust_revenue: tuple[str, ...] = Field(
        ("IE",), description="The countries whose revenue is still seasonal"
    )
    lags: int = Field(1, ge=1, le=8, description="The VARs' lags")
    us_horizon: int = Field(10, ge=1, le=50, description="Years after impact, which also date Table 4")
    euro_horizon: int = Field(8, ge=4, le=100, description="Quarters after impact, which also date Table 4")
    g_raises_revenue: bool = Field(
        True, description="False leaves revenue free after a G shock, as the paper's text allows"
    )
    rotations: Literal["uniform", "pair"] = Field(
        "uniform",
        description="Uniform rotations with exact zeros, or the paper's search over pairs of columns",
    )
    tolerance: float = Field(
        0.1,
        gt=0,
        lt=1,
        description="With pair rotations, a zero holds within this share of the fiscal impulse",
    )
    draws: int = Field(1000, ge=20, le=1_000_000, description="Accepted draws for each state or country")
    variant_draws: int = Field(
        500, ge=20, le=1_000_000, description="Accepted draws for each unit in the variants"
    )
    tries_per_draw: int = Field(10_000, ge=1, description="The budget of rotations for each draw")
    pooled_shock: Literal["one_sd", "one_percent"] = Field(
        "one_sd",
        description="Pool shocks of one standard deviation and then scale them to 1%, as the paper does, "
        "or scale first",
    )
    dispersion: float = Field(
        0.2,
        gt=0,
        description="The variance of the pooled responses across units on impact. It falls as 1 / "
        "(horizon + 1)",
    )
    euro_prior: Literal["us", "flat"] = Field(
        "us", description="The prior of the euro average, the US posterior or flat"
    )
    level: float = Field(0.68, gt=0, lt=1, description="The bands' probability")
    variants: tuple[Variant, ...] = Field(get_args(Variant), description="The variants to run")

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
        return self

    @property
    def chosen_states(self) -> tuple[str, ...]:
        return STATES if self.states is None else self.states

    def variant_names(self) -> tuple[str, ...]:
        return tuple(self.variants)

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
        return joined(*(dict.fromkeys(variables, units) for variables, units in wanted))

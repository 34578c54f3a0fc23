"""The study's settings."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fiscalflow.config.study import Needs, Quarter, StudySettings, Window
from fiscalflow.config.validation import Strict

Country = Literal["US", "GB", "DE", "IT"]
Elasticity = Annotated[float, Field(ge=-10, le=10)]

PAPER_WINDOWS: dict[Country, Window] = {
    "US": Window(start="1970Q3", end="2007Q4"),
    "GB": Window(start="1971Q2", end="2007Q4"),
    "DE": Window(start="1979Q2", end="2006Q4"),
    "IT": Window(start="1986Q2", end="2004Q4"),
}
MACRO_SERIES = ("gdp", "gdp_deflator", "share_prices", "unemployment_rate", "house_prices")
BUDGET_INTEREST = "federal_net_interest"
ADJUSTED_FINANCES = ("gov_expenditure", "gov_revenue", "gov_interest")
UNADJUSTED_FINANCES = ("gov_expenditure_nsa", "gov_revenue_nsa", "gov_interest_nsa")


class Elasticities(Strict):
    """The percent change within the quarter for 1% of output or prices, or a point of the cost of debt."""

    output: Elasticity = 0.0
    prices: Elasticity = 0.0
    cost_of_debt: Elasticity = 0.0


class FiscalElasticities(Strict):
    spending: Elasticities
    revenue: Elasticities


def _table_1(spending_prices: float, revenue_output: float, revenue_prices: float) -> FiscalElasticities:
    return FiscalElasticities(
        spending=Elasticities(prices=spending_prices),
        revenue=Elasticities(output=revenue_output, prices=revenue_prices),
    )


class Settings(StudySettings):
    countries: tuple[Country, ...] = Field(("US", "GB", "DE", "IT"), min_length=1)
    windows: dict[Country, Window] = PAPER_WINDOWS
    fallback_end: Quarter | None = "2019Q4"
    latest: bool = True
    pandemic: Window | None = Window(start="2020Q1", end="2021Q2")

    us_accounts: Literal["total", "current"] = "total"
    us_interest: Literal["budget", "accounts"] = "budget"
    real_asset_prices: bool = True
    seasonal_method: Literal["stl", "x13"] = "stl"
    also_adjust: tuple[Literal["debt", "house_prices"], ...] = ("debt", "house_prices")

    lags: int = Field(2, ge=1, le=8)
    trend: int = Field(0, ge=0, le=2)
    seasonal_dummies: bool = False
    dummies: dict[Country, tuple[Quarter, ...]] = {
        "US": ("2017Q4", "2018Q1", "2018Q2"),
        "DE": ("1991Q1", "2000Q3"),
    }
    elasticities: dict[Country, FiscalElasticities] = {
        "US": _table_1(-0.5, 1.85, 1.25),
        "GB": _table_1(-0.5, 1.85, 1.25),
        "DE": _table_1(-1.0, 0.95, -0.05),
        "IT": _table_1(-0.9, 0.3, -0.4),
    }
    first: Literal["spending", "revenue"] = "spending"
    debt_without_feedback: Literal["omitted", "exogenous"] = "omitted"

    draws: int = Field(1000, ge=100, le=1_000_000)
    sampler: Literal["auto", "importance", "gibbs"] = "auto"
    min_effective_share: float = Field(0.5, ge=0, le=1)
    max_weight: float = Field(0.05, gt=0, le=1)
    chains: int = Field(4, ge=2, le=10)
    burn_in: int = Field(500, ge=0, le=1_000_000)
    thinning: int = Field(10, ge=1, le=10_000)
    small_sample_correction: bool = False
    max_root: float | None = Field(None, ge=1)

    horizon: int = Field(20, ge=1, le=80)
    level: float = Field(0.68, gt=0, lt=1)
    shock_size: float | None = Field(None, gt=0, le=10)
    response_start: dict[Country, Quarter] = {}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(set(self.countries)) < len(self.countries):
            raise ValueError("'countries' names a country twice. Keep one")
        for name in ("windows", "elasticities"):
            if absent := [country for country in self.countries if country not in getattr(self, name)]:
                raise ValueError(f"'{name}' has no entry for {', '.join(absent)}. Add one")
        if self.pandemic and not (self.pandemic.start and self.pandemic.end):
            raise ValueError("'pandemic' needs a start and an end. Give both, or set it to null")
        return self

    @property
    def us_finances(self) -> tuple[str, ...]:
        """Expenditure, revenue, interest paid and interest received."""
        totals = (f"federal_{self.us_accounts}_{side}" for side in ("expenditure", "receipts"))
        return (*totals, "federal_interest_paid", "federal_interest_received")

    def needs(self) -> Needs:
        needs: Needs = dict.fromkeys(MACRO_SERIES, self.countries)
        if "US" in self.countries:
            needs |= dict.fromkeys((*self.us_finances, "federal_debt", "median_house_price"), ("US",))
            if self.us_interest == "budget":
                needs[BUDGET_INTEREST] = ("US",)
        if others := tuple(country for country in self.countries if country != "US"):
            needs |= dict.fromkeys((*ADJUSTED_FINANCES, *UNADJUSTED_FINANCES, "gov_debt"), others)
        return needs

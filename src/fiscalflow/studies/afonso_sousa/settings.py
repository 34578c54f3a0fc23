"""The study's settings."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fiscalflow.config.renamed import Now, RenamedSettings, as_list
from fiscalflow.config.study import Needs, Quarter, Window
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

    output: Elasticity = Field(0.0, description="For 1% of output")
    prices: Elasticity = Field(0.0, description="For 1% of the price level")
    cost_of_debt: Elasticity = Field(0.0, description="For one point of the cost of debt")


class FiscalElasticities(Strict):
    spending: Elasticities = Field(description="Primary spending's response within the quarter")
    revenue: Elasticities = Field(description="Revenue's response within the quarter")


def _table_1(spending_prices: float, revenue_output: float, revenue_prices: float) -> FiscalElasticities:
    return FiscalElasticities(
        spending=Elasticities(prices=spending_prices),
        revenue=Elasticities(output=revenue_output, prices=revenue_prices),
    )


class Settings(RenamedSettings):
    released: ClassVar = {
        "trend": Now("trend_degree"),
        "thinning": Now("thin"),
        "pandemic": Now("exclude", as_list),
    }

    countries: tuple[Country, ...] = Field(
        ("US", "GB", "DE", "IT"), min_length=1, description="The countries to estimate"
    )
    windows: dict[Country, Window] = Field(
        PAPER_WINDOWS, description="Each country's sample. Its first quarters only supply lags"
    )
    fallback_end: Quarter | None = Field(
        "2019Q4",
        description="If the data cover under half of a window, run on to this quarter; null skips the "
        "country",
    )
    latest: bool = Field(True, description="Also estimate through the newest data")
    exclude: tuple[Window, ...] = Field(
        (Window(start="2020Q1", end="2021Q2"),),
        description="Windows that are neither observations nor lags; by default the pandemic",
    )

    us_accounts: Literal["total", "current"] = Field(
        "total", description="Federal total or current expenditures and receipts"
    )
    us_interest: Literal["budget", "accounts"] = Field(
        "budget",
        description="Benchmark the US cost of debt to the budget's net interest, or take the accounts'",
    )
    real_asset_prices: bool = Field(True, description="Deflate stock and house prices by the GDP deflator")
    seasonal_method: Literal["stl", "x13"] = Field(
        "stl", description="For government accounts that come unadjusted, and also_adjust"
    )
    also_adjust: tuple[Literal["debt", "house_prices"], ...] = Field(
        ("debt", "house_prices"), description="Further series to adjust seasonally"
    )

    lags: int = Field(2, ge=1, le=8, description="The VAR's lags")
    trend_degree: int = Field(0, ge=0, le=2, description="The degree of the polynomial in time")
    seasonal_dummies: bool = Field(False, description="Add a dummy for each quarter of the year")
    dummies: dict[Country, tuple[Quarter, ...]] = Field(
        {
            "US": ("2017Q4", "2018Q1", "2018Q2"),
            "DE": ("1991Q1", "2000Q3"),
        },
        description="One-quarter dummies, used where in sample. A spike also enters later quarters as a lag",
    )
    elasticities: dict[Country, FiscalElasticities] = Field(
        {
            "US": _table_1(-0.5, 1.85, 1.25),
            "GB": _table_1(-0.5, 1.85, 1.25),
            "DE": _table_1(-1.0, 0.95, -0.05),
            "IT": _table_1(-0.9, 0.3, -0.4),
        },
        description="Table 1, which identifies the shocks",
    )
    first: Literal["spending", "revenue"] = Field(
        "spending", description="The fiscal variable that does not react to the other within the quarter"
    )
    debt_without_feedback: Literal["omitted", "exogenous"] = Field(
        "omitted", description="Without feedback, omit debt or keep it as a regressor that shocks do not move"
    )

    draws: int = Field(1000, ge=100, le=1_000_000, description="Posterior draws")
    sampler: Literal["auto", "importance", "gibbs"] = Field(
        "auto", description="By default importance sampling, and Gibbs if its weights degenerate"
    )
    min_effective_share: float = Field(
        0.5, ge=0, le=1, description="Weights degenerate below this share of effective draws"
    )
    max_weight: float = Field(
        0.05,
        gt=0,
        le=1,
        description="Weights degenerate if one is above this; under 200 draws, above 10 / draws",
    )
    chains: int = Field(4, ge=2, le=10, description="Gibbs chains, which share the draws")
    burn_in: int = Field(500, ge=0, le=1_000_000, description="Sweeps dropped from each Gibbs chain")
    thin: int = Field(10, ge=1, le=10_000, description="Gibbs sweeps for each draw kept")
    small_sample_correction: bool = Field(
        False, description="Widen the bands, with T - k observations in place of the paper's T"
    )
    max_root: float | None = Field(None, ge=1, description="Leave out draws with a larger root")

    horizon: int = Field(20, ge=1, le=80, description="Quarters after impact")
    level: float = Field(0.68, gt=0, lt=1, description="The bands' probability")
    shock_size: float | None = Field(
        None,
        gt=0,
        le=10,
        description="In percent of GDP, before the economy reacts; by default one standard deviation",
    )
    response_start: dict[Country, Quarter] = Field(
        {}, description="The quarter from which feedback responses start; by default the sample's average"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(set(self.countries)) < len(self.countries):
            raise ValueError("'countries' names a country twice. Keep one")
        for name in ("windows", "elasticities"):
            if absent := [country for country in self.countries if country not in getattr(self, name)]:
                raise ValueError(f"'{name}' has no entry for {', '.join(absent)}. Add one")
        return self

    @property
    def assets(self) -> str:
        return "real" if self.real_asset_prices else "nominal"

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

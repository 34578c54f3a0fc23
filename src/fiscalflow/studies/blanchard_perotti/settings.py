"""The study's settings, and the series that they call for."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from fiscalflow.config.renamed import Now, RenamedSettings, as_list, less_one
from fiscalflow.config.study import Needs, Quarter, Quarters, Window
from fiscalflow.config.validation import Strict

Interest = Literal["none", "federal_net", "gross"]
OtherReceipt = Literal[
    "federal_capital_transfers_received",
    "federal_dividends",
    "federal_rents",
    "federal_transfers_received",
    "state_local_corporate_taxes",
]

AGGREGATES = ("gov_purchases", "gdp", "gdp_deflator", "population")
TAX_CLASSES = {
    "indirect": ("federal_production_taxes", "state_local_production_taxes"),
    "personal": ("personal_taxes",),
    "social": ("social_contributions",),
    "corporate": ("federal_corporate_taxes", "state_local_corporate_taxes"),
    "transfers": ("social_benefits",),
}
INTEREST: dict[Interest, dict[str, int]] = {
    "none": {},
    "federal_net": {"federal_interest_paid": -1, "federal_interest_received": 1},
    "gross": {"interest_paid": -1},
}
BASES = ("factory_employment", "factory_wage", "corporate_profits", "gdp", "gdp_deflator")
COMPONENTS = ("consumption", "investment", "exports", "imports")
AUTHORS = ("authors_net_taxes", "authors_spending", "authors_gdp", "authors_deflator", "authors_population")


def _ordinal(quarter: str) -> int:
    return 4 * int(quarter[:4]) + int(quarter[5])


class NetTaxes(Strict):
    """Taxes and contributions less benefits to persons, and these items."""

    interest: Interest = Field("none", description="The interest that is subtracted")
    other_receipts: tuple[OtherReceipt, ...] = Field(
        (
            "federal_capital_transfers_received",
            "federal_dividends",
            "federal_rents",
        ),
        description="Receipts that are added",
    )

    def signs(self) -> dict[str, int]:
        """Each series of the definition, and whether it is added or subtracted."""
        taxes = [name for names in TAX_CLASSES.values() for name in names]
        taxes.remove("state_local_corporate_taxes")  # as in the paper, unless it is asked for
        added = dict.fromkeys([*taxes, *self.other_receipts], 1)
        return added | {"social_benefits": -1} | INTEREST[self.interest]


class Elasticity(Strict):
    """The inputs of equation 5, in the symbols of Appendix A.2."""

    in_responses: float | None = Field(
        None, ge=-5, le=10, description="The constant a_1 of the responses; by default the sample mean"
    )
    income_tax_to_earnings: float = Field(4.7, ge=0, le=10, description="D for personal taxes")
    contributions_to_earnings: float = Field(1.0, ge=0, le=10, description="D for social contributions")
    corporate_tax_to_profits: float = Field(
        1.0, ge=0, le=5, description="The paper has 0.85 for cash receipts; ours are accrued"
    )
    indirect_tax_to_output: float = Field(
        1.0, ge=0, le=5, description="Of taxes on production, within the quarter"
    )
    transfers_to_output: float = Field(
        -0.2, ge=-5, le=5, description="Of social benefits, within the quarter"
    )
    employment_to_output: float | None = Field(None, ge=-5, le=5, description="H; else estimated")
    earnings_to_employment: float | None = Field(None, ge=-5, le=5, description="F; else estimated")
    profits_to_output: float | None = Field(
        None, ge=-20, le=20, description="Of corporate profits; else estimated"
    )


class Fifties(Strict):
    enabled: bool = Field(True, description="Run section 9, with the 1950s in the sample")
    start: Quarter = Field("1947Q4", description="The first quarter of data")
    dummies: Quarters = Field(
        Quarters(start="1950Q1", end="1953Q1"), description="The quarters that each get a dummy"
    )


class Latest(Strict):
    enabled: bool = Field(True, description="Also estimate through the newest data")
    end: Quarter | None = Field(None, description="The last quarter; by default the newest")


class Settings(RenamedSettings):
    released: ClassVar = {
        "steps": Now("horizon", less_one),
        "method": Now("replication"),
        "band": Now("bands"),
        "pandemic": Now("exclude", as_list),
        "elasticity.fixed": Now("tax_elasticity"),
        "elasticity.spending": Now("spending_elasticity"),
    }

    sample: Quarters = Field(
        Quarters(start="1960Q1", end="1997Q4"),
        description="The paper's sample. Its first quarters supply the lags",
    )
    history_start: Quarter = Field("1947Q1", description="The first quarter of Table 1 and Figures 1 and 2")
    lags: int = Field(4, ge=1, le=12, description="The VAR's lags")
    trend_degree: int = Field(2, ge=0, le=4, description="The degree of the deterministic trend")
    drift_decay: float = Field(
        0.025, ge=0, le=0.5, description="The newest change's weight in the stochastic trend's drift"
    )
    quarter_dependence: bool = Field(
        True, description="Slopes depend on the quarter in the VAR that gives the shocks"
    )
    event: Quarter | None = Field("1975Q2", description="The quarter that gets dummies and the event study")
    other_events: tuple[Quarter, ...] = Field(
        ("2017Q4",), description="Quarters that get dummies wherever a sample has them"
    )
    event_lags: int = Field(4, ge=0, le=12, description="The lags of each event's dummy")
    event_leads: int = Field(
        2, ge=1, le=8, description="The leads of the event's dummy, in the variant that has them"
    )
    exclude: tuple[Window, ...] = Field(
        (Window(start="2020Q1", end="2021Q4"),),
        description="Windows that are neither observations nor lags in any sample; by default the pandemic",
    )

    horizon: int = Field(19, ge=19, le=199, description="Quarters after impact")
    draws: int = Field(500, ge=20, le=100_000, description="Replications for the bands")
    replication: Literal["monte_carlo", "bootstrap"] = Field(
        "monte_carlo", description="How replications draw their errors"
    )
    bands: Literal["bias_corrected", "bias_aware", "sd", "percentile"] = Field(
        "bias_corrected", description="The kind of band. The paper's, sd, is always shown beside it"
    )
    level: float = Field(0.68, gt=0, lt=1, description="The bands' probability")
    discount_rate: float = Field(2.0, ge=0, le=50, description="Real, in percent a year")

    net_taxes: NetTaxes = Field(NetTaxes(), description="The definition of net taxes on today's accounts")
    tax_elasticity: float | None = Field(
        None,
        ge=-5,
        le=10,
        description="a_1, the output elasticity of net taxes, in place of its series",
    )
    spending_elasticity: float = Field(0.0, ge=-5, le=5, description="b_1, the output elasticity of spending")
    elasticity: Elasticity = Field(Elasticity(), description="The inputs of the output elasticities")
    elasticity_shift: float = Field(
        0.5, gt=0, le=3, description="How far Figure 6 moves the tax elasticity each way"
    )
    lagged_elasticities: tuple[float, float, float] = Field(
        (0.0, 0.16, 0.5), description="a_121 for anticipated policy, low, central and high"
    )

    authors: bool = Field(True, description="Also run on the authors' series, where they are given")
    robustness: bool = Field(True, description="Run sections 7 and 8, and the unit-root tests")
    components: bool = Field(True, description="Run Table 6, on GDP's components")
    fifties: Fifties = Field(Fifties(), description="Section 9")
    latest: Latest = Field(Latest(), description="The extended sample")

    @model_validator(mode="after")
    def _dates_fit(self) -> Self:
        start, end = self.sample.start, self.sample.end
        # One more period goes to differencing.
        first = _ordinal(start) + self.lags + 1
        if self.event and not first <= _ordinal(self.event) <= _ordinal(end) - self.event_lags:
            raise ValueError(
                f"'event' ({self.event}) and its lags must lie in 'sample' ({start} to {end}), after its "
                f"first {self.lags + 1} quarters. Move it, or set it to null"
            )
        if any(event < self.history_start for event in self.other_events):
            raise ValueError(f"'other_events' must not come before 'history_start' ({self.history_start})")
        if self.history_start > start:
            raise ValueError(f"'history_start' must not come after the sample's start ({start})")
        if self.latest.enabled and self.latest.end and self.latest.end <= end:
            raise ValueError(f"'latest.end' must come after the sample's end ({end})")
        early = self.fifties
        if early.enabled and early.start < self.history_start:
            raise ValueError(f"'fifties.start' must not come before 'history_start' ({self.history_start})")
        if early.enabled and (
            _ordinal(early.dummies.start) <= _ordinal(early.start) + self.lags or early.dummies.end > end
        ):
            raise ValueError(
                f"'fifties.dummies' must lie between {self.lags + 1} quarters after 'fifties.start' and the "
                "sample's end. Move them, or set 'fifties.enabled' to false"
            )
        if list(self.lagged_elasticities) != sorted(self.lagged_elasticities):
            raise ValueError("'lagged_elasticities' must be a low, a central and a high value, in that order")
        return self

    def needs(self) -> Needs:
        names = [*AGGREGATES, *self.net_taxes.signs()]
        if self.tax_elasticity is None:
            names += [*BASES, *(["authors_tax_elasticity"] if self.authors else [])]
        if self.authors:
            names += [*AUTHORS, *(name for other in self.definitions().values() for name in other.signs())]
        if self.components:
            names += COMPONENTS
        if self.fifties.enabled:
            names.append("defence_purchases")
        return dict.fromkeys(names, ("US",))

    def definitions(self) -> dict[str, NetTaxes]:
        """The net taxes in use, and the alternatives whose fit to the authors' series is set beside it."""
        usual = NetTaxes().other_receipts
        return {
            "In use": self.net_taxes,
            "Taxes and contributions less benefits": NetTaxes(other_receipts=()),
            "Plus estate taxes, dividends and rents (default)": NetTaxes(),
            "Default plus federal fees and fines": NetTaxes(
                other_receipts=(*usual, "federal_transfers_received")
            ),
            "Default plus state corporate taxes": NetTaxes(
                other_receipts=(*usual, "state_local_corporate_taxes")
            ),
            "Default less federal net interest": NetTaxes(interest="federal_net"),
            "Default less all interest paid": NetTaxes(interest="gross"),
        }

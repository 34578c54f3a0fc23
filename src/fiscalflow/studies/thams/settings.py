"""The study's settings, with the paper's choices as defaults."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from fiscalflow.config.renamed import Now, RenamedSettings, as_list
from fiscalflow.config.study import Needs, Quarter, Quarters, Window
from fiscalflow.config.validation import Strict

Country = Literal["DE", "ES"]
Debt = Literal["public", "federal"]
Interpolation = Literal["cubic", "linear"]
Lags = Annotated[int, Field(ge=1, le=12)]

FEDERAL_FLOWS = ("central_revenue_nsa", "central_expenditure_nsa")
YEAR_END_DEBT: dict[Debt, str] = {"public": "public_debt_year_end", "federal": "federal_debt_year_end"}


def years_of(window: Quarters) -> str:
    return f"{window.start[:4]}_{window.end[:4]}"


class Episode(Strict):
    var: Quarters = Field(description="The VAR's window. Its first quarters only supply lags")
    rules: Quarters = Field(description="The rules' window. Annual changes also read the year before")


def _episode(start: str, end: str, rules_start: str | None = None) -> Episode:
    return Episode(var=Quarters(start=start, end=end), rules=Quarters(start=rules_start or start, end=end))


class Windows(Strict):
    germany_early: Episode = Field(_episode("1970Q1", "1990Q4"), description="Germany before reunification")
    germany_late: Episode = Field(
        _episode("1991Q1", "1998Q4", rules_start="1992Q1"), description="Germany after reunification"
    )
    spain: Episode = Field(_episode("1986Q1", "1998Q4"), description="Spain before the euro")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        for part in ("var", "rules"):
            if len({years_of(getattr(episode, part)) for _, episode in self}) < 3:
                raise ValueError(f"two '{part}' windows have the same years, which name them; change one")
        return self


class GermanHistory(Strict):
    enabled: bool = Field(True, description="Use them where the quarterly accounts miss a German window")
    debt: Debt = Field("public", description="Federal, state and local debt together, or federal debt")
    interpolation: Interpolation = Field(
        "cubic", description="From the years' ends to quarters: a monotone cubic in logs, or straight lines"
    )


class RulePrior(Strict):
    slope_sd: PositiveFloat = Field(
        2.0, description="Of the slopes, around 1 for inflation and 0 for the rest"
    )
    constant_sd: PositiveFloat = Field(10.0, description="Of the constant, around 0")
    variance: PositiveFloat | None = Field(
        None, description="A guess of the error variance; by default a tenth of the one-regime one"
    )
    variance_weight: PositiveFloat = Field(2.0, description="The observations that the guess is worth")
    stay: PositiveFloat = Field(8.0, description="The probability of staying in a regime is Beta(stay, move)")
    move: PositiveFloat = Field(2.0, description="The prior's count of moves to other regimes")


class Settings(RenamedSettings):
    released: ClassVar = {
        "leave_out": Now("exclude", as_list),
        "thinning": Now("thin"),
        "rotations": Now("var_draws"),
    }

    countries: tuple[Country, ...] = Field(
        ("DE", "ES"), min_length=1, description="The countries to estimate"
    )
    windows: Windows = Field(
        Windows(), description="The samples. Changing a window's years renames its specifications"
    )
    inflation_window: Quarters = Field(
        Quarters(start="1991Q1", end="2004Q4"), description="The quarters of Figure 1"
    )
    public_end: Quarter | None = Field(
        "2019Q4",
        description="If the data cover under half of a country's last window, run on to this quarter; "
        "null skips it",
    )
    latest: bool = Field(True, description="Also extend each country's last window through the newest data")
    latest_start: dict[Country, Quarter] = Field(
        {}, description="A country's first quarter in the extended samples"
    )
    exclude: tuple[Window, ...] = Field(
        (),
        description="Windows dropped from the extended samples, with the lags and annual changes that "
        "reach into them. A rule's chain steps straight across the gap",
    )
    german_history: GermanHistory = Field(
        GermanHistory(), description="Federal flows and annual debt from 1969, if the data have them"
    )

    surplus: Literal["total", "primary"] = Field(
        "total", description="The surplus after interest, as in the paper, or before it"
    )
    seasonal_method: Literal["stl", "x13"] = Field(
        "stl", description="For accounts that come unadjusted, in the VAR"
    )
    lags: Lags = Field(2, description="The VAR's lags")
    other_lags: tuple[Lags, ...] = Field(
        (4, 5, 6), description="The Ricardian share is also counted with these lags"
    )
    var_draws: int = Field(
        50_000, ge=1000, description="The rotations tried in the VAR. Responses use at most 50,000"
    )
    horizon: int = Field(40, ge=1, le=200, description="Quarters after impact")
    level: float = Field(0.68, gt=0, lt=1, description="The probability of the VAR's bands")

    regimes: int = Field(2, ge=1, description="The regimes of each rule")
    switching_constant: bool = Field(False, description="Let the constant differ by regime")
    switching_variance: bool = Field(False, description="Let the error variance differ by regime")
    fiscal_constant: bool = Field(
        False, description="Give the fiscal rule a constant, which the paper's lacks"
    )
    debt_lag: int = Field(
        1, ge=0, le=4, description="The text has last quarter's debt; 0 follows equation 3.2"
    )
    prior: RulePrior = Field(RulePrior(), description="The rules' prior. The paper gives none")
    inferred_prior: bool = Field(
        True,
        description="Also run the paper's windows with standard normal coefficients, a prior inferred "
        "from its results",
    )
    draws: int = Field(30_000, ge=100, description="Draws kept for each rule, shared among the chains")
    chains: int = Field(4, ge=1, le=100, description="Gibbs chains, each with its own burn-in")
    burn_in: int = Field(10_000, ge=0, description="Sweeps dropped from each chain")
    thin: int = Field(3, ge=1, description="Sweeps for each draw kept")
    rule_level: float = Field(0.8, gt=0, lt=1, description="The probability of the rules' bands")

    def needs(self) -> Needs:
        accounts = [
            "gov_revenue",
            "gov_expenditure",
            *(["gov_interest"] if self.surplus == "primary" else []),
        ]
        names = ["short_rate", "cpi", "real_gdp_index", "gdp", "gdp_deflator", "gov_debt"]
        names += ["currency_in_circulation", *accounts, *(f"{name}_nsa" for name in accounts)]
        needs: Needs = dict.fromkeys(names, tuple(sorted(set(self.countries))))
        if self.german_history.enabled and "DE" in self.countries:
            needs |= dict.fromkeys((*FEDERAL_FLOWS, "historical_gdp", *YEAR_END_DEBT.values()), ("DE",))
        return needs

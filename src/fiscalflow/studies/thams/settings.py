"""The study's settings, with the paper's choices as defaults."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from fiscalflow.config.study import Needs, Quarter, StudySettings, Window
from fiscalflow.config.validation import Strict

Country = Literal["DE", "ES"]
Lags = Annotated[int, Field(ge=1, le=12)]


class Quarters(Window):
    """A window with both ends given."""

    start: Quarter
    end: Quarter

    @property
    def years(self) -> str:
        return f"{self.start[:4]}_{self.end[:4]}"


class Episode(Strict):
    var: Quarters
    rules: Quarters


def _episode(start: str, end: str, rules_start: str | None = None) -> Episode:
    return Episode(var=Quarters(start=start, end=end), rules=Quarters(start=rules_start or start, end=end))


class Windows(Strict):
    germany_early: Episode = _episode("1970Q1", "1990Q4")
    germany_late: Episode = _episode("1991Q1", "1998Q4", rules_start="1992Q1")
    spain: Episode = _episode("1986Q1", "1998Q4")

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        for part in ("var", "rules"):
            if len({getattr(episode, part).years for _, episode in self}) < 3:
                raise ValueError(f"two '{part}' windows have the same years, which name them; change one")
        return self


class RulePrior(Strict):
    slope_sd: PositiveFloat = 2.0
    constant_sd: PositiveFloat = 10.0
    variance: PositiveFloat | None = None
    variance_weight: PositiveFloat = 2.0
    stay: PositiveFloat = 8.0
    move: PositiveFloat = 2.0


class Settings(StudySettings):
    countries: tuple[Country, ...] = Field(("DE", "ES"), min_length=1)
    windows: Windows = Windows()
    inflation_window: Quarters = Quarters(start="1991Q1", end="2004Q4")
    public_end: Quarter | None = "2019Q4"
    latest: bool = True
    latest_start: dict[Country, Quarter] = {}
    leave_out: Quarters | None = None

    surplus: Literal["total", "primary"] = "total"
    seasonal_method: Literal["stl", "x13"] = "stl"
    lags: Lags = 2
    other_lags: tuple[Lags, ...] = (4, 5, 6)
    rotations: int = Field(50_000, ge=1000)
    horizon: int = Field(40, ge=1, le=200)
    level: float = Field(0.68, gt=0, lt=1)

    regimes: int = Field(2, ge=1)
    switching_constant: bool = False
    switching_variance: bool = False
    fiscal_constant: bool = False
    debt_lag: int = Field(1, ge=0, le=4)
    prior: RulePrior = RulePrior()
    inferred_prior: bool = True
    draws: int = Field(30_000, ge=100)
    chains: int = Field(4, ge=1, le=100)
    burn_in: int = Field(10_000, ge=0)
    thinning: int = Field(3, ge=1)
    rule_level: float = Field(0.8, gt=0, lt=1)

    def needs(self) -> Needs:
        accounts = ["gov_revenue", "gov_expenditure", *["gov_interest"] * (self.surplus == "primary")]
        names = ["short_rate", "cpi", "real_gdp_index", "gdp", "gdp_deflator", "gov_debt"]
        names += ["currency_in_circulation", *accounts, *(f"{name}_nsa" for name in accounts)]
        return dict.fromkeys(names, tuple(sorted(set(self.countries))))

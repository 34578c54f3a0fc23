"""The study's settings, and the series and files they call for."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.study import Needs, StudySettings
from fiscalflow.config.validation import Strict
from fiscalflow.geography import STATES

Assets = Literal["law_of_motion", "property_income", "personal_income_start"]

CORE_SERIES = (
    "laus_employment",
    "laus_population",
    "state_population",
    "state_transfers",
    "state_federal_taxes",
)
SAVING = {
    "state_gdp_naics": 1,
    "state_consumption": -1,
    "state_transfer_receipts": 1,
    "state_personal_taxes": -1,
    "state_production_taxes": -1,
}
"""The flows of the asset law of motion, with their signs."""

FEWEST_STATES = 10
PAPER_ASSET_RATIO = 2.25


class Calibration(Strict):
    """Of the model in sections 3 and 4."""

    labour_share: float = Field(0.6, gt=0, lt=1)
    intermediate_share: float = Field(0.3, gt=0, lt=1)
    risk_aversion: float = Field(2.0, gt=0)
    frisch_elasticity: float = Field(1.0, gt=0)
    interest_rate: float = Field(0.04, gt=0, lt=1)
    import_ratio: float = Field(2.0, gt=0)
    discount_feedback: float = Field(-0.05, lt=0)
    persistence: float = Field(0.8, ge=0, lt=1)

    @model_validator(mode="after")
    def _decreasing_returns(self) -> Self:
        if self.labour_share + self.intermediate_share >= 1:
            raise ValueError("labour_share and intermediate_share must add up to less than 1")
        return self


class Settings(StudySettings):
    start: int = Field(2006, ge=1976, le=2100)
    end: int = Field(2011, le=2100)
    reform_year: int = 2008
    report_year: int = 2010
    exclude: tuple[str, ...] = ("US-AK", "US-HI")
    weighted: bool = True
    latest: bool = True
    latest_end: int = Field(2019, le=2100)
    wages: Literal["bea", "acs", "supplied"] = "bea"
    acs_weights: bool = True
    assets: Assets = "law_of_motion"
    other_assets: tuple[Assets, ...] = ("property_income", "personal_income_start")
    asset_ratio: float | None = Field(None, gt=0)
    positive_return: bool = True
    pin: int | None = Field(None, ge=1, le=20)
    other_rules: tuple[tuple[float, float, float], ...] = (
        (-1.6, -0.9, -0.03),
        (-1.4, -1.2, 0.0),
        (-1.2, -1.4, 0.0),
        (-1.1, -1.1, 0.0),
    )
    tax_rate: float = Field(0.17, ge=0, lt=1)
    euler_restriction: Literal["wage_growth", "no_lagged_employment"] = "wage_growth"
    labour_restriction: Literal["no_lagged_employment", "no_expected_employment", "no_expected_wage"] = (
        "no_lagged_employment"
    )
    draws: int = Field(4000, ge=10, le=1_000_000)
    level: float = Field(0.68, gt=0, lt=1)
    horizon: int = Field(10, ge=2, le=100)
    calibration: Calibration = Calibration()

    @field_validator("exclude")
    @classmethod
    def _known_states(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        if unknown := sorted(set(codes) - set(STATES)):
            raise ValueError(f"{', '.join(unknown)} is not among the 50 states; write codes such as US-AK")
        if len(STATES) - len(set(codes)) < FEWEST_STATES:
            raise ValueError(f"at least {FEWEST_STATES} states must remain")
        return codes

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if not self.start < self.reform_year < self.report_year <= self.end or self.end < self.start + 3:
            raise ValueError(
                "the years must satisfy start < reform_year < report_year <= end, with end at least three "
                "years after start"
            )
        if self.latest and self.latest_end <= self.end:
            raise ValueError("latest_end must come after end; raise it, or set latest to false")
        if self.wages == "acs" and (self.start < 2005 or 2020 in self.years):
            raise ValueError(
                "with wages: acs the years must start in 2005 or later and leave out 2020, which has no "
                "standard one-year release"
            )
        return self

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(state for state in STATES if state not in self.exclude)

    @property
    def calibrated_ratio(self) -> float:
        """-g33 in a model that has no panel to measure it on: the one given, or else the paper's."""
        return self.asset_ratio or PAPER_ASSET_RATIO

    def at_ratio(self, ratio: float) -> Self:
        return self.model_copy(update={"asset_ratio": ratio})

    @property
    def years(self) -> range:
        """Every year that any specification may use."""
        return range(self.start, (self.latest_end if self.latest else self.end) + 1)

    @property
    def asset_variants(self) -> dict[str, Assets]:
        """Specification -> its measure of assets."""
        return {f"assets_{measure}": measure for measure in self.other_assets if measure != self.assets}

    def needs(self) -> Needs:
        measures = {self.assets, *self.other_assets}
        names = [*CORE_SERIES, "house_prices"]
        names += ["state_wages", "state_wage_jobs"] if self.wages == "bea" else ["state_adjusted_wage"]
        names += [*SAVING] if measures != {"property_income"} else []
        names += ["state_net_worth"] if "law_of_motion" in measures else []
        shares = sorted({share_series(measure) for measure in measures})
        return (
            dict.fromkeys(names, self.states)
            | dict.fromkeys(shares, (*self.states, "US"))
            | {"household_net_worth": ("US",)}
        )

    def pums_files(self, year: int) -> dict[str, str]:
        """State -> its file of person records in the archive."""
        return {state: f"census/pums/{year}/csv_p{state[3:].lower()}.zip" for state in self.states}

    def raw_files(self) -> list[str]:
        years = self.years if self.wages == "acs" else ()
        return [file for year in years for file in self.pums_files(year).values()]

    def derived_series(self) -> list[str]:
        return ["acs_wages"] if self.wages == "acs" else []


def share_series(measure: Assets) -> str:
    """The income by which national net worth is shared out among the states."""
    return "state_personal_income" if measure == "personal_income_start" else "state_property_income"

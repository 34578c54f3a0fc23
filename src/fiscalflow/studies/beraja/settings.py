"""The study's settings, and the series and files they call for."""

from typing import ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.renamed import Now, RenamedSettings
from fiscalflow.config.study import Needs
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

    labour_share: float = Field(0.6, gt=0, lt=1, description="The paper's alpha")
    intermediate_share: float = Field(0.3, gt=0, lt=1, description="The paper's beta")
    risk_aversion: float = Field(2.0, gt=0, description="The paper's sigma")
    frisch_elasticity: float = Field(1.0, gt=0, description="The paper's phi")
    interest_rate: float = Field(0.04, gt=0, lt=1, description="The paper's r, a year")
    import_ratio: float = Field(2.0, gt=0, description="The paper's X/S")
    discount_feedback: float = Field(
        -0.05, lt=0, description="Phi_0; Phi is adjusted wherever this leaves an explosive root"
    )
    persistence: float = Field(0.8, ge=0, lt=1, description="Of all three exogenous processes")

    @model_validator(mode="after")
    def _decreasing_returns(self) -> Self:
        if self.labour_share + self.intermediate_share >= 1:
            raise ValueError("labour_share and intermediate_share must add up to less than 1")
        return self


class Settings(RenamedSettings):
    released: ClassVar = {"exclude": Now("exclude_states")}

    start: int = Field(
        2006, ge=1976, le=2100, description="Every variable is cumulative growth since this year"
    )
    end: int = Field(2011, le=2100, description="The sample's last year")
    reform_year: int = Field(
        2008, description="The first year without transfers, and the year of the instruments"
    )
    report_year: int = Field(
        2010, description="The year of the dispersion, and the end of the transfer rule's growth rates"
    )
    exclude_states: tuple[str, ...] = Field(("US-AK", "US-HI"), description="The states that are left out")
    weighted: bool = Field(True, description="Weigh regressions and moments by the first year's population")
    latest: bool = Field(True, description="Also estimate the VAR through latest_end")
    latest_end: int = Field(
        2019,
        le=2100,
        description="The extended sample's last year, if the data reach it. Pandemic years get no treatment",
    )
    wages: Literal["bea", "acs", "supplied"] = Field(
        "bea", description="BEA wages per job, wages adjusted from ACS microdata, or your state_adjusted_wage"
    )
    acs_weights: bool = Field(True, description="Use person weights in the wage regression")
    assets: Assets = Field(
        "law_of_motion",
        description="The measure of assets. The law of motion starts from your state_net_worth, if given",
    )
    other_assets: tuple[Assets, ...] = Field(
        ("property_income", "personal_income_start"),
        description="Further measures, for the sensitivity table",
    )
    asset_ratio: float | None = Field(
        None,
        gt=0,
        description="-g33, assets over transfers. By default it is measured on the data; the paper's is 2.25",
    )
    positive_return: bool = Field(
        True, description="Admit only budget rows whose gross return exceeds 1 and the shocks' growth"
    )
    pin: int | None = Field(
        None,
        ge=1,
        le=20,
        description="A row number of table_factorisations, to be shown alone, admissible or not",
    )
    other_rules: tuple[tuple[float, float, float], ...] = Field(
        (
            (-1.6, -0.9, -0.03),
            (-1.4, -1.2, 0.0),
            (-1.2, -1.4, 0.0),
            (-1.1, -1.1, 0.0),
        ),
        description="Table 6's rules, each as theta_n, theta_w and theta_b",
    )
    tax_rate: float = Field(0.17, ge=0, lt=1, description="The average tax rate of the distortionary variant")
    euler_restriction: Literal["wage_growth", "no_lagged_employment"] = Field(
        "wage_growth", description="The further restriction on the Euler equation that Table 5 needs"
    )
    labour_restriction: Literal["no_lagged_employment", "no_expected_employment", "no_expected_wage"] = Field(
        "no_lagged_employment",
        description="The further restriction on the labour equation that Table 5 needs",
    )
    draws: int = Field(
        4000,
        ge=10,
        le=1_000_000,
        description="Posterior draws. No median is reported from fewer than 30 admissible ones",
    )
    level: float = Field(0.68, gt=0, lt=1, description="The bands' probability")
    horizon: int = Field(10, ge=2, le=100, description="Years after impact")
    calibration: Calibration = Field(
        Calibration(), description="The model behind Table 2. The paper prints none"
    )

    @field_validator("exclude_states")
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
        return tuple(state for state in STATES if state not in self.exclude_states)

    @property
    def calibrated_ratio(self) -> float:
        """-g33 in a model that has no panel to measure it on: the one given, or else the paper's."""
        return self.asset_ratio or PAPER_ASSET_RATIO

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

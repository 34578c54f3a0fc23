"""A debt study's file."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.catalogue import Catalogue, Variable
from fiscalflow.config.study import Needs, StudySettings
from fiscalflow.datasets.definitions import unit_codes
from fiscalflow.methods.debt.settings import BY_YEAR, SHOCKS, OutputCost
from fiscalflow.results.formulas import refuse_formulas

Shock = Literal["short", "long", "growth", "pb"]


class Settings(StudySettings):
    method: Literal["debt_analysis"] = Field(description="What makes it a debt study")
    title: str = Field("Debt sustainability", description="The study's title in the report")
    units: tuple[str, ...] = Field(min_length=1, description="The countries, whose inputs are in `files`")
    years: tuple[int, ...] = Field(
        (4, 7), description="The lengths of plan whose required step is wanted. The first leads"
    )
    plan: tuple[float, ...] = Field(
        (), description="A plan of your own to lead with: each year's rise in the structural primary balance"
    )
    multipliers: dict[str, OutputCost] = Field(
        {}, description="A title for each multiplier to set beside the official rule"
    )
    covariance: dict[Shock, dict[Shock, float]] = Field(
        {}, description="For a fan, the covariance of shocks, if the files have no history of them"
    )
    shock_frequency: Literal["M", "Q", "Y"] = Field("Q", description="That of the covariance")
    clip: bool = Field(True, description="Hold past shocks within their 5th and 95th percentiles")
    draws: int = Field(100_000, ge=100, le=2_000_000, description="The draws behind a fan")

    presenting = ("title",)

    @field_validator("units", "years", "files", mode="before")
    @classmethod
    def _one_or_more(cls, given: Any) -> Any:
        return given if isinstance(given, list | tuple) else [given]

    @field_validator("units")
    @classmethod
    def _as_codes(cls, units: tuple[str, ...]) -> tuple[str, ...]:
        refuse_formulas(units, "unit")
        return unit_codes(units)

    @model_validator(mode="after")
    def _has_a_plan(self) -> Self:
        refuse_formulas(self.multipliers, "title")
        if not (self.years or self.plan) or not all(1 <= years <= 20 for years in self.years):
            raise ValueError(
                "give 'years' lengths from 1 to 20, such as [4, 7], or give a 'plan' of your own"
            )
        return self

    def needs(self) -> Needs:
        return dict.fromkeys((*BY_YEAR, *SHOCKS), self.units)

    def catalogue(self, catalogue: Catalogue) -> Catalogue:
        """No input comes from a provider, though some share a name with one of its series."""
        return catalogue | {name: Variable(title=name) for name in self.needs()}

    def user_files(self) -> Any:
        """With one country, a file need not say whose data it holds."""
        only = {"default_unit": self.units[0]} if len(self.units) == 1 else {}
        return tuple(file if file.default_unit else file.model_copy(update=only) for file in self.files)

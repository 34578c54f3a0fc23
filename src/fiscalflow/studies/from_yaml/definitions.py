"""How a study's file defines a variable."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from fiscalflow.config.validation import Strict
from fiscalflow.sources.user_files.areas import unit_code

Transform = Literal[
    "level", "log", "log100", "change", "growth", "annualised_growth", "annual_growth", "gap", "hp_gap"
]


def as_list(given: Any) -> Any:
    return [given] if isinstance(given, str | dict) else given


class Term(Strict):
    """A series inside a formula: its name, or its name with a lag."""

    series: str = Field(description="A file's or the catalogue's name")
    lag: int = Field(0, ge=0, le=60, description="Take its value from this many periods earlier")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"series": given} if isinstance(given, str | int) else given


class Definition(Strict):
    """(series + plus - minus) / divide_by * scale, then adjusted, transformed, compared and lagged."""

    series: str | None = Field(
        None, description="A file's or the catalogue's name; by default the variable's own"
    )
    plus: tuple[Term, ...] = Field((), description="Series to add")
    minus: tuple[Term, ...] = Field((), description="Series to subtract")
    divide_by: tuple[Term, ...] = Field(
        (), description="Series to divide by, such as [prices, {series: gdp, lag: 1}]"
    )
    scale: float = Field(1.0, description="A number to multiply by")
    seasonal: Literal["stl", "x13"] | None = Field(None, description="How to adjust it for seasons")
    transform: Transform = Field("level", description="Its log, change, growth or gap from a trend")
    at_least: float | None = Field(None, description="Make it a state: 1 from this value up, and else 0")
    below: float | None = Field(None, description="Make it a state: 1 under this value, and else 0")
    lag: int = Field(0, ge=0, le=60, description="Periods to lag the finished variable by")
    unit: str | None = Field(None, description="Take it from this state or country, for every unit")
    otherwise: "Definition | None" = Field(
        None,
        description="What differs for a unit that lacks these series, such as {series: g_nsa, seasonal: stl}",
    )
    title: str = Field("", description="Its name in exhibits")
    measure: str = Field("", description="Its units in exhibits")

    _lists = field_validator("plus", "minus", "divide_by", mode="before")(as_list)

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"series": given} if given is None or isinstance(given, str) else given

    @field_validator("unit")
    @classmethod
    def _as_code(cls, unit: str | None) -> str | None:
        return unit and unit_code(unit)

    @model_validator(mode="after")
    def _can_hold(self) -> Self:
        if self.at_least is not None and self.below is not None and self.at_least >= self.below:
            raise ValueError("no value is both 'at_least' and 'below' these. Keep one, or widen the range")
        return self

    @model_validator(mode="after")
    def _comparable(self) -> Self:
        if self.otherwise and self.otherwise.model_fields_set & {
            "transform",
            "otherwise",
            "measure",
            "title",
        }:
            raise ValueError(
                "'otherwise' keeps the variable's transform, title and measure, and has no 'otherwise'"
            )
        return self

    @property
    def choices(self) -> "list[Definition]":
        """Itself, and then what stands in for it."""
        if not self.otherwise:
            return [self]
        changes = {name: getattr(self.otherwise, name) for name in self.otherwise.model_fields_set}
        return [self, self.model_copy(update=changes)]

    def terms(self, name: str) -> list[Term]:
        return [Term(series=self.series or name), *self.plus, *self.minus, *self.divide_by]

    def inputs(self, name: str) -> list[str]:
        return [term.series for term in self.terms(name)]

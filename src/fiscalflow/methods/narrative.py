"""The settings of a narrative restriction."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from fiscalflow.config.study import Period, Window
from fiscalflow.config.validation import Strict
from fiscalflow.models.errors import ModelError
from fiscalflow.models.signs.narrative import Episode
from fiscalflow.models.var_design import VarDesign
from fiscalflow.periods import bounds, frequency_of

_RANKS = {
    "overwhelming": "more than all other shocks together",
    "largest": "more than any other shock",
    "smallest": "less than any other shock",
}


class Event(Strict):
    """What a shock is known to have done in one period, or in a run of periods."""

    shock: str = Field(description="One of the shocks that have signs.")
    period: Period = Field(description="When, such as 1979-10.")
    until: Period | None = Field(None, description="The last period, if it lasted longer.")
    sign: Literal["positive", "negative"] | None = Field(
        None, description="The shock's sign in each of those periods. Positive is as its signs describe it."
    )
    variable: str | None = Field(
        None, description="The variable whose surprise over them the shock explains."
    )
    contribution: Literal["overwhelming", "largest", "smallest"] = Field(
        "overwhelming",
        description="The size of its part in that surprise: above all other shocks' together, above each, or "
        "below each.",
    )

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.variable and (not self.sign or self.contribution != "overwhelming"):
            raise ValueError("give the shock's 'sign', or the 'variable' whose surprise it explains, or both")
        try:
            _ = self.window
        except ValueError:
            raise ValueError(
                f"'until' ({self.until}) must not come before 'period' ({self.period})"
            ) from None
        return self

    @property
    def window(self) -> Window:
        return Window(start=self.period, end=self.until or self.period)

    @property
    def words(self) -> str:
        claims = [f"is {self.sign}"] if self.sign else []
        claims += [f"moves {self.variable} {_RANKS[self.contribution]}"] if self.variable else []
        when = f"from {self.period} to {self.until}" if self.until else f"in {self.period}"
        return f"{when} it {' and '.join(claims)}"

    def episode(self, design: VarDesign) -> Episode:
        assert design.periods is not None
        observed = design.periods[design.rows]
        first, last = bounds(self.window, frequency_of(str(observed[0])))
        assert first is not None and last is not None
        (rows,) = ((observed >= first) & (observed <= last)).nonzero()
        if len(rows) != last.ordinal - first.ordinal + 1:
            raise ModelError(
                f"The narrative's event in {self.period} is not among the observations, {observed[0]} to "
                f"{observed[-1]} less any excluded. Remove it from 'narrative', or change the sample."
            )
        if dummies := sorted(set(design.rows[rows]) & set(design.terms.dummies)):
            raise ModelError(
                f"{design.periods[dummies[0]]} has a dummy, which leaves no surprise for the narrative to "
                "explain. Remove it from 'dummies' or from 'narrative'."
            )
        return Episode(
            self.shock,
            range(rows[0], rows[-1] + 1),
            {"positive": 1, "negative": -1, None: 0}[self.sign],
            design.variables.index(self.variable) if self.variable else None,
            self.contribution,
            self.words,
        )

"""How a study's file points at its estimates, for the scorecard and for the report's chart."""

from typing import Literal

from pydantic import Field

from fiscalflow.config.validation import Strict


class Pointer(Strict):
    """One row of one of the result's tables."""

    table: str = Field("parameters", description="As in `result.to_frame`, such as cumulative_multipliers")
    where: dict[str, str] = Field(
        description="The values that pick one row, such as {state: all, horizon: 7}"
    )
    variant: str = Field("", description="The variant that gives it, if not the study's own settings")
    scale: float = Field(1.0, description="A number to multiply by, such as -1 to turn a rise into a cut")


class Scored(Pointer):
    """Our counterpart of a row of the study's file of published numbers."""

    column: str = Field("estimate", description="The column that holds it, such as sd")
    note: str = Field("", description="How our data or method differ from the paper's")
    comparable: bool = Field(True, description="False if it is another quantity than the paper's")


class Charted(Pointer):
    """A multiplier for the chart that sets the studies side by side."""

    instrument: Literal["spending", "tax"] = Field(description="What rises")
    horizon: str = Field(description="In words, such as 2 years")
    definition: str = Field(description="In words: what is divided by what")
    in_brief: bool = Field(False, description="Whether the report's opening chart shows this one")

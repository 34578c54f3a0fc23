"""The names of a debt analysis's inputs, and what it assumes about the multiplier."""

from __future__ import annotations

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fiscalflow.config.validation import Strict
from fiscalflow.models.arrays import Array
from fiscalflow.models.sustainability.projection import OutputModel

PATHS = (
    *("baseline_growth", "potential_growth", "inflation", "short_rate", "long_rate", "maturing_share"),
    *("net_ageing_cost", "one_offs", "other_flows", "exchange_factor"),
)
START = (
    *("debt_ratio", "spb", "output_gap", "implicit_rate", "implicit_rate_next", "semi_elasticity"),
    *("short_share_start", "short_share_new", "primary_expenditure", "edp", "headline_balance_before"),
    *("headline_balance", "structural_balance", "interest", "primary_balance", "multiplier"),
)
SHORT_NAMES = {"growth": "baseline_growth", "interest_rate": "implicit_rate"}
FAN = tuple(f"fan_{percentile}_{year}" for year in range(1, 6) for percentile in (10, 30, 70, 90))
"""The official fan's distances from its median, in each year after the plan."""
STRESSES = ("lower_spb", "adverse_r_g", "financial_stress")
OFFICIAL = (
    "official_no_policy_change",
    *(
        f"official_{name}_{years}"
        for years in (4, 7)
        for name in ("dsa_step", "steps", "adjustment", *STRESSES)
    ),
)
"""The results that the Commission's workbook stores."""
BY_YEAR = (*PATHS, *START, *SHORT_NAMES, *FAN, *OFFICIAL)
SHOCKS = ("shock_short", "shock_long", "shock_growth", "shock_pb")


class OutputCost(Strict):
    """What a lasting step of one point costs in output. A number is short for `size`, a list for `losses`."""

    size: float | None = Field(None, ge=0, le=5, description="The multiplier, in the Commission's rule")
    fading: int | Literal["never"] | None = Field(
        None, description="In place of that rule: the years over which a loss of `size` fades, or never"
    )
    losses: tuple[float, ...] = Field(
        (), description="Or the percent of output lost in each year from the step"
    )
    then: Literal["fades", "stays", "ends"] = Field(
        "fades", description="What the last of those losses does. It fades over as many years as are given"
    )
    sd: float | tuple[float, ...] = Field(
        0.0, description="The standard deviation of `size`, or of each loss. One normal draw moves all years"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_numbers(cls, given: Any) -> Any:
        given = given.tolist() if hasattr(given, "tolist") else given
        return (
            {"losses": given}
            if isinstance(given, list | tuple)
            else {"size": given}
            if isinstance(given, int | float)
            else given
        )

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if (self.size is None) == (not self.losses) or (self.losses and self.fading):
            raise ValueError("give either 'size', perhaps with 'fading', or 'losses'")
        if isinstance(self.fading, int) and self.fading < 1:
            raise ValueError("give 'fading' as a number of years from 1 up, or never")
        if isinstance(self.sd, tuple) and len(self.sd) != len(self.losses):
            raise ValueError("give 'sd' one number, or one for each of the 'losses'")
        return self

    def model(self, years: int, scores: Array | float = 0.0) -> OutputModel:
        """Over so many years, with a case for each of the normal `scores`."""
        since, scores = np.arange(years)[:, None], np.atleast_1d(scores)
        if self.size is not None:
            sizes = self.size + np.asarray(self.sd) * scores
            if self.fading is None:
                return OutputModel(sizes)
            return OutputModel(
                losses=sizes * np.maximum(1 - since / (np.inf if self.fading == "never" else self.fading), 0)
            )
        given = np.array(self.losses)[:, None] + np.reshape(self.sd, (-1, 1)) * scores
        beyond = np.maximum(since - len(given) + 1, 0)
        left = {"fades": np.maximum(1 - beyond / len(given), 0), "stays": 1, "ends": beyond == 0}[self.then]
        return OutputModel(losses=given[np.minimum(since[:, 0], len(given) - 1)] * left)

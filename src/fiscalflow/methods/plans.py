"""The settings of scenarios, forecasts and comparisons, the same in Python and in a study's file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self

import pandas as pd
from pydantic import Field, model_validator

from fiscalflow.config.study import Period
from fiscalflow.config.validation import Strict
from fiscalflow.methods.settings import require_names

ByUnit = float | dict[str, float]
"""One number, or one for each state or country."""


def for_unit(value: ByUnit | str | None, unit: str) -> float | None:
    assert not isinstance(value, str), "See `Budget.from_data`."
    return value.get(unit) if isinstance(value, dict) else value


class Budget(Strict):
    """The arithmetic that gives the deficit and the debt ratio where the model has no debt."""

    debt_ratio: ByUnit | str | None = Field(
        None, description="Debt at the start, in percent of annual GDP, or a variable whose last value it is."
    )
    interest_rate: ByUnit | None = Field(None, description="The nominal cost of debt, in percent a year.")
    growth_rate: ByUnit | None = Field(
        None, description="Nominal growth without the plan, in percent a year."
    )
    budget_response: ByUnit | None = Field(
        None,
        description="Points of GDP by which the budget outside the model improves for each percent of "
        "output. By default 0.5, or 0 if the model has taxes, whose response it then estimates.",
    )

    @model_validator(mode="after")
    def _all_or_none(self) -> Self:
        if len({value is None for value in (self.debt_ratio, self.interest_rate, self.growth_rate)}) > 1:
            raise ValueError(
                "the debt ratio's path needs 'debt_ratio', 'interest_rate' and 'growth_rate'. Give all three"
            )
        for rate in (self.interest_rate, self.growth_rate):
            if any(value <= -50 for value in (rate.values() if isinstance(rate, dict) else [rate or 0])):
                raise ValueError("give 'interest_rate' and 'growth_rate' in percent a year, such as 3.5")
        return self

    def from_data(self, frames: Mapping[str, pd.DataFrame]) -> Self:
        """With each unit's last value, if it has one, in place of the debt ratio's name."""
        if not isinstance(name := self.debt_ratio, str):
            return self
        columns = dict.fromkeys(column for frame in frames.values() for column in frame)
        require_names([name], list(columns), "'budget.debt_ratio'")
        known = {unit: frame[name].dropna() for unit, frame in frames.items() if name in frame}
        last = {unit: round(float(values.iloc[-1]), 1) for unit, values in known.items() if len(values)}
        return self.model_copy(update={"debt_ratio": last})


class Plan(Strict):
    """One scenario. A mapping from variables to paths is short for `paths`."""

    paths: dict[str, tuple[float | None, ...]] = Field(
        min_length=1,
        description="Variable -> its gap from the baseline from horizon 0 on, in percent of GDP for a fiscal "
        "instrument. After the path, and where it is null, the variable is free.",
    )
    shock: str | dict[str, str] | None = Field(
        None,
        description="The shock that moves the variable, or one for each. By default, the variable's own.",
    )
    horizon: int | None = Field(None, ge=0, le=1000, description="The last horizon; by default the method's.")
    start: Period | None = Field(
        None, description="The period of each path's first number; by default the one after the sample."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_paths(cls, given: Any) -> Any:
        if not hasattr(given, "items"):  # a DataFrame has them too
            return given
        nested = isinstance(given, Mapping) and isinstance(given.get("paths"), Mapping)
        given = dict(given) if nested else {"paths": given}
        return given | {"paths": {name: _numbers(path) for name, path in given["paths"].items()}}

    @model_validator(mode="after")
    def _has_values(self) -> Self:
        for name, path in self.paths.items():
            if all(value is None for value in path) or len(path) > 1000:
                raise ValueError(f"give the path of '{name}' from 1 to 1,000 numbers")
        if isinstance(self.shock, str) and len(self.paths) > 1:
            raise ValueError("with several paths, give 'shock' as a mapping from each variable to its shock")
        return self


class Outlook(Strict):
    """A forecast. A number is short for `steps`."""

    steps: int = Field(ge=1, le=1000, description="How many periods after the sample to forecast.")
    exogenous: dict[str, float | tuple[float, ...] | dict[str, float | tuple[float, ...]]] = Field(
        {}, description="Exogenous column -> its future: one number, one for each step, or those by unit."
    )
    scenario: str | Plan | None = Field(
        None, description="A scenario to lay on it: paths, or its name in a study."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_steps(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given if isinstance(given, Outlook) else {"steps": given}
        return given | {"exogenous": {}} if given.get("exogenous") is None else given


class Compared(Strict):
    """The number that alternatives are compared on."""

    shock: str | None = Field(None, description="By default each fiscal instrument's, or else the first.")
    variable: str | None = Field(
        None,
        description="Compare this variable's response. By default, cumulative multipliers if there are any.",
    )
    horizon: int | None = Field(
        None, ge=0, description="The horizon in the figure; by default two years' last."
    )


def _numbers(path: Any) -> Any:
    """An array or a single number as a list. pandas writes None as NaN."""
    if hasattr(path, "isna") and path.ndim == 1:
        path = path.astype(object).where(path.notna(), None)
    path = path.tolist() if hasattr(path, "tolist") else path
    return [path] if isinstance(path, int | float) else path

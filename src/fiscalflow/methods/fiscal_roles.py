"""Which variables are output and the budget's. With that, any method gives multipliers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from fiscalflow.config.validation import Strict, one_or_more
from fiscalflow.errors import ConfigError
from fiscalflow.methods.settings import distinct_columns, require_names
from fiscalflow.models.errors import ModelError
from fiscalflow.models.multipliers import Fiscal
from fiscalflow.notes import Note
from fiscalflow.periods import periods_a_year

_USUAL_SHARES = (0.002, 0.75)
_USUAL_COMPONENTS = (0.0002, 3.0)
"""A small country's exports can exceed its output."""
_USUAL_CHANGE = (0.03, 25.0)
"""Output's standard deviation from one period to the next, in percent."""
_USUAL_VOLATILITY = (0.06, 100.0)
"""An instrument's over output's, if both are logs on one scale. One in units of output may move less."""
_NEAR = 1.5
_LOGS_APART = 0.5
"""An instrument's log is seldom under this part of output's, and its level seldom over it."""
_TAKE_LOGS = "Give 100 times their logs: in a study's file, with the transform log100."


class FiscalRoles(Strict):
    """Output and the fiscal instruments, which are all logs on one scale, or all changes in such logs."""

    output: str = Field(description="The variable that is real output.")
    spending: tuple[str, ...] = Field((), description="The variables that are government spending.")
    tax: tuple[str, ...] = Field((), description="The variables that are revenue or net taxes.")
    shares: dict[str, float | str] = Field(
        {},
        description="Instrument or component -> its share of output, such as 0.2, or a column that holds it. "
        "By default it is measured from the two logs. Give 1 for one that is already in units of output.",
    )
    log_scale: Literal[1, 100] = Field(100, description="100 if the logs are multiplied by 100, or else 1.")
    components: tuple[str, ...] = Field(
        (),
        description="Further logs of amounts in output's units, such as consumption and investment. Each "
        "gets a cumulative multiplier, in currency per unit of currency.",
    )

    _lists = field_validator("spending", "tax", "components", mode="before")(one_or_more)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.instruments:
            raise ValueError("name an instrument under 'spending' or 'tax'")
        for name, share in self.shares.items():
            if not isinstance(share, str) and not 0 < share <= self._most(name):
                raise ValueError(
                    f"the share of '{name}' is {share:g}. Give a fraction of output, such as 0.2"
                )
        return self

    @property
    def instruments(self) -> list[str]:
        return [*self.spending, *self.tax]

    @property
    def amounts(self) -> list[str]:
        """What is measured against output."""
        return [*self.instruments, *self.components]

    def _most(self, name: str) -> float:
        return _USUAL_COMPONENTS[1] if name in self.components else 1.0

    @property
    def share_columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(share for share in self.shares.values() if isinstance(share, str)))

    def check_names(self, variables: Sequence[str], differenced: Sequence[str] = ()) -> None:
        require_names([self.output, *self.amounts], variables, "'fiscal'")
        distinct_columns([self.output, *self.amounts], variables)
        require_names(self.shares, self.amounts, "'fiscal.shares'")
        for name in self.amounts:
            if name not in self.shares and (name in differenced or self.output in differenced):
                raise ConfigError(
                    f"The share of '{name}' in output cannot be measured from growth rates. Give it under "
                    f"'fiscal', as in shares: {{{name}: 0.2}}."
                )

    def with_transforms(self, transforms: Mapping[str, str]) -> Self:
        """With the scale that a study's transforms imply."""
        for name in (self.output, *self.amounts):
            if transforms[name] == "annual_growth":
                raise ConfigError(
                    f"Multipliers cannot be read from the 'annual_growth' of '{name}'. Use 'growth'."
                )
            if (transforms[name] == "log") != (transforms[self.output] == "log"):
                raise ConfigError(f"Give '{name}' and '{self.output}' the same 'transform', such as log100.")
            if (
                name in self.amounts
                and name not in self.shares
                and {"gap", "hp_gap"} & {transforms[name], transforms[self.output]}
            ):
                raise ConfigError(
                    f"The share of '{name}' cannot be measured from gaps. Give it under 'fiscal.shares'."
                )
        if transforms[self.output] in ("level", "change"):  # the user's own logs, of which nothing is known
            return self
        return self.model_copy(update={"log_scale": 1 if transforms[self.output] == "log" else 100})

    def mean_shares(self, frame: pd.DataFrame) -> dict[str, float]:
        """Each instrument's and component's share of output, over the periods of `frame`."""
        return {name: self.mean_share(frame, name) for name in self.amounts}

    def mean_share(self, frame: pd.DataFrame | Mapping[str, np.ndarray], name: str) -> float:
        given = self.shares.get(name)
        if given is None:
            with np.errstate(over="ignore"):
                share = np.exp((frame[name] - frame[self.output]) / self.log_scale).mean()
            low, high = _USUAL_COMPONENTS if name in self.components else _USUAL_SHARES
            if not low < share < high:
                levels = f"They look like levels. {_TAKE_LOGS} If they are logs, correct"
                raise ModelError(
                    f"If '{name}' and '{self.output}' are logs times {self.log_scale}, the first is "
                    f"{share:.3g} times the second, which is not a share. "
                    f"{levels if self._as_levels(frame, name) else 'Correct'} "
                    f"'fiscal.log_scale', or give the share, as in shares: {{{name}: 0.2}}."
                )
        elif not 0 < (share := frame[given].mean() if isinstance(given, str) else given) <= self._most(name):
            raise ModelError(f"The share '{given}' averages {share:.3g}. Give a fraction, such as 0.2.")
        return float(share)

    def _as_levels(self, frame: pd.DataFrame | Mapping[str, np.ndarray], name: str) -> float | None:
        """The instrument's share if the two look like amounts: it is both smaller and moves less."""
        own, output = frame[name], frame[self.output]
        if not (own.min() > 0 < output.min() and own.std() < _USUAL_SHARES[1] * output.std()):
            return None
        return share if _USUAL_SHARES[0] < (share := (own / output).mean()) < _USUAL_SHARES[1] else None

    def doubts(self, frame: pd.DataFrame) -> Iterator[Note]:
        """Signs that the data are not logs on one scale, which a plausible share would hide."""

        def like_levels(name: str, ratio: float, sign: str) -> Note:
            text = (
                f"'{name}' averages {ratio:.2g} times '{self.output}'{sign}, so they look like levels. "
                "Multipliers and scenarios read them as logs."
            )
            return Note(text, "units_of_data", _TAKE_LOGS, (name,))

        for name in (name for name in self.instruments if name not in self.shares):
            ratio = self._as_levels(frame, name)
            calm = frame[name].diff().std() < frame[self.output].diff().std()
            if ratio and ratio < _LOGS_APART and calm:
                yield like_levels(name, ratio, " and moves less")
        for name, given in self.shares.items():
            share = frame[given].mean() if isinstance(given, str) else given
            moves, usual = (frame[column].diff().std() for column in (name, self.output))
            least = _USUAL_VOLATILITY[0] * usual / (3 if share == 1 else 1)
            if (ratio := self._as_levels(frame, name)) and share / _NEAR < ratio < share * _NEAR:
                yield like_levels(name, ratio, ", which is about its share")
            elif 0 < moves < least or moves > _USUAL_VOLATILITY[1] * usual > 0:
                yield Note(
                    f"'{name}' typically moves {moves / usual:.3g} times as much as '{self.output}', as "
                    "if only one of them were in percent. Multipliers and scenarios would then be off "
                    "by a factor of 100.",
                    "units_of_data",
                    f"If so, multiply '{name if moves < usual else self.output}' by 100.",
                    (name,),
                )

    def measured(
        self, frame: pd.DataFrame, variables: Sequence[str], annualised: Sequence[str] = ()
    ) -> Fiscal:
        """The roles among `variables`, at the mean shares of `frame`."""
        shares, to_percent = {self.output: 1.0} | self.mean_shares(frame), 100 / self.log_scale
        usual = to_percent * frame[self.output].diff().std()
        usual /= periods_a_year(frame.index) if self.output in annualised else 1
        if not _USUAL_CHANGE[0] < usual < _USUAL_CHANGE[1]:
            raise ModelError(
                f"If '{self.output}' is a log times {self.log_scale}, it typically moves {usual:.2g}% in a "
                "period. Give logs, and set 'fiscal.log_scale' to 1 if they are plain, or else to 100."
            )
        deficit = {variables.index(name): 1 if name in self.spending else -1 for name in self.instruments}
        components = {variables.index(name): to_percent * shares.pop(name) for name in self.components}
        percent = np.array([to_percent * shares[name] if name in shares else 1.0 for name in variables])
        return Fiscal(variables.index(self.output), deficit, percent, components)

"""The Bayesian simultaneous system."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fiscalflow.config.validation import Strict
from fiscalflow.errors import ConfigError
from fiscalflow.methods.checks.debt import check_identity
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.structural_var import StructuralVar
from fiscalflow.methods.var_method import BiasCorrection
from fiscalflow.models import equation_patterns
from fiscalflow.models.a0_posterior import Sampling
from fiscalflow.models.arrays import Array
from fiscalflow.models.bands import quantile_band
from fiscalflow.models.debt import DebtIdentity, Feedback
from fiscalflow.models.errors import ModelError
from fiscalflow.models.multipliers import Fiscal
from fiscalflow.models.simultaneous import SimultaneousSvar, estimate_simultaneous
from fiscalflow.models.simultaneous_checks import diagnose
from fiscalflow.models.svar import Svar
from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note
from fiscalflow.periods import periods_a_year
from fiscalflow.results.unit_record import UnitRecord

_SCALES = {"log": 1, "log100": 100}


class Debt(Strict):
    """The columns of the government's budget identity."""

    ratio: str = Field(description="Debt at the end of the period, in percent of annual GDP.")
    spending: str = Field(description="The log of real primary spending.")
    revenue: str = Field(description="The log of real revenue, in the same units.")
    output: str = Field(description="The log of real output, in the same units.")
    prices: str = Field(description="The log of the price level.")
    rate: str = Field(description="The cost of debt, in percent a year.")
    log_scale: Literal[1, 100] = Field(
        100,
        description="100 if the logs are multiplied by 100, or else 1. A study takes it from its transforms.",
    )

    @property
    def roles(self) -> dict[str, str]:
        """Those that are variables of the system."""
        return self.model_dump(exclude={"ratio", "log_scale"})

    def with_transforms(self, transforms: Mapping[str, str]) -> Self:
        """A variable without a transform may be a log already, which only the data can tell."""
        logs = (self.spending, self.revenue, self.output, self.prices)
        for name in (*logs, self.ratio, self.rate):
            if transforms[name] not in ("level", *(_SCALES if name in logs else ())):
                raise ConfigError(
                    f"'{name}' has the transform {transforms[name]}, which the budget identity cannot use. "
                    f"Give {', '.join(logs)} the transform log100, or log for a 'log_scale' of 1, and "
                    f"{self.ratio} and {self.rate} none."
                )
        given = {name: transforms[name] for name in logs if transforms[name] in _SCALES}
        scales = {_SCALES[kind] for kind in given.values()}
        scales |= {self.log_scale} if "log_scale" in self.model_fields_set else set()
        if len(scales) > 1:
            raise ConfigError(
                f"The logs of the budget identity need one 'log_scale', but the transforms are "
                f"{', '.join(f'{kind} for {name}' for name, kind in given.items())}. Give them all the same, "
                "and remove any 'log_scale'."
            )
        return self.model_copy(update={"log_scale": scales.pop()}) if scales else self


class Simultaneous(BiasCorrection, StructuralVar):
    """A Bayesian simultaneous system, with or without feedback from government debt."""

    name: ClassVar[str] = "simultaneous"
    title: ClassVar[str] = "Simultaneous system"
    question: ClassVar[str] = "How do the variables respond to shocks in a system of simultaneous equations?"

    policy: dict[str, dict[str, float]] = Field(
        {},
        description="Policy variable -> its known elasticities to the others, which are recursive.",
    )
    fast: tuple[str, ...] = Field((), description="Variables that react to all others at once.")
    equations: dict[str, dict[str, float | Literal["free"]]] = Field(
        {},
        description="In place of those two: variable -> what it depends on at once, each 'free' or a number.",
    )
    debt: Debt | None = Field(None, description="For feedback from debt, the columns of the budget identity.")
    shocks: tuple[str, ...] = Field((), description="The shocks to report; by default the policy ones.")
    sampler: Literal["auto", "importance", "gibbs"] = Field(
        "auto", description="'auto' is importance sampling, or Gibbs sampling if its weights degenerate."
    )
    small_sample_correction: bool = Field(
        True, description="Count the lag coefficients against the sample, so that short samples' bands cover."
    )
    max_root: float | None = Field(None, gt=0, description="Leave out draws with a larger root.")

    @model_validator(mode="after")
    def _one_scheme(self) -> Self:
        if bool(self.equations) == bool(self.policy or self.fast):
            raise ValueError("identify the system either by 'policy' and 'fast', or by 'equations'")
        return self

    def reported_shocks(self) -> Collection[str]:
        return self.shocks or self.policy

    def outside(self) -> tuple[str, ...]:
        return (*super().outside(), *([self.debt.ratio] if self.debt else []))

    def columns(self, available: Sequence[str]) -> list[str]:
        rows: dict[str, Any] = self.policy or self.equations
        named = [*rows, *(name for row in rows.values() for name in row), *self.fast, *self.shocks]
        named += self.debt.roles.values() if self.debt else []
        require_names(named, self.endogenous(available), "A setting")
        for name, row in rows.items():
            if name in row:
                raise ConfigError(f"The equation of '{name}' lists that variable itself. Remove it there.")
        return super().columns(available)

    def with_transforms(self, transforms: Mapping[str, str]) -> Self:
        debt = self.debt and self.debt.with_transforms(transforms)
        return super().with_transforms(transforms).model_copy(update={"debt": debt})

    def roles(self) -> FiscalRoles | None:
        """The budget identity names them too."""
        if self.fiscal or not (debt := self.debt):
            return self.fiscal
        return FiscalRoles(
            output=debt.output, spending=(debt.spending,), tax=(debt.revenue,), log_scale=debt.log_scale
        )

    def measured_roles(self, frame: pd.DataFrame) -> Fiscal | None:
        try:
            return super().measured_roles(frame)
        except (ModelError, ConfigError):
            if self.fiscal:
                raise
            return None  # the identity's own check says what is wrong, in the user's terms

    def pattern(self, variables: Sequence[str]) -> Array:
        at = variables.index
        if not self.equations:
            known = {
                at(name): {at(to): value for to, value in row.items()} for name, row in self.policy.items()
            }
            return equation_patterns.policy_pattern(len(variables), known, [at(name) for name in self.fast])
        pattern = np.diag(np.full(len(variables), equation_patterns.FREE))
        for name, row in self.equations.items():
            for other, value in row.items():
                pattern[at(name), at(other)] = equation_patterns.FREE if isinstance(value, str) else -value
        return pattern

    def design(self, frame: pd.DataFrame, **parts: Any) -> VarDesign:
        if self.debt:
            at = self.endogenous(list(frame.columns)).index
            columns: dict[str, Any] = {role: at(name) for role, name in self.debt.roles.items()}
            columns |= {"periods_per_year": periods_a_year(frame.index), "log_scale": self.debt.log_scale}
            debt = frame[self.debt.ratio].to_numpy(float)
            parts = {"carried": Feedback(DebtIdentity(**columns), debt, self.debt.ratio)} | parts
        return super().design(frame, **parts)

    def _warnings(self, frame: pd.DataFrame) -> list[Note | str]:
        design = self.design(frame)
        equation_patterns.check_pattern(self.pattern(design.variables), len(design.variables))
        return (check_identity(design) if self.debt else []) + super()._warnings(frame)

    def sampling(self) -> Sampling:
        return Sampling(self.draws, self.sampler, small_sample_correction=self.small_sample_correction)

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator, **options: Any) -> SimultaneousSvar:
        """`options` go to `estimate_simultaneous`."""
        design = self.design(frame)
        reported = tuple(map(design.variables.index, self.reported_shocks() or design.variables))
        options = {"identified": design.variables, "reported": reported, "max_root": self.max_root} | options
        options.setdefault("bias_correction", self.bias_correction)
        pattern = self.pattern(design.variables)
        return estimate_simultaneous(design, pattern, self.sampling(), rng, **self.shown(design) | options)

    def record(self, model: Svar, out: UnitRecord) -> None:
        assert isinstance(model, SimultaneousSvar)
        variables, a0 = model.design.variables, model.a0
        out.note(self.sizes_in_words(model), topic="responses")
        if self.debt:
            out.note("Debt feeds back.")
        effects = -a0 / np.diagonal(a0, axis1=1, axis2=2)[..., None]
        bands = quantile_band(effects, self.level, model.draws.weights)
        for row, column in np.argwhere(np.isnan(model.pattern) & ~np.eye(len(variables), dtype=bool)):
            out.parameter(f"{variables[column]} in {variables[row]}", bands[row, column])
        found = diagnose(model, variables)
        out.unit_note(*found.notes)
        out.warn(*found.warnings)
        out.numbers["explosive_share"] = found.numbers["explosive_share"]
        super().record(model, out)

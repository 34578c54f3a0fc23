"""The settings of a VAR in the user's own variables that give its shocks a size and its multipliers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self

import pandas as pd
from pydantic import Field

from fiscalflow.errors import ConfigError
from fiscalflow.methods.checks.growth import mixed_forms
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.var_method import OrderedVar
from fiscalflow.models.multipliers import Fiscal
from fiscalflow.models.svar import Svar
from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note
from fiscalflow.periods import periods_a_year
from fiscalflow.results.unit_record import UnitRecord

_USUAL_SIZE = "is one standard deviation"
_CHANGES = ("change", "growth", "annualised_growth")


class StructuralVar(OrderedVar):
    """A VAR whose `estimate` identifies shocks."""

    fiscal: FiscalRoles | None = Field(
        None,
        description="For multipliers and fiscal scenarios, the variables that are output, spending and "
        "taxes, such as {output: gdp, spending: g}.",
    )
    shock_size: Literal["default", "unit", "percent_of_gdp"] = Field(
        "default",
        description="'unit' makes each shock move its own variable by one on impact, and 'percent_of_gdp' "
        "makes a fiscal shock move its instrument by 1% of GDP.",
    )
    differenced: tuple[str, ...] = Field(
        (),
        description="Variables that are changes or growth rates. Their levels' responses are reported too.",
    )
    annualised: tuple[str, ...] = Field((), description="Those among them that are at annual rates.")

    def outside(self) -> tuple[str, ...]:
        return (*super().outside(), *(self.fiscal.share_columns if self.fiscal else ()))

    def in_differences(self) -> Sequence[str]:
        return self.differenced

    def roles(self) -> FiscalRoles | None:
        return self.fiscal

    def columns(self, available: Sequence[str]) -> list[str]:
        variables = self.endogenous(available)
        require_names(self.differenced, variables, "'differenced'")
        require_names(self.annualised, self.differenced, "'annualised', which must be among 'differenced',")
        if self.fiscal:
            self.fiscal.check_names(variables, self.differenced)
        if self.shock_size == "percent_of_gdp" and not self.roles():
            raise ConfigError("A shock of 1% of GDP needs to know output and the instruments. Give 'fiscal'.")
        return super().columns(available)

    def with_transforms(self, transforms: Mapping[str, str]) -> Self:
        kinds = {name: transforms[name] for name in self.endogenous(list(transforms))}
        update: dict[str, Any] = {
            "differenced": tuple(n for n, kind in kinds.items() if kind in _CHANGES or n in self.differenced),
            "annualised": tuple(
                n for n, kind in kinds.items() if kind == _CHANGES[-1] or n in self.annualised
            ),
            "fiscal": self.fiscal and self.fiscal.with_transforms(transforms),
        }
        completed = super().with_transforms(transforms).model_copy(update=update)
        completed.columns(list(transforms))
        return completed

    def measured_roles(self, frame: pd.DataFrame) -> Fiscal | None:
        roles = self.roles()
        if roles is None:
            return None
        variables = self.endogenous(list(frame.columns))
        return roles.measured(frame[self.kept(frame.index)], variables, self.annualised)

    def design(self, frame: pd.DataFrame, **parts: Any) -> VarDesign:
        return super().design(frame, **{"fiscal": self.measured_roles(frame)} | parts)

    def _warnings(self, frame: pd.DataFrame) -> list[Note | str]:
        if not self.fiscal:
            return super()._warnings(frame)
        kept = frame[self.kept(frame.index)]
        mixed = mixed_forms(self.fiscal, kept, self.differenced)
        return [*super()._warnings(frame), *mixed, *self.fiscal.doubts(kept)]

    def shown(self, design: VarDesign) -> dict[str, Any]:
        at, fiscal, year = design.variables.index, design.fiscal, periods_a_year(design.periods)
        changes = {at(name): 1 / year if name in self.annualised else 1.0 for name in self.differenced}
        sizes = dict.fromkeys(range(len(design.variables)), 1.0) if self.shock_size == "unit" else {}
        if self.shock_size == "percent_of_gdp" and fiscal:
            sizes = {own: 1 / (fiscal.percent[own] * changes.get(own, 1.0)) for own in fiscal.deficit}
        return super().shown(design) | {"fiscal": fiscal, "changes": changes, "impulse_sizes": sizes}

    def size_of(self, model: Svar, column: int) -> str:
        """A shock's size in words, such as `is one standard deviation`."""
        own = model.own_variable(column)
        if own is None or (column not in model.impulses and own not in model.impulse_sizes):
            return _USUAL_SIZE
        in_gdp = self.shock_size == "percent_of_gdp" and own in model.impulse_sizes
        return f"moves {model.variables[own]} by {'1% of GDP' if in_gdp else 'one'}"

    def sizes_in_words(self, model: Svar) -> str:
        sizes = {model.identified[column]: self.size_of(model, column) for column in model.shown}
        if set(sizes.values()) <= {_USUAL_SIZE}:
            return "Shocks are one standard deviation."
        return " ".join(f"The {shock} shock {size}." for shock, size in sizes.items())

    def record(self, model: Svar, out: UnitRecord) -> None:
        if (roles := self.roles()) and model.fiscal:
            shares = roles.mean_shares(out.frame[self.kept(out.frame.index)])
            listed = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
            out.unit_note(f"The shares of output that turn percent into currency are: {listed}.")
        super().record(model, out)

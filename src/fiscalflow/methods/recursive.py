"""The recursive baseline."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from fiscalflow.methods.settings import require_names
from fiscalflow.methods.structural_var import StructuralVar
from fiscalflow.methods.var_method import Bootstrap
from fiscalflow.models.svar import Svar
from fiscalflow.models.var import cholesky
from fiscalflow.notes import Note
from fiscalflow.results.unit_record import UnitRecord


class Recursive(Bootstrap, StructuralVar):
    """The baseline: within the period, each variable reacts only to those ordered before it."""

    name: ClassVar[str] = "recursive"
    title: ClassVar[str] = "Recursive VAR"
    question: ClassVar[str] = "How do the variables respond to shocks identified by their order?"

    shocks: tuple[str, ...] = Field(
        (), description="The shocks to report, by their variables; by default all."
    )

    def reported_shocks(self) -> Collection[str]:
        return self.shocks

    def columns(self, available: Sequence[str]) -> list[str]:
        require_names(self.shocks, self.endogenous(available), "'shocks'")
        return super().columns(available)

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator) -> Svar:
        design = self.design(frame)
        draws = self.draw(design, rng).identify(lambda some: cholesky(some.covariances))
        reported = tuple(map(design.variables.index, self.shocks or design.variables))
        return self.svar(design, draws, design.variables, reported=reported)

    def record(self, model: Svar, out: UnitRecord) -> None:
        out.note(f"The order is {', '.join(model.variables)}.")
        out.note(self.sizes_in_words(model), topic="responses")
        for tax in self.fiscal.tax if self.fiscal else ():
            at = model.variables.index(tax)
            if model.fiscal and at in model.shown and at < model.fiscal.output:
                text = (
                    f"Revenue follows output within the period, but '{tax}' is ordered before output. Its "
                    "shock mixes that in, and its multiplier often has the wrong sign."
                )
                remedy = "For taxes use blanchard_perotti or proxy_svar, or leave it out of 'shocks'."
                out.warn(Note(text, "endogenous_impulse", remedy, (tax,)))
        super().record(model, out)

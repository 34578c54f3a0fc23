"""Shocks from external instruments, such as narrative tax changes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from fiscalflow.methods.proxy_record import record, record_centring
from fiscalflow.methods.recursive import Recursive
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.structural_var import StructuralVar
from fiscalflow.models.proxy.model import ProxyModel, estimate_proxy
from fiscalflow.models.svar import Svar
from fiscalflow.results.unit_record import UnitRecord


class ProxySvar(Recursive):
    """Shocks identified by instruments from outside the VAR. Each raises its variable by one on impact."""

    name: ClassVar[str] = "proxy_svar"
    title: ClassVar[str] = "Proxy VAR"
    question: ClassVar[str] = "How do the variables respond to shocks identified by external instruments?"

    instruments: dict[str, str] = Field(
        min_length=1,
        description="Variable -> the column of its instrument, with 0 in periods without an event and blanks "
        "where it is not observed. Several shocks are told apart by their variables' order.",
    )
    centre: Literal["events", "all"] = Field(
        "events", description="Take an instrument's mean out of its values other than zero, or out of all."
    )
    replication: Literal["moving_block"] = Field(
        "moving_block", description="Residuals and instruments are resampled together, in blocks."
    )
    block_length: int | None = Field(
        None,
        ge=1,
        description="The periods in a block; by default 5.03 times the fourth root of their number.",
    )

    def reported_shocks(self) -> Collection[str]:
        return self.shocks or self.instruments

    def outside(self) -> tuple[str, ...]:
        return (*super().outside(), *self.instruments.values())

    def partial_columns(self) -> list[str]:
        return list(self.instruments.values())

    def columns(self, available: Sequence[str]) -> list[str]:
        require_names(self.instruments.values(), available, "'instruments'")
        require_names(self.instruments, self.endogenous(available), "'instruments'")
        require_names(self.shocks, list(self.instruments), "'shocks'")
        return super().columns(available)

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator) -> ProxyModel:
        design = self.design(frame)
        shocks = tuple(name for name in design.variables if name in self.instruments)
        names = [self.instruments[name] for name in shocks]
        return estimate_proxy(
            design,
            frame[names].to_numpy(float),
            [design.variables.index(name) for name in shocks],
            rng,
            draws=self.draws,
            bands=self.bands,
            block_length=self.block_length,
            centre=self.centre,
            names=names,
            bias_correction=self.bias_correction,
            identified=shocks,
            reported=tuple(map(shocks.index, self.shocks or shocks)),
            **self.shown(design),
        )

    def record(self, model: Svar, out: UnitRecord) -> None:
        assert isinstance(model, ProxyModel)
        record(model, self.instruments, out)
        record_centring(model, self.instruments, self.centre, "centre" in self.model_fields_set, out)
        out.note(self.sizes_in_words(model), topic="responses")
        StructuralVar.record(self, model, out)

"""Shocks from external instruments, such as narrative tax changes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, Literal

from pydantic import Field

from fiscalflow.methods.recursive import Recursive
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.structural_var import StructuralVar

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from fiscalflow.exhibits.records import Table
    from fiscalflow.methods.exhibits import Drawers, Shown
    from fiscalflow.methods.record import UnitRecord
    from fiscalflow.models.proxy.model import ProxyModel
    from fiscalflow.models.svar import Svar
    from fiscalflow.results.summary import Summary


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

    def outside(self) -> tuple[str, ...]:
        return (*super().outside(), *self.instruments.values())

    def partial_columns(self) -> list[str]:
        return list(self.instruments.values())

    def columns(self, available: Sequence[str]) -> list[str]:
        require_names(self.instruments.values(), available, "'instruments'")
        require_names(self.instruments, self.endogenous(available), "'instruments'")
        require_names(self.shocks, list(self.instruments), "'shocks'")
        return super().columns(available)

    def estimate(self, frame: "pd.DataFrame", rng: "np.random.Generator") -> "ProxyModel":
        from fiscalflow.models.proxy.model import estimate_proxy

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

    def record(self, model: "Svar", out: "UnitRecord") -> None:
        from fiscalflow.methods.proxy.centring import record_centring
        from fiscalflow.methods.proxy.record import record
        from fiscalflow.models.proxy.model import ProxyModel

        assert isinstance(model, ProxyModel)
        record(model, self.instruments, out)
        record_centring(model, self.instruments, self.centre, "centre" in self.model_fields_set, out)
        out.note(self.sizes_in_words(model), topic="responses")
        StructuralVar.record(self, model, out)

    def finding(self, shown: "Shown", unit: str) -> str:
        from fiscalflow.methods.proxy.centring import CENTRED
        from fiscalflow.methods.proxy.exhibits import finding

        return f"{finding(shown, unit)} {CENTRED[self.centre]}"

    def brief(self, shown: "Shown", summary: "Summary") -> "Summary":
        from fiscalflow.methods.proxy.exhibits import brief

        return brief(shown, summary)

    def tables(self, shown: "Shown") -> "list[Table]":
        from fiscalflow.methods.proxy.exhibits import tables

        return [*super().tables(shown), *tables(shown)]

    def figures(self, shown: "Shown", unit: str) -> "Drawers":
        from fiscalflow.methods.proxy.exhibits import figures

        return super().figures(shown, unit) | figures(shown, unit)

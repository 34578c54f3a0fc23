"""The settings that VARs and local projections share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import Field

from fiscalflow.config.shared_settings import SharedSettings
from fiscalflow.config.study import Period, Window
from fiscalflow.methods.base import Method
from fiscalflow.methods.pooling.combine import combine
from fiscalflow.methods.pooling.svar import keep_svar
from fiscalflow.periods import outside
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Arrays


class DynamicMethod(Method):
    """A method whose regressors are lags, deterministic terms and exogenous columns."""

    horizon: int = Field(20, ge=1, le=1000, description="The last horizon; 0 is the impact.")
    trend_degree: int = Field(
        0, ge=0, le=3, description="The degree of the time trend; 0 is a constant alone."
    )
    seasonal_dummies: bool = Field(
        False, description="A dummy for each quarter or month, for unadjusted data."
    )
    dummies: tuple[Period, ...] = Field((), description="Periods that each get a dummy.")
    exogenous: tuple[str, ...] = Field((), description="Further regressors, which enter without lags.")
    exclude: tuple[Window, ...] = Field(
        (),
        description="Windows, like {start: 2020Q1, end: 2021Q4}, used neither as observations nor as lags.",
    )
    pooling: bool = Field(
        False,
        description="With several units, estimate their average and how far they differ, and shrink each "
        "toward the average. A panel that is one regression is pooled already.",
    )

    @property
    def pools(self) -> bool:
        return self.pooling and not self.joint

    def keep(self, model: Any, out: UnitRecord) -> None:
        """Leave what is to be pooled in `out.evidence`. By default the model is an `Svar`."""
        keep_svar(model, out)

    def combine(self, evidence: Mapping[str, Arrays], out: UnitRecord) -> None:
        if self.pools:
            combine(evidence, out, self.level)

    def for_unit(self, periods: pd.PeriodIndex, every: Sequence[pd.PeriodIndex]) -> Self:
        """Without the dummies that only other units' samples reach. One that none reaches is a slip."""
        if not self.dummies:
            return self
        lags = SharedSettings.of(self).lags
        own = periods[lags if isinstance(lags, int) else 1 :]
        theirs = set(periods.append(list(every)).unique().astype(str)) - set(own.astype(str))
        return self.model_copy(update={"dummies": tuple(at for at in self.dummies if at not in theirs)})

    def kept(self, periods: pd.PeriodIndex) -> np.ndarray:
        return outside(periods, self.exclude)

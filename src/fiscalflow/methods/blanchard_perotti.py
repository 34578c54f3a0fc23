"""Tax and spending shocks from known elasticities."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fiscalflow.errors import ConfigError, DataError
from fiscalflow.methods.checks.remedies import no_log
from fiscalflow.methods.fiscal_roles import FiscalRoles
from fiscalflow.methods.var_method import Bootstrap, Criterion, VarMethod
from fiscalflow.models.bands import Band
from fiscalflow.models.elasticity.estimation import identify_by_elasticities
from fiscalflow.models.elasticity.fiscal_var import FiscalVar
from fiscalflow.models.elasticity.reduced_form import logs_of, under_trend
from fiscalflow.models.svar import Svar
from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Streams

_USUAL_SHARES = (0.01, 0.6)
_OBSERVATIONS_A_COEFFICIENT = 2


class BlanchardPerotti(Bootstrap, VarMethod):
    """Tax and spending shocks, identified by known elasticities to output. Data are real levels, not logs."""

    name: ClassVar[str] = "blanchard_perotti"
    title: ClassVar[str] = "Fiscal VAR with known elasticities"
    question: ClassVar[str] = "How much does output move when net taxes or government spending rise?"

    tax: str = Field("tax", description="The column of net taxes.")
    spending: str = Field("spending", description="The column of government purchases.")
    output: str = Field("gdp", description="The column of output, in the same units as those two.")
    others: tuple[str, ...] = Field((), description="Further variables in levels, such as consumption.")
    rates: tuple[str, ...] = Field((), description="Further variables that are not logged.")
    tax_elasticity: float | str = Field(
        description="The elasticity of net taxes to output within the period (a_1): a number, or a column."
    )
    spending_elasticity: float | str = Field(0.0, description="The same for spending (b_1).")
    trend: Literal["deterministic", "stochastic"] = Field(
        "deterministic", description="A polynomial trend in the logs, or their changes less a moving drift."
    )
    drift_decay: float = Field(0.025, ge=0, lt=1, description="The newest change's weight in that drift.")
    quarter_dependence: bool | None = Field(
        None,
        description="Take the shocks from a VAR whose slopes depend on the quarter. By default, on for "
        "quarterly data with seasonal dummies and at least two observations for each coefficient.",
    )
    shocked_first: bool = Field(True, description="Whether the shocked instrument is ordered first.")
    trend_degree: int = Field(2, ge=0, le=3)
    seasonal_dummies: bool = True
    replication: Literal["monte_carlo", "bootstrap", "moving_block"] = "monte_carlo"
    lags: int | Criterion = 4
    horizon: int = Field(19, ge=1, le=1000)
    draws: int = Field(500, ge=40, le=10_000_000)

    @model_validator(mode="after")
    def _one_set_of_slopes(self) -> Self:
        if self.prior and self.quarter_dependence:
            raise ValueError(
                "a prior is on one set of slopes, not each quarter's. Remove 'quarter_dependence'"
            )
        if self.quarter_dependence and not self.seasonal_dummies:
            raise ValueError(
                "slopes for each quarter need a constant for each, or the results would depend on the data's "
                "units. Remove 'quarter_dependence' or 'seasonal_dummies'"
            )
        return self

    @property
    def _sample_decides(self) -> bool:
        """Whether quarter dependence is on if there are enough observations."""
        return self.quarter_dependence is None and self.seasonal_dummies and not self.prior

    @property
    def variables(self) -> list[str]:
        return [self.tax, self.spending, self.output, *self.others, *self.rates]

    @property
    def logged(self) -> list[str]:
        """The variables that it takes the logs of."""
        return [self.tax, self.spending, self.output, *self.others]

    @property
    def elasticities(self) -> dict[str, float | str]:
        """Each instrument's shock -> its elasticity. The instruments come first among the variables."""
        return {"tax": self.tax_elasticity, "spending": self.spending_elasticity}

    def reported_shocks(self) -> Collection[str]:
        return self.elasticities

    def endogenous(self, available: Sequence[str]) -> list[str]:
        return self.variables

    def roles(self) -> FiscalRoles:
        sides: dict[str, Any] = {"spending": self.spending, "tax": self.tax}
        return FiscalRoles(output=self.output, components=self.others, **sides)

    def outside(self) -> tuple[str, ...]:
        return (*(item for item in self.elasticities.values() if isinstance(item, str)), *self.exogenous)

    def with_transforms(self, transforms: Mapping[str, str]) -> Self:
        for name in self.variables:
            if name not in self.rates and transforms[name] != "level":
                raise ConfigError(f"This method takes its own logs. Remove the 'transform' of '{name}'.")
        return self

    def modelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        levels = frame[self.variables]
        return np.log(levels.where(levels > 0)).assign(**{name: frame[name] for name in self.rates})

    def stream(self, streams: Streams, unit: str, units: Sequence[str]) -> np.random.Generator:
        """The paper's study names its streams so. The same data and seed then give the same bands."""
        return streams("dt" if self.trend == "deterministic" else "st")

    def design(
        self, frame: pd.DataFrame, cointegration: Sequence[float] | None = None, **parts: Any
    ) -> VarDesign:
        keep, levels = self.kept(frame.index), frame[self.variables].to_numpy(float)
        logged = ~np.isin(self.variables, self.rates)
        for column in np.flatnonzero(logged):
            if (bad := keep & (levels[:, column] <= 0)).any():
                name, periods = f"'{self.variables[column]}'", frame.index[bad]
                raise DataError(no_log(name, periods, periods, frame.index, self))
        parts |= under_trend(logs_of(levels, keep, logged), keep, self.trend, self.drift_decay, cointegration)
        plain = self.model_copy(update={"trend_degree": 0}) if self.trend == "stochastic" else self
        design = VarMethod.design(plain, frame, **parts)
        coefficients = 4 * design.slopes.shape[1] + design.exogenous.shape[1]
        enough = len(design.rows) >= _OBSERVATIONS_A_COEFFICIENT * coefficients
        wanted = enough if self._sample_decides else self.quarter_dependence
        quarterly = frame.index.freqstr.startswith("Q")
        return replace(design, seasons=frame.index.quarter.to_numpy()) if wanted and quarterly else design

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator, **options: Any) -> FiscalVar:
        """`options` go to `identify_by_elasticities`."""
        design = self.design(frame)
        return identify_by_elasticities(
            design,
            np.where(self.kept(frame.index)[:, None], frame[self.variables].to_numpy(float), np.nan),
            [
                frame[item].to_numpy() if isinstance(item, str) else item
                for item in self.elasticities.values()
            ],
            lambda residuals: self.draw(design, rng, residuals),
            unlogged=[self.variables.index(name) for name in self.rates],
            identified=tuple(self.elasticities),
            order="first" if self.shocked_first else "last",
            **self.shown(design) | options,
        )

    def record(self, model: Svar, out: UnitRecord) -> None:
        assert isinstance(model, FiscalVar)
        for name, share in zip(self.variables[:2], model.shares, strict=False):
            if not _USUAL_SHARES[0] < share < _USUAL_SHARES[1]:
                out.warn(
                    Note(
                        f"'{name}' averages {share:.3g} times '{self.output}'. Multipliers are right only if "
                        "both are levels, not logs, in the same units.",
                        "units_of_data",
                        variables=(name,),
                    )
                )
        out.response_measures |= dict.fromkeys(self.variables, "per unit of the shock")
        out.response_measures |= dict.fromkeys(self.rates, "per 1% of output")
        out.note(
            "Responses are currency per unit of currency of the shock, at mean shares of output.",
            topic="responses",
        )
        elasticity = f"{model.elasticities[0]:.3g}" + (
            " on average" if isinstance(self.tax_elasticity, str) else ""
        )
        out.unit_note(
            f"Taxes average {model.shares[0]:.1%} of output and spending {model.shares[1]:.1%}. The "
            f"elasticity of taxes to output is {elasticity}."
        )
        quarterly = model.periods.freqstr.startswith("Q")
        if self._sample_decides and quarterly and model.design.seasons is None:
            out.unit_note(
                f"Quarter dependence is off, since {len(model.periods)} observations are fewer than two for "
                "each of its coefficients. Set 'quarter_dependence' to true to use it regardless."
            )
        for name, band in contemporaneous(model).items():
            out.parameter(name, band)
        out.note(
            "c1 and c2 are the effects of taxes and spending on output within the period; a2 is that of "
            "spending on taxes, and b2 the reverse, each when the other is zero.",
            topic="parameters",
        )
        out.note(
            "Taxes are ordered before spending, so that the shocks are orthogonal.", topic="decomposition"
        )
        if not self.shocked_first:
            out.note("In multipliers, the shocked instrument is ordered first.", topic="multipliers")
        super().record(model, out)


def contemporaneous(model: FiscalVar) -> dict[str, Band]:
    """The coefficients of the paper's equations 2 to 4."""
    output, cross = model.output_effects(), model.cross_effects()
    return {"c1": output[0], "c2": output[1], "a2": cross[0, 1], "b2": cross[1, 0]}

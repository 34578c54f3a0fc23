"""The settings and steps that the VAR methods share."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fiscalflow.errors import ConfigError
from fiscalflow.methods.checks.design import check_design
from fiscalflow.methods.design import var_design
from fiscalflow.methods.dynamic_method import DynamicMethod
from fiscalflow.methods.minnesota import Minnesota, record_prior
from fiscalflow.methods.settings import Settings, distinct_columns
from fiscalflow.models.arrays import Array
from fiscalflow.models.draws import Draws
from fiscalflow.models.posterior_bias import shifted
from fiscalflow.models.replication import replicate
from fiscalflow.models.svar import Svar
from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note
from fiscalflow.results.unit_record import UnitRecord

Criterion = Literal["aic", "bic", "hq"]


class VarMethod(DynamicMethod):
    """A VAR. Its `estimate` returns an `Svar`, from which every table and analysis follows."""

    lags: int | Criterion = Field(
        2, description="The number of lags, or 'aic', 'bic' or 'hq' to choose it by that criterion."
    )
    max_lags: int = Field(8, ge=1, le=60, description="The most lags that a criterion may choose.")
    root_limit: float = Field(1.05, ge=1, description="A VAR with a larger root is refused as explosive.")
    discount_rate: float = Field(
        2.0, ge=0, le=100, description="For present-value multipliers, in percent a year."
    )
    prior: Literal["minnesota"] | None = Field(
        None, description="'minnesota' shrinks the lags toward a random walk, and gives posterior bands."
    )
    minnesota: Minnesota = Field(
        Minnesota(), description="That prior's options, such as {sum_of_coefficients: true}."
    )

    def model_post_init(self, _: Any) -> None:
        if isinstance(self.lags, int) and not 1 <= self.lags <= 60:
            raise ValueError(f"'lags' is {self.lags}. Give a number from 1 to 60, or aic, bic or hq")
        if self.minnesota != Minnesota() and not self.prior:
            raise ValueError("'minnesota' holds the options of that prior. Set 'prior' to minnesota too")
        for name in ("replication", "bands"):
            field = type(self).model_fields.get(name)
            if self.prior and field and dict(self)[name] != field.default:
                raise ValueError(
                    f"'{name}' is for a bootstrap, but a prior gives posterior bands. Remove one"
                )

    def outside(self) -> tuple[str, ...]:
        """Columns that are used, but are not the VAR's own."""
        return self.exogenous

    def endogenous(self, available: Sequence[str]) -> list[str]:
        return [name for name in available if name not in self.outside()]

    def columns(self, available: Sequence[str]) -> list[str]:
        if not self.endogenous(available):
            raise ConfigError("The VAR has no variables. Name some under 'order'.")
        return distinct_columns([*self.endogenous(available), *self.outside()], available)

    def reported_shocks(self) -> Collection[str]:
        """Nothing, if each variable's is reported."""
        return ()

    def numbers_a_draw(self, columns: Sequence[str]) -> int:
        """The responses, and the coefficients."""
        variables, lags = len(self.endogenous(columns)), self.lags if isinstance(self.lags, int) else 1
        shocks = len(self.reported_shocks()) or variables
        return variables * ((self.horizon + 1) * shocks + variables * lags)

    def design(self, frame: pd.DataFrame, **parts: Any) -> VarDesign:
        """The VAR's regressors. `parts` replace arguments of `VarDesign.of`."""
        variables = self.endogenous(list(frame.columns))
        design = var_design(frame, self, variables, self.lags, self.max_lags, parts)
        if not self.prior:
            return design
        self.minnesota.check_names(variables)
        changes = variables if design.differencing else self.in_differences()
        return replace(design, prior=self.minnesota.on(variables, changes))

    def in_differences(self) -> Sequence[str]:
        """The variables that the user gave as changes or growth rates."""
        return ()

    def _warnings(self, frame: pd.DataFrame) -> list[Note | str]:
        return check_design(self.design(frame), self.exogenous, self.root_limit)

    def shown(self, design: VarDesign) -> dict[str, Any]:
        """The fields of an `Svar` that these settings decide."""
        return {"steps": self.horizon + 1, "level": self.level}

    def svar(self, design: VarDesign, draws: Draws, shocks: Sequence[str], **fields: Any) -> Svar:
        """The model of some identified draws, whose impact matrices have a column for each of `shocks`."""
        return Svar(design=design, draws=draws, identified=tuple(shocks), **self.shown(design) | fields)

    def record(self, model: Svar, out: UnitRecord) -> None:
        if isinstance(self.lags, str):
            chosen = f"{self.lags.upper()} chooses {model.design.lags} of at most {self.max_lags} lags."
            out.unit_note(chosen)
        if self.prior:
            record_prior(model, out)
        if model.draws.shift is not None:
            out.note("Estimates are the posterior's own. Bands are shifted by its small-sample bias.")
        elif isinstance(self, BiasCorrection) and self.bias_correction and model.draws.bands == "posterior":
            out.unit_note(
                "The posterior keeps its small-sample bias, which cannot be measured with debt feedback or "
                "with few observations for each coefficient. Near a unit root, later bands are too narrow."
            )
        out.svar(model)


class OrderedVar(VarMethod):
    """A VAR in the columns that the user lists."""

    order: tuple[str, ...] = Field((), description="The VAR's variables; by default every other column.")

    def endogenous(self, available: Sequence[str]) -> list[str]:
        return list(self.order) or super().endogenous(available)


class BiasCorrection(Settings):
    """The setting of a VAR whose posterior can be shifted for its small-sample bias."""

    bias_correction: bool = Field(
        True,
        description="Shift a posterior's draws by the small-sample bias of least squares, so that its bands "
        "keep their level near a unit root.",
    )


class Bootstrap(BiasCorrection):
    """The settings of a VAR whose bands come from simulating it and estimating it again."""

    replication: Literal["monte_carlo", "bootstrap", "moving_block"] = Field(
        "bootstrap",
        description="Simulate with the residuals resampled, singly or in blocks ('moving_block'), or with "
        "normal ones ('monte_carlo').",
    )
    bands: Literal["bias_corrected", "bias_aware", "sd", "percentile"] = Field(
        "bias_corrected",
        description="The kind of band. Only 'bias_corrected', which surrounds the response less its "
        "small-sample bias, keeps its level when the data are persistent.",
    )

    @model_validator(mode="after")
    def _corrects_a_posterior(self) -> Self:
        if not self.bias_correction and not self.prior:
            raise ValueError("'bias_correction' is for a prior's posterior. For a bootstrap, set 'bands'")
        return self

    if TYPE_CHECKING:
        draws: int = 1000
        pools: bool = False
        level: float = 0.68
    prior: Literal["minnesota"] | None = None

    @property
    def estimates_by_draws(self) -> bool:
        return bool(self.prior) or self.pools  # pooling takes each unit's bias from its bootstrap

    @property
    def band(self) -> str:
        return f"{self.level * 100:g}% {'posterior' if self.prior else 'confidence'} band"

    def draw(self, design: VarDesign, rng: np.random.Generator, residuals: Array | None = None) -> Draws:
        """Draws of the reduced form."""
        if design.prior:
            draws = Draws.posterior(design.fit, self.draws, rng, residuals)
            return shifted(draws, design, rng) if self.bias_correction else draws
        return replicate(design, self.draws, rng, self.replication, residuals, self.bands)

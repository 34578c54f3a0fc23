"""A Markov-switching policy rule."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from fiscalflow.config.study import Window
from fiscalflow.config.validation import Strict
from fiscalflow.errors import ConfigError
from fiscalflow.methods.base import Method
from fiscalflow.methods.checks.design import check_collinear
from fiscalflow.methods.settings import distinct_columns, require_names
from fiscalflow.models.bands import quantile_band
from fiscalflow.models.switching.checks import diagnose
from fiscalflow.models.switching.fitted import FittedRule
from fiscalflow.models.switching.model import Prior, SwitchingModel, switching_model
from fiscalflow.models.switching.posterior import sample_switching
from fiscalflow.notes import Note
from fiscalflow.periods import outside
from fiscalflow.results.unit_record import UnitRecord

_FEW_A_REGIME = 10


class SwitchingPrior(Strict):
    """What is left empty is scaled to the data."""

    mean: float | tuple[float, ...] = Field(0.0, description="The coefficients' mean: one, or one for each.")
    sd: float | tuple[float, ...] | None = Field(None, description="Their standard deviation, likewise.")
    variance: float | None = Field(None, gt=0, description="A guess at the residual variance.")
    variance_weight: float = Field(2.0, gt=0, description="How many observations that guess is worth.")
    stay: float = Field(8.0, gt=0, description="The prior count of staying in a regime.")
    move: float = Field(2.0, gt=0, description="The prior count of leaving it.")


class SwitchingRule(Method):
    """A policy rule whose coefficients switch between regimes that follow a Markov chain."""

    name: ClassVar[str] = "switching_rule"
    title: ClassVar[str] = "Markov-switching policy rule"
    question: ClassVar[str] = "Did the policy rule change, and when?"

    target: str = Field(description="The policy instrument.")
    regressors: tuple[str, ...] = Field(min_length=1, description="What it responds to.")
    switching: tuple[str, ...] | None = Field(
        None,
        description="What switches: by default every regressor, but not the constant. The first numbers the "
        "regimes, lowest first.",
    )
    constant: bool = Field(True, description="Whether the rule has a constant.")
    switching_variance: bool = Field(False, description="Whether the residual variance switches too.")
    regimes: int = Field(2, ge=2, le=9, description="The number of regimes.")
    threshold: float | None = Field(
        None,
        description="Report the probability that the first switching coefficient is above this, such as 1.",
    )
    exclude: tuple[Window, ...] = Field(
        (), description="Windows that are left out. The chain steps over them."
    )
    prior: SwitchingPrior = Field(SwitchingPrior(), description="The prior, which is scaled to the data.")
    draws: int = Field(30_000, ge=40, le=10_000_000, description="The draws kept, over all the chains.")
    chains: int = Field(4, ge=1, le=10, description="The number of Markov chains.")
    burn_in: int = Field(10_000, ge=0, description="The sweeps dropped from the start of each chain.")
    thin: int = Field(3, ge=1, description="The sweeps for each draw kept.")

    @property
    def terms(self) -> list[str]:
        return [*self.regressors, *(["constant"] if self.constant else [])]

    @property
    def switching_terms(self) -> tuple[str, ...]:
        """The first numbers the regimes, lowest first."""
        return self.regressors if self.switching is None else self.switching

    def columns(self, available: Sequence[str]) -> list[str]:
        require_names(self.switching_terms, self.terms, "'switching'")
        if {"constant", "variance"} & set(self.regressors):
            raise ConfigError("A regressor cannot be called 'constant' or 'variance'. Rename it.")
        if self.threshold is not None and not self.switching_terms:
            raise ConfigError("'threshold' needs a coefficient that switches. Remove it, or set 'switching'.")
        return distinct_columns([self.target, *self.regressors], available)

    def kept(self, periods: pd.PeriodIndex) -> np.ndarray:
        return outside(periods, self.exclude)

    def rule(self, frame: pd.DataFrame) -> SwitchingModel:
        frame = frame[self.kept(frame.index)].assign(constant=1.0)
        return switching_model(
            frame[self.target].to_numpy(),
            frame[self.terms].to_numpy(),
            switching=[self.terms.index(name) for name in self.switching_terms],
            switching_variance=self.switching_variance,
            regimes=self.regimes,
            prior=Prior(**dict(self.prior)),
        )

    def _warnings(self, frame: pd.DataFrame) -> list[Note | str]:
        used = frame[self.kept(frame.index)].assign(constant=1.0)
        if len(used) > len(self.terms):
            check_collinear({f"'{name}'": used[name].to_numpy() for name in self.terms})
        self.rule(frame)
        if len(used) < _FEW_A_REGIME * self.regimes:
            return [
                Note(
                    f"{len(used)} observations are few for {self.regimes} regimes, so the prior weighs "
                    "heavily.",
                    "few_observations",
                )
            ]
        return []

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator) -> FittedRule:
        rule = self.rule(frame)
        options: dict[str, Any] = self.model_dump(include={"draws", "chains", "burn_in", "thin"})
        return FittedRule(rule, sample_switching(rule, rng, threshold=self.threshold or 0.0, **options))

    def record(self, model: FittedRule, out: UnitRecord) -> None:
        by, draws, used = (
            next(iter(self.switching_terms), None),
            model.draws,
            out.frame[self.kept(out.frame.index)],
        )
        order = f"coefficient on {by}" if by else "variance"
        out.note(f"Regime 1 has the lowest {order}. p_ij is the chance of a move from regime i to j.")
        found = diagnose(model.rule, draws, self.terms)
        mixing = found.convergence
        for at, (name, values) in enumerate(found.parameters.items()):
            out.parameter(
                name, quantile_band(values.ravel(), self.level), rhat=mixing.rhat[at], ess=mixing.ess_bulk[at]
            )
        columns: dict[str, Any] = {"target": used[self.target].to_numpy()}
        columns |= {f"regime_{number}": p for number, p in enumerate(draws.probabilities.T, start=1)}
        if self.threshold is not None:
            columns["above_threshold"] = draws.above.mean(axis=0)
        rows = pd.DataFrame({"period": used.index.astype(str), **columns})
        out.recorder.detail("regimes", rows, unit=out.unit, measure=out.measure(self.target))
        out.warn(*found.flags.values())
        out.numbers |= {
            "observations": len(used),
            "rhat": mixing.worst_rhat,
            "effective_draws": mixing.fewest_draws,
            "autocorrelation": found.autocorrelation,
        }

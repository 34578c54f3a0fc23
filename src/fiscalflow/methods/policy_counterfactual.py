"""The economy under another policy rule, whose equations are written with the variables' names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from fiscalflow.config.validation import Strict
from fiscalflow.errors import ConfigError
from fiscalflow.methods.checks.design import check_design, check_root, check_spare
from fiscalflow.methods.settings import require_names
from fiscalflow.methods.var_method import OrderedVar
from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.identification import shock_covariance
from fiscalflow.models.counterfactual.mapping import Experiment, Status, policy_counterfactual
from fiscalflow.models.counterfactual.posterior import (
    CounterfactualPosterior,
    counterfactual_posterior,
    fit_common_slopes,
)
from fiscalflow.models.counterfactual.restrictions import Restriction, fixed
from fiscalflow.models.counterfactual.system import Policy
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import VarFit, cholesky, largest_root
from fiscalflow.notes import Note
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.tasks import Streams
from fiscalflow.words import listed

_BLOCKS = {"(+1)": "forward", "": "current", "(-1)": "lagged"}
_FEW_KEPT = 100


class LinearRestriction(Strict):
    """Within one equation, a weighted sum of coefficients equals `value`."""

    equation: str = Field(description="The equation's name.")
    terms: dict[str, float] = Field(min_length=1, description="Term -> its coefficient's weight.")
    value: float = Field(0.0, description="What the sum equals.")


class PolicyCounterfactual(OrderedVar):
    """The economy under another policy rule, from a VAR(2) and restrictions on the structure behind it.

    Each equation sets a sum of terms, such as `x(+1)`, `x` and `x(-1)`, and of shocks to zero. There is one
    equation and one shock for each variable, and a shock takes its equation's name.
    """

    name: ClassVar[str] = "policy_counterfactual"
    title: ClassVar[str] = "Policy-rule counterfactual"
    question: ClassVar[str] = "How would the economy behave under another policy rule?"

    equations: dict[str, dict[str, float | Literal["free"]]] = Field(
        min_length=1, description="Equation -> term -> 'free' or a number. Terms left out are zero."
    )
    policy: dict[str, dict[str, float]] = Field(
        description="Equation -> term -> what the policy in force adds to its coefficient."
    )
    new_policy: dict[str, dict[str, float]] = Field(description="The same for the other policy.")
    without_shocks: dict[str, tuple[str, ...]] = Field(
        {}, description="Equation -> shocks that do not shift it."
    )
    without_past_shocks: dict[str, tuple[str, ...]] = Field({}, description="The same, a period later.")
    impact: dict[str, dict[str, float]] = Field(
        {},
        description="Shock -> variable -> its response on impact, if all are known. Variables left out do "
        "not move, and each shock's size is estimated.",
    )
    restrictions: tuple[LinearRestriction, ...] = Field((), description="Restrictions across coefficients.")
    tolerance: float = Field(1e-7, gt=0, le=1, description="The misfit allowed to surplus restrictions.")
    lags: Literal[2] = Field(2, description="The method needs two lags.")

    @property
    def joint(self) -> bool:
        return True

    def columns(self, available: Sequence[str]) -> list[str]:
        variables, equations = self.endogenous(available), list(self.equations)
        if len(variables) != len(equations):
            raise ConfigError(
                f"There are {len(equations)} equations for {len(variables)} variables "
                f"({', '.join(variables)}). Give one for each."
            )
        shocks = (self.without_shocks, self.without_past_shocks)
        named = [*self.policy, *self.new_policy, *(item.equation for item in self.restrictions)]
        named += [name for table in shocks for row, names in table.items() for name in (row, *names)]
        require_names([*named, *self.impact], equations, "A setting")
        require_names([name for column in self.impact.values() for name in column], variables, "'impact'")
        if self.impact and (absent := [f"'{name}'" for name in equations if name not in self.impact]):
            raise ConfigError(f"'impact' lacks the shock {listed(absent)}. Give every shock, or remove it.")
        rows: list[dict] = [*self.equations.values(), *self.policy.values(), *self.new_policy.values()]
        for row in (*rows, *(item.terms for item in self.restrictions)):
            if len({_place(term, variables) for term in row}) < len(row):
                raise ConfigError(f"A term comes twice among {', '.join(row)}. Keep one.")
        return super().columns(available)

    def experiment(self, variables: Sequence[str]) -> Experiment:
        equation = list(self.equations).index

        def matrices(rows: dict) -> dict:
            blocks = {block: np.zeros((len(variables), len(variables))) for block in _BLOCKS.values()}
            for name, row in rows.items():
                for term, value in row.items():
                    block, column = _place(term, variables)
                    blocks[block][equation(name), column] = np.nan if value == "free" else value
            return blocks

        restrictions = fixed(**matrices(self.equations))
        for block, table in (("shocks", self.without_shocks), ("past_shocks", self.without_past_shocks)):
            restrictions += [
                Restriction(equation(name), {(block, equation(shock)): 1.0})
                for name in table
                for shock in table[name]
            ]
        for item in self.restrictions:
            terms = {_place(term, variables): weight for term, weight in item.terms.items()}
            restrictions.append(Restriction(equation(item.equation), terms, item.value))
        old, new = (Policy(**matrices(rows)) for rows in (self.policy, self.new_policy))
        known = [
            [self.impact.get(shock, {}).get(name, 0.0) for shock in self.equations] for name in variables
        ]
        return Experiment(
            old, new, restrictions, tolerance=self.tolerance, impact=known if self.impact else None
        )

    def _warnings(self, frame: pd.DataFrame) -> list[Note | str]:
        """A unit need only have observations: the VAR is common to all, and `estimate` checks it."""
        self.design(frame)
        return []

    def reduced_form(self, frame: pd.DataFrame) -> VarFit:
        """One VAR for all units, each with its own constant, trend and dummies."""
        if frame.index.nlevels == 1:
            check_design(design := self.design(frame), self.exogenous, self.root_limit)
            return design.fit
        fit = fit_common_slopes([self.design(rows.droplevel(0)) for _, rows in frame.groupby(level=0)])
        check_root(float(largest_root(fit.lag_matrices)), self.root_limit)
        return fit

    def stream(self, streams: Streams, unit: str, units: Sequence[str]) -> np.random.Generator:
        return streams("counterfactual")

    def estimate(self, frame: pd.DataFrame, rng: np.random.Generator) -> CounterfactualPosterior:
        fit, experiment = self.reduced_form(frame), self.experiment(self.endogenous(list(frame.columns)))
        self.require_identified(fit, experiment)
        return counterfactual_posterior(fit, experiment, self.draws, rng)

    def require_identified(self, fit: VarFit, experiment: Experiment) -> None:
        point = policy_counterfactual(fit.lag_matrices, fit.covariance, experiment)
        if (point.status == Status.NOT_PINNED).any() and not point.admissible.any():
            shortfall = point.shortfall(list(self.equations))
            raise ModelError(f"The model is not identified. {shortfall} Add restrictions there.")

    def record(self, model: Any, out: UnitRecord) -> None:
        variables, steps, fit = self.endogenous(list(out.frame.columns)), self.horizon + 1, model.fit
        experiment = self.experiment(variables)
        point = policy_counterfactual(fit.lag_matrices, fit.covariance, experiment)
        admissible, found, root = (
            model.kept,
            round(model.share * self.draws),
            float(largest_root(fit.lag_matrices)),
        )
        if not found:
            raise ModelError(
                f"None of {self.draws} draws has an admissible factorisation. At the estimate: "
                f"{point.verdict()} Review the restrictions and the policy, or raise 'draws' or 'tolerance'."
            )
        out.warn(*check_root(root, self.root_limit), *check_spare(fit.degrees_of_freedom))
        if self.impact:
            out.warn(*_check_impact(np.array(experiment.impact), fit))
        paths = {
            out.spec: admissible.counterfactual.responses(steps),
            "actual": admissible.actual.responses(steps),
        }
        shocks = list(self.equations)
        if admissible.identification.shocks_missing.any():
            rotation = np.linalg.solve(admissible.actual.impact, cholesky(admissible.actual.covariance))[
                :, None
            ]
            paths, shocks = {spec: values @ rotation for spec, values in paths.items()}, variables
            out.note("The restrictions do not name the shocks, so responses are to recursive innovations.")
        for spec, values in paths.items():
            out.responses(shocks, variables, model.band(values, self.level), spec=spec)
        new, old = (np.sqrt((values**2).sum(axis=(1, 3))) for values in paths.values())
        for prefix, values in (("sd_actual", old), ("sd_counterfactual", new), ("sd_ratio", new / old)):
            band = model.band(values, self.level)
            for at, name in enumerate(variables):
                out.parameter(f"{prefix}_{name}", band[at])
        out.note(
            f"Shocks are one standard deviation, and sd is that of the forecast error {steps} periods ahead.",
            f"Bands cover every admissible factorisation; {model.share:.0%} of draws have one.",
        )
        if len(admissible) > found:
            out.warn(
                Note(
                    f"The data cannot choose among factorisations ({len(admissible) / found:.1f} a draw).",
                    "set_identified",
                )
            )
        if not point.admissible.any():
            out.warn(
                Note(
                    f"The estimated VAR itself has no admissible factorisation; {model.share:.0%} of draws "
                    "do.",
                    "inadmissible",
                )
            )
        if found < _FEW_KEPT:
            text = f"Only {found} draws have an admissible factorisation."
            out.warn(Note(text, "few_draws", "Raise 'draws'."))
        units = (
            [out.frame]
            if out.frame.index.nlevels == 1
            else [f.droplevel(0) for _, f in out.frame.groupby(level=0)]
        )
        out.numbers |= {
            "observations": sum(len(self.design(frame).rows) for frame in units),
            "largest_root": root,
            "admissible_share": model.share,
            "admissible_at_estimate": int(point.admissible.sum()),
        }


def _check_impact(impact: Array, fit: VarFit) -> list[Note]:
    """The shocks that the matrix implies must be uncorrelated, to within four standard errors."""
    covariance = shock_covariance(impact, fit.covariance)
    deviations = np.sqrt(np.diag(covariance))
    worst = np.abs(covariance / np.outer(deviations, deviations) - np.eye(len(impact))).max()
    if worst < 4 / np.sqrt(len(fit.targets)):
        return []
    text = f"The known impact matrix does not fit the data: its shocks have a correlation of {worst:.2f}."
    return [Note(text, "identification", "Correct 'impact', or remove it.")]


def _place(term: str, variables: Sequence[str]) -> tuple[str, int]:
    """The block and the column of a term such as `x(+1)`."""
    match = re.fullmatch(r"(.*?) ?(\([+-]1\))?", term.strip())
    if not match or match[1] not in variables:
        raise ConfigError(
            f"The term '{term}' must be x, x(+1) or x(-1), where x is one of: {', '.join(variables)}."
        )
    return _BLOCKS[match[2] or ""], variables.index(match[1])

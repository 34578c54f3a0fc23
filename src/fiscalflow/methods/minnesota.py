"""The settings of the Minnesota prior, and what a result says about it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field, StrictBool

from fiscalflow.config.validation import Strict
from fiscalflow.errors import ConfigError
from fiscalflow.methods.settings import require_names
from fiscalflow.models.minnesota import MinnesotaFit, MinnesotaPrior
from fiscalflow.models.svar import Svar
from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note
from fiscalflow.results.unit_record import UnitRecord
from fiscalflow.words import in_quotes

Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]

_SYMBOLS = {"tightness": "lambda", "sum_of_coefficients": "mu", "single_unit_root": "delta"}
_PERSISTENT = 0.5
"""A variable with a lower autocorrelation is nearer to white noise than to a random walk."""
_TRENDING = 0.9
_FEW_SURPRISES = 3


class Minnesota(Strict):
    """The options of `prior="minnesota"`."""

    tightness: Positive | None = Field(
        None, description="lambda; smaller is tighter. By default the marginal likelihood chooses it."
    )
    sum_of_coefficients: StrictBool | Positive = Field(
        False, description="Pull each variable toward its own unit root. True chooses mu; a number holds it."
    )
    single_unit_root: StrictBool | Positive = Field(
        False, description="Pull the VAR toward a shared trend. True chooses delta; a number holds it."
    )
    stationary: tuple[str, ...] = Field(
        (), description="Variables that are pulled toward white noise and not a random walk, such as growth."
    )
    scales: dict[str, Positive] = Field(
        {}, description="Every variable -> its psi. By default, the residual variance of its AR(1)."
    )
    initial: dict[str, float] = Field(
        {}, description="Every variable -> its level in those two pulls. By default, the first lags' mean."
    )
    constant_variance: Positive = Field(
        1e14,
        description="The prior variance of the constant and other exogenous terms. With Giannone, Lenza and "
        "Primiceri's 1e7, results depend on the level of the logs.",
    )

    def check_names(self, variables: Sequence[str]) -> None:
        for setting, given in self.model_dump(include={"stationary", "scales", "initial"}).items():
            require_names(given, variables, f"'minnesota.{setting}'")
            if given and setting != "stationary" and (absent := [v for v in variables if v not in given]):
                raise ConfigError(f"'minnesota.{setting}' needs every variable. Add {', '.join(absent)}.")

    def on(self, variables: Sequence[str], changes: Sequence[str]) -> MinnesotaPrior:
        """The prior of a VAR in `variables`, of which `changes` are differences and so stationary."""
        return MinnesotaPrior(
            self.tightness or True,
            self.sum_of_coefficients,
            self.single_unit_root,
            [at for at, name in enumerate(variables) if name in (*self.stationary, *changes)],
            [self.scales[name] for name in variables] if self.scales else None,
            [self.initial[name] for name in variables] if self.initial else None,
            self.constant_variance,
        )


def record_prior(model: Svar, out: UnitRecord) -> None:
    design = model.design
    fit, prior = design.fit, design.prior
    assert isinstance(fit, MinnesotaFit) and isinstance(prior, MinnesotaPrior)
    for name, value in fit.hyperparameters.items():
        out.parameter(f"minnesota.{name}", value)
    out.numbers |= {
        "log_marginal_likelihood": fit.log_marginal_likelihood,
        "log_posterior": fit.log_posterior,
    }
    out.table("minnesota_scales", {"scale": fit.scales}, variable=design.variables)
    chosen = [name for name, given in vars(prior).items() if given is True]
    values = (
        f"{_SYMBOLS[name]} is {value:.3g} ({'from the data' if name in chosen else 'given'})"
        for name, value in fit.hyperparameters.items()
    )
    out.unit_note(f"The prior is Minnesota's, where {', '.join(values)}. The bands hold that fixed.")
    if prior.sum_of_coefficients and prior.initial is None:
        pulled = [at for at in range(len(design.variables)) if at not in prior.stationary]
        logs = [*model.logged, *([model.fiscal.output, *model.fiscal.deficit] if model.fiscal else [])]
        out.warn(*_index_numbers(design, pulled, logs))
    rough = [
        name
        for at, name in enumerate(design.variables)
        if at not in prior.stationary
        and np.corrcoef(fit.targets[:, at], design.slopes[:, at])[0, 1] < _PERSISTENT
    ]
    if rough:
        names = ", ".join([*(design.variables[at] for at in prior.stationary), *rough])
        out.unit_note(
            f"The prior pulls {', '.join(rough)} toward a random walk, although the autocorrelation is under "
            f"{_PERSISTENT}. To pull toward white noise, set minnesota: {{stationary: [{names}]}}"
        )


def _index_numbers(design: VarDesign, pulled: Collection[int], logs: Collection[int]) -> Iterator[Note]:
    """Warn if some of the `pulled` variables are the logs of an index whose base is one, and so near zero.

    The sum-of-coefficients prior weighs each variable by its first level.

    Args:
        logs: The variables that are known to be logs. Others count as logs if they trend upward.
    """
    rows = np.r_[design.rows[0] - 1, design.rows]
    names = []
    for at in pulled:
        values = design.data[rows, at]
        is_log = at in logs or np.corrcoef(rows, values)[0, 1] > _TRENDING
        spread, surprises = np.ptp(values), _FEW_SURPRISES * np.diff(values).std()
        reaches_zero = values.min() - spread / 2 <= 0 <= values.max() + spread / 2
        if (is_log and reaches_zero) or abs(values[0]) < surprises < spread / _FEW_SURPRISES:
            names.append(design.variables[at])
    if names:
        yield Note(
            f"The values of {in_quotes(names)} look like the logs of index numbers, and "
            "'sum_of_coefficients' weighs each variable by its first level. Values near zero all but switch "
            "it off, which can change even a multiplier's sign.",
            "index_numbers",
            "Give the logs of amounts, or their levels under 'minnesota.initial', or turn "
            "'sum_of_coefficients' off.",
            tuple(names),
        )

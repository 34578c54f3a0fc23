"""The settings of a policy counterfactual, whose equations are written with the variables' names."""

import re
from collections.abc import Sequence
from typing import ClassVar, Literal

from pydantic import Field

from fiscalflow.config.validation import Strict
from fiscalflow.errors import ConfigError
from fiscalflow.methods.base import VarMethod, distinct_columns, require_names
from fiscalflow.methods.methods import Coefficient

_BLOCKS = {"(+1)": "forward", "": "current", "(-1)": "lagged"}


class LinearRestriction(Strict):
    """Within one equation, a weighted sum of coefficients equals `value`."""

    equation: str
    terms: dict[str, float] = Field(min_length=1)
    value: float = 0.0


class PolicyCounterfactual(VarMethod):
    """The economy under another policy rule, from a VAR(2) and restrictions on the structure behind it.

    Each equation sets a sum of terms, such as `x(+1)`, `x` and `x(-1)`, and of shocks to zero. There is one
    equation and one shock for each variable, and a shock takes its equation's name.
    """

    name: ClassVar[str] = "policy_counterfactual"
    title: ClassVar[str] = "Policy-rule counterfactual"
    question: ClassVar[str] = "How would the economy behave under another policy rule?"

    order: tuple[str, ...] = Field((), description="The variables; by default every column")
    equations: dict[str, dict[str, Coefficient]] = Field(min_length=1, description="Terms left out are zero")
    policy: dict[str, dict[str, float]] = Field(description="What the policy in force adds to the equations")
    new_policy: dict[str, dict[str, float]]
    without_shocks: dict[str, tuple[str, ...]] = Field(
        {}, description="Equation -> shocks that do not shift it"
    )
    without_past_shocks: dict[str, tuple[str, ...]] = Field({}, description="The same, a period later")
    restrictions: tuple[LinearRestriction, ...] = ()
    tolerance: float = Field(1e-7, gt=0, le=1, description="The misfit allowed to surplus restrictions")
    trend_degree: int = Field(0, ge=0, le=3)
    lags: Literal[2] = 2

    def variables(self, available: Sequence[str]) -> list[str]:
        return list(self.order or available)

    def columns(self, available: Sequence[str]) -> list[str]:
        variables, equations = self.variables(available), list(self.equations)
        if len(variables) != len(equations):
            raise ConfigError(
                f"There are {len(equations)} equations for {len(variables)} variables "
                f"({', '.join(variables)}). Give one for each."
            )
        shocks = (self.without_shocks, self.without_past_shocks)
        named = [*self.policy, *self.new_policy, *(item.equation for item in self.restrictions)]
        named += [name for table in shocks for row, names in table.items() for name in (row, *names)]
        require_names(named, equations, "A setting")
        rows: list[dict] = [*self.equations.values(), *self.policy.values(), *self.new_policy.values()]
        for row in (*rows, *(item.terms for item in self.restrictions)):
            if len({place(term, variables) for term in row}) < len(row):
                raise ConfigError(f"A term comes twice among {', '.join(row)}. Keep one.")
        return distinct_columns(variables, available)


def place(term: str, variables: Sequence[str]) -> tuple[str, int]:
    """The block and the column of a term such as `x(+1)`."""
    match = re.fullmatch(r"(.*?) ?(\([+-]1\))?", term.strip())
    if not match or match[1] not in variables:
        raise ConfigError(
            f"The term '{term}' must be x, x(+1) or x(-1), where x is one of: {', '.join(variables)}."
        )
    return _BLOCKS[match[2] or ""], variables.index(match[1])

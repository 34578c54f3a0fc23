"""Linear restrictions on the structure: what the paper calls a semi-structure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError

BLOCKS = ("forward", "current", "lagged", "shocks", "past_shocks")
"""F, G, H, (L N + M) Sigma and (L N + M) N Sigma. The last two say how a shock shifts an equation on
impact and a period later."""

FREE = float("nan")


@dataclass(frozen=True)
class Restriction:
    """Within one equation, a weighted sum of coefficients equals `value`. Counting starts at 0.

    `Restriction(0, {("forward", 1): 1, ("current", 1): 1})` says that F[0, 1] + G[0, 1] = 0. Policy terms
    are not part of the coefficients. The block "impact" restricts Lambda: its one term sets the response of
    variable number `equation` to a shock to zero.
    """

    equation: int
    terms: Mapping[tuple[str, int], float]
    value: float = 0.0


def fixed(**patterns: ArrayLike) -> list[Restriction]:
    """Restrictions from matrices named after their block, with NaN (or None) for a free coefficient."""
    return [
        Restriction(row, {(block, column): 1.0}, float(value))
        for block, pattern in patterns.items()
        for (row, column), value in np.ndenumerate(np.array(pattern, dtype=float, ndmin=2))
        if not np.isnan(value)
    ]


@dataclass(frozen=True)
class Semistructure:
    """Restrictions as matrices: for equation l, `weights[l] @ coefficients = values[l]`, policy included."""

    weights: list[Array]
    values: list[Array]
    impact_zeros: list[tuple[int, int]]

    @classmethod
    def of(cls, restrictions: Sequence[Restriction], policy: Array) -> "Semistructure":
        size = len(policy)
        for restriction in restrictions:
            _check(restriction, size)
        on_impact = [r for r in restrictions if any(block == "impact" for block, _ in r.terms)]
        weights, values = [], []
        for equation in range(size):
            own = [r for r in restrictions if r.equation == equation and r not in on_impact]
            matrix = np.zeros((len(own), len(BLOCKS) * size))
            for row, restriction in zip(matrix, own, strict=True):
                for (block, column), weight in restriction.terms.items():
                    row[BLOCKS.index(block) * size + column] = weight
            weights.append(matrix)
            values.append(np.array([r.value for r in own]) + matrix[:, : 3 * size] @ policy[equation])
        return cls(weights, values, [(r.equation, shock) for r in on_impact for _, shock in r.terms])


def _check(restriction: Restriction, size: int) -> None:
    blocks = {block for block, _ in restriction.terms}
    numbers = np.array([*restriction.terms.values(), restriction.value], dtype=float)
    if not blocks <= {*BLOCKS, "impact"}:
        problem = f"the blocks are {', '.join(BLOCKS)} and impact"
    elif not all(0 <= i < size for i in (restriction.equation, *(c for _, c in restriction.terms))):
        problem = f"equations, variables and shocks are numbered from 0 to {size - 1}"
    elif not (np.isfinite(numbers).all() and numbers[:-1].any()):
        problem = "it needs finite numbers, and a weight that is not zero"
    elif "impact" in blocks and (len(restriction.terms) > 1 or restriction.value):
        problem = "an impact response can only be set to zero"
    else:
        return
    raise ModelError(f"{restriction} cannot be used: {problem}. Correct it.")

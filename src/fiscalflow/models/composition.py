"""Group means net of composition, from a regression on dummies that sees its rows a chunk at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.errors import ModelError


@dataclass(frozen=True)
class Composition:
    constant: float
    effects: list[Array]
    """For each factor, its levels' coefficients: 0 for the omitted level, NaN for one that never occurs."""
    means: Array
    """Each group's mean of the constant plus the residual; NaN for a group with no rows."""
    observations: int


class CompositionRegression:
    """y = constant + one dummy for each level of each factor + residual, by weighted least squares.

    Only cross-products are kept, so memory does not grow with the rows.
    """

    def __init__(self, levels: Sequence[int], omitted: Sequence[int], groups: int) -> None:
        self._starts = 1 + np.cumsum([0, *levels])
        self._omitted = self._starts[:-1] + omitted
        width = self._starts[-1] + 1  # the outcome is the last column
        self._products = np.zeros((width, width))
        self._sums = np.zeros((groups, width))
        self._observations = 0

    def add(self, outcome: Array, factors: np.ndarray, group: np.ndarray, weights: Array) -> None:
        """Add rows. `factors` is (row, factor), holding level numbers from 0."""
        design = np.zeros((len(outcome), len(self._products)))
        np.put_along_axis(design, factors + self._starts[:-1], 1.0, axis=1)
        design[:, 0], design[:, -1] = 1.0, outcome
        weighted = design * weights[:, None]
        self._products += design.T @ weighted
        for member in np.unique(group):
            self._sums[member] += weighted[group == member].sum(axis=0)
        self._observations += len(outcome)

    def fit(self) -> Composition:
        used = np.diag(self._products)[:-1] > 0
        coefficients = np.where(used, 0.0, np.nan)
        used[self._omitted] = False
        products = self._products[:-1, :-1][np.ix_(used, used)]
        scale = np.sqrt(np.diag(products))
        if not used.any() or np.linalg.cond(products / np.outer(scale, scale)) > 1e10:
            raise ModelError(
                f"The dummies are collinear in these {self._observations} rows, or an omitted level never "
                "occurs. Use a larger sample."
            )
        coefficients[used] = np.linalg.solve(products, self._products[:-1, -1][used])
        adjusted = self._sums[:, -1] - self._sums[:, 1:-1] @ np.nan_to_num(coefficients[1:])
        means = adjusted / np.where(self._sums[:, 0] > 0, self._sums[:, 0], np.nan)
        effects = np.split(coefficients, self._starts[:-1])[1:]
        return Composition(float(coefficients[0]), effects, means, self._observations)

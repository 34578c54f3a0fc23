"""Anderson-Rubin sets for ratios, which hold even if the denominator is near zero.

A ratio N / D equals r if N - r D is zero. That difference is close to normal however weak the instruments
are, so the set is every r that a test of it does not reject (Montiel Olea, Stock and Watson 2021). Its
variance comes from the draws, as in Jentsch and Lunsford (2022).
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from fiscalflow.models.arrays import Array

_ROUNDING = 1e-9


@dataclass(frozen=True)
class RatioSets:
    """Each set is the interval between `first` and `second`, or if not `bounded`, all but that interval.

    The ends are NaN where nothing is left out, so that the set is the whole line.
    """

    estimate: Array
    first: Array
    second: Array
    bounded: np.ndarray

    def pieces(self, at: tuple[int, ...]) -> list[tuple[float, float]]:
        """One set as its intervals, in order."""
        first, second = float(self.first[at]), float(self.second[at])
        if self.bounded[at]:
            return [(first, second)]
        return [(-np.inf, np.inf)] if np.isnan(first) else [(-np.inf, first), (second, np.inf)]

    def contains(self, values: Array) -> np.ndarray:
        return ((self.first <= values) & (values <= self.second)) == self.bounded


def ratio_sets(centre: tuple[Array, Array], draws: tuple[Array, Array], level: float) -> RatioSets:
    """From (N, D) at the estimate, and their draws along a first axis. D is one number for all the ratios."""
    limit, (top, bottom) = NormalDist().inv_cdf((1 + level) / 2) ** 2, centre
    estimate = top / bottom
    # In the gap x = r - estimate, the test is (x D)^2 <= limit Var(N - estimate D - x D).
    bottoms = (draws[1] - draws[1].mean()).reshape(-1, *[1] * top.ndim)
    errors = draws[0] - draws[0].mean(axis=0) - estimate * bottoms
    a = bottom**2 - limit * (bottoms**2).mean()
    b, c = limit * (errors * bottoms).mean(axis=0), limit * (errors**2).mean(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        reach = np.sqrt(b**2 + a * c)
        ends = np.sort([estimate + (-b + side * reach) / a for side in (-1, 1)], axis=0)
    fixed = errors.std(axis=0) <= _ROUNDING * (draws[0].std(axis=0) + _ROUNDING * bottoms.std())
    first, second = np.where(fixed, estimate, ends)  # such as a variable's own move on impact
    return RatioSets(estimate, first, second, fixed | (a > 0))


def cramer(rows: Array, square: Array) -> tuple[Array, Array]:
    """N and D of rows @ square^-1. Both are linear in each column of [rows; square]."""
    determinant = np.linalg.det(square)
    return rows @ (np.linalg.inv(square) * determinant[..., None, None]), determinant

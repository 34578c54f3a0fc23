"""How strong the instruments are, and confidence sets that hold even if they are weak."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import eigvals
from scipy.special import chdtri, chndtrix

from fiscalflow.models.arrays import Array

Pieces = list[tuple[float, float]]
"""A set as its intervals, in order. Ends may be infinite, and there may be none."""

_BIAS, _SIZE = 0.10, 0.05
_EXACT = 1e-18


@dataclass(frozen=True)
class ReducedForm:
    """The regressions of the outcome and of the impulse on k orthonormal instruments."""

    outcome: Array
    """gamma, (k,)."""
    impulse: Array
    """pi, (k,)."""
    variance: Array
    """Of gamma and pi stacked, (2k, 2k), from these regressions' own residuals."""
    noise: float
    """The variance of the first stage's residuals."""
    correction: float
    """T / (T - coefficients), which only the effective F applies."""

    @property
    def count(self) -> int:
        return len(self.impulse)

    @property
    def classical_f(self) -> float:
        return self._ratio(self.count * self.noise)

    @property
    def effective_f(self) -> float:
        """Montiel Olea and Pflueger's (2013)."""
        return self._ratio(np.trace(self._first_stage) * self.correction)

    @property
    def critical_f(self) -> float:
        """The effective F above which a bias of over 10% of the worst case is rejected at the 5% level.

        It is their simplified value, which errs on the high side with several instruments: 23.11 with one.
        """
        freedom, x = 1.0, 1 / _BIAS
        if self.count > 1 and np.isfinite(self.effective_f):
            roots = np.linalg.eigvalsh(self._first_stage)
            freedom = roots.sum() ** 2 * (1 + 2 * x) / (roots @ roots + 2 * x * roots.sum() * roots[-1])
        return float(chndtrix(1 - _SIZE, freedom, x * freedom) / freedom)

    @property
    def _first_stage(self) -> Array:
        return self.variance[self.count :, self.count :]

    def _ratio(self, noise: float) -> float:
        signal = float(self.impulse @ self.impulse)
        return signal / float(noise) if noise > _EXACT * signal else np.inf

    def statistic(self, coefficient: float) -> float:
        """Anderson and Rubin's, chi-squared with k degrees of freedom if this is the true coefficient."""
        weights = np.hstack([np.eye(self.count), -coefficient * np.eye(self.count)])
        gap = self.outcome - coefficient * self.impulse
        return float(gap @ np.linalg.lstsq(weights @ self.variance @ weights.T, gap)[0])

    def confidence_set(self, level: float) -> Pieces:
        """Every coefficient that the Anderson-Rubin test does not reject, found exactly and not on a grid."""
        k, limit = self.count, chdtri(self.count, 1 - level)
        sizes = np.array([np.linalg.norm(self.outcome) or 1.0, np.linalg.norm(self.impulse)])
        scale, per_size = sizes[0] / sizes[1], np.repeat(1 / sizes, k)
        both = np.concatenate([self.outcome, self.impulse])
        m = (limit * self.variance - np.outer(both, both)) * np.outer(per_size, per_size)
        # The set can end only where det(M_yy - b (M_yx + M_xy) + b^2 M_xx) is zero.
        zero, one = np.zeros((k, k)), np.eye(k)
        roots = eigvals(
            np.block([[zero, one], [-m[:k, :k], m[:k, k:] + m[k:, :k]]]),
            np.block([[one, zero], [zero, m[k:, k:]]]),
        )
        ends = np.unique(roots.real[np.isfinite(roots) & (roots.imag == 0)]) * scale
        reach = 2 * np.abs(ends).max(initial=scale)
        inside = [(low + high) / 2 for low, high in pairwise([-reach, *ends, reach])]
        pieces: Pieces = []
        for (low, high), point in zip(pairwise([-np.inf, *ends.tolist(), np.inf]), inside, strict=True):
            if self.statistic(point) <= limit:
                pieces.append((pieces.pop()[0] if pieces and pieces[-1][1] == low else low, high))
        return pieces

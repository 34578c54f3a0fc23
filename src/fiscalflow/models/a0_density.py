"""The marginal posterior of A0, |det A0|^T exp(-tr(A0 S A0') / 2), and its peak.

It is handled in whitened coordinates. With S = L L', row i of Q = A0 L is W_i beta_i for an orthonormal
W_i, and the density of the free parameters beta is |det Q|^T exp(-beta'beta / 2), whatever the data's units.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from fiscalflow.models.arrays import Array
from fiscalflow.models.equation_patterns import check_pattern, row_bases
from fiscalflow.models.errors import ModelError
from fiscalflow.models.var import cholesky

_RESTARTS = 8
_FLAT = 1e-7
_UNIDENTIFIED = (
    "The model is not identified: different coefficients fit the data equally well, as when two equations "
    "have the same restrictions. Restrict the equations so that each differs from the others."
)


@dataclass(frozen=True)
class A0Density:
    exponent: float
    """T."""
    rows: np.ndarray
    """(parameters,): the equation that each belongs to, in rising order."""
    whitened: Array
    """(parameters, variables): what one unit of each adds to its row of Q."""
    original: Array
    """The same for A0."""

    @classmethod
    def of(cls, cross_product: Array, exponent: float, pattern: Array) -> "A0Density":
        check_pattern(pattern, len(cross_product))
        root, bases = cholesky(cross_product), row_bases(pattern)
        factors = [np.linalg.qr(root.T @ basis) for basis in bases]
        return cls(
            float(exponent),
            np.repeat(np.arange(len(bases)), [basis.shape[1] for basis in bases]),
            np.ascontiguousarray(np.vstack([q.T for q, _ in factors])),
            np.vstack([(basis @ np.linalg.inv(r)).T for basis, (_, r) in zip(bases, factors, strict=True)]),
        )

    @property
    def starts(self) -> np.ndarray:
        """Where each equation's parameters begin, and last, their number."""
        return np.searchsorted(self.rows, np.arange(self.whitened.shape[1] + 1))

    def q(self, beta: Array) -> Array:
        return self._assemble(beta, self.whitened)

    def a0(self, beta: Array) -> Array:
        return self._assemble(beta, self.original)

    def _assemble(self, beta: Array, directions: Array) -> Array:
        rows = [self.rows == row for row in range(directions.shape[1])]
        return np.stack([beta[..., own] @ directions[own] for own in rows], axis=-2)

    def log_density(self, beta: Array) -> Array:
        return self.exponent * np.linalg.slogdet(self.q(beta))[1] - (beta**2).sum(axis=-1) / 2

    def gradient(self, beta: Array) -> Array:
        return self.exponent * np.diag(self._cross_terms(beta)) - beta

    def curvature(self, beta: Array) -> Array:
        """Minus the Hessian of the log density."""
        terms = self._cross_terms(beta)
        return self.exponent * terms * terms.T + np.eye(len(beta))

    def _cross_terms(self, beta: Array) -> Array:
        return (self.whitened @ np.linalg.inv(self.q(beta)))[:, self.rows]

    def signs(self, beta: Array, peak: Array) -> Array:
        """(..., equations): +1 where a row faces the way it does at the peak, and -1 where it is flipped.

        This is Waggoner and Zha's likelihood-preserving rule: diag(A0_peak A0^-1) > 0.
        """
        return np.where(np.einsum("ij,...ji->...i", self.q(peak), np.linalg.inv(self.q(beta))) < 0, -1.0, 1.0)


def find_peak(density: A0Density, rng: np.random.Generator) -> Array:
    """The parameters of the maximum-likelihood A0, with a positive diagonal."""
    peak = _orthogonal_rows(density)
    q = density.q(peak)
    if not np.allclose(q @ q.T / density.exponent, np.eye(len(q)), atol=1e-9):
        starts = [peak, *rng.standard_normal((_RESTARTS, len(peak))) * np.sqrt(density.exponent / len(q))]
        peak = _climb(density, starts)
    if np.linalg.eigvalsh(density.curvature(peak))[0] < _FLAT:
        raise ModelError(_UNIDENTIFIED)
    return peak * np.where(np.diag(density.a0(peak)) < 0, -1.0, 1.0)[density.rows]


def _orthogonal_rows(density: A0Density) -> Array:
    """From the most restricted row on, each as nearly orthogonal to the earlier ones as it can be.

    Orthogonal rows fit S exactly, so this is the peak when the rows have 1, 2, ..., n free coefficients.
    """
    beta = np.empty(len(density.rows))
    earlier = np.zeros((1, density.whitened.shape[1]))
    for row in np.argsort(np.diff(density.starts), kind="stable"):
        own = density.rows == row
        beta[own] = np.linalg.svd(earlier @ density.whitened[own].T)[2][-1]
        earlier = np.vstack([earlier, beta[own] @ density.whitened[own]])
    return beta * np.sqrt(density.exponent)


def _climb(density: A0Density, starts: list[Array]) -> Array:
    found = [
        minimize(
            lambda beta: -density.log_density(beta),
            start,
            jac=lambda beta: -density.gradient(beta),
            hess=density.curvature,
            method="trust-exact",
            options={"gtol": 1e-8},
        ).x
        for start in starts
        if np.linalg.cond(density.q(start)) < 1e10
    ]
    if not found:
        raise ModelError("The restrictions make the equations linearly dependent. Change one of them.")
    best = max(found, key=lambda beta: float(density.log_density(beta)))
    # The optimiser stops at rounding error in the density; Newton's step goes on to that in the gradient.
    return best + np.linalg.lstsq(density.curvature(best), density.gradient(best), rcond=1e-5)[0]

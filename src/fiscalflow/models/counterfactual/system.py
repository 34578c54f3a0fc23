"""Solving a linear rational-expectations system:

0 = (F + Theta_f) E x_{t+1} + (G + Theta_c) x_t + (H + Theta_p) x_{t-1} + L E z_{t+1} + M z_t
z_t = N z_{t-1} + Sigma u_t
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from fiscalflow.models.arrays import Array
from fiscalflow.models.counterfactual.equilibrium import SINGULAR, Equilibrium, is_singular
from fiscalflow.models.errors import ModelError

UNIT_CIRCLE = 1e-9
"""A root this close to the unit circle is not stable."""


class Verdict(StrEnum):
    UNIQUE = "one stable solution"
    NONE = "no stable solution"
    MANY = "many stable solutions"
    DEGENERATE = "dependent equations"


@dataclass(frozen=True)
class Policy:
    """Theta_f, Theta_c and Theta_p, each (equation, variable). One left out is zero."""

    forward: ArrayLike | None = None
    current: ArrayLike | None = None
    lagged: ArrayLike | None = None

    def stacked(self, size: int) -> Array:
        """[Theta_f Theta_c Theta_p], (k, 3k)."""
        return np.hstack([checked(f"policy's {name}", m, (size, size)) for name, m in vars(self).items()])


NO_POLICY = Policy()


@dataclass(frozen=True, kw_only=True)
class Structure:
    """The matrices that policy does not change."""

    forward: ArrayLike
    """F."""
    current: ArrayLike
    """G."""
    lagged: ArrayLike
    """H."""
    shocks: ArrayLike
    """M, (equation, process)."""
    persistence: ArrayLike
    """N."""
    expected_shocks: ArrayLike | None = None
    """L; zero if left out."""
    shock_scale: ArrayLike | None = None
    """Sigma; the identity if left out."""


@dataclass(frozen=True)
class Solution:
    verdict: Verdict
    roots: np.ndarray
    """The system's 2k roots by modulus, infinite ones included. A unique solution needs k stable ones."""
    _equilibrium: Equilibrium | None

    @property
    def equilibrium(self) -> Equilibrium:
        if self._equilibrium is None:
            stable = int((np.abs(self.roots) < 1 - UNIT_CIRCLE).sum())
            raise ModelError(
                f"The system has {self.verdict}: {stable} of its roots are inside the unit circle, and a "
                f"unique solution needs {len(self.roots) // 2} that span the variables. Check the equations "
                "and the policy."
            )
        return self._equilibrium


def solve(structure: Structure, policy: Policy = NO_POLICY) -> Solution:
    """Find the stable solution by the generalised Schur decomposition, or say why there is not just one."""
    size, count = np.atleast_2d(np.asarray(structure.shocks)).shape
    own = [checked(name, getattr(structure, name), (size, size)) for name in ("forward", "current", "lagged")]
    persistence = checked("persistence", structure.persistence, (count, count))
    scale = np.eye(count) if structure.shock_scale is None else structure.shock_scale
    scale = checked("shock_scale", scale, (count, count))
    if is_singular(scale):
        raise ModelError("The matrix 'shock_scale' is singular. Drop the shocks that have no variance.")
    loading = checked("expected_shocks", structure.expected_shocks, (size, count)) @ persistence
    loading += checked("shocks", structure.shocks, (size, count))
    equations = np.hstack([np.hstack(own) + policy.stacked(size), loading @ scale])
    verdict, roots, transition = solve_transition(equations)
    persistence = np.linalg.solve(scale, persistence @ scale).astype(float)
    equilibrium = None
    if verdict == Verdict.UNIQUE:
        impact = solve_impact(equations[None], transition[None], persistence[None])[0]
        if np.isfinite(impact).all():
            equilibrium = Equilibrium(transition, impact, persistence)
        else:  # an exogenous process shares an explosive root with the system
            verdict = Verdict.NONE
    return Solution(verdict, roots[np.argsort(np.abs(roots))], equilibrium)


def solve_transition(equations: Array, near: np.ndarray | None = None) -> tuple[Verdict, np.ndarray, Array]:
    """The verdict, the 2k roots and P, for one system whose first 3k columns are its matrices [A B C].

    Without a unique stable solution P is NaN, or, given roots `near`, the solution whose roots are nearest.
    """
    size = len(equations)
    lengths = np.linalg.norm(equations[:, : 3 * size], axis=1, keepdims=True)
    rows = equations[:, : 3 * size] / np.where(lengths > 0, lengths, 1.0)
    left, right = np.eye(2 * size, k=-size), np.eye(2 * size)
    left[:size], right[:size, :size] = -rows[:, size:], rows[:, :size]
    left, right, _, real, imaginary, beta, q, z, _, failed = lapack.dgges(lambda *_: 0, left, right)
    alpha, unsolved = real + 1j * imaginary, np.full((size, size), np.nan)
    roots = np.divide(alpha, beta, out=np.full(2 * size, np.inf + 0j), where=beta != 0)
    if failed or (np.abs(alpha) + np.abs(beta)).min() * SINGULAR < 1:
        return Verdict.DEGENERATE, roots, unsolved
    chosen = np.abs(roots) < 1 - UNIT_CIRCLE
    excess = int(chosen.sum()) - size
    verdict = Verdict.MANY if excess > 0 else Verdict.NONE if excess < 0 else Verdict.UNIQUE
    if excess:
        if near is None:
            return verdict, roots, unsolved
        chosen = _nearest(roots, near)
    *_, z, kept, _, _, _, failed = lapack.dtgsen(chosen, left, right, q, z, ijob=0)
    lower = z[size:, :size]
    if failed or kept != size or np.linalg.svd(lower, compute_uv=False)[-1] * SINGULAR < 1:
        return (verdict if excess else Verdict.NONE), roots, unsolved
    return verdict, roots, np.linalg.solve(lower.T, z[:size, :size].T).T


def solve_impact(equations: Array, transition: Array, persistence: Array) -> Array:
    """Lambda from A Lambda N + (A P + B) Lambda + S = 0, for a batch of systems [A B C S]; NaN if none."""
    items, size, count = len(equations), equations.shape[1], persistence.shape[-1]
    forward, current = equations[..., :size], equations[..., size : 2 * size]
    operator = np.einsum("nij,nba->niajb", forward, persistence)
    operator += np.einsum("nij,ab->niajb", forward @ transition + current, np.eye(count))
    operator = operator.reshape(items, size * count, size * count)
    solvable = np.isfinite(operator).all(axis=(1, 2))
    solvable[solvable] = np.linalg.slogdet(operator[solvable]).sign != 0
    loading = equations[..., 3 * size : 3 * size + count].reshape(items, size * count, 1)
    impact = np.full(loading.shape, np.nan)
    impact[solvable] = -np.linalg.solve(operator[solvable], loading[solvable])
    return impact.reshape(items, size, count)


def checked(name: str, matrix: ArrayLike | None, shape: tuple[int, ...]) -> Array:
    """A finite matrix of this shape, or zeros for None."""
    values = np.zeros(shape) if matrix is None else np.array(matrix, dtype=float, ndmin=len(shape))
    if values.shape != shape or not np.isfinite(values).all():
        raise ModelError(
            f"The {name} matrix must be finite and of shape {shape}; it has shape {values.shape}."
        )
    return values


def _nearest(roots: np.ndarray, targets: np.ndarray) -> np.ndarray:
    chosen, distance = np.zeros(len(roots), dtype=bool), np.minimum(np.abs(roots[:, None] - targets), 1e300)
    for _ in targets:
        root, target = np.unravel_index(distance.argmin(), distance.shape)
        chosen[root], distance[root], distance[:, target] = True, np.inf, np.inf
    return chosen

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
    blocks = {"forward": structure.forward, "current": structure.current, "lagged": structure.lagged}
    own = [checked(name, matrix, (size, size)) for name, matrix in blocks.items()]
    persistence = checked("persistence", structure.persistence, (count, count))
    scale = np.eye(count) if structure.shock_scale is None else structure.shock_scale
    scale = checked("shock_scale", scale, (count, count))
    if is_singular(scale):
        raise ModelError("The matrix 'shock_scale' is singular. Drop the shocks that have no variance.")
    loading = checked("expected_shocks", structure.expected_shocks, (size, count)) @ persistence
    loading += checked("shocks", structure.shocks, (size, count))
    equations = np.hstack([np.hstack(own) + policy.stacked(size), loading @ scale])
    (word,), (roots,), (transition,) = solve_transitions(equations[None])
    verdict = Verdict(word)
    persistence = np.linalg.solve(scale, persistence @ scale).astype(float)
    equilibrium = None
    if verdict == Verdict.UNIQUE:
        impact = solve_impact(equations[None], transition[None], persistence[None])[0]
        if np.isfinite(impact).all():
            equilibrium = Equilibrium(transition, impact, persistence)
        else:  # an exogenous process shares an explosive root with the system
            verdict = Verdict.NONE
    return Solution(verdict, roots[np.argsort(np.abs(roots))], equilibrium)


def solve_transitions(
    equations: Array, near: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, Array]:
    """The verdicts, the 2k roots and P, for a batch of systems whose first 3k columns are [A B C].

    Without a unique stable solution P is NaN, or, given roots `near`, the solution whose roots are nearest.
    """
    items, size = equations.shape[:2]
    lengths = np.linalg.norm(equations[..., : 3 * size], axis=-1, keepdims=True)
    rows = equations[..., : 3 * size] / np.where(lengths > 0, lengths, 1.0)
    left, right = (np.tile(np.eye(2 * size, k=k), (items, 1, 1)) for k in (-size, 0))
    left[:, :size], right[:, :size, :size] = -rows[..., size:], rows[..., :size]
    forms = [lapack.dgges(lambda *_: 0, *pencil) for pencil in zip(left, right, strict=True)]
    real, imaginary, beta = np.reshape([form[3:6] for form in forms], (items, 3, 2 * size)).swapaxes(0, 1)
    alpha, failed = real + 1j * imaginary, np.array([form[-1] for form in forms], bool)
    roots = np.divide(alpha, beta, out=np.full(alpha.shape, np.inf + 0j), where=beta != 0)
    degenerate = failed | ((np.abs(alpha) + np.abs(beta)).min(axis=1) * SINGULAR < 1)
    chosen = np.abs(roots) < 1 - UNIT_CIRCLE
    excess = chosen.sum(axis=1) - size
    if near is not None:
        chosen = np.where(excess[:, None] == 0, chosen, _nearest(roots, near))
    bases = np.zeros((items, 2 * size, size))
    for item in np.flatnonzero(~degenerate & (chosen.sum(axis=1) == size)):
        schur, triangle, *_, q, z, _, _ = forms[item]
        *_, z, kept, _, _, _, fault = lapack.dtgsen(chosen[item], schur, triangle, q, z, ijob=0)
        if not fault and kept == size:
            bases[item] = z[:, :size]
    solved = np.linalg.svd(bases[:, size:], compute_uv=False)[:, -1] * SINGULAR >= 1
    transitions = np.full((items, size, size), np.nan)
    transitions[solved] = np.linalg.solve(bases[solved, size:].mT, bases[solved, :size].mT).mT
    found = {Verdict.DEGENERATE: degenerate, Verdict.MANY: excess > 0, Verdict.NONE: (excess < 0) | ~solved}
    return np.select(list(found.values()), list(found), Verdict.UNIQUE), roots, transitions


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
    distance = np.minimum(np.abs(roots[:, :, None] - targets[:, None]), 1e300)
    chosen, items, count = np.zeros(roots.shape, bool), np.arange(len(roots)), targets.shape[1]
    for _ in range(count):
        root, target = np.divmod(distance.reshape(len(roots), roots.shape[1] * count).argmin(axis=1), count)
        chosen[items, root], distance[items, root], distance[items, :, target] = True, np.inf, np.inf
    return chosen

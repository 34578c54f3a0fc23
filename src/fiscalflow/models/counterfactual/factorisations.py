"""The solutions P of rho_2 = (P - rho_1) P. Each takes k of the VAR's 2k roots and leaves the rest to N."""

from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from fiscalflow.models.arrays import Array, Batch
from fiscalflow.models.counterfactual.equilibrium import is_singular
from fiscalflow.models.errors import ModelError

MOST_VARIABLES = 8
_SAME_ROOT = 1e-7


@dataclass(frozen=True)
class Factorisations(Batch):
    """Real solutions along the first axis."""

    draw: np.ndarray
    """Which VAR each belongs to."""
    number: np.ndarray
    """Its place, from 1, among the choices of roots in lexical order, with roots sorted by modulus."""
    transition: Array
    """P."""
    roots: np.ndarray
    """The k roots of P, then the k roots of N."""

    def __len__(self) -> int:
        return len(self.draw)

    @property
    def isolated(self) -> np.ndarray:
        """False where P and N share a root. Such a P may be one of a continuum, which no list can hold."""
        own, exogenous = np.split(self.roots, 2, axis=1)
        return np.asarray(np.abs(own[:, :, None] - exogenous[:, None]).min(axis=(1, 2)) > _SAME_ROOT)


def root_choices(size: int) -> np.ndarray:
    """Every ordering of the 2k roots into those of P and those of N, (choice, 2k)."""
    if size > MOST_VARIABLES:
        raise ModelError(
            f"A VAR in {size} variables has {comb(2 * size, size):,} choices of roots, too many to list. "
            f"Pin the matrix P, or use at most {MOST_VARIABLES} variables."
        )
    places = range(2 * size)
    return np.array([[*own, *(i for i in places if i not in own)] for own in combinations(places, size)])


def sorted_roots(lag_matrices: Array) -> tuple[np.ndarray, np.ndarray]:
    """The roots of a batch of VAR(2)s by modulus, and the x part of their eigenvectors."""
    size = lag_matrices.shape[-1]
    companion = np.tile(np.eye(2 * size, k=-size), (len(lag_matrices), 1, 1))
    companion[:, :size] = np.concatenate([lag_matrices[:, 0], lag_matrices[:, 1]], axis=-1)
    roots, vectors = np.linalg.eig(companion)
    order = np.lexsort((roots.imag, roots.real, np.abs(roots)))
    return np.take_along_axis(roots + 0j, order, 1), np.take_along_axis(vectors[:, size:], order[:, None], 2)


def factorise(lag_matrices: Array, largest_root: float = np.inf) -> Factorisations:
    """Every real P of each VAR in (draw, 2, k, k) whose roots are all below `largest_root` in modulus."""
    size = lag_matrices.shape[-1]
    choices = root_choices(size)
    roots, vectors = sorted_roots(lag_matrices)
    own = roots[:, choices[:, :size]]
    paired = np.abs(own.imag.sum(axis=-1)) < _SAME_ROOT
    draw, choice = np.nonzero(paired & (np.abs(own).max(axis=-1) < largest_root))
    basis = np.take_along_axis(vectors[draw], choices[choice, None, :size], axis=2)
    spanning = ~is_singular(basis)
    draw, choice, basis = draw[spanning], choice[spanning], basis[spanning]
    transition = basis * own[draw, choice, None] @ np.linalg.inv(basis)
    ordered = np.take_along_axis(roots[draw], choices[choice], axis=1)
    found = Factorisations(draw, choice + 1, np.ascontiguousarray(transition.real), ordered)
    return found[_solves(found.transition, lag_matrices[draw])]


def pinned(lag_matrices: Array, transition: Array) -> Factorisations:
    """A P that the user gives for one VAR. Its number is 0."""
    if not _solves(transition[None], lag_matrices[None])[0]:
        raise ModelError("The pinned P does not solve rho_2 = (P - rho_1) P. Pin one by its number instead.")
    roots = np.linalg.eigvals(np.stack([transition, lag_matrices[0] - transition])).reshape(1, -1) + 0j
    return Factorisations(np.zeros(1, dtype=int), np.zeros(1, dtype=int), transition[None], roots)


def _solves(transition: Array, lag_matrices: Array) -> np.ndarray:
    error = np.abs((transition - lag_matrices[:, 0]) @ transition - lag_matrices[:, 1]).max(axis=(1, 2))
    return np.asarray(error < 1e-7 * (1 + np.abs(transition).max(axis=(1, 2))) ** 2)

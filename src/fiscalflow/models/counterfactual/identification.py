"""Given P, the shocks (Lemma 3) and the equations (Lemma 2) that restrictions allow, with rank checks.

An equation is a row of 5k coefficients, in the order of `restrictions.BLOCKS`. Those that hold in an
equilibrium form a space of 2k dimensions, and each independent restriction removes one. The first axis
of every array runs over factorisations; ranks may differ along it, so absent directions are rows of zeros.
"""

from dataclasses import dataclass

import numpy as np

from fiscalflow.models.arrays import Array, Batch
from fiscalflow.models.counterfactual.equilibrium import Equilibrium
from fiscalflow.models.counterfactual.restrictions import Semistructure
from fiscalflow.models.var import cholesky

RANK_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Identification(Batch):
    """Equation l is `anchors[:, l]` plus any combination of `directions[:, l]`."""

    equilibrium: Equilibrium
    anchors: Array
    """(item, equation, 5k). Zero for an equation that no restriction gives a scale."""
    directions: Array
    """(item, equation, 2k, 5k), orthonormal once multiplied by `coefficient_scale`."""
    shocks_missing: np.ndarray
    """How many restrictions Lambda lacks. Unless 0, its columns are one rotation among many."""
    misfit: Array
    """How far the restrictions are from holding together, from 0 to 1. Only surplus ones can fail."""

    @property
    def structure_missing(self) -> np.ndarray:
        """(item, equation): how many restrictions each equation lacks, not counting its scale."""
        return np.asarray(self.directions.any(axis=-1).sum(axis=-1) - ~self.anchors.any(axis=-1))


def identify(
    transition: Array,
    lag_matrices: Array,
    covariance: Array,
    rules: Semistructure,
    impact: Array | None = None,
) -> Identification:
    """Identify Lambda from the equations that F, G and H settle alone, and then every equation.

    A known `impact` matrix Q takes the place of the first step. Only the shocks' sizes are then estimated.
    """
    size, inherited = transition.shape[-1], lag_matrices[:, 0] - transition
    if impact is None:
        root = cholesky(covariance)
        recursive = Equilibrium(transition, root, np.linalg.solve(root, inherited @ root).astype(float))
        rotation, known, shocks_missing, misfit = _rotate(_shock_conditions(recursive, rules))
        rotation *= np.where(np.diagonal(root @ rotation, axis1=1, axis2=2) < 0, -1.0, 1.0)[:, None]
        equilibrium = Equilibrium(transition, root @ rotation, rotation.mT @ recursive.persistence @ rotation)
    else:
        scaled = (
            impact * np.sqrt(np.diagonal(shock_covariance(impact, covariance), axis1=1, axis2=2))[:, None]
        )
        equilibrium = Equilibrium(
            transition, scaled, np.linalg.solve(scaled, inherited @ scaled).astype(float)
        )
        known, misfit = np.ones((len(scaled), size), bool), np.zeros(len(scaled))
        shocks_missing = np.zeros(len(scaled), int)
    basis, scale = _basis(equilibrium), coefficient_scale(equilibrium)
    # A restriction on a shock that is not identified says nothing about the equation.
    unknown = np.hstack([np.zeros((len(known), 3 * size)), ~known, ~known])
    anchors, directions, misfits = zip(
        *(
            _restrict(basis, scale, weights, values, unknown @ np.abs(weights.T) == 0)
            for weights, values in zip(rules.weights, rules.values, strict=True)
        ),
        strict=True,
    )
    worst = np.max([misfit, *misfits], axis=0)
    return Identification(equilibrium, np.stack(anchors, 1), np.stack(directions, 1), shocks_missing, worst)


def shock_covariance(impact: Array, covariance: Array) -> Array:
    """Of the shocks that a known impact matrix implies. It is diagonal if the matrix fits the VAR."""
    inverse = np.linalg.inv(impact)
    return np.asarray(inverse @ covariance @ inverse.T)


def coefficient_scale(equilibrium: Equilibrium) -> Array:
    """The typical size of what each coefficient multiplies, so that ranks do not depend on units."""
    deviations = np.linalg.norm(equilibrium.impact, axis=-1)
    return np.hstack([np.tile(deviations, 3), np.tile(np.ones_like(deviations), 2)])


def _basis(equilibrium: Equilibrium) -> Array:
    """An orthonormal basis, in scaled coefficients, of the equations that hold: (item, 2k, 5k)."""
    size = equilibrium.transition.shape[-1]
    implied = -equilibrium.implied_terms()[:, : 2 * size]
    free = np.broadcast_to(np.eye(2 * size), implied.shape)
    rows = np.concatenate([free, implied, implied[..., size:] @ equilibrium.persistence], axis=-1)
    return np.asarray(np.linalg.qr((rows * coefficient_scale(equilibrium)[:, None]).mT).Q.mT, dtype=float)


def _restrict(
    basis: Array, scale: Array, weights: Array, values: Array, used: np.ndarray
) -> tuple[Array, Array, Array]:
    """The anchor, directions and misfit of one equation, under the restrictions marked in `used`."""
    items, dimension = basis.shape[:2]
    scaled = weights / scale[:, None]
    factor = used / np.linalg.norm(scaled, axis=-1)
    system = np.zeros((items, max(dimension, len(weights)), dimension))
    target = np.zeros((items, system.shape[1], 1))
    system[:, : len(weights)] = scaled * factor[..., None] @ basis.mT
    target[:, : len(weights), 0] = values * factor
    left, singular, right = np.linalg.svd(system, full_matrices=False)
    binding = singular > RANK_TOLERANCE
    steps = np.divide((target.mT @ left)[:, 0], singular, out=np.zeros_like(singular), where=binding)
    anchor = steps[:, None] @ right
    length = np.linalg.norm(target, axis=(1, 2))
    gap = np.linalg.norm(system @ anchor.mT - target, axis=(1, 2)) / np.where(length > 0, length, 1.0)
    binding[length == 0, -1] = False  # zeros alone must leave a direction: the one that fits best
    directions = right * ~binding[..., None] @ basis / scale[:, None]
    return (anchor @ basis)[:, 0] / scale, directions, np.where(length > 0, gap, singular[:, -1])


def _shock_conditions(recursive: Equilibrium, rules: Semistructure) -> list[Array]:
    """For each shock, the vectors (item, count, k) that its column of the rotation is orthogonal to."""
    items, size = recursive.impact.shape[:2]
    conditions = [[np.zeros((items, size))] for _ in range(size)]
    for variable, shock in rules.impact_zeros:
        row = recursive.impact[:, variable]
        conditions[shock].append(row / np.linalg.norm(row, axis=-1, keepdims=True))
    basis, scale = _basis(recursive), coefficient_scale(recursive)
    for weights, values in zip(rules.weights, rules.values, strict=True):
        on_shocks = np.count_nonzero(weights[:, 3 * size :], axis=1) > 0
        zeros = weights[on_shocks & (np.count_nonzero(weights, axis=1) == 1) & (values == 0)]
        if not len(zeros):
            continue
        anchor, directions, _ = _restrict(basis, scale, weights, values, ~on_shocks)
        length = np.linalg.norm(anchor * scale, axis=-1, keepdims=True)
        span = np.concatenate([(anchor / np.where(length > 0, length, 1.0))[:, None], directions], axis=1)
        _, singular, right = np.linalg.svd(span[..., 3 * size : 4 * size], full_matrices=False)
        settled = (singular > RANK_TOLERANCE).sum(axis=1) == 1
        loading = right[:, :1] * settled[:, None, None]
        for place in np.abs(zeros[:, 3 * size :]).argmax(axis=1):
            conditions[place % size].append(
                (loading if place < size else loading @ recursive.persistence)[:, 0]
            )
    return [np.stack(vectors, axis=1) for vectors in conditions]


def _rotate(conditions: list[Array]) -> tuple[Array, np.ndarray, np.ndarray, Array]:
    """Build the rotation column by column, most restricted first.

    Returns it with which columns are identified, the number of restrictions missing, and the misfit.
    """
    items, size = len(conditions[0]), len(conditions)
    columns, known = np.zeros((items, size, size)), np.zeros((items, size), dtype=bool)
    missing, misfit = np.zeros(items, dtype=int), np.zeros(items)
    for shock in sorted(range(size), key=lambda shock: -conditions[shock].shape[1]):
        certain = np.concatenate([conditions[shock], columns * known[..., None]], axis=1)
        singular = np.linalg.svd(certain, compute_uv=False)
        known[:, shock] = (singular > RANK_TOLERANCE).sum(axis=1) >= size - 1
        misfit = np.maximum(misfit, singular[:, -1])
        _, singular, right = np.linalg.svd(np.concatenate([conditions[shock], columns], axis=1))
        missing += np.maximum(size - 1 - (singular > RANK_TOLERANCE).sum(axis=1), 0)
        # Orthogonality is kept exactly, even where surplus restrictions hold only roughly.
        column = right[:, -1:] - right[:, -1:] @ columns.mT @ columns
        columns[:, shock] = column[:, 0] / np.linalg.norm(column, axis=-1)
    return np.ascontiguousarray(columns.mT), known, missing, misfit

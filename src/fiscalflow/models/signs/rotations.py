"""The inner loops: draw orthogonal columns one shock at a time, and stop at the first that fails.

A restriction's *loading* is the row whose product with a shock's column q is the restricted response.
"""

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.kernels import kernel

_NEGLIGIBLE = 1e-10


@kernel
def covariance_roots(scale_root: Array, degrees: int, count: int, rng: np.random.Generator) -> Array:
    """Roots P of inverse-Wishart draws P P'. Most are rejected, so their coefficients are drawn later."""
    size = len(scale_root)
    roots, bartlett = np.empty((count, size, size)), np.empty(size)
    for draw in range(count):
        for column in range(size):  # forward substitution in P T' = scale_root, T being Bartlett's factor
            for earlier in range(column):
                bartlett[earlier] = rng.standard_normal()
            reciprocal = 1.0 / np.sqrt(rng.chisquare(degrees - column))
            for row in range(size):
                value = scale_root[row, column]
                for earlier in range(column):
                    value -= roots[draw, row, earlier] * bartlett[earlier]
                roots[draw, row, column] = value * reciprocal
    return roots


@kernel
def scale_to_length_one(rows: Array) -> None:
    """In place. A row of zeros stays as it is."""
    for row in range(len(rows)):
        square = 0.0
        for i in range(rows.shape[1]):
            square += rows[row, i] ** 2
        reciprocal = 1.0 / np.sqrt(square) if square > 0 else 1.0
        for i in range(rows.shape[1]):
            rows[row, i] *= reciprocal


@kernel
def search(
    loadings: Array,
    starts: NDArray[np.int64],
    zeros: NDArray[np.int64],
    tries: int,
    wanted: int,
    single_pair: bool,
    tolerance: float,
    failures: NDArray[np.int64],
    reached: NDArray[np.int64],
    rng: np.random.Generator,
) -> tuple[NDArray[np.int64], Array, Array]:
    """Try `tries` rotations on each reduced form, until `wanted` are accepted.

    Args:
        loadings: (reduced form, row, variable), each of length one. Rows are as in `Scheme`.
        single_pair: Rotate one pair of columns, and hold zeros only to within `tolerance`.
        failures: Incremented for each row that fails.
        reached: Incremented for each shock that is tested.

    Returns:
        For each accepted rotation: its reduced form, its columns as (shock, variable), and the volume
        that the zeros' loadings span once the earlier columns are projected out of them.
    """
    size, shocks = loadings.shape[2], len(zeros)
    forms, columns, volumes = np.empty(wanted, np.int64), np.empty((wanted, shocks, size)), np.empty(wanted)
    # Rows of `basis`: the earlier shocks' columns, this shock's zeros made orthonormal, then the candidate.
    basis, values, order = np.empty((size, size)), np.empty(loadings.shape[1]), np.arange(size)
    found, first, second, angle = 0, 0, 0, 0.0
    for attempt in range(len(loadings) * tries):
        form, volume, failed = attempt // tries, 1.0, False
        if single_pair:
            first = int(rng.random() * size)
            second = (first + 1 + int(rng.random() * (size - 1))) % size
            angle = np.pi * rng.random()
        for shock in range(shocks):
            reached[shock] += 1
            signed = starts[shock] + zeros[shock]
            last = shock if single_pair else shock + zeros[shock]
            if single_pair:  # any column not yet taken is as likely to be this shock's
                pick = shock + int(rng.random() * (size - shock))
                order[shock], order[pick] = order[pick], order[shock]
                for i in range(size):
                    basis[last, i] = i == order[shock]
                if first != second and order[shock] in (first, second):
                    other, turn = (second, 1.0) if order[shock] == first else (first, -1.0)
                    basis[last, order[shock]], basis[last, other] = np.cos(angle), turn * np.sin(angle)
            else:
                for row in range(shock, last + 1):  # Gram-Schmidt
                    zero = starts[shock] + row - shock
                    for i in range(size):
                        basis[row, i] = loadings[form, zero, i] if row < last else rng.standard_normal()
                    for earlier in range(row):
                        overlap = 0.0
                        for i in range(size):
                            overlap += basis[row, i] * basis[earlier, i]
                        for i in range(size):
                            basis[row, i] -= overlap * basis[earlier, i]
                    square = 0.0
                    for i in range(size):
                        square += basis[row, i] ** 2
                    length = np.sqrt(square)
                    reciprocal = 1.0 / length if length > 0 else 0.0
                    for i in range(size):
                        basis[row, i] *= reciprocal
                    if row < last:
                        volume *= length if length > _NEGLIGIBLE else 0.0
            votes = 0
            for row in range(starts[shock], starts[shock + 1]):
                value = 0.0
                for i in range(size):
                    value += loadings[form, row, i] * basis[last, i]
                values[row] = value
                votes += (row >= signed) * (2 * (value > 0) - 1)
            flip = -1.0 if votes < 0 else 1.0  # a column and its opposite are one shock
            for row in range(starts[shock], starts[shock + 1]):
                if row < signed:
                    fails = single_pair and abs(values[row]) > tolerance
                else:
                    fails = flip * values[row] <= _NEGLIGIBLE
                failures[row] += fails
                failed |= fails
            if failed:
                break
            for i in range(size):
                basis[shock, i] = flip * basis[last, i]
        if not failed:
            forms[found], volumes[found] = form, volume
            for shock in range(shocks):
                for i in range(size):
                    columns[found, shock, i] = basis[shock, i]
            found += 1
            if found == wanted:
                break
    return forms[:found], columns[:found], volumes[:found]

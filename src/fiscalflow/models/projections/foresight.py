"""Whether a series was made from another's future. Arrays are (unit, period), and NaN is missing.

Only an exact relation counts. A series that merely predicts another, as a leading indicator does, is sound.
"""

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.projections.design import shifted

_EXACT = 1e-3
"""The share of what is unexplained without some terms that may remain with them."""
_LONGEST_REACH = 13
_MOST_UNITS = 30
_ROUNDING = 1e-12


def is_two_sided(series: Array, source: Array) -> bool:
    """Whether it is a centred average of the source or of its changes, or its Hodrick-Prescott cycle."""
    series, source = series[:_MOST_UNITS], source[:_MOST_UNITS]
    reach = max(min(_LONGEST_REACH, np.isfinite(series + source).sum(axis=1).max() // 8), 2)
    past, future = ([shifted(source, sign * n) for n in range(1, reach + 1)] for sign in (1, -1))
    # The cycle c of y solves c = lambda * (the centred fourth difference of y - c).
    fourth = sum(weight * shifted(series, n - 2) for n, weight in enumerate((1, -4, 6, -4, 1)))
    return _needs_both(series, [source], past, future) or _needs_both(
        series, [], [np.asarray(fourth)], [source, *past[:2], *future[:2]]
    )


def _needs_both(series: Array, always: list[Array], one: list[Array], other: list[Array]) -> bool:
    """Whether the series is exactly a combination of the terms, and is not without either group."""
    table = np.dstack([series, *always, *one, *other])
    table = table[np.isfinite(table).all(axis=-1)]
    if len(table) < 2 * table.shape[1]:
        return False
    table -= table.mean(axis=0)
    table /= np.maximum(np.linalg.norm(table, axis=0), np.finfo(float).tiny)

    def unexplained(terms: Array) -> float:
        residuals = table[:, 0] - terms @ np.linalg.lstsq(terms, table[:, 0])[0]
        return float(residuals @ residuals) + _ROUNDING

    first = 1 + len(always)
    fewer = table[:, 1 : first + len(one)], np.delete(table, np.s_[first : first + len(one)], axis=1)[:, 1:]
    return unexplained(table[:, 1:]) < _EXACT * min(map(unexplained, fewer))

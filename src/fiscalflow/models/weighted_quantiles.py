"""The compiled part of a weighted quantile: one walk up each column's sorted draws."""

import numpy as np
from numpy.typing import NDArray

from fiscalflow.models.arrays import Array
from fiscalflow.models.kernels import kernel


@kernel
def walk(columns: Array, orders: NDArray[np.intp], shares: Array, probabilities: Array) -> Array:
    """Quantiles as (column, probability), NaN for a column that holds one.

    Args:
        columns: (column, draw).
        orders: What sorts each column, NaN last.
        shares: The draws' weights, positive and summing to one. A draw sits at the middle of its share.
        probabilities: In rising order.
    """
    count = len(shares)
    found = np.full((len(columns), len(probabilities)), np.nan)
    for column in range(len(columns)):
        values, order = columns[column], orders[column]
        if np.isnan(values[order[-1]]):
            continue
        passed, total = 0, 0.0
        for place, probability in enumerate(probabilities):
            while passed < count and total + shares[order[passed]] / 2 <= probability:
                total += shares[order[passed]]
                passed += 1
            below, above = order[max(passed - 1, 0)], order[min(passed, count - 1)]
            past = (probability - total + shares[below] / 2) / ((shares[below] + shares[above]) / 2)
            found[column, place] = values[below]
            if values[above] > values[below] and past > 0:
                found[column, place] = (1 - past) * values[below] + past * values[above]
    return found

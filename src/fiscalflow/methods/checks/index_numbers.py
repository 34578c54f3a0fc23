"""Index numbers under the sum-of-coefficients prior, whose weight is each variable's first level."""

from collections.abc import Collection, Iterator

import numpy as np

from fiscalflow.models.arrays import Array
from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note
from fiscalflow.words import listed

_TRENDING = 0.9
_FEW_SURPRISES = 3


def index_numbers(design: VarDesign, pulled: Collection[int], logs: Collection[int]) -> Iterator[Note]:
    """Warn if some of the `pulled` variables are the logs of an index whose base is 1 or 100.

    Args:
        logs: The variables that are known to be logs. Others count as logs if they trend upward.
    """
    rows = np.r_[design.rows[0] - 1, design.rows]
    series = {design.variables[at]: design.data[rows, at] for at in pulled}
    known = {design.variables[at] for at in logs}
    logged = {n: x for n, x in series.items() if n in known or np.corrcoef(rows, x)[0, 1] > _TRENDING}
    names = [
        name
        for name, values in series.items()
        if (name in logged and _reaches(values, 0, 0.5))
        or abs(values[0]) < _FEW_SURPRISES * np.diff(values).std() < np.ptp(values) / _FEW_SURPRISES
    ]
    effect = "Values near zero all but switch it off"
    for base in np.log(100) * np.array([1, 100]):
        # An amount may well pass through 100, but not every amount.
        if not names and len(logged) > 1 and all(_reaches(values, base, 0.1) for values in logged.values()):
            names, effect = list(logged), "The base of an index then sets its strength"
    if names:
        quoted = listed(f"'{name}'" for name in names)
        yield Note(
            f"The values of {quoted} look like the logs of index numbers, and 'sum_of_coefficients' weighs "
            f"each variable by its first level. {effect}, which can change even a multiplier's sign.",
            "index_numbers",
            "Give the logs of amounts, or their levels under 'minnesota.initial', or turn "
            "'sum_of_coefficients' off.",
            tuple(names),
        )


def _reaches(values: Array, base: float, margin: float) -> bool:
    """Whether `base` is within their range, widened on each side by `margin` times itself."""
    return bool(values.min() - margin * np.ptp(values) <= base <= values.max() + margin * np.ptp(values))

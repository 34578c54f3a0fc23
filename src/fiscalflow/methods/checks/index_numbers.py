"""Index numbers under the sum-of-coefficients prior, whose weight is each variable's first level."""

from collections.abc import Collection, Iterator

import numpy as np

from fiscalflow.models.var_design import VarDesign
from fiscalflow.notes import Note
from fiscalflow.words import listed

_TRENDING = 0.9
_FEW_SURPRISES = 3


def index_numbers(design: VarDesign, pulled: Collection[int], logs: Collection[int]) -> Iterator[Note]:
    """Warn if some of the `pulled` variables are the logs of an index whose base is one, and so near zero.

    Args:
        logs: The variables that are known to be logs. Others count as logs if they trend upward.
    """
    rows = np.r_[design.rows[0] - 1, design.rows]
    names = []
    for at in pulled:
        values = design.data[rows, at]
        is_log = at in logs or np.corrcoef(rows, values)[0, 1] > _TRENDING
        spread, surprises = np.ptp(values), _FEW_SURPRISES * np.diff(values).std()
        reaches_zero = values.min() - spread / 2 <= 0 <= values.max() + spread / 2
        if (is_log and reaches_zero) or abs(values[0]) < surprises < spread / _FEW_SURPRISES:
            names.append(design.variables[at])
    if names:
        quoted = listed(f"'{name}'" for name in names)
        yield Note(
            f"The values of {quoted} look like the logs of index numbers, and 'sum_of_coefficients' weighs "
            "each variable by its first level. Values near zero all but switch it off, which can change even "
            "a multiplier's sign.",
            "index_numbers",
            "Give the logs of amounts, or their levels under 'minnesota.initial', or turn "
            "'sum_of_coefficients' off.",
            tuple(names),
        )
